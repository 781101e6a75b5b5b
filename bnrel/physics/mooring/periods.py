"""A moored hull's natural periods, undamped, with the added mass of each at its own frequency."""

import numpy as np
from scipy import linalg, optimize

from bnrel.arrays import Array
from bnrel.physics.mooring.equilibria import MOTIONS
from bnrel.physics.sea.exposure import Body

ROUNDS = 12
LEAST_FREQUENCY = 1e-4  # rad/s: a slower motion is free


def natural_periods(body: Body, stiffness: Array) -> dict[str, float]:
    """Each mode is named for the motion that has most of its energy. One that nothing restores has an infinite period.

    ``stiffness`` has any junctions before the hull, and they follow it.
    """
    hull = len(stiffness) - len(MOTIONS)
    coupling = stiffness[:hull, hull:]
    condensed = stiffness[hull:, hull:] - coupling.T @ np.linalg.pinv(stiffness[:hull, :hull]) @ coupling
    periods = {}
    for motion, name in enumerate(MOTIONS):
        frequency = 0.0
        for done in range(ROUNDS):
            mass = body.mass + body.hydrodynamics.added_mass_at(np.array([frequency]))[0]
            found = _frequencies(condensed, (mass + mass.T) / 2)[motion]
            frequency = (frequency + found) / 2 if done else found
        periods[name] = float(2 * np.pi / frequency) if frequency > LEAST_FREQUENCY else np.inf
    return periods


def _frequencies(stiffness: Array, mass: Array) -> Array:
    squares, modes = linalg.eig(stiffness, mass)
    energy = np.abs(modes) ** 2 * np.abs(mass.diagonal())[:, None]
    _, mode = optimize.linear_sum_assignment(energy / energy.sum(0), maximize=True)
    return np.sqrt(np.maximum(squares.real[mode], 0.0))
