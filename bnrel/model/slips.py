"""What a model may say and is unlikely to mean. Each is a warning, since each can be meant."""

import ast
import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from bnrel.arrays import Array
from bnrel.errors import excerpt
from bnrel.model.problem import Problem
from bnrel.model.quantities.dimensions import units_of_parts
from bnrel.model.quantities.expressions import Expression
from bnrel.model.quantities.terms import Formula, Function, Quantity, Renamed, Scope, Term
from bnrel.model.quantities.units import ANGLE, FORCE, KILONEWTON, Unit, parse_unit, plain
from bnrel.model.structures.assembly import Strength
from bnrel.model.variables.cracks import doubts_of_crack
from bnrel.model.variables.distributions import Distribution, at_score
from bnrel.physics.constants import GRAVITY, KILO

NEGLIGIBLE = 0.03  # a quantity this small beside its like has probably lost a kilo
FAR_FROM_OTHERS = 8  # times a distribution's other parameters, either way
USUAL_SCORES = np.array([-2.0, 2.0])  # at which a random variable's size is judged
NEAR_GRAVITY, SAME_PERIOD = 0.03, 0.02  # relative
STATED_PERIOD = re.compile(r"\b(?:(\d+(?:\.\d+)?)|one|an?|per)[- ]*(year|yr|month|week|day|hour|h)s?\b|\bannual")


def likely_slips(problem: Problem, scope: Scope) -> Iterator[str]:
    expressions = [term for term in scope.terms if isinstance(term, Expression)]
    yield from _other_period(problem, scope)
    capacities = [(each.name, each.capacity) for each in _distinct_capacities(problem)]
    for name, distribution in [*problem.random.items(), *capacities]:
        yield from () if name in problem.of_other_storms else _bare_parameters(name, distribution)
    for expression in expressions:
        yield from _degrees_as_radians(expression, scope)
        yield from _weighed_twice(expression, scope)
    if any(isinstance(variable, Function) for variable in problem.variables.values()):
        return  # the sizes would cost calls of the user's code
    medians = problem.medians({})
    for expression in expressions:
        yield from _negligible_variables(expression, problem, scope, medians)
    for name, variable in problem.variables.items():
        yield from doubts_of_crack(name, variable, medians)
    yield from _negligible_forces(problem, scope, medians)


def _distinct_capacities(problem: Problem) -> list[Strength]:
    """Like components share one distribution, and the first of them stands for all."""
    return list({id(each.capacity): each for each in reversed(problem.strengths)}.values())


def _other_period(problem: Problem, scope: Scope) -> Iterator[str]:
    """A lesser load may well be the maximum of a shorter time, so one that has the stated period is enough."""
    stated = STATED_PERIOD.search((problem.period or "").lower())
    periods = {}
    for name, distribution in problem.random.items():
        count = distribution.parameters.get("maximum_of")
        if isinstance(count, Formula) and scope.constant(count.arguments["period"]):
            periods[name] = count.arguments["period"]
    if not stated or not periods:
        return
    seconds = float(stated[1] or 1) * parse_unit(stated[2] or "year").factor
    if not any(math.isclose(period(scope.constants), seconds, rel_tol=SAME_PERIOD) for period in periods.values()):
        name, period = next(iter(periods.items()))
        yield (
            f"the results are labelled '{problem.period}', but they are for {period}, of which {name} is the maximum; "
            f"period converts nothing, so change it or {name}'s maximum_of.period"
        )


def _bare_parameters(name: str, distribution: Distribution) -> Iterator[str]:
    """One that would be of the size of the others if it had their unit, and is far from it in SI."""
    stated = {key: term for key, term in distribution.in_own_unit.items() if isinstance(term, Quantity) and term.value}
    unit, sizes = distribution.unit, [abs(term.value) for term in stated.values() if term.unit]
    for key, term in stated.items() if unit and sizes else ():
        assert unit
        in_si, with_unit = (abs(math.log(abs(term.value) * factor / min(sizes))) for factor in (1, unit.factor))
        is_far = in_si > max(with_unit, math.log(FAR_FROM_OTHERS))
        is_wider = key == "std" and unit.factor < 1 and abs(term.value) > max(sizes)  # mean: 100 mm, std: 2
        if not term.unit and (is_far or is_wider):
            yield f"{name}: {key} has no unit, and so is {unit.show(term.value)}; for {term} {unit.symbol}, write that"


def _degrees_as_radians(expression: Expression, scope: Scope) -> Iterator[str]:
    """A whole number, or one beyond a full turn, that is added to an angle, compared with one or given to sin."""
    of_part = units_of_parts(expression.tree, scope.units)
    for node in of_part:
        operands = _like_operands(node)
        is_angle = any(unit and unit.dimension == ANGLE.dimension for unit in map(of_part.get, operands))
        if is_angle or (isinstance(node, ast.Call) and len(operands) == 1):
            for number in filter(None, map(_number, operands)):
                if number % 1 == 0 or number > 2 * math.pi:
                    text = excerpt(str(expression))
                    yield f"in '{text}', {number:g} counts as radians; for degrees, write radians({number:g})"


def _weighed_twice(expression: Expression, scope: Scope) -> Iterator[str]:
    weights = [name for name in expression.names if (unit := scope.units[name]) and unit.is_tonne_weight]
    for node in ast.walk(expression.tree) if weights else ():
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
            for weighed, factor in ((node.left, node.right), (node.right, node.left)):
                if math.isclose(scope.constant(Expression(factor)) or 0, GRAVITY, rel_tol=NEAR_GRAVITY):
                    for name in set(weights) & set(Expression(weighed).names):
                        yield f"{name} is a weight already, and is multiplied by gravity; for a mass, write t"


def _negligible_variables(
    expression: Expression, problem: Problem, scope: Scope, medians: Mapping[str, Array]
) -> Iterator[str]:
    """One with no unit, or in mN or mPa, beside one in kN or the like."""
    for names in _side_by_side(expression):
        units = {name: unit for name in names if (unit := scope.units[name])}
        suspects = [name for name in names if name in scope.bare or _is_milli(units.get(name))]
        large = [name for name, unit in units.items() if unit.factor >= KILO and name not in suspects]
        for name in suspects if large else ():
            other = min(large, key=lambda each: _size(each, problem, medians))
            if 0 < _size(name, problem, medians) < NEGLIGIBLE * _size(other, problem, medians):
                yield (
                    f"{name} is negligible beside {other}, which is about {units[other].show(float(medians[other]))}; "
                    "check its unit: a bare number is SI, and m is milli"
                )


def _negligible_forces(problem: Problem, scope: Scope, medians: Mapping[str, Array]) -> Iterator[str]:
    """Loads and capacities whose units are in doubt, beside what a structure carries at rest or can carry."""
    if not (structure := problem.structure):
        return
    assembly = structure.assembly
    capacities = _distinct_capacities(problem)
    stated = [_spread(each.capacity, medians) for each in capacities if each.capacity.unit and each.unit.factor >= KILO]
    usual = assembly.usual_force or min(stated, default=0.0)
    sizes = {each.name: _spread(each.capacity, medians) for each in capacities if _is_doubtful(each.capacity, scope)}
    for name, load in structure.loads.items():
        is_force = name in assembly.load_units and assembly.load_units[name].dimension == FORCE.dimension
        variable = problem.variables.get(str(load), load)
        if is_force and not isinstance(load, Renamed) and _is_doubtful(variable, scope):
            sizes[name] = _spread(variable, medians)
    if not assembly.usual_force:  # capacities may differ as much as they like
        sizes = {name: size for name, size in sizes.items() if name in structure.loads}
    for name, size in sizes.items():
        if 0 < size < NEGLIGIBLE * usual:
            beside = "a pretension" if assembly.usual_force else "a capacity"
            yield (
                f"{name} is some {plain(size, 2)} N, negligible beside {beside} of about {KILONEWTON.show(usual, 2)}; "
                "check its unit: a bare number or an expression is in N, and mN is a millinewton"
            )


def _is_doubtful(variable: Term | Distribution, scope: Scope) -> bool:
    if isinstance(variable, Distribution):
        return variable.is_bare(scope) or _is_milli(variable.unit)
    if isinstance(variable, Function):
        return False
    unit = variable.unit_given(scope.units)
    return scope.is_bare(variable) or not unit or _is_milli(unit)


def _is_milli(unit: Unit | None) -> bool:
    return bool(unit and re.match("mN|mPa", unit.symbol))


def _size(name: str, problem: Problem, medians: Mapping[str, Array]) -> float:
    return _spread(problem.variables[name], medians) if name in problem.variables else float(abs(medians[name]))


def _spread(variable: Term | Distribution, medians: Mapping[str, Array]) -> float:
    """How large it usually gets."""
    return float(np.abs(at_score(variable, medians, USUAL_SCORES)).max())


def _side_by_side(expression: Expression) -> list[list[str]]:
    """The groups of variables that stand by themselves in one sum, comparison, min or max."""
    groups: dict[ast.AST, list[str]] = {}
    for node in reversed(list(ast.walk(expression.tree))):
        if isinstance(node, ast.Name) and node.id in expression.names:
            groups[node] = [node.id]
        elif len(operands := _like_operands(node)) > 1:
            groups[node] = [name for operand in operands for name in groups.pop(operand, [])]
    return [names for names in groups.values() if len(names) > 1]


def _like_operands(node: ast.AST) -> list[ast.expr]:
    """Those that must be of one kind: of a sum, a comparison, min or max. The angle of sin, cos or tan stands alone."""
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub(), right):
            return [left, right]
        case ast.Compare(left, _, others):
            return [left, *others]
        case ast.Call(func=ast.Name(id="min" | "max" | "sin" | "cos" | "tan"), args=arguments):
            return arguments
    return []


def _number(node: ast.expr) -> float | None:
    """Without its sign."""
    node = node.operand if isinstance(node, ast.UnaryOp) else node
    return float(node.value) if isinstance(node, ast.Constant) and isinstance(node.value, int | float) else None
