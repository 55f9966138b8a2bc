"""Response scores: what each observation adds to its treatment's sums."""
