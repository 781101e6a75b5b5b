"""A hull as the weather meets it, and the mean loads that follow. Headings here are from the hull's own x axis."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from bnrel.arrays import Array
from bnrel.physics.sea.drift import Drift
from bnrel.physics.sea.flow import LEAST_SPEED, Area, Push, Wind, about_origin
from bnrel.physics.sea.headings import ByHeading, turned
from bnrel.physics.sea.hydrodynamics import Hydrodynamics
from bnrel.physics.sea.spectra import Sea


class Conditions(NamedTuple):
    """Sea states, (cases,) each. A heading is that towards which the waves, the wind or the current go."""

    hs: Array
    tp: Array
    gamma: Array
    heading: Array
    duration: Array
    wind_speed: Array
    wind_heading: Array
    current_speed: Array
    current_heading: Array

    @property
    def sea(self) -> Sea:
        return Sea(self.hs, self.tp, self.gamma)

    def seen_from(self, yaw: Array) -> "Conditions":
        headings = {name: getattr(self, name) - yaw for name in ("heading", "wind_heading", "current_heading")}
        return self._replace(**headings)

    @property
    def current(self) -> Array:
        """Its velocity, (cases, 6)."""
        velocity = np.zeros((len(self.hs), 6))
        velocity[:, 0], velocity[:, 1] = np.cos(self.current_heading), np.sin(self.current_heading)
        return velocity * self.current_speed[:, None]


class Body(NamedTuple):
    """A hull that the waves move. Its ``mass`` and its quadratic ``drag`` are (6, 6), about the origin.

    ``surging`` is to the square of its speed along the waves what ``drift`` is to the force.
    """

    hydrodynamics: Hydrodynamics
    mass: Array
    drag: Array
    drift: Drift | None
    surging: Drift

    @classmethod
    def of(cls, hydrodynamics: Hydrodynamics, mass: Array, drag: Array, gammas: Array) -> Self:
        """For seas whose gamma is within these. At the waves' frequencies, only inertia holds a hull back in plan."""
        waves, drift = hydrodynamics.excitation, hydrodynamics.drift
        inertia = hydrodynamics.impedance(waves.frequencies, mass).diagonal(axis1=1, axis2=2)[:, :2]
        speeds = waves.frequencies[:, None] * turned(waves.values, waves.headings)[..., :2] / inertia
        squares = np.zeros(waves.values.shape)
        squares[..., 0] = (np.abs(speeds) ** 2).sum(-1) / 2
        surging = Drift.of(replace(waves, values=squares), gammas)
        return cls(hydrodynamics, mass, drag, Drift.of(drift, gammas) if drift else None, surging)


@dataclass(frozen=True)
class Exposure:
    """``waves`` are the excitation of a ``body``, or with none the motions themselves.

    A current acts on its ``areas``, or with none of them by the body's drag.
    """

    waves: ByHeading
    density: float
    body: Body | None = None
    wind: Wind | None = None
    areas: tuple[Area, ...] = ()

    def of_wind(self, conditions: Conditions) -> list[Push]:
        return self.wind.pushes(conditions.wind_speed, conditions.wind_heading) if self.wind else []

    def of_current(self, conditions: Conditions) -> list[Push]:
        """In still water."""
        return [area.push(self.density, conditions.current_speed, conditions.current_heading) for area in self.areas]

    def at_origin(self, conditions: Conditions) -> dict[str, Array]:
        """The mean loads that have no height of their own, (cases, 6) each."""
        loads = {}
        if self.body and self.body.drift:
            loads["drift"] = self.body.drift.mean_force(conditions.sea, conditions.heading)
        if self.body and conditions.current_speed.any():
            still, gain, _ = self._rectified(self.body, conditions)
            loads["current"] = still * (gain[:, None] - bool(self.areas))
        return loads

    def slow_drift(self, conditions: Conditions) -> Array | None:
        """As ``Drift.slow_force``. The current's part is a quarter turn out of phase, so that the two spectra add."""
        if not self.body:
            return None
        forces = self.body.drift.slow_force(conditions.sea, conditions.heading) if self.body.drift else None
        if not conditions.current_speed.any():
            return forces
        still, _, slope = self._rectified(self.body, conditions)
        groups = self.body.surging.slow_size(conditions.sea, conditions.heading)
        return np.asarray(
            1j * groups[..., None] * (slope[:, None] * still)[:, None] + (0 if forces is None else forces)
        )

    def _rectified(self, body: Body, conditions: Conditions) -> tuple[Array, Array, Array]:
        """The current's load in still water; the factor on it for a hull that surges; and that per squared speed.

        Drag grows as the square, so surging with the current gains less than surging against it loses (Borgman 1967).
        """
        speed = np.maximum(np.abs(conditions.current_speed), LEAST_SPEED)
        at_heights = [about_origin(push.load, push.height) for push in self.of_current(conditions)]
        still = np.sum(at_heights, 0) if at_heights else speed[:, None] * conditions.current @ body.drag.T
        aligned = np.cos(conditions.current_heading - conditions.heading) ** 2
        weight = 2 / np.pi * (1 + 3 * aligned) / speed**2
        gain = np.sqrt(1 + weight * body.surging.mean_size(conditions.sea, conditions.heading))
        return still, gain, weight / (2 * gain)

    def mean_forces(self, conditions: Conditions) -> dict[str, Array]:
        """The size of each horizontal one."""
        forces = {name: load[:, :2] for name, load in self.at_origin(conditions).items()}
        of_wind, areas = self.of_wind(conditions), len(self.wind.areas) if self.wind else 0
        kinds = {"wind": of_wind[:areas], "rotor": of_wind[areas:], "current": self.of_current(conditions)}
        for name, pushes in kinds.items():
            if pushes:
                forces[name] = forces.get(name, 0) + np.sum([push.load[:, :2] for push in pushes], 0)
        return {name: np.hypot(*force.T) for name, force in forces.items()}

    def miss(self, headings: Array) -> Array:
        """How far each is from one that the hull's data cover."""
        tables = [self.waves, *([self.body.drift.transfer] if self.body and self.body.drift else [])]
        return np.asarray(np.max([table.between(headings).miss for table in tables], 0))
