"""The finished runs of a plan, grouped for the tables, plots and logs."""

from collections import defaultdict
from dataclasses import dataclass

from chancefront.front.tolerances import OPTIMAL_GAP
from chancefront.study.cases import Case
from chancefront.study.outcome import Outcome
from chancefront.study.plan import Plan
from chancefront.study.tasks import Task


@dataclass(frozen=True, eq=False)
class Run:
    """A run, and the search for its instance's optimum. `at` indexes the plan's risks."""

    task: Task
    outcome: Outcome
    proof: Outcome | None

    @property
    def found_any(self) -> bool:
        return any(answer.cost is not None for answer in self.outcome.answers)

    def score(self, at: int) -> float | None:
        """The cost, or under a budget the value; None where nothing was feasible."""
        return None if self.outcome.error else self._measured(self.outcome, at)

    def optimum(self, at: int) -> float | None:
        """The best score that is possible on this instance, only if that is proven."""
        if self.proof is None or self.proof.error or self.proof.answers[at].status != "optimal":
            return None
        return self._measured(self.proof, at)

    def distance(self, at: int) -> float | None:
        """How much worse than the optimum the run is, as a fraction of the optimum."""
        score, optimum = self.score(at), self.optimum(at)
        if score is None or optimum is None:
            return None
        loss = score - optimum if self.task.case.measure == "cost" else optimum - score
        if abs(loss) <= OPTIMAL_GAP * abs(optimum):  # The optimum is proven only to this gap.
            return 0.0
        return loss / abs(optimum) if optimum else None

    def _measured(self, outcome: Outcome, at: int) -> float | None:
        answer = outcome.answers[at]
        return answer.cost if self.task.case.measure == "cost" else answer.value


class Results:
    def __init__(self, plan: Plan, cases: list[Case], runs: list[Run]) -> None:
        self.plan, self.cases = plan, cases
        self._groups: dict[tuple[Case, str], list[Run]] = defaultdict(list)
        for run in runs:
            self._groups[run.task.case, run.task.algorithm].append(run)

    def ended(self, case: Case, algorithm: str) -> list[Run]:
        """The runs in order, with those that failed."""
        return self._groups[case, algorithm]

    def finished(self, case: Case, algorithm: str) -> list[Run]:
        return [run for run in self.ended(case, algorithm) if run.outcome.error is None]
