"""One row of every kind, for tests that must cover the whole product.

Each module's `add(cast)` creates its area's rows at `cast.site` and returns an example for each
of its URL arguments. Identifying text holds the word Private.
"""

import pkgutil
from importlib import import_module

_FIRST = ["core", "forms", "uploads"]


def add_examples(cast):
    names = [module.name for module in pkgutil.iter_modules(__path__)]
    examples = {}
    for name in sorted(names, key=lambda name: [*_FIRST, name].index(name)):
        examples |= import_module(f"{__name__}.{name}").add(cast)
    return examples
