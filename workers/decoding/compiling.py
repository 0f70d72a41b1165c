"""Compiled kernels that are compiled once, wherever the package is installed."""

import contextlib
import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """`numba.njit`, cached on disk.

    numba tries NUMBA_CACHE_DIR, the package's folder and the user's cache folder. A read-only
    install under an account without a home has none of them, so a temporary folder comes next.
    """
    options = {"error_model": "numpy", "nogil": True}
    with contextlib.suppress(RuntimeError):
        return numba.njit(function, cache=True, **options)
    configured = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return numba.njit(function, cache=True, **options)
    except (OSError, RuntimeError):
        return numba.njit(function, **options)
    finally:
        numba.config.CACHE_DIR = configured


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
