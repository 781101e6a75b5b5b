"""Inspection plans: ``python -m benchmarks.plans TABLE``. The tables are published, plain and speed."""

import sys
import time
import warnings

import numpy as np

import bnrel
from benchmarks.life import corroding_storm
from benchmarks.plain_plans import plain_plan
from benchmarks.plan_cases import CASES, k_of_n, mean_of
from bnrel.api.model import checked_model

PUBLISHED = {(2, 3): 12.55, (4, 5): 25.17, (9, 10): 63.70}
STEPS, INTERVALS = 30, range(4, 17)
SCREENED, PLAIN_LIVES, BATCH = 400_000, 4_000_000, 100_000
SEEDS, LIVES_OF_CASE, LIVES_OF_MOORING = 3, 600_000, 100_000
PLAN_OF_STORM = {
    "inspections": {"caliper": {"measures": "diameter", "error": "1 mm"}},
    "plan": {
        "inspect": {"caliper": [5, 10, 15, 20]},
        "repair_at": {"caliper": "76 mm"},
        "costs": {"caliper": 20, "campaign": 100, "repair": 1000, "failure": 300_000},
        "discount_rate": 0.05,
    },
}


def their_costs(k, n, inspects, least_age, count, rng):
    """By IMP-MARL's own steps, with no bnrel. ``inspects`` is (steps, components).

    A step either repairs a weld or grows its crack, and then inspects. A weld that has failed is found no more surely
    than a crack of 21 mm, and a system that has failed goes on.
    """

    def new(size):
        growth = np.exp(rng.normal(-35.2, 0.5, size)) * np.abs(rng.normal(70, 10, size)) ** 3.5 * np.pi**1.75 * 0.75e6
        return rng.exponential(1, size) ** -0.75, growth

    (left, growth), costs = new((count, n)), np.zeros(count)
    is_found, has_failed, found_in = np.zeros((count, n), bool), np.zeros(count, bool), np.full((count, n), -STEPS)
    for step in range(STEPS):
        left -= growth
        left[is_found], growth[is_found] = new(is_found.sum())
        fails = (left <= 20**-0.75).sum(1) > n - k
        looks = inspects[step] & (step - found_in >= least_age) & ~is_found
        costs += 0.95**step * (20 * is_found.sum(1) + looks.sum(1) + 10_000 * (fails & ~has_failed))
        has_failed, is_found = fails, looks.copy()
        depth = np.where(left[looks] > 20**-0.75, np.abs(left[looks]) ** (-4 / 3), 21)
        is_found[looks] = rng.random(len(depth)) < 1 - np.exp(-depth / 8)
        found_in[is_found] = step
    return costs


def their_cost(k, n, inspects, least_age=0, count=PLAIN_LIVES):
    rngs = np.random.default_rng(count).spawn(count // BATCH)
    costs = np.concatenate([their_costs(k, n, inspects, least_age, BATCH, rng) for rng in rngs])
    return costs.mean(), 1.96 * costs.std() / np.sqrt(count)


def steps_of(inspect, n):
    inspects = np.zeros((STEPS, n), bool)
    for name, years in inspect.items():
        inspects[np.array(years) - 1, slice(None) if name == "eddy" else int(name[1:].partition("_")[0]) - 1] = True
    return inspects


def published():
    print("| system | published | interval | its cost: bnrel | plain | our best: bnrel | plain |\n" + "|---" * 7 + "|")
    for (k, n), cost in PUBLISHED.items():
        even = {interval: list(range(interval + 1, STEPS + 1, interval)) for interval in INTERVALS}
        interval = min(even, key=lambda each: their_cost(k, n, steps_of({"eddy": even[each]}, n), count=SCREENED))
        found, cells = bnrel.plan(bnrel.Model(**k_of_n(k, n, even[interval]))), []
        for plan in (found.stated, found.best):
            plain = their_cost(k, n, steps_of(plan.inspect, n), int(plan.entries["least_age"].split()[0]))
            cells += [
                f"{mean:.2f} ± {error:.2f}"
                for mean, error in ((plan.expected_cost, plan.upper - plan.expected_cost), plain)
            ]
        print(f"| {k} of {n} | {cost:.2f} | {interval} years | {' | '.join(cells)} |", found.best.entries, flush=True)


def plain():
    print("| plan | cost: plain | ours | failure: plain | ours | intervals that cover |\n" + "|---" * 6 + "|")
    for name, case in CASES.items():
        problem, count = checked_model(case.model).problem, LIVES_OF_MOORING if "mooring" in name else LIVES_OF_CASE
        rngs = np.random.default_rng(0).spawn(count // BATCH)
        outcomes, weights = zip(
            *(plain_plan(problem, case.entries["plan"], BATCH, rng, case.now, case.weigh) for rng in rngs), strict=True
        )
        (cost, error), failure = (
            mean_of(np.concatenate(own), np.concatenate(weights))
            for own in ([each.cost for each in outcomes], [each.fails_in > 0 for each in outcomes])
        )
        ours = [
            bnrel.plan(case.model, {"seed": seed}, given=case.evidence, search=False).stated for seed in range(SEEDS)
        ]
        covered = sum(
            abs(own.expected_cost - cost) <= np.hypot(own.upper - own.expected_cost, 1.96 * error) for own in ours
        )
        cells = f"{cost:.4g} ± {1.96 * error:.2g}", f"{np.mean([own.expected_cost for own in ours]):.4g}"
        cells += (
            f"{failure[0]:.3g} ± {1.96 * failure[1]:.1g}",
            f"{np.mean([own.failure_probability for own in ours]):.3g}",
        )
        print(f"| {name} | {' | '.join(cells)} | {covered} of {SEEDS} |", flush=True)


def seconds_of(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def speed():
    bnrel.compile(bnrel.example("system_a")).failure()  # so that imports are left out
    print("| the storm mooring | compile, s | plan | with a limit | next inspection |\n" + "|---" * 5 + "|")
    for what, limit in (("wires", 9e-5), ("all", 5e-4)):
        model = bnrel.Model.read(bnrel.example("storm"), corroding_storm(what) | PLAN_OF_STORM)
        compiled = seconds_of(lambda model=model: bnrel.compile(model))
        others = (
            lambda model=model: bnrel.plan(model),
            lambda model=model, limit=limit: bnrel.plan(model, {"plan.annual_limit": limit}),
            lambda model=model: bnrel.next_inspection(model, year=12),
        )
        print(
            f"| {what} | {compiled:.1f} | {' | '.join(f'{seconds_of(work) / compiled:.1f}' for work in others)} |",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", bnrel.BnrelWarning)
    {"published": published, "plain": plain, "speed": speed}[sys.argv[1]]()
