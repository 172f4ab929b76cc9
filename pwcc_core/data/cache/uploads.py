"""Uploaded files, each reachable only through the token that its visitor's browser holds."""

import re
import secrets

import numpy as np

from ...errors import PwccError
from ...limits import MAX_FILE_BYTES, check_limit
from .store import Store

KEEP_DAYS = 7

_KEEP_SECONDS = KEEP_DAYS * 86_400
_TOKEN = re.compile(r"[A-Za-z0-9_-]{43}")


class UploadExpiredError(PwccError):
    """An upload that is not there, whether or not it ever was."""

    def __init__(self) -> None:
        super().__init__(
            "An uploaded file has expired or is no longer on the server. Upload it again.",
            field="data",
        )


class Uploads:
    def __init__(self, store: Store | None = None):
        self._store = store or Store("uploads")

    def save(self, name: str, content: bytes) -> str:
        """Keep a file until ``KEEP_DAYS`` after its last use. ``name`` is a label, never a path."""
        remedy = "Remove series or dates that you do not need."
        check_limit(len(content), MAX_FILE_BYTES, f"bytes in {name}", remedy, "data")
        token = secrets.token_urlsafe(32)
        arrays = {"content": np.frombuffer(content, np.uint8)}
        self._store.put(_key(token), {"name": name}, arrays, expire=_KEEP_SECONDS)
        return token

    def load(self, token: str) -> tuple[str, bytes]:
        """The file's name and content."""
        # The token comes from a browser, so it can be any JSON value.
        is_token = isinstance(token, str) and _TOKEN.fullmatch(token)
        entry = self._store.get(_key(token)) if is_token else None
        if entry is None:
            raise UploadExpiredError
        self._store.touch(_key(token), _KEEP_SECONDS)
        return entry.meta["name"], entry.arrays["content"].tobytes()


def _key(token: str) -> str:
    return f"upload:{token}"
