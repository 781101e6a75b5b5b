"""Small lives that plain simulation can check.

Each has its model, any evidence, and what that means for a plain life.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import bnrel
from benchmarks.plain_lives import plain_lives, share
from bnrel.api.model import checked_model
from bnrel.readers.yaml import read_yaml


@dataclass(frozen=True)
class Case:
    """``weight`` takes the plain years by their numbers, and gives each life's likelihood."""

    model: dict
    evidence: tuple = ()
    weight: Callable = lambda years: np.ones(len(years[1].failed))
    done: dict = field(default_factory=dict)  # what was replaced or removed
    lives: int = 200_000


def lognormal(mean, cov, **more):
    return {"dist": "lognormal", "mean": mean, "cov": cov, **more}


def gumbel(mean, cov):
    return {"dist": "gumbel", "mean": mean, "cov": cov, "yearly": True}


def misfit(values, value, error):
    return np.exp(-(((values - value) / error) ** 2) / 2)


def bars(years=8, **structure):
    """Four bars that rust, each at its own rate, under one load."""
    bar = {"stiffness": "1 kN/m", "capacity": lognormal("1e5 * left", 0.15)}
    return {
        "life": f"{years} years",
        "variables": {
            "site": lognormal("0.03 /year", 0.4),
            "rate": lognormal("site", 0.4, per_component=True),
            "left": "max(1 - rate * age, 0.01)",
        },
        "inspections": {"look": {"finds": "1 - left**2"}},
        "structure": {
            "type": "springs",
            "load": gumbel("170 kN", 0.18),
            "components": dict.fromkeys("abcd", bar),
            "fails_when": {"failed": 3},
            **structure,
        },
    }


def with_variables(model, **variables):
    return {**model, "variables": {**model["variables"], **variables}}


def frame(behaviour):
    """A braced frame whose tubes lose their walls, and whose braces crack."""
    tube = {"diameter": "300 mm", "thickness": "10 mm", "corrosion": lognormal("0.3 mm/year", 0.4)}
    crack = {"crack": "paris", "initial": "flaw", "c": 5e-13, "c_in": "mm", "m": 3, "stress_range": "stress"}
    return {
        "life": "6 years",
        "variables": {
            "stress": lognormal("45 MPa", 0.2),
            "flaw": {"dist": "exponential", "mean": "0.5 mm", "per_component": True},
            "crack": {**crack, "cycles": "1e6 /year", "thickness": "10 mm"},
        },
        "structure": {
            "type": "truss",
            "behaviour": behaviour,
            "material": {"modulus": "210 GPa", "yield_stress": "355 MPa", "dist": "lognormal", "cov": 0.1},
            "sections": {"tube": tube},
            "nodes": {"a": [0, 0], "b": [8, 0], "c": [0, 10], "d": [8, 10]},
            "pinned": ["a", "b"],
            "members": {f"m{i}": [*ends, "tube"] for i, ends in enumerate(("ac", "bd", "cd", "ad", "bc"), 1)},
            "loads": {"c": [gumbel("800 kN", 0.25), "-500 kN"]},
            "wear": {"m4": "0.01 - crack", "m5": "0.01 - crack"},
        },
    }


def mooring():
    model = read_yaml(bnrel.example("corroding_mooring"))
    model["structure"]["lines"][0]["pretension"] = {"dist": "normal", "mean": "1200 kN", "cov": 0.1}
    return with_variables(
        {**model, "life": "6 years"}, force=gumbel("9000 kN", 0.2), site=lognormal("1.5 mm/year", 0.4)
    )


TWO_WAYS = {
    "life": "10 years",
    "variables": {
        "strength": lognormal(10, 0.15),
        "loss": lognormal(0.02, 0.5),
        "wind": gumbel(4, 0.2),
        "waves": {"dist": "normal", "mean": "wind", "std": 0.8},
        "gust": {"dist": "normal", "mean": 1, "std": 0.1, "yearly": True},
    },
    "correlations": [["strength", "loss", -0.4], ["wind", "gust", 0.5]],
    "limit_states": {"bending": "strength * (1 - loss * year) - waves", "shear": "0.9 * strength - gust * wind"},
}
COMMON_AGE = with_variables(bars(), rate="site")  # a replaced bar then needs an age of its own

CASES = {
    "bars": Case(bars()),
    "bars, worn": Case(bars(wear="left - 0.6")),
    "bars, worn by the weather": Case(with_variables(bars(wear="left - ice"), ice=lognormal(0.4, 0.25, yearly=True))),
    "bars, repaired in 3 months": Case(bars(repair="3 months", wear="left - 0.7")),
    "bars, repaired in 2 years": Case(bars(repair="2 years", wear="left - 0.7")),
    "bars, after an accident": Case(bars(accident=0.1)),
    "bars, with one removed": Case(bars(), ("a removed in year 4",), done={"removed": {4: ["a"]}}),
    "bars, measured": Case(
        bars(),
        ("a_left = 0.8 +- 0.05 in year 4", "b_look = nothing in year 3", "system safe in year 4"),
        lambda y: misfit(y[4].values["a_left"], 0.8, 0.05) * (1 - y[3].values["b_look"]) * ~y[4].failed,
    ),
    "bars, with one lost": Case(
        bars(),
        ("a failed in year 5", "a safe in year 3", "b safe in year 6"),
        lambda y: y[5].out["a"] & ~y[3].out["a"] & ~y[6].out["b"],
        lives=600_000,
    ),
    "bars, lost and replaced": Case(
        bars(),
        ("a failed in year 4", "a replaced in year 4", "system safe in year 4", "a_left = 0.9 +- 0.05 in year 6"),
        lambda y: (y[4].out["a"] & ~y[4].failed) * misfit(y[6].values["a_left"], 0.9, 0.05),
        {"replaced": {4: ["a"]}},
        lives=600_000,
    ),
    "bars of one age, replaced": Case(
        COMMON_AGE, ("a replaced in year 5", "b replaced in year 5"), done={"replaced": {5: ["a", "b"]}}
    ),
    "bars, failed": Case(bars(), ("system failed in year 6",), lambda y: y[6].failed, lives=600_000),
    "bars, after a storm": Case(
        bars(),
        ("load > 260 kN in year 2", "system safe in year 2"),
        lambda y: (y[2].values["load"] > 260e3) & ~y[2].failed,
        lives=600_000,
    ),
    "bars, with an offset read": Case(
        bars(), ("offset = 70 m +- 5 m in year 3",), lambda y: misfit(y[3].values["offset"], 70, 5), lives=600_000
    ),
    "two limit states": Case(TWO_WAYS),
    "two limit states, one failed": Case(
        TWO_WAYS,
        ("shear failed in year 7", "waves = 5 +- 1 in year 2"),
        lambda y: y[7].out["shear"] * misfit(y[2].values["waves"], 5, 1),
        lives=600_000,
    ),
    "brittle frame": Case(frame("brittle")),
    "ductile frame": Case(frame("ductile")),
    "mooring": Case(mooring(), lives=60_000),
}


def comparisons(case, network, rng):
    """Rows of a label, the network's answer and its interval's half width, and plain simulation's with its error."""
    problem = checked_model(bnrel.Model(**case.model)).problem
    years = plain_lives(problem, case.lives, rng, **case.done)
    weight, table, last = case.weight(years).astype(float), network.life(), len(years)
    for year, row in table.iterrows():
        standing = weight * ~years[year - 1].failed if year > 1 else weight
        yield (
            f"cumulative in {year}",
            row["cumulative"],
            (row["upper"] - row["lower"]) / 2,
            *share(years[year].failed, weight),
        )
        if standing.any():
            yield (
                f"annual in {year}",
                row["annual"],
                (row["annual_upper"] - row["annual_lower"]) / 2,
                *share(years[year].failed, standing),
            )
    for year in (last // 2, last):
        for name, out in years[year].out.items():
            states = network.interval(name, year).filter(regex="^(newly |still )?failed", axis=0).sum()
            yield (
                f"{name} in {year}",
                states["probability"],
                (states["upper"] - states["lower"]) / 2,
                *share(out, weight),
            )
        for name in (*problem.variables, *problem.inspections):
            if not {name, f"{name}_year_{year}"}.isdisjoint(network.nodes) and name not in problem.labelled:
                yield _in_the_middle(
                    network, name, year, years[year].values[name], weight, name in problem.inspections, case
                )


def _in_the_middle(network, name, year, values, weight, is_inspection, case):
    """The probability of a node's likeliest state."""
    states = network.interval(name, year)
    if is_inspection:
        position, event = 1, values
        if any(text.startswith(f"{name} ") and text.endswith(f" {year}") for text in case.evidence):
            event = np.full(len(values), states["probability"].iloc[1])
    else:
        nodes, position = network._compiled.nodes, states["probability"].argmax()
        low, high = (nodes.get(name) or nodes[f"{name}_year_{year}"]).bins.edges[position : position + 2]
        event = (low < values) & (values <= high)
    row = states.iloc[position]
    return f"{name} in {year}", row["probability"], (row["upper"] - row["lower"]) / 2, *share(event, weight)


def score(ours, half_width, plain, error, lives):
    """How many standard errors of the two together they are apart. A few plain events understate their own."""
    variance = max(error**2, (ours * (1 - ours) + 1 / lives) / lives)
    return (ours - plain) / np.sqrt((half_width / 2) ** 2 + variance)
