"""Results go to standard output; progress and warnings to standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

import click

BAD_INPUT, SOLVER_FAILED = 2, 3


def silence(stream: TextIO) -> None:
    """For a stream whose reader has left, as `head` does. That is no fault, and the rest of the work goes on."""
    with Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def echo(text: str, err: bool = False) -> None:
    try:
        click.echo(text, err=err)
    except BrokenPipeError:
        silence(sys.stderr if err else sys.stdout)


def show(renderable: Any) -> None:
    from rich.console import Console

    # In a pipe or a file, a sentence stays on one line.
    width = None if sys.stdout.isatty() else 1_000
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as captured:
        console.print(renderable, crop=False)
    echo("\n".join(line.rstrip() for line in captured.get().splitlines()))


def show_json(command: str, **fields: Any) -> None:
    from ..model.evaluation import FORMAT_VERSION
    from ..reports.files import as_json

    echo(as_json({"format_version": FORMAT_VERSION, "command": command, **fields}))


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        echo(f"Warning: {warning}", err=True)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[str, int, int], None] | None]:
    if not wanted or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        MofNCompleteColumn,
        Progress,
        SpinnerColumn,
        TimeElapsedColumn,
        TimeRemainingColumn,
    )

    columns = SpinnerColumn(), "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    columns += ("left:", TimeRemainingColumn())
    console = Console(file=sys.stderr)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False) as bar:
        task = bar.add_task("starting", total=None)

        def report(stage: str, done: int, total: int) -> None:
            if stage != bar.tasks[0].description:
                bar.reset(task, total=total)  # the last stage's pace says nothing of this one's
            bar.update(task, description=stage, completed=done, total=total)

        yield report


def prepare(out: Path | None, kind: str, *inputs: Path | None) -> None:
    """Refuses a bad destination before the work is done, not after."""
    from ..reports.files import check_destination

    if out is not None:
        given = [path for path in inputs if path]
        plan_tables = [path / name for path in given[1:] for name in ("part_plan.csv", "station_plan.csv")]
        check_destination(out, kind, [*given, *plan_tables])


def deliver(
    result: Any, screen: Callable[[Any], Any], shop: Path, out: Path | None, as_json: bool, *inputs: Path | None
) -> None:
    """`inputs` are any further files that the result was made from."""
    from ..reports.files import result_json, write_result
    from ..runtime.record import Made

    sources, copies = [shop, *filter(None, inputs)], []
    if out is not None:
        with progress_bar() as progress:
            if progress:
                progress("writing files", 0, 1)
            source = " and ".join(str(path.resolve()) for path in sources)
            copies = write_result(result, out, title=shop.resolve().name, source=source)
    if as_json:
        echo(result_json(result))
    else:
        show(screen(result))
        echo(f"\n{Made(' and '.join(map(str, sources))).sentence(with_hour=False)}")
    warn(result.warnings)
    if copies:
        warn([f"Files in {out} may have been edited, so copies were kept: {', '.join(map(str, copies))}."])
    if out is not None:
        echo(f"Written to {out}. Open {out / 'report.html'} first.", err=True)
