"""Partial Wavelet Canonical Coherence.

The names in ``__all__`` are the public interface. Every submodule is private and may change.
"""

from .data.market import load_returns
from .data.reader import Table, read_table
from .errors import PwccError, PwccWarning
from .estimation.analysis import analyze
from .estimation.results import Analysis, CoherenceMap
from .inference.whole_map import MapSignificance, map_significance
from .simulation.process import simulate, true_coherence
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
