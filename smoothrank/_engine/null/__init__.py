"""Null distributions, which give a p-value for each row of a partition."""
