"""From each segment's yearly damage to the variables by which its line wears out.

A link breaks once Miner's sum, by the stated curve, reaches ``miner`` x 10^x. Here x is the curve's distance below the
mean plus three normal scatters: one common to the type, one of the line, and one of the link. A segment goes with its
weakest link, and every link is given the damage of the worst place.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import InputError, listed, within
from bnrel.model.quantities.terms import Formula, Quantity, Scope, Term, names_in, parse_term
from bnrel.model.quantities.units import ONE
from bnrel.model.structures.assembly import Assembly
from bnrel.model.structures.mooring.built import Built, segment_name
from bnrel.model.structures.mooring.fatigue.resistance import Endurance, Resistance
from bnrel.model.structures.mooring.fatigue.sources import Fatigue, Source
from bnrel.model.structures.mooring.trials import values_at
from bnrel.model.structures.ready_made import common, ready_made
from bnrel.model.variables.distributions import Distribution, parametric
from bnrel.model.variables.reading import Variable
from bnrel.physics.constants import YEAR
from bnrel.physics.fatigue import mean_thinning, thinning
from bnrel.physics.mooring.storms import MODEL_ERROR

MOST_LISTED = 6
ASSUMPTION = (
    "Fatigue is by Miner's sum, at the same rate in every year but for corrosion, and no faster once a line is lost. "
    "Every link of a segment has the damage of its worst place. Bending at a fairlead and connectors are left out."
)


@dataclass(frozen=True)
class Segment:
    """One that has a curve. ``damage`` is that of a year, by the curve as stated, while it is new."""

    line: str
    position: int
    line_type: str
    resistance: Resistance
    links: float
    damage: float
    bar: float | None
    diameters: Sequence[Term]

    @property
    def name(self) -> str:
        return segment_name(self.line, self.position)


def with_fatigue(assembly: Assembly, built: Built, fatigue: Fatigue | None, scope: Scope) -> Assembly:
    endurances = _endurances(built)
    if not (endurances or fatigue):
        return assembly
    if not fatigue:
        raise InputError(f"fatigue: is missing; give the metocean or the records that tire {next(iter(endurances))}")
    with within("fatigue"):
        if not scope.has_life:
            raise InputError("needs a life, such as life: 25 years")
        if not endurances:
            raise InputError("no line has a curve; give its line type a fatigue")
        source = _source(fatigue, assembly, built, endurances, scope)
        segments = list(_segments(built, endurances, source, scope))
        wear = _wear(segments, _model_error(fatigue, assembly, scope), scope)
    assumptions = (ASSUMPTION, *source.assumptions, *_of_curves(built, endurances))
    damage = {segment.name: _by_code(segment, scope) for segment in segments}
    return replace(assembly, wear=wear, yearly_damage=damage, assumptions=(*assembly.assumptions, *assumptions))


def _endurances(built: Built) -> dict[str, Endurance]:
    """Of the types that have a curve and are in use."""
    found = {}
    for name, line_type in built.types_in_use.items():
        own, chain = line_type.fatigue, line_type.chain
        if own:
            with within(f"line_types.{name}.fatigue"):
                if own.corrosion and not (chain and chain.corrosion is not None):
                    raise InputError("corrosion: needs a chain that corrodes")
                found[name] = own.endurance(chain.grade, chain.diameter) if chain else own.endurance(None, None)
    return found


def _places(built: Built, endurances: dict[str, Endurance]) -> list[tuple[int, int]]:
    lines = enumerate(built.lines.values())
    return [(i, position) for i, line in lines for position, name in enumerate(line.types) if name in endurances]


def _source(
    fatigue: Fatigue, assembly: Assembly, built: Built, endurances: dict[str, Endurance], scope: Scope
) -> Source:
    """Both are slow to import."""
    if fatigue.records:
        from bnrel.model.structures.mooring.fatigue.from_records import from_records

        return from_records(fatigue, built, _places(built, endurances), scope)
    from bnrel.model.structures.mooring.fatigue.from_seas import from_seas

    return from_seas(fatigue, assembly, scope)


def _segments(built: Built, endurances: dict[str, Endurance], source: Source, scope: Scope) -> Iterator[Segment]:
    lines, doubts = list(built.lines), dict[str, list[str]]()
    for i, position in _places(built, endurances):
        name, line_type = segment_name(lines[i], position), built.lines[lines[i]].types[position]
        own, endurance = built.types[line_type], endurances[line_type]
        assert own.fatigue
        damage = float(endurance.damage(*source.loading(i, position, endurance.curve.m)).sum())
        length = built.solver.lines[i].segments[position].length
        links = max(length / endurance.link_length, 1.0) if endurance.link_length else 1.0
        bar, diameters = own.chain.diameter if own.chain else None, built.diameters.get(name, ())
        yield Segment(lines[i], position, line_type, own.fatigue, links, damage, bar, diameters)
        for doubt in source.doubts(i, position, endurance.curve.m):
            doubts.setdefault(doubt, []).append(name)
    scope.warnings += [f"the fatigue of {listed(names, MOST_LISTED)}: {doubt}" for doubt, names in doubts.items()]


def _by_code(segment: Segment, scope: Scope) -> float:
    """A year's damage, with the bar as it is halfway through the life, at the median rate of corrosion."""
    if not (segment.bar and segment.diameters):
        return segment.damage
    values = values_at(names_in(segment.diameters), {}, scope, {"age": np.array(scope.years / 2 * YEAR)})
    left, own = np.min([diameter(values) for diameter in segment.diameters]), segment.resistance
    return segment.damage * float(thinning(segment.bar, left, own.curve.m, own.corrosion))


def _model_error(fatigue: Fatigue, assembly: Assembly, scope: Scope) -> Term:
    """Tensions that are computed have the sea's, unless they are given one of their own."""
    error = fatigue.model_error or (assembly.loads[MODEL_ERROR] if fatigue.metocean else Quantity(1.0, ONE))
    return common("fatigue_error", replace(error, epistemic=True), scope) if isinstance(error, Distribution) else error


def _wear(segments: Sequence[Segment], error: Term, scope: Scope) -> dict[str, Term]:
    """Each line has the variable ``fatigue``: the share of its life that its worst segment has used."""
    of_type = {each.line_type: each.resistance.scatter.common for each in segments}
    shared = {name: common(f"{_word(name)}_batch", _normal(std), scope) for name, std in of_type.items()}
    of_all = {name: {"error": error, "batch": batch} for name, batch in shared.items()}
    lines = {each.line: [own for own in segments if own.line == each.line] for each in segments}
    return {line: Formula(_left, {"used": _of_segments(own, of_all, scope)}, ONE) for line, own in lines.items()}


def _of_segments(segments: Sequence[Segment], of_all: Mapping[str, Mapping[str, Term]], scope: Scope) -> Term:
    """One line's ``fatigue``. ``of_all`` has, by type, the terms that all the lines share."""
    line, types = segments[0].line, {each.line_type: each.resistance for each in segments}
    of_line = {name: _of_line(line, f"{_word(name)}_" * (len(types) > 1), own, scope) for name, own in types.items()}
    used = {}
    for each in segments:
        prefix = f"segment_{each.position + 1}_" * (len(segments) > 1)
        weakest = _own(line, f"{prefix}weakest_link", _normal(each.resistance.scatter.link, each.links), scope)
        arguments = {**of_all[each.line_type], **of_line[each.line_type], "link": weakest, "age": parse_term("age")}
        arguments |= {f"diameter_{i}": diameter for i, diameter in enumerate(each.diameters, 1)}
        formula = Formula(
            partial(_used, each), arguments, ONE, label="fatigue", wording="the share of its fatigue life that is used"
        )
        used[each.name] = ready_made(line, f"{prefix}fatigue", formula, scope)
    if len(segments) == 1:
        return used[segments[0].name]
    return ready_made(line, "fatigue", Formula(_worst, used, ONE), scope)


def _of_line(line: str, prefix: str, resistance: Resistance, scope: Scope) -> dict[str, Term]:
    if isinstance(resistance.miner, Distribution) and resistance.miner.epistemic:
        raise InputError("miner is drawn for each line; put what is common in a variable that it reads")
    return {
        "line": _own(line, f"{prefix}endurance", _normal(resistance.scatter.line), scope),
        "miner": _own(line, f"{prefix}miner", resistance.miner, scope),
    }


def _own(line: str, ending: str, variable: Variable, scope: Scope) -> Term:
    return ready_made(line, ending, variable, scope) if isinstance(variable, Distribution) else variable


def _normal(std: float, least_of: float = 1.0) -> Variable:
    if not std:
        return Quantity(0.0)
    least = {"minimum_of": Quantity(round(least_of))} if round(least_of) > 1 else {}
    return parametric("normal", mean=Quantity(0.0), std=Quantity(std), **least)


def _word(line_type: str) -> str:
    """A MoorDyn file's types may have any name."""
    return re.sub(r"\W|^(?=[^A-Za-z])", lambda found: "_" if found[0] else "type_", line_type, flags=re.ASCII)


def _used(
    segment: Segment, *, age: Array, error: Array, batch: Array, line: Array, link: Array, miner: Array, **left: Array
) -> Array:
    own = segment.resistance
    damage = segment.damage * age / YEAR * np.maximum(error, 0.0) ** own.curve.m
    if segment.bar and left:
        damage = damage * mean_thinning(segment.bar, reduce(np.minimum, left.values()), own.curve.m, own.corrosion)
    above_curve = (own.below_mean or 0.0) * own.scatter.total + batch + line + link
    return np.where(miner > 0, damage / (miner * 10**above_curve), np.inf)


def _worst(**used: Array) -> Array:
    return np.asarray(reduce(np.maximum, used.values()))


def _left(used: Array) -> Array:
    return 1 - used


def _of_curves(built: Built, endurances: dict[str, Endurance]) -> Iterator[str]:
    for name, line_type in built.types_in_use.items():
        if not (own := line_type.fatigue):
            yield f"{name} has no fatigue curve, and does not tire."
            continue
        curve, has_links = own.curve, endurances[name].link_length
        of = "the stress range in MPa" if curve.is_of_stress else "the tension range over the reference strength"
        source = f" That is {curve.source}'s, from a transcription; check your edition." if curve.source else ""
        yield (
            f"{name} endures {curve.constant:.4g} x^-{curve.m:g} cycles, where x is {of}, and not the amplitude."
            f"{source} The curve is taken to lie {own.below_mean:g} standard deviations of {own.scatter.total:.3g} in "
            f"log10 N below the mean of one {'link' if has_links else 'segment'}."
        )
