"""YAML that people write by hand, with errors that name the line."""

from collections.abc import Sequence
from typing import Any

import yaml

from questionnaires.errors import InputError

_MAX_CHARACTERS = 500_000

Path = Sequence[str | int]


class Document:
    """Every scalar stays text, so that `no`, `007` and `1:30` mean what they say."""

    def __init__(self, text: str) -> None:
        if len(text) > _MAX_CHARACTERS:
            raise InputError("too-large", f"The file is over {_MAX_CHARACTERS:,} characters.")
        self._lines: dict[tuple[str | int, ...], int] = {}
        self._seen: set[int] = set()
        try:
            root = yaml.compose(text, Loader=yaml.BaseLoader)
            if not isinstance(root, yaml.MappingNode):
                raise InputError("invalid-yaml", "Expected YAML lines of the form “key: value”.")
            self.data: dict[str, Any] = self._convert(root, ())
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            raise InputError(
                "invalid-yaml",
                f"Line {line} is not valid YAML: {error.problem}. Indent with spaces, and put "
                "quotes round text that holds a colon.",
            ) from None
        except (yaml.YAMLError, RecursionError):
            raise InputError("invalid-yaml", "This is not readable as YAML text.") from None

    def locate(self, path: Path) -> str:
        """Such as “Line 12 (sections.0.items.3.scale)”. Steps not in the file are passed over."""
        found: tuple[str | int, ...] = ()
        for step in path:
            if (*found, step) in self._lines:
                found = (*found, step)
        where = f" ({'.'.join(map(str, found))})" if found else ""
        return f"Line {self._lines.get(found, 1)}{where}"

    def _convert(self, node: yaml.Node, path: tuple[str | int, ...]) -> Any:
        line = node.start_mark.line + 1
        if id(node) in self._seen:
            raise InputError("invalid-yaml", f"Line {line}: write aliases (& and *) out in full.")
        self._seen.add(id(node))
        self._lines.setdefault(path, line)
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(child, (*path, i)) for i, child in enumerate(node.value)]
        if not isinstance(node, yaml.MappingNode):
            return node.value.replace("\0", "").encode(errors="replace").decode()
        mapping = {}
        for key, child in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key.value, str) or key.value in mapping:
                raise InputError("invalid-yaml", f"Line {line}: a key must be a word, given once.")
            self._lines[(*path, key.value)] = line
            mapping[key.value] = self._convert(child, (*path, key.value))
        return mapping
