"""Times stipple beside other packages, on the same events and one thread, and draws that."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import hawkes
import hawkes_engine
import intensify
import numpy as np
from builds import timings
from speed_plot import Comparison, draw
from tables import best_seconds, print_table
from tick.hawkes import (
    HawkesKernelPowerLaw,
    ModelHawkesExpKernLogLik,
    SimuHawkes,
    SimuHawkesExpKernels,
)

Events = list[np.ndarray]
EVENTS = 1e6
# Fewer where a peer would take minutes.
TICK_SIMULATION_EVENTS = {1: 1e6, 10: 1e6, 100: 2e4}
MOST_TYPES_FITTED = 10


def ours(program: str, types: int, events: float) -> tuple[dict[str, float], Events]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.txt"
        printed = subprocess.check_output([program, "exponential", str(types), str(events), path])
        rows = np.loadtxt(path)
    return json.loads(printed), [rows[rows[:, 1] == k, 0].copy() for k in range(types)]


def seconds_per_event(make: Callable[[], SimuHawkes]) -> float:
    counts: list[int] = []

    def run() -> None:
        simulation = make()
        simulation.simulate()
        counts.append(simulation.n_total_jumps)

    return best_seconds(run) / counts[0]


def tick_simulation(types: int) -> float:
    return seconds_per_event(
        lambda: SimuHawkesExpKernels(
            adjacency=np.full((types, types), 0.5 / types),
            decays=1.0,
            baseline=np.full(types, 1 / types),
            end_time=TICK_SIMULATION_EVENTS[types] / 2,
            seed=1,
            verbose=False,
        )
    )


def tick_likelihood(events: Events, end: float) -> tuple[float, float, float]:
    """Seconds at a new decay and at an unchanged one, and the log-likelihood."""
    types = len(events)
    values = np.concatenate([np.full(types, 1 / types), np.full(types * types, 0.5 / types)])
    first: list[float] = []
    for _ in range(5):
        model = ModelHawkesExpKernLogLik(decay=1.0, n_threads=1).fit(events, end_times=end)
        start = time.perf_counter()
        loss = model.loss_and_grad(values)[0]
        first.append(time.perf_counter() - start)
    later = best_seconds(lambda: model.loss_and_grad(values))
    return min(first), later, -sum(map(len, events)) * loss - types * end


def rust_fit(events: Events, end: float) -> tuple[float, float]:
    values: list[float] = []

    def run() -> None:
        if len(events) == 1:
            values.append(-hawkes.univariate.fit(events[0], end).negative_log_likelihood)
        else:
            values.append(-hawkes.multivariate.fit(events, end).negative_log_likelihood)

    return best_seconds(run), values[0]


def intensify_fit(times: np.ndarray, end: float) -> tuple[float, float]:
    values: list[float] = []

    def run() -> None:
        model = intensify.Hawkes(mu=1.0, kernel=intensify.ExponentialKernel(alpha=0.3, beta=1.5))
        values.append(model.fit(times, T=end).log_likelihood)

    return best_seconds(run), values[0]


def exponential(program: str, types: int) -> Iterator[Comparison]:
    own, events = ours(program, types, EVENTS)
    count = own["events"]
    kind = f"{types} type{'s' if types > 1 else ''}"
    simulation = tick_simulation(types)
    yield Comparison(f"simulation, {kind}", "tick", simulation, own["simulate"] / count)
    first, later, value = tick_likelihood(events, EVENTS / 2)
    if abs(value - own["value"]) > 1e-9 * count:
        sys.exit(f"the log-likelihoods differ: tick {value}, stipple {own['value']}")
    for peer, took in ("tick", first), ("tick, at an unchanged decay", later):
        yield Comparison(f"likelihood, {kind}", peer, took / count, own["pass"] / count)
    fits = {"hawkes-rs": rust_fit(events, EVENTS / 2)} if types <= MOST_TYPES_FITTED else {}
    if types == 1:
        fits["intensify"] = intensify_fit(events[0], EVENTS / 2)
    for peer, (took, value) in fits.items():
        gain = own["fitted"] - value
        yield Comparison(f"fit, {kind}", peer, took / count, own["fit"] / count, gain)


def pair_decays(builds: Path, types: int = 10, end: float = 1e4) -> Comparison:
    work = "fit, a decay for each pair"
    with tempfile.TemporaryDirectory() as folder:
        seconds, value, count = timings(builds, Path(folder), work)[work]
        rows = np.loadtxt(Path(folder) / work)
    start = time.perf_counter()
    fit = hawkes_engine.fit(rows[:, 0].copy(), rows[:, 1].astype(np.int32), M=types, T=end, seed=1)
    took = time.perf_counter() - start
    return Comparison(work, "hawkes-engine", took / count, seconds / count, value - fit.loglik)


def power_law(program: str, events: float = 2e4) -> Comparison:
    kernel = HawkesKernelPowerLaw(0.25, 1.0, 1.5, support=events)
    peer = seconds_per_event(
        lambda: SimuHawkes(
            kernels=[[kernel]], baseline=[1.0], end_time=events / 2, seed=1, verbose=False
        )
    )
    own = float(subprocess.check_output([program, "power-simulation", str(events)]))
    return Comparison("simulation, power law", "tick", peer, own)


def floors_in(table: str) -> dict[str, float]:
    """In seconds an event, by work, from the page of figures."""
    table = table.partition("## Floors")[2].partition("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in table.splitlines() if line.startswith("|")]
    floors = {}
    for row, after in pairwise(rows):
        kind = "power law" if row[0] == "Lomax" else row[0].removeprefix("exponential, ")
        if after[0] == "its simulation":
            floors[f"likelihood, {kind}"] = 1e-9 * float(row[2])
            floors[f"simulation, {kind}"] = 1e-9 * float(after[2])
    return floors


def main(program: str, floors: str, plot: str) -> None:
    found = [each for types in (1, 10, 100) for each in exponential(program, types)]
    found += [power_law(program), pair_decays(Path(program).with_name("stipple-builds"))]
    found.sort(key=lambda each: each.work.split(",")[0], reverse=True)
    draw(found, floors_in(Path(floors).read_text()), plot)
    print(f"![Time an event for stipple, other packages and the floor]({Path(plot).name})")
    head = [
        "",
        "peer",
        "its ns an event",
        "stipple's",
        "times faster",
        "our log-likelihood over its",
    ]
    rows = [
        [c.work, c.peer, 1e9 * c.theirs, 1e9 * c.ours, c.theirs / c.ours]
        + ["" if c.gain is None else f"{round(c.gain, 4) + 0:g}"]
        for c in found
    ]
    print_table([head, *rows], text_columns=2)


if __name__ == "__main__":
    main(*sys.argv[1:])
