"""The files that flags name, and the flags that say how to read each."""

import codecs
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from geocentre.errors import InputError
from geocentre.io.files import datasets
from geocentre.io.files.options import Options
from geocentre.io.files.paths import existing_path
from geocentre.messages import Argument, Either, Message, message_of

T = TypeVar("T")


class File(NamedTuple):
    path: str
    layer: str | None

    @classmethod
    def parse(cls, text: str) -> "File":
        """Split FILE::LAYER.

        >>> File.parse("study.gpkg::blocks")
        File(path='study.gpkg', layer='blocks')
        """
        path, _, layer = text.rpartition("::")
        return cls(path, layer or None) if path else cls(text, None)

    def __str__(self) -> str:
        return f"{self.path}::{self.layer}" if self.layer else self.path

    @property
    def names(self) -> set[str]:
        """What a user may call it."""
        return {str(self), self.path, Path(self.path).name}

    def resolved(self) -> "File":
        """The file itself, having checked that it exists; for a folder, the one in it to read."""
        path = existing_path(self.path)
        if path.is_file() or datasets.is_geodatabase(path):
            return self
        member, options = datasets.choose_member(path, Options(self.path, self.layer))
        return File(str(member), options.layer)


def name_files(texts: Sequence[str]) -> dict[str, File]:
    """Read each [NAME=]FILE. One with no name goes by its layer or stem, if that tells it apart."""
    pairs = [_split_name(text) for text in texts]
    short = [name or file.layer or Path(file.path).stem for name, file in pairs]
    named = {
        name or (brief if short.count(brief) == 1 else str(file)): file
        for (name, file), brief in zip(pairs, short, strict=True)
    }
    if len(named) < len(texts):
        raise InputError(
            "Two plans have the same name.",
            remedy=("Give each its own: ", Argument("sites", "NAME=FILE"), "."),
        )
    return named


def _split_name(text: str) -> tuple[str, File]:
    """Names, paths and layers may all hold an '=', so split where that leaves a file."""
    head = text.partition("::")[0]
    starts = [0, *(sign.end() for sign in re.finditer("=", head))]
    found = (at for at in starts if head[at:] and Path(head[at:]).expanduser().exists())
    start = next(found, starts[-1])
    return text[: max(start - 1, 0)].strip(), File.parse(text[start:])


@dataclass(frozen=True)
class Settings:
    """Flags written [FILE=]VALUE, by name. `files` are all those of the study, DEMAND first."""

    given: Mapping[str, Sequence[str]]
    files: Sequence[File]

    def own(self, name: str, file: File) -> str | None:
        """The value that was given for this file alone."""
        pairs = map(self._split, reversed(self.given[name]))
        return next((value for owner, value in pairs if owner in file.names), None)

    def shared(self, name: str) -> str | None:
        pairs = map(self._split, reversed(self.given[name]))
        return next((value for owner, value in pairs if owner is None), None)

    def every(self, name: str, file: File) -> list[str]:
        """All the values for this file: its own, and for DEMAND those with no FILE=."""
        owners = {*file.names, *[None] * (file == self.files[0])}
        return [value for owner, value in map(self._split, self.given[name]) if owner in owners]

    def _split(self, text: str) -> tuple[str | None, str]:
        names = (name for file in self.files for name in file.names if text.startswith(f"{name}="))
        owner = max(names, key=len, default=None)
        return owner, text if owner is None else text[len(owner) + 1 :]

    def read(self, file: File, reader: Callable[..., T], names: Sequence[str]) -> T:
        """Read with the settings `names`.

        A value given with no FILE= serves DEMAND, and any other file whose reader asks for one. So
        it never spoils a second file that was clear without it.
        """
        is_demand = file == self.files[0]
        values = {name: self.own(name, file) for name in names}
        spare = {name: self.shared(name) for name in names if values[name] is None}
        if is_demand and spare.get("encoding") and _is_plainly_utf8(file):
            del spare["encoding"]
        asked = set(spare) if is_demand else set()
        while True:
            values |= {name: spare.pop(name) for name in asked & spare.keys()}
            outcome, said = _attempt(partial(reader, file.path, layer=file.layer, **values))
            asked = {name for message in said for name in _asked_for(message, names)}
            if not any(spare.get(name) for name in asked):
                break
        for message in said:
            if not is_demand and _asked_for(message, names):
                hint = f"To serve this file alone, put '{Path(file.path).name}=' before the value."
                message.args = (
                    Message(message_of(message), remedy=Either(command=hint, dialog="")),
                )
            if not isinstance(message, Warning):
                raise message
            warnings.warn(message, stacklevel=1)
        return outcome


def _attempt(read: Callable[[], Any]) -> tuple[Any, list[Exception]]:
    """Hold back the warnings of a reading, and the error that may end it."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            outcome, errors = read(), []
        except InputError as error:
            outcome, errors = None, [error]
    held = [each.message for each in caught if isinstance(each.message, Warning)]
    return outcome, [*held, *errors]


def _asked_for(message: Exception, names: Sequence[str]) -> set[str]:
    return message_of(message).arguments.intersection(names)


def _is_plainly_utf8(file: File) -> bool:
    """Text in any other encoding is almost never valid UTF-8, unless it is all ASCII."""
    try:
        with Path(file.resolved().path).expanduser().open("rb") as stream:
            return not codecs.getincrementaldecoder("utf-8")().decode(stream.read(2**20)).isascii()
    except (OSError, UnicodeDecodeError):
        return False
