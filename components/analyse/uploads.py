"""Upload, preview, correct, use.

A browser's record of an upload is ``{"token", "name", "options"}``. Its tab keeps those records,
so later releases must still read them.
"""

import base64
from contextlib import suppress
from typing import Any

from dash import Dash, ctx

from pwcc_core import PwccError, Table
from pwcc_core.data.presets import PAPER_REDUCTION, first_groups

from ..links import control_values
from ..shared.widgets import options
from ..shared.wiring import Changes, on_server
from ..work.workspace import Upload, Workspace
from .preview import DAY_FIRST, READING_OPTIONS, control_value, file_list, reading, refusal

_CONTROLS = ["kind-series.value", "kind-choice.value"]
_CONTROLS += [f"read-{option}.value" for option in READING_OPTIONS]


def _chosen_options(values: tuple[Any, ...], before: dict[str, Any]) -> dict[str, Any]:
    """The options that the controls hold, without any that a new sheet or names row has voided."""
    chosen = {option: value for option, value in zip(READING_OPTIONS, values, strict=True) if value}
    if "day_first" in chosen:
        chosen["day_first"] = DAY_FIRST[chosen["day_first"]]
    if "names_row" in chosen:
        chosen["names_row"] = int(chosen["names_row"])
    other_sheets = chosen.get("sheet", []) != control_value("sheet", before.get("sheet"))
    if other_sheets or chosen.get("names_row") != before.get("names_row"):
        chosen.pop("columns", None)  # Their labels have changed.
    if other_sheets:
        chosen.pop("names_row", None)
    if isinstance(before.get("kind"), dict):
        chosen.setdefault("kind", before["kind"])
    return chosen


def _with_kinds(workspace: Workspace, upload: Upload, kinds: dict[str, str]) -> dict[str, Any]:
    """The upload's options, with these series' kinds and those that were chosen before."""
    before = upload["options"].get("kind", {})
    if isinstance(before, str):
        table = _read(workspace, upload)
        before = table.kinds if isinstance(table, Table) else {}
    return {**upload["options"], "kind": before | kinds}


def _read(workspace: Workspace, upload: Upload) -> Table | PwccError:
    try:
        return workspace.uploaded_table(upload)
    except PwccError as error:
        return error


def _preview(workspace: Workspace, pending: list[Upload], index: int) -> Changes:
    tables = [_read(workspace, upload) for upload in pending]
    table, chosen = tables[index], pending[index]["options"]
    titles = {
        position: upload["name"] + " (needs attention)" * isinstance(each, PwccError)
        for position, (upload, each) in enumerate(zip(pending, tables, strict=True))
    }
    offered = {name: list(control_value(name, chosen.get(name))) for name in ("sheet", "columns")}
    rows = {row: str(row) for row in [chosen.get("names_row")] if row}
    series = {}
    if isinstance(table, Table):
        rows = {row: f"{row}: {text}" for row, text in table.header_rows.items()}
        series = {name: f"{name} ({kind.replace('_', ' ')})" for name, kind in table.kinds.items()}
        offered = {"sheet": list(table.sheets), "columns": list(table.available_columns)}
    elif table.field in offered:
        for value, _ in getattr(table, "choices", ()):
            offered[table.field] += value if isinstance(value, list) else [value]
    return {
        "pending.data": pending,
        "preview-file.data": options(titles),
        "preview-file.value": str(index),
        "preview-file.label": f"File {index + 1} of {len(pending)}",
        "preview-reading.children": reading(table) if isinstance(table, Table) else refusal(table),
        "preview-error.children": None,
        "read-names_row.data": options(rows),
        "kind-series.data": options(series),
        "kind-series.value": [],
        "kind-choice.value": None,
        **{
            f"read-{name}.data": list(dict.fromkeys(filter(None, each)))
            for name, each in offered.items()
        },
        **{f"read-{name}.value": control_value(name, chosen.get(name)) for name in READING_OPTIONS},
    }


def _received(workspace: Workspace, contents: list[str], paths: list[str], wanted: bool) -> Changes:
    """Store new files, and preview the first that needs attention.

    Files that are ``wanted`` by the present analysis, or hold one series, leave the groups alone.
    """
    pending = []
    for content, path in zip(contents, paths, strict=True):
        name = path.replace("\\", "/").rsplit("/", 1)[-1][-120:].strip() or "upload"
        try:
            token = workspace.uploads.save(name, base64.b64decode(content.partition(",")[2]))
        except PwccError as error:
            return {"upload-error.children": str(error)}
        pending.append({"token": token, "name": name, "options": {}})
    tables = [_read(workspace, upload) for upload in pending]
    faults = [i for i, table in enumerate(tables) if isinstance(table, PwccError)]
    count = sum(table.frame.shape[1] for table in tables if isinstance(table, Table))
    return _preview(workspace, pending, min(faults, default=0)) | {
        "placement.value": "list" if wanted or (count < 2 and not faults) else "new",
        "preview.opened": True,
        "upload-error.children": None,
    }


def _placed(placement: str, names: list[str]) -> Changes:
    if placement == "list":
        return {}
    if placement == "new":
        values = control_values(first_groups(names))
        fresh = ("x", "y", "z", "k", "start", "end", *PAPER_REDUCTION)
        return {f"{name}.value": values[name] for name in fresh}
    return {f"{placement}.value": names} | ({"k.value": ""} if placement == "z" else {})


def register(app: Dash, workspace: Workspace) -> None:
    inputs = ["upload.contents", "review.data", "preview-file.value", *_CONTROLS]
    state = ["upload.filename", "pending.data", "error.data"]
    outputs = ["pending.data", "preview-file.data", "preview-file.value", *_CONTROLS]
    outputs += [
        "preview-reading.children",
        "read-sheet.data",
        "read-columns.data",
        "read-names_row.data",
        "kind-series.data",
        "upload.contents",
    ]

    @on_server(app, inputs, state, outputs)
    def preview(
        contents: list[str] | None, review: Upload, index: str | None, *rest: Any
    ) -> Changes:
        values, (names, pending, error) = rest[: len(_CONTROLS)], rest[len(_CONTROLS) :]
        if ctx.triggered_id == "review":
            opened = {"preview.opened": True, "placement.value": "list"}
            return _preview(workspace, [review], 0) | opened
        if contents:
            wanted = bool(error and error.get("needsFile"))
            # Cleared, so that choosing the same file again is still a change.
            return _received(workspace, contents, names, wanted) | {"upload.contents": None}
        if not pending or index is None:
            return {}
        upload, (series, kind) = pending[int(index)], values[:2]
        if ctx.triggered_id in ("kind-series", "kind-choice"):
            if not (series and kind):
                return {}
            upload["options"] = _with_kinds(workspace, upload, dict.fromkeys(series, kind))
        elif "preview-file.value" not in ctx.triggered_prop_ids:
            upload["options"] = _chosen_options(values[2:], upload["options"])
        return _preview(workspace, pending, int(index))

    @on_server(app, ["use-files.n_clicks"], ["pending.data", "placement.value", "files.data"])
    def use(
        clicks: int, pending: list[Upload], placement: str, held: list[Upload] | None
    ) -> Changes:
        try:
            tables = [workspace.uploaded_table(upload) for upload in pending]
            names = list(dict.fromkeys(name for table in tables for name in table.frame.columns))
            changes = _placed(placement, names)
        except PwccError as error:
            return {"preview-error.children": str(error)}
        replaced = {upload["name"] for upload in pending}
        kept = [upload for upload in held or () if upload["name"] not in replaced]
        if placement == "new":
            changes["opened.data"] = {}
        return changes | {"files.data": kept + pending, "preview.opened": False}

    @on_server(app, ["files.data"], outputs=["file-list.children", "known.data"], at_start=True)
    def list_files(held: list[Upload] | None) -> Changes:
        names = workspace.market().file_names
        for upload in held or ():
            with suppress(PwccError):  # The analysis reports it.
                names += list(workspace.uploaded_table(upload).frame.columns)
        return {
            "file-list.children": file_list(held or []),
            "known.data": list(dict.fromkeys(names)),
        }
