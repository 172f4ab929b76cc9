"""Partial Wavelet Canonical Coherence."""
