"""An outcome as JSON, for scripts."""

import json
import math
from typing import Any

from ...version import __version__
from ..labels import iso
from ..outcome import Outcome
from ..provenance import data_notes


def _plain(value: Any) -> Any:
    """JSON has no NaN and no dates."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else iso(value)


def _compared(outcome: Outcome) -> dict[str, Any] | None:
    if (period := outcome.period) is None:
        return None
    rule = {"when": str(outcome.rule), "chosen": outcome.analysis.dates[period.days].tolist()}
    return period.facts() | {"horizons": period.rows} | (rule if outcome.rule else {})


def json_record(outcome: Outcome) -> str:
    analysis, verdict, test = outcome.analysis, outcome.verdict, outcome.test
    first, last = analysis.dates[[0, -1]].tolist()
    record = {
        "version": __version__,
        "source": outcome.loaded.source,
        "x": outcome.settings.x,
        "y": outcome.settings.y,
        "z": outcome.settings.confounders,
        "others": list(outcome.others.kinds) if outcome.others else [],
        "sample": {"start": first, "end": last, "rows": len(analysis.dates), "unit": outcome.unit},
        "options": vars(analysis.options) | {"z_lags": analysis.z_lags},
        "verdict": verdict.facts()
        | {"horizons": verdict.rows, "regimes": verdict.regimes.to_dict("records")},
        "summary": analysis.summary().to_dict("records"),
        "map_test": test and {"p_value": test.p_value, "resamples": test.resamples},
        "period": None if outcome.rule else _compared(outcome),
        "days": _compared(outcome) if outcome.rule else None,
        "hedge": outcome.hedge.facts(),
        "notes": data_notes(outcome),
    }
    return json.dumps(_plain(record), indent=2)
