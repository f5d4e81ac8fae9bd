import json
import os
import shutil
import subprocess
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

matplotlib.use("Agg")
SOURCE = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    """An empty folder with the shipped data."""
    shutil.copytree(SOURCE / "examples/data", tmp_path / "examples/data")
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.fixture
def program():
    """Runs the program, and gives its JSON without the warnings, whose words differ."""

    def run(*words, parse=True):
        command = [os.environ["STIPPLE_PROGRAM"], *map(str, words), *(["--json"] if parse else [])]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return (
            {k: v for k, v in json.loads(printed).items() if k != "warnings"} if parse else printed
        )

    return run


def cascades(seed=1, days=400):
    """Each order of tea brings half an order of cups, about two hours later."""
    random = np.random.default_rng(seed)
    tea = random.uniform(0, days, 2 * days)
    parents = np.repeat(tea, random.poisson(0.5, tea.size))
    cups = np.append(
        parents + random.exponential(1 / 12, parents.size), random.uniform(0, days, 90)
    )
    return np.sort(tea), np.sort(cups[cups < days])


@pytest.fixture
def lists():
    return list(cascades())


@pytest.fixture
def orders():
    tea, cups = cascades()
    days = np.append(tea, cups)
    when = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.round(days * 86400e6), unit="us")
    product = ["tea"] * len(tea) + ["cups"] * len(cups)
    frame = pd.DataFrame({"when": when, "product": product, "day": days})
    return frame.sort_values("day", ignore_index=True)
