"""Writes and opens saved results: JSON, or a ZIP of JSON and NetCDF where there are draws."""

from __future__ import annotations

import io
import json
import math
import zipfile
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from pmlindley import __version__
from pmlindley.fields import DECODING_ERRORS, check
from pmlindley.reporting.saving import layout
from pmlindley.reporting.saving.documents import Document, Draws, from_document, to_document
from pmlindley.reporting.saving.families import supplied_parts
from pmlindley.storage import require_writable, write_atomically

FORMAT_VERSION = 1

_DOCUMENT = "result.json"
# JSON has no NaN or infinity, so each is written as {"$float": "nan"} or the like.
_FLOAT = "$float"


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else {_FLOAT: repr(value)}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return (
        {key: _strict(item) for key, item in value.items()} if isinstance(value, Mapping) else value
    )


def _restored(entries: dict[str, Any]) -> Any:
    return float(entries[_FLOAT]) if entries.keys() == {_FLOAT} else entries


def _netcdf(groups: Mapping[str, xr.Dataset]) -> bytes:
    # In memory, since HDF5 crashes the process when a write to its own file fails.
    xr.DataTree.from_dict(dict(groups)).to_netcdf(buffer := io.BytesIO(), engine="h5netcdf")
    return buffer.getvalue()


def _groups(content: bytes) -> dict[str, xr.Dataset]:
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as tree:
        return {
            name: node.to_dataset().load().drop_encoding() for name, node in tree.children.items()
        }


def save(result: Any, path: str | PathLike[str]) -> None:
    """Write any result; a failure leaves an older file whole."""
    require_writable(path)
    document, draws = to_document(result)
    header = {"format": "pmlindley", "format_version": FORMAT_VERSION, "written_by": __version__}
    content = json.dumps(_strict(header | document), allow_nan=False).encode()
    if draws:
        with zipfile.ZipFile(
            buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as zipped:
            zipped.writestr(_DOCUMENT, content)
            for name, groups in draws.items():
                zipped.writestr(name, _netcdf(groups))
        content = buffer.getvalue()
    write_atomically(path, content)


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
        if _DOCUMENT not in zipped.namelist():
            raise ValueError("it is not a pmlindley result")
        document = _parse(zipped.read(_DOCUMENT))
        return document, {
            x: _groups(zipped.read(x)) for x in zipped.namelist() if x.endswith(".nc")
        }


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

    Raises
    ------
    ValueError
        If the file is missing, truncated, of another program or of a newer release, or if a
        field is missing, of the wrong type, or at odds with another.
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
