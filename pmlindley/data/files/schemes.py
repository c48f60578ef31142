"""Find the columns that say how a sample was gathered: cutoffs, and units removed from a test."""

from __future__ import annotations

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.counts import whole_values
from pmlindley.data.files.forms import Ends
from pmlindley.data.files.layout import is_serial
from pmlindley.data.files.numerals import mostly, rough_values
from pmlindley.data.files.options import option
from pmlindley.data.files.reader import Reader
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.status import looks_like_status
from pmlindley.data.files.values import is_datum

_MEANINGS = {
    "cutoff": "the age by which a unit had to fail to be in the sample (right truncation)",
    "removed": "the number of survivors withdrawn at each time (progressive censoring)",
}


def settle_schemes(reader: Reader, ends: Ends) -> None:
    """Give a column named for a role that role if the lifetimes bear it out; warn either way."""
    roles, table = reader.roles, reader.table
    for role, (may_be, fits) in _TESTS.items():
        if role not in roles.open or role in roles.of:
            continue
        found = [j for j in roles.named(f"doubtful {role}", roles.unclaimed()) if may_be(reader, j)]
        for j in found:
            plain = len(found) == 1 and table.names[j].lower() == role
            if plain and not {"cutoff", "removed"} & set(roles.of) and fits(reader, j, ends):
                roles.of[role] = j
                reader.remarks.warnings.append(
                    f"the column {roles.listed([j])} was taken for {_MEANINGS[role]}. If it is, "
                    f"say so with {option(role, table.names[j])}; if not, use "
                    f"{option(role, 'none')}."
                )
            else:
                roles.claimed.add(j)  # one question for a column is enough
                what = f"{_MEANINGS[role]}, but the sample was read without it"
                reader.remarks.warnings.append(roles.question(role, j, what))


def take_truncation(roles: Roles) -> None:
    """Give their roles to the columns that are named as entries or cutoffs beyond doubt."""
    names, columns = roles.table.names, roles.table.columns
    entries = roles.called("entry")
    # A column ltrunc may only flag the units that entered late.
    flags = [j for j in entries if "ltrunc" in headers.words_of(names[j])]
    flags = [j for j in flags if j in roles.claimed or not _holds_ages(columns[j])]
    roles.take("entry", [j for j in entries if j not in flags])
    for j in flags if "entry" in roles.open - set(roles.of) else ():
        if j not in roles.claimed and len(columns[j].distinct) > 1:
            what = "the age at entry, but the sample was read without it"
            roles.remarks.warnings.append(roles.question("entry", j, what))
    cutoffs = [j for j in roles.called("cutoff") if j not in roles.claimed]
    roles.take("cutoff", [j for j in cutoffs if _holds_ages(columns[j])])


def _holds_ages(cells: Cells) -> bool:
    """Whether a column holds ages or dates, and not flags."""
    numbered = mostly(lambda cell: is_datum(cell) or cell.lower() == "inf", cells)
    return numbered and not set(cells.distinct) <= {"0", "1"}


def _may_be_cutoff(reader: Reader, j: int) -> bool:
    cells, name = reader.table.columns[j], reader.table.names[j]
    stated = headers.role_of(name) == "cutoff" and cells.filled.any()
    return bool(stated or _holds_ages(cells) or set(cells.distinct) == {"1"})


def _bounds_failures(reader: Reader, j: int, ends: Ends) -> bool:
    """Whether every unit with a cutoff failed by then. A survivor's is the end of the study."""
    cells = reader.table.columns[j]
    ages = rough_values(cells)
    limited = np.isfinite(ages)
    known = limited | cells.map(lambda cell: cell.lower() in ("", "inf"))
    if not (known.all() and limited.any() and (ends.upper <= ages)[limited].all()):
        return False
    # Numbers above every lifetime bound them by chance: they may be any measurement.
    return bool(ages[limited].min() < ends.upper[ends.upper < np.inf].max())


def _may_be_removals(reader: Reader, j: int) -> bool:
    cells = reader.table.columns[j]
    values = whole_values(cells)
    if reader.roles.form not in ("times", "intervals") or values is None:
        return False
    # Beside a status, a flag called "removed" tells what was done with the unit itself.
    flag = "event" in reader.roles.of and looks_like_status(cells)
    # The textbooks' R may as well number the rows, or be a measure that is never 0.
    bare = headers.says_nothing(reader.table.names[j]) and (values.all() or is_serial(cells))
    return bool(values.any() and not flag and not bare)


def _follows_failures(reader: Reader, j: int, ends: Ends) -> bool:
    """Whether the rows are exact failures in order, beside counts that start from 0."""
    removed = rough_values(reader.table.columns[j])
    in_order = (ends.lower == ends.upper).all() and (np.diff(ends.lower) >= 0).all()
    counted = {"event", "count"} & set(reader.roles.of)
    return bool(in_order and not counted and removed.min() == 0 and removed.max() > 1)


_TESTS = {
    "cutoff": (_may_be_cutoff, _bounds_failures),
    "removed": (_may_be_removals, _follows_failures),
}
