"""An analysis as it is stored: without its returns, which are part of its key."""

from typing import Any

import pandas as pd

from pwcc_core.estimation.analysis import paired_frames
from pwcc_core.estimation.groups import known_not_returns
from pwcc_core.estimation.results import Analysis, Given, Groups
from pwcc_core.options import Options
from pwcc_core.settings import Settings

_STORED = ("marginal", "partial", "pca", "half_widths", "notes", "z_lags")


def split_groups(returns: pd.DataFrame, settings: Settings) -> Groups:
    p, q = len(settings.x), len(settings.y)
    z = returns.iloc[:, p + q :]
    return returns.iloc[:, :p], returns.iloc[:, p : p + q], None if z.empty else z


def without_returns(analysis: Analysis, given: Groups) -> dict[str, Any]:
    """A group is kept only if the analysis capped its values or dropped a series."""
    changed = [
        None if used is None or before is None or used.equals(before) else used
        for used, before in zip(analysis.groups, given, strict=True)
    ]
    return {name: getattr(analysis, name) for name in _STORED} | {"changed": changed}


def with_returns(stored: dict[str, Any], given: Groups, options: Options) -> Analysis:
    groups: Any = tuple(
        before if used is None else used
        for used, before in zip(stored["changed"], given, strict=True)
    )
    x, y, z = paired_frames(groups, options.lag)
    return Analysis(
        **{name: stored[name] for name in _STORED},
        x=x,
        y=y,
        z=z,
        options=options,
        unpaired=groups,
        given=Given(given, known_not_returns(*given)),
    )
