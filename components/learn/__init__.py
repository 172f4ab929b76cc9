"""The Learn page: simulated markets whose truth is known."""
