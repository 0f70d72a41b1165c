import pytest

from benchmarks.reference_errors import REFERENCES, measure
from tests.needs import SHARED

pytestmark = pytest.mark.shared


@pytest.mark.parametrize("reference", REFERENCES, ids=lambda each: f"{each.name} {each.contrast}")
def test_real_recordings_give_the_errors_of_an_independent_script(reference):
    _, (best, *others) = measure(reference, SHARED)
    assert others == pytest.approx(reference.errors[1:], abs=0.1)
    # Shrinkage lowers the best cell's error on 64 channels, from about 0.2 to 0.1.
    lowest = reference.errors[0] - (0.15 if "PhysioNet" in reference.name else 0.1)
    assert lowest <= best <= reference.errors[0] + 0.1
