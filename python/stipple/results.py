"""What the commands give."""

import html
import json
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from . import options as known
from ._frames import columns_of_csv, frame_of, frame_of_records
from ._running import Call, Outcome, call_of, options_of, run, warn
from .errors import Error
from .figures import Figure, plot_all
from .models import Model, Record, load_model

if TYPE_CHECKING:
    import matplotlib.figure

WRITING_OPTIONS = {
    "output", "save_model", "report", "residuals", "intensities", "parents",
    "map", "catalogs", "declustered", "links",
}  # fmt: skip


class Result:
    """The result of a command.

    The keys of the program's `--json` are its attributes. A list of records, such as a fit's
    `estimates`, comes as a frame; `json` has all as plain Python. Printed, it is what the program
    prints. It keeps the events, for its plots and tables, and so does its pickle.
    """

    def __init__(self, call: Call, outcome: Outcome) -> None:
        # Its later work must not write the user's files again, and a callback may not pickle.
        kept = {k: v for k, v in call.options.items() if k not in WRITING_OPTIONS | {"progress"}}
        self._call = replace(call, options=kept)
        self._outcome = outcome
        self.json: Record = json.loads(outcome.json, object_hook=Record)
        self.warnings: list[str] = outcome.warnings

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key == "json":
            raise AttributeError(key)
        value = getattr(self.json, key)
        if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
            return frame_of_records(value, self._call.library)
        return value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.json]

    def __repr__(self) -> str:
        return self._outcome.text.rstrip()

    def _repr_html_(self) -> str:
        parts = [f"<pre>{html.escape(repr(self))}</pre>"]
        parts += [f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings]
        for figure in self.figures if self._outcome.figures is not None else []:
            words = f"<b>{html.escape(figure.title)}.</b> {html.escape(figure.caption)}"
            parts.append(f"<figure>{figure.svg}<figcaption>{words}</figcaption></figure>")
        return "".join(parts)

    @property
    def figures(self) -> list[Figure]:
        """The plots of the program's report. For many events, they are drawn on first use."""
        if self._outcome.figures is None:
            self._outcome.figures = run(self._drawing(), with_figures=True, quiet=True).figures
        return [Figure(drawing) for drawing in self._outcome.figures or []]

    def plot(self) -> "matplotlib.figure.Figure":
        """Draws all `figures` with matplotlib."""
        if not self.figures:
            raise Error(f"the result of {self._call.command}() has no plot")
        return plot_all(self.figures)

    def _drawing(self) -> Call:
        return self._call

    def _table(self, text: str) -> Any:
        return frame_of(columns_of_csv(text), self._call.library)


class ModelResult(Result):
    """A result with a model of the events, which further commands can use."""

    _MODEL_FILE = "output"

    @property
    def model(self) -> Model:
        """To save, or to give to another command."""
        if self._call.options.get("each"):
            raise Error("with each=True every sequence has a model of its own; see `sequences`")
        if self._call.command == "score":
            given = self._call.options["model"]
            return given if isinstance(given, Model) else load_model(given)
        return Model(self._outcome.files.get(self._MODEL_FILE) or json.dumps(self.json.model))

    def forecast(self, **options: Unpack[known.ForecastOptions]) -> "Forecast":
        """What follows these events; `horizon` says for how long."""
        return forecast_of(self._next("forecast", options), said=self.warnings)

    def residuals(self) -> Any:
        """A frame of each event's intensity and rescaled gap."""
        return self._export("residuals")

    def intensities(self) -> Any:
        """A frame of each type's intensity, at 1,000 even steps."""
        return self._export("intensities")

    def parents(self) -> Any:
        """A frame of each event's likely parents."""
        return self._export("parents")

    def _next(self, command: str, options: Any, *captured: str) -> Call:
        carried = known.Reading.__annotations__.keys() | {"from_first", "threads", "seed"}
        reading = {
            k: v for k, v in self._call.options.items() if k in carried & options_of(command).keys()
        }
        given = {**reading, "model": self.model, **options}
        return call_of(command, self._call.source, given, *captured)

    def _export(self, table: str) -> Any:
        outcome = run(self._next("score", {}, table), with_figures=False, quiet=True)
        return self._table(outcome.files[table])


class Fit(ModelResult):
    """The result of `fit`, `segment` or `network`."""

    def _drawing(self) -> Call:
        if self._call.command != "fit" or "model" not in self.json:
            return self._call
        return self._next("score", {})


class Forecast(Result):
    """The result of `forecast`."""

    def map(self) -> Any:
        """For a model in space: a frame of the mean count in each cell of a grid."""
        return self._file("map")

    def paths(self) -> Any:
        """A frame of the events of every simulated path."""
        return self._file("output")

    def _file(self, option: str) -> Any:
        if option in self._outcome.files:
            return self._table(self._outcome.files[option])
        again = replace(self._call, captured=(*self._call.captured, option))
        return self._table(run(again, with_figures=False, quiet=True).files[option])


def forecast_of(call: Call, said: Collection[str] = ()) -> Forecast:
    """Warnings that were `said` before are not raised again."""
    call = replace(call, captured=("map",) if "cell" in call.options else ())
    outcome = run(call, quiet=True)
    warn([warning for warning in outcome.warnings if warning not in said])
    return Forecast(call, outcome)


class Posterior(ModelResult):
    """The result of `sample`. Its `model` has the posterior means."""

    _MODEL_FILE = "save_model"

    def draws(self) -> Any:
        """A frame with a row for each draw."""
        return self._table(self._outcome.files["output"])

    def to_arviz(self) -> Any:
        """The draws and the sampler's statistics, as ArviZ takes them."""
        import arviz

        columns = columns_of_csv(self._outcome.files["output"])
        if ".chain" not in columns:
            raise Error("with each=True there are no common draws")
        chains = int(columns[".chain"].max())
        names = {
            "lp__": "lp", "accept_stat__": "acceptance_rate", "stepsize__": "step_size",
            "treedepth__": "tree_depth", "n_leapfrog__": "n_steps", "divergent__": "diverging",
            "energy__": "energy", "log_likelihood": "total_log_likelihood",
        }  # fmt: skip
        groups: dict[str, Any] = {"posterior": {}, "sample_stats": {}}
        for name, values in columns.items():
            if not name.startswith("."):
                kind = bool if name == "divergent__" else float
                group = groups["sample_stats" if name in names else "posterior"]
                group[names.get(name, name)] = np.reshape(values, (chains, -1)).astype(kind)
        is_first_series = arviz.__version__.startswith("0.")
        return arviz.from_dict(**groups) if is_first_series else arviz.from_dict(groups)
