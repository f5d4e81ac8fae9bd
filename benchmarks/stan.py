"""Samples one posterior with stipple and with CmdStan, and judges both by ArviZ.

Usage: stan.py BENCHMARK_PROGRAM CONDA_PREFIX
"""

import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import arviz
import numpy as np
import pandas
from tables import print_table

CHAINS = 4
NAMES = {
    "baseline[0]": "baseline.1",
    "baseline[1]": "baseline.2",
    **{f"branching[{i}->{j}]": f"branching.{i + 1}.{j + 1}" for i in (0, 1) for j in (0, 1)},
    "rate[self]": "self_rate",
    "rate[cross]": "cross_rate",
}


def build_stan(prefix: Path) -> Path:
    program = prefix / "inhibition"
    source = Path(__file__).with_name("inhibition.stan")
    shutil.copy2(source, program.with_suffix(".stan"))
    settings = ["STANCFLAGS=--O1", "STAN_NO_RANGE_CHECKS=true", "CXXFLAGS_OPTIM=-march=native"]
    compiler = next((prefix / "bin").glob("*-conda-*-c++"))
    subprocess.run(
        ["make", "-j2", f"CXX={compiler}", *settings, str(program)],
        cwd=prefix / "bin" / "cmdstan",
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return program


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_stan(prefix: Path, folder: Path) -> tuple[pandas.DataFrame, float]:
    program = build_stan(prefix)
    events = pandas.read_csv(folder / "events.csv")
    data = {
        "count": len(events),
        "time": list(events.time),
        "kind": list(events.type + 1),
        "end": 460,
    }
    (folder / "data.json").write_text(json.dumps(data))
    # Stan's random starts seldom have a positive likelihood.
    (folder / "init.json").write_text(json.dumps({"total_offspring": [[0, 0], [0, 0]]}))
    before = children_seconds()
    for chain in range(CHAINS):
        words = f"sample data file=data.json init=init.json random seed={chain + 1} output file={chain}.csv"
        subprocess.run(
            [program, *words.split()],
            cwd=folder,
            env={**os.environ, "LD_LIBRARY_PATH": str(prefix / "lib")},
            capture_output=True,
            check=True,
        )
    seconds = children_seconds() - before
    draws = pandas.concat(pandas.read_csv(folder / f"{c}.csv", comment="#") for c in range(CHAINS))
    return draws.rename(columns={theirs: ours for ours, theirs in NAMES.items()}), seconds


def by_chain(draws: pandas.DataFrame, name: str) -> np.ndarray:
    return draws[name].to_numpy().reshape(CHAINS, -1)


def row_of(label: str, draws: pandas.DataFrame, seconds: float) -> list[object]:
    least = min(float(arviz.ess(by_chain(draws, name))) for name in NAMES)
    r_hat = max(float(arviz.rhat(by_chain(draws, name))) for name in NAMES)
    steps, divergent = draws.n_leapfrog__.mean(), f"{draws.divergent__.mean():.1%}"
    return [label, seconds, least, least / seconds, f"{r_hat:.3f}", float(steps), divergent]


def main(program: str, prefix: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        our_seconds = float(subprocess.check_output([program, "sampling", name]))
        ours = pandas.read_csv(Path(name) / "draws.csv")
        theirs, their_seconds = run_stan(prefix, Path(name))
        count = len(pandas.read_csv(Path(name) / "events.csv"))
    head = [f"{count} events", "CPU seconds", "least bulk ESS", "a second", "R-hat"]
    rows = [row_of("stipple", ours, our_seconds), row_of("Stan", theirs, their_seconds)]
    print_table([[*head, "steps a draw", "divergent"], *rows])
    apart = max(
        abs(ours[name].mean() - theirs[name].mean())
        / np.hypot(*(np.squeeze(arviz.mcse(by_chain(each, name))) for each in (ours, theirs)))
        for name in NAMES
    )
    print(f"Their posterior means are at most {apart:.1f} Monte Carlo errors apart.")


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]).resolve())
