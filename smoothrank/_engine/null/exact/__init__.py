"""Exact laws, conditional on the ties. `chooser` picks among the routes."""
