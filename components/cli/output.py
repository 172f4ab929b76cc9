"""The tables, progress bars and files that the commands give."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from pwcc_core import PwccError
from pwcc_core.arrays import Progress
from pwcc_core.options import check_writable
from pwcc_core.presentation.text_tables import TextTable

from .terminal import say, show


def show_facts(facts: Iterable[tuple[str, str]]) -> None:
    for label, words in facts:
        show(f"{label}: {words}")


def show_table(table: TextTable) -> None:
    widths = [max(map(len, column)) for column in zip(table.headers, *table.rows, strict=True)]
    for row in (table.headers, *table.rows):
        show("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    with tqdm(desc=label, delay=1, leave=False, disable=None) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report


def check_outputs(inputs: Iterable[Path | None], *outputs: Path | None) -> None:
    """Before the work, so that none of it is lost and no input is overwritten."""
    taken = {path.resolve() for path in filter(None, inputs)}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise PwccError(f"{path} is already an input or an output. Choose another name.")
        check_writable(path)
        taken.add(path.resolve())


def write_file(path: Path, content: str | bytes) -> None:
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    say(f"Wrote {path}")


def write_table(path: Path, workbook: Callable[[Progress], bytes], csv: Callable[[], str]) -> None:
    """The workbook if the name ends in .xlsx, and otherwise the CSV."""
    with progress_bar("Writing") as progress:
        content = workbook(progress) if path.suffix.lower() == ".xlsx" else csv()
    write_file(path, content)
