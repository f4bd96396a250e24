"""Reading text files in whatever encoding they were saved."""

import codecs
from contextlib import suppress
from pathlib import Path

from charset_normalizer import from_bytes

from rig._errors import RigError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, with every line ending turned into a line feed."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise RigError(f"{path}: {error.strerror}") from error
    text = _decode(data)
    if text is None or "\0" in text:
        raise RigError(f"{path}: not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if b"\0" in data:
        guess = from_bytes(data, cp_isolation=["utf_16_le", "utf_16_be"]).best()
        return str(guess) if guess and "\n" in str(guess) else None
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    with suppress(UnicodeDecodeError):
        # Western text can pass as Shift-JIS, but lacks the bytes that lead kana and symbols.
        japanese = data.decode("cp932")
        if b"\x81" in data or b"\x82" in data or b"\x83" in data:
            return japanese
    return data.decode("cp1252", errors="replace")
