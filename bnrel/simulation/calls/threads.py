"""Using all the cores. NumPy lets go of the interpreter in its loops, so threads serve."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

MOST_THREADS = 4  # beyond this they wait for the interpreter

_this_thread = threading.local()


def thread_count() -> int:
    """OMP_NUM_THREADS limits ours, as it does NumPy's own."""
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(asked) if asked.isdecimal() else os.cpu_count() or 1, MOST_THREADS)


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """As ``map``. Only a few items are taken ahead, since each may be large."""
    if threads <= 1:
        yield from map(work, items)
        return
    is_over = threading.Event()
    pool = ThreadPoolExecutor(threads, initializer=setattr, initargs=(_this_thread, "is_over", is_over))
    blas = _libraries().limit(limits=1, user_api="blas")  # whose own threads would take the cores from ours
    try:
        running: deque[Future[Result]] = deque()
        for item in items:
            running.append(pool.submit(work, item))
            if len(running) > threads:
                yield running.popleft().result()
        yield from (future.result() for future in running)
    finally:
        blas.restore_original_limits()
        is_over.set()
        pool.shutdown(wait=False, cancel_futures=True)


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def stop_if_unwanted() -> None:
    """Ctrl-C reaches only the main thread. Long work calls this now and then, so that the others end as well."""
    if hasattr(_this_thread, "is_over") and _this_thread.is_over.is_set():
        raise CancelledError
