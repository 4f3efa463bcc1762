"""Which strategy is best at what, in words."""

from collections.abc import Iterable

from mcs_sim.campaign.metrics import RUN_METRICS
from mcs_sim.experiment.overview import HEADLINE_METRICS
from mcs_sim.experiment.results import Results

_MARKET_METRICS = ("payment_ratio", "retention", "fairness")


def main_metrics(results: Results, point: int) -> list[str]:
    """The metrics to lead with at a point."""
    facts = results.info["points"][point]
    scores = [name for name in HEADLINE_METRICS if name != "map_error" or facts["has_field"]]
    return [*scores, *(_MARKET_METRICS if facts["has_market"] else ())]


def finding(results: Results, point: int) -> str:
    """One sentence on who has the best mean of each main metric, and how sure that is."""
    facts = results.info["points"][point]
    verdicts = {
        RUN_METRICS[metric].label: verdict
        for metric in main_metrics(results, point)
        if (verdict := results._verdict(point, metric))
    }
    alone = "one replication gives no interval and no test of significance"
    if len(facts["strategies"]) == 1:
        ending = f", and {alone}" if facts["replications"] == 1 else ""
        return f"With one strategy there is nothing to compare{ending}."

    wins: dict[str, list[str]] = {}
    for label, verdict in verdicts.items():
        leaders = [verdict.best, *verdict.equals]
        wins.setdefault(join_words(leaders) + (" tie" if verdict.equals else " leads"), []).append(
            label
        )
    if not wins:
        return "No task gave the strategies anything to compare."
    leads = "; ".join(f"{who} in {join_words(labels)}" for who, labels in wins.items())
    contested = {label: verdict for label, verdict in verdicts.items() if not verdict.equals}
    unsure = [label for label, verdict in contested.items() if not verdict.significant]
    test = "significant (95%, paired)"
    if facts["replications"] == 1:
        return f"{leads}, but {alone}."
    if not contested:
        return f"{leads}."
    if not unsure:
        return f"{leads}; and every lead is {test}."
    if len(unsure) == len(contested):
        return f"{leads}; but no lead is {test}."
    return f"{leads}; and the leads are {test} except in {join_words(unsure)}."


def join_words(words: Iterable[str]) -> str:
    """``a, b and c``."""
    *most, last = words
    return f"{', '.join(most)} and {last}" if most else last
