"""Evidence with its time: ``eddy = nothing in year 8``, ``line_2 replaced on 2021-06-30``."""

import re
from datetime import date
from typing import NamedTuple

from bnrel.errors import InputError, excerpt, within
from bnrel.model.evidence import Evidence, parse_evidence
from bnrel.model.life import read_date

WHEN = re.compile(r"(?is)(.*?)\s+(?:in\s+year\s*(\d+)|on\s+(\d+-\d+-\d+))\s*")
LOOSE_YEAR = re.compile(r"(?i)\s(in|by|at|after|on|until|before)\s+(years?\b|\d)")
SAY_WHEN = "end it with its year or its date, as in 'in year 10' or 'on 2021-06-30'"


class Timed(NamedTuple):
    """Evidence, with its year or its date, or neither."""

    evidence: Evidence
    year: int | None
    day: date | None

    def time(self, years: int, installed: date | None) -> float | None:
        """In years from new. Evidence of a year is at that year's end."""
        if self.day is None:
            if self.year is not None and not 1 <= self.year <= years:
                raise InputError(f"the life has the years 1 to {years}")
            return self.year
        if installed is None:
            raise InputError("a date needs the day on which the life began; give the model installed: 2012-06-30")
        time = _years_between(installed, self.day)
        if not 0 <= time <= years:
            raise InputError(f"that is not within the {years} years from {installed}")
        return time


def parse_timed(text: str) -> Timed:
    match = WHEN.fullmatch(text) if isinstance(text, str) else None
    with within(f"evidence '{excerpt(str(text))}'"):
        if not match and isinstance(text, str) and LOOSE_YEAR.search(text):
            raise InputError(SAY_WHEN)
        day = read_date(match[3]) if match and match[3] else None
    evidence = parse_evidence(match[1] if match else text)
    return Timed(evidence, int(match[2]) if match and match[2] else None, day)


def parse_timeless(text: str) -> Evidence:
    """For a model with no life."""
    if isinstance(text, str) and WHEN.fullmatch(text):
        raise InputError(f"evidence '{excerpt(text)}': a year or a date needs a life, such as life: 25 years")
    return parse_evidence(text)


def _years_between(start: date, end: date) -> float:
    """Each anniversary is a whole number."""

    def anniversary(years: int) -> date:
        return date(start.year + years, start.month, 1) + (start - start.replace(day=1))

    whole = end.year - start.year - (end < anniversary(end.year - start.year))
    return whole + (end - anniversary(whole)) / (anniversary(whole + 1) - anniversary(whole))
