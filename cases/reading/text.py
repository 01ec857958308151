"""Text files as people save them: the one decoder behind every reader."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from .errors import InputError, shown, warn

PathLike = str | os.PathLike[str]
MAX_BYTES = 2_000_000

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOLDER: ContextVar[Path | None] = ContextVar("folder", default=None)
_NO_FILES: ContextVar[str | None] = ContextVar("no files", default=None)
_UNIT_SIGNS = set("°²³µ·\u00a0")


def user_path(path: PathLike) -> Path:
    """A path as a user typed it: a leading ~ is the home folder."""
    if "\0" in os.fspath(path):
        raise InputError(f"{shown(os.fspath(path))} is not the name of a file")
    # Unlike Path.expanduser, this leaves alone a ~ that names no user, as in Excel's ~$cases.xlsx.
    whole = Path(os.path.expanduser(path))  # noqa: PTH111
    if whole.parts[:1] == ("~",) and os.fspath(path).startswith("~"):
        raise InputError(f"{shown(os.fspath(path))}: there is no home folder for ~ to stand for; set HOME")
    return whole


@contextmanager
def files_beside(path: PathLike) -> Iterator[None]:
    """While `path` is being read, `named_file` looks for files from its folder."""
    token = _FOLDER.set(user_path(path).parent)
    try:
        yield
    finally:
        _FOLDER.reset(token)


@contextmanager
def no_files(reason: str) -> Iterator[None]:
    """While input that may name no file is being read, `named_file` refuses every name, with `reason`."""
    token = _NO_FILES.set(reason)
    try:
        yield
    finally:
        _NO_FILES.reset(token)


def named_file(name: PathLike) -> Path:
    """A file that another file names, with either kind of slash."""
    if reason := _NO_FILES.get():
        raise InputError(reason)
    folder = _FOLDER.get() or Path()
    as_written = folder / user_path(name)
    if os.path.exists(as_written):  # noqa: PTH110, which raises on a long name
        return as_written
    return folder / user_path(os.fspath(name).strip().replace("\\", "/"))


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Give `path` to an OSError that names no file, such as that of a full disk."""
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno is not None:
            error.filename = os.fspath(path)
        raise


def read_bytes(path: PathLike, *, max_bytes: int = MAX_BYTES) -> bytes:
    """The content of a file of at most `max_bytes`."""
    try:
        if user_path(path).is_dir():
            raise InputError(f"{path}: this is a folder, not a file")
        with user_path(path).open("rb") as file:
            content = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > max_bytes:
        raise InputError(f"{path}: the file is larger than the limit of {max_bytes / 1e6:g} MB")
    return content


def read_text(path: PathLike, *, max_bytes: int = MAX_BYTES) -> str:
    """A file's text, with no byte-order mark and with every line ending as a line feed."""
    return decode(read_bytes(path, max_bytes=max_bytes), str(path))


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text. A write that fails leaves any earlier file whole, and its OSError names `path`."""
    target = user_path(path).resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if target.exists() and not target.is_file():
            target.write_text(text, encoding="utf-8")  # a device cannot be replaced
        else:
            draft.write_text(text, encoding="utf-8")
            draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def decode(content: bytes, source: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252."""
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{source}: not valid {encoding.upper()} text; save it again as UTF-8") from None
        text = content.decode("cp1252", errors="replace")
        if "\0" not in text:
            _warn_of_code_page(text, source)
    if "\0" in text:
        raise InputError(f"{source}: this is not a text file")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Mostly Latin text in UTF-16 has a zero in every other byte.
    even, odd = content[0:400:2], content[1:400:2]
    if odd.count(0) > len(odd) / 2 > 4 * even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > 4 * odd.count(0):
        return "utf-16-be"
    return None


def _warn_of_code_page(text: str, source: str) -> None:
    """Nothing in a file says which code page it is in, so show the first line that depends on the guess."""
    for number, line in enumerate(text.splitlines(), start=1):
        if any(not char.isascii() and char not in _UNIT_SIGNS for char in line):
            warn(
                f"{source}: not UTF-8, so it was read as Windows-1252; if line {number} should not read "
                f"{line.strip()[:60]!r}, save the file as UTF-8"
            )
            return
