"""A result as text that a planner can read: what to pick, what it costs, and how sure that is."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TypeAlias

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from chancefront.cli import tables
from chancefront.cli.terminal import inert
from chancefront.display import wording
from chancefront.front.answer import AnswerData
from chancefront.front.data import FrontData
from chancefront.kinds import KINDS
from chancefront.problems.ids import counted
from chancefront.results import Result, data_of

Parts: TypeAlias = Iterator[RenderableType]

_MOST_ITEMS = 120  # of the answer that is told in full
_MOST_CHANGES = 20  # of the items by which another answer differs
_MOST_COMPARED = 12  # answers whose items are listed
_LONGEST_ID = 80


def present(result: Result, overview_risks: Sequence[float]) -> Parts:
    """The answers, an overview of the front at each of `overview_risks`, and a line on the run."""
    front = data_of(result.front)
    if len(result.answers) == 1:
        yield from _in_words(result.answers[0], front)
    elif result.answers:
        yield from _several(result.answers, front)
    if overview_risks:
        yield from _overview(front, overview_risks)
    if _may_be_shortened(result.answers):
        yield Text("--csv FILE and --json list every item of every answer.", style="dim")
    yield Text(_run_line(result), style="dim")


def _may_be_shortened(answers: Sequence[AnswerData]) -> bool:
    most = _MOST_ITEMS if len(answers) == 1 else _MOST_CHANGES
    return len(answers) > _MOST_COMPARED or any(len(answer.items) > most for answer in answers)


def _in_words(answer: AnswerData, front: FrontData, label: str = "") -> Parts:
    words = wording.describe(answer, front.subject, front.record.distribution)
    yield Text(label + words.question, style="bold")
    yield ""
    yield inert(words.decision)
    if answer.items:
        yield Padding(_item_columns(_in_order(answer.items, front)), (1, 2))
    if words.meaning:
        yield words.meaning
    yield Text.assemble(tables.verdict(answer.status), ". ", words.proof)
    yield ""


def _item_columns(items: Sequence[Hashable]) -> RenderableType:
    columns = Columns([Text(_name(item), style="cyan") for item in items[:_MOST_ITEMS]], (0, 2))
    more = len(items) - _MOST_ITEMS
    return Group(columns, f"and {more:,} more") if more > 0 else columns


def _several(answers: Sequence[AnswerData], front: FrontData) -> Parts:
    """A table, the first answer with a selection in full, and the others by how they differ."""
    yield tables.answers_table(answers, front.subject)
    yield ""
    told = next((n for n, answer in enumerate(answers, 1) if answer.found), 1)
    yield from _in_words(answers[told - 1], front, f"Answer {told}: ")
    others = Table.grid(padding=(0, 1))
    others.add_column(style="bold", no_wrap=True)
    others.add_column(overflow="fold")
    last = told
    for number, answer in enumerate(answers[:_MOST_COMPARED], 1):
        if number == told:
            continue
        if answer.found:
            now, before = (_in_order(each.items, front) for each in (answer, answers[last - 1]))
            text, last = _changes(now, before, last), number
        else:
            text = inert(wording.describe(answer).decision)
        others.add_row(f"Answer {number}:", text)
    yield others
    yield ""


def _changes(items: Sequence[Hashable], earlier: Sequence[Hashable], number: int) -> str:
    now, before = set(items), set(earlier)
    added = [item for item in items if item not in before]
    dropped = [item for item in earlier if item not in now]
    if not (added or dropped):
        return f"The same choice as answer {number}."
    if len(items) <= len(added) + len(dropped):
        return f"Choose {_listed(items)}."
    changes = [
        f"{verb} {_listed(some)}" for verb, some in (("add", added), ("drop", dropped)) if some
    ]
    return f"As answer {number}, but {'; '.join(changes)}."


def _listed(items: Sequence[Hashable]) -> str:
    names = [_name(item) for item in items[:_MOST_CHANGES]]
    quoted = [f'"{name}"' if "," in name or ";" in name else name for name in names]
    return wording.item_list([*quoted, *items[_MOST_CHANGES:]], _MOST_CHANGES)


def _in_order(items: Sequence[Hashable], front: FrontData) -> Sequence[Hashable]:
    """Rows of a table keep their order. Nodes come as the edges name them, so they are sorted."""
    if not KINDS[front.subject.kind].sorts_items:
        return items
    return sorted(items, key=_alphabetical)


def _alphabetical(item: Hashable) -> str:
    text = str(item)
    return text.zfill(20) if text.isdigit() else text  # 9 before 10


def _name(item: Hashable) -> str:
    name = inert(item)
    return name if len(name) <= _LONGEST_ID else f"{name[: _LONGEST_ID - 3]}..."


def _overview(front: FrontData, risks: Sequence[float]) -> Parts:
    if len(front):
        yield Text("What each level of value costs", style="bold")
        yield ""
        yield tables.overview_table(front, risks)
        yield ""
    yield "For the items to choose, ask a question with --at-least or --budget."


def _run_line(result: Result) -> str:
    facts = [result.algorithm, f"seed {result.seed}", f"{result.seconds:,.2f} s of search"]
    if result.evaluations:
        facts.append(counted(result.evaluations, "evaluation"))
    facts.append(f"{counted(len(result.front), 'selection')} on the front")
    return f"{'Interrupted run' if result.interrupted else 'Run'}: {', '.join(facts)}."
