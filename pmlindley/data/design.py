"""From a formula and covariates to the columns of a regression."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.columns import as_counts
from pmlindley.data.covariates import as_frame, level_codes, value_from_json, value_to_json
from pmlindley.data.expressions import Basis, Categories, Evaluator, column_expression
from pmlindley.data.rows import refuse_rows, show, show_some

MAX_COLUMNS = 1000
MAX_FORMULA_LENGTH = 5000
MAX_POWER = 4

_FORMAT_VERSION = 2
_COLLINEAR = 1e-8
# A singular value this large is safe from the rounding in a matrix of cross products.
_PLAINLY_INDEPENDENT = 1e-4


@dataclass
class _Factor:
    """One variable of a formula and what it learned from the sample, as JSON data."""

    label: str
    expression: str
    learned: list[Any] = field(default_factory=list)
    levels: list[Any] | None = None
    reference: int = 0
    # The labels of a polynomial's or spline's columns.
    parts: list[int] | None = None

    def names(self, reduced: bool) -> dict[int, str]:
        """Name the columns by position; a reduced factor lacks its reference level."""
        if self.levels is None:
            suffixes = [f"[{part}]" for part in self.parts] if self.parts else [""]
            return {i: self.label + suffix for i, suffix in enumerate(suffixes)}
        return {
            i: f"{self.label}[{'T.' if reduced else ''}{value_from_json(level)}]"
            for i, level in enumerate(self.levels)
            if not (reduced and i == self.reference)
        }

    def encode(self, frame: pd.DataFrame) -> np.ndarray:
        """Return level numbers, or a matrix of numbers, for the rows of ``frame``."""
        evaluator = Evaluator(frame, self.learned)
        value = evaluator.evaluate(self.expression)
        if self.levels is not None:
            return self.codes(value.values if isinstance(value, Categories) else pd.Series(value))
        if isinstance(value, pd.Series):
            value = evaluator.numbers(value, self.label)
        return value.columns if isinstance(value, Basis) else np.asarray(value)[:, None]

    def categories(self) -> list[Any]:
        """Return the levels as Python values."""
        return [value_from_json(level) for level in self.levels or ()]

    def to_dict(self) -> dict[str, Any]:
        """Write the factor as strict JSON data."""
        return {
            "label": self.label,
            "expression": self.expression,
            "learned": copy.deepcopy(self.learned),
            "levels": copy.deepcopy(self.levels),
            "reference": self.reference,
            "parts": copy.deepcopy(self.parts),
        }

    def codes(self, values: pd.Series) -> np.ndarray:
        """Give each value the position of its level."""
        levels = self.categories()
        codes = level_codes(values, levels)
        refuse_rows(
            codes < 0,
            f"{self.label} has an unseen category",
            values.array,
            f"Its categories are {show_some(levels)}.",
        )
        return codes


@dataclass(frozen=True)
class Design:
    """The encoding of covariates as regression columns, without the intercept.

    formulaic parses the formula and chooses the coding of each term. The values are computed
    here, by an evaluator that runs no code. Build one with `from_formula`.

    Attributes
    ----------
    formula : str
    names : tuple of str
        The name of each coefficient.
    columns : tuple of str
        The covariates that the formula uses, in its offsets too.
    """

    formula: str
    names: tuple[str, ...]
    columns: tuple[str, ...]
    _factors: list[_Factor] = field(repr=False, hash=False)
    # Each column is a product of [factor, position within the factor] pairs.
    _products: list[list[list[int]]] = field(repr=False, hash=False)
    _offsets: list[_Factor] = field(repr=False, hash=False)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        covariates: pd.DataFrame | None,
        *,
        reserved: Sequence[str],
        weights: np.ndarray | None = None,
        prefix: str = "",
        exclude: Sequence[str] = (),
    ) -> Design:
        """Learn the encoding from a sample.

        Parameters
        ----------
        formula : str
            A right-hand side, such as ``"age + sex"``.
        covariates : DataFrame or None
        reserved : sequence of str
            Names that are taken. A coefficient with one gets the prefix ``coef_``.
        weights : array_like, optional
            Counts. The encoding is that of the repeated rows.
        prefix : str
            Goes before the name of every coefficient, as ``"hazard_"`` does.
        exclude : sequence of str
            Columns that ``.`` does not stand for.
        """
        frame = _table(covariates)
        counts = as_counts(None if covariates is None else weights, len(frame))
        available = [name for name in frame.columns if name not in exclude]
        expressions, terms, added = _parse(formula, available)
        factors = [_Factor(label, expression) for label, expression in expressions.items()]
        offsets = [_Factor(expression, expression) for expression in added]
        columns = [name for factor in factors + offsets for name in _learn(factor, frame, counts)]
        names, products = _lay_out(factors, terms)
        free = _free_names([prefix + name for name in names], reserved)
        design = cls(formula, free, tuple(dict.fromkeys(columns)), factors, products, offsets)
        _require_independent(design.matrix(frame[counts > 0]), design.names)
        return design

    def matrix(self, covariates: pd.DataFrame | Mapping[str, Any] | None) -> np.ndarray:
        """Encode covariates as a float64 array of shape ``(rows, len(names))``.

        Scalars in a mapping are repeated to the length of its columns.
        """
        frame = _table(covariates)
        with np.errstate(all="ignore"):
            encoded = [factor.encode(frame) for factor in self._factors]
            matrix = np.ones((len(frame), len(self.names)))
            for name, column, product in zip(self.names, matrix.T, self._products, strict=True):
                for factor, position in product:
                    values = encoded[factor]
                    column *= values == position if values.ndim == 1 else values[:, position]
                refuse_rows(~np.isfinite(column), f"{name} is not finite", column)
        return matrix

    @property
    def has_offset(self) -> bool:
        """Whether the formula has an ``offset(...)`` term."""
        return bool(self._offsets)

    def offset(self, covariates: pd.DataFrame | Mapping[str, Any] | None) -> np.ndarray:
        """Sum the ``offset(...)`` terms for each row; zeros if there are none."""
        frame = _table(covariates)
        return sum((term.encode(frame)[:, 0] for term in self._offsets), np.zeros(len(frame)))

    def categories(
        self, covariates: pd.DataFrame | Mapping[str, Any] | None
    ) -> dict[str, tuple[np.ndarray, list[Any]]]:
        """Give, by each categorical factor's label, the rows' level numbers and the levels."""
        frame = _table(covariates)
        return {
            factor.label: (factor.encode(frame), factor.categories())
            for factor in self._factors
            if factor.levels is not None
        }

    def to_dict(self) -> dict[str, Any]:
        """Write the encoding as strict JSON data."""
        return {
            "version": _FORMAT_VERSION,
            "formula": self.formula,
            "names": list(self.names),
            "columns": list(self.columns),
            "factors": [factor.to_dict() for factor in self._factors],
            "products": copy.deepcopy(self._products),
            "offsets": [term.to_dict() for term in self._offsets],
        }

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> Design:
        """Invert `to_dict`."""
        saved = copy.deepcopy(saved)
        try:
            if saved["version"] > _FORMAT_VERSION:
                raise ValueError("the formula was saved by a later release of pmlindley.")
            factors = [_Factor(**factor) for factor in saved["factors"]]
            offsets = [_Factor(**x) for x in saved["offsets"]] if saved["version"] > 1 else []
            names, columns = tuple(saved["names"]), tuple(saved["columns"])
            return cls(saved["formula"], names, columns, factors, saved["products"], offsets)
        except (KeyError, TypeError) as error:
            raise ValueError(f"the saved formula is damaged: {error!r}.") from error


def _table(covariates: pd.DataFrame | Mapping[str, Any] | None) -> pd.DataFrame:
    """Return the covariates as a table; none at all are one row without columns."""
    return as_frame({} if covariates is None else covariates)


def _parse(formula: str, available: list[str]) -> tuple[dict[str, str], list[list[int]], list[str]]:
    """Return each factor's expression by label, each term as factors' positions, and offsets."""
    from formulaic import Formula, SimpleFormula
    from formulaic.errors import FormulaicError

    if not isinstance(formula, str) or not formula.strip():
        raise ValueError(f"formula must be text such as 'age + sex', not {show(formula)}.")
    if len(formula) > MAX_FORMULA_LENGTH:
        raise ValueError(f"the formula is longer than {MAX_FORMULA_LENGTH:,} characters.")
    try:
        _check_operators(formula)
        parsed = Formula.from_spec(
            formula, context={"__formulaic_variables_available__": available}
        )
    except (FormulaicError, SyntaxError, RecursionError, LookupError, AttributeError) as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        raise ValueError(f"cannot read the formula {formula!r}: {reason}.") from error
    if not isinstance(parsed, SimpleFormula):
        raise ValueError(
            f"the formula {formula!r} has a left-hand side or several parts. The lifetime is "
            "always the response: give only the covariates, as in 'age + sex'."
        )
    if not any(term.degree == 0 for term in parsed):
        raise ValueError(
            f"the formula {formula!r} removes the intercept, which the model always has. "
            "Leave out '0 +' or '- 1'."
        )
    expressions: dict[str, str] = {}
    terms, offsets = [], []
    for term in (term for term in parsed if term.degree > 0):
        if any(_is_offset(x.expr, x.eval_method.value) for x in term.factors):
            offsets.append([factor.expr for factor in term.factors])
            continue
        for factor in term.factors:
            method = factor.eval_method.value
            if method == "literal":
                raise ValueError(f"the term {term} has a bare number. Write I(2 * x).")
            expressions[factor.expr] = (
                column_expression(factor.expr) if method == "lookup" else factor.expr
            )
        terms.append([list(expressions).index(factor.expr) for factor in term.factors])
    _require_added(formula, offsets)
    return expressions, terms, [expression for (expression,) in offsets]


def _is_offset(text: str, kind: str) -> bool:
    return kind == "python" and text.lstrip().startswith("offset(")


def _require_added(formula: str, offsets: list[list[str]]) -> None:
    """Refuse offsets that formulaic has crossed with other terms, merged or dropped."""
    from formulaic.parser.algos.tokenize import tokenize

    written = sum(_is_offset(x.token, x.kind.value) for x in tokenize(formula) if x.kind)
    if written != len(offsets) or any(len(factors) > 1 for factors in offsets):
        raise ValueError(
            f"an offset in {formula!r} is subtracted, repeated or part of an interaction. Add "
            "each once, with any arithmetic inside it, as in 'age + offset(-log(x))'."
        )


def _check_operators(formula: str) -> None:
    from formulaic.parser.algos.tokenize import tokenize

    tokens = [token.token for token in tokenize(formula)]
    for base, sign, power in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if sign not in ("**", "^"):
            continue
        if base not in (")", "."):
            raise ValueError(
                f"in a formula {base}{sign}{power} crosses {base} with itself, which changes "
                f"nothing. For a power write I({base} ** {power})."
            )
        if power.isdigit() and int(power) > MAX_POWER:
            raise ValueError(f"(...){sign}{power} is too deep; the limit is {MAX_POWER}.")


def _learn(factor: _Factor, frame: pd.DataFrame, counts: np.ndarray) -> list[str]:
    """Fill in the factor's constants and levels, and return the covariates that it uses."""
    evaluator = Evaluator(frame, factor.learned, counts)
    value = evaluator.evaluate(factor.expression)
    if isinstance(value, pd.Series) and _is_categorical(value, counts > 0):
        value = Categories(value)
    if isinstance(value, Categories):
        _learn_levels(factor, value, counts > 0)
    elif isinstance(value, pd.Series):
        evaluator.numbers(value, factor.label)
    elif isinstance(value, Basis):
        factor.parts = value.labels
    return evaluator.columns


def _is_categorical(column: pd.Series, used: np.ndarray) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return True
    if pd.api.types.infer_dtype(column[used]) not in ("string", "mixed", "mixed-integer"):
        return False
    distinct = pd.Series(column[used].unique(), dtype=object)
    words = distinct[pd.to_numeric(distinct, errors="coerce").isna()]
    if 2 * len(words) < len(distinct):
        advice = f"Make it numeric, or write C({column.name}) if these are categories."
        problem = f"covariate {show(column.name)} has text among its numbers"
        refuse_rows(column.isin(words).to_numpy() & used, problem, column.array, advice)
        raise ValueError(f"covariate {show(column.name)} holds numbers as text. {advice}")
    return True


def _learn_levels(factor: _Factor, categories: Categories, used: np.ndarray) -> None:
    seen = pd.Categorical(categories.values[used]).remove_unused_categories().categories
    levels = list(seen if categories.levels is None else categories.levels)
    if len(levels) < 2:
        raise ValueError(
            f"{factor.label} has the single category {show_some(levels)}, so it is collinear "
            "with the intercept."
        )
    factor.levels = [value_to_json(level) for level in levels]
    if categories.reference is not None:
        if categories.reference not in levels:
            raise ValueError(
                f"the reference level {show(categories.reference)} is not a category of "
                f"{factor.label}. Its categories are {show_some(levels)}."
            )
        factor.reference = levels.index(categories.reference)


def _lay_out(
    factors: list[_Factor], terms: list[list[int]]
) -> tuple[list[str], list[list[list[int]]]]:
    """Name and define the columns, asking formulaic which factors lose their reference level."""
    from formulaic import Formula

    if not terms:
        return [], []
    # Stand-in names and values keep the user's text away from formulaic's evaluator.
    stand_ins = pd.DataFrame(
        {
            f"f{i}": [0.0, 1.0] if factor.levels is None else pd.Categorical(["a", "b"])
            for i, factor in enumerate(factors)
        }
    )
    formula = Formula(" + ".join(":".join(f"f{i}" for i in term) for term in terms))
    names: list[str] = []
    products = []
    for term in formula.get_model_matrix(stand_ins).model_spec.structure[1:]:
        for scoped in term.scoped_terms:
            indices = [int(part.factor.expr[1:]) for part in scoped.factors]
            choices = [
                factors[i].names(part.reduced)
                for i, part in zip(indices, scoped.factors, strict=True)
            ]
            if len(names) + math.prod(map(len, choices)) > MAX_COLUMNS:
                label = ":".join(factors[i].label for i in indices)
                raise ValueError(f"{label} takes the formula past {MAX_COLUMNS:,} columns.")
            # The first factor varies fastest.
            for backwards in itertools.product(*reversed(choices)):
                picked = list(zip(indices, choices, reversed(backwards), strict=True))
                names.append(":".join(choice[position] for _, choice, position in picked))
                products.append([[i, position] for i, _, position in picked])
    return names, products


def _free_names(names: list[str], reserved: Sequence[str]) -> tuple[str, ...]:
    taken = {*reserved, "Intercept"}
    free = []
    for name in names:
        chosen = name
        while chosen in taken or (chosen != name and chosen in names):
            chosen = f"coef_{chosen}"
        taken.add(chosen)
        free.append(chosen)
    return tuple(free)


def _require_independent(matrix: np.ndarray, names: Sequence[str]) -> None:
    """Name the first column that the intercept and the columns before it explain."""
    if not names:
        return
    # Centring and scaling make the verdict independent of each covariate's origin and unit.
    scaled = matrix / np.maximum(np.abs(matrix).max(axis=0), np.finfo(float).tiny)
    scaled -= scaled.mean(axis=0)
    lengths = np.linalg.norm(scaled, axis=0)
    rounding = 100 * np.finfo(float).eps * np.sqrt(len(matrix))
    for name, length in zip(names, lengths, strict=True):
        if length <= rounding:
            raise ValueError(
                f"{name} has the same value for every unit, so it is collinear with the intercept."
            )
    scaled /= lengths
    if _singular_values_exceed(scaled, _PLAINLY_INDEPENDENT + rounding / lengths.min()):
        return
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))
    for j in range(1, len(names)):
        tolerance = _COLLINEAR + rounding / lengths[: j + 1].min()
        if j >= len(triangle) or abs(triangle[j, j]) <= tolerance:
            shares = np.abs(np.linalg.solve(triangle[:j, :j], triangle[:j, j]))
            partners = [names[i] for i in range(j) if shares[i] > 1e-6 * shares.max()]
            raise ValueError(
                f"{names[j]} is collinear with {', '.join(partners)} and the intercept, so their "
                "effects cannot be told apart. Leave one out of the formula."
            )


def _singular_values_exceed(matrix: np.ndarray, least: float) -> bool:
    """Test by Cholesky's method, which is many times quicker than a QR decomposition."""
    try:
        np.linalg.cholesky(matrix.T @ matrix - least**2 * np.eye(matrix.shape[1]))
    except np.linalg.LinAlgError:
        return False
    return True
