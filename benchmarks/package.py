"""Times the installed Python package beside the program."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from tables import best_seconds, print_table

import stipple

EVENTS = 1_000_000
BUDGET_SECONDS = 5
NAMED = {"baseline": "constant", "past": "empty"}
FITS: list[tuple[str, int, dict[str, str]]] = [
    ("exponential", 1, NAMED | {"kernel": "exponential"}),
    ("exponential, 10 types", 10, NAMED | {"kernel": "exponential"}),
    ("Lomax", 1, NAMED | {"kernel": "lomax"}),
    ("chosen", 1, {}),
]


def write_events(program: str, types: int, kernel: str, path: Path) -> None:
    """Half of them are background, and there is one in each unit of time."""
    kernels = {"exponential": {"rate": 2.0}, "lomax": {"shape": 1.5, "scale": 1.0}}
    model = {
        "format": "stipple-model",
        "version": 2,
        "model": "hawkes",
        "types": [f"t{k}" for k in range(types)],
        "baseline": {"family": "constant", "rate": [0.5 / types] * types},
        "branching": [[0.5 / types] * types] * types,
        "kernel": {"family": kernel, **kernels[kernel]},
    }
    command = [program, "simulate", "--model=-", f"--end={EVENTS}", "-o", str(path)]
    subprocess.run(command, input=json.dumps(model), text=True, capture_output=True, check=True)


def columns_of(path: Path, types: int) -> dict[str, Any]:
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return {name: table[name] for name in (["time", "type"] if types > 1 else ["time"])}


def main(program: str) -> None:
    rows: list[list[object]] = [
        ["fit", "the program, s", "wheel on the file, over that", "wheel on arrays, over that"]
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.csv"
        for name, types, model in FITS:
            write_events(program, types, model.get("kernel", "exponential"), path)
            columns = columns_of(path, types)
            options: dict[str, Any] = {"threads": 1, **model} | {key: key for key in columns}
            command = [program, "fit", str(path), *(f"--{k}={v}" for k, v in options.items())]
            run_program = partial(subprocess.run, command, capture_output=True, check=True)
            own = best_seconds(run_program, BUDGET_SECONDS)
            wheel = [
                best_seconds(partial(stipple.fit, events, **options), BUDGET_SECONDS)
                for events in (path, columns)
            ]
            rows.append([name, own, *(f"{seconds / own:.2f}" for seconds in wheel)])
    print_table(rows)


if __name__ == "__main__":
    main(sys.argv[1])
