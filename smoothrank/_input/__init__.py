"""Data as people hold it, to the few pandas columns that a formula uses."""
