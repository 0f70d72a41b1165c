"""Reading the environment's settings, and refusing those that make no sense."""

import hashlib
import math
import os
import secrets
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

from workers.issues import Refusal

# Workers scale by their number. More threads would also make the last digits vary by machine.
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
_SHORTEST_KEY = 50  # characters, as Django's deployment check asks


def number(name: str, default: float, least: float = 1) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = math.nan
    if not least <= value < math.inf:
        raise Refusal("bad-setting", f"Set {name} to a plain number of at least {least:g}.")
    return value


def choice(name: str, *choices: str) -> str:
    """The first of the choices is the default."""
    value = os.environ.get(name, "").upper() or choices[0]
    if value not in choices:
        raise Refusal("bad-setting", f"Set {name} to one of {', '.join(choices)}.")
    return value


def address(name: str, *schemes: str, default: str = "") -> SplitResult:
    """The message does not quote the value, which may hold a password."""
    text = os.environ.get(name) or default
    try:
        parts = urlsplit(text)
        if not text or (parts.scheme in schemes and parts.port != 0):
            return parts
    except ValueError:
        pass
    starts = " or ".join(f"{scheme}://" for scheme in schemes)
    raise Refusal(
        "bad-setting",
        f"Set {name} to an address that starts with {starts}, with any / : @ # or ? in its "
        "password percent-encoded.",
    )


def public_address() -> SplitResult:
    parts = address("ROLANDIC_URL", "http", "https", default="http://127.0.0.1:8000")
    if not parts.hostname or parts.path.strip("/") or parts.query:
        raise Refusal(
            "bad-setting",
            "Set ROLANDIC_URL to a host without a path, such as https://rolandic.example.org.",
        )
    return parts


def secret_key(folder: Path) -> str:
    """The environment's, or one that is made on the first start and kept in the data folder."""
    if key := os.environ.get("ROLANDIC_SECRET_KEY"):
        if len(key) < _SHORTEST_KEY:
            message = f"Set ROLANDIC_SECRET_KEY to at least {_SHORTEST_KEY} random characters."
            raise Refusal("bad-setting", message)
        return key
    return write_once(folder / "secret-key", secrets.token_urlsafe(_SHORTEST_KEY))


def write_once(path: Path, text: str) -> str:
    """What the file holds, which is `text` unless another process was there first."""
    if not path.exists():
        draft = path.with_suffix(f".{secrets.token_hex(8)}")
        try:
            draft.touch(mode=0o600)
            with draft.open("w") as file:
                print(text, file=file, flush=True)
                os.fsync(file.fileno())
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # a file system without hard links, such as exFAT
            if not draft.exists() or not draft.stat().st_size:
                raise
            draft.rename(path)
        finally:
            draft.unlink(missing_ok=True)
    return path.read_text(errors="replace").strip()


def package_folder(name: str) -> Path:
    """Found without importing the package."""
    spec = find_spec(name)
    assert spec is not None
    assert spec.origin is not None
    return Path(spec.origin).parent


def static_edition() -> str:
    """Changes with any static file, so that browsers may keep each address for good."""
    digest = hashlib.sha256()
    for path in sorted(package_folder("frontend").glob("static/**/*.*")):
        digest.update(path.read_bytes())
    for library in ("plotly", "django_htmx"):
        releases = package_folder(library).parent.glob(f"{library}-*.dist-info")
        digest.update(str(sorted(release.name for release in releases)).encode())
    return digest.hexdigest()[:12]
