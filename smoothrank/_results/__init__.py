"""A study and options to an analysis, and the labelled tables that come from it."""
