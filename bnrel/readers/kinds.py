"""Telling what a file is meant to be, by its ending or its first bytes."""

from pathlib import Path


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(4096)
    except OSError:
        return b""


def is_network(path: Path) -> bool:
    return path.suffix.lower() == ".bnrel" or _start(path).startswith(b"PK\x03\x04")
