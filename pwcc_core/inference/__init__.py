"""Conclusions from an analysis."""
