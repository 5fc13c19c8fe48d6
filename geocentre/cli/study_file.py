"""A study file: TOML whose keys are the commands' flags. It is data, and nothing is evaluated."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import click

from geocentre.errors import InputError, suggest, warn
from geocentre.messages import Argument, FileName, Message, Text, joined, message_of

Keys = dict[str, Any]

OPTION_COMMANDS = ("evaluate", "solve", "cover", "sweep", "simulate", "deploy")
FOR_THE_COMPARISON = ("map", "plot", "out", "json", "json-to", "title", "by", "notes")
"""At the top, these keys speak of the options together."""
THE_SAME_FOR_ALL = ("demand", "weight", "where", "bbox")
"""Plans can be compared only if they agree on these."""
ONLY_WITH = {"keep": "close"}
TOP = "the top of the file"


class OptionTable(NamedTuple):
    name: str
    command: str
    flags: dict[str, Any]
    """As the command line would have parsed them."""

    @property
    def table(self) -> str:
        return _table(self.name)


@dataclass(frozen=True)
class StudyFile:
    path: str
    commands: Mapping[str, click.Command]
    top: Keys
    tables: dict[str, Keys]

    @classmethod
    def read(cls, path: Path, commands: Mapping[str, click.Command]) -> "StudyFile":
        top = _load(path)
        tables = top.pop("options", None)
        known = {"options", "command", *FOR_THE_COMPARISON}
        known.update(
            key for name in OPTION_COMMANDS if name in commands for key in keys_of(commands[name])
        )
        study = cls(str(path), commands, _spelled_as_flags(top), {})
        with study.within(TOP):
            _refuse_unknown(study.top, known)
            if not tables or not isinstance(tables, dict):
                raise InputError(
                    "There are no options.",
                    remedy='Add a table for each, such as [options.Today] or [options."Two more"].',
                )
        for name, keys in tables.items():
            with study.within(_table(name)):
                if not isinstance(keys, dict):
                    raise InputError(
                        f"It is the value {keys!r}, and no table.",
                        remedy="Move the key to the top, or under the name of an option.",
                    )
                study.tables[name] = _spelled_as_flags(keys)
                _refuse_unknown(study.tables[name], known - {"options"})
        return study

    @contextmanager
    def within(self, table: str) -> Iterator[None]:
        """Say of any refusal which table it is about."""
        try:
            yield
        except InputError as error:
            raise self._refusal(table, message_of(error)) from error

    def options(self) -> list[OptionTable]:
        options = [self._option(name) for name in self.tables]
        taken = {key for option in options for key in keys_of(self.commands[option.command])}
        for key in self.top.keys() - {
            *taken,
            *FOR_THE_COMPARISON,
            "command",
            "existing",
            "standard",
        }:
            warn(remedy=f"No option takes the key {key!r} at {TOP}, so it has no effect.")
        return options

    def comparison(self, out: str) -> dict[str, Any]:
        """The flags of the comparison, whose table goes to `out`."""
        keys = {key: self.top[key] for key in (*FOR_THE_COMPARISON, "standard") if key in self.top}
        return self._parsed("compare", keys | {"demand": "", "sites": "", "out": out}, {}, TOP)

    def _option(self, name: str) -> OptionTable:
        own, table = dict(self.tables[name]), _table(name)
        shared = {key: value for key, value in self.top.items() if key not in FOR_THE_COMPARISON}
        usual = "solve" if "p" in own or "p" in shared else "evaluate"
        command = own.pop("command", shared.pop("command", usual))
        with self.within(table):
            if command not in OPTION_COMMANDS:
                raise InputError(
                    f"There is no command {command!r}.", remedy=suggest(command, OPTION_COMMANDS)
                )
            takes = keys_of(self.commands[command])
            for keys in (
                own,
                shared,
            ):  # Where none are added, the existing sites are the ones scored.
                if "sites" in takes and "existing" in keys:
                    keys.setdefault("sites", keys.pop("existing"))
            for key in own:
                self._check_own(key, command, takes)
        if "responses" in shared | own and (
            today := self.top.get("existing", self.top.get("sites"))
        ):
            shared.setdefault("answered-from", today)  # Whatever sites an option proposes.
        shared = {key: value for key, value in shared.items() if key in takes}
        for key, needed in ONLY_WITH.items():
            if needed not in shared | own:
                shared.pop(key, None)
        return OptionTable(name, command, self._parsed(command, shared, own, table))

    def _check_own(self, key: str, command: str, takes: Mapping[str, click.Parameter]) -> None:
        if key in (*THE_SAME_FOR_ALL, "by", "notes", "json"):
            raise InputError(
                f"The key {key!r} must be the same for every option.", remedy=f"Move it to {TOP}."
            )
        if key not in takes:
            able = [
                name
                for name in OPTION_COMMANDS
                if name in self.commands and key in keys_of(self.commands[name])
            ]
            ways = [
                Argument("p") if name == "solve" else Argument("command", name) for name in able
            ]
            raise InputError(
                f"The key {key!r} does not go with the command {command!r}.",
                remedy=("Drop it, or add ", joined(ways), "."),
            )

    def _parsed(self, name: str, shared: Keys, own: Keys, table: str) -> dict[str, Any]:
        """Have the command parse the keys, as if they had been typed."""
        command, typed = self.commands[name], list[str]()
        takes = keys_of(command)
        for key, value in (shared | own).items():
            with self.within(table if key in own else TOP):
                words = list(_as_words(key, value, takes[key]))
            typed = [*typed, "--", *words] if key == "demand" else [*words, *typed]
        try:
            return command.make_context(name, typed, click.get_current_context().parent).params
        except click.BadParameter as error:
            key = next(key for key, parameter in takes.items() if parameter is error.param)
            if isinstance(error, click.MissingParameter):
                key = "existing" if key == "sites" else key
                raise self._refusal(
                    table, Message(f"The command {name!r} needs the key {key!r}.", remedy="Add it.")
                ) from None
            value, choices = (shared | own)[key], getattr(takes[key].type, "choices", None)
            reason = suggest(value, choices) if choices else error.message
            raise self._refusal(
                table if key in own else TOP, Message(f"{key} cannot be {value!r}.", remedy=reason)
            ) from None

    def _refusal(self, table: str, message: Text) -> InputError:
        at = "at" if table == TOP else "in"
        return InputError("In ", FileName(self.path), f", {at} {table}: ", message)


def keys_of(command: click.Command) -> dict[str, click.Parameter]:
    return {max(each.opts, key=len).lstrip("-"): each for each in command.params}


def _load(path: Path) -> Keys:
    raw = path.read_bytes()
    try:
        return tomllib.loads(
            raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            FileName(path), f" is not UTF-8 text, on line {line}.", remedy="Save it as UTF-8."
        ) from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            FileName(path),
            f" is not valid TOML: {error}.",
            remedy='Put text in straight quotation marks, as in standard = "8 min", and a path '
            "with backslashes in single ones. Give each key and each option once.",
        ) from None


def _spelled_as_flags(keys: Keys) -> Keys:
    spelled = {key.replace("_", "-"): value for key, value in keys.items()}
    if len(spelled) < len(keys):
        twice = next(key for key in keys if "_" in key and key.replace("_", "-") in keys)
        raise InputError(f"The key {twice!r} is given twice, spelled two ways.", remedy="Keep one.")
    return spelled


def _refuse_unknown(keys: Keys, known: set[str]) -> None:
    for key in keys:
        if key not in known:
            raise InputError(
                f"There is no key {key!r}.", remedy=suggest(key, sorted(known - {"json-to"}))
            )


def _as_words(key: str, value: Any, parameter: click.Parameter) -> Iterator[str]:
    """A key and its value as the words of a command line."""
    is_switch = getattr(parameter, "is_flag", False)
    if is_switch != isinstance(value, bool):
        wanted = "true or false" if is_switch else "text or a number"
        raise InputError(
            f"{key} cannot be {str(value).lower() if isinstance(value, bool) else repr(value)}.",
            remedy=f"Give {wanted}.",
        )
    if is_switch:
        yield from parameter.opts[:1] * value
        return
    if isinstance(value, dict):
        value = [f"{name}={_listed(each)}" for name, each in value.items()]
    for each in value if parameter.multiple and isinstance(value, list) else [value]:
        yield from [parameter.opts[0]] * isinstance(parameter, click.Option)
        yield _listed(each)


def _listed(value: Any) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _table(name: str) -> str:
    return f"[options.{name}]" if name.isidentifier() else f'[options."{name}"]'
