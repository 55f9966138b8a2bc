"""Turns the user's data, in any accepted form, into the pandas columns that a formula uses."""
