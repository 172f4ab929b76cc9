"""The disk cache. Whatever goes wrong with it costs a miss and a warning, and nothing more."""

import hashlib
import math
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import platformdirs
from numpy.typing import NDArray

from ...errors import PwccError, PwccWarning
from . import AREAS, CAPS
from .database import Database, is_damage, make_private, root_cause
from .entries import Entry, UnreadableEntryError, decode, encode
from .locks import exclusive

__all__ = ["AREAS", "AreaInfo", "Entry", "Store", "cache_folder", "cache_info", "clear_cache"]

MEMORY_CAP = 150_000_000

T = TypeVar("T")


class AreaInfo(NamedTuple):
    area: str
    entries: int
    bytes: int
    cap: int


class _Held(NamedTuple):
    """A change that the disk refused. No ``blob`` marks a deletion."""

    blob: bytes | None
    made: float
    deadline: float


class _Area:
    """What all the Store objects of one process share for one folder."""

    def __init__(self, folder: Path):
        self.database = Database(folder)
        self.mutex = threading.RLock()
        self.memory: dict[str, _Held] = {}

    def remember(self, slot: str, blob: bytes | None, expire: float | None) -> None:
        now = time.time()
        self.memory[slot] = _Held(blob, now, math.inf if expire is None else now + expire)
        excess = sum(len(held.blob or b"") for held in self.memory.values()) - MEMORY_CAP
        while excess > 0:
            excess -= len(self.memory.pop(next(iter(self.memory))).blob or b"")

    def recall(self, slot: str) -> _Held | None:
        """What memory holds, unless another process has since got something onto the disk."""
        if slot in self.memory:
            with suppress(Exception):
                if self.database.written_since(slot, self.memory[slot].made):
                    del self.memory[slot]
        return self.memory.get(slot)


_areas: dict[Path, _Area] = {}
_areas_guard = threading.Lock()


class Store:
    """One area of the cache, under ``folder`` or else ``cache_folder()``.

    What the disk will not take is kept in this process's memory, up to ``MEMORY_CAP`` bytes.
    """

    def __init__(self, area: str, folder: str | os.PathLike[str] | None = None):
        if area not in CAPS:
            raise PwccError(f"The cache has no area {area!r}. Choose from {', '.join(AREAS)}.")
        self.area = area
        self.cap = CAPS[area]
        # The prefix keeps pwcc out of a "results" folder that the user may have in the same place.
        self.folder = (cache_folder() if folder is None else _expand(folder)) / f"pwcc-{area}"
        with _areas_guard:
            self._shared = _areas.setdefault(self.folder, _Area(self.folder))

    def get(self, key: str) -> Entry | None:
        slot = _slot(key)
        try:
            with self._shared.mutex:
                if held := self._shared.recall(slot):
                    blob = held.blob if time.time() < held.deadline else None
                else:
                    blob = self._attempt(lambda database: database.read(slot), None)
            return None if blob is None else decode(slot, blob)
        except UnreadableEntryError as error:
            self._warn(str(error))
            return None

    def put(
        self,
        key: str,
        meta: Mapping[str, Any],
        arrays: Mapping[str, NDArray[Any]] = MappingProxyType({}),
        expire: float | None = None,
    ) -> bool:
        """Store an entry, for ``expire`` seconds if given. True when it reached the disk."""
        slot = _slot(key)
        blob = encode(slot, meta, arrays)
        if len(blob) > self.cap:
            self.delete(key)
            self._warn(f"an entry is larger than its cap of {self.cap:,} bytes")
            return False
        return self._change(
            slot, blob, expire, lambda database: database.write(slot, blob, expire, self.cap)
        )

    def delete(self, key: str) -> None:
        slot = _slot(key)
        self._change(slot, None, None, lambda database: database.delete(slot))

    def touch(self, key: str, expire: float) -> None:
        """Keep an entry that has not yet expired for ``expire`` seconds from now."""
        slot = _slot(key)
        with self._shared.mutex:
            held = self._shared.recall(slot)
            if held is None:
                self._attempt(lambda database: database.touch(slot, expire), None)
            elif time.time() < held.deadline:
                self._shared.remember(slot, held.blob, expire)

    @contextmanager
    def lock(self, key: str) -> Iterator[None]:
        """Exclude other threads and processes that lock ``key``. Not re-entrant."""
        with suppress(OSError):
            make_private(self.folder)
        with exclusive(self.folder / f"{_slot(key)}.lock"):
            yield

    def info(self) -> AreaInfo:
        usage = self._attempt(Database.usage, (0, 0)) if self._exists() else (0, 0)
        return AreaInfo(self.area, *usage, self.cap)

    def clear(self) -> int:
        """Remove every entry, and say how many were on disk."""
        with self._shared.mutex:
            self._shared.memory.clear()
            return self._attempt(Database.clear, 0) if self._exists() else 0

    def _exists(self) -> bool:
        return os.path.isdir(self.folder)  # noqa: PTH112  (Path.is_dir raises without permission)

    def _change(
        self,
        slot: str,
        blob: bytes | None,
        expire: float | None,
        write: Callable[[Database], object],
    ) -> bool:
        with self._shared.mutex:
            self._shared.memory.pop(slot, None)
            refused = object()
            written = self._attempt(write, refused) is not refused
            if not written:
                self._shared.remember(slot, blob, expire)
        return written

    def _attempt(self, action: Callable[[Database], T], default: T) -> T:
        """Run ``action``, and once more on a new database if the old one proves damaged."""
        database = self._shared.database
        with self._shared.mutex:
            for _ in range(2):
                try:
                    return action(database)
                except UnreadableEntryError:
                    raise
                except Exception as error:
                    cause = root_cause(error)
                if not is_damage(cause):
                    database.roll_back()
                    self._warn(getattr(cause, "strerror", None) or str(cause) or "it is busy")
                    break
                with suppress(OSError):
                    database.set_aside()
                self._warn("its database is damaged")
        return default

    def _warn(self, cause: str) -> None:
        warnings.warn(
            f"The {self.area} cache in {self.folder} could not be used: {cause}. Results are not "
            "affected. If this goes on, free some space or set PWCC_CACHE_DIR to another folder.",
            PwccWarning,
            stacklevel=1,  # One origin, so that Python shows each message once.
        )


def cache_folder() -> Path:
    """PWCC_CACHE_DIR, or else the platform's cache folder for this user."""
    return _expand(os.environ.get("PWCC_CACHE_DIR") or platformdirs.user_cache_dir("pwcc", False))


def cache_info() -> list[AreaInfo]:
    return [Store(area).info() for area in AREAS]


def clear_cache(areas: Iterable[str] = AREAS) -> int:
    """Empty ``areas``, leaving any file that is not pwcc's, and say how many entries went."""
    stores = [Store(area) for area in areas]
    return sum(store.clear() for store in stores)


def _expand(folder: str | os.PathLike[str]) -> Path:
    # diskcache expands these itself, and both must mean the same folder.
    return Path(os.path.expandvars(folder)).expanduser().absolute()


def _slot(key: str) -> str:
    """Any text becomes a plain name, and upload tokens stay off the disk."""
    return hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()


def _before_fork() -> None:
    # A SQLite connection must not cross a fork, least of all in mid-transaction.
    _areas_guard.acquire()
    for area in _areas.values():
        area.mutex.acquire()
        area.database.close()


def _after_fork() -> None:
    for area in _areas.values():
        area.mutex.release()
    _areas_guard.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_after_fork
    )
