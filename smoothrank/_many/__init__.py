"""Many responses on one design, and the power of a planned study."""
