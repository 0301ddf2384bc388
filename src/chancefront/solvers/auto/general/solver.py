"""The line solver for problems with rules, and for 0-1 models."""

from chancefront.solvers.auto.general.formulation import Formulation
from chancefront.solvers.auto.general.search import LeastCost, MostValue
from chancefront.solvers.auto.general.workshop import Workshop
from chancefront.solvers.auto.seam import Context, LineSolver, Steps


class GeneralSolver(LineSolver):
    keeps_rules = True
    takes_correlation = True

    def __init__(self, context: Context, formulation: Formulation | None = None) -> None:
        """A kind whose selections need columns of their own brings its `formulation`."""
        super().__init__(context)
        self.shop = Workshop(context, formulation or Formulation(context.problem))
        self.size = self.shop.formulation.size

    def solve_line(self, price: float, level: int) -> Steps:
        return LeastCost(self.shop, level, price, 0.0).steps()

    def settle_level(self, level: int, factor: float) -> Steps:
        return LeastCost(self.shop, level, 0.0, factor).steps()

    def settle_budget(self, budget: float, factor: float) -> Steps:
        return MostValue(self.shop, budget, factor).steps()
