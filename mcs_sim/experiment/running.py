"""Running an experiment from start to end."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcs_sim import checks
from mcs_sim.errors import InputError
from mcs_sim.experiment.manifest import (
    MANIFEST,
    Manifest,
    check_resumable,
    describe_plan,
    read_manifest,
)
from mcs_sim.experiment.plan import Plan, make_plan
from mcs_sim.experiment.scenario_file import as_source
from mcs_sim.experiment.store import Folder, Store, claim_folder
from mcs_sim.experiment.work import Finished, jobs_of
from mcs_sim.experiment.workers import do_runs

if TYPE_CHECKING:
    from mcs_sim.experiment.results import Results

MAX_JOBS = 1024


@dataclass(frozen=True)
class Means:
    """How the runs get done, which changes no result."""

    jobs: int | None = None
    scheduler: str | None = None
    progress: Callable[[int, int], None] | None = None  # told the runs done, and the runs in all

    def __post_init__(self) -> None:
        if self.jobs is not None and checks.whole("jobs", self.jobs, least=1) > MAX_JOBS:
            raise InputError(f"{self.jobs:,} jobs are past the limit of {MAX_JOBS:,}.")
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("Give --jobs or --scheduler, not both: a cluster has its own workers.")


def run(
    scenario: Any,
    *,
    parameters: Mapping[str, Any] | None = None,
    sweep: Any = None,
    strategies: Any = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    trace: bool = False,
) -> "Results":
    """Run every strategy on every replication of a scenario, or of a sweep over its parameters.

    Args:
        scenario: A `Scenario`, a function that returns one, or a scenario file's path.
        parameters: Fixed values for the function's parameters.
        sweep: A dict of lists, whose product is run, or a list of dicts, one for each point.
        strategies: In place of the scenario's own.
        replications: In place of the scenario's own.
        seed: In place of the scenario's own.
        jobs: The number of processes. By default all cores, where that is quicker than one.
        scheduler: The address of a Dask scheduler to run on.
        out: A result folder to write. By default nothing is written.
        resume: Do only the runs that ``out`` lacks.
        trace: Also write ``trace.csv``, a row for every event, to ``out``.

    Raises:
        InputError: The scenario or an argument is wrong, or ``out`` cannot be used.
        StrategyError: A strategy failed. What had finished is kept in ``out``.
    """
    from mcs_sim.experiment.results import Results, tables_in_memory

    if out is None and (resume or trace):
        raise InputError(f"{'resume' if resume else 'trace'}=True needs a folder: give out=.")
    means = Means(jobs, scheduler)
    source = as_source(scenario)
    plan = make_plan(
        source, parameters or {}, sweep, strategies, replications=replications, seed=seed
    )
    if out is not None:
        with claim_folder(Path(out), resume) as folder:
            manifest = fill_folder(folder, plan, means, trace, extend=replications is not None)
        return Results(manifest, Path(out), {})
    store, manifest = Store(), describe_plan(plan, False, None, stored=False) | {"complete": True}
    _do_missing(store, plan, means, traced=False)
    return Results(manifest, None, store.files | tables_in_memory(manifest, store.journal))


def fill_folder(
    folder: Folder, plan: Plan, means: Means, trace: bool, extend: bool, command: str | None = None
) -> Manifest:
    """Do the runs that the folder lacks, and write its tables, even of a part.

    Unless told to ``extend`` it, a resumed folder keeps its own number of replications.
    """
    manifest = describe_plan(plan, trace, command, stored=True)
    if (folder.path / MANIFEST).exists():
        old = read_manifest(folder.path)
        if not extend and len(old["points"]) == len(plan.points):
            plan = plan.with_replications(point["replications"] for point in old["points"])
        manifest = describe_plan(plan, trace or old["trace"], command, stored=True)
        check_resumable(folder.path, old, manifest)
    folder.write_manifest(manifest)
    try:
        _do_missing(folder, plan, means, manifest["trace"])
        folder.write_tables(manifest)
        folder.write_manifest(manifest | {"complete": True})
    except BaseException as error:
        if kept := len(folder.journal):
            error.add_note(
                f"{kept} of {plan.size} runs are kept in {folder.path}: --resume does the rest."
            )
            with suppress(OSError):
                folder.write_tables(manifest)
        raise
    return manifest | {"complete": True}


def _do_missing(store: Store, plan: Plan, means: Means, traced: bool) -> None:
    total, done = plan.size, sum(store.has(key, traced) for key in plan.runs())
    report = means.progress or (lambda *_: None)

    def keep(finished: Finished) -> None:
        nonlocal done
        store.keep(finished)
        done += 1
        report(done, total)

    report(done, total)
    missing = (key for key in plan.runs() if not store.has(key, traced))
    do_runs(jobs_of(plan, traced), missing, total - done, keep, means.jobs, means.scheduler)
