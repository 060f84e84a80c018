"""Filling a page's template, with its pictures inside it."""

import base64
from collections.abc import Callable
from typing import Any

import jinja2

_SVG_BYTES = 700_000


def data_uri(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def fill(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("windlayout.outputs.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(**values)


def picture_uri(render: Callable[[str], bytes]) -> str:
    """As SVG, unless that is heavy."""
    svg = render("svg")
    if len(svg) > _SVG_BYTES:
        return data_uri("image/png", render("png"))
    return data_uri("image/svg+xml", svg)
