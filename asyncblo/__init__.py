"""Black-box bilevel optimization."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asyncblo import benchmarks, events, plots
    from asyncblo.analysis.choosing import Answer
    from asyncblo.analysis.export import export
    from asyncblo.analysis.report.page import report
    from asyncblo.analysis.verify.api import verify
    from asyncblo.analysis.verify.verdict import Verdict
    from asyncblo.api import optimize, optimize_async
    from asyncblo.benchmarks import benchmark
    from asyncblo.commands import Command
    from asyncblo.engine.result import Result
    from asyncblo.errors import AsyncbloError, EvaluationError, InputError, RunError, RunWarning
    from asyncblo.methods.optimality import Optimality
    from asyncblo.offline.api import optimize_offline
    from asyncblo.offline.level import level_from_table
    from asyncblo.offline.result import OfflineResult
    from asyncblo.problem import Choice, Integer, Level, Problem, Real
    from asyncblo.reading import load
    from asyncblo.sources import load_problem
    from asyncblo.tuning.api import tune
    from asyncblo.tuning.declaration import Tuning
    from asyncblo.tuning.result import TuningResult

__all__ = [
    "Answer",
    "AsyncbloError",
    "Choice",
    "Command",
    "EvaluationError",
    "InputError",
    "Integer",
    "Level",
    "OfflineResult",
    "Optimality",
    "Problem",
    "Real",
    "Result",
    "RunError",
    "RunWarning",
    "Tuning",
    "TuningResult",
    "Verdict",
    "benchmark",
    "benchmarks",
    "events",
    "export",
    "level_from_table",
    "load",
    "load_problem",
    "optimize",
    "optimize_async",
    "optimize_offline",
    "plots",
    "report",
    "tune",
    "verify",
]

# Imported on first use, so that the command can install its signal handlers before anything slow is loaded.
_SUBMODULES = ("benchmarks", "events", "plots")
_EXPORTS = {
    "analysis.choosing": ("Answer",),
    "analysis.export": ("export",),
    "analysis.report.page": ("report",),
    "analysis.verify.api": ("verify",),
    "analysis.verify.verdict": ("Verdict",),
    "api": ("optimize", "optimize_async"),
    "benchmarks": ("benchmark",),
    "commands": ("Command",),
    "engine.result": ("Result",),
    "errors": ("AsyncbloError", "EvaluationError", "InputError", "RunError", "RunWarning"),
    "methods.optimality": ("Optimality",),
    "offline.api": ("optimize_offline",),
    "offline.level": ("level_from_table",),
    "offline.result": ("OfflineResult",),
    "problem": ("Choice", "Integer", "Level", "Problem", "Real"),
    "reading": ("load",),
    "sources": ("load_problem",),
    "tuning.api": ("tune",),
    "tuning.declaration": ("Tuning",),
    "tuning.result": ("TuningResult",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return import_module(f"{__name__}.{name}")
        for module, names in _EXPORTS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
