"""How much two treatments differ: an estimate and an interval for each pair."""
