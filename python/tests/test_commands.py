"""Python and the program give equal numbers."""

import io
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stipple
from stipple import _running, options

pytestmark = pytest.mark.filterwarnings("ignore::stipple.StippleWarning")


def numbers_of(result):
    return {key: value for key, value in result.json.items() if key != "warnings"}


def flags_of(given):
    return [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, value in given.items()
    ]


def frame_in(path):
    return pd.read_csv(path, float_precision="round_trip")


ORDERS = {"time": "day", "type": "product"}
PLAIN = {**ORDERS, "kernel": "exponential", "baseline": "constant"}
QUAKES = {"time": "time_string", "mark": "M", "min_mark": 3.5, "lon": "lon", "lat": "lat"}


@pytest.mark.parametrize(
    ("command", "file", "given"),
    [
        ("fit", None, ORDERS),
        ("fit", None, {**PLAIN, "link": "relu"}),
        ("fit", None, {**ORDERS, "kernel": "multi-scale", "baseline": "constant"}),
        ("fit", None, {**ORDERS, "kernel": "histogram", "baseline": "constant"}),
        ("fit", None, {**ORDERS, "process": "log-linear"}),
        ("fit", None, {"time": "day", "process": "mtd", "order": 2}),
        ("fit", "daily_claims.csv", {"count": "claims"}),
        ("fit", "ridgecrest_2019.csv", QUAKES),
        ("segment", None, {"time": "day", "segments": 2}),
        ("network", None, ORDERS),
    ],
)
def test_every_family_has_the_programs_numbers_and_model_file(
    program, orders, command, file, given
):
    path = f"examples/data/{file}" if file else "orders.csv"
    orders.to_csv("orders.csv", index=False)
    fit = getattr(stipple, command)(frame_in(path), **given)
    assert numbers_of(fit) == program(command, path, *flags_of(given), "-o", "model.json")
    fit.model.save("ours.json")
    assert Path("ours.json").read_bytes() == Path("model.json").read_bytes()
    assert stipple.load_model("model.json") == fit.model

    reading = flags_of({k: v for k, v in given.items() if k in options.Reading.__annotations__})
    ahead = ["--model=model.json", "--horizon=1", "--paths=200"]
    forecast = fit.forecast(horizon=1, paths=200)
    assert numbers_of(forecast) == program("forecast", path, *reading, *ahead)
    all_axes = fit.plot().axes
    assert len(all_axes) == len(fit.figures) > 0
    assert all_axes[0].texts[-1].get_text().split() == fit.figures[0].caption.split()
    assert len(fit.residuals()) > 0


@pytest.mark.parametrize(
    ("command", "given"),
    [
        ("compare", {**ORDERS, "baseline": "constant"}),
        ("sample", {**PLAIN, "draws": 50, "warmup": 50, "seed": 3}),
        ("durations", {"time": "day", "ranks": True}),
        ("backtest", {**PLAIN, "horizon": 50, "paths": 100}),
        ("score", {**ORDERS, "model": "model.json"}),
        ("intervene", {**ORDERS, "model": "model.json", "horizon": 1, "budget": "70%"}
         | {"survival": 0, "damping": 0.5}),
    ],
)  # fmt: skip
def test_the_other_commands_have_the_programs_numbers(program, orders, command, given):
    orders.to_csv("orders.csv", index=False)
    stipple.fit(orders, **PLAIN, output="model.json")
    result = getattr(stipple, command)(orders, **given)
    saving = ["--save-model=means.json"] if command == "sample" else []
    assert numbers_of(result) == program(command, "orders.csv", *flags_of(given), *saving)
    assert numbers_of(pickle.loads(pickle.dumps(result))) == numbers_of(result)


def test_commands_without_a_result_of_their_own_kind(program, orders):
    fit = stipple.fit(orders, **PLAIN, output="model.json")
    orders.to_csv("orders.csv", index=False)
    moments = stipple.moments(model=fit, horizon=5)
    assert numbers_of(moments) == program("moments", "--model=model.json", "--horizon=5")
    printed = program("simulate", "--model=model.json", "--end=20", "--runs=2", parse=False)
    ours = stipple.simulate(model=fit.model, end=20, runs=2)
    assert ours.to_dict("list") == frame_in(io.StringIO(printed)).to_dict("list")
    printed = program("watch", "orders.csv", *flags_of(ORDERS), "--model=model.json", parse=False)
    watched = stipple.watch(orders, **ORDERS, model="model.json")
    assert len(watched) == len(orders)
    assert list(watched["type"]) == list(orders["product"])
    path = "examples/data/ridgecrest_2019.csv"
    catalog = stipple.catalog(path, time="time_string", mark="M")
    assert numbers_of(catalog) == program("catalog", path, "--time=time_string", "--mark=M")


def test_each_command_has_a_twin_whose_types_list_its_options():
    for command in _running.COMMANDS:
        keywords = set(_running.options_of(command))
        assert set(getattr(options, f"{command.capitalize()}Options").__annotations__) == {
            *keywords,
            "progress",
        }
        assert all(f"{keyword}:" in getattr(stipple, command).__doc__ for keyword in keywords)


def test_a_fit_finds_what_was_simulated_and_gives_frames(orders):
    fit = stipple.fit(orders, time="when", type="product", fix={"branching[cups->tea]": 0})
    row = fit.estimates.set_index("name").loc["branching[tea->cups]"]
    assert row["lower"] < 0.5 < row["upper"]
    assert fit.model.types == ["cups", "tea"]
    assert "trigger" in fit.finding[0]
    assert set(fit.parents()["parent_type"].dropna()) >= {"tea"}
    assert len(fit.intensities()) == 2 * 1001
    forecast = fit.forecast(horizon=pd.Timedelta("36h"), paths=50)
    assert numbers_of(forecast) == numbers_of(fit.forecast(horizon=1.5, paths=50))
    assert forecast.paths()["sequence"].nunique() == 50
    with pytest.raises(AttributeError, match="log_likelihood"):
        fit.loglik  # noqa: B018


def test_draws_reach_arviz(orders):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz
    posterior = stipple.sample(orders, **PLAIN, draws=100, warmup=100, chains=2)
    summary = arviz.summary(posterior.to_arviz(), round_to="none")
    ours = posterior.parameters.set_index("name")
    assert np.allclose(
        summary.loc["rate", ["mean", "r_hat"]],
        ours.loc["rate", ["mean", "r_hat"]].astype(float),
        0.01,
    )
    assert len(posterior.draws()) == 200
    assert posterior.forecast(horizon=1, paths=100).mean[1] > 0


def test_names_stay_text(orders):
    names = {"tea": '<script>"$\\frac{,', "cups": "=1+1"}
    fit = stipple.fit(orders.replace({"product": names}), **PLAIN)
    assert set(fit.model.types) == set(fit.residuals()["type"]) == set(names.values())
    assert "<script>" not in fit._repr_html_()
    fit.plot().savefig("fit.png")


def test_plots_of_many_events_wait_until_they_are_asked_for():
    times = np.cumsum(np.random.default_rng(1).exponential(size=100_001))
    fit = stipple.fit(times, kernel="none", baseline="constant", report=None)
    assert "<svg" not in fit._repr_html_()
    assert len(pickle.loads(pickle.dumps(fit)).figures) == 2
