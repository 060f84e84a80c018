"""A document as one HTML page, with its pictures inside it."""

import base64
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import jinja2

from windlayout.outputs.document import Document, Picture, WakeViewer
from windlayout.outputs.figures.catalog import map_figure, render
from windlayout.outputs.figures.style import figure_bytes, styled
from windlayout.outputs.figures.wake_field import WakeField
from windlayout.support.forks import side_by_side

_SVG_BYTES = 700_000
_FRAMES_BYTES = 2_000_000


class _Drawing(NamedTuple):
    jobs: list[Callable[[], Any]]
    joined: Callable[..., Any]
    """It takes the results of the jobs."""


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
    chapters = list(document.chapters())
    drawn = _drawn([document.lead, *(blocks for _, blocks in chapters)])
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "drawn": lambda block: drawn[id(block)],
        "download_uri": lambda file: _data_uri(file.media_type, file.content.encode()),
    }
    page = environment.get_template("page.html")
    text = page.render(document=document, chapters=chapters, facts=document.headline_facts)
    return text.encode("utf-8", "replace")


def _flattened(blocks: list[Any]) -> Iterator[Any]:
    for block in blocks:
        yield from _flattened(block) if isinstance(block, list) else [block]


def _drawn(blocks: list[Any]) -> dict[int, Any]:
    """What the page shows for each picture, by its `id`. They are drawn side by side."""
    drawings = {
        id(block): _wake_panel(block) if isinstance(block, WakeViewer) else _picture(block)
        for block in _flattened(blocks)
        if isinstance(block, Picture | WakeViewer)
    }
    parts = iter(side_by_side([job for one in drawings.values() for job in one.jobs]))
    return {key: one.joined(*islice(parts, len(one.jobs))) for key, one in drawings.items()}


def _picture(picture: Picture) -> _Drawing:
    return _Drawing([partial(_picture_uri, partial(render, picture))], str)


def _picture_uri(draw: Callable[[str], bytes]) -> str:
    """The picture as SVG, or as PNG if that would be large."""
    svg = draw("svg")
    if len(svg) > _SVG_BYTES:
        return _data_uri("image/png", draw("png"))
    return _data_uri("image/svg+xml", svg)


def _wake_panel(viewer: WakeViewer) -> _Drawing:
    """One picture of the field per direction, to lie under one transparent map."""
    field = WakeField(viewer.evaluation)
    is_wide = viewer.picture.is_wide
    pixels = 700 if is_wide else 440
    directions_deg = field.directions_deg.tolist()
    sample_bytes = 1.15 * len(field.png(directions_deg[field.prevailing], pixels))
    pixels = int(pixels * min(1, (_FRAMES_BYTES / sample_bytes / len(directions_deg)) ** 0.7))

    def frame() -> dict[str, Any]:
        with styled():
            figure, axes = map_figure(field.window, is_wide)
            field.draw_frame(axes)
            uri = _picture_uri(lambda kind: figure_bytes(figure, kind, transparent=True))
            box = axes.get_position()
        shares = box.x0, 1 - box.y1, box.width, box.height
        return {"frame": uri, "box": [round(100 * share, 3) for share in shares]}

    def view(direction_deg: float, share: float) -> dict[str, Any]:
        return {
            "degrees": direction_deg,
            "label": f"{direction_deg:g}° ({share:.1%} of the time)",
            "image": _data_uri("image/png", field.png(direction_deg, pixels)),
            "caption": field.caption(direction_deg),
        }

    def panel(framed: dict[str, Any], *views: dict[str, Any]) -> dict[str, Any]:
        return framed | {"prevailing": field.prevailing, "views": list(views)}

    pairs = zip(directions_deg, field.shares, strict=True)
    return _Drawing([frame, *(partial(view, *pair) for pair in pairs)], panel)
