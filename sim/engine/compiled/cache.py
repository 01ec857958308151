"""Compiled kernels on disk, each in a file that is named for everything that it was made from.

Numba's own cache watches only a kernel's own file, while a kernel also holds the pieces and the constants
that it imports. The engine imports nothing else of ours, so its whole source stands for them here.
"""

import hashlib
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, registry, runtime, serialize

ENGINE = Path(__file__).resolve().parents[1]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _read_source() -> str:
    return _digest(b"\0".join(file.read_bytes() for file in sorted(ENGINE.rglob("*.py"))))


_SOURCE = _read_source()


@cache
def _prefix() -> str:
    """Stands for the source, the compiler, its settings and the processor."""
    settings = {name: value for name, value in vars(numba.config).items() if name.isupper()}
    settings = {name: value for name, value in settings.items() if not ("THREAD" in name or "CACHE" in name)}
    processor = registry.cpu_target.target_context.codegen().magic_tuple()
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return f"{_SOURCE}-{_digest(repr((versions, sorted(settings.items()), processor)).encode())}"


def _folders() -> list[Path]:
    """Where kernels are kept, in order of preference. A user with no home has no cache of their own."""
    install = f"stopesim-{_digest(os.fsencode(ENGINE))}"
    if chosen := vars(numba.config)["CACHE_DIR"]:
        return [Path(chosen, install)]
    own = os.getenv("XDG_CACHE_HOME") or os.getenv("LOCALAPPDATA") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [ENGINE / "compiled/__pycache__", *([Path(own, install)] if Path(own).is_absolute() else [])]


def is_compiled() -> bool:
    """Whether the disk holds kernels of the present source, so that a run starts without compiling."""
    with suppress(OSError):
        return any(any(folder.glob(f"{_prefix()}-*.kernel")) for folder in _folders())
    return False


class Cache(caching.NullCache):
    """A file that is missing, damaged or cannot be written costs only the time to compile again."""

    def __init__(self, name: str, options: dict[str, Any]) -> None:
        self._name, self._options = name, options

    def _files(self, signature: Any) -> list[Path]:
        options = {
            name: sorted(each) if isinstance(each, set) else each for name, each in self._options.items()
        }
        key = _digest(repr((self._name, options, signature)).encode())
        return [folder / f"{_prefix()}-{key}.kernel" for folder in _folders()]

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike Numba's, this does not import its whole compiler, which is a third of a short command."""
        for file in self._files(signature):
            with suppress(OSError):
                checksum, _, content = file.read_bytes().partition(b"\n")
                if checksum == _digest(content).encode():
                    runtime.rtsys.initialize(context)
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if _read_source() != _SOURCE:  # it was edited under this process, which may hold some of each version
            return
        content = serialize.dumps(compiled._reduce())
        for file in self._files(signature):
            draft = file.with_suffix(f".{uuid.uuid4().hex}.kernel")
            with suppress(OSError):
                file.parent.mkdir(parents=True, exist_ok=True)
                for stale in (each for each in file.parent.glob("*.kernel") if _SOURCE not in each.name):
                    stale.unlink(missing_ok=True)
                draft.write_bytes(_digest(content).encode() + b"\n" + content)
                draft.replace(file)
                return
