"""Read the cells of a Parquet file."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import types

from ....errors import PwccError
from ....phrases import listed
from ..cells.grid import Grid, as_text, check_shape, trim
from .source import check_unpacked


def read_parquet(data: bytes, notes: list[str]) -> Grid:
    try:
        table = _read_within_limits(data, notes)
        parts = []
        for name, column in zip(table.column_names, table.columns, strict=True):
            heading = "" if name.startswith("__index_level_") else name
            # Floats keep every bit this way, and a time stamp is written in its own zone.
            parts += [as_text([heading]), *column.cast(pa.string()).fill_null("").chunks]
        cells = pa.concat_arrays(parts)
        cells.validate(full=True)
    except PwccError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise PwccError("The Parquet file is damaged or cut short. Export it again.") from error
    height = table.num_rows + 1
    rows = np.arange(height)
    stored = np.repeat([_is_number(column.type) for column in table.columns], height)
    widths = np.full(height, table.num_columns)
    return Grid(trim(cells), rows, widths, rows, stored, step=height)


def _read_within_limits(data: bytes, notes: list[str]) -> Any:
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data))
    groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
    check_shape(sum(group.num_rows for group in groups), file.metadata.num_columns)
    check_unpacked(sum(group.total_byte_size for group in groups))
    usable = [field.name for field in file.schema_arrow if _is_usable(field.type)]
    if not usable:
        raise PwccError("No column holds dates, numbers or text. Export a plain table.")
    if others := [name for name in file.schema_arrow.names if name not in usable]:
        notes.append(f"Left out columns that are not dates, numbers or text: {listed(others)}.")

    # One long string repeated a million times is tiny on disk, so measure before expanding it.
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=range(file.metadata.num_columns))
    table = file.read(usable, use_threads=False)
    table.validate(full=True)
    check_unpacked(sum(_expanded_size(chunk) for column in table for chunk in column.chunks))
    return table


def _expanded_size(chunk: Any) -> int:
    if types.is_dictionary(chunk.type):
        lengths = pc.binary_length(chunk.dictionary.cast(pa.string()))
        return int(pc.sum(lengths.take(chunk.indices), min_count=0).as_py())
    return int(chunk.nbytes)


def _is_number(kind: Any) -> bool:
    return bool(types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind))


def _is_usable(kind: Any) -> bool:
    others = (types.is_temporal, types.is_dictionary, types.is_null)
    is_text = kind in (pa.string(), pa.large_string(), pa.string_view())
    return is_text or _is_number(kind) or any(test(kind) for test in others)
