"""Wave loads on a fixed truss, after Paliou, Shinozuka and Chen, Eqs. 6 to 21."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bnrel.arrays import Array
from bnrel.physics.constants import GRAVITY

ALPHA, BETA = 0.0081, 0.74  # of the Pierson-Moskowitz spectrum of a fully developed sea, Eq. 6
PEAK = 4 / 5  # the spectrum peaks at (PEAK x BETA)^(1/4) g / wind speed
LARGEST_EXPONENT = 300.0  # in a calm, where the whole spectrum lies above the cut-off
LEAST_WIND = 1e-3  # m/s
AT_THE_SURFACE = 1e-9  # of the depth


@dataclass(frozen=True)
class Waves:
    """A storm of ``duration`` (s) in water of ``depth`` (m). Its spectrum is cut off at ``max_frequency`` (rad/s)."""

    depth: float
    duration: float
    density: float
    inertia_coefficient: float
    drag_coefficient: float
    max_frequency: float

    def peaks(self, wind_speed: Array) -> tuple[Array, Array]:
        """The expected greatest particle velocity and acceleration at the surface, Eqs. 7 to 17.

        The spectral moments of order 2, 4 and 6 are incomplete gamma functions.
        """
        shape = BETA * (GRAVITY / wind_speed) ** 4
        cut = np.minimum(shape / self.max_frequency**4, LARGEST_EXPONENT)
        tail = np.sqrt(np.pi) * special.erfc(np.sqrt(cut))
        second = tail / np.sqrt(shape)
        fourth = special.exp1(cut)
        sixth = 2 * np.sqrt(shape) * (np.exp(-cut) / np.sqrt(cut) - tail)
        velocity, acceleration, jerk = (GRAVITY * np.sqrt(ALPHA * moment / 4) for moment in (second, fourth, sixth))
        return self._peak(velocity, acceleration), self._peak(acceleration, jerk)

    def _peak(self, std: Array, derivative_std: Array) -> Array:
        """Eq. 14: the expected greatest absolute value of a Gaussian process."""
        crossings = 2 * derivative_std / std / (2 * np.pi) * self.duration
        root = np.sqrt(2 * np.log(np.maximum(crossings, np.e)))
        return std * (root + np.euler_gamma / root)

    def member_forces(self, ends: Array, diameter: Array, wind_speed: Array, heading: Array) -> Array:
        """The horizontal part of each member's Morison force, (cases, members, dimensions), Eq. 21.

        ``ends`` is (members, 2, dimensions), with the last coordinate up from the seabed.
        """
        wind_speed = np.maximum(wind_speed, LEAST_WIND)[:, None]
        velocity, acceleration = self.peaks(wind_speed)
        decay = (PEAK * BETA) ** 0.5 * GRAVITY / wind_speed**2  # the wave number at the peak, Eqs. 18 and 19
        axis = ends[:, 1] - ends[:, 0]
        length = np.linalg.norm(axis, axis=1)
        low, high = np.sort(ends[:, :, -1], 1).T - self.depth
        bottom, top = np.clip(low, -self.depth, 0), np.clip(high, -self.depth, 0)
        slopes = high > low
        wet_if_level = (low <= AT_THE_SURFACE * self.depth) & (low >= -self.depth)
        wet = length * np.where(slopes, (top - bottom) / np.where(slopes, high - low, 1.0), wet_if_level)

        levels, level = np.unique(top + 1j * bottom, return_inverse=True)  # many members share theirs

        def along(rate: Array) -> Array:
            """The integral of exp(rate z) over the wet length."""
            mean = np.exp(rate * levels.real) * special.exprel(rate * (levels.imag - levels.real))
            return np.asarray(wet * mean[:, level])

        in_plan = [np.cos(heading), np.sin(heading)] if ends.shape[2] > 2 else [np.cos(heading)]
        tangent = axis / length[:, None]
        cosine = np.column_stack(in_plan) @ tangent[:, :-1].T  # of the angle between the flow and the member
        sine = np.sqrt(np.maximum(1 - cosine**2, 0.0))
        inertia = self.inertia_coefficient * np.pi * diameter**2 / 4 * along(decay) * acceleration
        drag = self.drag_coefficient * diameter / 2 * along(2 * decay) * velocity**2 * sine
        size, forces = self.density * (inertia + drag), np.zeros((len(heading), *axis.shape))
        for i, flow in enumerate(in_plan):
            forces[:, :, i] = size * (flow[:, None] - cosine * tangent[:, i])
        return forces
