"""The one place where a user's bytes become text."""

import codecs
import hashlib
from os import PathLike
from pathlib import Path
from typing import Any

from bnrel.errors import InputError, shown

MEGABYTE = 10**6
MARKS = (  # UTF-32 first, since its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LOOKALIKES = {  # what word processors put in, and what it stands for
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{ZERO WIDTH NO-BREAK SPACE}": None,
    "\N{ZERO WIDTH SPACE}": None,
}
SNIFFED_BYTES = 400
ZERO_SHARE = 0.25  # of those: with more zeros at the even or at the odd places, it is UTF-16 with no mark


def file_name(entry: Any) -> Path:
    """A model written on Windows must find its files elsewhere too."""
    if not isinstance(entry, str | PathLike) or "\0" in str(entry):
        raise InputError(f"expected the name of a file, got {shown(entry)}")
    return Path(str(entry).replace("\\", "/")).expanduser()


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, refused if it is longer than ``limit`` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(content) > limit:
        raise InputError(f"larger than the limit of {limit / MEGABYTE:g} MB for this kind of file")
    return content


def check_unpacked(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"unpacks to more than the limit of {limit // MEGABYTE} MB")


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_text(path: Path, limit: int) -> str:
    return decoded(read_bytes(path, limit))


def decoded(content: bytes) -> str:
    """Text with plain line ends and spaces, whichever way it was saved."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeError as error:
        raise InputError(f"not readable as text: {error}") from None
    if "\0" in text:
        raise InputError("not a text file")
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    return text.translate(str.maketrans(LOOKALIKES))


def _encoding(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:SNIFFED_BYTES]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > ZERO_SHARE * len(start):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Names and numbers are ASCII in every code page, so a wrong guess can only garble a title or a comment.
        return "cp1252" if set(content).isdisjoint(b"\x81\x8d\x8f\x90\x9d") else "latin-1"
    return "utf-8"
