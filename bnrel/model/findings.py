"""The evidence on a life, sorted by kind and by time, and checked against its model."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from bnrel.errors import MOST_CHOICES, InputError, excerpt, listed, unknown, within
from bnrel.model.evidence import Evidence, State, observe_state, observe_value
from bnrel.model.life import CLOCKS, YEAR_NUMBER, Life
from bnrel.model.node_names import NO_YES, NOTHING_FOUND, REMOVED, REPLACED, SAFE_FAILED, SYSTEM
from bnrel.model.problem import Problem
from bnrel.model.quantities.terms import Quantity, names_in
from bnrel.model.timed_evidence import SAY_WHEN, Timed, parse_timed
from bnrel.model.variables.reading import in_order, with_readers
from bnrel.probability.observation import Observation

FAR_OFF = 100  # times a variable's median, either way


@dataclass(frozen=True)
class Finding:
    """Of a variable, an inspection, a gauge or a state; or, with nothing ``seen``, of what was done to a component."""

    text: str
    name: str
    time: float
    seen: Observation = Observation()  # noqa: RUF009, which is frozen

    @property
    def year(self) -> int:
        return max(math.ceil(self.time), 1)


@dataclass(frozen=True)
class Findings:
    """All the evidence on a life, by kind and in order of time.

    Attributes
    ----------
    measured
        Of variables and inspections, which take no solver.
    gauged
        Of the offset and the gauges.
    states
        Of the components, the limit states and the system, at a year's end.
    removed, replaced
        A component is removed before its year's load, and replaced after it.
    """

    texts: tuple[str, ...] = ()
    measured: tuple[Finding, ...] = ()
    gauged: tuple[Finding, ...] = ()
    states: tuple[Finding, ...] = ()
    removed: tuple[Finding, ...] = ()
    replaced: tuple[Finding, ...] = ()

    @property
    def has_density(self) -> bool:
        """Whether any is a measurement or an exact value, which has no probability."""
        return any(each.seen.value is not None for each in (*self.measured, *self.gauged))


def read_findings(problem: Problem, texts: Iterable[str]) -> tuple[Problem, Findings]:
    """With the problem in which all that they are about can be a node."""
    life, texts = problem.life, tuple(texts)
    assert life
    found: dict[str, list[Finding]] = {kind: [] for kind in ("measured", "gauged", "states", REMOVED, REPLACED)}
    for text in texts:
        timed = parse_timed(text)
        with within(f"evidence '{excerpt(text)}'"):
            name = known_name(problem, timed.evidence.node)
            problem = problem.keeping(problem.numeric_among([name]))
            kind, finding = _finding(problem, life, text, timed._replace(evidence=replace(timed.evidence, node=name)))
        if finding:
            found[kind].append(finding)
    by_time = {
        kind: tuple(sorted(own, key=lambda each: (each.time, each.name, each.text))) for kind, own in found.items()
    }
    findings = Findings(texts, **by_time)
    _refuse_unstated_replacement(problem, findings)
    _refuse_after_replacement_in_its_year(findings)
    doubts = [doubt for text in texts for doubt in _doubts_of_survival(text, life, findings)]
    return replace(problem, warnings=(*problem.warnings, *doubts)), findings


def known_name(problem: Problem, name: str) -> str:
    """As the model spells it. Refuses one that cannot be asked about, and says why."""
    if name in problem.gaugings or name in problem.measurements:
        variable = problem.measurements[problem.copies.get(name, [name])[0]].names[0]
        raise InputError(f"{name} is a way to measure; name the variable, such as {variable}")
    if name in problem.copies:
        raise InputError(f"{name} is per component; name one, such as {problem.copies[name][0]}")
    if name in problem.constants or name in CLOCKS:
        raise InputError(f"{name} is not uncertain; a constant can be changed with --set or overrides")
    known = sorted({SYSTEM, *problem.names} - {*problem.constants, *CLOCKS, *problem.of_other_storms})
    alike = [name] if name in known else [other for other in known if other.lower() == name.lower()]
    if len(alike) != 1:
        owner = max((each for each in problem.components if name.startswith(f"{each}_")), key=len, default=None)
        own = [other for other in problem.variables if owner and problem.owners.get(other) == owner]
        hint = f" (the variables of {owner} are {listed(own, MOST_CHOICES)})" if len(own) > 1 else ""
        raise InputError(f"{unknown('node', name, known)}{hint}")
    return alike[0]


def changing(problem: Problem) -> set[str]:
    """The variables that differ from year to year."""
    assert problem.life
    return with_readers(problem.variables, [*CLOCKS, *problem.life.yearly])


def doubts_of_renewal(problem: Problem, renewed: Iterable[str]) -> list[str]:
    """A component that ages by ``year`` and not by ``age`` is as old as the structure, whenever it is replaced."""
    assert problem.structure
    for component in renewed:
        if YEAR_NUMBER in in_order(problem.variables, names_in(problem.structure.resistance_of(component))):
            return [f"{component} reads year, which goes on when it is replaced; for a new one, let it read age"]
    return []


def _finding(problem: Problem, life: Life, text: str, timed: Timed) -> tuple[str, Finding | None]:
    """Its kind, and the finding if it says anything."""
    evidence, time = timed.evidence, timed.time(life.years, life.installed)
    name, said = evidence.node, evidence.state.lower() if isinstance(evidence, State) else ""
    if said in (REMOVED, REPLACED):
        if name not in problem.components:
            raise InputError(f"only a component can be {said}")
        if said == REPLACED and time is None:
            raise InputError(SAY_WHEN)
        return said, Finding(text, name, time or 0.0)
    if name in (SYSTEM, *problem.components, *problem.limit_states):
        seen, time = observe_state(evidence, SAFE_FAILED), life.years if time is None else time
        year = max(math.ceil(time), 1) if seen.says_failed else math.floor(time)  # the rest of the year is not known
        return "states", Finding(text, name, year, seen) if year else None
    is_lasting = name in problem.variables and name not in changing(problem)
    if time is None and not is_lasting:
        raise InputError(f"{name} differs from year to year; {SAY_WHEN}")
    kind = "measured" if name in problem.variables or name in problem.inspections else "gauged"
    return kind, Finding(text, name, time or 0.0, _observation(problem, evidence))


def _observation(problem: Problem, evidence: Evidence) -> Observation:
    name = evidence.node
    if name in problem.inspections:
        return observe_state(evidence, NOTHING_FOUND)
    if name in problem.labelled:
        return observe_state(evidence, problem.labelled[name])
    if name in problem.gauges and not problem.gauges[name].unit:
        return observe_state(evidence, NO_YES)
    if isinstance(evidence, State):
        raise InputError(f"{name} is numeric; give a value, a range or a measurement")
    is_discrete = name in problem.random and problem.random[name].is_categorical
    seen = observe_value(evidence, problem.unit_of(name), is_discrete)
    if name in problem.variables:
        _refuse_missing_unit(problem, name, evidence.quantities[0])
    if seen.exact is not None and name not in problem.variables:
        raise InputError("in a life, a reading needs its error, as in offset = 20 m +- 1 m")
    return seen


def _refuse_missing_unit(problem: Problem, name: str, written: Quantity) -> None:
    """Of a bare number that is far from the variable's size, and would be nearer in the variable's own unit."""
    unit = problem.unit_of(name)
    if unit and written.value and not written.unit and (usual := float(problem.medians({})[name])):
        in_si, with_unit = (abs(math.log(abs(written.value * factor / usual))) for factor in (1.0, unit.factor))
        if in_si > max(with_unit, math.log(FAR_OFF)):
            raise InputError(f"a bare number is SI; for {written} {unit.symbol}, write that")


def _refuse_unstated_replacement(problem: Problem, findings: Findings) -> None:
    """With ``repair``, a component that was lost and is measured later may be the old one or a new one."""
    if not problem.structure or problem.structure.repair is None:
        return
    for loss in (each for each in findings.states if each.seen.says_failed):
        for later in findings.measured:
            is_stated = any(each.name == loss.name and loss.year <= each.year for each in findings.replaced)
            if problem.owners.get(later.name) == loss.name and later.year > loss.year and not is_stated:
                raise InputError(
                    f"evidence '{later.text}' follows '{loss.text}'; say when it was replaced, "
                    f"as in '{loss.name} replaced in year {loss.year}'"
                )


def _refuse_after_replacement_in_its_year(findings: Findings) -> None:
    """A year has one load, which the old component meets. So the new one has no state of its own in that year."""
    for renewal in findings.replaced:
        later = [each for each in findings.removed if each.time > renewal.time]
        later += [each for each in findings.states if not each.seen.says_failed and each.time > renewal.time]
        for each in later:
            if (each.name, each.year) == (renewal.name, renewal.year):
                raise InputError(
                    f"evidence '{each.text}' follows '{renewal.text}' within year {each.year}, whose load the old "
                    "component meets; say it of the next year, or leave it out"
                )


def _doubts_of_survival(text: str, life: Life, findings: Findings) -> Iterator[str]:
    timed = parse_timed(text)
    if not (isinstance(timed.evidence, State) and timed.evidence.state.lower() == SAFE_FAILED[0]):
        return
    time = timed.time(life.years, life.installed)
    if time is None:
        yield f"'{text}' is for the whole life; for the years so far, end it with its year, as in 'in year 10'"
    elif timed.evidence.node == SYSTEM and time % 1:
        year, others = math.ceil(time), [each for each in findings.states if each.name != SYSTEM]
        is_said = any(each.name == SYSTEM and each.year >= year for each in findings.states)
        if not is_said and any(each.year == year and each.seen.says_failed for each in others):
            yield (
                f"'{text}' counts only whole years, so the loss in year {year} may have failed the system; if it did "
                f"not, say 'system safe in year {year}'"
            )
