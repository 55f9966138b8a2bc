"""Designs with several factors, or with rows and columns."""
