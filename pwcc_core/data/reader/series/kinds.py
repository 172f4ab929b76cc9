"""Settle each series' kind: take what the user gave, guess the rest, and say which was guessed."""

import pandas as pd

from ....phrases import listed
from ...series import Kind
from ..layout.labels import group_by
from ..options import AmbiguousFileError
from .guesses import guess_kinds
from .meanings import Meaning

KIND_LABELS: dict[Kind, str] = {
    "prices": "Prices or index levels",
    "simple_returns": "Simple returns (0.01 is 1%)",
    "log_returns": "Log returns (0.01 is about 1%)",
    "percent_returns": "Simple returns in percent (1 is 1%)",
    "levels": "Yields or spreads (use their changes)",
    "values": "Other values (use as they are)",
}


def find_kinds(
    frame: pd.DataFrame,
    meanings: dict[str, Meaning],
    given: dict[str, Kind],
    context: str,
    notes: list[str],
) -> dict[str, Kind]:
    """``context`` is the file's name and titles, which may say what the numbers are."""
    guesses = guess_kinds(frame, meanings, context)
    rest = {name: meaning for name, meaning in meanings.items() if name not in given}
    # The series whose kinds were given may be all that put the others in doubt.
    if given and any(guesses[name].doubt for name in rest):
        guesses |= guess_kinds(frame, rest, context)
    if rest and all(guesses[name].doubt for name in rest):
        doubt = guesses[next(iter(rest))].doubt
        message = f"The values of {listed(rest)} {doubt}. Choose what they are."
        raise AmbiguousFileError(message, field="kind", choices=KIND_LABELS.items())
    remarks = {name: guesses[name].remark for name in rest}
    for name, kind in given.items():
        looks = guesses[name].kind.split("_")[-1]
        if "prices" in (kind, looks) and kind != looks and kind not in ("levels", "values"):
            remarks[name] = f"Read as {kind.replace('_', ' ')}, but like {looks}: {{}}."
    alike = group_by(remarks, remarks.__getitem__)
    notes += [remark.format(listed(names)) for remark, names in alike.items() if remark]
    return {name: given.get(name) or guesses[name].kind for name in meanings}
