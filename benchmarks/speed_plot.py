"""The plot of stipple beside its peers and its floor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from matplotlib import pyplot


@dataclass
class Comparison:
    work: str
    peer: str
    #: Seconds an event.
    theirs: float
    ours: float
    #: Of our log-likelihood over theirs, for a fit.
    gain: float | None = None


def draw(found: Sequence[Comparison], floors: Mapping[str, float], path: str) -> None:
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "stipple", "font.size": 9})
    works = list(dict.fromkeys(each.work for each in found))
    page, axes = pyplot.subplots(figsize=(7.9, 4.4), layout="constrained")

    def mark(name: str, seconds: Mapping[str, float], marker: str, colour: str) -> None:
        shown = [work for work in works if work in seconds]
        rows = [works.index(work) for work in shown]
        axes.plot([1e9 * seconds[work] for work in shown], rows, marker, color=colour, label=name)

    mark("the floor", floors, "|", "#222222")
    mark("stipple", {each.work: each.ours for each in found}, "o", "#0072b2")
    styles = [
        ("s", "#d55e00"),
        ("x", "#d55e00"),
        ("^", "#009e73"),
        ("D", "#cc79a7"),
        ("v", "#e69f00"),
    ]
    for peer, style in zip(dict.fromkeys(each.peer for each in found), styles, strict=True):
        mark(peer, {each.work: each.theirs for each in found if each.peer == peer}, *style)
    axes.set(xscale="log", xlabel="nanoseconds an event, on one thread; further left is faster")
    axes.set_yticks(range(len(works)), works)
    axes.invert_yaxis()
    axes.grid(color="#eeeeee")
    page.legend(loc="outside upper center", ncols=4, frameon=False)
    page.savefig(path, metadata={"Date": None, "Creator": None})
