"""Split the treatment sums into components that are uncorrelated under permutation."""
