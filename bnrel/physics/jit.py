"""How the inner loops are compiled: at their first use after installing, and then never again."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# With no reference counts an array costs nothing to pass. A division by zero gives infinity, as in NumPy.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
INNER: dict[str, Any] = {"no_cpython_wrapper": True}
NOTICE = "Preparing the solver for this machine. That is done once, and takes up to a minute."


def compiled(function: Function) -> Function:
    """For a function that only compiled ones may call."""
    return cast(Function, numba.njit(**INNER, **OPTIONS)(function))


def inlined(function: Function) -> Function:
    """For one that is called so often that passing its arguments would show."""
    return cast(Function, numba.njit(forceinline=True, **INNER, **OPTIONS)(function))


def merged(function: Function) -> Function:
    """For one that calls much of the solver. Compiled by itself, it would have all that optimised once more."""
    return cast(Function, numba.njit(inline="always", **INNER, **OPTIONS)(function))


def arithmetic(function: Function) -> Function:
    """For an inner one that is all sums and products of finite numbers, which may then be rearranged."""
    return cast(Function, numba.njit(fastmath=True, **INNER, **OPTIONS)(function))


def operation(function: Function) -> Function:
    """For a small part of such arithmetic, which must vanish into the loop that calls it."""
    return cast(Function, numba.njit(fastmath=True, forceinline=True, **INNER, **OPTIONS)(function))


def entry(function: Function) -> Function:
    """For one that Python calls. It lets go of the interpreter, so threads can share a batch."""
    # Numba's cache sees only the function's own file. Under this name, a change to any that it calls is seen too.
    function.__qualname__ += f"_{_source_digest(Path(function.__code__.co_filename).parent)}"
    with suppress(RuntimeError):  # no folder can be written to
        return cast(Function, numba.njit(cache=True, nogil=True, **OPTIONS)(function))
    return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))


@cache
def _source_digest(folder: Path) -> str:
    """Of that folder, of this file, and of any statics beside it, which a mooring's dynamics build on."""
    files = {Path(__file__), *folder.glob("*.py"), *folder.parent.glob("statics/*.py")}
    sources = b"".join(file.read_bytes() for file in sorted(files))
    return hashlib.blake2b(sources, digest_size=6).hexdigest()


class _Notice(event.Listener):
    """Tells someone at a terminal why they wait."""

    is_given = False

    def on_start(self, compiling: Any) -> None:
        is_ours = compiling.data["dispatcher"].py_func.__module__.startswith("bnrel.")
        if is_ours and not self.is_given and sys.stderr.isatty():
            self.is_given = True
            print(NOTICE, file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Notice())
