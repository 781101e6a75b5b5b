"""Models with a plan, between them every kind of inspection and rule. They fail often enough for plain simulation."""

import math
from typing import NamedTuple

import numpy as np

import bnrel


def lognormal(mean, cov, **more):
    return {"dist": "lognormal", "mean": mean, "cov": cov, **more}


def crack(cycles, **each):
    """The weld of Morato and others (2022), in mm and MPa."""
    growth = f"0.75 * exp(log_c) * abs(stress)**3.5 * pi**1.75 * {cycles}"
    return {
        "flaw": {"dist": "exponential", "mean": 1, **each},
        "log_c": {"dist": "normal", "mean": -35.2, "std": 0.5, **each},
        "stress": {"dist": "normal", "mean": 70, "std": 10, **each},
        "one_year": "1 year",
        "crack": f"min(max(flaw**-0.75 - {growth}, 0.01)**(-4/3), 21)",
    }


def springs(count, capacity, **more):
    components = {f"f{i + 1}": {"stiffness": "1 kN/m", "capacity": capacity} for i in range(count)}
    return {"type": "springs", "components": components, **more}


def k_of_n(k, n, years=()):
    """IMP-MARL's benchmark (Leroy and others 2023), with its conventions written into the model.

    Its step t is our year t + 1, and is discounted by 0.95^t. A repair takes the step after its finding, and is paid
    then. So a new weld starts to crack a year late.
    """
    variables = crack("1e6 * (age / one_year - min(year - age / one_year, 1))", per_component=True)
    costs = {"eddy": 1 / 0.95, "repair": 20, "failure": 10_000 / 0.95}
    return {
        "life": "30 years",
        "variables": variables,
        "inspections": {"eddy": {"finds": "1 - exp(-crack / 8)"}},
        "structure": springs(n, "1 MN", load="1 kN", wear="20 - crack", fails_when={"failed": n - k + 1}),
        "plan": {"inspect": {"eddy": list(years)}, "costs": costs, "discount_rate": 1 / 0.95 - 1},
    }


class Case(NamedTuple):
    """``weigh(year, plain_year)`` is the likelihood of the ``evidence``, which ends in the year ``now``."""

    entries: dict
    evidence: tuple = ()
    now: int = 0
    weigh: object = None

    @property
    def model(self):
        return bnrel.Model(**self.entries)


def _weld(**plan):
    return {
        "life": "30 years",
        "variables": crack("1e6 * age / one_year"),
        "inspections": {"eddy": {"finds": "1 - exp(-crack / 8)"}, "sizing": {"measures": "crack", "error": 0.5}},
        "limit_states": {"weld": "20 - crack"},
        "plan": {"costs": {"eddy": 1, "sizing": 2, "repair": 10, "failure": 1000}, "discount_rate": 0.05, **plan},
    }


def _bar(**plan):
    return {
        "life": "25 years",
        "variables": {
            "rate": lognormal("0.8 mm/year", 0.5),
            "new": "100 mm",
            "diameter": "max(new - rate * age, 0.001)",
            "strength": lognormal("500 MPa", 0.1),
            "load": {"dist": "gumbel", "mean": "1500 kN", "cov": 0.15, "yearly": True},
        },
        "inspections": {"caliper": {"measures": "diameter", "error": "1 mm"}},
        "limit_states": {"bar": "strength * pi * diameter**2 / 4 - load"},
        "plan": {"costs": {"caliper": 1, "repair": 30, "failure": 2000}, "discount_rate": 0.04, **plan},
    }


def _bundle(more=None, **plan):
    load = {"dist": "gumbel", "mean": "200 kN", "cov": 0.15, "yearly": True}
    variables = crack("1e6 * age / one_year", per_component=True) | {"stress": lognormal(78, 0.15)}
    costs = {"eddy": 1, "campaign": 3, "repair": 15, "failure": 3000}
    return {
        "life": "20 years",
        "variables": variables,
        "inspections": {"eddy": {"finds": "1 - exp(-crack / 5)"}},
        "structure": springs(4, lognormal("100 kN", 0.15), load=load, wear="20 - crack", **(more or {})),
        "plan": {"costs": costs, "discount_rate": 0.05, **plan},
    }


def _mooring(**plan):
    chain = {"grade": "R4", "diameter": "100 mm", "cov": 0.08, "corrosion": lognormal("site", 0.3)}
    line = {"pretension": "1200 kN", "segments": [{"type": "chain", "length": "1400 m"}]}
    return {
        "life": "20 years",
        "variables": {"site": lognormal("0.7 mm/year", 0.4)},
        "inspections": {"caliper": {"measures": "diameter", "error": "1 mm"}},
        "structure": {
            "type": "mooring",
            "depth": "300 m",
            "line_types": {"chain": {"chain": chain}},
            "lines": [line | {"headings": ["175 deg", "185 deg", "60 deg", "300 deg"]}],
            "load": {"force": {"dist": "gumbel", "mean": "5800 kN", "cov": 0.2, "yearly": True}},
            "fails_when": {"failed": 2},
        },
        "plan": {
            "costs": {"caliper": 1, "campaign": 5, "repair": 60, "failure": 10_000},
            "discount_rate": 0.05,
            **plan,
        },
    }


def _thin_line(year, state):
    return np.exp(-(((state.values["line_1_diameter"] - 0.092) / 0.001) ** 2) / 2) if year == 8 else 1


def _bar_lost(year, state):
    return state.out["f1"] * (1 - state.values["f2_eddy"]) if year == 10 else 1


AGAIN = {"follow_up": {"caliper": {"within": "3 mm", "after": "2 years"}}, "least_age": "6 years"}
CASES = {
    "a weld, by eddy current": Case(_weld(inspect={"eddy": [7, 11, 15, 20, 30]}, least_age="5 years")),
    "a weld, by two methods": Case(_weld(inspect={"eddy": [6, 12], "sizing": [12, 20]}, repair_at={"sizing": 3})),
    "a bar, measured and followed up": Case(
        _bar(inspect={"caliper": [6, 11, 16]}, repair_at={"caliper": {6: "92 mm", 11: "86 mm"}}, **AGAIN)
    ),
    "a bar, replaced unseen": Case(_bar(replace={"bar": [13]})),
    "a bundle that cracks": Case(_bundle(inspect={"eddy": [7, 14], "f1_eddy": [10]}, replace={"f2": [10]})),
    "a bundle whose losses are replaced": Case(_bundle({"repair": "18 months"}, inspect={"eddy": [6, 12, 16]})),
    "a bundle, with a bar lost": Case(
        _bundle(inspect={"eddy": [5, 11, 15]}),
        ("f1 failed in year 10", "f2_eddy = nothing in year 10"),
        10,
        _bar_lost,
    ),
    "a mooring that corrodes": Case(_mooring(inspect={"caliper": [8, 14]}, repair_at={"caliper": "91 mm"}, **AGAIN)),
    "a mooring, with a line found thin": Case(
        _mooring(inspect={"caliper": [13]}, repair_at={"caliper": "88 mm"}, replace={"line_1": [8]}),
        ("line_1_diameter = 92 mm +- 1 mm in year 8",),
        8,
        _thin_line,
    ),
}


def mean_of(values, weight):
    """With its standard error."""
    weight = weight / weight.sum()
    mean = weight @ values
    return float(mean), math.sqrt(weight**2 @ (values - mean) ** 2)
