"""The Explore page: the direct links in a whole list."""
