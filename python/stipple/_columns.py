"""Columns of any library, in the few forms that the engine takes."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from . import _core

TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}


@dataclass(frozen=True)
class Column:
    """Numbers, stamps or lengths of time; or with `labels`, positions among those."""

    values: NDArray[Any]
    labels: list[str] | None = None
    #: Of stamps, which are then in UTC: a name, or an offset such as "+01:00".
    zone: str | None = field(default=None, kw_only=True)

    @property
    def is_length(self) -> bool:
        return self.values.dtype.kind == "m"

    @property
    def zone_name(self) -> str | None:
        return None if self.zone is None or offset_of(self.zone) is not None else self.zone

    def add_to(self, table: _core.Table, name: str) -> None:
        values = self.values
        if self.labels is not None:
            table.add_labels(name, values, self.labels)
        elif values.dtype.kind == "M":
            self._add_stamps(table, name)
        elif self.is_length:
            table.add_doubles(name, values / np.timedelta64(1, "D"))
        elif values.dtype == np.float32:
            table.add_floats(name, values)
        elif values.dtype.kind == "f":
            table.add_doubles(name, values.astype(np.float64, copy=False))
        else:
            table.add_integers(name, values.astype(np.int64, copy=False))

    def _add_stamps(self, table: _core.Table, name: str) -> None:
        unit, _ = np.datetime_data(self.values.dtype)
        unit = unit if unit in TICKS_A_SECOND else "ns" if unit in ("ps", "fs", "as") else "s"
        minutes = offset_of(self.zone or "") or 0
        readings = self.values.astype(f"datetime64[{unit}]") + np.timedelta64(minutes, "m")
        hours, rest = divmod(abs(minutes), 60)
        offset = "" if self.zone is None else f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}"
        table.add_stamps(name, readings.view(np.int64), TICKS_A_SECOND[unit], offset)


def offset_of(zone: str) -> int | None:
    """The minutes of a zone that is a fixed offset from UTC."""
    found = re.fullmatch(r"(?:UTC)?([+-])(\d\d):?(\d\d)", zone)
    return None if found is None else int(found[1] + "1") * (60 * int(found[2]) + int(found[3]))


def text_of(value: object) -> str:
    """One value as it would stand in a table."""
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode()
    return str(value)


def is_missing(value: Any) -> bool:
    # NaN and NaT differ from themselves, and pandas' NA cannot say.
    return value is None or type(value).__name__ == "NAType" or bool(value != value)  # noqa: PLR0124


def labelled(values: Sequence[Any]) -> Column | None:
    """Nothing if a cell holds several values."""
    if set(map(type, values)) == {str}:
        # Plain names need no step of Python for each row.
        places = {name: place for place, name in enumerate(dict.fromkeys(values))}
        return Column(np.fromiter(map(places.get, values), np.int64, len(values)), list(places))
    positions: dict[str, int] = {}
    codes = []
    for value in values:
        if isinstance(value, list | tuple | dict | set | np.ndarray):
            return None
        missing = is_missing(value)
        codes.append(-1 if missing else positions.setdefault(text_of(value), len(positions)))
    return Column(np.array(codes, dtype=np.int64), list(positions))


def from_array(given: Any) -> Column | None:
    """A copy of one-dimensional values; nothing if they are of no use, as complex numbers are."""
    if np.ma.is_masked(given):
        return labelled(given.tolist())
    values = np.asarray(given)
    if values.ndim != 1 or values.dtype.kind in "cV":
        return None
    if values.dtype.kind in "fiMm" or (values.dtype.kind == "u" and values.dtype.itemsize < 8):
        return Column(np.array(values, dtype=values.dtype.newbyteorder("="), order="C"))
    return labelled(values.tolist())


def from_series(series: nw.Series[Any]) -> Column | None:
    kind = series.dtype
    if isinstance(kind, nw.Datetime) and kind.time_zone is not None:
        # A zone without a name, such as one of dateutil's, is known by the offset of each stamp.
        if not re.fullmatch(r"[\w/:+-]+", kind.time_zone):
            return labelled(series.to_list())
        in_utc = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
        return Column(np.array(in_utc.to_numpy()), zone=kind.time_zone)
    if kind == nw.Date:
        return from_array(series.cast(nw.Datetime("us")).to_numpy())
    if kind.is_float() or kind in (nw.Datetime, nw.Duration):
        return from_array(series.to_numpy())
    if kind.is_integer() and series.null_count() == 0:
        return from_array(series.to_numpy())
    if kind in (nw.String, nw.Categorical, nw.Enum):
        return from_names(series)
    return None if kind.is_nested() else labelled(series.to_list())


def from_names(series: nw.Series[Any]) -> Column | None:
    """Leaves the work on each row to the frame's own library."""
    native = series.to_native()
    if series.implementation.is_pandas():
        codes, names = native.factorize()
        return Column(codes.astype(np.int64), [text_of(name) for name in names])
    names = series.cast(nw.String).drop_nulls().unique().to_list()
    if not series.implementation.is_polars():
        return labelled(series.to_list())
    codes = series.cast(nw.String).cast(nw.Enum(names)).to_native().to_physical()
    return Column(codes.cast(int).fill_null(-1).to_numpy(), names)
