import importlib.util
import os
import sys
import tempfile

import numba
import pytest

from workers.decoding.kernels import compiling

SOURCE = """
from workers.decoding.kernels.compiling import kernel

@kernel
def double(value):
    return 2 * value
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a kernel afresh from an install where numba can write nowhere."""
    (tmp_path / "installed.py").write_text(SOURCE)
    # A file in a folder's place stops even the superuser.
    for blocked in ("__pycache__", "home"):
        (tmp_path / blocked).touch()
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))

    def load():
        spec = importlib.util.spec_from_file_location("installed", tmp_path / "installed.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "installed", module)
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return module.double.stats

    return load


def test_a_read_only_install_compiles_once(load):
    assert not load().cache_hits
    assert load().cache_hits


def test_a_change_to_any_kernel_file_compiles_afresh(load, monkeypatch):
    load()
    monkeypatch.setattr(compiling, "_EDITION", "changed")
    assert not load().cache_hits


def test_a_folder_that_others_can_write_to_is_not_used(load, tmp_path):
    folder = tmp_path / "tmp" / f"rolandic-kernels-{os.getuid()}"
    folder.mkdir()
    folder.chmod(0o777)
    load()
    assert not list(folder.iterdir())
