"""A set of files in WAMIT's formats, which HAMS, Nemoh and OrcaWave write too. The scaling is that of its manual."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, within
from bnrel.physics.constants import GRAVITY
from bnrel.physics.sea.headings import ByHeading
from bnrel.physics.sea.hydrodynamics import Hydrodynamics
from bnrel.readers.hull import sense
from bnrel.readers.mooring.sections import NUMBER, number
from bnrel.readers.text import MEGABYTE, read_text

MAX_BYTES = 200 * MEGABYTE
MOST_VALUES = 50_000_000  # of a full table
DRIFTS = (".12d", ".9", ".8")  # the fullest first
ENDINGS = (".1", ".3", ".hst", *DRIFTS)
TURNS = np.array([0, 0, 0, 1, 1, 1])  # each motion's further power of the length scale
MOTIONS = len(TURNS)
ROUNDING = 0.02  # of the greatest modulus, by which it may differ from that of the real and the imaginary part
PERIOD, WAVE_NUMBER = "period", "wave_number"
FREQUENCIES: dict[str, Callable[[Array], Array]] = {  # in rad/s, by what the first column holds
    PERIOD: lambda period: 2 * math.pi / period,
    "frequency": lambda frequency: frequency,
    WAVE_NUMBER: lambda wave_number: np.sqrt(GRAVITY * wave_number),
}


class Conventions(NamedTuple):
    density: float
    length_scale: float = 1.0
    first_column: str = PERIOD

    def frequencies(self, column: Array) -> Array:
        """A wave number is times the length scale."""
        return FREQUENCIES[self.first_column](
            column / self.length_scale if self.first_column == WAVE_NUMBER else column
        )


class Rows(NamedTuple):
    """A file's ``numbers``, with NaN for those that a row leaves out, and the ``lines`` that they stand on."""

    numbers: Array
    lines: Array

    def where(self, is_kept: Array) -> "Rows":
        return Rows(self.numbers[is_kept], self.lines[is_kept])

    def refuse(self, is_wrong: Array, message: str) -> None:
        if is_wrong.any():
            raise InputError(f"line {self.lines[is_wrong][0]}: {message}")

    def motion(self, column: int) -> Array:
        index = self.numbers[:, column]
        self.refuse(index > MOTIONS, "only one rigid body is supported, with the modes 1 to 6")
        self.refuse((index < 1) | (index % 1 != 0), "expected a mode from 1 to 6")
        return index.astype(int) - 1

    def complex_values(self) -> Array:
        """From the last four columns."""
        modulus, _, real, imaginary = self.numbers[:, -4:].T
        is_off = np.abs(np.abs(modulus) - np.hypot(real, imaginary)) > ROUNDING * np.abs(modulus).max()
        self.refuse(is_off, "its last four columns are not a modulus, a phase, a real and an imaginary part")
        return np.asarray(real + 1j * imaginary)

    def table(self, shape: tuple[int, ...], places: tuple[Array, ...], values: Array) -> Array:
        """What the file leaves out is zero."""
        if math.prod(shape) > MOST_VALUES:
            raise InputError(f"its periods and headings make more than the limit of {MOST_VALUES:,} values")
        table = np.zeros(shape, values.dtype)
        table[places] = values
        self.refuse(table[places] != values, "a later line gives this another value")
        return table


def read_wamit(find: Callable[[str], Path | None], conventions: Conventions) -> Hydrodynamics:
    """``find`` gives the file with an ending, if there is one. Of the drift files, that with most headings is used."""

    def rows_of(ending: str, *widths: int) -> Rows:
        if not (path := find(ending)):
            raise InputError("there is no such file")
        return _rows(read_text(path, MAX_BYTES), widths)

    with within(".1"):
        radiation = rows_of(".1", 4, 5)
        coefficients = _radiation(radiation, conventions)
    with within(".3"):
        excitation = rows_of(".3", 7)
        hull = Hydrodynamics(*coefficients, _excitation(excitation, conventions))
    if sense.mismatch(hull, conventions.density) > sense.MATCHED:
        _refuse_other_first_column(radiation, excitation, conventions)
    restoring, drifts = None, []
    if find(".hst"):
        with within(".hst"):
            restoring = _restoring(rows_of(".hst", 3), conventions)
    for ending in filter(find, DRIFTS):
        with within(ending):
            is_whole = ending == DRIFTS[0]
            drifts.append((_qtf if is_whole else _mean_drift)(rows_of(ending, 8 + is_whole), conventions))
    drift = max(drifts, key=lambda each: len(each.headings), default=None)
    return Hydrodynamics(*coefficients, hull.excitation, drift, restoring)


def _rows(text: str, widths: tuple[int, ...]) -> Rows:
    numbered = list(_numbers(text, widths))
    if not numbered:
        raise InputError(f"expected rows of {widths[-1]} numbers")
    lines, rows = zip(*numbered, strict=True)
    return Rows(np.array(rows), np.array(lines))


def _numbers(text: str, widths: tuple[int, ...]) -> Iterator[tuple[int, list[float]]]:
    """Below any titles."""
    has_begun = False
    for line, content in enumerate(text.split("\n"), 1):
        words = content.split()
        has_begun = has_begun or (len(words) > 1 and all(map(NUMBER.match, words[:2])))
        if has_begun and words and not words[0].startswith(("#", "!")):
            with within(f"line {line}"):
                if len(words) not in widths:
                    raise InputError(f"expected {widths[-1]} numbers, and found {len(words)}")
                yield line, [*map(number, words), *[math.nan] * (widths[-1] - len(words))]


def _distinct(values: Array) -> tuple[Array, Array]:
    return np.unique(values, return_inverse=True)


def _radiation(rows: Rows, conventions: Conventions) -> tuple[Array, Array, Array]:
    """The frequencies, the added mass and the damping. The row for infinite frequency is of no use here."""
    first = rows.numbers[:, 0]
    is_still = first < 0 if conventions.first_column == PERIOD else first == 0
    rows.refuse((first > 0) & np.isnan(rows.numbers[:, -1]), "expected 5 numbers, and found 4")
    rows = rows.where(is_still | (first > 0))
    first, _, _, added_mass, damping = np.nan_to_num(rows.numbers).T
    frequencies, row = _distinct(np.where(first > 0, conventions.frequencies(np.abs(first) + (first == 0)), 0.0))
    shape, places = (len(frequencies), MOTIONS, MOTIONS), (row, rows.motion(1), rows.motion(2))
    scale = conventions.density * conventions.length_scale ** (3 + TURNS[:, None] + TURNS)
    damping = rows.table(shape, places, damping * frequencies[row])
    return frequencies, scale * rows.table(shape, places, added_mass), scale * damping


def _by_heading(rows: Rows, conventions: Conventions, periods: int, power: int) -> ByHeading:
    """Of rows that start with so many ``periods`` and a heading, and end with a mode and its value."""
    rows.refuse(rows.numbers[:, :periods].min(1) <= 0, "expected a positive period")
    frequencies, row = _distinct(conventions.frequencies(rows.numbers[:, :periods]))
    headings, heading = _distinct(rows.numbers[:, periods])
    shape, places = (len(headings), *[len(frequencies)] * periods), (heading, *row.reshape(-1, periods).T)
    values = rows.table((*shape, MOTIONS), (*places, rows.motion(-5)), rows.complex_values())
    is_given = np.zeros(shape, bool)
    is_given[places] = True
    if periods == 2:  # one triangle is the conjugate of the other
        values = np.where(is_given[..., None], values, values.swapaxes(1, 2).conj())
        is_given |= is_given.swapaxes(1, 2)
    if not is_given.all():
        heading, *at = np.argwhere(~is_given)[0]
        missing = " and ".join(f"{2 * math.pi / frequencies[i]:.4g} s" for i in at)
        raise InputError(f"has nothing for {missing} at {headings[heading]:g} deg; is it cut short?")
    scale = conventions.density * GRAVITY * conventions.length_scale ** (power + TURNS)
    return ByHeading.of(np.radians(headings), frequencies, scale * values)


def _excitation(rows: Rows, conventions: Conventions) -> ByHeading:
    return _by_heading(_some(rows, rows.numbers[:, 0] > 0), conventions, periods=1, power=2)


def _mean_drift(rows: Rows, conventions: Conventions) -> ByHeading:
    """A negative mode is a moment about axes that do not move."""
    period, heading, other, mode = rows.numbers[:, :4].T
    found = _by_heading(_some(rows, (period > 0) & (heading == other) & (mode > 0)), conventions, periods=1, power=1)
    return ByHeading(found.headings, found.frequencies, found.values.real)


def _qtf(rows: Rows, conventions: Conventions) -> ByHeading:
    rows = _some(rows, rows.numbers[:, 2] == rows.numbers[:, 3])
    if (rows.numbers[:, 0] == rows.numbers[:, 1]).all():  # only its diagonal
        return _mean_drift(Rows(rows.numbers[:, 1:], rows.lines), conventions)
    return _by_heading(rows, conventions, periods=2, power=1)


def _some(rows: Rows, is_kept: Array) -> Rows:
    if not is_kept.any():
        raise InputError("has no row for waves of one heading and a positive period")
    return rows.where(is_kept)


def _restoring(rows: Rows, conventions: Conventions) -> Array:
    table = rows.table((MOTIONS, MOTIONS), (rows.motion(0), rows.motion(1)), rows.numbers[:, 2])
    scale = conventions.density * GRAVITY * conventions.length_scale ** (2 + TURNS[:, None] + TURNS)
    restoring = (scale * table)[2:5, 2:5]
    return np.asarray(np.where(restoring != 0, restoring, restoring.T))


def _refuse_other_first_column(radiation: Rows, excitation: Rows, conventions: Conventions) -> None:
    def mismatch(name: str) -> float:
        other = conventions._replace(first_column=name)
        hull = Hydrodynamics(*_radiation(radiation, other), _excitation(excitation, other))
        return sense.mismatch(hull, conventions.density)

    if mismatch(best := min(FREQUENCIES, key=mismatch)) <= sense.MATCHED:
        raise InputError(
            f"the damping matches the excitation only if the first column is a {best.replace('_', ' ')}; "
            f"if it is, write wamit: {{files: ..., first_column: {best}}}, and if not, check length_scale"
        )
