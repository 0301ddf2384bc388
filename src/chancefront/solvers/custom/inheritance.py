"""The selections of an earlier run, which wait to be evaluated again.

A file cannot tell whether the value function is still the same, so no earlier value is ever
reported. What a run has no time to evaluate stays in its front's state, for the next run.
"""

from collections.abc import Iterator

import numpy as np

from chancefront.arrays import Ints
from chancefront.errors import InputError
from chancefront.front.data import FrontData
from chancefront.solvers.custom.focus import focus_of
from chancefront.solvers.engine.archive import Chain
from chancefront.solvers.job import Job


class Inheritance:
    def __init__(self, job: Job) -> None:
        self._chains: list[Chain] = []
        if job.earlier is not None:
            chains = *_chains_of(job.earlier, job), _left_over(job.earlier, len(job.problem))
            self._chains = [chain for chain in chains if len(chain.stops)]

    def __len__(self) -> int:
        return sum(len(chain.stops) for chain in self._chains)

    def next_chain(self) -> Chain:
        return self._chains[0]

    def release(self, count: int) -> None:
        """Let go of the first selections of the next chain, which have been evaluated."""
        toggles, stops = self._chains[0]
        self._chains[:1] = [Chain(toggles, stops[count:])] if count < len(stops) else []

    def state(self) -> dict[str, Ints]:
        """All that still waits as one chain, in which each part leads back to nothing."""
        if not self._chains:
            return {}
        toggles, stops, length = [], [], 0
        for chain in self._chains:
            part = chain.toggles[: chain.stops[-1]]
            toggles.append(np.append(part, np.flatnonzero(np.bincount(part) & 1)))
            stops.append(length + chain.stops)
            length += len(toggles[-1])
        return {"waiting_toggles": np.concatenate(toggles), "waiting_stops": np.concatenate(stops)}


def _chains_of(earlier: FrontData, job: Job) -> Iterator[Chain]:
    """The answers to the questions first, in case time runs out, and then the whole front."""
    points = earlier.points
    if not len(points):
        return
    objectives = points.mean, points.variance, points.value
    answers = {focus_of(question, objectives, job).member for question in job.questions}
    for point in sorted(answers):
        yield Chain.to(points.selection(point))
    others = points.subset(np.isin(np.arange(len(points)), list(answers), invert=True))
    for start in np.unique(others.start):
        yield Chain(others.toggles[start:], np.sort(others.stop[others.start == start]) - start)


def _left_over(earlier: FrontData, items: int) -> Chain:
    state, nothing = earlier.record.state, np.zeros(0, np.int64)
    toggles, stops = (state.get(name, nothing) for name in ("waiting_toggles", "waiting_stops"))
    # The kernels check no bounds, and these arrays come from a file.
    if (
        any(array.dtype != np.int64 or array.ndim != 1 for array in (toggles, stops))
        or np.any((toggles < 0) | (toggles >= items))
        or np.any((stops < 0) | (stops > len(toggles)))
        or np.any(np.diff(stops) < 0)
    ):
        raise InputError("the front to resume is damaged: start a new run")
    return Chain(toggles.astype(np.int32), stops)
