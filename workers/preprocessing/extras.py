"""The optional libraries behind ASR and ICA."""

from importlib.util import find_spec

from workers.issues import Refusal

_MODULES = {"asr": ("meegkit",), "ica": ("mne_icalabel", "onnxruntime", "picard")}


def is_installed(method: str) -> bool:
    return all(find_spec(module) is not None for module in _MODULES[method])


def require_installed(method: str) -> None:
    if not is_installed(method):
        raise Refusal(
            f"without-{method}",
            f"The analysis went on without {method.upper()}: its libraries are not installed. "
            "Install Rolandic with the extra `cleaning`.",
        )
