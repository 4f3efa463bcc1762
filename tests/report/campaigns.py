"""Small campaigns to report on, and ways to read a page without a browser."""

import json
import re

import mcs_sim as mcs

ODD = "<b>x</b> $a_b$ [/red] & 50%"


def slope(x, y, t):
    return x + 2 * y + t / 600


def campaign(phones=40, budget=20.0, cost=3, mode=None, flag=False, **changes):
    """Eight tasks in a square. The mode "b" has strategies of its own."""
    if isinstance(phones, int):
        phones = mcs.Phones(phones, radius=1, cost=mcs.Uniform(1, cost), reliability=0.8)
    settings = {
        "region": mcs.Region.square(12),
        "duration": 4800,
        "field": slope,
        "phones": phones,
        "requesters": [mcs.Requester("roads", mcs.Every(600), budget)],
        "strategies": ["greedy", "parrand"] if mode == "b" else ["rand", "greedy"],
        "replications": 4,
    }
    return mcs.Scenario(**settings | changes)


def run(out=None, **changes):
    return mcs.run(campaign(**changes), jobs=1, out=out)


def run_sweep(sweep, out=None, phones=40, **changes):
    """A sweep over the campaign's parameters, with one task a run."""

    def scenario(phones=phones, budget=20.0, cost=3, mode=None, flag=False):
        once = {"duration": 1, "field": None, "replications": 3} | changes
        return campaign(phones, budget, cost, mode, flag, **once)

    return mcs.run(scenario, sweep=sweep, jobs=1, out=out)


def cut_short(folder, runs):
    """Leave a finished folder as it would be had it been stopped after some runs."""
    journal, manifest = folder / "journal.log", folder / "run.json"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:runs]))
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"complete": False}))


def page_text(results, folder):
    return mcs.write_report(results, folder / "page.html").read_text(encoding="utf-8")


def page_data(text):
    return json.loads(re.search(r'id="data">(.*?)</script>', text)[1])
