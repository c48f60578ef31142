"""How a process of our own collects garbage."""

import gc

# Importing PyMC and building a comparison's graphs make about this many objects, or 200 MB.
_OBJECTS_BETWEEN_COLLECTIONS = 1_500_000


def collect_rarely() -> None:
    """Spare a short command the collections that would take a tenth of its time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def keep_all_so_far() -> None:
    """Spare every collection, those at exit too, a second's walk through the imported objects."""
    gc.freeze()
