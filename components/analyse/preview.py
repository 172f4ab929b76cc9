"""The dialog that shows how uploaded files were read, before they are used."""

from dataclasses import fields
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pwcc_core import PwccError, Table
from pwcc_core.data.reader import AmbiguousFileError, describe_table
from pwcc_core.data.reader.options import Options
from pwcc_core.data.reader.series.kinds import KIND_LABELS
from pwcc_core.presentation.text_tables import TextTable

from ..shared.widgets import Mantine, action, alert, attributes, facts, modal, select, text_table

# One control for each option of read_table, with the id "read-<option>".
READING_OPTIONS = tuple(option.name for option in fields(Options))
DAY_FIRST = {"day": True, "month": False}

_DATE_ORDERS = {"day": "1 February", "month": "2 January"}
_DECIMAL_MARKS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_PLACEMENTS = {
    "new": "Start a new analysis with them",
    "x": "Use them as X",
    "y": "Use them as Y",
    "z": "Use them as Z",
    "list": "Keep my groups; I will type their names",
}
_PREVIEW_COLUMNS = 8
_LONG_LIST = {"searchable": True, "limit": 200}


def preview_dialog() -> Mantine:
    guessed = {"placeholder": "Guessed", "allowDeselect": True}
    typed = {"placeholder": "Guessed", "debounce": True}
    kinds = [
        select("read-kind", "All series are", KIND_LABELS, **guessed),
        dmc.MultiSelect(
            id="kind-series", label="Or pick some series", placeholder="Search", **_LONG_LIST
        ),
        select("kind-choice", "Those series are", KIND_LABELS, placeholder="Choose a kind"),
    ]
    corrections = [
        select("read-day_first", "01/02 means", _DATE_ORDERS, **guessed),
        select("read-decimal", "Decimal mark", _DECIMAL_MARKS, **guessed),
        dmc.MultiSelect(id="read-sheet", label="Sheets", placeholder="Add…"),
        dmc.TextInput(id="read-encoding", label="Text encoding", **typed),
        dmc.TextInput(id="read-date_column", label="Date column", **typed),
        select("read-names_row", "Names are in row", {}, **guessed),
    ]
    columns = dmc.MultiSelect(
        id="read-columns", label="Columns to take", placeholder="Guessed", **_LONG_LIST
    )
    footer = [
        select("placement", "Then", _PLACEMENTS, value="new"),
        html.Button("Use these series", id="use-files", className="button primary"),
    ]
    content = [
        select("preview-file", "File", {}),
        html.Div(id="preview-reading", className="stack"),
        html.H3("Correct a guess"),
        columns,
        html.Div(kinds + corrections, className="pair thirds"),
        html.Div(id="preview-error", className="field-error", role="alert"),
        html.Div(footer, className="dialog-foot"),
    ]
    return modal(
        "preview", "Check how the file was read", html.Div(content, className="stack"), "xl"
    )


def control_value(option: str, value: Any) -> Any:
    """The value of an option of ``read_table``, as its control holds it."""
    if option == "day_first" and value is not None:
        return "day" if value else "month"
    if option == "names_row" and value:
        return str(value)
    if option == "sheet":
        return [value] if isinstance(value, str) else value or []
    if isinstance(value, dict):  # Kinds by series have controls of their own.
        return None
    return value or {"columns": [], "encoding": "", "date_column": ""}.get(option)


def reading(table: Table) -> list[Component]:
    frame = table.frame.iloc[:, :_PREVIEW_COLUMNS]
    ends = frame.iloc[sorted({0, 1, len(frame) - 2, len(frame) - 1} & set(range(len(frame))))]
    cells = ends.map("{:.10g}".format).where(ends.notna(), "").set_axis(ends.index.astype(str))
    headers = [str(frame.index.name).capitalize(), *frame.columns]
    rows = [list(row) for row in cells.itertuples()]
    sample = text_table("First and last rows", TextTable(headers, rows))
    return [facts([row for row in describe_table(table) if row[0] != "File"]), sample]


def refusal(error: PwccError) -> list[Component]:
    choices = []
    if isinstance(error, AmbiguousFileError) and error.field:
        control = f"read-{error.field}.value"
        offers = list(error.choices)
        if error.field == "sheet":
            offers.append(([sheet for sheet, _ in offers], "All of them"))
        choices = [
            action(label, {control: control_value(error.field, value)}) for value, label in offers
        ]
    return [alert(str(error), "error", choices)]


def file_list(uploads: list[dict[str, Any]]) -> list[Component]:
    rows: list[Component] = []
    for upload in uploads:
        name, others = upload["name"], [other for other in uploads if other is not upload]
        check = action(name, {"review.data": upload}, "link", title="See how it was read")
        remove = action("Remove", {"files.data": others}, "chip quiet", aria_label=f"Remove {name}")
        rows.append(html.Div([check, remove], className="file", **attributes(data_file=name)))
    return rows
