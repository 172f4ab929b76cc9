"""The reader's options, and the error that asks the user for one."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, get_args

from ...errors import PwccError
from ...phrases import quote
from ..series import Kind

DECIMAL_MARKS = {".": "Decimal point (1,234.5)", ",": "Decimal comma (1.234,5)"}
# Python knows these as codecs, but no file of data is written in them.
_NOT_FILE_ENCODINGS = {"idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7"}


class AmbiguousFileError(PwccError):
    """A file with more than one reading.

    ``field`` is the option of ``read_table`` that settles it, and ``choices`` holds
    (value for that option, label for a person) pairs.
    """

    def __init__(
        self, message: str, *, field: str | None = None, choices: Iterable[tuple[Any, str]] = ()
    ):
        super().__init__(message, field=field)
        self.choices = tuple(choices)


class NotInFileError(PwccError):
    """The file lacks ``values``, given for the option ``field``. The message quotes the first."""

    def __init__(self, message: str, *, field: str | None = None, values: Iterable[Any] = ()):
        super().__init__(message, field=field)
        self.values = tuple(values)

    def about(self, value: Any) -> "NotInFileError":
        """The same refusal, for just one of ``values``."""
        message = str(self).replace(quote(self.values[0]), quote(value))
        return NotInFileError(message, field=self.field, values=[value])


@dataclass(frozen=True)
class Options:
    """What the user has settled. ``None`` leaves an option to be guessed."""

    kind: Kind | Mapping[str, Kind] | None = None
    day_first: bool | None = None
    decimal: str | None = None
    sheet: str | Sequence[str] | None = None
    encoding: str | None = None
    columns: Sequence[str] | None = None
    date_column: str | None = None
    names_row: int | None = None

    def __post_init__(self) -> None:
        kinds = get_args(Kind)
        given = self.kind.items() if isinstance(self.kind, Mapping) else [("", self.kind)]
        are_kinds = all(isinstance(n, str) and isinstance(k, str) and k in kinds for n, k in given)
        rules = {
            "kind": (are_kinds, f"{' or '.join(kinds)}, for all series or by name"),
            "day_first": (isinstance(self.day_first, bool), "True or False"),
            "decimal": (isinstance(self.decimal, str) and self.decimal in {".", ","}, "'.' or ','"),
            "sheet": (_is_label_list(self.sheets), "the name of a sheet, or a list of names"),
            "encoding": (_is_encoding(self.encoding), "a text encoding such as utf-8 or cp1252"),
            "columns": (_is_label_list(self.columns), "a list of one or more column labels"),
            "date_column": (isinstance(self.date_column, str), "the label of a column"),
            "names_row": (type(self.names_row) is int, "the number of a row"),
        }
        for option, (valid, expected) in rules.items():
            value = getattr(self, option)
            if value is not None and not valid:
                message = f"{option} cannot be {quote(value)}. Use {expected}, or leave it out."
                raise PwccError(message, field=option)

    @property
    def sheets(self) -> Sequence[str]:
        return [self.sheet] if isinstance(self.sheet, str) else self.sheet or []

    def kinds_of(self, names: Iterable[str]) -> dict[str, Kind]:
        """The kinds that were given for these series. Letter case counts only to break a tie."""
        if not isinstance(self.kind, Mapping):
            return dict.fromkeys(names, self.kind) if self.kind else {}
        names = list(names)
        loose = {name.casefold(): kind for name, kind in self.kind.items() if name not in names}
        found = {name: self.kind.get(name) or loose.get(name.casefold()) for name in names}
        return {name: kind for name, kind in found.items() if kind}


def agreed(values: Iterable[Any]) -> Any:
    """The one value that was used, or None if there was none or more than one."""
    used = [value for value in values if value is not None]
    return used[0] if used and used.count(used[0]) == len(used) else None


def _is_encoding(name: Any) -> bool:
    try:
        "a".encode(name)
    except (LookupError, TypeError, ValueError):
        return False
    return codecs.lookup(name).name not in _NOT_FILE_ENCODINGS


def _is_label_list(labels: Any) -> bool:
    is_list = isinstance(labels, list | tuple) and len(labels) > 0
    return is_list and all(isinstance(label, str) for label in labels)
