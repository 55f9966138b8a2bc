"""Parse the text of a formula into terms. This layer uses no data and runs no user code."""
