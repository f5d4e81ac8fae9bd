"""Runs a command of the program in this process."""

import datetime as dt
import difflib
import os
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._columns import text_of
from ._events import Source, is_many, source_of
from .errors import StippleWarning, keyword_of, reworded, translated
from .models import Model

COMMANDS = {command.name: command for command in _core.commands()}
TABLE_OPTIONS = {"covariate", "windows", "costs", "allowed", "region"}
POLL_SECONDS = 0.1
QUIET_SECONDS = 0.5


def options_of(command: str) -> dict[str, _core.Option]:
    """By keyword. A result always has its JSON, and `cumulative` says both yes and no."""
    hidden = ("json", "no-cumulative")
    return {keyword_of(o.name): o for o in COMMANDS[command].options if o.name not in hidden}


@dataclass(frozen=True)
class Call:
    """A command with all that it needs, so that it can run again."""

    command: str
    source: Source | None
    options: dict[str, Any]
    #: The options whose files are wanted back, whether or not the user names a path.
    captured: tuple[str, ...] = ()

    @property
    def library(self) -> str | None:
        return self.source.library if self.source else None


@dataclass
class Outcome:
    json: str
    text: str
    warnings: list[str]
    figures: list[dict[str, Any]] | None
    #: What went to standard output.
    written: str
    files: dict[str, str] = field(default_factory=dict)


def call_of(command: str, events: Any, given: Mapping[str, Any], *captured: str) -> Call:
    known = options_of(command)
    for keyword in given.keys() - known.keys() - {"progress"}:
        near = difflib.get_close_matches(keyword, known, 1)
        advice = f"; did you mean {near[0]!r}?" if near else ""
        raise TypeError(f"{command}() has no option {keyword!r}{advice}")
    options = {keyword: value for keyword, value in given.items() if value is not None}
    if not isinstance(options.get("model", ""), Model | str | os.PathLike):
        options["model"] = getattr(options["model"], "model", None)
        if not isinstance(options["model"], Model):
            raise TypeError("model is a fit, a Model or the path of a model file")
    for keyword in TABLE_OPTIONS & options.keys():
        if is_table(options[keyword]):
            options[keyword] = source_of(options[keyword], {})
    source = None if events is None else source_of(events, options)
    return Call(command, source, options, captured)


def is_table(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns")


def word_of(value: object) -> str:
    if isinstance(value, np.timedelta64):
        return f"{float(value / np.timedelta64(1, 's'))!r}s"
    if isinstance(value, dt.timedelta):
        return f"{value.total_seconds()!r}s"
    return os.fspath(value) if isinstance(value, os.PathLike) else text_of(value)


def words_of(option: _core.Option, value: Any) -> list[str]:
    if option.is_flag:
        if not isinstance(value, bool | np.bool_):
            raise TypeError(f"{keyword_of(option.name)} is True or False, not {value!r}")
        if option.name == "cumulative" and not value:
            return ["--no-cumulative"]
        return [f"--{option.name}"] if value else []
    if isinstance(value, Mapping):
        parts = [f"{name}={word_of(each)}" for name, each in value.items()]
    else:
        parts = [word_of(each) for each in value] if is_many(value) else [word_of(value)]
    if not option.may_repeat:
        parts = [",".join(parts)]
    # After an equals sign, an empty value would take the next word for itself.
    return [
        w
        for part in parts
        for w in ([f"--{option.name}={part}"] if part else [f"--{option.name}", ""])
    ]


def command_line(call: Call, options: Mapping[str, Any], folder: Path) -> list[str]:
    known = options_of(call.command)
    words = [call.command] + (["--json"] if call.command != "simulate" else [])
    if call.source is not None:
        words.append(os.fspath(call.source.path or "-"))
        layout = {"separator": "comma", "decimal": "point", "header_line": 1}
        implied = {} if call.source.path else layout | call.source.options
        options = {k: value for k, value in implied.items() if k in known} | dict(options)
    for keyword, value in options.items():
        path = folder / keyword
        if isinstance(value, Model):
            path.write_text(value.text, encoding="utf-8")
        elif isinstance(value, Source):
            value.table().save(path)
        if keyword != "progress":
            words += words_of(known[keyword], path if isinstance(value, Model | Source) else value)
    return words


def show_progress(stage: str, fraction: float) -> None:
    width = 30
    done = int(width * min(max(fraction, 0), 1))
    print(f"\r[{'#' * done:.<{width}}] {stage[:44]:<44}", end="", file=sys.stderr, flush=True)


def wait_for(job: _core.Job, running: Future[None], progress: Any) -> None:
    """Waits in short steps, between which Python sees Ctrl-C."""
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    tell: Callable[[str, float], object] | None = show_progress if progress is True else progress
    shown = False
    try:
        waited = 0.0
        while not wait([running], POLL_SECONDS).done:
            waited += POLL_SECONDS
            stage, fraction = job.progress()
            if tell and stage and waited >= QUIET_SECONDS:
                shown = tell is show_progress
                tell(stage, fraction)
    except BaseException:
        job.stop()
        raise
    finally:
        if shown:
            print("\r" + " " * 77 + "\r", end="", file=sys.stderr, flush=True)
    with translated():
        running.result()


def run(call: Call, *, with_figures: bool | None = None, quiet: bool = False) -> Outcome:
    """By default, figures are drawn where they cost little."""
    if with_figures is None:
        with_figures = call.source is None or call.source.is_small()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = {keyword: folder / f"{keyword}.out" for keyword in call.captured} | call.options
        table = _core.Table() if call.source is None else call.source.table()
        job = _core.Job(command_line(call, options, folder), table, with_figures)
        with ThreadPoolExecutor(1) as pool:
            wait_for(job, pool.submit(job.run), options.get("progress"))
        files = {keyword: read_back(options[keyword]) for keyword in call.captured}
    said = [reworded(warning) for warning in job.warnings]
    if not quiet:
        warn(said)
    figures = job.figures() if with_figures else None
    return Outcome(job.json, job.text, said, figures, job.written(), files)


def read_back(path: Any) -> str:
    """A device, such as /dev/null, keeps nothing."""
    return Path(path).read_bytes().decode() if Path(path).is_file() else ""


def warn(messages: Sequence[str]) -> None:
    """At the first line that is the user's own."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, StippleWarning, stacklevel=level)
