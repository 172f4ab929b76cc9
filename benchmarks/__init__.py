"""Measurements behind the figures in docs/. Not installed."""
