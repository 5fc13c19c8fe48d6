"""Check that a path names something on this computer."""

import os
import re
from pathlib import Path

from geocentre.errors import InputError, did_you_mean
from geocentre.messages import FileName

# A URL, or one of GDAL's virtual file systems. One slash, since Path() folds two into one.
REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:[/\\]|[/\\]+vsi[a-z0-9_]+[/\\?]", re.IGNORECASE)


def local_path(path: str | os.PathLike[str]) -> Path:
    """Return `path` as a Path, unless it is a URL or no path at all."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or "\0" in os.fspath(path):
        raise InputError(f"Expected the path of a file, not {path!r:.80}.")
    if REMOTE.match(os.fspath(path)):
        raise InputError(
            FileName(path),
            " is not a local path, and nothing is fetched from the network or sent to it.",
            remedy="Give the path of a file on this computer.",
        )
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's raises on '~$draft.xlsx')


def existing_path(path: str | os.PathLike[str]) -> Path:
    """Return `path` as a Path, if it is a local file or folder that can be read."""
    found = local_path(path)
    try:
        if found.is_file() or found.is_dir():
            if not os.access(found, os.R_OK):
                raise InputError("Cannot read ", FileName(path), ": permission denied.")
            return found
        if found.exists():
            raise InputError(
                FileName(path), " is a pipe or a device.", remedy="Save its content as a file."
            )
        if not found.parent.is_dir():
            raise InputError(
                "There is no file ", FileName(path), ", nor a folder ", FileName(found.parent), "."
            )
        hint = did_you_mean(found.name, sorted(entry.name for entry in found.parent.iterdir()))
    except OSError as error:
        raise InputError("Cannot read ", FileName(path), f": {error.strerror}.") from error
    raise InputError("There is no file ", FileName(path), ".", remedy=hint)
