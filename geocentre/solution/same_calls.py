"""Simulated plans side by side, which is fair only on the same calls."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from geocentre.fleet.calls import Log
from geocentre.fleet.simulated import Simulated
from geocentre.messages import Argument, Call, Message, joined
from geocentre.solution.outcome import Outcome


def on_unseen_calls(outcomes: Sequence[Outcome]) -> list[Outcome]:
    """Where part of a log served to choose one fleet, count that part for none of them."""
    n_searched = max((o.simulated.n_searched for o in outcomes if o.simulated), default=0)

    def trimmed(outcome: Outcome) -> Outcome:
        run = outcome.simulated
        if not (run and isinstance(run.source, Log) and n_searched < len(run.calls.row)):
            return outcome
        source = replace(run.source, n_searched=n_searched)
        return replace(outcome, forecast=replace(run, source=source))

    return [trimmed(outcome) for outcome in outcomes]


def unlike_calls(outcomes: Sequence[Outcome]) -> Iterator[Message]:
    runs = [outcome.simulated for outcome in outcomes if outcome.simulated]
    if 0 < len(runs) < len(outcomes):
        yield Message(
            "Only some options allow for busy vehicles. The others assume a free one, which "
            "flatters them, so their shares in time cannot be set against each other.",
            remedy=("Score every option with ", Call("simulate"), "."),
        )
    if not all(_are_alike(runs[0], run) for run in runs[1:]):
        yield Message(
            "The options were not simulated on the same calls, so they differ by more than "
            "their vehicles.",
            remedy=(
                "Unless that is the point, give each the same ",
                joined(map(Argument, ("calls", "on_task", "hourly", "seed")), " and "),
                ".",
            ),
        )


def _are_alike(one: Simulated, other: Simulated) -> bool:
    """A run that had to be longer begins with the calls of the shorter."""
    count = min(len(one.calls.row), len(other.calls.row))
    return all(map(np.array_equal, one.calls.first(count), other.calls.first(count)))
