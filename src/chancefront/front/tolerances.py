"""The relative tolerances of proofs, from the widest to the narrowest.

Each must stay well below the one above it, so that what one stage gives away cannot spoil the
proof of the stage that builds on it.
"""

# An answer this close to its bound is called optimal.
OPTIMAL_GAP = 1e-6

# A bound that lies this far above a known selection is no rounding error, but a fault.
CONTRADICTION = 5e-7

# The gap at which the solver stops working on a question.
QUESTION_GAP = 1e-7

# The gap at which a vertex of a level's hull counts as proven.
HULL_GAP = 1e-8

# The most by which the totals along a chain differ from those worked out afresh.
CHAIN_DRIFT = 1e-9

# The gap at which a line, or a component of one, needs no more work. HiGHS is run to it as well.
LINE_GAP = 1e-10

# Given away in each floor that a line solver proves, to allow for the rounding of its sums.
FLOOR_ROUNDING = 1e-12

# Given away again when a floor is carried to another level, to allow for that rounding.
BOUND_ROUNDING = 1e-13
