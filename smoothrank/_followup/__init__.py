"""What is asked of a fit: pairs, shapes, ordered tests and effect sizes."""
