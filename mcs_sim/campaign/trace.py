"""The log of every event in a run."""

from typing import Any

import numpy as np

from mcs_sim.campaign.clock import TICKS_A_SECOND

TRACE_COLUMNS = ("time", "event", "task", "phone", "value")


class Trace:
    """Collects events, or does nothing if it is not ``enabled``."""

    def __init__(self, enabled: bool) -> None:
        self.enabled = enabled
        self._events: list[tuple[Any, ...]] = []

    def log(
        self, when: Any, event: Any, task: int | None, phone: Any = None, value: Any = None
    ) -> None:
        """Log an event at a tick, or one event for each entry of the arrays given."""
        if self.enabled:
            parts = when, event, task, phone, value
            columns = np.broadcast_arrays(*(np.array(part, ndmin=1) for part in parts))
            self._events.extend(zip(*(column.tolist() for column in columns), strict=True))

    def rows(self) -> list[tuple[Any, ...]]:
        """The events in order of time, under `TRACE_COLUMNS`."""
        self._events.sort(key=lambda event: event[0])
        return [(when / TICKS_A_SECOND, *rest) for when, *rest in self._events]
