"""The look that all pictures share."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from sparewise.figures import REQUIREMENTS, Mode
from sparewise.formats.display import printable, with_unit

# Okabe and Ito's palette, which people with any common colour blindness can tell apart.
BLUE = "#0072B2"
RED = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PINK = "#CC79A7"
GREY = "#555555"
SERIES = list(zip((BLUE, RED, GREEN, ORANGE, SKY, PINK, GREY), "os^DvPX", strict=True))

_SETTINGS = {  # that are no limits: their words and unit
    "mission": ("Mission", "h"),
    "depot.ship_time": ("Delivery from the depot", "h"),
    "factors": ("Factor on {group}", "×"),
}
_NO_TEX: Any = {"text.usetex": False}  # whatever the host has set: users' text stays text
_CHINESE_FONTS = (
    "Microsoft YaHei",
    "PingFang SC",
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "SimHei",
)


class Picture(Figure):
    """A figure that needs no pyplot, and so no window and no global state."""

    def savefig(self, *given: Any, **named: Any) -> None:
        with matplotlib.rc_context(_NO_TEX):  # ticks are made only now
            super().savefig(*given, **named)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _CHINESE_FONTS if name in installed)]


@contextmanager
def canvas(title: str, height: float = 4.0, columns: int = 1) -> Iterator[tuple[Figure, Any]]:
    """A figure, `height` inches high, and its axes: an array of them if there are several columns.

    The look holds only inside the block, so all drawing is done there.
    """
    look: Any = {
        "font.family": _fonts(),
        "font.size": 9.5,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
    }
    with matplotlib.rc_context(look | _NO_TEX):
        figure = Picture(figsize=(7.6, height), dpi=100, layout="constrained")
        figure.suptitle(literal(title, 90), x=0.01, ha="left", fontweight="bold")
        yield figure, figure.subplots(1, columns, sharey=True)


def literal(text: object, width: int = 42) -> str:
    """A user's text on one line, with no $ taken for mathematics."""
    line = " ".join(printable(str(text)).split())
    return (line if len(line) <= width else line[: width - 1] + "…").replace("$", r"\$")


def named(key: str, mode: Mode, currency: str = "") -> tuple[str, str]:
    """The words for a total or a setting, and its unit."""
    table, _, entry = key.partition(".")
    if total := mode.totals.get(key):
        words = total.label
    elif limit := REQUIREMENTS.get(key) or REQUIREMENTS.get(table):
        total = mode.totals.get(limit.total.name, limit.total)
        words = limit.field.format(group=entry)
        if total.label != limit.total.label:  # it means something else in this mode
            words = f"{total.label}: {key}"
    elif known := _SETTINGS.get(key) or _SETTINGS.get(table):
        return known[0].format(group=entry), known[1]
    else:
        return key, ""
    return words, total.unit_in(currency or "in the prices' currency") or total.scale


def axis_label(key: str, mode: Mode, currency: str = "") -> str:
    return literal(with_unit(*named(key, mode, currency)), 60)


def readable(axis: Any) -> None:
    """Ticks such as 2.4M, never an offset or a power of ten in a corner."""

    def tick(value: float, _: object) -> str:
        for size, suffix in ((1e9, "G"), (1e6, "M")):
            if abs(value) >= size:
                return f"{value / size:,.7g}{suffix}"
        return f"{value:,.7g}"

    axis.set_major_formatter(FuncFormatter(tick))


def height_of_bars(count: int, around: float = 1.3) -> float:
    """In inches. `around` is for the title and the axis, and a message takes the room of two."""
    return around + 0.3 * max(count, 2)


def bars(axes: Any, labels: Sequence[str], values: Any, **look: Any) -> Any:
    """Horizontal bars from the top down."""
    drawn = axes.barh(range(len(labels)), values, height=0.62, **look)
    axes.set_yticks(range(len(labels)), list(map(literal, labels)))
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    return drawn


def nothing(axes: Any, message: str) -> None:
    """Says why there is nothing to draw, in the place of the axes."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, textwrap.fill(message, 70), ha="center", va="center", color=GREY)


def legend(figure: Figure) -> None:
    """Below the picture, where it hides nothing."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=min(len(handles), 3))
