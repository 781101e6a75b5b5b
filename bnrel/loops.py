"""Loops that Numba compiles at their first call after an install. Nothing imports it until then."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_one_at_a_time = threading.Lock()


def loop(function: Function) -> Function:
    """It lets go of the interpreter, so threads can share the work.

    It may call no function of ours, and read no constant from another file: Numba's cache would not see that change.
    """

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with _one_at_a_time:
            compiled = _compiled(function)
        return compiled(*arguments)

    return cast(Function, call)


@cache
def _compiled(function: Callable[..., Any]) -> Any:
    import numba

    with suppress(RuntimeError):  # no folder can be written to
        return numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    return numba.njit(nogil=True, error_model="numpy")(function)
