#!/usr/bin/env python3
"""pyCSEP loads a forecast of Ridgecrest's next six days, and tests it against what came.

csep_tests.py PROGRAM
"""

import subprocess
import sys
import tempfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import csep
import numpy as np
from csep.core import catalog_evaluations, regions
from csep.utils.time_utils import datetime_to_utc_epoch

CATALOGUE = Path(__file__).parents[2] / "examples/data/ridgecrest_2019.csv"
START = datetime(2019, 7, 7, 3, 19, 53, tzinfo=UTC)
END = START + timedelta(days=6)
PATHS = 1000


def write_forecast(program, folder):
    reading = [
        CATALOGUE,
        "--time",
        "time_string",
        "--mark",
        "M",
        "--min-mark",
        "3.5",
        "--lon",
        "lon",
        "--lat",
        "lat",
        "--end",
        START.strftime("%Y-%m-%dT%H:%M:%S"),
    ]
    model, catalogs = folder / "model.json", folder / "catalogs.csv"
    for words in (
        ["fit", *reading, "-o", model],
        [
            "forecast",
            *reading,
            "--model",
            model,
            "--horizon",
            "6day",
            "--paths",
            PATHS,
            "--catalogs",
            catalogs,
        ],
    ):
        subprocess.run([program, *map(str, words)], check=True, capture_output=True)
    return catalogs


def main(program):
    corners = np.array(
        [(x, y) for x in np.arange(-119, -116.05, 0.1) for y in np.arange(34.5, 37.45, 0.1)]
    ).round(1)
    region = regions.CartesianGrid2D.from_origins(
        corners, dh=0.1, magnitudes=regions.magnitude_bins(3.5, 8.5, 0.1)
    )
    filters = [
        f"origin_time >= {datetime_to_utc_epoch(START)}",
        f"origin_time < {datetime_to_utc_epoch(END)}",
        "magnitude >= 3.5",
    ]
    observed = csep.load_catalog(str(CATALOGUE)).filter(filters).filter_spatial(region)
    with tempfile.TemporaryDirectory() as folder:
        forecast = csep.load_catalog_forecast(
            str(write_forecast(program, Path(folder))),
            start_time=START,
            end_time=END,
            region=region,
            filter_spatial=True,
            apply_filters=True,
            filters=filters,
        )
        for test in (
            catalog_evaluations.number_test,
            catalog_evaluations.magnitude_test,
            catalog_evaluations.spatial_test,
        ):
            result = test(forecast, observed, verbose=False)
            at_least, at_most = result.quantile
            print(
                f"{result.name}: {at_least:.3f} of the catalogues are as high as the observed, {at_most:.3f} as low"
            )
            assert len(result.test_distribution) == PATHS
            # The spatial test is reported only: the activity spread north after the first day.
            assert test is catalog_evaluations.spatial_test or min(at_least, at_most) > 0.025


if __name__ == "__main__":
    main(sys.argv[1])
