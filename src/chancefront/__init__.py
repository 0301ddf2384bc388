"""Choose things whose costs are uncertain.

Build a problem, call `solve`, and read the answers or ask the front new questions. The names in
`__all__` are the whole public interface; submodules are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chancefront.display.tables import write_answers_csv
    from chancefront.errors import InputError, ValueFunctionError
    from chancefront.explaining import Explanation, explain
    from chancefront.formats.load import read_problem
    from chancefront.formats.parts import read_costs, read_graph
    from chancefront.formats.rules import read_rules
    from chancefront.problems.additive import Cardinality, Knapsack
    from chancefront.problems.costs import Costs
    from chancefront.problems.coverage import DominatingSet, SetCover
    from chancefront.problems.custom import Custom
    from chancefront.problems.graph import Graph, paper_costs
    from chancefront.problems.links import Route, SpanningTree
    from chancefront.problems.program import Program
    from chancefront.problems.rules.rule import Rule
    from chancefront.report.item_table import write_items
    from chancefront.report.page import write_report
    from chancefront.report.simulation import Simulation, simulate
    from chancefront.results import Answer, Front, Result
    from chancefront.solving import solve
    from chancefront.study.driver import StudyResult, run_study

__version__ = "0.1.0"

__all__ = [
    "Answer",
    "Cardinality",
    "Costs",
    "Custom",
    "DominatingSet",
    "Explanation",
    "Front",
    "Graph",
    "InputError",
    "Knapsack",
    "Program",
    "Result",
    "Route",
    "Rule",
    "SetCover",
    "Simulation",
    "SpanningTree",
    "StudyResult",
    "ValueFunctionError",
    "explain",
    "paper_costs",
    "read_costs",
    "read_graph",
    "read_problem",
    "read_rules",
    "run_study",
    "simulate",
    "solve",
    "write_answers_csv",
    "write_items",
    "write_report",
]

# Each name loads on first use, so that `chancefront --help` never waits for NumPy.
_HOMES = {
    "Answer": "results",
    "Cardinality": "problems.additive",
    "Costs": "problems.costs",
    "Custom": "problems.custom",
    "DominatingSet": "problems.coverage",
    "Explanation": "explaining",
    "Front": "results",
    "Graph": "problems.graph",
    "InputError": "errors",
    "Knapsack": "problems.additive",
    "Program": "problems.program",
    "Result": "results",
    "Route": "problems.links",
    "Rule": "problems.rules.rule",
    "SetCover": "problems.coverage",
    "Simulation": "report.simulation",
    "SpanningTree": "problems.links",
    "StudyResult": "study.driver",
    "ValueFunctionError": "errors",
    "explain": "explaining",
    "paper_costs": "problems.graph",
    "read_costs": "formats.parts",
    "read_graph": "formats.parts",
    "read_problem": "formats.load",
    "read_rules": "formats.rules",
    "run_study": "study.driver",
    "simulate": "report.simulation",
    "solve": "solving",
    "write_answers_csv": "display.tables",
    "write_items": "report.item_table",
    "write_report": "report.page",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'chancefront' has no attribute {name!r}")
        return getattr(import_module(f"chancefront.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return list(__all__)
