"""Tell prices from returns, and fractions from percentages."""

import re

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...phrases import listed
from ..series import Kind
from .options import AmbiguousFileError
from .selection import Meaning
from .vocabulary import RISK_FREE_WORDS, Role, fold

KIND_LABELS: dict[Kind, str] = {
    "prices": "Prices or index levels",
    "simple_returns": "Simple returns (0.01 is 1%)",
    "log_returns": "Log returns (0.01 is about 1%)",
    "percent_returns": "Simple returns in percent (1 is 1%)",
    "levels": "Yields or spreads (use their changes)",
    "values": "Other values (use as they are)",
}
# The mean size of a day's return. Few assets move 5% a day, or under 0.1%; between, either may be.
_LARGEST_FRACTION, _SMALLEST_PERCENT, _LARGEST_PERCENT = 0.05, 0.1, 20.0
_LOG = re.compile(r"(?<![a-z])(log|ln)[ _.-]?(ret|rend|diff)|logarithmic|continuously comp", re.I)
_PERCENT = re.compile(r"%|percent(?!ile)", re.I)


def find_kind(
    frame: pd.DataFrame,
    meanings: dict[str, Meaning],
    given: Kind | None,
    context: str,
    notes: list[str],
) -> Kind:
    """``context`` is the file's name and titles, which may say what the numbers are."""
    values = {name: frame[name].dropna().to_numpy(dtype=np.float64) for name in meanings}
    swings = {name: _swings(each) for name, each in values.items()}
    swinging = [name for name in values if swings[name]]
    size = _typical_size([values[name] for name in swinging])
    returns: list[str] = []
    prices: list[str] = []
    for name, each in values.items():
        is_return = swings[name] or _is_quiet_return(name, each, meanings[name], size)
        (returns if is_return else prices).append(name)
    if given is not None:
        if odd := swinging if given == "prices" else prices:
            looks = "returns" if given == "prices" else "prices"
            notes.append(f"Read as {given.replace('_', ' ')}, but like {looks}: {listed(odd)}.")
        return given
    if not returns:
        _note_odd_prices(values, meanings, notes)
        return "prices"
    if prices:
        raise _mixed(meanings, {"prices": prices, "returns": returns})

    wording = " ".join([context, *(m.column.heading for m in meanings.values())])
    spread = _trading_days_a_row(frame) ** 0.5
    sizes = {name: _typical_size([values[name]]) / spread for name in swinging or returns}
    if _in_percent(sizes, meanings, notes):
        if _LOG.search(wording):
            notes.append("They seem to be log returns: divide them by 100 to have them read so.")
        return "percent_returns"
    if _LOG.search(wording):
        notes.append("The values were taken as log returns, as the file's wording says.")
        return "log_returns"
    notes.append("The values were taken as simple returns (0.01 is 1%), not log returns.")
    return "simple_returns"


def _trading_days_a_row(frame: pd.DataFrame) -> float:
    gaps = np.diff(frame.index.to_numpy()) / np.timedelta64(1, "D")
    return max(1.0, float(np.median(gaps)) * 5 / 7) if len(gaps) else 1.0


def _swings(values: Floats) -> bool:
    """Returns change sign and move by about their own size; a price, even below zero, does not."""
    moving = values[values != 0]
    if len(moving) < 2 or not 0.1 <= (moving < 0).mean() < 1:
        return False
    return bool(np.median(np.abs(np.diff(moving))) > 0.5 * np.median(np.abs(moving)))


def _typical_size(columns: list[Floats]) -> float:
    return float(np.median([np.abs(values).mean() for values in columns])) if columns else 0.0


def _is_quiet_return(name: str, values: Floats, meaning: Meaning, size: float) -> bool:
    """A return that keeps its sign, as a risk-free rate does. RF is also a bank's ticker."""
    level = float(np.median(np.abs(values)))
    if meaning.role is Role.RETURN:
        return level < 0.5 or (level < 5 and _has_percent_signs(meaning))
    if fold(name) in RISK_FREE_WORDS:
        return level < (1.5 if size else 0.5)
    return size > 0 and (level < size / 4 or _has_percent_signs(meaning))


def _has_percent_signs(meaning: Meaning) -> bool:
    return bool(meaning.column.numbers.percent[meaning.column.positions].any())


def _in_percent(sizes: dict[str, float], meanings: dict[str, Meaning], notes: list[str]) -> bool:
    signed = [
        name
        for name, meaning in meanings.items()
        if _has_percent_signs(meaning) or _PERCENT.search(meaning.column.heading)
    ]
    small = [name for name in sizes if sizes[name] < _LARGEST_FRACTION]
    if any(_has_percent_signs(meaning) for meaning in meanings.values()):
        if bare := [name for name in small if name not in signed]:
            rest = [name for name in meanings if name not in bare]
            raise _mixed(meanings, {"percentages": rest, "fractions": bare})
        notes.append("The values have % signs, and were taken as simple returns in percent.")
        return True
    size = float(np.median(list(sizes.values())))
    large = [name for name in sizes if sizes[name] > 3 * _SMALLEST_PERCENT]
    if size < _LARGEST_FRACTION and not large:
        return False
    if (signed or (size > _SMALLEST_PERCENT and not small)) and size < _LARGEST_PERCENT:
        notes.append("From their size, the values were taken as simple returns in percent.")
        return True
    doubt = f"their size in {listed(sizes)} does not show whether 1 means 1% or 100%"
    if small and large:
        doubt = f"have the size of fractions in {listed(small)} and percent in {listed(large)}"
    raise AmbiguousFileError(
        f"The values swing around zero like returns, but {doubt}. Choose what they all are.",
        field="kind",
        choices=KIND_LABELS.items(),
    )


def _mixed(meanings: dict[str, Meaning], sorts: dict[str, list[str]]) -> AmbiguousFileError:
    found = " and ".join(f"{sort} ({listed(names, 4)})" for sort, names in sorts.items())
    return AmbiguousFileError(
        f"The file seems to hold both {found}, and a table has one kind. Choose which columns to "
        "use, or set the kind if they are all alike.",
        field="columns",
        choices=[
            ([meanings[name].column.label for name in names], f"The {sort}: {listed(names, 4)}")
            for sort, names in sorts.items()
        ],
    )


def _note_odd_prices(
    values: dict[str, Floats], meanings: dict[str, Meaning], notes: list[str]
) -> None:
    if rates := [name for name, meaning in meanings.items() if _has_percent_signs(meaning)]:
        notes.append(f"Taken as levels despite the % signs, as yields are: {listed(rates)}.")
    gross = [
        name
        for name, each in values.items()
        if len(each) > 20 and abs(np.median(each) - 1) < 0.02 and _swings(each - 1)
    ]
    if gross:
        notes.append(
            f"Taken as prices, but swinging around 1: {listed(gross)}. "
            "If these are gross returns, subtract 1 from them."
        )
