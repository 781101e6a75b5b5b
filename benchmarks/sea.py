"""bnrel in a sea against the time domain: ``python -m benchmarks.sea TABLE [FOLDER] [FIRST_SEED]``.

The tables are lines, hulls, breaks and coverage. Each takes up to half an hour. The folder keeps the simulated series,
so that a second run takes seconds.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import bnrel
from benchmarks import time_domain
from benchmarks.plain import plain_outcomes
from benchmarks.sea_conditions import UNSEEN, hull_condition, line_condition, weak_mooring
from benchmarks.time_domain import Break, Record, block_maxima, expected_maximum
from bnrel.api.model import checked_model

HOUR = 3600  # s
LINE_HOURS, HULL_HOURS = 6, 4  # of one run
RESAMPLES = 400
PLAIN_YEARS, SEEDS, LOOSE_TARGET = 800_000, 10, 0.04
LINES, HULLS = 18, 12  # conditions
BROKEN_HULLS, BREAKS = 6, 5  # of the first so many, each that has six lines is broken so often
BREAKS_AT, AFTER_BREAK = 2.5, 200  # standard deviations above the mean; s
SLACKENING = 0.3  # the standard deviation over the mean, above which a line often goes slack
RUNS = {0.0: 1, 0.15: 2, SLACKENING: 5}  # from each such ratio on, since the maximum's scatter grows with it


def kept(path, simulate):
    if not path.exists():
        np.save(path, simulate().astype(np.float32))
    return np.load(path).astype(float)


def line_series(seed, run):
    condition, record = line_condition(seed), Record(LINE_HOURS * HOUR, np.random.default_rng([seed, 1, run]))
    return tension_in(condition, record, record.waves(condition.hs, condition.tp, condition.gamma))


def tension_in(condition, record, waves, driven=time_domain.driven_tension):
    x, z = record.series(waves[:, None] * condition.raos(record.frequencies)).T
    motion = np.column_stack([x + condition.offset * record.ramp[:, 0], np.zeros(len(x)), z])
    return driven(condition.leg, motion)[record.start :]


def all_line_series(folder, seed):
    def run(number):
        return kept(folder / f"line{seed}_{number}.npy", lambda: line_series(seed, number))

    first = run(0)
    count = max(runs for spread, runs in RUNS.items() if first.std() >= spread * first.mean())
    return np.concatenate([first, *map(run, range(1, count))])


def hull_series(seed):
    _, floater, weather = hull_condition(seed)
    return np.hstack(time_domain.simulate(floater, weather, HULL_HOURS * HOUR, np.random.default_rng([seed, 1])))


def break_series(seed, capacity):
    """The greatest offset and tensions after each break of the first line."""
    _, floater, weather = hull_condition(seed)
    found, breaking = [], Break(0, capacity, AFTER_BREAK)
    for run in range(BREAKS):
        positions, tensions = time_domain.simulate(
            floater, weather, HOUR, np.random.default_rng([seed, 3, run]), breaking
        )
        found += [[np.hypot(*positions[:, :2].T).max(), *tensions.max(0)]] if len(tensions) else []
    return np.array(found)


def maximum(series, seconds, blocks):
    """The expected maximum in so many blocks of these seconds, and its standard error by the bootstrap."""
    maxima, rng = block_maxima(series, seconds), np.random.default_rng(0)
    again = [expected_maximum(rng.choice(maxima, len(maxima)), blocks) for _ in range(RESAMPLES)]
    return expected_maximum(maxima, blocks), np.std(again)


def _kilonewtons(value, error):
    return f"{value / 1e3:,.0f} ± {error / 1e3:,.0f}"


def lines(folder, first):
    print(
        "| line | Hs, m | std over mean | maximum in 3 h, kN | ours over that | std: ours over theirs |\n"
        + "|---" * 6
        + "|"
    )
    for seed in range(first, first + LINES):
        condition, series = line_condition(seed), all_line_series(folder, seed)
        ours = bnrel.solve(condition.model(folder), at=(condition.offset, 0)).tensions["line_1"]
        (greatest, error), spread = maximum(series, HOUR / 4, 12), series.std() / series.mean()
        slack = ", slack" if spread > SLACKENING else ""
        print(
            f"| {condition.name} | {condition.hs:.1f} | {spread:.2f}{slack} | {_kilonewtons(greatest, error)} "
            f"| {ours['max'] / greatest:.2f} | {ours['std'] / series.std():.2f} |",
            flush=True,
        )


def _print_row(condition, greatest, error, ratios):
    weather = condition.weather
    cells = (
        condition.name,
        f"{weather.hs:.1f}, {weather.wind:.0f}, {weather.current:.1f}",
        _kilonewtons(greatest, error),
    )
    print(f"| {' | '.join([*cells, *(f'{ratio:.2f}' for ratio in ratios)])} |", flush=True)


def hulls(folder, first):
    headings = "mooring", "Hs, wind, current", "maximum in 1 h, kN", "maximum", "mean", "std", "greatest offset"
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for seed in range(first, first + HULLS):
        condition, series = hull_condition(seed), kept(folder / f"hull{seed}.npy", lambda seed=seed: hull_series(seed))
        line = series[:, 6:].max(0).argmax()
        solution, tension = bnrel.solve(condition.model(folder, HOUR)), series[:, 6 + line]
        ours = list(solution.tensions.values())[line]
        greatest, error = maximum(tension, HOUR / 6, 6)
        offset, _ = maximum(np.hypot(*series[:, :2].T), HOUR / 6, 6)
        ratios = (
            ours["max"] / greatest,
            ours["mean"] / tension.mean(),
            ours["std"] / tension.std(),
            solution.offset / offset,
        )
        _print_row(condition, greatest, error, ratios)


def breaks(folder, first):
    headings = (
        "mooring",
        "Hs, wind, current",
        "next line's maximum, kN",
        "ours over that",
        "with no overshoot",
        "offset",
    )
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    for seed in range(first, first + BROKEN_HULLS):
        if len((condition := hull_condition(seed)).floater.legs) < 6:
            continue
        intact = kept(folder / f"hull{seed}.npy", lambda seed=seed: hull_series(seed))[:, 6]
        capacity = intact.mean() + BREAKS_AT * intact.std()
        peaks = kept(folder / f"break{seed}.npy", lambda seed=seed, capacity=capacity: break_series(seed, capacity))
        solver = checked_model(condition.model(folder, AFTER_BREAK)).problem.structure.assembly.solver
        loads = {name: np.full(2, value) for name, value in solver.usual.items()}
        times = np.full((2, 7), AFTER_BREAK * np.exp(np.euler_gamma))
        ride = solver.ride(np.tile(np.arange(6) == 0, (2, 1)), loads, times, broken=np.array([0, -1]))
        (offset, _, greatest, *_), error = peaks.mean(0), peaks[:, 2].std(ddof=1) / np.sqrt(len(peaks))
        ratios = *ride.peaks.tensions[:, 1] / greatest, ride.hull["offset"][0] / offset
        _print_row(condition, greatest, error, ratios)


def coverage(_, first):
    """How often a network's interval holds the failure probability of plain simulation."""
    model = weak_mooring().replace({"target_error": LOOSE_TARGET})
    failed = plain_outcomes(checked_model(model).problem, PLAIN_YEARS, np.random.default_rng(first)).states["system"]
    print(f"plain: {failed.mean():.5f} ± {failed.std() / np.sqrt(PLAIN_YEARS):.5f}")
    found = [bnrel.compile(model.replace({"seed": seed})).failure() for seed in range(first, first + SEEDS)]
    errors = np.array([each.probability for each in found]) / failed.mean() - 1
    covered = sum(each.lower <= failed.mean() <= each.upper for each in found)
    width = np.mean([(each.upper - each.lower) / 2 for each in found]) / failed.mean()
    print(f"mean error {errors.mean():+.1%}, worst {abs(errors).max():.1%}, interval ±{width:.1%}, {covered}/{SEEDS}")


def main(table, folder=None, first=UNSEEN):
    warnings.simplefilter("ignore", bnrel.BnrelWarning)
    with tempfile.TemporaryDirectory() as scratch:
        Path(folder or scratch).mkdir(exist_ok=True)
        {"lines": lines, "hulls": hulls, "breaks": breaks, "coverage": coverage}[table](
            Path(folder or scratch), int(first)
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
