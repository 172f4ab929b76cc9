"""Partial Wavelet Canonical Coherence."""
from .analysis import analyze
