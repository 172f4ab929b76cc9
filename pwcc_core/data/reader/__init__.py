"""Read series from text tables, workbooks and data files, as people export them.

A file moves one way: bytes (source), cells (delimited, workbook, parquet), a header and dated
rows (periods, layout, header, rows), numeric columns (columns), the chosen series (meanings,
selection), their values and kinds (values, kinds), a Table.
"""

from .describe import describe_table
from .options import AmbiguousFileError
from .read import read_table
from .table import Table

__all__ = ["AmbiguousFileError", "Table", "describe_table", "read_table"]
