"""Loads the engine. OpenBLAS then maps 128 MiB for each thread, and under `ulimit` it would try for ever."""

import ctypes
import importlib
import mmap
import os
import resource
from contextlib import suppress

_ROOM = 200 << 20  # One such buffer, and OpenBLAS itself.
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def _load_within_limits() -> None:
    # These two read the same variables, and must see the user's.
    importlib.import_module("numpy")
    with suppress(OSError):
        ctypes.CDLL("libgomp.so.1")
    try:
        mmap.mmap(-1, _ROOM, mmap.MAP_PRIVATE).close()
    except OSError:
        raise ImportError(
            f"OpenBLAS needs another {_ROOM / 1e6:.0f} MB of address space; raise `ulimit -v` or `ulimit -d`"
        ) from None
    kept = {name: os.environ[name] for name in _THREADS if name in os.environ}
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    try:
        with suppress(OSError):  # It comes first, while there is room. Any other library that finds none says so.
            ctypes.CDLL("libopenblas.so.0")
        importlib.import_module("._core", __package__)
    finally:
        for name in _THREADS:
            del os.environ[name]
        os.environ.update(kept)


if any(resource.getrlimit(kind)[0] != resource.RLIM_INFINITY for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)):
    _load_within_limits()
