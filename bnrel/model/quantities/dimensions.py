"""The units of an expression's parts, where they follow from those of its variables."""

import ast
from collections.abc import Mapping

from bnrel.errors import InputError, excerpt
from bnrel.model.quantities.units import DEGREE, Unit, coherent, describe

TOO_LONG = "a long expression"  # in place of one that is nested too deep to be written


def written(node: ast.expr) -> str:
    try:
        return ast.unparse(node)
    except RecursionError:
        return TOO_LONG


def units_of_parts(tree: ast.expr, units: Mapping[str, Unit | None]) -> dict[ast.AST, Unit | None]:
    """Of every part, from the leaves up. Recursion would not get through a long sum."""
    found: dict[ast.AST, Unit | None] = {}
    for node in reversed(list(ast.walk(tree))):
        if isinstance(node, ast.expr):
            found[node] = units.get(node.id) if isinstance(node, ast.Name) else _unit(node, found)
    return found


def _unit(node: ast.expr, of_part: Mapping[ast.AST, Unit | None]) -> Unit | None:
    """A number may stand for a quantity in SI, so a product with one has no known unit."""

    def alike(*terms: ast.expr) -> Unit | None:
        known = [unit for term in terms if (unit := of_part[term])]
        for other in known:
            if other.dimension_without_angle != known[0].dimension_without_angle:  # radians come and go in formulas
                raise InputError(f"'{excerpt(written(node))}' mixes {describe(known[0])} with {describe(other)}")
        return next(iter(known), None)

    def power(term: ast.expr, exponent: float) -> Unit | None:
        unit = of_part[term]
        if not unit or unit.has_angle:
            return None
        return coherent(tuple(n * exponent + 0.0 for n in unit.dimension))

    match node:
        case ast.UnaryOp(operand=operand):
            return of_part[operand]
        case ast.BinOp(left, ast.Add() | ast.Sub(), right):
            return alike(left, right)
        case ast.BinOp(left, ast.Pow(), ast.Constant(value=int() | float() as exponent)):
            return power(left, exponent)
        case ast.BinOp(left, ast.Mult() | ast.Div() as op, right):
            a, b = power(left, 1), power(right, 1 if isinstance(op, ast.Mult) else -1)
            return coherent(tuple(map(sum, zip(a.dimension, b.dimension, strict=True)))) if a and b else None
        case ast.Call(func=ast.Name(id="min" | "max" | "abs"), args=arguments):
            return alike(*arguments)
        case ast.Call(func=ast.Name(id="where"), args=[_, *choices]):
            return alike(*choices)
        case ast.Call(func=ast.Name(id="sqrt"), args=[argument]):
            return power(argument, 0.5)
        case ast.Call(func=ast.Name(id="radians")):
            return DEGREE
        case ast.Compare(left, _, others):
            alike(left, *others)
    return None
