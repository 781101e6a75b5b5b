"""Random questions under random evidence, against plain simulation: ``python -m benchmarks.audit [SETS [NAME...]]``.

Each model is compiled once, and simulated plainly with every capacity drawn. Evidence is made up from one of those
draws, often a rare one, and entered afterwards. The reference is the plain sample weighted by the likelihood, so it
reaches only as far into the tails as that sample does. Its scatter is allowed for. Among a thousand references a few
are flukes, so an answer that seems off is judged afresh, against several times as many new draws.
"""

import sys
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from unittest import mock

import numpy as np

import bnrel
from benchmarks.plain import plain_outcomes
from benchmarks.sea_conditions import weak_mooring
from bnrel.api import refiner
from bnrel.api.model import checked_model
from bnrel.api.network import posterior_of
from bnrel.model.evidence import parse_evidence

SETS, QUESTIONS = 12, 10  # of evidence for each model; under each set
DRAWS, SECOND_OPINION = 1_500_000, 4  # the latter in multiples of the former
DRAWS_IN_A_SEA = 150_000
FEWEST_AGREEING, FEWEST_HITS = 500, 30  # effective draws: that agree with the evidence; in the state asked about
VERDICTS = ("right", "off, with a warning", "silently off by 5%", "silently off by 20%", "refused")
RIGHT, CLICK, FAR_OFF, NOISE = 0.05, 0.1, 0.2, 3  # the last in standard errors of the reference


def _law(dist, mean, cov):
    return {"dist": dist, "mean": mean, "cov": cov}


def _bundle(count, load, mean="100 kN", cov=0.3, **entries):
    spring = {"stiffness": "100 kN/m", "capacity": _law("lognormal", mean, cov)}
    components = {f"f{i}": spring for i in range(1, count + 1)}
    return bnrel.Model(
        structure={"type": "springs", "load": _law("lognormal", load, 0.2), "components": components}, **entries
    )


def _example(name, overrides=None):
    return bnrel.Model.read(bnrel.example(name), overrides)


MODELS = {
    "three bars": lambda: bnrel.Model(
        variables={"s": _law("gumbel", 10, 0.25)}
        | {f"r{i}": _law("lognormal", 14 + 4 * i, 0.1 * i) for i in (1, 2, 3)},
        limit_states={f"bar{i}": f"r{i} - s" for i in (1, 2, 3)},
    ),
    "eight strands": lambda: bnrel.Model(
        variables={"s": _law("gumbel", 60, 0.1)} | {f"r{i}": _law("normal", 10, 0.15) for i in range(8)},
        limit_states={"rope": " + ".join(f"r{i}" for i in range(8)) + " - s"},
    ),
    "a chain of causes": lambda: bnrel.Model(
        variables={
            "hs": _law("lognormal", 6, 0.3),
            "surge": {"dist": "normal", "mean": "0.5 * hs", "std": "0.1 * hs"},
            "factor": _law("lognormal", 1, 0.1),
            "tension": "10 + factor * surge**2",
            "r1": _law("lognormal", 55, 0.15),
            "r2": _law("lognormal", 65, 0.15),
        },
        correlations=[["r1", "r2", 0.6]],
        limit_states={"top": "r1 - tension", "bottom": "r2 - tension"},
    ),
    "bundle of 4": lambda: _bundle(4, "150 kN"),
    "bundle of 10": lambda: _bundle(10, "400 kN"),
    "storm": lambda: _example("storm", {"variables.force.std": "300 kN"}),
    "sea_state": lambda: _example("sea_state"),
    "jacket": lambda: _example("jacket"),
    "tower": lambda: _example("tower"),
    "bundle with a common cause": lambda: _bundle(
        4, "180 kN", "batch", 0.15, variables={"batch": _law("lognormal", "100 kN", 0.15)}
    ),
    "tension legs": lambda: _example(
        "tlp", {"structure.line_types.tendon.capacity.mean": "7500 kN", "keep": ["line_6_tension", "pitch"]}
    ),
    "in a sea": lambda: weak_mooring().replace({"keep": ["line_1_mean_tension", "surge_std"]}),
}


@dataclass(frozen=True)
class Answer:
    """``of_draws`` gives, for some plain draws, the values whose weighted mean is asked for, and their weights."""

    question: str
    ours: float
    reference: float
    noise: float
    warned: bool
    of_draws: Callable | None = None

    def __str__(self):
        return f"{self.verdict}: {self.question}: {self.ours:.4g}, not {self.reference:.4g}"

    def is_within(self, relative):
        return abs(self.ours - self.reference) <= max(relative * abs(self.reference), NOISE * self.noise, 1e-12)

    @property
    def verdict(self):
        if np.isnan(self.ours):
            return "refused"
        if self.is_within(RIGHT):
            return "right"
        if self.warned:
            return "off, with a warning"
        return "silently off by 5%" if self.is_within(FAR_OFF) else "silently off by 20%"


def _item(plain, witness, rng):
    """One item of evidence that holds for a draw, and a function that gives its likelihood for any draws."""
    if rng.random() < 0.5:
        kinds = [[name for name in plain.states if plain.states[name][witness]], list(plain.states)]
        name = rng.choice(kinds[0] if kinds[0] and rng.random() < 0.7 else kinds[1])
        state = plain.states[name][witness]
        return f"{name} = {plain.labels[name][state]}", lambda draws: draws.states[name] == state
    at_hand = [name for name in plain.values if np.isfinite(plain.values[name][witness])]
    capacities = [name for name in at_hand if name in plain.capacities]
    name = rng.choice(capacities if capacities and rng.random() < 0.3 else sorted(set(at_hand) - set(capacities)))
    values, unit = plain.values[name], " rad" if name in plain.angles else ""  # any other bare number is SI
    value, spread = float(f"{values[witness]:.4g}"), values[np.isfinite(values)].std()
    if rng.random() < 0.5:
        error = float(f"{spread * rng.uniform(0.1, 0.5):.2g}")
        return f"{name} = {value}{unit} +- {error}{unit}", lambda draws: np.exp(
            -0.5 * ((draws.values[name] - value) / error) ** 2
        )
    if value > np.median(values):
        return f"{name} > {value}{unit}", lambda draws: draws.values[name] > value
    return f"{name} < {value}{unit}", lambda draws: draws.values[name] < value


def _evidence(plain, rng):
    """One to three items, by their text. Half the time a draw with a failure is used."""
    eventful = np.flatnonzero(np.any(list(plain.states.values()), axis=0))
    while True:
        witness = (
            rng.choice(eventful) if len(eventful) and rng.random() < 0.5 else rng.integers(len(plain.states["system"]))
        )
        items = dict(_item(plain, witness, rng) for _ in range(rng.integers(1, 4)))
        if _effective(_weight(items, plain)) >= FEWEST_AGREEING:
            return items


def _weight(items, plain):
    return np.prod([likelihood(plain) for likelihood in items.values()], axis=0, dtype=float)


def _effective(weight):
    return weight.sum() ** 2 / (weight @ weight) if weight.any() else 0.0


def _is_often_hit(event, weight):
    """Hits of little weight do not do: the heavy draws might then hold most of the event, and have missed it."""
    return weight @ event >= FEWEST_HITS * weight.max()


def _reference(values, weight):
    """A weighted mean over the finite values, and its standard error."""
    finite = np.isfinite(values)
    values, weight = values[finite], weight[finite] / weight[finite].sum()
    mean = weight @ values
    return mean, np.sqrt(weight**2 @ (values - mean) ** 2)


def _is_recorded(plain, name):
    return name in (*plain.values, *plain.states, "configuration")


def _in_state(plain, name, label):
    """Which draws are in a node's state, from its label alone. None for a pool, whose label does not tell."""
    if name in plain.states:
        return plain.states[name] == plain.labels[name].index(label)
    if name == "configuration":
        components = plain.labels["step_1"][1:]
        lost = [plain.states[each] == (each in label.split(" and ")) for each in components]
        return None if "other" in label else np.all(lost, axis=0)
    values, words = plain.values[name], label.split()
    if label == "collapsed":
        return np.isinf(values)
    if words[0] in ("below", "above"):
        text = f"{name} {'<=' if words[0] == 'below' else '>'} {' '.join(words[1:])}"
    elif "to" in words:
        text = f"{words[0]} {' '.join(words[3:])} < {name} <= {' '.join(words[2:])}"
    else:
        return np.isclose(values, parse_evidence(f"{name} = {label}").value)
    inside = parse_evidence(text)
    return (inside.low < values) & (values <= inside.high) & np.isfinite(values)


def _ask(view, name, plain, weight, rng):
    """A question on one node, our answer, and a function for the draws' values. None if the draws cannot tell."""
    if name == "system":
        return "system", view.failure().probability, lambda draws: draws.states[name]
    if name in plain.values and rng.random() < 0.4 and weight[np.isfinite(plain.values[name])].any():
        return f"mean of {name}", view.moments(name)[0], lambda draws: draws.values[name]
    posterior = view.posterior(name)
    for label in ["failed"] if "failed" in posterior else rng.permutation(posterior.index):
        inside = _in_state(plain, name, label)
        if inside is not None and _is_often_hit(inside, weight):
            return f"{name} = {label}", posterior[label], partial(_in_state, name=name, label=label)
    return None


def _answers(network, plain, rng):
    """Under one set of evidence. A warning when it is entered counts for every answer."""
    items = _evidence(plain, rng)
    texts, weight = list(items), _weight(items, plain)
    known = [name for name in network.nodes if _is_recorded(plain, name)]
    names = ["system"] * int(_is_often_hit(plain.states["system"], weight))
    names += list(rng.choice([name for name in known if name != "system"], 10 * QUESTIONS))
    with warnings.catch_warnings(record=True) as at_entry:
        warnings.simplefilter("always")
        try:
            view = network.given(*texts)
        except bnrel.InputError as error:
            return [Answer(str(error), np.nan, np.nan, np.nan, True)] * QUESTIONS
    answers = {}
    for name in names:
        with warnings.catch_warnings(record=True) as at_question:
            warnings.simplefilter("always")
            asked = _ask(view, name, plain, weight, rng)
        if asked:
            question, ours, values = asked
            of_draws, warned = partial(_weighted, values, items), bool(at_entry or at_question)
            answers[question] = Answer(f"{texts} {question}", ours, *_reference(*of_draws(plain)), warned, of_draws)
        if len(answers) == QUESTIONS:
            break
    return list(answers.values())


def _weighted(values, items, plain):
    return values(plain).astype(float), _weight(items, plain)


def _clicked(name, label, plain):
    return plain.states["system"].astype(float), _in_state(plain, name, label).astype(float)


def _plain(problem, rng):
    return plain_outcomes(problem, DRAWS_IN_A_SEA if problem.storms else DRAWS, rng)


def _judged_afresh(answers, problem, rng):
    """Against new draws alone, whether that is for the better or the worse."""
    found = [[] for _ in answers]
    for _ in range(SECOND_OPINION if answers else 0):
        plain = _plain(problem, rng)
        for answer, references in zip(answers, found, strict=True):
            references.append(_reference(*answer.of_draws(plain)))
    return [
        replace(answer, reference=means.mean(), noise=np.linalg.norm(errors) / SECOND_OPINION)
        for answer, (means, errors) in zip(answers, map(np.transpose, found), strict=True)
    ]


def _clicks(network, plain):
    """In the export, on each state in which the draws show failure: the system, and whether the state is marked."""
    with tempfile.TemporaryDirectory() as folder:
        network.export(f"{folder}/audit.xdsl")
        posterior = posterior_of(bnrel.load(f"{folder}/audit.xdsl"))
    failed, answers = plain.states["system"].astype(bool), []
    for name, joint in posterior.inference.joints_with("system").items():
        node = posterior.compiled.nodes[name]
        for state, label in enumerate(node.states if _is_recorded(plain, name) else ()):
            inside = _in_state(plain, name, label)
            if inside is not None and (inside & failed).sum() >= FEWEST_HITS:
                ours, reference = joint[state, 1] / joint[state].sum(), failed[inside].mean()
                noise = np.sqrt((reference * (1 - reference) + 1 / inside.sum()) / inside.sum())
                of_draws = partial(_clicked, name, label)
                answers.append(
                    Answer(f"click on {name} = {label}", ours, reference, noise, state in node.rare, of_draws)
                )
    return answers


def _timed(function, seconds):
    def timed(*arguments):
        start = time.process_time()
        result = function(*arguments)
        seconds.append(time.process_time() - start)
        return result

    return timed


def _audit(number, model, sets):
    """The cells of a row."""
    problem, rng = checked_model(model).problem, np.random.default_rng(number)
    plain = _plain(problem, rng)
    compiles, refinements, answers = [], [], []
    network = _timed(bnrel.compile, compiles)(model)
    with mock.patch.object(refiner, "refine", _timed(refiner.refine, refinements)):
        for index in range(sets):
            answers += _answers(network, plain, np.random.default_rng([number, index]))
    clicks = _clicks(network, plain)
    doubted = [answer for answer in answers if answer.of_draws and not answer.is_within(RIGHT)]
    doubted += [click for click in clicks if not click.is_within(CLICK)]
    afresh = {
        first.question: again for first, again in zip(doubted, _judged_afresh(doubted, problem, rng), strict=True)
    }
    answers, clicks = ([afresh.get(each.question, each) for each in group] for group in (answers, clicks))
    print(f"{len(doubted)} judged afresh", *doubted, sep="\n  ", file=sys.stderr)
    missed = [click for click in clicks if not click.is_within(CLICK)]
    for answer in [*(answer for answer in answers if answer.verdict != "right"), *missed]:
        print(answer, file=sys.stderr)
    counts, ratios = Counter(answer.verdict for answer in answers), np.array(refinements) / compiles[0]
    return [
        len(answers),
        *(counts[verdict] for verdict in VERDICTS),
        sum(answer.warned and answer.verdict == "right" for answer in answers),
        f"{len(ratios)}: {np.median(ratios):.1f}, {ratios.max():.1f}" if refinements else 0,
        f"{len(clicks)}: {len(missed)}, {sum(not click.warned for click in missed)}",
    ]


def main(sets=SETS, *names):
    headings = ["model", "questions", *VERDICTS, "right, but warned of"]
    headings += ["refinements: median and longest, in compiles", "clicks: off by 10%, and unmarked too"]
    print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
    bnrel.compile(bnrel.example("two_springs")).failure()  # so that no import is timed
    for number, (name, model) in enumerate(MODELS.items()):
        if name in names or not names:
            print(f"| {' | '.join(map(str, [name, *_audit(number, model(), int(sets))]))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
