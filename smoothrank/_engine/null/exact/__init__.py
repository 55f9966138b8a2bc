"""Exact permutation distributions, conditional on the ties.

A *route* is one algorithm for such a distribution. Each route has a function ``plan``, which
estimates the cost before any of the work is done. The module `chooser` selects the route.
"""
