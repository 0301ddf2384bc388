"""What is kept of a finished run. The store holds these fields, by name, as JSON."""

from dataclasses import dataclass, field
from typing import NamedTuple

from chancefront import __version__


class Figures(NamedTuple):
    """The answer at one risk, without its items."""

    status: str
    cost: float | None = None
    mean: float | None = None
    variance: float | None = None
    value: float | None = None
    chosen: int | None = None
    bound: float | None = None


class TracePoint(NamedTuple):
    """The population at one moment of a run."""

    evaluations: int
    population: int
    top_value: float
    best: float | None  # the least cost or the most value at the first risk, if any is feasible


@dataclass(frozen=True, kw_only=True)
class Outcome:
    answers: list[Figures] = field(default_factory=list)  # one for each risk
    evaluations: int | None = None
    seconds: float | None = None
    population: int | None = None
    max_population: int | None = None
    trace: list[TracePoint] = field(default_factory=list)  # empty for auto and exact
    time_limit: float | None = None
    error: str | None = None  # why the run failed; it then has none of the above
    version: str = __version__

    @property
    def proven(self) -> bool:
        settled = all(answer.status in ("optimal", "infeasible") for answer in self.answers)
        return settled and self.error is None
