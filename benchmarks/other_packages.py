"""Runs each row of docs/other-packages.md here and in the other package, and compares the results.

    python benchmarks/other_packages.py [RSCRIPT]

It needs lifelines, surpyval and reliability, and an Rscript that has survival and flexsurv.
"""

import contextlib
import re
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import lifelines
import numpy as np
import pandas as pd
import surpyval
from reliability import Distributions

import pmlindley as pml

sys.path.insert(0, str(Path(__file__).parent.parent))
from tests.other_packages import PAGE, SHARES, called, code, conversions, ours, rows, section

RSCRIPT = sys.argv[1] if len(sys.argv) > 1 else "Rscript"
# A response stands for its Weibull fit, and a fit for its log-likelihood.
R_PREAMBLE = """
suppressMessages(library(flexsurv))
d <- read.csv("d.csv", stringsAsFactors=TRUE)
show <- function(x) {
  if (is.Surv(x)) x <- flexsurvreg(x ~ 1, dist="weibull")
  if (inherits(x, c("flexsurvreg", "survreg"))) x <- logLik(x)
  if (inherits(x, "summary.flexsurvreg")) x <- x[[1]]$est
  cat(format(as.numeric(x), digits=15), "\\n")
}
"""


def lung_frame():
    """Return the lung cancer data, with simulated columns for the other kinds of sample."""
    lung, rng = pml.datasets.load("lung_cancer"), np.random.default_rng(1)
    time, size = lung.time, len(lung)
    lower = 100 * np.floor(time / 100)
    return lung.covariates[["age", "sex"]].assign(
        time=time,
        status=lung.event.astype(int),
        entry=time * rng.uniform(0, 0.5, size),
        cutoff=time + rng.uniform(100, 900, size),
        lower=np.where(lower > 0, lower, np.nan),
        upper=np.where(lung.event | (lower == 0), lower + 100, np.nan),
        n=rng.integers(1, 4, size),
    )


FRAME = lung_frame()


def run_r(*lines):
    with tempfile.TemporaryDirectory() as folder:
        FRAME.to_csv(Path(folder, "d.csv"), index=False)
        Path(folder, "check.R").write_text("\n".join([R_PREAMBLE, *lines]))
        printed = subprocess.check_output([RSCRIPT, "check.R"], cwd=folder, text=True)
    return printed.splitlines()


def set_up(text, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE))


def scope_after(statements):
    scope = {"d": FRAME, "exp": np.exp}
    exec(statements, scope)
    return scope


def r_tasks(title):
    shown = [f"show({code(row[1])})" for row in rows(title)]
    return [float(line) for line in run_r(set_up(section(title), "r"), *shown)]


def lifelines_tasks(title):
    scope = scope_after(set_up(section(title), "py"))
    results = [eval(code(row[1]), scope) for row in rows(title)]
    return [np.asarray(getattr(x, "log_likelihood_", x)).item() for x in results]


def check_tasks():
    with contextlib.redirect_stdout(None):
        scope = scope_after(set_up(PAGE, "python"))
    peers = dict.fromkeys(["From R's `Surv`", "From flexsurv", "From `survreg`"], r_tasks)
    for title, run in (peers | {"From lifelines": lifelines_tasks}).items():
        for row, theirs in zip(rows(title), run(title), strict=True):
            own = eval(code(row[2]), scope)
            own = pml.fit(own, "Weibull") if isinstance(own, pml.Lifetimes) else own
            if isinstance(own, pml.Fit):
                yield f"{title}: {row[0]}", abs(own.loglik - theirs), 1e-3
            else:
                own = own["estimate"].item() if isinstance(own, pd.DataFrame) else own
                yield f"{title}: {row[0]}", abs(own / theirs - 1), 2e-3


def lifelines_cdf(name, named, x):
    fitter = getattr(lifelines, name)()
    values = [named[each] for each in fitter._fitted_parameter_names]
    return 1 - fitter._survival_function(np.array(values), x)


def surpyval_cdf(name, named, x):
    law = getattr(surpyval, name)
    assert list(named) == list(law.parameter_names)
    return law.from_params(list(named.values())).ff(x)


def reliability_cdf(name, named, x):
    return getattr(Distributions, name)(**named).CDF(xvals=x, show_plot=False)


def check_parameters():
    for title, column, cdf in [
        ("lifelines", 1, lifelines_cdf),
        ("surpyval and reliability", 1, surpyval_cdf),
        ("surpyval and reliability", 2, reliability_cdf),
    ]:
        for own, peer in conversions(title, column):
            values, quantiles = ours(own)
            name, _, named = called(peer, values)
            yield peer, np.abs(cdf(name, named, quantiles) - SHARES).max(), 1e-9
    pairs, lines = conversions("R", 1) + conversions("R", 2), []
    for own, peer in pairs:
        values, quantiles = ours(own)
        given = "".join(f"{name}={value}, " for name, value in values.items())
        lines.append(f"show(with(list({given}x=c{tuple(quantiles.tolist())}), {peer}))")
    for (_, peer), line in zip(pairs, run_r(*lines), strict=True):
        yield peer, np.abs(np.array(line.split(), float) - SHARES).max(), 1e-9


def main():
    """Print each row's difference, and return whether any is too large."""
    checks = [*check_tasks(), *check_parameters()]
    for name, difference, allowed in checks:
        print(f"{'ok' if difference < allowed else 'WRONG':6}{difference:8.1e}  {name}")
    print(*(f"{x} {version(x)}" for x in ("lifelines", "surpyval", "reliability")), sep=", ")
    print(
        *run_r('for (x in c("base", "survival", "flexsurv")) cat(x, format(packageVersion(x)), "")')
    )
    return not all(difference < allowed for _, difference, allowed in checks)


if __name__ == "__main__":
    sys.exit(main())
