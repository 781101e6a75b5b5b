"""A life's accuracy and speed: python -m benchmarks.life known|plain|speed [SEEDS]."""

import resource
import subprocess
import sys
import time
import warnings

import numpy as np

import bnrel
from benchmarks.life_cases import CASES, comparisons, lognormal, score
from benchmarks.life_quadrature import KNOWN
from bnrel.figures import LEAST_PROBABILITY


def known(seeds):
    """Every year's annual and cumulative figure from 1e-10 up, against quadrature."""
    print("| life | least annual | figures | rms error | worst | inside their intervals |\n|---|---|---|---|---|---|")
    for name, case in KNOWN.items():
        exact, errors, covered = np.concatenate(case.annual_and_cumulative()), [], []
        served = exact >= LEAST_PROBABILITY
        for seed in range(seeds):
            table = bnrel.compile(bnrel.Model(**case.model), seed=seed, given=case.evidence).life()
            found, lower, upper = (
                np.concatenate([table[a], table[b]])[served]
                for a, b in (("annual", "cumulative"), ("annual_lower", "lower"), ("annual_upper", "upper"))
            )
            errors += list(found / exact[served] - 1)
            covered += list((lower <= exact[served]) & (exact[served] <= upper))
        spread, worst = np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
        least, inside = exact[served].min(), np.mean(covered)
        print(f"| {name} | {least:.0e} | {len(errors)} | {spread:.1%} | {worst:.1%} | {inside:.0%} |", flush=True)


def plain(seeds):
    """Each year, each component and each variable, against plain lives, in standard errors of the two together."""
    print("| life | figures | rms | worst |\n|---|---|---|---|")
    for name, case in CASES.items():
        scores = []
        for seed in range(seeds):
            network = bnrel.compile(bnrel.Model(**case.model), {"target_error": 0.015}, seed, given=case.evidence)
            scores += [score(*row[1:]) for row in comparisons(case, network, np.random.default_rng(seed))]
        print(
            f"| {name} | {len(scores)} | {np.sqrt(np.mean(np.square(scores))):.2f} | {np.abs(scores).max():.1f} |",
            flush=True,
        )


def corroding_storm(what, years=25, scatter=0.2):
    """The 12-line storm mooring, whose lines lose 0.4 mm a year on average, each at its own rate."""
    overrides = {
        "life": f"{years} years",
        "variables.force.yearly": True,
        "variables.heading.yearly": True,
        "variables.site": lognormal(f"{0.4 * 25 / years} mm/year", scatter),
        "variables.rate": lognormal("site", scatter, per_component=True),
        "variables.diameter": "max(0.085 - rate * age, 0.001)",
        "variables.left": "(diameter / 0.085)**2",
        "structure.line_types.rig_wire.capacity.mean": "6580e3 * left",
        "structure.line_types.wire_rope.capacity.mean": "7063e3 * left",
    }
    anchors = {"structure.lines.0.anchor.capacity": lognormal("1100e3 * left", 0.2, lower_bound="605e3 * left")}
    return overrides | (anchors if what == "all" else {})


def survey(count, years):
    """So many measurements, spread over the lines and the first two fifths of the life, of rates like the model's."""
    rng = np.random.default_rng(0)
    rates, times = 0.4 * 25 / years * rng.lognormal(0, 0.2, 12), rng.integers(1, 0.4 * years + 1, count)
    values = 85 - rates[np.arange(count) % 12] * times + rng.standard_normal(count)
    return [
        f"line_{i % 12 + 1}_diameter = {value:.1f} mm +- 1 mm in year {year}"
        for i, (value, year) in enumerate(zip(values, times, strict=True))
    ]


SPEED = {
    "One year": lambda: ({}, ()),
    "25 years, with the wires corroding": lambda: (corroding_storm("wires"), ()),
    "The same, with 50 findings": lambda: (corroding_storm("wires"), survey(50, 25)),
    "The same, with 500 findings": lambda: (corroding_storm("wires"), survey(500, 25)),
    "100 years, to the same loss": lambda: (corroding_storm("wires", 100), ()),
    "100 years, with 500 findings": lambda: (corroding_storm("wires", 100), survey(500, 100)),
    "25 years, with the anchors' legs corroding too": lambda: (corroding_storm("all"), ()),
    "25 years, wires, with a cov of 0.35 in both rates": lambda: (corroding_storm("wires", scatter=0.35), ()),
}


def speed(seeds):
    """Each case in a fresh process, for its memory."""
    print("| the storm mooring | seconds | times one year | lives | peak MB | failure probability |")
    print("|---|---|---|---|---|---|")
    one_year = None
    for name in SPEED:
        output = subprocess.run(
            [sys.executable, "-m", "benchmarks.life", "timed", str(seeds), name],
            capture_output=True,
            text=True,
            check=True,
        ).stdout
        seconds, rest = output.strip().split(" ", 1)
        one_year = one_year or float(seconds)
        print(f"| {name} | {float(seconds):.1f} | {float(seconds) / one_year:.1f} | {rest} |", flush=True)


def timed(seeds, name):
    bnrel.compile(bnrel.example("system_a")).failure()  # so that imports are left out
    (overrides, evidence), seconds = SPEED[name](), []
    for seed in range(seeds if overrides else 5):
        start = time.perf_counter()
        network = bnrel.compile(bnrel.example("storm"), overrides, seed, given=evidence)
        seconds.append(time.perf_counter() - start)
    lives, megabytes = (
        f"{network._compiled.samples_drawn:,}" * bool(overrides),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )
    print(f"{np.median(seconds)} {lives} | {megabytes} | {network.failure().probability:.2g}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", bnrel.BnrelWarning)
    work, seeds, *rest = [*sys.argv[1:], "1"][: max(len(sys.argv) - 1, 2)]
    {"known": known, "plain": plain, "speed": speed, "timed": timed}[work](int(seeds), *rest)
