"""Seeded conditions for the checks against the time domain. The tuning numbers were fitted to seeds below 200 only."""

import cmath
from pathlib import Path
from typing import NamedTuple

import numpy as np

import bnrel
from benchmarks.time_domain import RHO, Floater, G, Leg, Part, Weather, moordyn_text
from bnrel.physics.sea.headings import turns
from bnrel.readers.hull.wamit import Conventions, read_wamit

UNSEEN = 200  # the first seed


def chain(length, nominal, elements):
    """Studless, of a nominal diameter."""
    return Part(length, 1.8 * nominal, 20e3 * nominal**2, 95.5e9 * nominal**2, 1.6, 0.9, 0.3, 0.3, elements)


def polyester(length, diameter, elements):
    return Part(length, diameter, 1084 * diameter**2, 1e10 * diameter**2, 1.2, 1.0, 0.01, 0.0, elements)


VOLTURNUS_CHAIN = Part(850.0, 0.333, 685.0, 3.27e9, 2.0, 0.82, 0.4, 0.27, 24)
# Each line's parts, its depth, its span at rest, and the greatest mean offset that it is given.
LINES = {
    "185 mm chain in 200 m": ((VOLTURNUS_CHAIN,), 200, 779.6, 42),
    "80 mm chain in 200 m": ((chain(835, 0.08, 24),), 200, 797, 20),
    "130 mm chain in 100 m": ((chain(650, 0.13, 24),), 100, 625, 17),
    "120 mm chain in 400 m": ((chain(1500, 0.12, 26),), 400, 1385, 60),
    "chain and polyester in 300 m": ((polyester(400, 0.2, 8), chain(500, 0.14, 16)), 300, 825, 35),
    "taut polyester in 1,200 m": ((chain(120, 0.14, 4), polyester(1700, 0.2, 14), chain(200, 0.14, 6)), 1200, 1640, 25),
}


class LineCondition(NamedTuple):
    """The fairlead surges and heaves as a hull's would, with any phase between the two."""

    name: str
    leg: Leg
    offset: float
    hs: float
    tp: float
    gamma: float
    heave: complex

    def raos(self, frequencies):
        """Of surge and of heave, (frequencies, 2)."""
        fading = np.exp(-((frequencies[:, None] / [0.65, 0.7]) ** 3))
        return fading * [-1j, self.heave]

    def model(self, folder):
        frequencies = np.arange(0.1, 2, 0.01)
        surge, heave = self.raos(frequencies).T
        table = np.column_stack([frequencies, np.abs(surge), np.angle(surge), np.abs(heave), np.angle(heave)])
        header = "frequency [rad/s],surge [m/m],surge phase [rad],heave [m/m],heave phase [rad]"
        np.savetxt(folder / "rao.csv", table, delimiter=",", header=header, comments="")
        sea = {"spectrum": "jonswap", "hs": self.hs, "tp": self.tp, "gamma": self.gamma}
        return _model(folder, [self.leg], vessel={"rao": folder / "rao.csv"}, sea=sea)


def _model(folder, legs, **entries):
    (folder / "lines.dat").write_text(moordyn_text(legs))
    return bnrel.Model(structure={"type": "mooring", "moordyn": folder / "lines.dat", **entries})


def line_condition(seed, heights=(6, 14)):
    rng, name = np.random.default_rng(seed), list(LINES)[seed % len(LINES)]
    parts, depth, span, farthest = LINES[name]
    hs, heave = rng.uniform(*heights), cmath.rect(rng.uniform(0.4, 1.1), rng.uniform(0, 2 * np.pi))
    leg = Leg(parts, (0.0, 0.0, -14.0), (-span, 0.0, -depth))
    return LineCondition(
        name, leg, farthest * rng.uniform(0.25, 1), hs, rng.uniform(3.7, 4.8) * hs**0.5, rng.uniform(1, 3.3), heave
    )


HULL = Path(__file__).parents[1] / "networks" / "volturnus_hull"
MASS, CENTRE_OF_GRAVITY, INERTIA = 20.093e6, -1.5, (4.3955e10, 4.3955e10, 2.37e10)
DRAG = np.diag([9.23e5, 9.23e5, 2.3e6, 1.68e10, 1.68e10, 4.8e10])
DRAG[0, 4] = DRAG[4, 0] = -8.92e6
DRAG[1, 3] = DRAG[3, 1] = 8.92e6
AREAS = ((500.0, 8.0), (585.0, 75.0), (400.0, 150.0))  # of drag, and their heights
MOORINGS = {  # a line of ``LINES``, and the headings of its kind
    "3 of 185 mm chain": ("185 mm chain in 200 m", (180, 60, 300)),
    "6 of 130 mm chain": ("130 mm chain in 100 m", (175, 185, 55, 65, 295, 305)),
    "6 of chain and polyester": ("chain and polyester in 300 m", (175, 185, 55, 65, 295, 305)),
}
FAIRLEAD_RADIUS = 58.0


class HullCondition(NamedTuple):
    name: str
    floater: Floater
    weather: Weather

    def model(self, folder, duration=3 * 3600):
        hs, tp, gamma, heading, wind, current, shear = self.weather
        vessel = {"mass": MASS, "centre_of_gravity": CENTRE_OF_GRAVITY, "inertia": INERTIA, "drag": DRAG.tolist()}
        areas = {f"part_{i}": {"area": area, "height": z, "coefficient": 1} for i, (area, z) in enumerate(AREAS)}
        return _model(
            folder,
            self.floater.legs,
            vessel=vessel | {"wamit": HULL, "symmetry": 3},
            sea={
                "spectrum": "jonswap",
                "hs": hs,
                "tp": tp,
                "gamma": gamma,
                "heading": f"{heading} rad",
                "duration": duration,
            },
            wind={"speed": wind, "shear": shear, "areas": areas},
            current={"speed": current},
        )


def hull_condition(seed, heights=(7, 14)):
    """The VolturnUS-S hull, with the wind from light to severe for its sea."""
    rng, name = np.random.default_rng([seed, 2]), list(MOORINGS)[seed % len(MOORINGS)]
    (parts, depth, span, _), legs = LINES[MOORINGS[name][0]], []
    for heading in np.radians(MOORINGS[name][1]):
        near, far = (cmath.rect(radius, heading) for radius in (FAIRLEAD_RADIUS, FAIRLEAD_RADIUS + span))
        legs.append(Leg(parts, (near.real, near.imag, -14.0), (far.real, far.imag, -depth)))
    files = {ending: HULL.with_suffix(ending) for ending in (".1", ".3", ".8", ".hst")}
    coefficients = read_wamit(files.get, Conventions(RHO)).completed(turns(3))
    mass = np.diag([MASS] * 3 + [INERTIA[i] + MASS * CENTRE_OF_GRAVITY**2 * (i < 2) for i in range(3)])
    mass[0, 4] = mass[4, 0] = MASS * CENTRE_OF_GRAVITY
    mass[1, 3] = mass[3, 1] = -MASS * CENTRE_OF_GRAVITY
    restoring = np.diag(
        [0, 0, *coefficients.restoring.diagonal() - MASS * G * CENTRE_OF_GRAVITY * np.array([0, 1, 1]), 0]
    )
    hs = rng.uniform(*heights)
    sea = hs, rng.uniform(3.5, 4.6) * hs**0.5, rng.uniform(1, 3.3), np.radians(rng.choice([0, 15, 30]))
    weather = Weather(*sea, wind=hs * rng.uniform(1, 3.4), current=rng.uniform(0, 1.2))
    return HullCondition(name, Floater(tuple(legs), coefficients, mass, restoring, DRAG, AREAS), weather)


def _lognormal(mean, cov):
    return {"dist": "lognormal", "mean": mean, "cov": cov}


def weak_mooring():
    """Four lines in two storms a year. It fails so often that plain simulation can judge its network."""
    chain = {"wet_weight": 2900, "axial_stiffness": 1.6e9, "mass": 340, "drag": 1.5}
    lines = {"headings": ["175 deg", "185 deg", "60 deg", "300 deg"], "segments": [{"type": "chain", "length": 850}]}
    vessel = {"mass": MASS, "centre_of_gravity": CENTRE_OF_GRAVITY, "inertia": INERTIA, "drag": DRAG.tolist()}
    return bnrel.Model(
        variables={
            "hs": {"dist": "gumbel", "location": "9 m", "scale": "1 m"},
            "wind": _lognormal("2.6 * hs", 0.2),
            "heading": {"dist": "categorical", "values": ["0 deg", "40 deg"], "probabilities": [0.7, 0.3]},
        },
        structure={
            "type": "mooring",
            "depth": 200,
            "line_types": {"chain": chain | {"capacity": _lognormal("3300 kN", 0.2)}},
            "lines": [lines | {"fairlead": {"radius": FAIRLEAD_RADIUS, "depth": 14}, "anchor": {"radius": 837.6}}],
            "vessel": vessel | {"wamit": HULL, "symmetry": 3},
            "sea": {"spectrum": "jonswap", "hs": "hs", "tp": "13 s", "heading": "heading", "storms": 2},
            "wind": {"speed": "wind", "areas": {"tower": {"area": 1200, "coefficient": 1, "height": 70}}},
            "fails_when": {"failed": 2},
        },
    )
