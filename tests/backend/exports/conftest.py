import pytest

from tests.cast import assemble
from tests.examples.uploads import quick_protocol


@pytest.fixture
def lab(db, storage_folder):
    """The cast, with a protocol that is quick to analyse."""
    return assemble(quick_protocol())
