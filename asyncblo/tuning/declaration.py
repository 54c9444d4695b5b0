"""`Tuning`: what the user says about the algorithm to be tuned."""

import inspect
import numbers
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from asyncblo.commands import Command
from asyncblo.errors import InputError
from asyncblo.problem import Problem
from asyncblo.problem.declaration import Bounds
from asyncblo.tuning.target import as_problem


@dataclass(frozen=True, eq=False)
class Tuning:
    """An algorithm, its parameters, and the instances on which it should do well.

    Args:
        target: Called as `target(parameters, instance, seed)`, with the parameters by name; may be `async def`. Returns
            the error or cost, which is minimised. Or a `Command`, whose placeholders include `{instance}` and `{seed}`.
        parameters: By name: (low, high), `Real`, `Integer` or `Choice`. A boolean is `Choice([False, True])`.
        instances: Any objects, in a list or in a dict by name. A command's are texts, numbers or paths.
        threshold: An instance is solved if its mean error is at most this. With None, no instance ever is.
        retries: How often a failed call is made again before it counts as failed.
        name: Shown in the display. A run directory refuses a tuning of another name.
        source: Where `asyncblo resume` finds this tuning again, as `file.py:variable`.
        checksum: Of the code behind the target. Resuming a run with another one gives a warning.
    """

    target: Callable[[dict[str, Any], Any, int], Any] | Command
    parameters: Mapping[str, Bounds]
    instances: Iterable[Any] | Mapping[str, Any]
    _: KW_ONLY
    threshold: float | None = None
    retries: int = 0
    name: str | None = None
    source: str | None = field(default=None, repr=False)
    checksum: str | None = field(default=None, repr=False)
    _named: dict[str, Any] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        _check_target(self.target)
        _check_parameters(self.parameters)
        number = isinstance(self.threshold, numbers.Real) and not isinstance(self.threshold, bool)
        if self.threshold is not None and not (number and abs(self.threshold) <= sys.float_info.max):
            raise InputError(f"`threshold` must be a finite number, not {self.threshold!r}. Or leave it out.")
        object.__setattr__(self, "_named", _by_name(self.instances))
        object.__setattr__(self, "instances", self._named)  # an iterator can be read only once
        if not self.problem().shape.leader.box.size:
            raise InputError("Every parameter has only one value, so there is nothing to tune.")

    def problem(self) -> Problem:
        """In the form in which the engine calls it."""
        labels = {"name": self.name, "source": self.source, "checksum": self.checksum}
        return as_problem(self.target, self.parameters, list(self._named.values()), self.retries, labels)

    def describe(self) -> dict[str, Any]:
        """Everything but the target, as JSON. Of the instances it has only the names."""
        return {
            "name": self.name,
            "parameters": self.problem().describe()["leader"]["variables"],
            "instances": list(self._named),
            "threshold": None if self.threshold is None else float(self.threshold),
        }


def _check_target(target: Any) -> None:
    if isinstance(target, Command):
        return
    if not callable(target):
        raise InputError(f"The target must be a function of (parameters, instance, seed) or a Command, not {target!r}.")
    try:
        signature = inspect.signature(target, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled functions may have none
        return
    try:
        signature.bind({}, None, 0)
    except TypeError:
        raise InputError(f"The target must take (parameters, instance, seed), but it takes {signature}.") from None


def _check_parameters(parameters: object) -> None:
    if not (isinstance(parameters, Mapping) and parameters):
        raise InputError(
            f"`parameters` is a dict from name to (low, high), Real, Integer or Choice, not {parameters!r}."
        )
    for name, bounds in parameters.items():
        if isinstance(bounds, tuple | list) and any(isinstance(bound, bool) for bound in bounds):
            raise InputError(f"Parameter {name!r}: a boolean is declared as Choice([False, True]), not as {bounds!r}.")


def _by_name(instances: object) -> dict[str, Any]:
    # A set is refused because its order, and so the run, would change from one process to the next.
    if isinstance(instances, str | bytes | Set) or not isinstance(instances, Iterable):
        raise InputError(f"`instances` is a list, or a dict by name, not {instances!r}.")
    if isinstance(instances, Mapping):
        names, items = [str(name) for name in instances], list(instances.values())
    else:
        items = list(instances)
        names = [_name_of(item) for item in items]
    if not items:
        raise InputError("A tuning needs at least one instance. If the target uses none, give [0].")
    uses = Counter(names)
    if "" in uses or len(uses) < len(names):
        names = [f"{name} #{place}".lstrip() for place, name in enumerate(names, 1)]
    return dict(zip(names, items, strict=True))


def _name_of(instance: object) -> str:
    """Not its `repr`, which may hold an address and so differ when the run is resumed."""
    if isinstance(instance, str | numbers.Real | os.PathLike):
        return str(instance)
    name = getattr(instance, "__name__", "")
    return name if isinstance(name, str) else ""
