"""What bnrel raises, and what it warns of."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A model, a file or a question is wrong. The message names the entry and the cause."""


class SolverError(RuntimeError):
    """A solver found no answer that can be trusted."""


class BnrelWarning(UserWarning):
    """The answer stands, but with a reservation that the message states."""


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put the file or entry at fault in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    choices = list(known)
    by_case = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(str(name).lower(), by_case, n=1):
        return InputError(f"unknown {kind} '{name}'; did you mean '{by_case[nearest[0]]}'?")
    listed = ", ".join(choices[:16]) + (", ..." if len(choices) > 16 else "")
    return InputError(f"unknown {kind} '{name}'" + (f"; choose from {listed}" if choices else ""))
