"""One look for every figure, in colours that colour-blind readers can tell apart."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rcsetup, style
from matplotlib.figure import Figure

# Okabe and Ito's palette, then two greys for the ninth and tenth substrate.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
PURPLE, SKY, VERMILION = "#CC79A7", "#56B4E9", "#D55E00"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, "#F0E442", "#000000", "#777777", "#BBBBBB")
INK, MUTED, GROUND = "#1c2733", "#5b6775", "#f1f4f6"

_STYLE: Any = {
    "axes.prop_cycle": rcsetup.cycler(color=SERIES),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "font.size": 9,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.color": INK,
    "text.parse_math": False,  # A name with dollar signs is text.
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "svg.hashsalt": "windlayout",
}
_lock = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """matplotlib's settings are global, so they are set and put back around each drawing."""
    with _lock, style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def figure_bytes(figure: Figure, kind: str, dpi: int = 150, **options: Any) -> bytes:
    buffer = io.BytesIO()
    undated = {"Date": None} if kind == "svg" else None
    figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated, **options)
    return buffer.getvalue()
