"""bnrel's fatigue against rainflow counts of MoorDyn's tensions: ``python -m benchmarks.fatigue TABLE [FOLDER]``.

The tables are lines, hulls and sites. Each takes up to half an hour, and the folder keeps the simulated series. The
method was chosen, and its two numbers fitted, on the seeds below 300.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import bnrel
from benchmarks import time_domain
from benchmarks.sea import HOUR, LINES, kept, tension_in
from benchmarks.sea_conditions import hull_condition, line_condition
from benchmarks.time_domain import STEP, Record, Weather
from bnrel.api.model import checked_model
from bnrel.physics.fatigue import counted
from bnrel.physics.mooring.cycles import SeaCycles

UNSEEN, HULLS = 300, 9  # the first seed, and the conditions
HEIGHTS, HOURS = (1.5, 9), 3
RINGING = 4.0  # rad/s. Above it, MoorDyn's lines ring as their nodes strike the seabed one by one.
CHAIN, ROPE = 3, 5  # exponents
SITE = {(1.5, 6.5): 45, (2.5, 8.5): 30, (4.5, 10.5): 20, (6.5, 12.5): 4, (8.5, 14.5): 1}  # per cent, by Hs and Tp
SITE_HOURS, SITE_HEADING, GAMMA, CURRENT = 2, 15, 2.0, 0.3


def filtered(tension):
    frequencies = 2 * np.pi * np.fft.rfftfreq(len(tension), STEP)
    return np.fft.irfft(np.fft.rfft(tension) * (frequencies < RINGING), len(tension))


def rainflow_moment(tension, m):
    return counted(tension).moment(m) / (STEP * len(tension))


def our_cycles(model, m, offset=None):
    solver = checked_model(model).problem.structure.assembly.solver
    loads = {name: np.array([value]) for name, value in solver.usual.items()}
    return SeaCycles.of(solver, loads, m, None if offset is None else np.array([complex(offset)]))


def line_series(seed, hours=HOURS):
    """At both ends of each segment."""
    condition, record = line_condition(seed, HEIGHTS), Record(hours * HOUR, np.random.default_rng([seed, 4]))
    waves = record.waves(condition.hs, condition.tp, condition.gamma)
    return tension_in(condition, record, waves, time_domain.driven_end_tensions)


def line_ratios(seed, series, folder, m, prepared=filtered):
    """For each segment, ours over the greater of its two ends'."""
    condition = line_condition(seed, HEIGHTS)
    ours = our_cycles(condition.model(folder), m, condition.offset)
    theirs = [max(rainflow_moment(prepared(end), m) for end in ends) for ends in series.transpose(1, 2, 0)]
    return [ours.moment(0, segment)[0] / own for segment, own in enumerate(theirs)]


def _print_row(*cells):
    def shown(cell):
        return ", ".join(f"{each:.2f}" for each in cell) if isinstance(cell, list) else str(cell)

    print(f"| {' | '.join(map(shown, cells))} |", flush=True)


def lines(folder):
    _print_row("line", "Hs, m", "each segment, m = 3", "unfiltered", "m = 5")
    for seed in range(UNSEEN, UNSEEN + LINES):
        condition = line_condition(seed, HEIGHTS)
        series = kept(folder / f"fatigue_line{seed}.npy", lambda seed=seed: line_series(seed))
        ratios = [line_ratios(seed, series, folder, *how) for how in ((CHAIN,), (CHAIN, np.asarray), (ROPE,))]
        _print_row(condition.name, f"{condition.hs:.1f}", *ratios)


def hulls(folder):
    _print_row("mooring", "Hs, m", "each line, the worst first, m = 3", "unfiltered", "m = 5", "their shares")
    for seed in range(UNSEEN, UNSEEN + HULLS):
        name, floater, weather = condition = hull_condition(seed, HEIGHTS)

        def simulate(floater=floater, weather=weather, seed=seed):
            return time_domain.simulate(floater, weather, HOURS * HOUR, np.random.default_rng([seed, 4]))[1]

        series, model, ratios = kept(folder / f"fatigue_hull{seed}.npy", simulate).T, condition.model(folder), []
        damage = np.array([rainflow_moment(filtered(own), CHAIN) for own in series])
        for m, prepared in ((CHAIN, filtered), (CHAIN, np.asarray), (ROPE, filtered)):
            ours = our_cycles(model, m)
            ratios.append([ours.moment(i, 0)[0] / rainflow_moment(prepared(series[i]), m) for i in np.argsort(-damage)])
        _print_row(name, f"{weather.hs:.1f}", *ratios, sorted(damage / damage.max(), reverse=True))


def site_series(folder, seed, hs, tp):
    weather = Weather(hs, tp, GAMMA, np.radians(SITE_HEADING), 3 + 2.5 * hs, CURRENT)
    floater, rng = hull_condition(seed).floater, np.random.default_rng([seed, 5, round(10 * hs)])
    return kept(
        folder / f"fatigue_site{seed}_{hs}.npy",
        lambda: time_domain.simulate(floater, weather, SITE_HOURS * HOUR, rng)[1],
    )


def sites(folder):
    """A year's damage from end to end: from a scatter table, and from MoorDyn's series as the user's own records."""
    heights, periods = np.arange(9) + 0.5, np.arange(5, 16) + 0.5
    rows = [[f"{hs - 0.5:g}-{hs + 0.5:g}", *(str(SITE.get((hs, tp), 0)) for tp in periods)] for hs in heights]
    rows.insert(0, ["Hs [m] / Tp [s]", *(f"{tp - 0.5:g}-{tp + 0.5:g}" for tp in periods)])
    (folder / "scatter.csv").write_text("\n".join(map(",".join, rows)))
    _print_row("mooring", "each line's damage in a year, the worst first", "unfiltered")
    for seed in range(3):
        name, floater, _ = condition = hull_condition(seed)
        curve = {"curve": "e301_studless", "diameter": "130 mm", "below_mean": 2, "scatter": {"link": 0.2}}
        top_types = range(0, len(floater.legs) * len(floater.legs[0].parts), len(floater.legs[0].parts))
        changes = {"life": "25 years", "variables": {"hs": {"dist": "gumbel", "mean": 9, "cov": 0.1, "yearly": True}}}
        changes |= {
            "structure.sea.hs": "hs",
            "structure.sea.gamma": GAMMA,
            "structure.sea.heading": f"{SITE_HEADING} deg",
        }
        changes |= {
            "structure.wind.speed": "3 + 2.5 * hs",
            "structure.line_types": {f"t{i}": {"fatigue": curve} for i in top_types},
        }
        seas = {"metocean": folder / "scatter.csv", "weather": {"current_speed": CURRENT}}
        ours, ratios = bnrel.fatigue(condition.model(folder), changes | {"structure.fatigue": seas})["damage"], []
        for prepared in (filtered, np.asarray):
            records, headings = [], ",".join(["time", *(f"{each.rpartition('_seg')[0]} [N]" for each in ours.index)])
            for (hs, tp), share in SITE.items():
                series, file = site_series(folder, seed, hs, tp), folder / f"sea{len(records)}.csv"
                table = np.column_stack([STEP * np.arange(len(series)), *map(prepared, series.T)])
                np.savetxt(file, table, "%.1f", ",", header=headings, comments="")
                records.append({"file": file, "share": share / 100})
            theirs = bnrel.fatigue(condition.model(folder), changes | {"structure.fatigue": {"records": records}})[
                "damage"
            ]
            ratios.append((ours / theirs)[theirs.sort_values(ascending=False).index].tolist())
        _print_row(name, *ratios)


def main(table, folder=None):
    warnings.simplefilter("ignore", bnrel.BnrelWarning)
    with tempfile.TemporaryDirectory() as scratch:
        Path(folder or scratch).mkdir(exist_ok=True)
        {"lines": lines, "hulls": hulls, "sites": sites}[table](Path(folder or scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
