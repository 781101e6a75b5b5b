"""The design points that the compile found, in the user's units."""

from collections.abc import Iterable, Mapping

from bnrel.figures import LEAST_SHARE, share
from bnrel.inference.posterior import Posterior
from bnrel.markup import html_table
from bnrel.model.quantities.units import ANGLE, ONE, Unit
from bnrel.probability.design_point import DesignPoint

SHOWN_POINTS, SHOWN_VARIABLES = 8, 6  # in a notebook's table
SIDES = {1: "high", 0: "", -1: "low"}


class DesignPoints(list[DesignPoint]):
    """A list that a notebook shows as a table."""

    def __init__(self, points: Iterable[DesignPoint], units: Mapping[str, Unit]) -> None:
        super().__init__(points)
        self._units = units

    def _repr_html_(self) -> str:
        return design_point_table(self, self._units)


def design_points(posterior: Posterior) -> DesignPoints:
    return DesignPoints(posterior.compiled.design_points, posterior.compiled.units)


def leading_variables(point: DesignPoint, units: Mapping[str, Unit], count: int) -> list[tuple[str, str, str, str]]:
    """The name, the value, the side of its median and the importance of those that matter most, as text.

    Any heading comes first, since it may be all that tells two points apart.
    """
    angles = [name for name in point.values if units.get(name, ONE).dimension == ANGLE.dimension]
    notable = [name for name, own in point.importance.items() if own >= LEAST_SHARE and name not in angles]
    rows = []
    for name in [*angles[:count], *sorted(notable, key=lambda name: -point.importance[name])[:count]]:
        value, importance = units.get(name, ONE).show(point.values[name]), point.importance.get(name)
        rows.append((name, value, SIDES[point.directions.get(name, 0)], share(importance) if importance else ""))
    return rows


def design_point_table(points: Iterable[DesignPoint], units: Mapping[str, Unit]) -> str:
    rows = []
    for point in list(points)[:SHOWN_POINTS]:
        variables = []
        for name, value, *more in leading_variables(point, units, SHOWN_VARIABLES):
            variables.append(f"{name} = {value}" + f" ({', '.join(filter(None, more))})" * any(more))
        rows.append((point.region, f"{point.distance:.2f}", "; ".join(variables)))
    return html_table(rows, ("region", "distance", "values (side of the median, importance)"))
