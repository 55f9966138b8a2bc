"""Read data that are not in long format.

These shapes are wide data, a column for each independent group, ballots, and tables of counts.
"""
