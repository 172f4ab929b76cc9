"""Turn bytes into text."""

import codecs
import re

from ....errors import PwccError
from ..cells.vocabulary import Role, date_rank, role_of
from .source import SAVE_AS

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1254", "gb18030", "cp932", "cp949", "cp950"]
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_SAMPLE_BYTES = 100_000


def decode(data: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """The text and the encoding that gave it."""
    used = encoding or _unicode_form(data)
    if used is None:
        _refuse_binary(data[:_SAMPLE_BYTES].decode("latin-1"))
        used = _code_page(data)
        notes.append(f"The text is not UTF-8 and was read as {used}. Check accented names.")
    try:
        text = data.decode(used)
    except UnicodeDecodeError as error:
        if codecs.lookup(used).name != "utf-8" or not _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise PwccError(
                f"Line {line} is not {used} text. Choose the encoding, or save the file as UTF-8.",
                field="encoding",
            ) from error
        notes.append("Some bytes are not UTF-8 and were read as cp1252. Check accented names.")
        text = data.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    _refuse_binary(text[:_SAMPLE_BYTES])
    return text, used


def _unicode_form(data: bytes) -> str | None:
    """The encoding, if it is Unicode. UTF-16 with no mark shows by a zero in every other byte."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _is_mostly_utf8(data) else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether it is UTF-8 but for a few bytes. Code pages form valid sequences only by luck."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return sound >= 3 * broken or data.startswith(codecs.BOM_UTF8)


def _code_page(data: bytes) -> str:
    """Tables hold too little prose for statistics, so a known heading is the best evidence."""
    lines = [line for line in data[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:50])
    known = {}
    for page in _CODE_PAGES:
        try:
            cells = re.split(r"[,;\t|\n]", sample.decode(page))
        except UnicodeDecodeError:
            continue
        words = [cell for cell in cells[:500] if not cell.isascii()]
        known[page] = sum(role_of(w) is not Role.UNKNOWN or date_rank(w) > 0 for w in words)
    if any(known.values()):
        return max(known, key=known.__getitem__)
    # Western accents come singly; other scripts come in runs.
    if "cp1252" in known and not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _refuse_binary(text: str) -> None:
    if len(re.findall(r"[\x01-\x08\x0e-\x19]|\x00{4}", text.rstrip("\0"))) > len(text) / 50:
        raise PwccError(f"This is not a text table, nor another format that is read. {SAVE_AS}")
