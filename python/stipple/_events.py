"""Events in whichever form they are given: a path, a frame, arrays, or lists of arrays."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import narwhals as nw
import numpy as np
from narwhals.typing import IntoFrame, IntoSeries
from numpy.typing import ArrayLike

from . import _core
from ._columns import Column, from_array, from_series
from .errors import DataError, StippleWarning, translated

Events: TypeAlias = (
    "str | os.PathLike[str] | IntoFrame | IntoSeries | ArrayLike | Mapping[str, ArrayLike]"
)

NAMING_OPTIONS = ("time", "type", "sequence", "mark", "count", "x", "y", "lon", "lat", "state")


@dataclass(frozen=True)
class Source:
    """A file, or a copy of some columns."""

    path: Path | None = None
    columns: list[tuple[str, Column]] = field(default_factory=list)
    #: What the form of the events says of how they are read.
    options: dict[str, Any] = field(default_factory=dict)
    #: Of the frame, if they came in one.
    library: str | None = None

    def is_small(self) -> bool:
        """Whether plots cost too little to be put off."""
        most_rows = 100_000
        bytes_a_row = 50
        if self.path is not None:
            return not self.path.is_file() or self.path.stat().st_size <= bytes_a_row * most_rows
        return not self.columns or len(self.columns[0][1].values) <= most_rows

    def table(self) -> _core.Table:
        table = _core.Table()
        with translated():
            for name, column in self.columns:
                column.add_to(table, name)
        return table


def source_of(events: Any, options: Mapping[str, Any]) -> Source:
    if isinstance(events, Source):
        return events
    if isinstance(events, str | os.PathLike):
        path = Path(events).absolute()
        path.stat()
        return Source(path)
    events = with_index(events, options)
    found = nw.from_native(events, allow_series=True, pass_through=True)
    if isinstance(found, nw.LazyFrame):
        found = found.collect()
    if isinstance(found, nw.Series):
        found = found.alias("time" if not found.name else str(found.name)).to_frame()
    if isinstance(found, nw.DataFrame):
        series = {each.name: each for each in found.iter_columns()}
        return of_columns(series, from_series, options, found.implementation.value)
    if isinstance(events, Mapping):
        return of_columns(events, column_of, options)
    if isinstance(events, np.ndarray) and events.dtype.names:
        return of_columns({name: events[name] for name in events.dtype.names}, from_array, options)
    if isinstance(events, list | tuple) and len(events) > 0 and is_many(events[0]):
        return of_lists(events)
    if isinstance(events, np.ndarray) and events.ndim > 1:
        raise TypeError(
            f"an array of events has one dimension, not {events.ndim}; give a dictionary of "
            "columns, or a list with the times of each type"
        )
    if not is_many(events):
        raise TypeError(f"events are a frame, arrays or a path, not {type(events).__name__}")
    return of_columns({"time": events}, column_of, {**options, "time": "time"})


def is_many(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping)


def with_index(events: Any, options: Mapping[str, Any]) -> Any:
    """pandas keeps times and names in an index as often as in columns."""
    if nw.dependencies.is_pandas_index(events):
        return events.to_frame(index=False, name=events.name or "time")
    if not (
        nw.dependencies.is_pandas_dataframe(events) or nw.dependencies.is_pandas_series(events)
    ):
        return events
    index = events.index
    if index.dtype.kind == "M" and index.name is None and "time" not in options:
        events = events.rename_axis("time")
    elif not any(index.names) or set(index.names) & set(getattr(events, "columns", [])):
        return events
    return events.reset_index()


def column_of(values: Any) -> Column | None:
    series = nw.from_native(values, series_only=True, pass_through=True)
    return from_series(series) if isinstance(series, nw.Series) else from_array(values)


def of_columns(
    given: Mapping[Any, Any],
    convert: Callable[[Any], Column | None],
    options: Mapping[str, Any],
    library: str | None = None,
) -> Source:
    def names_in(option: str) -> list[str]:
        value = options.get(option, [])
        parts = value if isinstance(value, list | tuple) else [value, *str(value).split(",")]
        return [str(part).lower() for part in parts]

    named = {name for option in NAMING_OPTIONS for name in names_in(option)}
    needs_all = "time" not in options or any(options.get(k) for k in ("where", "drop_duplicates"))
    has_all_named = named <= {str(name).lower() for name in given} | {"none"}
    columns = []
    for name, values in given.items():
        is_named = str(name).lower() in named
        # Numbers stay, since a table of counts must not pass for a list of events.
        is_text = isinstance(values, nw.Series) and not values.dtype.is_numeric()
        if is_text and has_all_named and not (needs_all or is_named):
            continue
        column = convert(values)
        if column is not None:
            columns.append((str(name), column))
        elif is_named:
            raise TypeError(f"the column {name!r} must hold one number, date or name in each row")
    # In a known window, no events are evidence too.
    has_window = {"start", "end"} <= set(options) or "windows" in options
    if not columns or not (has_window or any(len(column.values) for _, column in columns)):
        raise DataError("the data hold no events")
    clocks = [c for name, c in columns if "time" not in options or name.lower() in names_in("time")]
    return Source(None, columns, options_of(clocks), library)


def options_of(clocks: Sequence[Column]) -> dict[str, Any]:
    zones = {column.zone_name for column in clocks if column.zone_name}
    if len(zones) == 1:
        return {"zone": zones.pop()}
    return {"unit": "day"} if clocks and all(column.is_length for column in clocks) else {}


def of_lists(given: Sequence[Any]) -> Source:
    """As tick has them: the times of each type, or a list of those for each sequence."""
    several = any(len(each) > 0 and is_many(next(iter(each))) for each in given)
    runs = given if several else [given]
    if len({len(run) for run in runs}) > 1:
        raise DataError("each sequence needs a list of times for every type")
    times, types, sequences = [], [], []
    for position, run in enumerate(runs):
        arrays = [np.asarray(each) for each in run]
        if any(each.ndim != 1 or each.dtype.kind not in "fiu" for each in arrays):
            raise TypeError("the times of each type must be a one-dimensional array of numbers")
        if any(np.isnan(each).any() for each in arrays):
            raise DataError("a time is missing (NaN)")
        own = np.concatenate(arrays).astype(np.float64)
        labels = np.repeat(np.arange(len(arrays)), [len(each) for each in arrays])
        # A row with nothing but its sequence stands for one without events.
        is_empty = several and own.size == 0
        times.append(np.array([np.nan]) if is_empty else own)
        types.append(np.array([-1]) if is_empty else labels)
        sequences.append(np.full(len(times[-1]), position))
    names = [str(k) for k in range(len(runs[0]))]
    codes = np.concatenate(types).astype(np.int64)
    silent = sorted(set(range(len(names))) - set(np.unique(codes).tolist()))
    if len(silent) == len(names):
        raise DataError("the data hold no events")
    if silent:
        warnings.warn(f"the types {silent} have no events", StippleWarning, stacklevel=4)
    columns = [("time", Column(np.concatenate(times))), ("type", Column(codes, names))]
    if several:
        columns.append(("sequence", Column(np.concatenate(sequences))))
    return Source(None, columns, {name: name for name, _ in columns})
