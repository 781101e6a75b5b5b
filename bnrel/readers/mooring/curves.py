"""A rope's tension-strain curve, as MoorDyn reads it: some lines of heading, and then strain and tension in N."""

import re
from collections.abc import Sequence
from itertools import dropwhile, pairwise, takewhile

from bnrel.errors import InputError, within
from bnrel.physics.mooring.parts import Curve
from bnrel.readers.mooring.sections import NUMBER, Row, number, rows_of

MOST_STRAIN = 1.0  # no rope doubles its length, so more than this is in per cent
OTHER_UNIT = re.compile(r"[(\[] *(%|[kM]N|kips?|lbf?|te?|tonnes?) *[)\]]", re.IGNORECASE)


def parse_curve(text: str) -> Curve:
    rows = rows_of(text)
    heading = " ".join(row.text for row in takewhile(lambda row: not _starts_with_numbers(row), rows))
    if unit := OTHER_UNIT.search(heading):
        raise InputError(f"its heading says {unit[0]}, but MoorDyn reads a plain strain and a tension in N; convert it")
    points = []
    for row in dropwhile(lambda row: not _starts_with_numbers(row), rows):
        if row.text.lstrip().startswith("---"):
            break
        with within(f"line {row.line}"):
            if len(row.words) < 2 or _starts_with_numbers(row, 3):
                raise InputError("expected a strain and a tension")
            points.append((number(row.words[0]), number(row.words[1])))
    return curve_through(points)


def _starts_with_numbers(row: Row, count: int = 2) -> bool:
    return len(row.words) >= count and all(map(NUMBER.fullmatch, row.words[:count]))


def curve_through(points: Sequence[tuple[float, float]]) -> Curve:
    """From the origin through these strains and tensions. A line takes no compression, so none is kept."""
    if not all(a < b for (a, _), (b, _) in pairwise(points)):
        raise InputError("the strains must rise from each row to the next")
    curve = ((0.0, 0.0), *((tension, strain) for strain, tension in points if strain > 0))
    if len(curve) < 2:
        raise InputError("expected rows of a strain and a tension, such as 0.01 and 2e6")
    if any(tension > 0 for strain, tension in points if strain <= 0):
        raise InputError("there can be no tension without strain")
    if not all(a < b for (a, _), (b, _) in pairwise(curve)):
        raise InputError("the tension must rise with the strain")
    if curve[-1][1] > MOST_STRAIN:
        raise InputError(f"a strain of {curve[-1][1]:g} is too large; 1 % is 0.01")
    return curve


def mean_stiffness(curve: Curve) -> float:
    tension, strain = curve[-1]
    return tension / strain
