"""Every form of the same events gives the same fit, and bad ones give a clear error."""

import datetime as dt
import os
import signal
import threading
import time
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import polars as pl
import pytest

import stipple

pytestmark = pytest.mark.filterwarnings("ignore::stipple.StippleWarning")
PLAIN = {"kernel": "exponential", "baseline": "constant"}
NAMED = {"time": "when", "type": "product", **PLAIN}


def in_polars(frame):
    return pl.DataFrame({"when": frame["when"].to_numpy(), "product": list(frame["product"])})


@pytest.mark.parametrize(
    "form",
    [
        in_polars,
        lambda frame: in_polars(frame).lazy(),
        lambda frame: in_polars(frame).with_columns(pl.col("product").cast(pl.Categorical)),
        lambda frame: in_polars(frame).with_columns(pl.col("when").dt.replace_time_zone("UTC")),
        lambda frame: frame.astype({"product": "category"}).iloc[::-1],
        lambda frame: frame.astype({"product": object, "when": object}),
        lambda frame: frame.astype({"when": str}),
        lambda frame: frame.set_index("when"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.assign(other=[[1]] * len(frame), unused=1j),
        lambda frame: {name: frame[name] for name in frame},
        lambda frame: {name: np.repeat(frame[name].to_numpy(), 2)[::2] for name in frame},
        lambda frame: frame.to_records(index=False),
    ],
)
def test_forms_of_a_frame(orders, form):
    wanted = stipple.fit(orders, **NAMED)
    fit = stipple.fit(form(orders), **NAMED)
    assert fit.json["estimates"] == wanted.json["estimates"]
    assert isinstance(fit.estimates, pl.DataFrame) == isinstance(
        form(orders), pl.DataFrame | pl.LazyFrame
    )


def test_arrays_and_lists_of_arrays(lists):
    window = {"start": 0, "end": 400, **PLAIN}
    tea, cups = lists
    wanted = stipple.fit({"time": tea}, **window).log_likelihood
    strided = np.stack([tea, tea], axis=1)[:, 0]
    for form in tea, strided, tea[::-1], tea.astype(">f8"), list(tea), pd.Series(tea), [tea]:
        assert stipple.fit(form, **window).log_likelihood == wanted
    both = {"t": np.append(tea, cups), "k": [0] * len(tea) + [1] * len(cups)}
    wanted = stipple.fit(both, time="t", type="k", **window).log_likelihood
    assert stipple.fit(lists, **window).log_likelihood == wanted
    assert stipple.fit([lists, lists], **window).log_likelihood == pytest.approx(2 * wanted)
    # A silent sequence halves the rate.
    rate = stipple.fit([[tea], [[]]], **window | {"kernel": "none"}).estimates["value"][0]
    assert rate == pytest.approx(len(tea) / 800)


def test_hours_are_on_the_clock_of_the_column(orders):
    def hours_of(when, **more):
        fit = stipple.fit(pd.DataFrame({"when": when}), kernel="none", baseline="daily", **more)
        return fit.estimates["value"].to_numpy()

    in_utc = orders["when"].dt.tz_localize("UTC")
    wanted = hours_of(in_utc, zone="America/New_York")
    assert not np.allclose(hours_of(in_utc), wanted)
    assert np.array_equal(hours_of(in_utc.dt.tz_convert("America/New_York")), wanted)
    assert np.allclose(hours_of(in_utc.dt.tz_convert("dateutil/America/New_York")), wanted, 0.01)
    offset = dt.timezone(-dt.timedelta(hours=3, minutes=30))
    shifted = orders["when"] - pd.Timedelta("3.5h")
    assert np.array_equal(hours_of(in_utc.dt.tz_convert(offset)), hours_of(shifted))


def test_mixed_zones_are_moments_and_a_missing_zone_is_refused(orders):
    zones = [ZoneInfo("Asia/Tokyo"), ZoneInfo("Europe/Paris")]
    moments = [
        each.tz_localize("UTC").astimezone(zones[k % 2]) for k, each in enumerate(orders["when"])
    ]
    mixed = orders.assign(when=pd.Series(moments, dtype=object))
    wanted = stipple.fit(orders, **NAMED).log_likelihood
    assert stipple.fit(mixed, **NAMED, zone="UTC").log_likelihood == pytest.approx(wanted)
    mixed.loc[7, "when"] = orders["when"][7]
    with pytest.raises(stipple.DataError, match=r"row 7.*offset.*`zone`"):
        stipple.fit(mixed, **NAMED)


@pytest.mark.parametrize(("column", "time"), [("when", "when"), ("day", "day"), ("product", "day")])
def test_a_missing_value_is_named_or_left_out_on_request(orders, column, time):
    orders.loc[5, column] = None
    for frame in (
        orders,
        pl.DataFrame({name: [None if pd.isna(v) else v for v in orders[name]] for name in orders}),
    ):
        with pytest.raises(stipple.DataError, match=f"row 5, column '{column}'.*`skip_bad_rows`"):
            stipple.fit(frame, **NAMED | {"time": time})
        with pytest.warns(stipple.StippleWarning, match="1 bad row"):
            fit = stipple.fit(frame, **NAMED | {"time": time}, skip_bad_rows=True)
        assert fit.events == len(orders) - 1


@pytest.mark.parametrize(
    ("events", "given", "error", "words"),
    [
        (np.array([1.0, np.nan, 3.0, 4.5]), {}, stipple.DataError, "row 1"),
        (np.ma.masked_equal([1.0, 2.0, 3.0, 4.5], 2), {}, stipple.DataError, "row 1"),
        (np.array([1.0, np.inf, 3.0, 4.5]), {}, stipple.DataError, "row 1.*finite"),
        ([[1.0, np.nan], [2.0]], {}, stipple.DataError, "missing"),
        (np.array([True, False]), {}, stipple.DataError, "'True'"),
        (np.array([1j, 2j]), {}, TypeError, "one number, date or name"),
        (np.ones((4, 2)), {}, TypeError, "one dimension"),
        (pd.DataFrame({"t": [[1], [2]]}), {"time": "t"}, TypeError, "'t'"),
        (pd.DataFrame({"t": [1.0, 2.5], "k": "a"}), {"time": "s"}, stipple.DataError, "'t', 'k'"),
        ({"t": [1.0, 2.0], "k": [1]}, {"time": "t"}, stipple.DataError, "'k' has 1"),
        (pd.DataFrame(), {}, stipple.DataError, "no events"),
        (pd.DataFrame({"time": []}), {}, stipple.DataError, "no events"),
        (pl.DataFrame({"time": []}), {}, stipple.DataError, "no events"),
        ([], {}, stipple.DataError, "no events"),
        ([[], []], {}, stipple.DataError, "no events"),
        ([], {"start": 0, "end": 1}, stipple.DataError, "no event"),
        (3, {}, TypeError, "not int"),
        ("absent.csv", {}, FileNotFoundError, "absent.csv"),
        ([1.0, 2.5], {"kernal": "lomax"}, TypeError, "did you mean 'kernel'"),
        ([1.0, 2.5], {"kernel": "lomox"}, stipple.ArgumentError, "`kernel`.*lomax"),
        ([1.0, 2.5], {"kernel": ""}, stipple.ArgumentError, "empty"),
        ([1.0, 2.5], {"each": "no"}, TypeError, "True or False"),
        ([1.0, 2.5], {"threads": -1}, stipple.ArgumentError, "whole number"),
    ],
)
def test_bad_input_is_refused_with_its_cause(events, given, error, words):
    with pytest.raises(error, match=words):
        stipple.fit(events, **given)


def test_small_numbers_keep_the_digits_that_they_show():
    marks = np.round(2 + np.random.default_rng(1).exponential(0.43, 500), 1)
    found = [
        stipple.catalog({"t": np.sqrt(np.arange(500)), "m": marks.astype(kind)}, time="t", mark="m")
        for kind in (np.float64, np.float32)
    ]
    assert found[0].json == found[1].json


def test_a_frame_may_stand_for_a_table_of_windows(orders):
    windows = pd.DataFrame({"start": [0, 200], "end": [100, 400]})
    fit = stipple.fit(orders, time="day", windows=windows, kernel="none", baseline="constant")
    inside = (~orders["day"].between(100, 200)).sum()
    assert fit.estimates["value"][0] == pytest.approx(inside / 300)


def test_long_work_lets_python_run_tells_its_progress_and_stops_on_ctrl_c(orders):
    stages = []

    def interrupt_once_under_way():
        while not stages:
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_under_way, daemon=True).start()
    # Left alone, this would take hours.
    with pytest.raises(KeyboardInterrupt):
        stipple.sample(
            orders, **NAMED, warmup=10**8, progress=lambda stage, _: stages.append(stage)
        )
    assert stages[0]
    assert threading.active_count() <= 2
