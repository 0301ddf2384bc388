"""From a job to its searches, and from the searches to an outcome."""

from collections.abc import Sequence
from dataclasses import replace

from chancefront.errors import InputError
from chancefront.front.points import merge
from chancefront.solvers.evolution.pacing import (
    Pacer,
    callback_for,
    keeping_the_front,
    load_kernels,
)
from chancefront.solvers.evolution.resuming import resume, state_of
from chancefront.solvers.evolution.search import SLIDING, TWO_OBJECTIVES, Search
from chancefront.solvers.job import Job, Outcome


def run(job: Job) -> Outcome:
    """The 2D forms make one run for each value asked for. They take turns, to share the time."""
    targets, callback = _targets(job), callback_for(job)
    searches = [
        Search(
            job.problem, job.algorithm, job.seed, None, k, job.evaluations or 0, callback=callback
        )
        for k in targets
    ]
    load_kernels(searches[0].archive, job.watch, merging=len(searches) > 1)
    if job.earlier is not None:
        # A failure here must raise: half a population would overwrite the whole one on disk.
        resume(searches, job.earlier.record, job)
    with keeping_the_front(job.watch) as ending:
        for search in searches:
            if not search.size:
                search.begin(job.start)
        _advance(searches, job)
    return replace(_outcome(searches), error=ending.error)


def _targets(job: Job) -> Sequence[float | None]:
    asked = sorted({q.at_least for q in job.questions if q.at_least is not None})
    budgeted = any(question.at_least is None for question in job.questions)
    if job.algorithm in TWO_OBJECTIVES:
        other = job.algorithm.replace("2d", "3d")
        if budgeted:
            raise InputError(
                f"{job.algorithm} cannot answer a budget question, since it needs the value to "
                f"reach in advance: use {other} or auto"
            )
        if not asked:
            raise InputError(f"{job.algorithm} needs a value to reach: ask for one, or use {other}")
        return asked
    if job.algorithm != SLIDING:
        return [None]
    grid, top_level = job.subject.grid, job.subject.top_level
    if grid is None or top_level is None:
        if not asked:
            raise InputError(f"{SLIDING} needs a value to reach, since a custom one has no total")
        return asked[-1:]
    top = grid.value(top_level)
    return [top if budgeted or job.whole_front else min(asked[-1], top)]


def _advance(searches: Sequence[Search], job: Job) -> None:
    watch, first = job.watch, searches[0]
    if job.evaluations is None and not len(first.archive.model.free):
        return  # nothing can change, so do not wait for the time limit
    began, before = watch.seconds(), first.evaluations

    def after(_: int) -> None:
        evaluations = sum(search.evaluations for search in searches)
        size = sum(search.size for search in searches)
        done = (first.evaluations - before) / job.evaluations if job.evaluations else None
        watch.report(f"{evaluations:,} evaluations, population {size:,}", done)
        job.checkpoint(lambda: _outcome(searches))

    for count in Pacer(watch, after).chunks(job.evaluations):
        if job.evaluations is None and job.earlier is None:
            first.follow_clock(count, watch.seconds() - began, watch.remaining())
        for search in searches:
            search.advance(count)


def _outcome(searches: Sequence[Search]) -> Outcome:
    parts = [search.points() for search in searches]
    return Outcome(
        points=parts[0] if len(parts) == 1 else merge(parts),
        evaluations=sum(search.evaluations for search in searches),
        max_front_size=max(search.max_size for search in searches),
        state=state_of(searches),
    )
