"""A line's pull against its span, tabulated once so that equilibrium costs only interpolation."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator, PPoly

from bnrel.arrays import Array
from bnrel.errors import SolverError
from bnrel.physics.catenary import Line

POINTS = 4000  # tensions then agree with the catenary itself to a few parts in a million


@dataclass(frozen=True)
class LineCurve:
    """H and V (N) at the fairlead, dH/dspan (N/m) and the stored energy (J), as functions of the span (m)."""

    line: Line
    horizontal: PPoly
    vertical: PPoly
    stiffness: PPoly
    energy: PPoly
    shortest: float  # below this span the line would touch the seabed between its ends

    @classmethod
    def of(cls, line: Line) -> Self:
        taut = 10 * (line.weight + (line.length + line.height) / line.compliance)
        horizontal = np.concatenate(
            [
                np.geomspace(line.slack, 1e-5 * line.weight, POINTS // 20, endpoint=False),
                np.geomspace(1e-5 * line.weight, taut, POINTS, endpoint=False),
                np.geomspace(taut, 1e12 * taut, POINTS // 10),  # sampling tries absurd loads too
            ]
        )
        vertical = line.vertical_at(horizontal)
        span = line.reach(horizontal, vertical)[0]
        shortest = span[~line.clears_seabed(horizontal, vertical)].max(initial=-np.inf)
        # The first spans differ by no more than rounding.
        apart = np.diff(np.maximum.accumulate(span), prepend=0.0) > 1e-11 * line.length
        span = np.append(0.0, span[apart])
        horizontal[0] = 0.0  # up to the first span, the line lies slack
        pull = PchipInterpolator(span, np.append(0.0, horizontal[apart]))
        lift = PchipInterpolator(span, np.append(vertical[0], vertical[apart]))
        return cls(line, pull, lift, pull.derivative(), pull.antiderivative(), shortest)

    def forces_at(self, span: Array) -> tuple[Array, Array]:
        """H and V at the fairlead."""
        if np.any(span <= self.shortest):
            raise SolverError(
                f"a line with a buoyant segment touches the seabed between its ends at spans up to "
                f"{self.shortest:.5g} m; only contact next to the anchor is supported"
            )
        return self.horizontal(span), self.vertical(span)
