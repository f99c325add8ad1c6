"""The one place where a user's bytes become text."""

import codecs
import re
from pathlib import Path

from solvers import InputError
from solvers._runs.budget import format_bytes

MOST_BYTES = 2**28

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(f"it has {format_bytes(size)}; the limit for a file is {format_bytes(MOST_BYTES)}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None


def _encoding_of(data: bytes) -> tuple[str, bool]:
    """Return the encoding, and whether it is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, False
    sample = data[:4096]
    if sample[1::2].count(0) > len(sample) // 4:
        return "utf-16-le", False
    if sample[::2].count(0) > len(sample) // 4:
        return "utf-16-be", False
    try:
        data.decode()
    except UnicodeDecodeError:
        # Western text has lone accents, on which detectors go wrong; other scripts have runs of high bytes.
        if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
            import charset_normalizer

            match = charset_normalizer.from_bytes(data[: 2**20]).best()
            return match.encoding if match else "latin-1", True
        return "cp1252", True
    return "utf-8", False


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text, with plain line ends, and the encoding if it had to be guessed."""
    guessed = False
    if encoding is None:
        encoding, guessed = _encoding_of(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not valid {encoding} text") from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("it is not a text file")
    text = text.replace("\ufeff", "")
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    return text, encoding if guessed else None
