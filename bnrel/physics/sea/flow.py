"""The loads of wind and current: on areas, and on a turbine's rotor.

Each load is linear in a small change of the speed that it meets. That gives the force of the gusts, and the damping of
a hull that moves in the wind. The gusts are those of the Frøya spectrum (Andersen and Løvseth 2006), the same over the
whole structure.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.sea.headings import TURN

AIR_DENSITY = 1.225
STANDARD_HEIGHT, STANDARD_SPEED = 10.0, 10.0  # m and m/s, of the Frøya spectrum
FROYA_LEVEL, FROYA_TIME, FROYA_POWER = 320.0, 172.0, 0.468
LEAST_SPEED = 1e-3  # m/s
LEAST_HEIGHT = 1.0  # m, at which the wind is taken


class Push(NamedTuple):
    """A load at a ``height`` on the centreline: x, y and the moment about z, (cases, 3), along the hull's axes.

    ``slope`` is its growth with the speed.
    """

    height: float
    load: Array
    slope: Array


@dataclass(frozen=True)
class Area:
    """``rows`` of a heading and the coefficients of x, y and yaw (m); or else one ``drag``, along the flow."""

    area: float
    height: float
    drag: float = 0.0
    rows: Array | None = None

    def push(self, density: float, speed: Array, heading: Array) -> Push:
        """The ``heading`` is from the hull's x axis."""
        if self.rows is None:
            coefficients = self.drag * _along(heading)
        else:
            known, *columns = self.rows.T
            coefficients = np.column_stack([np.interp(heading, known, each, period=TURN) for each in columns])
        slope = density * self.area * np.abs(speed)[:, None] * coefficients
        return Push(self.height, slope * speed[:, None] / 2, slope)


@dataclass(frozen=True)
class Rotor:
    """It faces the wind. It runs within its curve of ``thrusts`` against ``speeds`` at the hub, or else is parked."""

    speeds: Array
    thrusts: Array
    parked: Area
    is_running: bool = True

    @property
    def rated_speed(self) -> float:
        """Of the greatest thrust."""
        return float(self.speeds[self.thrusts.argmax()])

    def push(self, speed: Array, heading: Array) -> Push:
        """At the rated speed, the slope is that of the rising side."""
        parked = self.parked.push(AIR_DENSITY, speed, heading)
        runs = (self.is_running & (self.speeds[0] <= speed) & (speed <= self.speeds[-1] + LEAST_SPEED))[:, None]
        stretch = np.searchsorted(self.speeds[1:-1], speed - LEAST_SPEED)
        slope = (np.diff(self.thrusts) / np.diff(self.speeds))[stretch]
        load, slope = (each[:, None] * _along(heading) for each in (np.interp(speed, self.speeds, self.thrusts), slope))
        return Push(parked.height, np.where(runs, load, parked.load), np.where(runs, slope, parked.slope))


@dataclass(frozen=True)
class Wind:
    """Its speed is a mean over an hour at the ``height``, and grows with height to the power ``shear``."""

    height: float
    shear: float
    areas: tuple[Area, ...] = ()
    rotor: Rotor | None = None
    has_gusts: bool = True

    def growth(self, height: float) -> float:
        """The speed at a height, over that which is given."""
        return float((max(height, LEAST_HEIGHT) / self.height) ** self.shear)

    def pushes(self, speed: Array, heading: Array) -> list[Push]:
        found = [area.push(AIR_DENSITY, speed * self.growth(area.height), heading) for area in self.areas]
        if self.rotor:
            found.append(self.rotor.push(speed * self.growth(self.rotor.parked.height), heading))
        return found

    def gust_density(self, frequencies: Array, speed: Array, height: float) -> Array:
        """Per rad/s, (cases, frequencies)."""
        ratio = np.maximum(speed * self.growth(STANDARD_HEIGHT), LEAST_SPEED)[:, None] / STANDARD_SPEED
        up = max(height, LEAST_HEIGHT) / STANDARD_HEIGHT
        reduced = (FROYA_TIME * frequencies / TURN * up ** (2 / 3)) ** FROYA_POWER * ratio ** (-0.75 * FROYA_POWER)
        return np.asarray(FROYA_LEVEL * ratio**2 * up**0.45 / (1 + reduced) ** (5 / (3 * FROYA_POWER)) / TURN)


def about_origin(load: Array, height: float) -> Array:
    """The six components of a push's load or slope."""
    x, y, yaw = load.T
    return np.column_stack([x, y, np.zeros(len(x)), -height * y, height * x, yaw])


def damping(push: Push, heading: Array) -> Array:
    """Of a hull that moves along the flow, (cases, 6, 6). A thrust that falls as the wind rises gives none."""
    along = about_origin(_along(heading), push.height)
    resists = np.maximum((push.slope * _along(heading)).sum(1), 0.0)
    return np.asarray((resists[:, None] * along)[:, :, None] * along[:, None])


def _along(heading: Array) -> Array:
    return np.column_stack([np.cos(heading), np.sin(heading), np.zeros(len(heading))])
