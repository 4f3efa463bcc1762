"""Strategies by name: the built-in ones, and those that installed packages offer."""

from collections.abc import Callable
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any

from mcs_sim.errors import InputError, describe_fault, unknown_name

ENTRY_POINT_GROUP = "mcs_sim.strategies"

# Each is the function of that name in the file of that name under strategies/.
BUILT_IN = (
    "mia",
    "greedy",
    "parrand",
    "rand",
    "max_utility",
    "max_coverage",
    "min_error",
    "optimal",
    "proportional_share",
    "optimal_coverage",
)


def known_names() -> list[str]:
    """The built-in names, then the installed ones. A package cannot replace a built-in."""
    installed = {entry.name for entry in entry_points(group=ENTRY_POINT_GROUP)}
    return [*BUILT_IN, *sorted(installed.difference(BUILT_IN))]


def look_up(name: str) -> Callable[..., Any]:
    """The strategy of this name."""
    if name in BUILT_IN:
        return getattr(import_module(f"mcs_sim.selection.strategies.{name}"), name)
    for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
        try:
            return entry.load()
        except Exception as error:
            fault = describe_fault(error)
            raise InputError(f"Strategy {name!r} ({entry.value}) fails to load: {fault}") from error
    raise unknown_name("strategy", name, known_names())
