"""Functions that need to know the problem that they serve, as an outside program does."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeGuard

if TYPE_CHECKING:
    from asyncblo.problem.declaration import Problem


class Bindable(Protocol):
    """`role` is LEADER or FOLLOWER."""

    def validate(self, problem: "Problem", role: int) -> None:
        """Called when the problem is declared. Raises InputError if the function cannot serve that level."""

    def bound_to(self, problem: "Problem", role: int, directory: Path | None) -> Callable[[Any, Any], Any]:
        """What to call in this function's place. `directory` is the locked run directory, if there is one."""


class Predictor(Protocol):
    """A function whose values are a model's, and must be labelled so."""

    def provenance(self) -> dict[str, Any]:
        """What it was learnt from, as JSON. It is part of the problem's description."""

    def caveats(self, problem: "Problem", role: int) -> list[str]: ...


def is_bindable(function: object) -> TypeGuard[Bindable]:
    return _has_methods(function, "validate", "bound_to")


def is_predictor(function: object) -> TypeGuard[Predictor]:
    return _has_methods(function, "provenance", "caveats")


def _has_methods(function: object, *names: str) -> bool:
    # Asked of the type, since a mock has every attribute.
    return all(callable(getattr(type(function), name, None)) for name in names)
