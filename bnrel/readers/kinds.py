"""Telling what a file is meant to be, by its ending or its first bytes."""

import re
from pathlib import Path


def _start(path: Path) -> bytes:
    try:
        if not path.is_file():  # a pipe can be read only once
            return b""
        with path.open("rb") as file:
            return file.read(65536)
    except OSError:
        return b""


def is_xdsl(path: Path) -> bool:
    return path.suffix.lower() == ".xdsl" or bool(
        re.match(rb"\W{0,4}\s*<(\?xml|smile)", _start(path).replace(b"\0", b""))
    )


def is_network(path: Path) -> bool:
    return is_xdsl(path) or path.suffix.lower() == ".bnrel" or _start(path).startswith(b"PK\x03\x04")


def is_moordyn(path: Path) -> bool:
    start = _start(path).replace(b"\0", b"")  # whichever encoding
    return bool(re.search(rb"(?im)(^|\r)\W{0,4}-{3,}[- \t]*LINE (TYPE|DICTIONARY)", start))
