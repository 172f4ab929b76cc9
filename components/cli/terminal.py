"""Print words safely."""

import re
import sys


def _printable(words: str) -> str:
    """A name in a file must not be able to send the terminal commands."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", words)


def say(words: str) -> None:
    print(_printable(words), file=sys.stderr)


def show(words: str = "") -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(_printable(words).encode(encoding, "replace").decode(encoding))
