"""Evaluate one factor of a formula by walking its syntax tree, so that no code is run."""

from __future__ import annotations

import ast
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmlindley.data.columns import as_floats
from pmlindley.data.covariates import formula_column
from pmlindley.data.rows import refuse_rows, show
from pmlindley.data.splines import Spline

MAX_DEGREE = 10

_MATHS: dict[str, np.ufunc] = {
    name: getattr(np, name)
    for name in "log log2 log10 log1p exp sqrt abs sin cos minimum maximum".split()  # noqa: SIM905
}
_ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.FloorDiv: np.floor_divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_LOGIC: dict[type, Callable[..., Any]] = {ast.BitAnd: np.logical_and, ast.BitOr: np.logical_or}
_COMPARISONS: dict[type, Callable[..., Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_ALLOWED = (
    "A formula may use columns, numbers, arithmetic, comparisons and the functions "
    f"{', '.join(_MATHS)}, I, Q, C, center, scale, poly, bs, cr and offset."
)
_QUOTED = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|`([^`]*)`""")


class Categories(NamedTuple):
    """Values that ``C(...)`` marks as categorical."""

    values: pd.Series
    reference: Any = None
    levels: Any = None


class Basis(NamedTuple):
    """The columns of a polynomial or spline, labelled as formulaic does: from 0 only if raw."""

    columns: np.ndarray
    labels: list[int]


def column_expression(name: str) -> str:
    """Write the expression that stands for a column, whatever its name."""
    return f"Q({name!r})"


def _parse(expression: str) -> ast.expr:
    code = _QUOTED.sub(lambda found: found[1] or column_expression(found[2]), expression)
    try:
        return ast.parse(code.strip(), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError) as error:
        raise ValueError(f"cannot read {show(expression)} in the formula: {error}.") from error


def _dotted(node: ast.expr) -> str | None:
    """Return a name such as ``ph.ecog`` as text. No attribute is ever looked up."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute) and (owner := _dotted(node.value)):
        return f"{owner}.{node.attr}"
    return None


def _refusal(node: ast.expr, advice: str = _ALLOWED) -> ValueError:
    return ValueError(f"{show(ast.unparse(node))} is not allowed in a formula. {advice}")


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        raise _refusal(node, "A plain value is needed here.") from None


def _arguments(call: ast.Call, *names: str, required: int = 1) -> dict[str, ast.expr]:
    found = dict(zip(names, call.args, strict=False))
    found |= {key.arg: key.value for key in call.keywords if key.arg in names}
    if len(found) != len(call.args) + len(call.keywords) or set(names[:required]) - set(found):
        raise _refusal(call, f"The arguments of {_dotted(call.func)} are: {', '.join(names)}.")
    return found


class Evaluator:
    """Evaluate an expression on a table.

    Parameters
    ----------
    frame : DataFrame
        The columns.
    learned : list
        The constants of ``center``, ``scale``, ``poly`` and splines, in the order of their use.
    weights : ndarray, optional
        Given counts, those constants are computed and appended to ``learned``, and rows with
        a count of zero are ignored.
    """

    def __init__(
        self, frame: pd.DataFrame, learned: list[Any], weights: np.ndarray | None = None
    ) -> None:
        self._frame, self._learned, self._weights = frame, learned, weights
        self._replay = iter(learned)
        self._used = np.ones(len(frame), dtype=bool) if weights is None else weights > 0
        self.columns: list[str] = []

    def evaluate(self, expression: str) -> pd.Series | np.ndarray | Categories | Basis:
        """Return a column as it stands, computed numbers, marked categories or a basis."""
        node = _parse(expression)
        with np.errstate(all="ignore"):
            if isinstance(node, ast.Call) and (read := _WHOLE_FACTORS.get(_dotted(node.func))):
                return read(self, node)
            value = self._value(node)
        return value if isinstance(value, pd.Series) else self.numbers(value, expression)

    def numbers(self, value: Any, label: str) -> np.ndarray:
        """Convert a value to one finite number for each row."""
        if isinstance(value, pd.Series):
            label = f"covariate {show(value.name)}"
        floats = as_floats(value, label, rows=len(self._frame), booleans=True)
        refuse_rows(~np.isfinite(floats) & self._used, f"{label} is not finite", floats)
        return floats

    def _numbers(self, node: ast.expr) -> np.ndarray:
        return self.numbers(self._value(node), ast.unparse(node))

    def _value(self, node: ast.expr) -> Any:
        if name := _dotted(node):
            return self._column(name)
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float | str):
            return node.value
        if isinstance(node, ast.UnaryOp) and type(node.op) in _ARITHMETIC:
            return _ARITHMETIC[type(node.op)](self._numbers(node.operand))
        if isinstance(node, ast.BinOp):
            return self._binary(node)
        if isinstance(node, ast.Compare) and all(type(op) in _COMPARISONS for op in node.ops):
            sides = [node.left, *node.comparators]
            pairs = zip(node.ops, sides, sides[1:], strict=False)
            return np.logical_and.reduce([self._compare(*pair) for pair in pairs])
        if isinstance(node, ast.Call):
            return self._call(node)
        raise _refusal(node)

    def _column(self, name: str) -> pd.Series:
        column = formula_column(self._frame, name, self._used)
        self.columns.append(name)
        return column

    def _binary(self, node: ast.BinOp) -> np.ndarray:
        kind = type(node.op)
        if kind is ast.BitXor:
            raise _refusal(node, "Write a power as x ** 2.")
        if kind not in _ARITHMETIC and kind not in _LOGIC:
            raise _refusal(node)
        left, right = self._numbers(node.left), self._numbers(node.right)
        if kind in _ARITHMETIC:
            return _ARITHMETIC[kind](left, right)
        if not np.isin([left[self._used], right[self._used]], (0, 1)).all():
            raise _refusal(node, "Put each comparison in brackets: (a > 1) & (b > 2).")
        return _LOGIC[kind](left, right)

    def _compare(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> np.ndarray:
        compare = _COMPARISONS[type(op)]
        sides = {left: self._value(left), right: self._value(right)}
        text = [side for side in sides.values() if isinstance(side, str)]
        columns = [side for side in sides.values() if isinstance(side, pd.Series)]
        if not text:
            return compare(*(self.numbers(side, ast.unparse(node)) for node, side in sides.items()))
        if not columns or not isinstance(op, ast.Eq | ast.NotEq):
            raise ValueError(f"{show(text[0])} can only be compared with a column, by == or !=.")
        equal = (columns[0].astype(str) == text[0]).to_numpy(dtype=bool)
        return compare(equal, True)

    def _call(self, call: ast.Call) -> Any:
        name = _dotted(call.func) or ""
        if maths := _MATHS.get(name.removeprefix("np.")):
            arguments = _arguments(call, *"xy"[: maths.nin], required=maths.nin)
            return maths(*map(self._numbers, arguments.values()))
        if name == "I":
            return self._value(_arguments(call, "x")["x"])
        if name == "Q":
            return self._column(str(_literal(_arguments(call, "name")["name"])))
        if name in ("center", "scale"):
            x = self._numbers(_arguments(call, "x")["x"])
            mean, spread = self._constants(x, _mean_and_spread)
            return (x - mean) / (spread if name == "scale" else 1.0)
        if name in _WHOLE_FACTORS:
            raise _refusal(call, f"{name} cannot stand inside another expression.")
        raise _refusal(call)

    def _constants(self, x: np.ndarray, learn: Callable[..., Any], *options: Any) -> Any:
        if self._weights is not None:
            self._learned.append(learn(x[self._used], self._weights[self._used], *options))
        return next(self._replay)

    def _categories(self, call: ast.Call) -> Categories:
        arguments = _arguments(call, "x", "contrasts", "levels")
        values = self._value(arguments["x"])
        if not isinstance(values, pd.Series):
            numbers = self.numbers(values, ast.unparse(arguments["x"]))
            values = pd.Series(values if np.ndim(values) else numbers)
        levels = _literal(arguments["levels"]) if "levels" in arguments else None
        if levels is not None and not isinstance(levels, list | tuple):
            raise _refusal(call, "levels must be a list.")
        contrasts = arguments.get("contrasts")
        return Categories(values, None if contrasts is None else _reference(contrasts), levels)

    def _polynomial(self, call: ast.Call) -> Basis:
        arguments = _arguments(call, "x", "degree", "raw")
        x = self._numbers(arguments["x"])
        degree = _literal(arguments["degree"]) if "degree" in arguments else 1
        if not (isinstance(degree, int) and 1 <= degree <= MAX_DEGREE):
            raise _refusal(call, f"The degree must be a whole number from 1 to {MAX_DEGREE}.")
        if "raw" in arguments and _literal(arguments["raw"]):
            return Basis(x[:, None] ** np.arange(1, degree + 1), list(range(degree)))
        centres, norms = self._constants(x, _recurrence, degree)
        before, basis = np.zeros_like(x), [np.full_like(x, 1 / norms[0])]
        for k in range(degree):
            basis.append(((x - centres[k]) * basis[k] - norms[k] * before) / norms[k + 1])
            before = basis[k]
        return Basis(np.column_stack(basis[1:]), list(range(1, degree + 1)))

    def _spline(self, call: ast.Call) -> Basis:
        natural = _dotted(call.func) == "cr"
        names = ["x", "df", "knots", *["degree"] * (not natural), "lower_bound", "upper_bound"]
        arguments = _arguments(call, *names)
        x = self._numbers(arguments.pop("x"))
        options = {name: _literal(node) for name, node in arguments.items()}
        spline = Spline(ast.unparse(call), natural, **options)
        columns = spline.columns(x, self._constants(x, spline.place_knots), self._used)
        return Basis(columns, list(range(1, columns.shape[1] + 1)))

    def _offset(self, call: ast.Call) -> np.ndarray:
        return self._numbers(_arguments(call, "x")["x"])


# These functions make a whole factor, and cannot stand inside an expression.
_WHOLE_FACTORS: dict[str | None, Callable[[Evaluator, ast.Call], Any]] = {
    "C": Evaluator._categories,
    "poly": Evaluator._polynomial,
    "bs": Evaluator._spline,
    "cr": Evaluator._spline,
    "offset": Evaluator._offset,
}


def _reference(contrasts: ast.expr) -> Any:
    treatments = ("contr.treatment", "Treatment")
    if _dotted(contrasts) in treatments:
        return None
    if isinstance(contrasts, ast.Call) and _dotted(contrasts.func) in treatments:
        key = "reference" if _dotted(contrasts.func) == "Treatment" else "base"
        arguments = _arguments(contrasts, key, required=0)
        return _literal(arguments[key]) if arguments else None
    raise _refusal(contrasts, "Choose a reference level with C(x, contr.treatment('level')).")


def _mean_and_spread(x: np.ndarray, weights: np.ndarray) -> list[float]:
    mean = np.average(x, weights=weights)
    spread = np.sqrt(weights @ (x - mean) ** 2 / max(weights.sum() - 1, 1))
    # A constant column is left for the check of collinearity to name.
    return [float(mean), float(spread) or 1.0]


def _recurrence(x: np.ndarray, weights: np.ndarray, degree: int) -> list[list[float]]:
    """Find the three-term recurrence of the polynomials orthonormal on the sample (Stieltjes)."""
    if (distinct := len(np.unique(x))) <= degree:
        raise ValueError(
            f"poly of degree {degree} needs {degree + 1} distinct values, and has {distinct}."
        )
    centres, norms = [], [float(np.sqrt(weights.sum()))]
    before, current = np.zeros_like(x), np.full_like(x, 1 / norms[0])
    for _ in range(degree):
        centres.append(float(weights @ (x * current**2)))
        following = (x - centres[-1]) * current - norms[-1] * before
        norms.append(float(np.sqrt(weights @ following**2)))
        before, current = current, following / norms[-1]
    return [centres, norms]
