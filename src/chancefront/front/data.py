"""What a front holds. This is its interface inside the package; users see `results.Front`."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from chancefront.front.answer import AnswerData
from chancefront.front.answering import Answerer
from chancefront.front.bounds import Bounds
from chancefront.front.points import Points
from chancefront.front.question import Question
from chancefront.front.record import Record
from chancefront.problems.risk import check_distribution
from chancefront.problems.subject import Subject


@dataclass(frozen=True, eq=False)
class FrontData:
    subject: Subject
    points: Points
    bounds: Bounds
    complete: bool  # The points are proven to hold an optimum for every question.
    record: Record

    def __len__(self) -> int:
        return len(self.points)

    def answerer(self, distribution: str | None = None) -> Answerer:
        """`distribution` defaults to that of the run."""
        distribution = check_distribution(distribution or self.record.distribution)
        return Answerer(
            self.subject, self.points, self.bounds, self.complete, distribution, self.record.causes
        )

    def answer(self, question: Question, distribution: str | None = None) -> AnswerData:
        return self.answerer(distribution).answer(question)

    def answers(self) -> list[AnswerData]:
        """The answers to the questions of the run."""
        return list(map(self.answerer().answer, self.record.questions))

    def asking(self, questions: Iterable[Question], distribution: str | None) -> "FrontData":
        """The same front, as if its run had asked these. Pages and figures open on the first."""
        distribution = check_distribution(distribution or self.record.distribution)
        record = replace(self.record, questions=tuple(questions), distribution=distribution)
        return replace(self, record=record)

    def by_position(self) -> "FrontData":
        """The same front, whose answers name items by their positions."""
        return replace(self, subject=replace(self.subject, ids=range(len(self.subject.ids))))
