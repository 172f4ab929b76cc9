"""The Analyse page: one X, one Y and one Z."""
