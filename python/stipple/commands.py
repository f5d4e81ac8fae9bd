"""A twin of each command of the program. `--min-mark 2` there is `min_mark=2` here."""

import json
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, Unpack

from . import options as known
from ._events import Events
from ._frames import columns_of_csv, frame_of, frame_of_records
from ._running import call_of, options_of, run
from .errors import reworded
from .results import Fit, Forecast, ModelResult, Posterior, Result, forecast_of

Command = TypeVar("Command", bound=Callable[..., object])
Kind = TypeVar("Kind", bound=Result)


def with_options(command: Command) -> Command:
    """Adds the program's own help on each option to a docstring."""
    lines = [
        textwrap.fill(f"{keyword}: {reworded(option.text)}", 96, subsequent_indent="    ")
        for keyword, option in options_of(command.__name__).items()
    ]
    lines.append(
        "progress: True, False, or a function of the stage and the share of it that is done"
    )
    listing = textwrap.indent("\n".join(lines), " " * 8)
    command.__doc__ = f"{(command.__doc__ or '').rstrip()}\n\n    Options:\n{listing}"
    return command


def result_of(kind: type[Kind], command: str, events: Any, options: Any, *captured: str) -> Kind:
    call = call_of(command, events, options, *captured)
    return kind(call, run(call))


@with_options
def fit(events: Events, **options: Unpack[known.FitOptions]) -> Fit:
    """Chooses a model of the events, fits it and checks it.

    The events are a pandas or polars frame, a path, an array of times, a dictionary of arrays, or
    a list with the times of each type. What the options leave open is chosen from the data.
    """
    return result_of(Fit, "fit", events, options, "output")


@with_options
def compare(events: Events, **options: Unpack[known.CompareOptions]) -> Result:
    """Ranks models of the events; `models` has them, the best first."""
    return result_of(Result, "compare", events, options)


@with_options
def sample(events: Events, **options: Unpack[known.SampleOptions]) -> Posterior:
    """Draws from the posterior of a model."""
    captured = ("output",) if options.get("each") else ("output", "save_model")
    return result_of(Posterior, "sample", events, options, *captured)


@with_options
def durations(events: Events, **options: Unpack[known.DurationsOptions]) -> Result:
    """Gives the correlations between durations, to choose the order of an MTD model."""
    return result_of(Result, "durations", events, options)


@with_options
def catalog(events: Events, **options: Unpack[known.CatalogOptions]) -> Result:
    """Gives the completeness and the b-value of a catalogue of earthquakes."""
    return result_of(Result, "catalog", events, options)


@with_options
def segment(events: Events, **options: Unpack[known.SegmentOptions]) -> Fit:
    """Finds when the process changes, and fits each segment."""
    return result_of(Fit, "segment", events, options, "output")


@with_options
def network(events: Events, **options: Unpack[known.NetworkOptions]) -> Fit:
    """Learns which of many types trigger which."""
    return result_of(Fit, "network", events, options, "output")


@with_options
def score(events: Events, **options: Unpack[known.ScoreOptions]) -> ModelResult:
    """Checks a `model` on events. That is a fit, a `Model` or a path, as in the next commands."""
    return result_of(ModelResult, "score", events, options)


@with_options
def forecast(events: Events, **options: Unpack[known.ForecastOptions]) -> Forecast:
    """Forecasts the counts and marks in the `horizon` after the events, under a `model`."""
    return forecast_of(call_of("forecast", events, options))


@with_options
def backtest(events: Events, **options: Unpack[known.BacktestOptions]) -> Result:
    """Fits and forecasts from rolling origins, and checks against what came."""
    return result_of(Result, "backtest", events, options)


@with_options
def intervene(events: Events, **options: Unpack[known.InterveneOptions]) -> Result:
    """Chooses the types to treat at the end of the window, within a `budget`."""
    return result_of(Result, "intervene", events, options)


@with_options
def moments(**options: Unpack[known.MomentsOptions]) -> Result:
    """Gives the mean and variance of a `model`'s counts in a `horizon`, from an empty start."""
    return result_of(Result, "moments", None, options)


@with_options
def simulate(history: "Events | None" = None, **options: Unpack[known.SimulateOptions]) -> Any:
    """Simulates a `model` up to `end`, after any history. Gives a frame, in model time."""
    call = call_of("simulate", history, options)
    outcome = run(replace(call, captured=("output",)), with_figures=False)
    return frame_of(columns_of_csv(outcome.files["output"]), call.library)


@with_options
def watch(events: Events, **options: Unpack[known.WatchOptions]) -> Any:
    """Follows events in their order. Gives a frame of their intensities, and of any alarms."""
    call = call_of("watch", events, options)
    lines = run(call, with_figures=False).written.splitlines()
    return frame_of_records([json.loads(line) for line in lines], call.library)
