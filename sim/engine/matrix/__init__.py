"""The matrix of the iteration: the order of its unknowns, and its blocks."""
