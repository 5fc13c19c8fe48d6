"""A message is data: a fact for any reader, and a remedy that names arguments.

Both are made of plain strings and of the parts below. A `Voice` says each part in the terms of one
kind of reader: Python and the page here, and the command line and a dialog in `cli/wording.py`.

>>> message = Message(
...     "No road is near ", Rows([3, 8], "demand row"), ".",
...     remedy=("Pass ", Argument("max_snap", 500), " to allow it."),
... )
>>> message
'No road is near 2 demand rows (3, 8). Pass max_snap=500 to allow it.'
>>> facts([message])
['No road is near 2 places.']
"""

from __future__ import annotations

import json
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any, TypeAlias

LABELS_SHOWN = 5
# What a page calls the rows of each layer.
EVERYDAY_NOUNS = {
    "candidates row": "candidate site",
    "existing row": "existing site",
    "sites row": "site",
    "responses row": "record",
}


class Part:
    """Whatever in a message is said differently to different readers."""

    def __str__(self) -> str:
        return PYTHON.say(self)


Text: TypeAlias = "str | Part | tuple[Text, ...]"


@dataclass
class Argument(Part):
    """An argument by its Python name: alone, with a value, or with ``...`` for any value."""

    name: str
    values: tuple[Any, ...]

    def __init__(self, name: str, *value: object) -> None:
        self.name, self.values = name, tuple(map(plain, value))


@dataclass
class Call(Part):
    """A function, such as ``Call("evaluate")``, or a goal or metric: ``Call("Within", 240)``."""

    name: str
    arguments: tuple[Any, ...]

    def __init__(self, name: str, *arguments: object) -> None:
        self.name, self.arguments = name, arguments

    def __repr__(self) -> str:
        return str(self)


@dataclass
class Rows(Part):
    """Some rows, edges or other things: their number, and the labels of the first few."""

    count: int
    first: str
    noun: str

    def __init__(self, labels: Collection[object], noun: str = "row") -> None:
        self.count, self.noun = len(labels), noun
        self.first = ", ".join(repr(plain(label)) for label in islice(labels, LABELS_SHOWN))


@dataclass
class FileName(Part):
    """A file, in quotation marks. A dialog says the name of the layer that it stands for."""

    path: str

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.fspath(path)


@dataclass
class Either(Part):
    """Wording that differs by reader. With none of its own, a dialog has the command line's."""

    python: Text = ""
    command: Text = ""
    dialog: Text | None = None


class Message(str):
    """The sentence that Python shows, which remembers what it was made of.

    A message inside another gives its fact there, and adds its remedy to the other's.
    """

    fact: tuple[Text, ...]
    remedy: tuple[Text, ...]

    def __new__(cls, *fact: Text, remedy: Text = ()) -> Message:
        given = list(flatten(fact))
        inner = [(part.remedy, " ") for part in given if isinstance(part, Message) and part.remedy]
        own = tuple(part.fact if isinstance(part, Message) else part for part in given)
        parts = tuple(flatten(own)), tuple(flatten((*inner, remedy)))
        message = super().__new__(cls, _sentences(PYTHON, *parts))
        message.fact, message.remedy = parts
        return message

    def told(self) -> str:
        """The fact and the remedy, in the terms of whoever is being spoken to."""
        return _sentences(_voice.get(), self.fact, self.remedy)

    @property
    def arguments(self) -> set[str]:
        """The names of the arguments that it speaks of on a command line."""
        return set(_arguments_in((self.fact, self.remedy)))

    def without_folders(self) -> Message:
        """The same, with files by name alone, since caveats are sent around with the result."""
        fact, remedy = (
            tuple(FileName(PurePath(p.path).name) if isinstance(p, FileName) else p for p in parts)
            for parts in (self.fact, self.remedy)
        )
        return Message(fact, remedy=remedy)


class Voice:
    """Says the parts of a message as Python's users know them."""

    def say(self, text: Text) -> str:
        return "".join(map(self._say, flatten(text)))

    def _say(self, part: Text) -> str:
        match part:
            case Argument():
                return self.argument(part)
            case Call():
                return self.call(part)
            case Rows():
                return self.rows(part)
            case FileName():
                return self.file(part)
            case Either():
                return self.say(self.choose(part))
            case Message():
                return _sentences(self, part.fact, part.remedy)
        return str(part)

    def argument(self, part: Argument) -> str:
        return part.name + "".join("=" if each is ... else f"={each!r}" for each in part.values)

    def call(self, part: Call) -> str:
        if part.name.islower() and not part.arguments:
            return part.name
        return f"{part.name}({', '.join(self._literal(each) for each in part.arguments)})"

    def rows(self, part: Rows) -> str:
        if part.count == 1:
            return f"{part.noun} {part.first}"
        return f"{part.count:,} {part.noun}s ({part.first}{', …' * (part.count > LABELS_SHOWN)})"

    def file(self, part: FileName) -> str:
        return f"'{part.path}'"

    def choose(self, part: Either) -> Text:
        return part.python

    def _literal(self, value: object) -> str:
        return self.say(value) if isinstance(value, Part) else repr(value)


@dataclass
class Page(Voice):
    """For the reader of a map or a report, who has no arguments and no row numbers."""

    noun: str = "place"
    """What a row of the demand is."""

    def argument(self, part: Argument) -> str:
        return part.name.replace("_", " ")

    def file(self, part: FileName) -> str:
        """As the page's author knows it, which behind a dialog is as a layer."""
        voice = _voice.get()
        return super().file(part) if isinstance(voice, Page) else voice.file(part)

    def rows(self, part: Rows) -> str:
        noun = (EVERYDAY_NOUNS | {"demand row": self.noun}).get(part.noun, part.noun)
        return f"{part.count:,} {noun}{'s' * (part.count != 1)}"


PYTHON = Voice()
_voice: ContextVar[Voice] = ContextVar("voice", default=PYTHON)


@contextmanager
def speaking(voice: Voice) -> Iterator[None]:
    """Have messages `told` in this voice."""
    token = _voice.set(voice)
    try:
        yield
    finally:
        _voice.reset(token)


def facts(messages: Iterable[str], noun: str = "place") -> list[str]:
    """What a page shows of these messages. One that is all remedy is for the analyst alone."""
    said = (Page(noun).say(Message(message).fact).strip() for message in messages)
    return list(dict.fromkeys(filter(None, said)))


def message_of(error: BaseException) -> Message:
    """The message of any error or warning, ours or another's."""
    first = error.args[0] if error.args else None
    return first if isinstance(first, Message) else Message(str(error))


def joined(texts: Iterable[Text], last: str = " or ") -> Text:
    """A list in a sentence.

    >>> Message(joined([Call("Mean"), Call("Within", "4 min"), Argument("p")]))
    "Mean(), Within('4 min') or p"
    """
    *others, final = texts
    head = [part for text in others for part in (text, ", ")][:-1]
    return (*head, last * bool(others), final)


def flatten(text: Text) -> Iterator[Text]:
    if isinstance(text, tuple):
        for part in text:
            yield from flatten(part)
    elif text != "":
        yield text


def plain(value: object) -> object:
    """Turn NumPy scalars into Python's, which print as the user would type them."""
    if isinstance(value, tuple):
        return tuple(plain(part) for part in value)
    return value.item() if hasattr(value, "item") else value


def dumps(messages: Iterable[Message]) -> str:
    """Messages as one text, which the metadata of any file format can hold."""

    def encode(value: object) -> object:
        if isinstance(value, Part):
            return {"part": type(value).__name__, **vars(value)}
        return {"part": "..."} if value is ... else str(value)

    return json.dumps([[each.fact, each.remedy] for each in messages], default=encode)


def loads(text: str) -> list[Message]:
    kinds = {kind.__name__: kind for kind in (Argument, Call, Rows, FileName, Either)}

    def nested(value: Any) -> Any:
        return tuple(map(nested, value)) if isinstance(value, list) else value

    def decode(fields: dict[str, Any]) -> object:
        if "part" not in fields:
            return fields
        if (kind := fields.pop("part")) == "...":
            return ...
        part = object.__new__(kinds[kind])
        vars(part).update({name: nested(value) for name, value in fields.items()})
        return part

    pairs = nested(json.loads(text, object_hook=decode))
    return [Message(fact, remedy=remedy) for fact, remedy in pairs]


def _sentences(voice: Voice, fact: Text, remedy: Text) -> str:
    return " ".join(filter(None, (voice.say(fact).strip(), voice.say(remedy).strip())))


def _arguments_in(text: Text) -> Iterator[str]:
    for part in flatten(text):
        if isinstance(part, Argument):
            yield part.name
        elif isinstance(part, Either):
            yield from _arguments_in(part.command)
