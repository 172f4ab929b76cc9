"""The largest inputs that pwcc accepts."""

from .errors import LimitError

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_DAYS = 50_000
MAX_GROUP_SERIES = 25
MAX_Z_SERIES = 1_000
MAX_CONFOUNDERS = 50


def check_limit(count: int, limit: int, what: str, remedy: str, field: str | None = None) -> None:
    """Refuse ``count`` of ``what`` when it is past ``limit``."""
    if count > limit:
        raise LimitError(f"{count:,} {what} is past the limit of {limit:,}. {remedy}", field=field)
