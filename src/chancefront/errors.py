"""The exceptions that chancefront raises on purpose."""

from typing import Any


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the cause and what to change."""


class ValueFunctionError(RuntimeError):
    """The function of a `Custom` problem raised, or returned something that is not a finite number.

    `front` holds what the run had found until then, and `__cause__` the function's own exception.
    """

    front: Any = None


class ProofWarning(RuntimeWarning):
    """A bound contradicts a known selection, so a proof was withdrawn. It is always a fault."""
