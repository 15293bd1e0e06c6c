"""Comparing a test cell's points with those that its code gives out."""

import ast
import math

from ruinlab.errors import RuinError

MARKERS = ("mark_function", "mark_number")


def check_points(name: str, test: ast.Module, points: float) -> None:
    """Refuse a test that can be seen, without running it, to mark out of another total."""
    match test.body:
        case [*_, ending] if _drops_marks(ending):
            raise RuinError(
                f"{name} ends without giving its marks, so every answer would earn them all. "
                "Leave the marking call as the last expression, outside any assignment, print, "
                "if or loop"
            )
        case [*_, ast.Expr(last)]:
            if not math.isnan(given := _given(last)) and not math.isclose(given, points):
                raise RuinError(
                    f"{name} is worth {points:g} in the cell's metadata, but the points= of its "
                    f"test come to {given:g}. Make them equal"
                )


def _drops_marks(statement: ast.stmt) -> bool:
    """Whether a cell's last statement calls for marks, and neither returns nor tests them."""
    match statement:
        case ast.Expr(ast.Call(ast.Name("print"))):
            pass
        case ast.Expr() | ast.FunctionDef():
            return False
    nodes = list(ast.walk(statement))
    return any(map(_is_marker, nodes)) and not any(
        isinstance(node, ast.Assert | ast.Raise) for node in nodes
    )


def _is_marker(node: ast.AST) -> bool:
    match node:
        case ast.Call(ast.Name(name) | ast.Attribute(attr=name)):
            return name in MARKERS
    return False


def _given(node: ast.expr) -> float:
    """The literal points of a marking call or a sum of them, and NaN for anything else."""
    match node:
        case ast.BinOp(left, ast.Add(), right):
            return _given(left) + _given(right)
        case ast.Call(ast.Name("sum"), [ast.List(terms) | ast.Tuple(terms)], []):
            return sum(map(_given, terms))
        case ast.Call(keywords=keywords) if _is_marker(node):
            for keyword in keywords:
                match keyword:
                    case ast.keyword("points", ast.Constant(int() | float() as points)):
                        return points
    return math.nan
