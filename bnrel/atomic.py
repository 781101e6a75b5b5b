"""Writing a file so that it is either whole or as it was."""

import os
import secrets
import shutil
from pathlib import Path

from bnrel.errors import InputError

RANDOM_BYTES = 6  # in a draft's name, so that two writers never meet


def check_writable(path: Path) -> None:
    """Refuse now what would fail after a long compile."""
    if path.is_dir() or (path.exists() and not path.is_file()):
        raise InputError(f"{path}: cannot be written: it is not a regular file")
    if not path.resolve().parent.is_dir():
        raise InputError(f"{path}: cannot be written: the folder {path.parent} does not exist")


def check_outputs(paths: list[Path], *sources: Path) -> None:
    """Refuse outputs that would overwrite their sources or one another."""
    for i, path in enumerate(paths):
        check_writable(path)
        if path.resolve() in [other.resolve() for other in (*sources, *paths[:i])]:
            raise InputError(f"{path}: writing it would overwrite the input or another output")


def write_atomically(path: Path, content: bytes) -> None:
    check_writable(path)
    target = path.resolve()  # through a link, not over it
    draft = target.with_name(f".bnrel-{secrets.token_hex(RANDOM_BYTES)}")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
