"""A fit with several factors: relative effects, and the tests of their terms."""
