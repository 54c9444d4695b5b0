"""Flags that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change an option of the method; `list METHOD` shows them. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]
Directory = Annotated[Path, Argument(metavar="DIR", help="A run directory.")]
Executor = Annotated[
    str | None, Option(metavar="KIND", help="Where functions run: threads, or processes, which survive a crash.")
]
Dask = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address. `local` starts one here.")
]
MaxEvaluations = Annotated[str | None, Option(metavar="N", help="Budget of both levels together, such as 2e4.")]
MaxLeaderEvaluations = Annotated[str | None, Option(metavar="N", help="Budget of the leader's function.")]
MaxFollowerEvaluations = Annotated[str | None, Option(metavar="N", help="Budget of the follower's function.")]
MaxSeconds = Annotated[str | None, Option(metavar="S", help="Time limit, over all the run's starts.")]
MaxCalls = Annotated[str | None, Option(metavar="N", help="A tuning's budget: calls of its target.")]
Seed = Annotated[int | None, Option(metavar="N", help="The same seed gives the same answer.")]
Workers = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Evaluations under way at once.  [default: 1, or all that the executor has]"),
]
Checkpoint = Annotated[Path | None, Option(metavar="DIR", help="The run directory.  [default: one under checkpoints/]")]
