"""The analyses that follow a fit: pairs, peaks, ordered tests, estimates and effect sizes."""
