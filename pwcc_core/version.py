"""Version numbers."""

__version__ = "0.3.0"

# Part of every result's cache key: raise it whenever a change alters the numbers.
ENGINE_VERSION = 6
