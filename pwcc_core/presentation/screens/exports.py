"""A screen as CSV, xlsx or JSON. Each holds the strongest pairs first."""

import json
import re

from ...arrays import Progress
from ...version import __version__
from ..exports.cells import csv_of, inert, sheet_rows, workbook_of
from ..labels import iso
from .screened import Rows, Screened, details, headline, left_out, notes, provenance

MOST_EXPORTED = 150_000


def about(screened: Screened, n_rows: int) -> list[tuple[str, str]]:
    """What a file of the strongest ``n_rows`` pairs says of itself."""
    total = len(screened.linked)
    cut = [f"These are the strongest {n_rows:,} of {total:,} pairs."] * (n_rows < total)
    remarks = filter(None, [*cut, left_out(screened), *notes(screened)])
    facts = [("Finding", headline(screened)), *details(screened), *provenance(screened)]
    return facts + [("Note", remark) for remark in remarks]


def pairs_csv(screened: Screened, most: int | None = None) -> str:
    frame = screened.screening.to_frame(slice(most))
    # A spreadsheet takes a cell that starts so for a formula.
    safe = {name: re.sub(r"""^(?=[\s"]*[=+@-])""", "'", inert(name)) for name in screened.names}
    frame = frame.assign(x=frame["x"].map(safe), y=frame["y"].map(safe))
    return csv_of(frame, about(screened, len(frame)), "%.6g")


def pairs_workbook(screened: Screened, progress: Progress) -> bytes:
    frame = screened.screening.to_frame(slice(MOST_EXPORTED))
    members = screened.screening.members.items()
    sheets = {
        "pairs": sheet_rows(frame),
        "settings": [("item", "value"), *about(screened, len(frame))],
    }
    if screened.settings.by_group:
        sheets["groups"] = [("series", "group"), *((n, g) for g, names in members for n in names)]
    return workbook_of(sheets, len(frame), progress)


def pairs_json(screened: Screened, rows: Rows) -> str:
    settings, screening, dates = screened.settings, screened.screening, screened.dates
    sample = {"start": iso(dates[0]), "end": iso(dates[-1]), "rows": len(dates)}
    record = {
        "version": __version__,
        "source": screened.data.loaded.source,
        "members": screening.members,
        "z": list(screened.z.columns),
        "given_others": screened.given_others,
        "scale": settings.scale or None,
        "sample": sample | {"unit": screened.unit, "recent_rows": screening.n_recent},
        "finding": headline(screened),
        "counts": {
            "pairs": len(screened.linked),
            "linked": int(screened.linked.sum()),
            "changed": int(screened.changed.sum()),
        },
        "pairs": screening.to_frame(rows).to_dict("records"),
        "by_construction": [screened.pair(row) for row in rows[screened.constructed[rows]]],
        "left_out": screened.data.short,
        "notes": notes(screened),
    }
    return json.dumps(record, indent=2)
