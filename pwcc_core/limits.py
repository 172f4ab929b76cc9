"""The largest inputs that pwcc accepts."""

from .errors import LimitError

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_DAYS = 50_000
MAX_GROUP_SERIES = 25
MAX_Z_SERIES = 1_000
MAX_CONFOUNDERS = 50
MAX_LIST_SERIES = 3_000


def check_limit(count: int, limit: int, what: str, remedy: str, field: str | None = None) -> None:
    """Refuse ``count`` of ``what`` when it is past ``limit``."""
    if count > limit:
        raise LimitError(f"{count:,} {what} is past the limit of {limit:,}. {remedy}", field=field)


def check_group_size(count: int, group: str) -> None:
    limit = MAX_Z_SERIES if group == "z" else MAX_GROUP_SERIES
    check_limit(count, limit, f"series in {group.upper()}", "Use fewer series.", group)


def check_list_size(count: int) -> None:
    check_limit(count, MAX_LIST_SERIES, "series in a list", "Screen it in parts.", "returns")


def count_confounders(n_series: int, pca_rank: int | None) -> int:
    """How many confounders the estimator will see; refuses too many."""
    count = min(n_series, pca_rank or n_series)
    remedy = f"Set the PCA rank to {MAX_CONFOUNDERS} or less, or to auto."
    check_limit(count, MAX_CONFOUNDERS, "confounders after reduction", remedy, "pca_rank")
    return count
