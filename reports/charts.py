"""The house style of charts. Figures are made without pyplot, so nothing here has global state or needs a screen."""

import io
import pickle
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

INK, BLUE, PALE, GREY, RED, AMBER = "#1c2430", "#1f5a96", "#c9dcee", "#8b95a1", "#b3261e", "#b97800"
WIDTH_INCHES = 10.5
_SVG_DPI, _PNG_DPI = 72, 110

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # A name such as $x^$ is text.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "legend.frameon": False,
    "svg.hashsalt": "spreadrisk",  # The same figures give the same file.
}


@contextmanager
def styled_figure(height_inches: float) -> Iterator[Figure]:
    """A page-wide figure. Draw on it inside the block."""
    with matplotlib.rc_context(_STYLE):
        yield Figure((WIDTH_INCHES, height_inches), layout="constrained")


def date_axis(axes: Axes, most_ticks: int = 13) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=most_ticks)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))  # type: ignore[no-untyped-call]


def money_scale(largest: float, currency: str) -> tuple[float, str]:
    """A divisor that keeps an axis's numbers short, and the axis's unit."""
    for divisor, words in ((1e9, " billion"), (1e6, " million"), (1e3, " thousand")):
        if largest >= divisor:
            return divisor, currency + words
    return 1.0, currency


def svg(figure: Figure) -> bytes:
    return _saved(figure, FigureCanvasSVG, _SVG_DPI, {"Date": None, "Creator": None})


def png(figure: Figure) -> bytes:
    return _saved(figure, FigureCanvasAgg, _PNG_DPI, {"Software": None})


def _saved(figure: Figure, canvas_of: type[FigureCanvasBase], dpi: int, metadata: dict[str, None]) -> bytes:
    """A layout starts from where the last one ended, so a copy is drawn: a file never depends on those before it."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        copied: Figure = pickle.loads(pickle.dumps(figure))  # Three times as quick as `deepcopy`.
        canvas = canvas_of(copied)
        copied.set_dpi(dpi)
        engine = copied.get_layout_engine()
        if engine:  # Left to do this, `savefig` would draw the whole figure twice.
            engine.execute(copied)
            copied.set_layout_engine(None)
        copied.savefig(buffer, format=canvas.get_default_filetype(), dpi=dpi, metadata=metadata)
    return buffer.getvalue()
