"""The columns of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pmlindley.estimation.result import Fit
from pmlindley.model.handbuilt.observations import matched
from pmlindley.model.model import Model

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

_CRITERIA = ("k", "status", "loglik", "aic", "aicc", "bic", "hqic")
_GOODNESS = ("ks", "ks_p", "cvm", "ad")
_HEALTH = ("divergences", "max_rhat", "min_ess")
_POSTERIOR = ("elpd_loo", "se_loo", "p_loo", "max_pareto_k", *_HEALTH)


def fit_columns(fit: Fit) -> dict[str, Any]:
    """Return a fit's cells."""
    cells = {x: getattr(fit, x) for x in _CRITERIA}
    if fit.family is None:
        return cells if np.isfinite(fit.loglik) else {"k": fit.k, "status": fit.status}
    goodness = fit.gof()
    return cells | {x: goodness[x] for x in _GOODNESS}


def posterior_columns(posterior: Posterior) -> dict[str, Any]:
    """Return a posterior's cells."""
    loo = posterior.loo()
    cells = [loo.elpd_loo, loo.se, loo.p_loo, np.max(np.asarray(loo.pareto_k))]
    cells = [*map(float, cells), *(posterior.diagnostics[name] for name in _HEALTH)]
    return dict(zip(_POSTERIOR, cells, strict=True))


def what_is_scored(model: Model, *, aic: bool, loo: bool) -> list[str]:
    """Say which prediction each criterion on show scores, if the model has group effects."""
    sentences = {
        "AIC is marginal: the group effects are integrated out, as for a new group.": aic,
        "LOO is conditional on the group effects: it scores another unit from a known group.": loo,
        "The two are not on one scale, and need not agree.": aic and loo,
    }
    return [" ".join(x for x, applies in sentences.items() if applies)] if model.groups else []


def _against_the_best(posteriors: Mapping[str, Posterior]) -> pd.DataFrame:
    """Return how far each LOO lies below the best, with its standard error, and the weights."""
    from pmlindley.bayes.loo import stacking_weights, standard_error

    # Each model lists the same units in its own way.
    orders, counts = matched([post._observations for post in posteriors.values()])
    listed = zip(posteriors.values(), orders, strict=True)
    elpd = np.array([post._elpd_by_observation[order] for post, order in listed])
    gaps = elpd[np.argmax(elpd @ counts)] - elpd
    errors = [standard_error(gap, counts) for gap in gaps]
    columns = np.c_[gaps @ counts, errors, stacking_weights(elpd, counts)]
    return pd.DataFrame(columns, index=list(posteriors))


def build_table(
    rows: Mapping[str, Mapping[str, Any]], posteriors: Mapping[str, Posterior], *, bayes: bool
) -> pd.DataFrame:
    """Sort the rows by AIC, failed fits last, and add the columns that compare them."""
    table = pd.DataFrame(list(rows.values()), index=pd.Index(list(rows), name="family"))
    table = table.reindex(columns=[*_CRITERIA, *_GOODNESS, *_POSTERIOR * bayes])
    failed = table["status"] == "failed"
    table = table.iloc[np.lexsort([table["aic"], failed])]
    aic = table["aic"].where(~failed)
    table["delta_aic"] = aic - aic.min()
    table["akaike_weight"] = (weight := np.exp(-table["delta_aic"] / 2)) / weight.sum()
    if bayes:
        scored = {x: post for x, post in posteriors.items() if np.isfinite(post.loo().elpd_loo)}
        differences = (
            _against_the_best(scored) if scored else pd.DataFrame(columns=range(3), dtype=float)
        )
        table[["delta_loo", "se_delta_loo", "stacking_weight"]] = differences.reindex(table.index)
    return table
