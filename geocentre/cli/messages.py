"""How the command line speaks: results on stdout, and all else on stderr."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from geocentre.cli.wording import Flags, voice_of
from geocentre.errors import GeocentreWarning, InfeasibleError, InputError
from geocentre.messages import Message, Text, message_of, speaking


class Refusal(click.ClickException):
    """Click prints the message, and exits as it does for a mistyped flag."""

    exit_code = 2


class NoAnswer(click.ClickException):
    """The input is sound, but time ran out before any plan was found, or an option failed."""

    exit_code = 3


@contextmanager
def plain_messages(kind: type[Flags] = Flags) -> Iterator[None]:
    """Show each warning as one line, and an error that the user can mend without its traceback."""
    shown = set()

    def show_warning(message: Any, *_: object, **__: object) -> None:
        line = " ".join(message_of(message).told().splitlines())
        if line not in shown:
            shown.add(line)
            tell(f"Warning: {line}")

    with warnings.catch_warnings(), speaking(voice_of(click.get_current_context(), kind)):
        warnings.simplefilter("always", GeocentreWarning)
        warnings.showwarning = show_warning
        try:
            yield
        except TimeoutError as error:
            raise NoAnswer(message_of(error).told()) from error
        except (InputError, InfeasibleError, ImportError, OSError) as error:
            raise Refusal(message_of(error).told()) from error


def tell(*line: Text) -> None:
    with suppress(OSError, ValueError):  # The answer matters more than a stderr that is gone.
        click.echo(Message(line).told(), err=True)


def show(report: str) -> None:
    """Print the result, even where the terminal lacks some of its letters."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    click.echo(report.encode(encoding, "replace").decode(encoding))
