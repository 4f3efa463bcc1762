"""The progress bar, shown on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from mcs_sim.report.console import plain_console


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a function to call with the runs done and the runs in all."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    columns = "Running", BarColumn(), MofNCompleteColumn(), "runs", TimeRemainingColumn()
    console = plain_console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        bar = progress.add_task("", total=None)
        yield lambda done, total: progress.update(bar, completed=done, total=total)
