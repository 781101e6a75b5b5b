"""A survey's findings, from its file."""

from os import PathLike
from pathlib import Path

from bnrel.errors import warn_of, within
from bnrel.model.evidence import Cited
from bnrel.model.timed_evidence import parse_timed
from bnrel.readers.survey import read_survey


def survey(path: str | PathLike[str]) -> tuple[str, ...]:
    """The rows of a CSV or xlsx file as evidence for a life: ``network.given(*bnrel.survey("survey.csv"))``."""
    with within(path):
        found = read_survey(Path(path))
        for line, text in found.evidence.items():
            with within(f"line {line}"):
                parse_timed(text)
    warn_of(f"{path}: {doubt}" for doubt in found.doubts)
    texts, source = tuple(map(Cited, found.evidence.values())), (Path(path).name, found.checksum)
    for text in texts:
        text.checksum = source
    return texts
