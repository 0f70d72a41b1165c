import itertools
import json

import pytest

from tests.examples.uploads import quick_protocol, run_file
from tests.system.deployment import Distributed, Embedded
from tests.system.lab import Lab

_seeds = itertools.count()


@pytest.fixture(scope="session")
def new_run():
    """Makes a short recording that no session has yet."""
    return lambda: run_file(next(_seeds))


@pytest.fixture(
    scope="module",
    params=[
        pytest.param(Embedded, marks=pytest.mark.xdist_group("embedded")),
        pytest.param(
            Distributed, marks=[pytest.mark.xdist_group("distributed"), pytest.mark.services]
        ),
    ],
)
def _deployment(request, tmp_path_factory, new_run):
    options = {"relayed": True} if request.param is Distributed else {}
    settings = {"ROLANDIC_STALL_SECONDS": "6", "ROLANDIC_LOG_LEVEL": "INFO"}
    with request.param(tmp_path_factory.mktemp("data"), **options, **settings) as server:
        yield server, Lab.found(server, json.dumps(quick_protocol().model_dump(mode="json")))


@pytest.fixture
def server(_deployment):
    """A running deployment in each mode, which a module's tests share and leave healthy."""
    server, _ = _deployment
    before = len(server.output)
    yield server
    print(server.output[before:])


@pytest.fixture
def lab(_deployment):
    return _deployment[1]
