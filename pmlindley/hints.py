"""The types of the arguments that several public functions share.

Other libraries' objects are described by protocols, so that naming one imports nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Protocol, SupportsFloat, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Array(Protocol):
    """What NumPy reads as an array: its own, a Series, a DataFrame or a `Lifetimes`."""

    def __array__(self) -> NDArray[Any]: ...


class CensoredData(Protocol):
    """A `scipy.stats.CensoredData`."""

    def num_censored(self) -> int:
        """Count the censored values."""


class PyMCModel(Protocol):
    """A `pymc.Model`."""

    free_RVs: Any
    observed_RVs: Any


class DaskClient(Protocol):
    """A `dask.distributed.Client`."""

    def submit(self, func: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        """Start a task."""


Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Integers: TypeAlias = NDArray[np.int64]

#: Unlike NumPy's `ArrayLike`, these rule out text.
Numbers: TypeAlias = Sequence[SupportsFloat] | Array
OneOrMoreNumbers: TypeAlias = SupportsFloat | Numbers
Data: TypeAlias = Numbers | CensoredData
#: A DataFrame, a named Series, or values by the name of their column.
Covariates: TypeAlias = Mapping[Any, object] | Array
Names: TypeAlias = str | Sequence[str]
Cause: TypeAlias = str | int
Seed: TypeAlias = int | np.integer[Any] | np.random.Generator | np.random.RandomState | None
#: A client, or the address of a scheduler.
Cluster: TypeAlias = DaskClient | str | None
#: Where to draw a plot that may have several panels.
Panels: TypeAlias = "Axes | Sequence[Axes] | Sequence[Sequence[Axes]] | NDArray[Any] | None"
Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]

QuantityName: TypeAlias = Literal[
    "survival",
    "hazard",
    "cumulative_hazard",
    "density",
    "quantile",
    "mean",
    "restricted_mean",
    "mean_residual_life",
    "incidence",
]
ConfidenceKind: TypeAlias = Literal["wald", "profile", "bootstrap"]
CredibleKind: TypeAlias = Literal["equal-tailed", "hdi"]
ContrastScale: TypeAlias = Literal["difference", "ratio"]
LossName: TypeAlias = Literal["squared", "absolute", "linex"]
SearchStart: TypeAlias = Literal["search", "truth"]


class PlotOptions(TypedDict, total=False):
    """The options of the results' `plot` methods. Each kind of plot takes some of them."""

    level: float | None
    log: bool | None
    covariates: Covariates | None
    seed: Seed
    parameter: Names | None
    by: str | None
    variable: str | None
    top: int
    set: int
