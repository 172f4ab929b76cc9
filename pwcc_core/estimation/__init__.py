"""Algorithm 1, from checked groups to the two maps."""
