"""The engine: treatment sums to orthogonal components, under their permutation covariance."""
