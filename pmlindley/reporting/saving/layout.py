"""The fields of each kind of saved result. docs/saved-files.md says what they mean.

How they must agree with each other is in `consistency`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from pmlindley.estimation.objectives.summands import METHODS
from pmlindley.fields import (
    ANYTHING,
    FINITE,
    FLAG,
    NUMBER,
    TEXT,
    Chosen,
    Kind,
    ListOf,
    MapOf,
    OrNull,
    Value,
    one_of,
    whole,
)
from pmlindley.model.handbuilt.observations import COLUMNS
from pmlindley.reporting.saving.families import FAMILY as _FAMILY
from pmlindley.studies.simulation.outcomes import STATUSES
from pmlindley.studies.simulation.storage import STUDY_FIELDS

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 2
#: JSON has no NaN or infinity, so each is written as {"$float": "nan"} or the like.
FLOAT = "$float"

Document = dict[str, Any]
#: Each posterior's groups of draws, under the name by which its document refers to them.
Draws = dict[str, "dict[str, xr.Dataset]"]
Fields = dict[str, Kind]

STATUS = one_of(*STATUSES)


def _column(saved: Any) -> Fields:
    if isinstance(saved, dict) and saved.get("dtype") == "category":
        return {"categories": Chosen(_column), "ordered": FLAG, "codes": ListOf(whole(-1))}
    return {"dtype": TEXT, "values": ListOf(_CELL)}


def _covariate(saved: Any) -> Kind:
    return {"name": TEXT, **_column(saved)}


def _constants(saved: Any) -> Kind:
    return ListOf(Chosen(_constants)) if isinstance(saved, list) else FINITE


def _growing(*added: Fields) -> Kind:
    """Describe a part with a ``version`` of its own, from the fields that each version added."""

    def fields_of(saved: Any) -> Fields:
        version = saved.get("version") if isinstance(saved, dict) else None
        known = added[:version] if whole(1).accepts(version) else added
        return {name: kind for fields in known for name, kind in fields.items()}

    return Chosen(fields_of)


_CELL = Value("a plain value or a tagged one", lambda x: not isinstance(x, dict))
_SIZE = Value("a number that is not negative", lambda x: NUMBER.accepts(x) and not x < 0)
_END = Value("a number or null", lambda x: x is None or NUMBER.accepts(x))

_DATA_1: Fields = {
    "version": whole(1),
    "lower": ListOf(FINITE),
    "upper": ListOf(_END),
    "entry": OrNull(ListOf(FINITE)),
    "weights": OrNull(ListOf(FINITE)),
    "covariates": OrNull(ListOf(Chosen(_covariate))),
    "name": OrNull(TEXT),
    "unit": OrNull(TEXT),
    "source": OrNull(TEXT),
}
_DATA = _growing(_DATA_1, {"cutoff": OrNull(ListOf(_END))}, {"label": OrNull(TEXT)})
_FACTOR: Fields = {
    "label": TEXT,
    "expression": TEXT,
    "learned": ListOf(ListOf(Chosen(_constants))),
    "levels": OrNull(ListOf(_CELL)),
    "reference": whole(0),
    "parts": OrNull(ListOf(whole(0))),
}
_DESIGN_1: Fields = {
    "version": whole(1),
    "formula": TEXT,
    "names": ListOf(TEXT),
    "columns": ListOf(TEXT),
    "factors": ListOf(_FACTOR),
    "products": ListOf(ListOf(ListOf(whole(0), length=2))),
}
_REGRESSION: Fields = {
    "target": TEXT,
    "design": _growing(_DESIGN_1, {"offsets": ListOf(_FACTOR)}),
    "groups": MapOf({"column": TEXT, "levels": ListOf(_CELL)}),
    "mean": OrNull(ListOf(FINITE)),
    "reference": ListOf(FINITE),
    "centred": FLAG,
    "intercept": FLAG,
}
_FORMULA = OrNull(Chosen(lambda saved: ListOf(TEXT) if isinstance(saved, list) else TEXT))
_MODEL: Fields = {
    "family": _FAMILY,
    "baseline": _FAMILY,
    "formula": _FORMULA,
    "regressions": ListOf(_REGRESSION),
    "names": ListOf(TEXT),
}
_ESTIMATE: Fields = {
    "params": MapOf(NUMBER),
    "at_mean": MapOf(NUMBER),
    "objective": NUMBER,
    "loglik": NUMBER,
    "status": STATUS,
    "message": TEXT,
    "undetermined": ListOf(TEXT),
    "factor": ListOf(ListOf(NUMBER)),
    "rivals": ListOf(ListOf(NUMBER)),
}
_FIT: Fields = {
    "model": _MODEL,
    "method": one_of(*METHODS),
    "fixed": MapOf(FINITE),
    "bounds": MapOf(ListOf(NUMBER, length=2)),
    "estimate": _ESTIMATE,
    "optima": MapOf(ListOf(ANYTHING)),
}
_HEALTH: Fields = {
    "divergences": whole(0),
    "max_rhat": NUMBER,
    "min_ess": NUMBER,
    "draws": whole(1),
    "ok": FLAG,
}
_RUN: Fields = {
    "draws": TEXT,
    "seed": whole(0),
    "diagnostics": _HEALTH | {"attempts": ListOf(_HEALTH | {"settings": {}}), "backend": TEXT},
    "priors": MapOf(TEXT),
}
_POSTERIOR: Fields = {"model": _MODEL, "given": MapOf(OrNull(FINITE)), **_RUN}
_SUBJECT: Fields = {
    "name": TEXT,
    "free": MapOf(ListOf(TEXT)),
    "deterministics": MapOf(ListOf(TEXT)),
    "observed": ListOf(TEXT),
    "observations": dict.fromkeys(COLUMNS, ListOf(NUMBER)),
    "data": OrNull(_DATA),
}
_FINDINGS: Fields = {
    "estimates": ListOf(NUMBER),
    "errors": ListOf(NUMBER),
    "domains": ListOf(ListOf(NUMBER, length=2)),
    "fixed": MapOf(FINITE),
    "bounds": MapOf(ListOf(NUMBER, length=2)),
    "k": whole(0),
    "loglik": NUMBER,
    "status": STATUS,
    "message": TEXT,
    "caution": TEXT,
    "optima": ListOf(ListOf(ANYTHING)),
}
_TABLE: Fields = {
    "status": ListOf(STATUS),
    **dict.fromkeys(("loglik", "aic", "aicc", "bic", "hqic", "cvm", "ad"), ListOf(NUMBER)),
    **dict.fromkeys(("k", "ks", "ks_p", "delta_aic", "akaike_weight"), ListOf(_SIZE)),
}
#: The further columns of a comparison that sampled.
LOO_TABLE: Fields = {
    **dict.fromkeys(("elpd_loo", "p_loo", "max_pareto_k", "delta_loo"), ListOf(NUMBER)),
    **dict.fromkeys(("max_rhat", "min_ess", "stacking_weight"), ListOf(NUMBER)),
    **dict.fromkeys(("se_loo", "se_delta_loo", "divergences"), ListOf(_SIZE)),
}
_COMPARISON: Fields = {
    "formula": _FORMULA,
    "seed": whole(0),
    "table": {"family": ListOf(TEXT)} | _TABLE,
    "fits": MapOf(_FIT),
    "posteriors": MapOf(_POSTERIOR),
    "errors": MapOf(TEXT),
}


def _any_of(*kinds: str) -> Kind:
    """Describe a whole result within a document, which has a ``kind`` of its own."""

    def fields(saved: Any) -> Kind:
        kind = saved.get("kind") if isinstance(saved, dict) else None
        return RESULTS[str(kind)] if kind in kinds else {"kind": one_of(*kinds)}

    return Chosen(fields)


_NAMED_COMPARISON: Fields = {
    "seed": whole(0),
    "table": {"model": ListOf(TEXT)} | _TABLE,
    "fits": MapOf(_any_of("fit", "model fit")),
    "posteriors": MapOf(_any_of("posterior", "model posterior")),
    "errors": MapOf(TEXT),
}

#: By a document's ``kind``.
RESULTS: dict[str, Fields] = {
    "fit": _FIT | {"data": _DATA},
    "posterior": _POSTERIOR | {"data": _DATA},
    "comparison": _COMPARISON | {"data": _DATA},
    "model fit": {"subject": _SUBJECT, "mle": _FINDINGS},
    "model posterior": {"subject": _SUBJECT, "mle": OrNull(_FINDINGS), "undeclared": TEXT, **_RUN},
    "named comparison": _NAMED_COMPARISON,
    "study": {"family": _FAMILY, "study": STUDY_FIELDS},
}
#: What every version has, and then what a version that this release reads has as well.
VERSION: Fields = {"format_version": whole(1)}
HEADER: Fields = {"written_by": TEXT, "kind": one_of(*RESULTS)}
