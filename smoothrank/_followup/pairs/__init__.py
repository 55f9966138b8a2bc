"""Which treatments differ: tests of pairs, their adjustment, and letters."""
