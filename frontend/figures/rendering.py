"""The templates that pages and offline reports share. Jinja, since reports need no Django."""

from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from pydantic_core import to_json


def render(template: str, **context: Any) -> Markup:
    """Safe HTML, which a Django template takes as it is."""
    return Markup(_ENVIRONMENT.get_template(template).render(context))


def _json_attribute(value: Any) -> Markup:
    """JSON for an attribute in single quotes."""
    text = to_json(value, fallback=_from_numpy, inf_nan_mode="null").decode()  # quicker than json
    return Markup(text.replace("&", "&amp;").replace("<", "&lt;").replace("'", "&#39;"))


def _from_numpy(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"A figure cannot hold a {type(value).__name__}.")


_ENVIRONMENT = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_ENVIRONMENT.filters["json_attribute"] = _json_attribute
