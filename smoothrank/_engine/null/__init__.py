"""Null laws: a p-value for each row of a partition."""
