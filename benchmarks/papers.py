"""The papers' tables beside ours: python -m benchmarks.papers [mousavi|paliou|abaei|rendon_conde]."""

import sys
import warnings

import numpy as np

import bnrel
from benchmarks.plain import plain_failures


def table(heading, rows):
    print(f"\n| {' | '.join(heading)} |\n|{'---|' * len(heading)}")
    for row in rows:
        print(f"| {' | '.join(f'{cell:.3g}' if isinstance(cell, float) else str(cell) for cell in row)} |", flush=True)


def network(example, **changes):
    return bnrel.compile(bnrel.example(example), {path.replace("__", "."): value for path, value in changes.items()})


def probability(example, **changes):
    return network(example, **changes).failure().probability


def mousavi():
    published = {
        "a": (0.0192, 0.0193, 0.0191, 0.0191),
        "b": (0.00843, 0.00852, 0.0084, 0.00847),
        "c": (0.0805, 0.0803, 0.08, 0.0795),
    }

    def row(system, failed):
        model = bnrel.Model.read(bnrel.example(f"system_{system}"), {"structure.fails_when.failed": failed})
        ours = [bnrel.compile(model, {"structure.rule": rule}).failure().probability for rule in ("prm", "sequential")]
        plain = np.mean(
            [plain_failures(model._checked.problem, 20_000, np.random.default_rng(seed)) for seed in range(10)]
        )
        return (
            system.upper(),
            failed - 1,
            *published[system][2 * failed - 2 : 2 * failed],
            *ours,
            f"{plain:.3g} ± {2 * np.sqrt(plain / 2e5):.1g}",
        )

    heading = (
        "system",
        "losses allowed",
        "paper: PRM",
        "paper: Monte Carlo",
        "`prm`",
        "`sequential`",
        "plain Monte Carlo",
    )
    table(heading, (row(system, failed) for system in published for failed in (1, 2)))
    rose = bnrel.Model.read(bnrel.example("system_e"), {"structure.rule": "prm"})
    models = {
        "C": rose.replace({"structure.lines.0.headings": [f"{90 * k + d} deg" for k in range(4) for d in (-5, 0, 5)]})
    }
    models |= {
        name: bnrel.Model.read(bnrel.example(f"system_{name.lower()}"), {"structure.rule": "prm"}) for name in "DEFGH"
    }
    table(
        ("system, under the assumed rose", "no loss allowed", "one", "two"),
        (
            (name, *bnrel.sweep(model, "structure.fails_when.failed", [1, 2, 3])["probability"])
            for name, model in models.items()
        ),
    )


def paliou():
    published = {
        621.22: (5.91e-6, 3.09e-11, 1.44e-10),
        894.51: (5.53e-5, 1.99e-9, 9.47e-8),
        1159.76: (8.07e-4, 3.39e-7, 5.17e-5),
        1425.01: (0.0125, 2.7e-3, 4.19e-3),
        1698.3: (0.141, 0.0391, 0.141),
        1963.56: (0.624, 0.366, 0.624),
    }

    def row(wind, first, ductile, brittle):
        cases = [
            network("jacket", variables__wind=f"{wind} in/s", structure__rule="paliou", structure__behaviour=own)
            for own in ("ductile", "brittle")
        ]
        return (
            f"{wind:.0f}",
            first,
            1 - cases[1].posterior("step_1")["none"],
            ductile,
            cases[0].failure().probability,
            brittle,
            cases[1].failure().probability,
        )

    table(
        ("wind, in/s", "first failure: paper", "ours", "Case I: paper", "ours", "Case II: paper", "ours"),
        (row(w, *p) for w, p in published.items()),
    )

    def total(behaviour, rule, paper, redundancy):
        net = network("jacket", structure__behaviour=behaviour, structure__rule=rule)
        return (
            behaviour,
            f"`{rule}`",
            paper,
            net.failure().probability,
            net.sequence_bounds()[0],
            redundancy,
            net.averaged_redundancy(),
            net.redundancy(),
        )

    heading = (
        "members",
        "rule",
        "total: paper",
        "ours",
        "our lower bound",
        "averaged redundancy: paper",
        "ours",
        "overall redundancy",
    )
    rows = [
        ("brittle", "paliou", 8.8e-4, 0.91),
        ("brittle", "sequential", "", ""),
        ("ductile", "paliou", 2.4e-4, 0.99),
        ("ductile", "sequential", "", ""),
    ]
    table(heading, (total(*row) for row in rows))


def abaei():
    published = {
        1.9: 0.158,
        2.4: 0.0559,
        2.8: 0.0227,
        3.0: 1.35e-3,
        3.2: 1.01e-4,
        3.5: 2e-5,
        4.0: 2e-5,
        5.0: 2e-5,
        7.0: 2e-5,
    }
    rows = (
        (surge, paper, probability("abaei_published", variables__critical_surge=surge))
        for surge, paper in published.items()
    )
    table(("critical surge, m", "paper's Table 6", "ours"), rows)
    found = bnrel.meet_target(bnrel.example("abaei_published"), "variables.critical_surge", ("3 m", "5 m"), beta=3.5)
    point = network("abaei_published", variables__critical_surge=found).design_points()[0]
    print(
        f"\nBeta 3.5 needs a critical surge of {found}; the design point is",
        {n: f"{v:.4g}" for n, v in point.values.items()},
    )
    print("From first principles:", network("abaei_first_principles").failure())


def rendon_conde():
    def row(example):
        found = network(example).parameter_uncertainty()
        pairs = [
            (found.beta_mean, found.first_order_mean),
            (found.beta_std, found.first_order_std),
            (found.predictive_beta, found.first_order_predictive_beta),
        ]
        return f"`{example}`", *(f"{exact:.2f} ({first:.2f})" for exact, first in pairs)

    table(
        ("exact (first order)", "mean of beta", "its standard deviation", "predictive beta"),
        map(row, ("line_catenary", "line_taut_leg")),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", bnrel.BnrelWarning)
    for name in sys.argv[1:] or ("mousavi", "paliou", "abaei", "rendon_conde"):
        globals()[name]()
