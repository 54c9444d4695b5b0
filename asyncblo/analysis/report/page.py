"""`report`."""

import base64
import hashlib
import os
import platform
import time
from collections.abc import Iterator
from datetime import datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from asyncblo import plots
from asyncblo.analysis.destination import beside_run, write_whole
from asyncblo.analysis.history import failures
from asyncblo.analysis.report.answers import answers_section
from asyncblo.analysis.report.fragments import cell, listing, paragraphs, table, text
from asyncblo.analysis.text import facts
from asyncblo.analysis.text.verdict import verdict_notes, verdict_rows
from asyncblo.analysis.verify.verdict import fingerprint, saved_verdict
from asyncblo.display.wording import counted, number
from asyncblo.engine.manifest import Manifest, versions
from asyncblo.engine.result import Result
from asyncblo.errors import InputError
from asyncblo.offline.result import OfflineResult
from asyncblo.plots.canvas import NothingToPlotError, rendered
from asyncblo.reading import AnyResult, Run, result_of
from asyncblo.store import RunDirectory
from asyncblo.store.layout import VERDICT
from asyncblo.tuning.result import TuningResult

REPORT = "report.html"
PLOTS = (plots.front, plots.follower_front, plots.variables, plots.convergence, plots.predictor_error, plots.workers)
MOST_FAILURES, MOST_SETTINGS = 20, 50


def report(run: Run, path: str | os.PathLike[str] | None = None) -> Path:
    """Write one HTML page about a run, which needs no other file and no network. Returns its path.

    Args:
        run: A result, or a run directory. The run may still be going, and none of its code is needed.
        path: By default report.html in the run directory.
    """
    result = result_of(run)
    if path is None and result.directory is None:
        raise InputError("This result has no run directory, so give the report a path.")
    path = beside_run(path or Path(result.directory or "", REPORT), result)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"A report is a web page, so end the name {path} with .html.")
    content = _page(result).encode(errors="backslashreplace")
    write_whole(path, lambda file: file.write(content))
    return path


def _page(result: AnyResult) -> str:
    known = facts(result)
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "table.js"))
    name = known.get("Problem") or known.get("Tuning") or known.get("Data") or "A run"
    title = text(name if name != result.source else Path(name).name.removesuffix(":problem").removesuffix(":tuning"))
    sections = {
        "Verification": _verification(result) if isinstance(result, Result) else "",
        "Data and models": _models(result) if isinstance(result, OfflineResult) else "",
        "Plots": f'<div class="plots">{"".join(_plots(result))}</div>',
        "Answers": answers_section(result),
        "Failures": "" if isinstance(result, OfflineResult) else _failures(result),
        "Settings and versions": f'<div class="settings">{"".join(_settings(result))}</div>',
    }
    # Even if some text did get through as markup, the browser would load nothing and run no other script.
    signature = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{signature}'"
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,"><title>{title}</title>'
        f"<style>{style}</style></head><body><h1>{title}</h1>{listing(known)}{paragraphs(result.warnings, 'warning')}"
        + "".join(f"<section><h2>{heading}</h2>{part}</section>" for heading, part in sections.items() if part)
        + f"<script>{script}</script></body></html>"
    )


def _verification(result: Result) -> str:
    if (verdict := saved_verdict(result)) is None:
        return paragraphs(
            ["Not verified. asyncblo verify gives a second opinion on whether each y is optimal."], "note"
        )
    if verdict.fingerprint != fingerprint(result):
        return paragraphs(
            [f"The answers have changed since this verdict on earlier ones. {verdict.summary}"],
            "warning",
        )
    assert result.directory
    head, *rows = verdict_rows(verdict, result)
    when = f"Checked {_date((result.directory / VERDICT).stat().st_mtime)}, with the code as it was then."
    return (
        paragraphs([verdict.summary], "passed" if verdict.passed else "failed")
        + f'<div class="scroll">{table(head, rows)}</div>'
        + paragraphs([*verdict_notes(verdict), *verdict.warnings, when], "note")
    )


def _models(result: OfflineResult) -> str:
    rows = zip(result.objective_names, map(number, result.model_errors), map(number, result.guess_errors), strict=True)
    return paragraphs(result.notes) + table(("Model", "Cross-validated error", "Of guessing the mean"), rows)


def _plots(result: AnyResult) -> Iterator[str]:
    for draw in PLOTS:
        try:
            figure = draw(result)
        except NothingToPlotError:
            continue
        except InputError as error:
            yield paragraphs([str(error)], "warning")
        else:
            image = base64.b64encode(rendered(figure, "svg")).decode()
            yield f'<img alt="{text(figure.get_suptitle())}" src="data:image/svg+xml;base64,{image}">'


def _failures(result: Result | TuningResult) -> str:
    count = (
        result.failed_calls
        if isinstance(result, TuningResult)
        else result.failed_evaluations + result.failed_respond_calls
    )
    if not count:
        return paragraphs(["None."])
    try:
        kinds = failures(result, MOST_FAILURES)
    except InputError as error:
        return paragraphs([f"{count:,} in all. {error}"], "warning")
    parts = [
        paragraphs(
            [f"{count:,} in all. The commonest messages on record account for {sum(kind.times for kind in kinds):,}."]
        )
    ]
    for kind in kinds:
        point = ", ".join(f"{name} = {cell(value)}" for name, value in list(kind.point.items())[:MOST_SETTINGS])
        parts.append(
            f"<details><summary>{counted(kind.times, 'time')}, {text(kind.level)}: {text(kind.error[:200])}</summary>"
            f"{paragraphs([f'First at {point}'])}<pre>{text(kind.details or kind.error, lines=True)}</pre></details>"
        )
    return "".join(parts)


def _settings(result: AnyResult) -> Iterator[str]:
    run = RunDirectory(result.directory) if result.directory else None
    manifest = Manifest.read(run) if run and run.holds_run() else None
    budget = {name: f"{limit:,}" for name, limit in vars(manifest.budget).items() if limit} if manifest else {}
    started = {"seed": result.seed, **budget}
    if manifest:
        started |= {"workers": manifest.workers, "reproducible": cell(manifest.reproducible)}
        started |= {"warm start": counted(len(manifest.warm_start["x"]), "answer")} if manifest.warm_start else {}
    now = {"written": _date(time.time()), "system": platform.system(), **versions()}
    groups: dict[str, dict[str, Any]] = {
        "Run": started,
        "Options": {name: cell(value) for name, value in result.options.items()},
        **{
            heading: {entry["name"]: _range(entry) for entry in entries}
            for heading, entries in _variables(result).items()
        },
        "Run with": (manifest.versions if manifest else versions()) or {"versions": "not recorded"},
        "This report": now,
    }
    for heading, entries in groups.items():
        shown = dict(list(entries.items())[:MOST_SETTINGS])
        more = [f"And {len(entries) - len(shown):,} more."] * (len(shown) < len(entries))
        yield f"<div><h3>{heading}</h3>{listing(shown)}{paragraphs(more, 'note')}</div>"


def _variables(result: AnyResult) -> dict[str, list[dict[str, Any]]]:
    if isinstance(result, Result):
        return {f"The {role}'s variables": result.problem[role]["variables"] for role in ("leader", "follower")}
    return {"Variables": result.data["variables"] if isinstance(result, OfflineResult) else result.tuning["parameters"]}


def _date(moment: float) -> str:
    return f"{datetime.fromtimestamp(moment).astimezone():%Y-%m-%d %H:%M %Z}"


def _range(variable: dict[str, Any]) -> str:
    if variable["kind"] == "choice":
        return ", ".join(map(cell, variable["choices"][:MOST_SETTINGS])) + ", …" * (
            len(variable["choices"]) > MOST_SETTINGS
        )
    kind = ", whole" if variable["kind"] == "integer" else ", log" * variable["log"]
    return f"{cell(variable['low'])} to {cell(variable['high'])}{kind}"
