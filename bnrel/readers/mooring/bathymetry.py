"""MoorDyn's grids of depths, in the layouts of both its C++ and its Fortran version. Only a plane can be used."""

from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, within
from bnrel.physics.mooring.parts import Seabed
from bnrel.readers.mooring.sections import Row, number, rows_of, whole

ON_THE_SEABED = 0.005  # of the depth
SOUNDINGS = 200  # below each line


class Grid(NamedTuple):
    """``depths`` are (x, y). Past the grid, the depth is that of its nearest edge."""

    x: Array
    y: Array
    depths: Array

    def depth_at(self, x: float, y: float) -> float:
        return float(np.interp(y, self.y, [np.interp(x, self.x, column) for column in self.depths.T]))

    def plane_below(self, origin: Array, anchors: Array) -> Seabed:
        """That which lies below the lines, from the vessel's ``origin`` to the ``anchors``, (anchors, 2)."""
        places = (np.linspace(0, 1, SOUNDINGS)[:, None, None] * (anchors - origin)).reshape(-1, 2)
        seabed, miss = plane_through(places, np.array([self.depth_at(*origin + place) for place in places]))
        if miss > ON_THE_SEABED * seabed.depth:
            raise InputError(
                f"only a plane seabed is supported, and below the lines this is up to {miss:.3g} m from one"
            )
        return seabed


def plane_through(places: Array, depths: Array) -> tuple[Seabed, float]:
    """By least squares, with the greatest miss. Across places that are in one row, it is level."""
    centre, mean = places.mean(0), depths.mean()
    gradient = np.linalg.lstsq(places - centre, mean - depths, rcond=1e-6)[0].round(9) + 0
    miss = np.abs(mean - (places - centre) @ gradient - depths).max()
    return Seabed(float(mean + centre @ gradient), (float(gradient[0]), float(gradient[1]))), float(miss)


def parse_grid(text: str) -> Grid:
    rows = rows_of(text)
    counts = [i for i, row in enumerate(rows) if row.words[0].lower() in ("ngridx", "ngridy")]
    grid = _fortran_grid(rows[counts[0] :]) if counts else _listed_grid(rows)
    if not ((grid.depths > 0).all() or (grid.depths < 0).all()):
        raise InputError("every point of the grid needs a depth, and all of one sign")
    if (np.diff(grid.x) <= 0).any() or (np.diff(grid.y) <= 0).any():
        raise InputError("the grid's x and y must rise")
    return grid._replace(depths=np.abs(grid.depths))


def _numbers(row: Row, count: int) -> list[float]:
    with within(f"line {row.line}"):
        if len(row.words) != count:
            raise InputError(f"expected {count} numbers")
        return [number(word) for word in row.words]


def _fortran_grid(rows: list[Row]) -> Grid:
    """The two counts, a row of x, and then for each y a row of that and its depths."""
    if len(rows) < 4 or any(len(row.words) < 2 for row in rows[:2]):
        raise InputError("expected nGridX, nGridY, a row of x, and rows of y and depths")
    across, down = (whole(row.words[1]) for row in rows[:2])
    x, *table = (row for row in rows[2:] if not row.text.lstrip().startswith("---"))
    if len(table) != down or not down:
        raise InputError(f"nGridY is {down}, but there are {len(table)} rows of depths")
    columns = np.array([_numbers(row, across + 1) for row in table]).T
    return Grid(np.array(_numbers(x, across)), columns[0], columns[1:])


def _listed_grid(rows: list[Row]) -> Grid:
    """The two counts, a row of x, a row of y, and then x, y and z of each point."""
    if len(rows) < 4:
        raise InputError("expected the grid's two sizes, a row of x, a row of y, and rows of x, y and z")
    x, y = (_numbers(row, int(count)) for row, count in zip(rows[1:3], _numbers(rows[0], 2), strict=True))
    depths = np.zeros((len(x), len(y)))
    for row in rows[3:]:
        own_x, own_y, z = _numbers(row, 3)
        if own_x not in x or own_y not in y:
            raise InputError(f"line {row.line}: this point is not on the grid")
        depths[x.index(own_x), y.index(own_y)] = z
    return Grid(np.array(x), np.array(y), depths)
