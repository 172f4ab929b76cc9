"""The direct links among all the pairs of a list."""
