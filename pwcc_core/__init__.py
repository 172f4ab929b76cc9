"""Partial Wavelet Canonical Coherence.

The names in ``__all__`` are the public interface. Every submodule is private and may change.
"""

from .analysis import analyze
from .data.market import load_returns
from .data.reader import Table, read_table
from .errors import PwccError, PwccWarning
from .results import Analysis, CoherenceMap
from .significance import MapSignificance, map_significance
from .simulation import simulate, true_coherence
from .version import __version__

__all__ = [
    "Analysis",
    "CoherenceMap",
    "MapSignificance",
    "PwccError",
    "PwccWarning",
    "Table",
    "__version__",
    "analyze",
    "load_returns",
    "map_significance",
    "read_table",
    "simulate",
    "true_coherence",
]
