"""`chancefront study`."""

import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from chancefront.cli import options, terminal
from chancefront.cli.status import Status

if TYPE_CHECKING:
    from chancefront.study.driver import StudyResult

_LOG_EVERY_SECONDS = 60
_STARTING = {
    "runs": "runs to make: {:,}",
    "optima": "optima to prove: {:,} (--optimum-time-limit 0 skips them)",
}

Plan = Annotated[
    str, Argument(metavar="PLAN.toml|paper", help="A plan, or paper for the paper's experiments.")
]
Out = Annotated[
    Path, Option("--out", metavar="DIR", help="The folder for the stored runs and all outputs.")
]
Data = Annotated[
    Path | None,
    Option("--data", metavar="DIR", help="Take the repository's graphs from here; download none."),
]
Runs = Annotated[
    int | None, Option("--runs", metavar="N", help="Runs of each algorithm on each problem.")
]
Evaluations = Annotated[
    int | None,
    Option("--evaluations", metavar="N", parser=options.count, help="Evaluations for each run."),
]
TimeLimit = Annotated[
    float | None, Option("--time-limit", metavar="SECONDS", help="The time for each run.")
]
OptimumTimeLimit = Annotated[
    float | None,
    Option(
        "--optimum-time-limit",
        metavar="SECONDS",
        help="The time to prove each instance's optimum; 0 skips the optima.  [default: 60]",
    ),
]
Jobs = Annotated[
    int | None,
    Option("--jobs", metavar="N", help="Local worker processes.  [default: one for each core]"),
]
Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, as tcp://host:8786."),
]


def command(
    plan: Plan,
    out: Out,
    data: Data = None,
    runs: Runs = None,
    evaluations: Evaluations = None,
    time_limit: TimeLimit = None,
    optimum_time_limit: OptimumTimeLimit = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: options.Json = False,
) -> Status:
    """Compare algorithms over problems, instances and risks.

    Each run is stored as it ends, so the same command goes on after Ctrl-C or a kill. The options
    for runs, evaluations and time replace what the plan says.
    """
    from chancefront.study.driver import Observer, run_study

    with terminal.progress() as move_bar:
        result = run_study(
            plan,
            out=out,
            data=data,
            runs=runs,
            evaluations=evaluations,
            time_limit=time_limit,
            optimum_time_limit=optimum_time_limit,
            jobs=jobs,
            scheduler=scheduler,
            _observer=Observer(terminal.note, _progress(move_bar)),
        )
    if json:
        terminal.print_json(result.to_dict())
    else:
        for line in _summary(result):
            terminal.print_line(line)
    if result.interrupted:
        terminal.note("interrupted; the same command goes on from the runs that are stored")
        return Status.INTERRUPTED
    return Status.UNANSWERED if result.failures else Status.ANSWERED


def _progress(move_bar: Callable[[str, float | None], None]) -> Callable[[str, int, int], None]:
    """Show progress as a bar. Without a terminal, as in a batch job, print a line now and then."""
    logging = sys.stderr is not None and not sys.stderr.isatty()
    logged = time.monotonic()

    def report(stage: str, done: int, total: int) -> None:
        nonlocal logged
        if total and not done:
            terminal.note(_STARTING[stage].format(total))
        text = f"{done:,} of {total:,} {stage}"
        move_bar(text, done / total if total else None)
        if logging and time.monotonic() - logged >= _LOG_EVERY_SECONDS:
            logged = time.monotonic()
            terminal.note(text)

    return report


def _summary(result: "StudyResult") -> Iterator[str]:
    reused = f" ({result.reused:,} of them stored earlier)" if result.reused else ""
    yield f"Runs: {result.finished:,} of {result.planned:,}{reused}, in {result.seconds:,.1f} s."
    if result.instances:
        yield (
            f"Optima: proven on {result.proven:,} of the {result.instances:,} instances with a "
            f"feasible run, in {result.optimum_seconds:,.1f} s."
        )
    else:
        yield "No run found a feasible selection."
    if result.failures:
        yield f"Failures: {len(result.failures):,}. The same command tries them again."
    yield f"Wrote into {result.folder}: {', '.join(path.name for path in result.files)}"
