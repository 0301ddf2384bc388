"""Where runs are made: in local processes, or on a Dask cluster."""

from collections.abc import Iterator, Sequence
from typing import Protocol

from chancefront.study.outcome import Outcome
from chancefront.study.tasks import Task


class Pool(Protocol):
    def run(self, tasks: Sequence[Task]) -> Iterator[tuple[Task, Outcome]]:
        """Yield each task as it ends, with an error if it failed or its worker kept dying."""

    def close(self) -> None:
        """Give up all unfinished work."""
