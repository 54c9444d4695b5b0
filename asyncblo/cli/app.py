"""The commands, and how each way of ending becomes an exit status."""

import signal
import sys
from typing import Annotated

import typer

from asyncblo.cli.check import check
from asyncblo.cli.compare import compare
from asyncblo.cli.init import init
from asyncblo.cli.listing import list_
from asyncblo.cli.offline import offline
from asyncblo.cli.run import resume, run
from asyncblo.cli.status import status
from asyncblo.cli.streams import plug_closed_streams, say, show
from asyncblo.cli.tune import tune
from asyncblo.cli.using import choose, export, plot, report
from asyncblo.cli.verify import verify
from asyncblo.errors import AsyncbloError, InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(init)
app.command()(check)
app.command()(run)
app.command()(tune)
app.command()(offline)
app.command()(resume)
app.command()(status)
app.command()(verify)
app.command()(choose)
app.command()(export)
app.command()(plot)
app.command()(report)
app.command()(compare)
app.command("list")(list_)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"asyncblo {version('asyncblo')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Black-box bilevel optimization, for slow functions and interrupted runs.

    Results go to standard output and progress to standard error. The exit status is 0 when done, 1 if a run failed,
    2 for bad input, and 128 plus the signal when interrupted.
    """


def dispatch() -> None:
    plug_closed_streams()
    try:
        app(prog_name="asyncblo")
    except AsyncbloError as error:
        say(f"Error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
