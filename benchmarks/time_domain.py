"""Plain simulations in the time domain, with MoorDyn for the lines. They use none of bnrel's dynamics.

Each line is a MoorDyn system of its own, so that a break is one that is stepped no more.
"""

import math
import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import moordyn
import numpy as np
from scipy.special import comb

RHO, G, AIR = 1025.0, 9.81, 1.225
STEP, RAMP = 0.1, 300.0  # s; the ramp is left out of the statistics, and as long again after it
HIGHEST = 2.0  # rad/s, of the waves
MEMORY = 60.0  # s, of the radiation
COURANT = 0.3  # of the time that sound takes through an element


class Part(NamedTuple):
    """A segment, with MoorDyn's columns."""

    length: float
    diameter: float
    mass: float
    stiffness: float
    drag: float
    added_mass: float
    axial_drag: float
    axial_added_mass: float
    elements: int


class Leg(NamedTuple):
    """Its ``parts`` are from the fairlead down."""

    parts: tuple
    fairlead: tuple
    anchor: tuple


def moordyn_text(legs):
    types, points, lines = [], [], []
    for leg in legs:
        shares = np.cumsum([0, *(part.length for part in leg.parts)])
        places = np.array(leg.fairlead) + np.outer(shares / shares[-1], np.subtract(leg.anchor, leg.fairlead))
        for i, part in enumerate(leg.parts):
            types.append(f"t{len(types)} {' '.join(map(str, part[1:4]))} -1 0 {' '.join(map(str, part[4:8]))}")
            top = len(points) + i + 1
            lines.append(f"{len(lines) + 1} t{len(types) - 1} {top + 1} {top} {part.length} {part.elements} -")
        for kind, (x, y, z) in zip(["Coupled", *["Free"] * (len(leg.parts) - 1), "Fixed"], places, strict=True):
            points.append(f"{len(points) + 1} {kind} {x} {y} {z} 0 0 0 0")
    crossing = min(p.length / p.elements * math.sqrt(p.mass / p.stiffness) for leg in legs for p in leg.parts)
    options = [f"{STEP / math.ceil(STEP / (COURANT * crossing))} dtM", f"{-legs[0].anchor[2]} WtrDpth"]
    options += [f"{G} g", "3e6 kbot", "3e5 cbot", "200 TmaxIC", "4 CdScaleIC", "1 disableOutput", "1 disableOutTime"]
    tables = {"LINE TYPES": types, "POINTS": points, "LINES": lines}
    text = [line for name, rows in tables.items() for line in (f"--- {name} ---", "names", "(units)", *rows)]
    return "\n".join(["--- MoorDyn ---", *text, "--- OPTIONS ---", *options, "--- need this line ---", ""])


@contextmanager
def quiet():
    """MoorDyn writes to the process's own output."""
    sys.stdout.flush()
    kept = [os.dup(1), os.dup(2)]
    with Path(os.devnull).open("w") as nowhere:
        for number in (1, 2):
            os.dup2(nowhere.fileno(), number)
        try:
            yield
        finally:
            for number, copy in enumerate(kept, 1):
                os.dup2(copy, number)
                os.close(copy)


class Driven:
    """One leg, whose fairlead is moved."""

    def __init__(self, leg, place):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "line.txt"
            path.write_text(moordyn_text([leg._replace(fairlead=tuple(place))]))
            self.system, self.place, self.time = moordyn.Create(str(path)), np.array(place, float), 0.0
            moordyn.Init(self.system, list(self.place), [0.0] * 3)

    def step(self, place):
        """The force on the fairlead, once it has gone straight to a place."""
        force = moordyn.Step(self.system, self.place.tolist(), ((place - self.place) / STEP).tolist(), self.time, STEP)
        self.place, self.time = place, self.time + STEP
        return force

    def end_tensions(self):
        """At the bottom and the top of each part, from the fairlead down."""
        lines = [moordyn.GetLine(self.system, i + 1) for i in range(moordyn.GetNumberLines(self.system))]
        return [[math.hypot(*moordyn.GetLineNodeTen(own, i)) for i in (0, moordyn.GetLineN(own))] for own in lines]

    def close(self):
        moordyn.Close(self.system)


class Record:
    """Random series of one ``duration``, as sums of harmonics, after a ramp."""

    def __init__(self, duration, rng):
        self.count, self.rng = 2 * round((duration + 2 * RAMP) / STEP / 2), rng
        self.spacing = 2 * np.pi / (self.count * STEP)
        self.frequencies = self.spacing * np.arange(1, round(HIGHEST / self.spacing))
        self.ramp = (1 - np.cos(np.pi * np.minimum(np.arange(self.count) * STEP / RAMP, 1)))[:, None] / 2
        self.start = round(2 * RAMP / STEP)

    def amplitudes(self, density):
        return np.sqrt(density * self.spacing) * ([1, 1j] @ self.rng.standard_normal((2, len(density))))

    def waves(self, hs, tp, gamma):
        def shape(x):
            width = np.where(x < 1, 0.07, 0.09)
            return x**-5 * np.exp(-1.25 / x**4) * gamma ** np.exp(-((x - 1) ** 2) / (2 * width**2))

        peak, x = 2 * np.pi / tp, np.linspace(0.3, 30, 30_000)
        return self.amplitudes(hs**2 / 16 * shape(self.frequencies / peak) / (peak * np.trapezoid(shape(x), x)))

    def analytic(self, amplitudes):
        """Complex series, (times, columns), from amplitudes at the first of the frequencies, (frequencies, columns)."""
        spectrum = np.zeros((self.count, amplitudes.shape[1]), complex)
        spectrum[1 : len(amplitudes) + 1] = amplitudes
        return np.fft.ifft(spectrum, axis=0) * self.count

    def series(self, amplitudes):
        return self.ramp * self.analytic(amplitudes).real


def driven_tension(leg, motion):
    """At the fairlead, which is moved from its place by the ``motion``, (times, 3)."""
    with quiet():
        line = Driven(leg, leg.fairlead + motion[0])
        forces = [line.step(place) for place in leg.fairlead + motion]
        line.close()
    return np.linalg.norm(forces, axis=1)


def driven_end_tensions(leg, motion):
    """The same at both ends of each part, (times, parts, 2)."""
    with quiet():
        line, tensions = Driven(leg, leg.fairlead + motion[0]), []
        for place in leg.fairlead + motion:
            line.step(place)
            tensions.append(line.end_tensions())
        line.close()
    return np.array(tensions)


def expected_maximum(maxima, blocks):
    """The mean of the greatest of so many ``blocks``, over every way to choose them from these blocks' maxima."""
    ranks = np.arange(len(maxima))
    return float(np.sort(maxima) @ comb(ranks, blocks - 1) / comb(len(maxima), blocks))


def block_maxima(series, seconds):
    size = round(seconds / STEP)
    return series[: len(series) // size * size].reshape(-1, size, *series.shape[1:]).max(1)


def _at(frequencies, known, values):
    """Linear along the first axis, and zero outside."""
    flat = values.reshape(len(known), -1).T
    return np.column_stack([np.interp(frequencies, known, each, 0, 0) for each in flat]).reshape(-1, *values.shape[1:])


class Floater(NamedTuple):
    """``coefficients`` are a hull's, as read. ``restoring`` has the weight's term, and ``drag`` is quadratic.

    ``areas`` are rows of a drag area and its height, in the wind.
    """

    legs: tuple
    coefficients: object
    mass: np.ndarray
    restoring: np.ndarray
    drag: np.ndarray
    areas: tuple


class Weather(NamedTuple):
    """All towards one heading. The wind is at 10 m, and grows as the height to the power ``shear``."""

    hs: float
    tp: float
    gamma: float
    heading: float
    wind: float
    current: float = 0.0
    shear: float = 0.12


def _wave_forces(floater, weather, record):
    """Of first order, and the drift by Newman's approximation, in the form of Standing, Brendling and Wilson (1987)."""
    hull, heading = floater.coefficients, np.array([weather.heading])
    waves = record.waves(weather.hs, weather.tp, weather.gamma)[:, None]
    first = record.series(waves * _at(record.frequencies, hull.excitation.frequencies, hull.excitation.at(heading)[0]))
    known, drift = hull.drift.frequencies, hull.drift.at(heading)[0]
    drift = _at(np.minimum(record.frequencies, known[-1]), known, drift)
    pushing, pulling = (np.abs(record.analytic(waves * np.sqrt(np.maximum(s * drift, 0)))) ** 2 for s in (1, -1))
    return first + record.ramp * (pushing - pulling)


def _winds(floater, weather, record):
    """At each area's height, (times, areas), with the Frøya spectrum's gusts in phase at them all."""
    heights, ratio = np.array([height for _, height in floater.areas]) / 10, max(weather.wind, 1e-3) / 10
    reduced = 172 * record.frequencies[:, None] / (2 * np.pi) * heights ** (2 / 3) * ratio**-0.75
    density = 320 * ratio**2 * heights**0.45 / (1 + reduced**0.468) ** (5 / (3 * 0.468)) / (2 * np.pi)
    gusts = record.series(record.amplitudes(np.ones(len(density)))[:, None] * np.sqrt(density))
    return weather.wind * heights**weather.shear + gusts


def _radiation(hull):
    """The retardation function, oldest first, and the added mass at infinite frequency that goes with it (Ogilvie)."""
    times, frequencies = np.arange(0, MEMORY, STEP), np.linspace(0.005, hull.frequencies[-1], 600)
    damping = _at(frequencies, hull.frequencies, hull.damping)
    kernel = (
        2 / np.pi * np.trapezoid(damping * np.cos(np.outer(times, frequencies))[..., None, None], frequencies, axis=1)
    )
    kernel *= np.cos(np.pi / 2 * times / MEMORY)[:, None, None] ** 0.5
    kernel[0] /= 2
    fitted = np.linspace(0.3, 0.8, 11)
    missing = STEP * np.tensordot(np.sin(np.outer(fitted, times)) / fitted[:, None], kernel, 1)
    added_mass = (_at(fitted, hull.frequencies, hull.added_mass) + missing).mean(0)
    return STEP * kernel[::-1].transpose(1, 0, 2).reshape(6, -1), added_mass


def _rotation(roll, pitch, yaw):
    (ca, sa), (cb, sb), (cc, sc) = ((math.cos(angle), math.sin(angle)) for angle in (roll, pitch, yaw))
    return np.array(
        [
            [cb * cc, sa * sb * cc - ca * sc, ca * sb * cc + sa * sc],
            [cb * sc, sa * sb * sc + ca * cc, ca * sb * sc - sa * cc],
            [-sb, sa * cb, ca * cb],
        ]
    )


class Break(NamedTuple):
    """A leg goes when its tension first reaches its ``capacity``.

    The simulation then goes on for so many ``seconds``.
    """

    leg: int
    capacity: float
    seconds: float


def simulate(floater, weather, duration, rng, breaking=None):
    """The positions, (times, 6), and the tensions, (times, legs), by Cummins' equation. Its turns are small.

    With a break they begin at that, and are empty if it never comes.
    """
    record, fairleads = Record(duration, rng), np.array([leg.fairlead for leg in floater.legs])
    waves, winds = _wave_forces(floater, weather, record), _winds(floater, weather, record)
    kernel, added_mass = _radiation(floater.coefficients)
    inverse, memory = np.linalg.inv(floater.mass + added_mass), kernel.shape[1] // 6
    cos, sin = math.cos(weather.heading), math.sin(weather.heading)
    levers = np.array([[cos, sin, 0, -height * sin, height * cos, 0] for _, height in floater.areas])
    areas, current = (
        AIR / 2 * np.array([area for area, _ in floater.areas]),
        weather.current * np.array([cos, sin, 0, 0, 0, 0]),
    )
    positions, tensions = np.zeros((record.count, 6)), np.zeros((record.count, len(fairleads)))
    velocities, position, forces = np.zeros((record.count + memory, 6)), np.zeros(6), np.zeros(fairleads.shape)
    broken, start = None, record.count if breaking else record.start
    with quiet():
        lift = -sum(_pull_at_rest(leg) for leg in floater.legs)
        lines = [Driven(leg, leg.fairlead) for leg in floater.legs]
        for n in range(record.count):
            arms = fairleads @ _rotation(*position[3:]).T
            for i, line in enumerate(lines):
                forces[i] = 0.0 if i == broken else line.step(position[:3] + arms[i])
            velocity, turning = velocities[n + memory - 1], arms.T @ forces
            wind, flow = winds[n] - levers @ velocity, current - velocity
            speed = np.abs(flow)
            speed[:2] = math.hypot(flow[0], flow[1])
            total = waves[n] + (areas * wind * np.abs(wind)) @ levers + floater.drag @ (flow * speed)
            total -= floater.restoring @ position + kernel @ velocities[n : n + memory].ravel()
            total[:3] += forces.sum(0)
            total[2] += lift
            total[3:] += turning[1, 2] - turning[2, 1], turning[2, 0] - turning[0, 2], turning[0, 1] - turning[1, 0]
            positions[n], tensions[n] = position, np.sqrt((forces * forces).sum(1))
            velocities[n + memory] = velocity + STEP * (inverse @ total)
            position = position + STEP * velocities[n + memory]
            if breaking and broken is None and n >= record.start and tensions[n, breaking.leg] > breaking.capacity:
                broken, start = breaking.leg, n + 1
            if breaking and (n - start) * STEP >= breaking.seconds:
                break
        for line in lines:
            line.close()
    return positions[start : n + 1], tensions[start : n + 1]


def _pull_at_rest(leg):
    line = Driven(leg, leg.fairlead)
    force = [line.step(np.array(leg.fairlead, float)) for _ in range(300)][-1]
    line.close()
    return force[2]
