"""Where the files that a model names are found: beside the model, or inside a saved network."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from bnrel.errors import InputError

MAX_COPY_BYTES = 200_000_000  # no reader takes more


class DataFiles(Protocol):
    def path(self, name: Path) -> Path:
        """Where to read the file that the model calls by this name."""

    def has(self, name: Path) -> bool:
        """Whether there is such a file, for one that may be left out."""

    def place(self, name: Path) -> Path:
        """Where the folder is that the model calls by this name, for files that bnrel writes."""


@dataclass(frozen=True)
class Folder:
    """Files on disk. ``copies`` has each that was asked for, as it was then, or None if it cannot be copied."""

    folder: Path = Path()
    copies: dict[str, bytes | None] = field(default_factory=dict)

    def path(self, name: Path) -> Path:
        path = self.folder / name
        try:
            is_copyable = path.is_file() and path.stat().st_size <= MAX_COPY_BYTES  # a pipe can be read only once
            self.copies[name.as_posix()] = path.read_bytes() if is_copyable else None
        except OSError:  # its reader says why
            self.copies[name.as_posix()] = None
        return path

    def has(self, name: Path) -> bool:
        return os.path.exists(self.folder / name)  # noqa: PTH110, since Path's raises for a name that is too long

    def place(self, name: Path) -> Path:
        return self.folder / name


@dataclass(frozen=True)
class Copies:
    """Files that came in a saved network. Each is unpacked into ``scratch``, and nothing else on disk is read."""

    copies: Mapping[str, bytes]
    scratch: Path

    def path(self, name: Path) -> Path:
        names = list(self.copies)
        if name.as_posix() not in names:
            raise InputError(f"{name} was not saved with the network")
        path = self.scratch / f"{names.index(name.as_posix())}{name.suffix}"
        path.write_bytes(self.copies[name.as_posix()])
        return path

    def has(self, name: Path) -> bool:
        return name.as_posix() in self.copies

    def place(self, name: Path) -> Path:
        raise InputError("a saved network may not name a folder")
