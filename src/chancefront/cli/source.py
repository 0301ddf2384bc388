"""The files and options that make up a problem."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from chancefront.errors import InputError

if TYPE_CHECKING:
    from chancefront.problems.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Source:
    """The parameters that `solve` and `inspect` share, under the same names."""

    problem: str
    file: Path
    costs: Path | None
    history: Path | None
    weights: str | None
    element_weights: Path | None
    uncertainty: str | None
    correlation: Sequence[str] | None
    within: str | None
    places: Path | None
    origin: str | None
    destination: str | None
    columns: Sequence[str] | None
    directed: bool
    format: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    rules: str | None

    @classmethod
    def of(cls, parameters: Mapping[str, Any]) -> "Source":
        return cls(**{field.name: parameters[field.name] for field in fields(cls)})

    def files(self) -> list[Path | None]:
        tables = [Path(name) for name in (*(self.correlation or ()), self.rules) if name]
        return [self.file, self.costs, self.history, self.element_weights, self.places, *tables]

    def read(self, seed: int) -> "Problem":
        from chancefront.formats.load import read_problem

        problem = read_problem(self.problem, self.file, seed=seed, **self._keywords())
        if self.rules is None:
            return problem
        from chancefront.formats.rules import rules_beside
        from chancefront.solving import with_rules

        rules = rules_beside(self.rules, self.file, encoding=self.encoding, decimal=self.decimal)
        problem, notes = with_rules(problem, rules)
        problem.notes = (*problem.notes, *notes)
        return problem

    def listed_items(self, path: Path | None) -> list[str]:
        """The ids in `--require-file` or `--forbid-file`."""
        from chancefront.formats.load import read_ids

        return [] if path is None else read_ids(path, encoding=self.encoding)

    def _keywords(self) -> dict[str, Any]:
        keywords = vars(self) | {"columns": _headers_by_role(self.columns or ()) or None}
        keywords["correlation"] = list(self.correlation or ()) or None
        del keywords["problem"], keywords["file"], keywords["rules"]
        return keywords


def named_items(values: Sequence[str] | None, ids: Sequence[Hashable]) -> list[str]:
    """The ids in `--require` or `--forbid`. A comma separates two, unless the whole is an id.

    >>> named_items(["a, b", "Leeds, North"], ["a", "b", "Leeds, North"])
    ['a', 'b', 'Leeds, North']
    """
    values = values or []
    known = set(map(str, ids)) if any("," in value for value in values) else set()
    names = []
    for value in values:
        whole = "," not in value or value in known
        names += [value] if whole else [part.strip() for part in value.split(",") if part.strip()]
    return names


def _headers_by_role(columns: Sequence[str]) -> dict[str, str]:
    headers: dict[str, str] = {}
    for column in columns:
        role, _, header = (part.strip() for part in column.partition("="))
        if not (role and header):
            raise InputError(f"--column {column!r} needs a role and a header, as mean=Price")
        if headers.setdefault(role.lower(), header) != header:
            raise InputError(f"--column names two headers for {role}: give one")
    return headers
