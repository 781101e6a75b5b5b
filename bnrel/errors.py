"""What bnrel raises, and what it warns of."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

# A message quotes only the start of what is long.
LONGEST_TEXT = 200  # characters of an expression, a line or an argument
LONGEST_ENTRY = 60  # of any Python object
LONGEST_WORD = 40  # of one cell of a file
MOST_CHOICES = 16
TO_THE_USER = 3  # frames from ``warn_of`` up to the call of a public function


class InputError(ValueError):
    """A model, a file or a question is wrong. The message names the entry and the cause."""


class SolverError(RuntimeError):
    """A solver found no answer that can be trusted."""


class RunsNeeded(Exception):
    """The compile goes on once some cases have been run elsewhere. ``files`` has how many in each."""

    def __init__(self, files: Mapping[Path, int]) -> None:
        super().__init__(files)
        self.files = dict(files)

    def __str__(self) -> str:
        wanted = " and ".join(f"{count} in {file}" for file, count in self.files.items())
        return f"runs are needed: {wanted}; fill in their results, or 'crashed', and run this again"


class BnrelWarning(UserWarning):
    """The answer stands, but with a reservation that the message states."""


def warn_of(messages: Iterable[str], frames: int = TO_THE_USER) -> None:
    for message in messages:
        warnings.warn(message, BnrelWarning, stacklevel=frames)


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put the file or entry at fault in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    message, choices = f"unknown {kind} '{name}'", list(known)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return InputError(f"{message}; did you mean '{by_lower_case[nearest[0]]}'?")
    if choices:
        return InputError(f"{message}; choose from {listed(choices, MOST_CHOICES)}")
    return InputError(message)


def listed(items: Sequence[str], most: int) -> str:
    """The first few items, with dots for any more."""
    text = ", ".join(items[:most])
    return f"{text}, ..." if len(items) > most else text


def excerpt(text: str) -> str:
    return text[:LONGEST_TEXT]


def shown(entry: object) -> str:
    return repr(entry)[:LONGEST_ENTRY]
