"""Reading stored results."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from backend.files import open_file, read_file
from backend.models import PermutationTest, Result
from workers.issues import Refusal
from workers.outputs import StepOutput
from workers.pipeline.cache import unpack_output


def load_document(result: Result) -> dict[str, Any]:
    """What `rolandic analyse` writes to results.json."""
    return json.loads(read_file(result.document))


def load_arrays(result: Result, prefixes: tuple[str, ...] = ("",)) -> dict[str, NDArray[Any]]:
    """The arrays whose names start with one of the prefixes. The others are not read."""
    with open_file(result.arrays) as stream, np.load(stream, allow_pickle=False) as archive:
        return {name: archive[name] for name in archive.files if name.startswith(prefixes)}


def load_permutation_test(test: PermutationTest) -> StepOutput:
    if (output := unpack_output(read_file(test.output))) is None:
        raise Refusal("damaged-file", "A stored permutation test is damaged. Run rolandic verify.")
    return output


def load_permutation_tests(result: Result) -> dict[str, StepOutput]:
    """By contrast, the test with the most permutations."""
    largest = {test.contrast: test for test in result.permutation_tests.select_related("output")}
    return {contrast: load_permutation_test(test) for contrast, test in largest.items()}
