"""Hold what is observed today against what a release was seen to do."""

import pytest


def broken(promised, found, where=()):
    """Each promise that is not kept. A mapping may gain keys; nothing else may change."""
    if isinstance(promised, dict) and isinstance(found, dict):
        for key, part in promised.items():
            yield from broken(part, found.get(key, "<gone>"), (*where, key))
    elif isinstance(promised, list) and isinstance(found, list) and len(promised) == len(found):
        for at, pair in enumerate(zip(promised, found, strict=True)):
            yield from broken(*pair, (*where, at))
    elif found != (pytest.approx(promised, rel=1e-7) if isinstance(promised, float) else promised):
        yield where, promised, found


def newly_required(promised, found):
    """Each argument or flag that a released call has gained, and that is not a keyword option."""
    for call, arguments in promised.items():
        for name in found[call].keys() - arguments.keys():
            gained = found[call][name]
            if gained["default"] == "required" or gained.get("position") is not None:
                yield call, name
