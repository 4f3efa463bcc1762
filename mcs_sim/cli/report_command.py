"""``mcs-sim report DIR``."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from mcs_sim.report.console import printable


def report_command(
    folder: Annotated[Path, Argument(metavar="DIR", help="A result folder.")],
) -> None:
    """Rebuild a result folder's report.html."""
    from mcs_sim.experiment.results import load_results
    from mcs_sim.report.page import PAGE, write_report

    print(printable(write_report(load_results(folder), folder / PAGE)))
