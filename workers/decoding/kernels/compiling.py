"""Compiled kernels that are compiled once, wherever the package is installed."""

import contextlib
import hashlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

Function = Callable[..., Any]

# Kernels allocate nothing. Without reference counts and wrappers, there is less to compile.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_EDITION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]


def subroutine(function: Function) -> Function:
    """A function for kernels alone to call. It is compiled into them."""
    compiled: Function = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    return compiled


def kernel(function: Function) -> Function:
    """`numba.njit`, cached on disk.

    numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache folder. A read-only
    install under an account without a home has none of them, so a temporary folder comes next.
    """
    # numba notices a change to a kernel's own file, but not to the files that it calls into.
    function.__qualname__ += f"_{_EDITION}"
    with contextlib.suppress(RuntimeError):
        return _compile(function, cache=True)
    configured = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return _compile(function, cache=True)
    except (OSError, RuntimeError):
        return _compile(function, cache=False)
    finally:
        numba.config.CACHE_DIR = configured


def _compile(function: Function, cache: bool) -> Function:
    compiled: Function = numba.njit(function, cache=cache, nogil=True, **_OPTIONS)
    return compiled


def _private_folder() -> Path:
    """The cache holds machine code, so nobody else may be able to write to it."""
    if not hasattr(os, "getuid"):  # on Windows the temporary folder is the user's own
        return Path(tempfile.gettempdir(), "rolandic-kernels")
    folder = Path(tempfile.gettempdir(), f"rolandic-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o022:
        raise PermissionError(f"{folder} is open to other users")
    return folder
