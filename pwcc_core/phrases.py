"""Pieces of notes and messages, kept short whatever the input holds."""

from collections.abc import Iterable


def shorten(text: str, length: int = 60) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def quote(value: object) -> str:
    return repr(shorten(value)) if isinstance(value, str) else shorten(repr(value))


def listed(items: Iterable[object], most: int = 8) -> str:
    """Such as "A, B and C", or "A, B and 12 more"."""
    words = [shorten(str(item)) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
