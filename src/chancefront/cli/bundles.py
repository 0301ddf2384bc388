"""Options that several commands share, declared once as the fields of a dataclass."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any


def with_bundles(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show Typer the fields of each dataclass parameter as parameters of the command itself."""
    own = inspect.signature(command).parameters
    bundles: dict[str, Any] = {
        name: part.annotation for name, part in own.items() if is_dataclass(part.annotation)
    }
    flat = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, part in own.items()
        for each in (
            inspect.signature(bundles[name]).parameters.values() if name in bundles else [part]
        )
    ]

    @functools.wraps(command)
    def flattened(**given: Any) -> Any:
        for name, bundle in bundles.items():
            given[name] = bundle(**{field.name: given.pop(field.name) for field in fields(bundle)})
        return command(**given)

    flattened.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flattened.__annotations__ = {part.name: part.annotation for part in flat}
    return flattened
