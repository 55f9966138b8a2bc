"""One fit: a study and options to an analysis, its labelled tables and its notes."""
