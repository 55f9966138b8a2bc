"""Data that is not long: a column for each treatment, or a table of counts."""
