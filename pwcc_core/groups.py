"""Turn what the caller gave as X, Y and Z into labelled, checked returns."""

from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .arrays import Floats
from .errors import PwccError
from .limits import MAX_DAYS, MAX_GROUP_SERIES, MAX_Z_SERIES, check_limit

Returns = pd.DataFrame | pd.Series | ArrayLike

# A series is an exact combination of others when they leave less than this share of its variance.
_EXACT = 1e-10


def day_label(day: Hashable) -> str:
    return f"{day:%Y-%m-%d}" if isinstance(day, pd.Timestamp) else f"row {day}"


def check_group_size(count: int, group: str) -> None:
    limit = MAX_Z_SERIES if group == "z" else MAX_GROUP_SERIES
    check_limit(count, limit, f"series in {group.upper()}", "Use fewer series.", group)


def check_distinct(names: dict[str, Sequence[str]]) -> None:
    """Refuse a name that stands twice, in one group or in two."""
    owners: dict[str, str] = {}
    for group, members in names.items():
        for name, count in Counter(members).items():
            if count > 1 or name in owners:
                place = "twice in" if count > 1 else f"in both {owners[name].upper()} and"
                raise PwccError(
                    f"{name} is {place} {group.upper()}. Keep it in one place only.",
                    series=[name],
                    field=group,
                )
            owners[name] = group


def _as_numbers(data: Returns, group: str) -> Floats:
    if isinstance(data, pd.DataFrame | pd.Series):
        frame = data.to_frame() if isinstance(data, pd.Series) else data
        for name, dtype in zip(frame.columns, frame.dtypes, strict=True):
            if dtype.kind in "Mmc":
                raise PwccError(
                    f"{name} in {group.upper()} holds {dtype}, not returns. Put dates in the "
                    "index, and keep only real numbers in the columns.",
                    series=[str(name)],
                    field=group,
                )
    try:
        if isinstance(data, pd.DataFrame | pd.Series):
            values = data.to_numpy(dtype=float, na_value=np.nan, copy=True)
        else:
            values = np.ma.filled(np.ma.asarray(data).astype(float, casting="same_kind"), np.nan)
    except (TypeError, ValueError) as error:
        raise PwccError(
            f"{group.upper()} is not a table of numbers ({error}). Give returns, days by series.",
            field=group,
        ) from error
    if values.ndim not in (1, 2) or values.size == 0:
        raise PwccError(
            f"{group.upper()} has shape {values.shape}. Give at least one series, days by series.",
            field=group,
        )
    return np.asarray(values).reshape(len(values), -1)


def _names(data: Returns, group: str, count: int) -> list[str]:
    if isinstance(data, pd.DataFrame) and not isinstance(data.columns, pd.RangeIndex):
        return [str(name) for name in data.columns]
    if isinstance(data, pd.Series) and isinstance(data.name, str):
        return [data.name]
    return [f"{group.upper()}{number}" for number in range(1, count + 1)]


def _shared_dates(given: dict[str, Returns], n_days: int) -> pd.Index:
    labelled = [(g, d.index) for g, d in given.items() if isinstance(d, pd.DataFrame | pd.Series)]
    # pandas' default row numbers are no claim about dates.
    labelled = [(g, index) for g, index in labelled if not index.equals(pd.RangeIndex(n_days))]
    if not labelled:
        return pd.RangeIndex(n_days)
    first_group, dates = labelled[0]
    for group, index in labelled[1:]:
        if not index.equals(dates):
            row = next((i for i in range(n_days) if index[i] != dates[i]), 0)
            raise PwccError(
                f"{first_group.upper()} and {group.upper()} have different dates: "
                f"{day_label(dates[row])} against {day_label(index[row])}. "
                "Join the prices on common days, then take returns.",
                field=group,
            )
    dated = isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex)
    if dated and not (dates.is_monotonic_increasing and dates.is_unique):
        raise PwccError(
            f"The dates of {first_group.upper()} are repeated, missing or out of order. "
            "Sort them oldest first, with one row a date.",
            field=first_group,
        )
    return dates


def _check_values(values: Floats, names: list[str], dates: pd.Index, group: str) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        row, column = np.argwhere(~finite)[0]
        fault = "NaN (a missing value)" if np.isnan(values[row, column]) else "an infinite value"
        raise PwccError(
            f"{names[column]} in {group.upper()} has {fault} at {day_label(dates[row])}. "
            "Drop that day from every series, or leave the series out.",
            series=[names[column]],
            field=group,
        )
    constant = np.ptp(values, axis=0) <= 1e-11 * np.abs(values[0])
    if len(values) > 1 and constant.any():
        name = names[int(constant.argmax())]
        raise PwccError(
            f"{name} in {group.upper()} is constant, so it cannot move with anything. "
            "Leave it out, or choose dates on which it moves.",
            series=[name],
            field=group,
        )


def as_frames(x: Returns, y: Returns, z: Returns | None) -> dict[str, pd.DataFrame]:
    """Float frames on one index, keyed "x", "y" and, if there are confounders, "z"."""
    given = {"x": x, "y": y}
    if z is not None and getattr(z, "shape", ())[1:] != (0,):
        given["z"] = z
    values = {group: _as_numbers(data, group) for group, data in given.items()}
    n_days = len(values["x"])
    check_limit(n_days, MAX_DAYS, "days", "Choose a shorter range of dates.", "days")
    for group, table in values.items():
        if len(table) != n_days:
            raise PwccError(
                f"X has {n_days:,} days but {group.upper()} has {len(table):,}; the lengths must "
                "be equal. Join the prices on common days, then take returns.",
                field=group,
            )
        check_group_size(table.shape[1], group)
    names = {group: _names(given[group], group, values[group].shape[1]) for group in given}
    check_distinct(dict(names))
    dates = _shared_dates(given, n_days)
    for group in given:
        _check_values(values[group], names[group], dates, group)
    return {g: pd.DataFrame(values[g], index=dates, columns=names[g], copy=False) for g in given}


def exact_combinations(series: Floats) -> dict[int, list[int]]:
    """Each row of ``[series, day]`` that earlier rows explain exactly, with the rows that do."""
    correlation = np.corrcoef(series)
    lower, found = np.zeros_like(correlation), {}
    for j in range(len(series)):
        column = correlation[j:, j] - lower[j:, :j] @ lower[j, :j]
        if column[0] > _EXACT:
            lower[j:, j] = column / np.sqrt(column[0])
            continue
        kept = np.flatnonzero(np.diag(lower))
        betas = np.linalg.solve(correlation[np.ix_(kept, kept)], correlation[kept, j])
        found[j] = kept[np.abs(betas) > 1e-4].tolist()
    return found
