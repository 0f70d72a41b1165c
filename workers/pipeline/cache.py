"""Steps' outputs as bytes, and where they are kept between analyses."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from workers.issues import Issue
from workers.outputs import Scalar, StepOutput

_RECORD = "record"  # no array has this name: theirs hold a slash


class StepCache(Protocol):
    """Entries derive from one person's recordings, so keep and erase them with the session."""

    def get(self, key: str) -> bytes | None: ...

    def put(self, key: str, content: bytes) -> None: ...


def pack_arrays(arrays: Mapping[str, NDArray[Any]]) -> bytes:
    """An `.npz` file without pickles or dates: equal arrays give equal bytes."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)
    return packed.getvalue()


def unpack_arrays(content: bytes) -> dict[str, NDArray[Any]]:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return {name: archive[name] for name in archive.files}


def pack_output(output: StepOutput) -> bytes:
    record = {
        "summary": output.summary,
        "scalars": [asdict(scalar) for scalar in output.scalars if math.isfinite(scalar.value)],
        "issues": [asdict(issue) for issue in output.issues],
    }
    text = json.dumps(as_json(record), allow_nan=False).encode()
    return pack_arrays({**output.arrays, _RECORD: np.frombuffer(text, np.uint8)})


def unpack_output(content: bytes) -> StepOutput | None:
    """None for a damaged entry, which costs only the time to make it again."""
    try:
        arrays = unpack_arrays(content)
        record = json.loads(arrays.pop(_RECORD).tobytes())
    except (zipfile.BadZipFile, ValueError, KeyError, EOFError, OSError, RuntimeError):
        return None
    return StepOutput(
        record["summary"],
        [Scalar(**scalar) for scalar in record["scalars"]],
        arrays,
        [Issue(**issue) for issue in record["issues"]],
    )


def as_json(value: Any) -> Any:
    """Plain values for strict JSON, in which a number that is not finite is null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
