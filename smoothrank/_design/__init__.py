"""Turn a formula and its columns into a design that can be fitted.

This package converts the columns to integer codes, finds the family of the design (such as one-way
or complete blocks), and writes the notes about the data.
"""
