"""Scores of the response. A score is what an observation adds to the sum of its treatment."""
