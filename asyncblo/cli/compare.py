"""`asyncblo compare`."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from asyncblo.analysis.cells import Cell
from asyncblo.analysis.comparison import Comparison
from asyncblo.analysis.findings import Findings
from asyncblo.analysis.planning import plan
from asyncblo.analysis.pool import Failure, usable_cores
from asyncblo.analysis.scores import ScoredRun
from asyncblo.cli import flags, parsing
from asyncblo.cli.commands import command
from asyncblo.cli.comparison_output import FORMATS, Output
from asyncblo.cli.interruption import Interruption
from asyncblo.cli.streams import say
from asyncblo.display.wording import counted, duration, number
from asyncblo.methods import DEFAULT_METHOD


def compare(
    benchmarks: Annotated[
        list[str],
        Argument(metavar="BENCHMARK...", help="Such as ds1. DS1:100+100 sets the sizes, and ds1~SEED disguises it."),
    ],
    methods: Annotated[
        str,
        Option(metavar="A,B", help="The rest are tested against the first. A@TAG enters A again, with other options."),
    ] = DEFAULT_METHOD,
    seeds: Annotated[str, Option(metavar="N", help="A count (11), a range (1-11) or a list (3,5).")] = "11",
    max_evaluations: Annotated[str, Option(metavar="N,N", help="The budgets to give each method.")] = "none",
    max_leader_evaluations: Annotated[
        str, Option(metavar="N,N", help="The budgets of the leader's function alone.")
    ] = "none",
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="[METHOD.]KEY=VALUE", help="Change an option of every method, or of one. Repeatable."),
    ] = None,
    workers: Annotated[int | None, Option(min=1, metavar="N", help="Processes.  [default: one a core]")] = None,
    checkpoint: Annotated[Path, Option(metavar="DIR", help="Where scores are kept.")] = Path("checkpoints/compare"),
    keep: Annotated[bool, Option("--keep", help="Keep each run's directory once it is scored.")] = False,
    format_name: Annotated[
        str | None, Option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}.  [default: text]")
    ] = None,
    files: Annotated[
        list[Path] | None,
        Option("--output", metavar="FILE", help="Also write a .txt, .md, .csv or .json file. Repeatable."),
    ] = None,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
) -> None:
    """Score methods on benchmarks, over several seeds.

    A finished run is never run again, so repeating the command resumes it, and adding seeds, benchmarks or methods
    costs only the new runs.
    """
    output = Output.checked(format_name, as_json, files or ())
    planned = plan(
        benchmarks,
        [method.strip() for method in methods.split(",")],
        parsing.limits("--max-evaluations", max_evaluations),
        parsing.seeds(seeds),
        parsing.options(settings),
        parsing.limits("--max-leader-evaluations", max_leader_evaluations),
    )
    cells = planned.cells
    comparison = Comparison(cells, checkpoint)
    interruption = Interruption(command(*sys.argv[1:]))
    if not quiet:
        say(f"{counted(len(cells), 'run')}, {len(comparison.outcomes):,} done before, in {checkpoint}")
        for benchmark, method in planned.gaps:
            say(f"Leaving out {method} on {benchmark}, which it cannot handle.")
    failures = 0
    for cell, outcome in comparison.run(workers or usable_cores(), interruption.stop, keep=keep):
        failures += isinstance(outcome, Failure)
        if isinstance(outcome, Failure) or not quiet:
            say(f"[{len(comparison.outcomes)}/{len(cells)}] {_news(cell, outcome)}")
    output.deliver(Findings(planned, comparison.outcomes))
    interruption.exit_if_signalled()
    if failures:
        say(f"Error: {counted(failures, 'run')} failed. {interruption.advice}")
        raise typer.Exit(1)


def _news(cell: Cell, outcome: ScoredRun | Failure) -> str:
    budget = f" budget {cell.max_evaluations:,}" if cell.max_evaluations else ""
    budget += f" leader budget {cell.max_leader_evaluations:,}" if cell.max_leader_evaluations else ""
    title = f"{cell.benchmark} {cell.method}{budget} seed {cell.seed}"
    if isinstance(outcome, Failure):
        return f"{title} failed. {outcome.message}"
    evaluations = counted(outcome.leader_evaluations + outcome.follower_evaluations, "evaluation")
    return f"{title}: IGD {number(outcome.igd, 3)}, {evaluations}, {duration(outcome.seconds)}"
