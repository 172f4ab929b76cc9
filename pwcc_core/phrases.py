"""Pieces of notes and messages, kept short whatever the input holds."""

from collections.abc import Iterable
from html import escape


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


def html_card(title: str, rows: Iterable[tuple[str, str]] = (), table: str = "") -> str:
    """A result as a notebook shows it. ``table`` is HTML already, and the rest is text."""
    left = 'style="text-align: left"'
    cells = "".join(
        f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(words)}</td></tr>"
        for label, words in rows
    )
    # Jupyter would take the text between two dollar signs for mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(title)}</b></p>'
        f"<table>{cells}</table>{table}</div>"
    )
