"""Computed results, kept in memory and on disk under a key made from what decides them."""

import math
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from cachetools import LRUCache

from pwcc_core.data.cache.entries import Entry
from pwcc_core.data.cache.store import Store
from pwcc_core.reuse import keeping
from pwcc_core.version import ENGINE_VERSION, __version__

from .records import digest, pack, unpack

_T = TypeVar("_T")

_MEMORY_BYTES = 64_000_000
_STEP_BYTES = 10_000_000  # Larger steps would crowd out the results that they lead to.


def result_key(kind: str, *inputs: object) -> str:
    """``inputs`` are whatever decides the result."""
    return f"{kind}:{digest([__version__, ENGINE_VERSION, inputs])}"


def _bytes(entry: Entry) -> int:
    return 1_000 + sum(array.nbytes for array in entry.arrays.values())


def _size(entry: Entry) -> int:
    # Capped, so that one huge result replaces the rest instead of being refused.
    return min(_MEMORY_BYTES, _bytes(entry))


class ResultCache:
    """It holds anything that ``pack`` can take, and keeps the engine's slow steps along the way."""

    def __init__(self, store: Store | None = None):
        self._store = store or Store("results")
        self._recent: LRUCache[str, Entry] = LRUCache(_MEMORY_BYTES, _size)
        self._guard = threading.Lock()

    def get(self, key: str) -> Any:
        """None if there is no such result."""
        with self._guard:
            entry = self._recent.get(key)
        if entry is None and (entry := self._store.get(key)) is not None:
            self._remember(key, entry)
        return None if entry is None else unpack(entry)

    def get_or_compute(self, key: str, compute: Callable[[], _T], most: float = math.inf) -> _T:
        """Callers that ask at the same moment, in any process, wait for the first one's result.

        It is not kept if it takes ``most`` bytes or more.
        """
        with self._store.lock(key):
            result: _T | None = self.get(key)
            if result is None:
                with keeping(self._keep_step):
                    entry = pack(result := compute())
                # Encoding triples a result's memory, which is wasted on one that cannot be kept.
                if _bytes(entry) < min(most, self._store.cap):
                    self._store.put(key, entry.meta, entry.arrays)
                if _bytes(entry) < most:
                    self._remember(key, entry)
        return result

    def _keep_step(self, step: str, inputs: object, compute: Callable[[], _T]) -> _T:
        return self.get_or_compute(result_key(step, inputs), compute, _STEP_BYTES)

    def _remember(self, key: str, entry: Entry) -> None:
        with self._guard:
            self._recent[key] = entry
