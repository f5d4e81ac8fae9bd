"""The library's plots, as SVG or drawn by matplotlib."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

POINTS_A_PIXEL = 0.75
POINTS_AN_INCH = 72
PIXELS_AN_INCH = 76
CAPTION_POINTS = 8
CAPTION_LINE_POINTS = 12
CAPTION_LETTER_PIXELS = 4.5


class Figure:
    """One plot. `title` and `caption` are plain text, and `svg` is a whole document."""

    def __init__(self, drawing: Mapping[str, Any]) -> None:
        self.title: str = drawing["title"]
        self.caption: str = drawing["caption"]
        self.svg: str = drawing["svg"]
        self._drawing = drawing

    def __repr__(self) -> str:
        return f"<stipple.Figure: {self.title}>"

    def _repr_svg_(self) -> str:
        return self.svg

    def plot(self, axes: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """Draws on the given axes, or in a new figure. Dates are placed by their model time."""
        if axes is None:
            return plot_all([self]).axes[0]
        for shape, layers in groupby(self._drawing["layers"], lambda layer: layer["shape"]):
            draw_layers(axes, shape, list(layers))
        axes.set_xscale("log" if self._drawing["x"]["logarithmic"] else "linear")
        axes.set_yscale("log" if self._drawing["y"]["logarithmic"] else "linear")
        width, height = self._drawing["size"]
        label_axis(axes.xaxis, self._drawing["x"], width)
        label_axis(axes.yaxis, self._drawing["y"], width)
        axes.set(xlim=self._drawing["x"]["range"], ylim=self._drawing["y"]["range"])
        axes.set_box_aspect(height / width)
        add_heading(axes, self.title, self._caption_lines())
        add_keys(axes, self._drawing["layers"], width)
        return axes

    def _caption_lines(self) -> list[str]:
        return textwrap.wrap(self.caption, int(self._drawing["size"][0] / CAPTION_LETTER_PIXELS))


def add_heading(axes: "matplotlib.axes.Axes", title: str, caption: Sequence[str]) -> None:
    gap = 5
    pad = gap + 2 + CAPTION_LINE_POINTS * len(caption)
    axes.set_title(title, loc="left", pad=pad, parse_math=False)
    place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    style: dict[str, Any] = {"fontsize": CAPTION_POINTS, "color": "0.35", "va": "bottom"}
    axes.annotate("\n".join(caption), (0, 1), (0, gap), parse_math=False, **place, **style)


def draw_layers(axes: "matplotlib.axes.Axes", shape: str, layers: Sequence[Any]) -> None:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    if shape == "area":
        corners = [list(zip(layer["xs"], layer["ys"], strict=True)) for layer in layers]
        colours = [to_rgba(layer["colour"], layer["opacity"]) for layer in layers]
        areas = PolyCollection(corners, facecolors=colours, linewidths=0, zorder=2)
        axes.add_collection(areas, autolim=False)
    for layer in layers:
        xs, ys, colour = layer["xs"], layer["ys"], layer["colour"]
        size = POINTS_A_PIXEL * layer["size"]
        if shape == "line":
            axes.plot(xs, ys, color=colour, linewidth=size)
        elif shape == "dots":
            axes.plot(xs, ys, "o", color=colour, markersize=size, markeredgewidth=0)
        elif shape == "label":
            style: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False}
            axes.text(xs[0], ys[0], layer["text"], color=colour, fontsize="small", **style)


def label_axis(axis: Any, given: Mapping[str, Any], width: float) -> None:
    axis.set_label_text(given["title"], parse_math=False)
    if not given["ticks"]:
        return
    places, names = zip(*given["ticks"], strict=True)
    pixels_a_letter = 9
    crowded = axis.axis_name == "x" and pixels_a_letter * sum(map(len, names)) > width
    style = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    axis.set_ticks(places, names, parse_math=False, **style)


def add_keys(axes: "matplotlib.axes.Axes", layers: Sequence[Any], width: float) -> None:
    """Under the axis, where they hide nothing."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch
    from matplotlib.transforms import ScaledTranslation

    keys = [layer for layer in layers if layer["shape"] == "key"]
    if not keys:
        return
    lines = {layer["colour"] for layer in layers if layer["shape"] == "line"}
    samples = [
        Line2D([], [], color=key["colour"])
        if key["colour"] in lines and key["opacity"] == 1
        else Patch(facecolor=key["colour"], alpha=key["opacity"])
        for key in keys
    ]
    names = [key["text"] for key in keys]
    points_a_letter, sample_letters = 4, 8
    axis_points = 70 if any(label.get_rotation() for label in axes.get_xticklabels()) else 32
    room = POINTS_A_PIXEL * width / points_a_letter
    lower = ScaledTranslation(0, -axis_points / POINTS_AN_INCH, axes.figure.dpi_scale_trans)
    place: dict[str, Any] = {
        "loc": "upper left",
        "bbox_to_anchor": (0, 0),
        "bbox_transform": axes.transAxes + lower,
        "ncols": max(1, int(room / (sample_letters + max(map(len, names))))),
    }
    legend = axes.legend(samples, names, fontsize="small", frameon=False, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)


def plot_all(figures: Sequence[Figure]) -> "matplotlib.figure.Figure":
    """Wide plots get a row each, and narrow ones share a row in pairs."""
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plot() needs matplotlib; without it, use a figure's `svg`") from None

    page_width, margin = 760, 135
    rows: list[list[int]] = []
    sizes = [figure._drawing["size"] for figure in figures]
    for k, (width, _) in enumerate(sizes):
        has_room = rows and len(rows[-1]) == 1 and sizes[rows[-1][0]][0] < page_width / 2
        if has_room and width < page_width / 2:
            rows[-1].append(k)
        else:
            rows.append([k])
    captions = [CAPTION_LINE_POINTS * len(figure._caption_lines()) for figure in figures]
    heights = [margin + max(sizes[k][1] + captions[k] for k in row) for row in rows]
    page, all_axes = pyplot.subplot_mosaic(
        [[str(row[0]), str(row[-1])] for row in rows],
        figsize=(page_width / PIXELS_AN_INCH, sum(heights) / PIXELS_AN_INCH),
        height_ratios=heights,
        layout="constrained",
    )
    for k, figure in enumerate(figures):
        figure.plot(all_axes[str(k)])
    return page
