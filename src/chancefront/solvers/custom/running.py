"""The stages of the search: greedy chains, then Pareto search; or every selection, if few."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import cycle

import numpy as np

from chancefront.front.points import Points, merge
from chancefront.solvers.custom.effort import Effort, EffortSpentError
from chancefront.solvers.custom.focus import focus_of, prices, window_around
from chancefront.solvers.custom.greedy import cheapest_first, greedy_chain
from chancefront.solvers.evolution.archive import Archive
from chancefront.solvers.evolution.model import level_of
from chancefront.solvers.evolution.pacing import callback_for, keeping_the_front, load_kernels
from chancefront.solvers.evolution.rules import rules_with
from chancefront.solvers.job import Job, Outcome

_FLIP_CHANCES = [Fraction(twentieths, 20) for twentieths in (0, 5, 9, 4, 2)]
_REACHES = (1, 8, 64)  # how many members on each side of an answer may be parents
_ROUND = 500  # evaluations in one window, at the least
_MOST_ENUMERATED_ITEMS = 40
_ENUMERATION_PART = 2**16


def run(job: Job) -> Outcome:
    return _Run(job).finish()


class _Run:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.before = job.earlier.record.evaluations if job.earlier else 0
        # Until an earlier front has been evaluated again, it stands as it was.
        self.inherited = job.earlier.points if job.earlier else Points.none()
        problem = job.problem
        self.bits = int(np.count_nonzero(~(problem.required | problem.forbidden)))
        seed = int(np.random.default_rng([job.seed, self.before]).integers(2**63))
        rules = rules_with(_FLIP_CHANCES, self.bits, seed, swapping=True)
        self.archive = Archive(problem, rules, callback_for(job))
        self.effort = Effort(job, self.archive, self._outcome)

    def finish(self) -> Outcome:
        load_kernels(self.archive, self.job.watch, merging=len(self.inherited) > 0)
        with keeping_the_front(self.job.watch) as ending, suppress(EffortSpentError):
            self._take_over()
            self._try_extremes()
            self._seed()
            self._search()
            self._enumerate()
        return replace(self._outcome(), error=ending.error)

    def _outcome(self) -> Outcome:
        points = self.archive.points()
        return Outcome(
            points=merge([self.inherited, points]) if len(self.inherited) else points,
            evaluations=self.before + self.effort.made,
            max_front_size=self.archive.max_size,
        )

    def _take_over(self) -> None:
        """Evaluate an earlier front again: a file cannot tell whether the function is the same."""
        points = self.inherited
        for start in np.unique(points.start):
            self.effort.walk(
                points.toggles[start:], np.sort(points.stop[points.start == start]) - start
            )
        self.inherited = Points.none()

    def _try_extremes(self) -> None:
        """The least and the most that may be chosen. This also shows how fast the function is."""
        required = np.flatnonzero(self.job.problem.required)
        toggles = np.append(required, self.archive.model.free)
        self.effort.walk(toggles, np.unique([len(required), len(toggles)]))

    def _can_enumerate(self) -> bool:
        share = 0.5 if self.job.evaluations is None else 1.0  # the clock gives only an estimate
        return self.bits <= _MOST_ENUMERATED_ITEMS and self.effort.affords(2**self.bits, share)

    def _seed(self) -> None:
        """Run greedy chains while they leave the search at least as much as they have taken."""
        began = self.effort.made
        for price in prices(self.job, self.archive):
            if self._can_enumerate() or not self.effort.affords(self.effort.made - began, 0.5):
                return
            cheapest_first(self.effort, price)
            greedy_chain(self.effort, price, upward=True)
            greedy_chain(self.effort, price, upward=False)

    def _search(self) -> None:
        """Give the whole front a share of each round, and the rest to windows about one answer."""
        job, archive = self.job, self.archive
        questions = cycle(job.questions)
        while not self._can_enumerate():
            length = max(_ROUND, 4 * archive.size)  # keeps the cost of finding the windows small
            self.effort.evolve(length * (6 if job.whole_front else 1))
            if job.questions:
                question = next(questions)
                for reach in _REACHES:
                    centre = focus_of(question, archive, job.distribution).value
                    low, high = window_around(centre, archive, reach)
                    self.effort.evolve(
                        length, level_of(job.problem, low), level_of(job.problem, high)
                    )

    def _enumerate(self) -> None:
        """Visit every selection in Gray code order, in which each differs from the last by one."""
        required = np.flatnonzero(self.job.problem.required)
        self.effort.walk(required, np.array([len(required)]))
        for first in range(1, 2**self.bits, _ENUMERATION_PART):
            numbers = np.arange(first, min(first + _ENUMERATION_PART, 2**self.bits))
            toggles = self.archive.model.free[np.bitwise_count((numbers & -numbers) - 1)]
            self.effort.walk(toggles, np.arange(len(toggles)) + 1, onward=True)
