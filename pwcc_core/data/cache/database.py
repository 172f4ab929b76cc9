"""One diskcache folder that holds only bytes, keeps to a size cap and rebuilds itself."""

import os
import re
import secrets
import sqlite3
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import DBNAME, MODE_BINARY, MODE_RAW

from .entries import UnreadableEntryError
from .locks import exclusive

_VALUE_FILE = re.compile(r"[0-9a-f]{32}\.val")
_SET_ASIDE = f"{DBNAME}.damaged"
_INLINE_BYTES = 32_768
_ORPHAN_SECONDS = 600  # A younger file may belong to a write that is still going on.
_DAMAGE_CODES = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


class _BytesDisk(diskcache.Disk):  # type: ignore[misc]
    """Never pickles or unpickles, and touches only files with names of its own making."""

    def get(self, key: object, raw: bool) -> object:
        return key

    def store(
        self, value: bytes, read: bool, key: object = None
    ) -> tuple[int, int, str | None, bytes | None]:
        if len(value) < _INLINE_BYTES:
            return 0, MODE_RAW, None, value
        name = f"{secrets.token_hex(16)}.val"
        try:
            Path(self._directory, name).write_bytes(value)
        except OSError:
            self.remove(name)
            raise
        return len(value), MODE_BINARY, name, None

    def fetch(self, mode: int, filename: object, value: object, read: bool) -> bytes:
        if mode == MODE_RAW and isinstance(value, bytes):
            return value
        if mode == MODE_BINARY and _VALUE_FILE.fullmatch(str(filename)):
            with suppress(OSError):
                return Path(self._directory, str(filename)).read_bytes()
        raise UnreadableEntryError("an entry is missing or is not pwcc's")

    def remove(self, file_path: object) -> None:
        if _VALUE_FILE.fullmatch(str(file_path)):
            with suppress(OSError):
                Path(self._directory, str(file_path)).unlink()


class _Cache(diskcache.Cache):  # type: ignore[misc]
    """One connection for all threads, so that one thread can close it before a fork.

    diskcache keeps one a thread. A child that inherits any of them believes it holds its parent's
    file locks, and loses writes.
    """

    def __init__(self, folder: Path):
        self._connection: sqlite3.Connection | None = None
        try:
            super().__init__(
                folder,
                disk=_BytesDisk,
                eviction_policy="none",
                cull_limit=0,
                sqlite_mmap_size=0,  # Reading a mapped file after truncation kills a process.
            )
        except BaseException:
            self.close()
            raise

    @property
    def _con(self) -> sqlite3.Connection:
        if self._connection is None:
            self._connection = sqlite3.connect(
                Path(self.directory, DBNAME), isolation_level=None, check_same_thread=False
            )
            self._connection.execute("PRAGMA synchronous = NORMAL")
        return self._connection

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection is not None:
            connection.close()


def make_private(folder: Path) -> None:
    """Create ``folder`` for this user alone. A parent that already exists is left as it is."""
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(mode=0o700, exist_ok=True)
    mode = folder.stat().st_mode
    if mode & 0o077:
        folder.chmod(mode & 0o700)


def root_cause(error: Exception) -> Exception:
    """SQLite rolls back by itself on a full disk, and diskcache's failed ROLLBACK hides why."""
    if isinstance(error, sqlite3.Error) and isinstance(error.__context__, sqlite3.Error):
        return error.__context__
    return error


def is_damage(error: Exception) -> bool:
    """Whether the database itself is at fault, and not a full, busy or read-only disk."""
    code = getattr(error, "sqlite_errorcode", None)
    if code is not None:
        return code & 0xFF in _DAMAGE_CODES
    # diskcache meets scrambled rows and settings with ordinary Python errors.
    return isinstance(error, sqlite3.DatabaseError | ValueError | TypeError | LookupError)


class Database:
    """Every method may raise, and the caller lets in one thread at a time."""

    def __init__(self, folder: Path):
        self.folder = folder
        self._cache: Any = None
        self._identity: tuple[int, int] | None = None

    def read(self, slot: str) -> bytes | None:
        # Another process can replace an entry between the reads of its row and of its file.
        for _ in range(5):
            with suppress(UnreadableEntryError):
                return self._read(slot)
        return self._read(slot)

    def write(self, slot: str, blob: bytes, expire: float | None, cap: int) -> None:
        cache = self._open()
        cache.set(slot, blob, expire=expire)
        cache.expire()
        # diskcache's own culling takes ten entries at a time, the new one among them.
        oldest = "SELECT key FROM Cache WHERE key != ? ORDER BY expire_time, store_time LIMIT 1"
        while cache.volume() > cap:
            rows = cache._sql(oldest, (slot,)).fetchall()
            if not rows or not cache.delete(rows[0][0]):
                break

    def written_since(self, slot: str, moment: float) -> bool:
        query = "SELECT 1 FROM Cache WHERE key = ? AND store_time > ?"
        return bool(self._open()._sql(query, (slot, moment)).fetchall())

    def touch(self, slot: str, expire: float) -> None:
        self._open().touch(slot, expire)

    def delete(self, slot: str) -> None:
        self._open().delete(slot)

    def usage(self) -> tuple[int, int]:
        """The number of entries and the bytes they take."""
        cache = self._open()
        cache.expire()
        entries = len(cache)
        return entries, cache.volume() if entries else 0

    def clear(self) -> int:
        removed: int = self._open().clear()
        self._remove_orphans(older_than=0)
        (self.folder / _SET_ASIDE).unlink(missing_ok=True)
        return removed

    def roll_back(self) -> None:
        """End a failed write but stay open: opening takes a write, and reading does not."""
        if self._cache is not None:
            with suppress(sqlite3.Error):
                self._cache._sql("ROLLBACK")

    def close(self) -> None:
        cache, self._cache = self._cache, None
        if cache is not None:
            with suppress(sqlite3.Error):
                cache.close()

    def set_aside(self) -> None:
        """Move a damaged database away, so that the next use starts an empty one."""
        self.close()
        with exclusive(self.folder / "database.lock"):
            if self._identify() != self._identity:
                return  # Another process has already done it.
            for name in (f"{DBNAME}-wal", f"{DBNAME}-shm"):
                (self.folder / name).unlink(missing_ok=True)
            (self.folder / DBNAME).replace(self.folder / _SET_ASIDE)
            for path in self._value_files():
                path.unlink(missing_ok=True)

    def _read(self, slot: str) -> bytes | None:
        blob: bytes | None = self._open().get(slot)
        return blob

    def _open(self) -> Any:
        # The file changes identity when another process rebuilds it or someone deletes it.
        if self._cache is not None and self._identify() == self._identity:
            return self._cache
        self.close()
        make_private(self.folder)
        with exclusive(self.folder / "database.lock"):
            try:
                self._cache = _Cache(self.folder)
            finally:
                self._identity = self._identify()
        self._cache.expire()
        self._remove_orphans(older_than=_ORPHAN_SECONDS)
        return self._cache

    def _identify(self) -> tuple[int, int] | None:
        try:
            status = os.stat(f"{self.folder}/{DBNAME}")  # noqa: PTH116  (runs on every read)
        except OSError:
            return None
        return status.st_dev, status.st_ino

    def _value_files(self) -> list[Path]:
        return [path for path in self.folder.iterdir() if _VALUE_FILE.fullmatch(path.name)]

    def _remove_orphans(self, older_than: float) -> None:
        """A writer that is killed leaves a file that no row names and no cap counts."""
        named = {name for (name,) in self._cache._sql("SELECT filename FROM Cache").fetchall()}
        for path in self._value_files():
            with suppress(OSError):
                if path.name not in named and time.time() - path.stat().st_mtime >= older_than:
                    path.unlink()
