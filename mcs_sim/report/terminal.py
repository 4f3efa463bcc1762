"""The comparison in the terminal, within 80 columns."""

from collections.abc import Iterator

import pandas as pd
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mcs_sim.campaign.metrics import RUN_METRICS
from mcs_sim.experiment.overview import decimals_for, plus_minus
from mcs_sim.experiment.plan import describe_point
from mcs_sim.experiment.results import Results
from mcs_sim.report.console import printable
from mcs_sim.report.findings import finding, main_metrics

_WIDTH = 80
_WIDEST_NAME = 50


def print_comparison(results: Results, console: Console) -> None:
    """For each point, a row for each strategy and a sentence on who is best."""
    width = min(console.width, _WIDTH)
    sign = "±" if "±".encode(console.encoding, "ignore") else "+/-"
    for point, facts in enumerate(results.info["points"]):
        setting = describe_point(facts["values"])
        count = facts["replications"]
        basis = (
            f"means of {count} replications {sign} 95% intervals" if count > 1 else "1 replication"
        )
        title = f"{setting or results.info['scenario']['name']}: {basis}"
        console.print(Text(printable(title), style="bold"), width=width)
        for table in _tables(results, point, width, sign):
            console.print(table, width=width)
            console.print()
        for line in (finding(results, point), *_left_out(results, point)):
            console.print(printable(line), width=width)
        console.print()


def _tables(results: Results, point: int, width: int, sign: str) -> Iterator[Table]:
    """As many tables as it takes to fold no name and no number."""
    strategies = results.info["points"][point]["strategies"]
    names = [Text(printable(name)) for name in strategies]
    room = width - min(max(cell_len("strategy"), *(name.cell_len for name in names)), _WIDEST_NAME)
    groups: list[dict[str, list[Text]]] = []
    used = room
    for metric in (*main_metrics(results, point), "entropy"):
        cells, label = _cells(results, point, metric, sign), RUN_METRICS[metric].label
        needed = 2 + max(len(label), *(cell.cell_len for cell in cells))
        if used + needed > room:
            if metric == "entropy":  # It has no better direction, so it earns no table of its own.
                break
            groups.append({})
            used = 0
        groups[-1][label], used = cells, used + needed
    for group in groups:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
        table.add_column("strategy", overflow="fold")
        for label in group:
            table.add_column(label, justify="right", no_wrap=True)
        for row in zip(names, *group.values(), strict=True):
            table.add_row(*row)
        yield table


def _cells(results: Results, point: int, metric: str, sign: str) -> list[Text]:
    strategies = results.info["points"][point]["strategies"]
    rows = _summary(results, point, metric).reindex(strategies)
    decimals, verdict = decimals_for(rows["mean"]), results._verdict(point, metric)
    best = [verdict.best, *verdict.equals] if verdict else []
    return [
        Text(plus_minus(mean, high, decimals, sign), style="bold" if name in best else "")
        for name, mean, high in zip(strategies, rows["mean"], rows["ci_high"], strict=True)
    ]


def _left_out(results: Results, point: int) -> Iterator[str]:
    for metric in main_metrics(results, point):
        counts = _summary(results, point, metric)["tasks_left_out"]
        if counts.any():
            whose = ", ".join(f"{name} {count}" for name, count in counts.items() if count)
            label = RUN_METRICS[metric].label
            yield f"Tasks left out of {label}, as infinite or undefined: {whose}."


def _summary(results: Results, point: int, metric: str) -> pd.DataFrame:
    rows = results._rows_at(results.summary, point)
    return rows[rows["metric"] == metric].set_index("strategy")
