"""Tables of results, as frames of the library that the user works in."""

import csv
import importlib.util
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import narwhals as nw
import numpy as np

NAME_COLUMNS = {"type", "parent_type", "source", "target", "name"}


def frame_of(columns: Mapping[str, Any], library: str | None) -> Any:
    choices = [library] if library else ["pandas", "polars"]
    backend: Any = next((name for name in choices if importlib.util.find_spec(name)), None)
    if backend is None:
        raise ImportError("tables need pandas or polars; without them, use the result's `json`")
    return nw.from_dict(columns, backend=backend).to_native()


def flattened(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat.update(flattened(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = value
    return flat


def frame_of_records(records: Sequence[Mapping[str, Any]], library: str | None) -> Any:
    rows = [flattened(record) for record in records]
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    for name, cells in columns.items():
        if any(isinstance(cell, float) for cell in cells):
            columns[name] = [float(cell) if isinstance(cell, int) else cell for cell in cells]
    return frame_of(columns, library)


def values_of(name: str, cells: Sequence[str]) -> Any:
    if name not in NAME_COLUMNS:
        for kind in (np.int64, np.float64):
            try:
                return np.array([cell or "nan" for cell in cells], dtype=kind)
            except (ValueError, OverflowError):
                continue
    # In a file, an apostrophe keeps a name from running as a formula.
    names = {cell: re.sub(r"^'(?=[' ]*[=+\-@\t\r])", "", cell) or None for cell in set(cells)}
    return [names[cell] for cell in cells]


def columns_of_csv(text: str) -> dict[str, Any]:
    names, *rows = csv.reader(io.StringIO(text, newline=""))
    return {name: values_of(name, [row[k] for row in rows]) for k, name in enumerate(names)}
