"""A document as one HTML page, with its pictures inside it."""

import base64
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import jinja2

from windlayout.outputs.document import Document, WakeViewer
from windlayout.outputs.figures.catalog import map_figure, render
from windlayout.outputs.figures.style import figure_bytes, styled
from windlayout.outputs.figures.wake_field import WakeField
from windlayout.support.cores import worker_count

_SVG_BYTES = 700_000
_FRAMES_BYTES = 2_000_000


def _data_uri(media_type: str, data: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def html_page(document: Document) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("windlayout.outputs.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "picture_uri": lambda picture: _picture_uri(partial(render, picture)),
        "download_uri": lambda file: _data_uri(file.media_type, file.content.encode()),
        "wake_panel": _wake_panel,
    }
    page = environment.get_template("page.html")
    return page.render(document=document, facts=document.headline_facts).encode("utf-8", "replace")


def _picture_uri(draw: Callable[[str], bytes]) -> str:
    """The picture as SVG, or as PNG if that would be large."""
    svg = draw("svg")
    if len(svg) > _SVG_BYTES:
        return _data_uri("image/png", draw("png"))
    return _data_uri("image/svg+xml", svg)


def _wake_panel(viewer: WakeViewer) -> dict[str, Any]:
    """One picture of the field per direction, to lie under one transparent map."""
    field = WakeField(viewer.evaluation)
    is_wide = viewer.picture.is_wide
    with styled():
        figure, axes = map_figure(field.window, is_wide)
        field.draw_frame(axes)
        frame = _picture_uri(lambda kind: figure_bytes(figure, kind, transparent=True))
        box = axes.get_position()
    pixels = 700 if is_wide else 440
    directions_deg = field.directions_deg.tolist()
    sample_bytes = 1.15 * len(field.png(directions_deg[field.prevailing], pixels))
    pixels = int(pixels * min(1, (_FRAMES_BYTES / sample_bytes / len(directions_deg)) ** 0.7))
    with ThreadPoolExecutor(worker_count(None)) as pool:
        images = list(pool.map(partial(field.png, pixels=pixels), directions_deg))
    return {
        "frame": frame,
        "box": [round(100 * share, 3) for share in (box.x0, 1 - box.y1, box.width, box.height)],
        "prevailing": field.prevailing,
        "views": [
            {
                "degrees": direction_deg,
                "label": f"{direction_deg:g}° ({share:.1%} of the time)",
                "caption": field.caption(direction_deg),
                "image": _data_uri("image/png", image),
            }
            for direction_deg, share, image in zip(
                directions_deg, field.shares, images, strict=True
            )
        ],
    }
