"""Write small files and samples on one line, for the tests of the reader."""

import io
import warnings

import numpy as np

from pmlindley.data.reading import read_lifetimes


def read(text, **options):
    """Read text whose lines are separated by ' / '."""
    return read_lifetimes(io.BytesIO(text.replace(" / ", "\n").encode()), **options)


def quietly(source, **options):
    """Read text, a file or a DataFrame; any warning is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        return (read if isinstance(source, str) else read_lifetimes)(source, **options)


def written(data):
    """Write a sample as text such as '5 7+ <2 3-4x6'."""
    rows = []
    for lower, upper, count in zip(data.lower, data.upper, data.weights, strict=True):
        a, b = f"{lower:.10g}", f"{upper:.10g}"
        row = a if a == b else f"{a}+" if upper == np.inf else f"{a}-{b}" if lower else f"<{b}"
        rows.append(row + (f"x{count}" if count != 1 else ""))
    return " ".join(rows)
