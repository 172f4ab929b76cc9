"""Builders of the page's component tree."""
