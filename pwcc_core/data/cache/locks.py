"""Locks that hold across threads and processes.

They are the operating system's file locks, which end with their holder, so they need no expiry.
"""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from weakref import WeakValueDictionary

_guard = threading.Lock()
_thread_locks: WeakValueDictionary[Path, threading.Lock] = WeakValueDictionary()
_descriptors: set[int] = set()


@contextmanager
def exclusive(path: Path) -> Iterator[None]:
    """Hold the lock called ``path``; within this process only, if the file cannot be made."""
    with _guard:
        thread_lock = _thread_locks.setdefault(path, threading.Lock())
    with thread_lock:
        try:
            descriptor = _acquire(path)
        except OSError:
            descriptor = None
        holder = os.getpid()
        try:
            yield
        finally:
            if descriptor is not None and os.getpid() == holder:
                _release(path, descriptor)


def _acquire(path: Path) -> int:
    while True:
        with _guard:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
            _descriptors.add(descriptor)
        try:
            _wait_for(descriptor)
            # The last holder removes the file, and a lock on a removed file excludes nobody.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), path.stat()):
                    return descriptor
        except BaseException:
            _close(descriptor)
            raise
        _close(descriptor)


def _close(descriptor: int) -> None:
    with _guard:
        _descriptors.discard(descriptor)
        os.close(descriptor)


if sys.platform == "win32":
    import msvcrt
    import time

    def _wait_for(descriptor: int) -> None:
        while True:
            try:
                return msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
            except PermissionError:
                time.sleep(0.005)

    def _release(path: Path, descriptor: int) -> None:
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        _close(descriptor)
        with suppress(OSError):  # Fails while another process has it open, which is as wanted.
            path.unlink()

else:
    import fcntl

    def _wait_for(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX)

    def _release(path: Path, descriptor: int) -> None:
        with suppress(OSError):
            path.unlink()
        _close(descriptor)

    def _forget_inherited_locks() -> None:
        """A forked child would otherwise keep its parent's locks held for as long as it lives."""
        for descriptor in _descriptors:
            os.close(descriptor)
        _descriptors.clear()
        _thread_locks.clear()
        _guard.release()

    os.register_at_fork(
        before=_guard.acquire,
        after_in_parent=_guard.release,
        after_in_child=_forget_inherited_locks,
    )
