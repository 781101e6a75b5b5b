"""The one place where a user's bytes become text."""

import codecs
from os import PathLike
from pathlib import Path
from typing import Any

from bnrel.errors import InputError

MEGABYTE = 10**6
MARKS = (  # UTF-32 first, since its mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def file_name(entry: Any) -> Path:
    """A model written on Windows must find its files elsewhere too."""
    if not isinstance(entry, str | PathLike) or "\0" in str(entry):
        raise InputError(f"expected the name of a file, got {repr(entry)[:60]}")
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
    return text.translate({0xA0: " ", 0x202F: " ", 0x2212: "-", 0xFEFF: None, 0x200B: None})


def _encoding(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > min(len(content), 400) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # Names and numbers are ASCII in every code page, so a wrong guess can only garble a title or a comment.
        return "cp1252" if set(content).isdisjoint(b"\x81\x8d\x8f\x90\x9d") else "latin-1"
    return "utf-8"
