"""Random permutations inside blocks. `chooser` gives each block pattern its quickest sampler."""
