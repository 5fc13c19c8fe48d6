"""Turn the bytes of a text file into text."""

import codecs
import re
import tempfile
from dataclasses import replace
from pathlib import Path

from geocentre.errors import InputError, warn
from geocentre.io.files.options import ASK_ENCODING, Options
from geocentre.messages import Argument, Rows

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
XML_ENCODING = re.compile(r"""\A(<\?xml[^>]*encoding=["'])([\w.-]+)""")
NOT_ASCII = re.compile(r"[^\x00-\x7f]")
STRAY_BYTE = re.compile(r"[\udc80-\udcff]")  # as the "surrogateescape" handler leaves it
WORD_WITH_ACCENT = re.compile(r"\w{0,20}[^\x00-\x7f]\w{0,20}")


def decode(content: bytes, options: Options) -> str:
    """Decode by the file's own mark, else as the caller says, else as UTF-8 or Windows-1252."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    encoding = marked or options.encoding or unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding and (options.encoding or marked != "utf-8"):
            raise undecodable(error, encoding, options) from error
        text = decode_mixed(content, options) or decode_legacy(content, options)
    # Some tools pad the end of a file, and DOS closed it with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            options.file,
            f" is not plain text: line {line:,} holds a zero byte.",
            remedy=("Check that its suffix matches its format, or give ", ASK_ENCODING, "."),
        )
    return text


def as_utf8(path: Path, scratch: Path, options: Options) -> Path:
    """Return a JSON or XML file, or else a copy of it, in the one encoding that GDAL expects."""
    if options.encoding is None and is_plain_utf8(path):
        return path
    content = path.read_bytes()
    declared = XML_ENCODING.match(content[:200].decode("latin-1"))
    if declared and options.encoding is None and declared[2].upper() != "UTF-8":
        options = replace(options, encoding=declared[2])
    text = XML_ENCODING.sub(r"\1UTF-8", decode(content, options), count=1)
    copy = Path(tempfile.mkdtemp(dir=scratch), path.name)
    copy.write_bytes(text.encode())
    return copy


def is_plain_utf8(path: Path) -> bool:
    """Tell whether a file needs no recoding, without holding all of it."""
    try:
        with path.open(encoding="utf-8") as file:
            text = file.read(1 << 20)
            declared = XML_ENCODING.match(text)
            if declared and declared[2].upper() != "UTF-8":
                return False
            while text and not any(mark in text for mark in "\ufeff\0\x1a"):
                text = file.read(1 << 20)
    except UnicodeDecodeError:
        return False
    return not text


def unmarked_utf16(content: bytes) -> str | None:
    """Recognise UTF-16 by the zero byte that comes with each digit and separator."""
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) <= len(head) / 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def decode_mixed(content: bytes, options: Options) -> str | None:
    """Read UTF-8 into which some Windows-1252 was pasted; None if that is not what it is."""
    text = content.decode("utf-8", "surrogateescape")
    accented = {
        n: line for n, line in enumerate(re.split(r"\r\n?|\n", text), 1) if not line.isascii()
    }
    damaged = [number for number, line in accented.items() if STRAY_BYTE.search(line)]
    strays = len(STRAY_BYTE.findall(text))
    # In a code page, a pair of bytes is now and then valid UTF-8 by chance.
    is_mostly_stray = len(NOT_ASCII.findall(text)) < 2 * strays
    if is_mostly_stray and len(accented) - len(damaged) <= len(damaged) // 10:
        return None

    def mend(stray: re.Match[str]) -> str:
        return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")

    line = accented[damaged[0]]
    start = next(STRAY_BYTE.finditer(line)).start()
    example = STRAY_BYTE.sub(mend, line[max(start - 15, 0) : start + 15])
    warn(
        options.file,
        " is UTF-8 but for some bytes on ",
        Rows(damaged, "line"),
        f". Those were read as Windows-1252, which gives {example!r}.",
        remedy=("If that is wrong, correct them, or give the file's ", ASK_ENCODING, "."),
    )
    return STRAY_BYTE.sub(mend, text)


def decode_legacy(content: bytes, options: Options) -> str:
    """Read the commonest code page, and show a word by which the reader can judge the guess."""
    try:
        text = content.decode("cp1252")
    except UnicodeDecodeError as error:
        raise undecodable(error, "UTF-8 or Windows-1252", options) from error
    accent = NOT_ASCII.search(text)
    word = accent and WORD_WITH_ACCENT.search(text, max(accent.start() - 20, 0))
    if word and "\0" not in text:
        warn(
            options.file,
            f" is not UTF-8, so it was read as Windows-1252, which gives {word[0]!r}.",
            remedy=(
                ("If that is right, say so with ", Argument("encoding", "cp1252")),
                "; if not, name its code page, such as 'cp1250', 'cp1251' or 'shift_jis'.",
            ),
        )
    return text


def undecodable(error: UnicodeDecodeError, tried: str, options: Options) -> InputError:
    """Say where decoding failed."""
    line = error.object.count(b"\n", 0, error.start) + 1
    return InputError(
        options.file,
        f" is not {tried}: line {line:,} holds the byte 0x{error.object[error.start]:02X}.",
        remedy=("Give ", ASK_ENCODING, ", such as 'cp850' or 'shift_jis', or save it as UTF-8."),
    )
