"""Figures as files, the same bytes on every run and with no display needed."""

import io
import logging
import math
import warnings
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

_UNDATED: dict[str, dict[str, str | None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def render_plot(draw: Callable[[Figure], object], picture_format: str) -> bytes:
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        matplotlib.rcdefaults()
        matplotlib.rcParams["svg.hashsalt"] = "regrav"
        matplotlib.rcParams["text.parse_math"] = False  # a station name may hold a $
        matplotlib.rcParams["axes.formatter.useoffset"] = False
        matplotlib.rcParams["font.size"] = 9
        figure = Figure(figsize=(9, 6), dpi=130, layout="constrained")
        draw(figure)
        _label_log_axes(figure)
        picture = io.BytesIO()
        figure.savefig(picture, format=picture_format, metadata=_UNDATED.get(picture_format))
    return picture.getvalue()


def _label_log_axes(figure: Figure) -> None:
    """Their own labels are TeX, which is switched off above."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(axis.get_major_formatter(), LogFormatter):
                low, high = sorted(axis.get_view_interval())
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("{x:g}" if 0 < high < 10 * low else "")


def as_map(axes: Axes, latitude: float | None) -> None:
    """Label and scale axes as a map: in degrees about ``latitude``, or in metres for None."""
    if latitude is None:
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.set_aspect(1.0)
    else:
        axes.set(xlabel="longitude (°E)", ylabel="latitude (°N)")
        axes.set_aspect(1 / max(math.cos(math.radians(latitude)), 0.05))
    axes.locator_params(nbins=5)
