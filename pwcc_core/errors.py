"""The one family of errors and warnings that pwcc raises on bad input."""

from collections.abc import Iterable


class PwccError(ValueError):
    """Input that pwcc cannot use. The message names the cause and the remedy.

    ``series`` holds the names at fault and ``field`` the argument or setting at fault,
    where there is one, so that a page can show the message beside the right control.
    """

    def __init__(self, message: str, *, series: Iterable[str] = (), field: str | None = None):
        super().__init__(message)
        self.series = tuple(series)
        self.field = field


class LimitError(PwccError):
    """Input that is larger than a stated limit."""


class PwccWarning(UserWarning):
    """Something went wrong that did not change the numbers, such as an unusable cache."""
