"""The optional libraries behind ASR and ICA."""

from importlib.util import find_spec

_MODULES = {"asr": ("meegkit",), "ica": ("mne_icalabel", "onnxruntime", "picard")}


def is_installed(method: str) -> bool:
    return all(find_spec(module) is not None for module in _MODULES[method])
