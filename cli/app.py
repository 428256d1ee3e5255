"""The command group, and the one place where errors become words and exit statuses."""

from __future__ import annotations

import atexit
import gc
import io
import itertools
import os
import signal
import sys
from typing import Any

import click

from .app_command import app
from .compare_command import compare
from .inspect_command import inspect
from .output import BAD_INPUT, SOLVER_FAILED, echo, silence
from .plan_command import plan
from .shop_commands import check, example
from .simulate_command import simulate
from .solver_commands import diagnose, evaluate, export, solve, solvers

_MOST_LISTED = 200
_COMMANDS = {
    "For planners": (app, example, check, plan, inspect, simulate, compare),
    "For researchers": (solve, evaluate, solvers, diagnose, export),
}


class _Lotlead(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for users, commands in _COMMANDS.items():
            with formatter.section(users):
                formatter.write_dl([(f"{each.name:{width}}", each.get_short_help_str(100)) for each in commands])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except BrokenPipeError:  # from --help
            silence(sys.stdout)
            ctx.exit(0)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit):
            raise
        except BrokenPipeError:
            silence(sys.stdout)
            ctx.exit(0)
        except KeyboardInterrupt:
            echo("Interrupted.", err=True)
            ctx.exit(130)
        except Exception as error:
            if ctx.params["debug"]:
                raise
            ctx.exit(_report(error))


def _report(error: Exception) -> int:
    from ..runtime.errors import InputError, LotleadError, OutputError

    if isinstance(error, InputError) and len(error.problems) > 1:
        lines = [f"- {problem}" for problem in error.problems[:_MOST_LISTED]]
        more = [f"and {len(error.problems) - _MOST_LISTED:,} more"] if len(error.problems) > _MOST_LISTED else []
        echo("\n".join([f"Error: the input has {len(error.problems):,} problems.", *lines, *more]), err=True)
    elif isinstance(error, LotleadError):
        echo(f"Error: {error}", err=True)
    else:
        echo(f"Unexpected {type(error).__name__}: {error}. `lotlead --debug ...` shows where.", err=True)
        return 1
    return BAD_INPUT if isinstance(error, InputError | OutputError) else SOLVER_FAILED


@click.group(cls=_Lotlead, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="lotlead", prog_name="lotlead")
@click.option("--debug", is_flag=True, help="Show tracebacks.")
def lotlead(debug: bool) -> None:
    """Lot sizes and planned lead times for a make-to-stock job shop.

    \b
    To start in a browser:  lotlead app
    Or in this terminal:    lotlead example factory my_shop
                            lotlead plan my_shop --out plan

    Exit status: 0 done, 2 bad input or usage, 3 solver missing or failed.
    """


for _command in itertools.chain(*_COMMANDS.values()):
    lotlead.add_command(_command)


def main() -> None:
    """Runs the `lotlead` command with the process's arguments."""
    # Nothing here gains from BLAS threads, and starting them slows every run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes many objects and little garbage. Collecting it, above all at exit, would take a fifth of the time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a name must not crash an old console
    # Being terminated unwinds like Ctrl-C, so that no worker is left behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    lotlead(prog_name="lotlead")
