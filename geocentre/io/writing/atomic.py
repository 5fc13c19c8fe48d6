"""Write a file completely or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geocentre.errors import InputError
from geocentre.messages import FileName


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a path to write to, and move what is written there onto `path` on success.

    The yielded path has the same name as `path` and does not exist yet. If the block raises,
    `path` is left as it was. A file that is replaced keeps its permissions, and a symbolic
    link keeps pointing at it.
    """
    target = check_writable(path)
    # A folder of its own keeps the file's name, which GDAL records, and takes journals with it.
    # Not mkdtemp's: on Windows the file would keep that folder's private permissions.
    folder = target.parent / f".geocentre-{secrets.token_hex(4)}"
    try:
        folder.mkdir()
        draft = Path(folder, Path(path).name)
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        try:
            draft.replace(target)
        except PermissionError as error:
            raise InputError(
                "Cannot replace ",
                FileName(path),
                ".",
                remedy="If another program has it open, close it there.",
            ) from error
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            "Cannot write ", FileName(path), f", which is left as it was: {reason}."
        ) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def check_writable(path: str | os.PathLike[str]) -> Path:
    """Return the absolute path of a file that can be written, or say why it cannot be."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    try:
        if not target.parent.is_dir():
            problem = f"there is no folder '{Path(path).parent}'. Create it first"
        elif target.exists() and not target.is_file():
            problem = "it is a folder or a device. Give the name of a file"
        elif not os.access(target.parent, os.W_OK | os.X_OK):
            problem = "its folder is read-only. Choose another"
        elif target.exists() and not os.access(target, os.W_OK):
            problem = "the file is read-only. Choose another name"
        else:
            return target
    except OSError as error:
        problem = str(error.strerror).lower()
    raise InputError("Cannot write ", FileName(path), f": {problem}.")
