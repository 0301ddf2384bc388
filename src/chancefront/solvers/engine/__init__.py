"""A population of undominated selections, and the compiled loop that evolves it.

The paper's algorithms (`evolution`) and the search for a value function of the user's own
(`custom`) both run on it.
"""
