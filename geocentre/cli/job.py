"""What a command's flags come to: inputs to read, a question to ask, and outputs to write."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import click

from geocentre.cli.inputs import Inputs
from geocentre.cli.messages import plain_messages, show
from geocentre.cli.outputs import Outputs, Result
from geocentre.problem.rules import GivenRules


class Job:
    """The flags that say nothing of inputs or outputs go to the `question`, under their own names.

    Making one checks the flags against each other, and reads no file.
    """

    def __init__(
        self, question: Callable[..., Result], given: dict[str, Any], is_table: bool = False
    ) -> None:
        for_inputs, for_outputs = share_of(Inputs, given), share_of(Outputs, given)
        self.question = question
        self.settings = {name: given[name] for name in given.keys() - {*for_inputs, *for_outputs}}
        self.inputs, self.outputs = Inputs(**for_inputs), Outputs(**for_outputs, is_table=is_table)
        GivenRules(**share_of(GivenRules, self.settings))
        self.inputs.check()

    def run(self) -> None:
        self.outputs.check(self.inputs.files())
        deliver(self.answer(), self.outputs)

    def answer(self) -> Result:
        return self.question(**self.read(), **self.settings)

    def read(self) -> dict[str, Any]:
        with collector_paused():
            return self.inputs.read(self.outputs.is_drawn)


class JobCommand(click.Command):
    """A command whose function returns a `Job`. A study file calls the same function."""

    def invoke(self, ctx: click.Context) -> None:
        with plain_messages():
            super().invoke(ctx).run()


def deliver(result: Result, outputs: Outputs, **page: Any) -> None:
    """Write the files and then print, so that a failed write shows no answer."""
    with collector_paused():
        report = outputs.report(result)
        outputs.write(result, **page)
    show(report)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Libraries and road graphs last until the exit. Sweeping them took a third of a short run."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def share_of(kind: Any, given: dict[str, Any]) -> dict[str, Any]:
    """The flags that are fields of the dataclass `kind`."""
    return {each.name: given[each.name] for each in fields(kind) if each.name in given}
