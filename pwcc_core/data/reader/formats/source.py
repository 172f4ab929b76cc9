"""Fetch a file's bytes within the size limits, and tell its format from them."""

import contextlib
import gzip
import io
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Literal

from ....errors import LimitError, PwccError
from ....limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from ....phrases import counted, quote

PathOrFile = str | os.PathLike[str] | IO[bytes] | IO[str]
Format = Literal["text", "parquet", "workbook", "xml", "stata", "matlab"]

SAVE_AS = "Save the data as CSV or xlsx."
_EXTENSIONS = re.compile(
    r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|xml|dta|mat|parquet|pq|zip|gz))+$", re.I
)
_SIGNATURES: dict[Format, bytes] = {
    "parquet": rb"PAR1",
    "workbook": rb"\xd0\xcf\x11\xe0",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01",
    "matlab": rb"MATLAB 5\.0 MAT",
}
_OTHER_FORMATS = {
    b"MATLAB 7.3": "a MATLAB file of version 7.3, not 7",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"ARROW1": "a Feather file",
    b"SQLite format": "a database",
}
_ZIP = b"PK\x03\x04"
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def file_name(source: object, name: object) -> str:
    """The name for messages, without its folders."""
    if name is not None and not isinstance(name, str):
        raise PwccError(f"name cannot be {quote(name)}. Use the file's name.", field="name")
    own = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    path = name or (str(own) if isinstance(own, str | os.PathLike) else "")
    return re.split(r"[/\\]", path)[-1].encode(errors="replace").decode() or "data"


def stem(name: str) -> str:
    """Only known extensions go, because tickers such as 7203.T have dots of their own."""
    return _EXTENSIONS.sub("", name).strip() or name


def load(source: PathOrFile) -> bytes | str:
    """The content of a path or file object. An object is left at the position it had."""
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise PwccError(f"A {type(source).__name__} is not a file. Pass a path or open file.")
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                content = _read_and_rewind(file)
        else:
            content = _read_and_rewind(source)
    except UnicodeDecodeError as error:
        raise PwccError(f"It is not {error.encoding} text. Open it in binary mode.") from error
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise PwccError(f"The file cannot be opened ({cause}). Check the path.") from error
    if len(content) > MAX_FILE_BYTES:
        raise LimitError(
            f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. "
            "Remove the columns or dates that you do not need."
        )
    return content


def _read_and_rewind(file: IO[bytes] | IO[str]) -> bytes | str:
    position = None
    with contextlib.suppress(AttributeError, OSError):
        position = file.tell()
    # A raw stream may return less than was asked for before its end.
    parts: list[bytes | str] = []
    size = 0
    while size <= MAX_FILE_BYTES and (part := file.read(MAX_FILE_BYTES + 1 - size)):
        parts.append(part)
        size += len(part)
    if position is not None:
        with contextlib.suppress(AttributeError, OSError):
            file.seek(position)
    text = "".join(part for part in parts if isinstance(part, str))
    return text or b"".join(part for part in parts if not isinstance(part, str))


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise too_large_unpacked()


def too_large_unpacked() -> LimitError:
    return LimitError(
        f"Unpacked, the file is larger than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
        "Remove the sheets, columns, dates or far-off cells that you do not need."
    )


def unpack(data: bytes) -> tuple[Format, bytes]:
    """The format and content, out of any gzip file or zip archive of one file."""
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED_BYTES + 1)
            check_unpacked(len(data))
        elif data.startswith(_ZIP) and not _is_workbook(data):
            data = _only_member(data)
        if data.startswith(_ZIP) and _is_workbook(data):
            return "workbook", data
    except PwccError:
        raise
    except _ARCHIVE_FAULTS as error:
        raise PwccError(
            "The workbook or archive is damaged, cut short or locked. Export it again."
        ) from error
    for signature, what in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise PwccError(f"This is {what}, which cannot be read. {SAVE_AS}")
    found = (form for form, signature in _SIGNATURES.items() if re.match(signature, data[:4000]))
    return next(found, "text"), data


def _is_workbook(data: bytes) -> bool:
    """Whether a zip archive is a workbook. One that is unsafe to unpack is refused."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    # zipfile never yields more than a member declares, so the declared sizes are binding.
    check_unpacked(sum(member.file_size for member in members))
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise PwccError("The archive uses an unusual compression. Unpack it first.")
    return any(member.filename in ("[Content_Types].xml", "mimetype") for member in members)


def _only_member(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) != 1:
            raise PwccError(f"The archive holds {counted(len(names), 'file')}. Unpack it first.")
        with archive.open(names[0]) as member:
            return member.read(MAX_UNPACKED_BYTES)
