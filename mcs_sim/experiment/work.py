"""The one run function, and how work travels to a process that has only the package."""

import gzip
import linecache
import pickle
import sys
import threading
import time
import uuid
import warnings
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle

from mcs_sim import __version__
from mcs_sim.campaign.metrics import RUN_COLUMNS
from mcs_sim.campaign.simulation import simulate
from mcs_sim.errors import InputError, Notice, StrategyError, describe_fault, is_users_file
from mcs_sim.experiment.albums import encode_album
from mcs_sim.experiment.journal import encode_entry
from mcs_sim.experiment.plan import Plan, Point, RunKey, describe_point
from mcs_sim.experiment.scenario_file import remember_source
from mcs_sim.experiment.tables import csv_line

# The first replication of this many points is pictured, and they share the allowance of phones.
_PICTURED_POINTS = 20
_MAP_ALLOWANCE = 200_000

# A worker keeps this many points unpacked.
_KEPT_POINTS = 32


@dataclass(frozen=True, eq=False)
class Job:
    """All that the runs at one point need."""

    point: Point
    traced: bool
    map_allowance: int


@dataclass(frozen=True, eq=False)
class Finished:
    """A run, encoded and ready to store."""

    key: RunKey
    entry: bytes
    album: bytes | None
    trace: bytes | None
    seconds: float


@dataclass(eq=False)
class Batch:
    """What a worker sends back: the runs that it finished, and what stopped it, if anything."""

    finished: list[Finished] = field(default_factory=list)
    notices: dict[str, None] = field(default_factory=dict)
    failure: Exception | None = None


def jobs_of(plan: Plan, traced: bool) -> list[Job]:
    """A job for each point."""
    allowance = _MAP_ALLOWANCE // min(len(plan.points), _PICTURED_POINTS)
    return [
        Job(point, traced, allowance if index < _PICTURED_POINTS else 0)
        for index, point in enumerate(plan.points)
    ]


def perform(job: Job, key: RunKey) -> Finished:
    """Do one run, here or on any worker. An error says which run it was."""
    scenario, started = job.point.scenario, time.perf_counter()
    strategy = scenario.strategies[key.strategy]
    allowance = job.map_allowance if key.replication == 0 else 0
    try:
        record = simulate(
            scenario, strategy, key.replication, traced=job.traced, map_allowance=allowance
        )
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        kind = StrategyError if isinstance(error, StrategyError) else InputError
        place = f" at {describe_point(job.point.values)}" if job.point.values else ""
        raise kind(f"In replication {key.replication}{place}: {describe_fault(error)}") from error
    rows = {
        "tasks": [csv_line(row) for row in record.tasks],
        "runs": [csv_line(record.run[column] for column in RUN_COLUMNS)],
        "timings": [csv_line([record.seconds_selecting])],
    }
    album = encode_album(record.album) if record.album else None
    events = "".join([csv_line(row) + "\n" for row in record.trace])
    trace = gzip.compress(events.encode(), compresslevel=1) if job.traced else None
    return Finished(key, encode_entry(key, rows), album, trace, time.perf_counter() - started)


def pack(job: Job) -> bytes:
    """The job with its data and the user's own code, behind a name that tells it from others."""
    with ExitStack() as undo:
        sources = {}
        for module in _users_modules():
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
            sources[module.__file__] = "".join(linecache.getlines(module.__file__))
        try:
            body = cloudpickle.dumps(job)
        except Exception as error:
            raise InputError(
                f"The scenario cannot be sent to workers ({error}). Use --jobs 1, or open files "
                "and connections inside the functions that need them."
            ) from error
    return uuid.uuid4().bytes + pickle.dumps((__version__, sources, body))


def perform_packed(keys: list[RunKey], parcels: dict[int, bytes]) -> Batch:
    """A worker's task: do these runs, given the packed job of each of their points."""
    _divert_warnings()
    batch = _thread.batch = Batch()
    try:
        for key in keys:
            batch.finished.append(perform(_unpack(parcels[key.point]), key))
    except (InputError, StrategyError) as error:
        batch.failure = type(error)(str(error))
    finally:
        _thread.batch = None
    return batch


# Dask runs tasks in threads, and they must not share shapely's prepared shapes.
_thread = threading.local()


def _unpack(parcel: bytes) -> Job:
    jobs, name = vars(_thread).setdefault("jobs", {}), parcel[:16]
    if name not in jobs:
        version, sources, body = pickle.loads(parcel[16:])
        if version != __version__:
            raise InputError(f"A worker has mcs_sim {__version__}, but this machine has {version}.")
        for filename, text in sources.items():
            remember_source(filename, text)
        if len(jobs) >= _KEPT_POINTS:
            jobs.popitem()
        try:
            jobs[name] = pickle.loads(body)
        except Exception as error:
            raise InputError(f"A worker cannot load the scenario: {error!r}") from error
    return jobs[name]


def _users_modules() -> list[Any]:
    """The user's own modules. A package with compiled parts must be installed on the workers."""
    files = {
        name: vars(m).get("__file__") for name, m in list(sys.modules.items()) if _is_module(m)
    }
    own = {name: file for name, file in files.items() if file and is_users_file(file)}
    compiled = {name.split(".")[0] for name, file in own.items() if Path(file).suffix != ".py"}
    return [
        sys.modules[name]
        for name in own
        if name.split(".")[0] not in compiled and sys.modules[name].__name__ == name
    ]


def _is_module(entry: Any) -> bool:
    return isinstance(entry, type(sys))


@cache
def _divert_warnings() -> None:
    """Send a run's warnings home with its batch, since nobody reads a worker's terminal."""
    show = warnings.showwarning

    def divert(message: Any, *details: Any) -> None:
        if (batch := getattr(_thread, "batch", None)) is None:
            show(message, *details)
        else:
            batch.notices[str(message)] = None

    warnings.showwarning = divert  # type: ignore[assignment]
    warnings.simplefilter("always", Notice)
