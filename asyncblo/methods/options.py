"""A method's settings: declared as dataclass fields, and checked against what the user gives."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import field, fields, replace
from typing import Any, TypeVar

from asyncblo.errors import InputError, unknown

T = TypeVar("T")

LARGEST_POPULATION = 2_000  # selection may hold a distance for each two members


def option(default: T, meaning: str, *, low: float = 0, high: float = math.inf, choices: tuple[str, ...] = ()) -> T:
    """A setting, of its default's type."""
    return field(default=default, metadata={"meaning": meaning, "low": low, "high": high, "choices": choices})


def configure(defaults: Any, options: Mapping[str, object]) -> Any:
    """A copy of the settings `defaults`, changed by `options`."""
    declared = {setting.name: setting.metadata for setting in fields(defaults)}
    changes = {}
    for name, value in options.items():
        if name not in declared:
            raise unknown("option", name, declared)
        changes[name] = _checked(name, value, type(getattr(defaults, name)), declared[name])
    return replace(defaults, **changes)


def _checked(name: str, value: Any, kind: type, declared: Mapping[str, Any]) -> object:
    low, high = declared["low"], declared["high"]
    if kind is bool:
        valid, wanted = isinstance(value, bool), "true or false"
    elif kind is str:
        valid, wanted = value in declared["choices"], " or ".join(map(repr, declared["choices"]))
    else:
        number = isinstance(value, numbers.Real) and not isinstance(value, bool) and value < 1e18
        valid = number and low <= value <= high and (kind is float or value == int(value))
        span = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        wanted = f"a {'whole ' if kind is int else ''}number {span}"
    if not valid:
        raise InputError(f"The option {name!r} must be {wanted}, not {value!r}.")
    return kind(value)
