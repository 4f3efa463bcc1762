"""A strategy with its name and options, and the check of its answer."""

import ast
import copy
import functools
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcs_sim import checks
from mcs_sim.errors import InputError, StrategyError, describe_fault, unknown_name
from mcs_sim.labels import plain
from mcs_sim.selection.problem import Problem
from mcs_sim.selection.registry import look_up


@dataclass(frozen=True, eq=False)
class Selection:
    """Who is recruited, as indices into the problem's positions, and what each is paid.

    A strategy that leaves ``payments`` out pays the bids.
    """

    users: Any
    payments: Any = None


class Strategy:
    """A strategy with its options, and the name that results show.

    Args:
        rule: A name, a function ``(problem, rng)``, or an object that is called that way.
            A name may carry options: ``"max_utility:effort=0.1"``.
        name: The name in results. By default the rule's own, followed by its options.
        options: Keyword arguments for the rule.
    """

    def __init__(self, rule: Any, /, *, name: str | None = None, **options: Any) -> None:
        if isinstance(rule, str):
            own_name, written = parse_strategy(rule)
            rule, options = look_up(own_name), written | options
        elif isinstance(rule, Strategy):
            name = rule.name if name is None and not options else name
            own_name, rule, options = rule._own_name, rule._rule, rule._options | options
        elif isinstance(rule, functools.partial) and not rule.args:
            name = getattr(rule, "__name__", None) if name is None else name
            own_name, rule, options = _name_of(rule.func), rule.func, rule.keywords | options
        else:
            own_name = _name_of(rule)
        name = options.pop("name", name)
        _check_call(own_name, rule, () if inspect.isclass(rule) else ("problem", "rng"), options)
        self._rule: Callable[..., Any] = rule
        self._options: dict[str, Any] = options
        self._own_name: str = own_name
        settings = (f"{key}={plain(value)}" for key, value in options.items())
        self.name: str = ":".join([own_name, *settings]) if name is None else str(name)

    def __repr__(self) -> str:
        return f"Strategy({self.name!r})"


class Player:
    """One run's own copy of a strategy, whose faults and answers are checked."""

    def __init__(self, strategy: Strategy, *, fresh: bool = True) -> None:
        self.name = strategy.name
        rule, options = strategy._rule, strategy._options
        if fresh:
            rule, options = self._guarded("when copied", copy.deepcopy, (rule, options))
        if inspect.isclass(rule):
            rule, options = self._guarded("when created", rule, **options), {}
        self._rule, self._options = rule, options

    def select(self, problem: Problem, rng: np.random.Generator, occasion: str = "") -> Selection:
        """The strategy's checked answer. ``occasion`` says in an error which task it was."""
        answer = self._guarded(occasion, self._rule, problem, rng, **self._options)
        try:
            return _checked(problem, answer)
        except InputError as error:
            raise StrategyError(f"{self._who(occasion)} gave a wrong answer: {error}") from None

    def learn(self, outcome: Any, occasion: str) -> None:
        """Tell the strategy how a task ended, if it has a ``learn`` method."""
        if hasattr(self._rule, "learn"):
            self._guarded(occasion, self._rule.learn, outcome)

    def _guarded(self, occasion: str, action: Any, /, *arguments: Any, **options: Any) -> Any:
        try:
            return action(*arguments, **options)
        except InputError as error:
            raise InputError(f"{self._who(occasion)}: {describe_fault(error)}") from error
        except (Exception, SystemExit) as error:
            raise StrategyError(f"{self._who(occasion)} failed: {describe_fault(error)}") from error

    def _who(self, occasion: str) -> str:
        return f"Strategy '{self.name}' {occasion}".rstrip()


def select(problem: Problem, strategy: Any, seed: Any = 0, **options: Any) -> Selection:
    """Run a strategy on one problem.

    Args:
        problem: The problem.
        strategy: A name, a function ``(problem, rng)``, such an object, or a `Strategy`.
        seed: A whole number, or a numpy generator, for the strategy's own draws.
        options: The strategy's options.

    Raises:
        InputError: The name or an option is unknown, or the problem is past the strategy's limit.
        StrategyError: The strategy raised, or did not name distinct bidders within the budget.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a Problem, not a {type(problem).__name__}.")
    if not isinstance(seed, np.random.Generator):
        seed = checks.whole("seed", seed)
    player = Player(Strategy(strategy, **options), fresh=False)
    return player.select(problem, np.random.default_rng(seed))


def parse_strategy(text: str) -> tuple[str, dict[str, Any]]:
    """Split ``"name:option=value:option=value"``. A value is a Python literal, or else text."""
    name, *settings = (part.strip() for part in text.split(":"))
    options = {}
    for setting in settings:
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not (key and equals):
            raise InputError(f"In strategy {text!r}, write {setting!r} as OPTION=VALUE.")
        try:
            options[key] = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            options[key] = {"true": True, "false": False, "inf": math.inf}.get(value, value)
    return name, options


def _name_of(rule: Any) -> str:
    if not callable(rule):
        raise InputError(f"A strategy is a name or a function (problem, rng), not {rule!r}.")
    name = getattr(rule, "name", None)
    return name if isinstance(name, str) else getattr(rule, "__name__", type(rule).__name__)


def _check_call(name: str, rule: Any, arguments: tuple[str, ...], options: dict[str, Any]) -> None:
    try:
        signature = inspect.signature(rule)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        known = list(signature.parameters)[len(arguments) :]
        for option in options:
            if option not in known:
                raise unknown_name(f"{name} option", option, known) from None
        call = f"{name}({', '.join(arguments)})"
        raise InputError(f"Strategy {name!r} cannot be called as {call}: {error}.") from None


def _checked(problem: Problem, answer: Any) -> Selection:
    if not isinstance(answer, Selection):
        answer = Selection(answer)
    users = checks.indices(answer.users, len(problem.bids))
    if answer.payments is None:
        payments = problem.bids[users]
    else:
        payments = checks.amounts("payments", answer.payments, len(users), "users")
    # The margin allows for a strategy that added the same payments in another order.
    if not problem.fits((total := float(payments.sum())) * (1 - 1e-12)):
        raise InputError(f"It pays {total:.10g}, over the budget of {problem.budget:.10g}.")
    return Selection(users, payments)
