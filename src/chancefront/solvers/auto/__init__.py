"""The solvers `auto` and `exact`, which differ only in their time limit and in what they favour.

Worker threads run compiled steps and HiGHS, neither of which holds the GIL. The calling thread
only watches the clock, so that it can return on time even when a step overruns.
"""

import threading
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

import numpy as np

from chancefront.front.kernels import lower_hull
from chancefront.front.points import Points, merge
from chancefront.machine import cores
from chancefront.problems.problem import Monotone
from chancefront.solvers.auto import plan
from chancefront.solvers.auto.ledger import Ledger
from chancefront.solvers.auto.schedule import Schedule
from chancefront.solvers.auto.seam import Context, Effort, LineSolver
from chancefront.solvers.job import Job, Outcome

_MOST_WORKERS = 4
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.25  # A first answer may take so long, even where reading used up the time.


def run(job: Job) -> Outcome:
    if (earlier := job.earlier) is not None and earlier.complete:
        return Outcome(earlier.points, complete=True, evaluations=earlier.record.evaluations)
    assert isinstance(job.problem, Monotone)
    with job.watch.compiling():
        solver = plan.solver_for(job.problem)
        _load_kernels(job.problem)
        solver.warm_up(job.problem)
    return _Run(job, solver).finish()


def _load_kernels(problem: Monotone) -> None:
    """Load what the ledger needs for this problem, by giving it a chain with no point on it."""
    ledger, nothing = Ledger(problem), np.zeros(0, np.int64)
    ledger.offer_chain(nothing, nothing, nothing)
    lower_hull(np.zeros(0), np.zeros(0))
    merge([ledger.points])


class _Run:
    def __init__(self, job: Job, solver: type[LineSolver]) -> None:
        assert isinstance(job.problem, Monotone)
        self._job, self._problem, self._solver = job, job.problem, solver
        # A run with a fixed number of evaluations must repeat exactly, so it has one worker.
        repeatable = job.evaluations is not None
        self._workers = 1 if repeatable else min(cores(), _MOST_WORKERS)
        crowded = not repeatable and (job.whole_front or len(job.questions) > self._workers)
        random = np.random.default_rng(job.seed)
        self._effort = Effort(job.watch, random, repeatable, threading.Event(), crowded)
        self._schedule = Schedule(self._effort, job.evaluations)
        self._ledger = Ledger(self._problem)
        self._complete: Points | None = None
        self._first_points()

    def finish(self) -> Outcome:
        pool = ThreadPoolExecutor(self._workers, thread_name_prefix="chancefront")
        try:
            started = pool.submit(self._start)
            wait([started], _GRACE_SECONDS)
            if self._watch_over([started]) and self._complete is None:
                self._watch_over([pool.submit(self._schedule.work) for _ in range(self._workers)])
        finally:
            self._effort.stop.set()
            pool.shutdown(wait=False, cancel_futures=True)
        return self._outcome()

    def _first_points(self) -> None:
        """The least and the most that may be chosen, and whatever an earlier run found."""
        problem, earlier = self._problem, self._job.earlier
        for selection in (problem.required, ~problem.forbidden):
            self._ledger.offer(selection)
        if earlier is not None:
            self._ledger.take_over(earlier.points, earlier.bounds)

    def _start(self) -> None:
        job = self._job
        solver = self._solver(Context(self._problem, self._ledger, self._effort))
        points = solver.complete_front(job.watch.remaining(), wanted=job.whole_front)
        if points is not None:
            self._complete = merge([points, self._ledger.points])
        else:
            solver.begin()
            self._schedule.add(plan.goals_for(job, solver))

    def _watch_over(self, futures: list[Future[None]]) -> bool:
        """Wait until one of the futures is done, or else until it is time to stop."""
        watch = self._job.watch
        while True:
            points = self._ledger.points
            left = watch.remaining() - plan.seconds_to_finish(
                self._job, len(points), len(points.toggles)
            )
            done, _ = wait(futures, min(max(left, 0), _POLL_SECONDS), FIRST_COMPLETED)
            for future in done:
                future.result()
            if done or left <= 0:
                return bool(done)
            watch.report(f"{len(points):,} selections, {len(self._ledger.bounds):,} bounds")
            self._job.checkpoint(self._outcome)

    def _outcome(self) -> Outcome:
        earlier = self._job.earlier
        evaluations = self._schedule.evaluations + (earlier.record.evaluations if earlier else 0)
        if self._complete is not None:
            return Outcome(self._complete, complete=True, evaluations=evaluations)
        bounds = self._ledger.bounds
        return Outcome(merge([self._ledger.points]), bounds.strongest(), evaluations=evaluations)
