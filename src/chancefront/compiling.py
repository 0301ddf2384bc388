"""Numba compilation, with a disk cache that never serves stale code and never stops a run.

Numba's own cache checks only the file that holds a function, so it misses an edit to a callee
elsewhere, and it raises on a damaged file or a full disk. The cache here names each entry after the
content of the kernel's module and of every module of its package that this imports. So an entry
is valid wherever the sources lie, and whenever they were written.

With `NUMBA_DISABLE_JIT=1` all kernels run as plain Python, which a debugger can step through.
"""

import hashlib
import os
import pickle
import re
import secrets
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import event, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

_SETTINGS: Any = numba.config
INTERPRETED = bool(_SETTINGS.DISABLE_JIT)

# Numba compiles a step anew for a literal or for another width of integer; this prevents both.
as_int64 = cast(Callable[[int], int], np.int64)

# Only imports at the left margin count, because a kernel sees only its module's global names.
_IMPORT = re.compile(r"^(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    return _cached(function)


def in_place_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so needs no reference counts, like a step."""
    return _cached(function, _nrt=False)


def step(function: F) -> F:
    """Compile a function that only kernels call, and that allocates nothing.

    It has no Python wrapper, which halves its compile time, and no reference counts, which would
    otherwise cost two atomic operations for each array on each call.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(F, numba.njit(error_model="numpy", **options)(function))  # type: ignore[call-overload]


def inlined_step(function: F) -> F:
    """A step that LLVM must inline, for where passing tuples of arrays costs more than its work."""
    dispatcher: Any = step(function)
    if not INTERPRETED:
        dispatcher.targetoptions["forceinline"] = True
    return cast(F, dispatcher)


def inline(function: F) -> F:
    """Paste a one-liner into its callers. Unlike a step, it may return a view of an array."""
    return cast(F, numba.njit(inline="always")(function))


@contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything in the block is compiled rather than read from the cache."""

    class Listener(event.Listener):
        announced = False

        def on_start(self, event: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, event: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _cached(function: F, **options: Any) -> F:
    if INTERPRETED:
        # Compiled code wraps around and divides by zero in silence, and kernels rely on both.
        return np.errstate(all="ignore")(function)
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    with suppress(OSError):  # A frozen program has no source files, and so compiles on each run.
        dispatcher._cache = _DiskCache(function)
    return cast(F, dispatcher)


class _DiskCache(NullCache):
    """One file for each kernel, signature and processor: a checksum, then the compiled code.

    There is no index, so processes that compile at the same time cannot disturb each other.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        # The sources are read now, while they are still the ones that Python has just imported.
        sources = _digest_of_sources(function)
        self._identity = sources, function.__module__, function.__qualname__, _toolchain()

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        # Whatever is wrong with a file, compiling anew mends it.
        with suppress(Exception):
            content = self._path(signature, context.codegen()).read_bytes()
            checksum, payload = content[:4], content[4:]
            if checksum == _checksum(payload):
                stored_signature, parts = pickle.loads(payload)
                if stored_signature == signature:
                    return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return  # The code holds addresses that only this process can use.
        payload = serialize.dumps((signature, compiled._reduce()))
        with suppress(OSError):  # Without room on the disk, the next run compiles again.
            path = self._path(signature, compiled.codegen)
            draft = path.with_name(f"{secrets.token_hex(8)}.part")
            try:
                draft.write_bytes(_checksum(payload) + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path:
        """The name is a short hash, since Windows allows a path only 260 characters."""
        folder = _cache_folder()
        if folder is None:
            raise FileNotFoundError
        key = self._identity, [_described(each) for each in signature], codegen.magic_tuple()
        return folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.nbc"


def _checksum(payload: bytes) -> bytes:
    return zlib.crc32(payload).to_bytes(4)


def _described(numba_type: Any) -> object:
    """A type's name, with the fields of each named tuple in it, which the name leaves out."""
    if isinstance(numba_type, numba.types.BaseNamedTuple):
        members: Any = numba_type
        return str(numba_type), members.fields, [_described(each) for each in members]
    return str(numba_type)


def _toolchain() -> tuple[object, ...]:
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    return *versions, getattr(sys, "abiflags", ""), _SETTINGS.BOUNDSCHECK, str(_SETTINGS.OPT)


def _digest_of_sources(function: Callable[..., Any]) -> str:
    """A hash of this file, the function's module, and all of its package that the module needs."""
    package = function.__module__.partition(".")[0]
    digests: dict[str, bytes] = {}
    waiting = [__name__, function.__module__]
    while waiting:
        name = waiting.pop()
        if name not in digests:
            digests[name], imported = _read_module(name)
            ours = (other for other in imported if other.partition(".")[0] == package)
            waiting += [other for other in ours if other in sys.modules]
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()


@cache
def _read_module(name: str) -> tuple[bytes, list[str]]:
    """The hash of a loaded module's source, and the names in its imports that may be modules."""
    module = sys.modules[name]
    source = Path(getattr(module, "__file__", None) or "").read_bytes()
    imported = []
    for origin, names in _IMPORT.findall(source.decode(errors="replace")):
        words = re.findall(r"[\w.]+", names)
        if origin:
            origin = resolve_name(origin, module.__package__)
            words = [origin, *(f"{origin}.{word}" for word in words)]
        imported += words
    return hashlib.sha256(source).digest(), imported


@cache
def _cache_folder() -> Path | None:
    """The first folder that can be written, or None where there is none."""
    for root in _cache_roots():
        folder = root / "kernels"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield Path(__file__).parent / "__pycache__"
    with suppress(RuntimeError, KeyError):  # There may be no home folder.
        if (root := user_cache_path("chancefront")).is_absolute():
            yield root
