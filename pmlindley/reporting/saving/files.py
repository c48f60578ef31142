"""Opens a saved result of any format version."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from pmlindley.fields import DECODING_ERRORS, check
from pmlindley.reporting.saving import layout
from pmlindley.reporting.saving.documents import from_document
from pmlindley.reporting.saving.families import supplied_parts
from pmlindley.reporting.saving.layout import FLOAT, FORMAT_VERSION, Document, Draws
from pmlindley.storage import DOCUMENT, OPENING, is_a_result


def _restored(entries: dict[str, Any]) -> Any:
    return float(entries[FLOAT]) if entries.keys() == {FLOAT} else entries


def _groups(content: bytes) -> dict[str, xr.Dataset]:
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as tree:
        return {
            name: node.to_dataset().load().drop_encoding() for name, node in tree.children.items()
        }


def _parse(content: bytes) -> Document:
    try:
        document = json.loads(content, object_hook=_restored)
    except (ValueError, RecursionError):
        ours = content.lstrip().startswith(b'{"format": "pmlindley"')
        raise ValueError(
            "it is truncated or damaged" if ours else "it is not a pmlindley result"
        ) from None
    if not isinstance(document, dict) or document.get("format") != "pmlindley":
        raise ValueError("it is not a pmlindley result")
    check(document, layout.VERSION)
    if document["format_version"] > FORMAT_VERSION:
        raise ValueError(
            f"it has format version {document['format_version']}, from a newer pmlindley; this "
            f"release reads up to version {FORMAT_VERSION}, so upgrade it"
        )
    return document


def _read(content: bytes) -> tuple[Document, Draws]:
    if not content.startswith(b"PK"):
        return _parse(content), {}
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        if DOCUMENT not in zipped.namelist():
            raise ValueError("it is not a pmlindley result")
        document = _parse(zipped.read(DOCUMENT))
        return document, {
            x: _groups(zipped.read(x)) for x in zipped.namelist() if x.endswith(".nc")
        }


def is_saved(path: str) -> bool:
    """Tell whether a path holds a saved result."""
    try:
        if not Path(path).is_file():  # a pipe can be read only once
            return False
        with Path(path).open("rb") as file:
            return is_a_result(file.read(OPENING))
    except OSError:  # the reader of data says why
        return False


def load(path: str | PathLike[str], families: Iterable[type] = ()) -> Any:
    """Open a result that `save` wrote, under this or any earlier release. No code in it is run.

    Parameters
    ----------
    path : path-like
    families : iterable of classes, optional
        Any baselines, generators or families of your own that the result uses.

    Returns
    -------
    Fit, Posterior, Comparison or Study
        The results of your own PyMC model come without the model.

    Raises
    ------
    ValueError
        If the file is missing, truncated, of another program or of a newer release, or if a
        field is missing, of the wrong type, or at odds with another.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.fit(pml.datasets.load("glass_fibres"), "Weibull").save("fibres.json")
    >>> round(pml.load("fibres.json").aic, 1)
    34.4
    """
    supplied = supplied_parts([families] if isinstance(families, type) else families)
    try:
        content = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ValueError(f"cannot open {path}: {error.strerror}") from error
    try:
        return from_document(*_read(content), supplied)
    except ValueError as error:
        raise ValueError(f"cannot open {path}: {error}") from error
    except DECODING_ERRORS as error:
        raise ValueError(f"cannot open {path}: it is truncated or damaged ({error!r})") from error
