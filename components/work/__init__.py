"""Results through the caches, and the queue of slow work. The command line uses it too."""
