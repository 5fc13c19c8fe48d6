"""Unpack zip and gzip files, within limits."""

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geocentre.errors import InputError
from geocentre.io.files import limits
from geocentre.io.gis.offline import check_no_entities
from geocentre.messages import FileName

ARCHIVE_SUFFIXES = {".zip", ".kmz", ".shz", ".gz"}
CHUNK_BYTES = 1 << 20


def unpack(path: Path, folder: Path, name: str) -> Path:
    """Unpack an archive into `folder`, and return the file or folder that came out."""
    if path.suffix.lower() != ".gz":
        with open_zip(path, name) as archive:
            archive.extractall(folder)  # keeps every member inside, and within its stated size
        return folder
    target, packed = folder / path.stem, path.stat().st_size
    try:
        with gzip.open(path) as source, target.open("wb") as sink:
            while chunk := source.read(CHUNK_BYTES):
                sink.write(chunk)
                check_unpacked_size(sink.tell(), packed, name)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            "Cannot unpack ", FileName(name), f": {error}.", remedy="Is it complete?"
        ) from error
    return target


@contextmanager
def open_zip(path: Path, name: str) -> Iterator[zipfile.ZipFile]:
    """Open a zip file whose contents are within the limits."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > limits.ARCHIVE_MEMBERS:
                raise InputError(
                    FileName(name),
                    f" holds {len(members):,} files, over the limit of {limits.ARCHIVE_MEMBERS:,}.",
                    remedy="Unpack the one that you need.",
                )
            if any(member.flag_bits & 1 for member in members):
                raise InputError(
                    FileName(name), " is locked with a password.", remedy="Unpack it first."
                )
            unpacked = sum(member.file_size for member in members)
            check_unpacked_size(unpacked, path.stat().st_size, name)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
        raise InputError(
            "Cannot unpack ", FileName(name), f": {error}.", remedy="Is it complete?"
        ) from error


def check_packed_xml(path: Path, name: str) -> None:
    """Apply the limits to a format that is zipped XML, as spreadsheets are."""
    with open_zip(path, name) as archive:
        for member in archive.infolist():
            with archive.open(member) as part:
                overlap = b""
                while chunk := part.read(CHUNK_BYTES):
                    check_no_entities(overlap + chunk, name)
                    overlap = chunk[-32:]


def check_unpacked_size(unpacked: int, packed: int, name: str) -> None:
    """Refuse an archive that would fill the disk or the memory."""
    allowed = max(limits.PACKING_RATIO_FROM_BYTES, limits.PACKING_RATIO * packed)
    allowed = min(allowed, limits.UNPACKED_BYTES)
    if unpacked > allowed:
        raise InputError(
            FileName(name),
            f" unpacks to more than {allowed / 1e6:,.0f} MB, the limit for an archive of "
            f"{packed:,} bytes.",
            remedy="If you trust it, unpack it yourself and give the file inside.",
        )
