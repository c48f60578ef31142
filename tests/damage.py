"""Spoils a JSON document in every place, one at a time."""

import copy

MISSING = object()
REPLACEMENTS = (MISSING, None, "x", True, 7, -1.5, {"$float": "nan"}, [], ["x"], {}, {"x": 1})


def places(value, path=()):
    """Yield the path to every field, and to the first entry of every list."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value))[:1]:
            yield (*path, key)
            yield from places(value[key], (*path, key))


def changed(document, path, replacement):
    parent = document = copy.deepcopy(document)
    for key in path[:-1]:
        parent = parent[key]
    if replacement is MISSING:
        del parent[path[-1]]
    else:
        parent[path[-1]] = replacement
    return document


def spoilt(document):
    """Yield each damaged copy, with words that describe the damage."""
    for path in places(document):
        for replacement in REPLACEMENTS:
            if (other := changed(document, path, replacement)) != document:
                yield f"{path} {'missing' if replacement is MISSING else replacement!r}", other
