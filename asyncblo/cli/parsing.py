"""The values of flags, from their text."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from asyncblo.engine.budget import Budget
from asyncblo.errors import InputError

MOST_SEEDS = 10_000


def limit(flag: str, text: str) -> int | None:
    """A number of evaluations."""
    if _lifts(text):
        return None
    value = _number(text)
    if not (1 <= value < 1e18 and value == int(value)):
        raise InputError(f"{flag} takes a whole number above 0 (20000, 20_000, 2e4) or none, not {text!r}.")
    return int(value)


def limits(flag: str, text: str) -> list[int | None]:
    """Numbers of evaluations, between commas."""
    return [limit(flag, part) for part in text.split(",")]


def budget(
    earlier: Budget, evaluations: str | None, leader: str | None, follower: str | None, seconds: str | None
) -> Budget:
    """`earlier`, with the limits that were given in place of its own."""
    changes: dict[str, Any] = {}
    counts = {"max_evaluations": evaluations, "max_leader_evaluations": leader, "max_follower_evaluations": follower}
    for name, text in counts.items():
        if text is not None:
            changes[name] = limit("--" + name.replace("_", "-"), text)
    if seconds is not None:
        if not (_lifts(seconds) or _number(seconds) > 0):
            raise InputError(f"--max-seconds takes a number above 0, or none, not {seconds!r}.")
        changes["max_seconds"] = None if _lifts(seconds) else _number(seconds)
    return replace(earlier, **changes)


def seeds(text: str) -> list[int]:
    """A lone number is a count from 1. Otherwise seeds and ranges of them, between commas."""
    spans = []
    for part in (f"1-{text.strip()}" if text.strip().isdecimal() else text).split(","):
        match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part.strip())
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise InputError(f"--seeds takes a count (11), a range (1-11) or a list (3,5), not {text!r}.")
        spans.append(span)
    if sum(map(len, spans)) > MOST_SEEDS:
        raise InputError(f"--seeds {text} makes over {MOST_SEEDS:,} seeds. For the one seed N, write N-N.")
    return [seed for span in spans for seed in span]


def options(assignments: Iterable[str] | None) -> dict[str, object]:
    """The method checks the names and values."""
    parsed = {}
    for assignment in assignments or ():
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {assignment!r}. `asyncblo list METHOD` shows the keys.")
        method, dot, key = name.strip().rpartition(".")  # `compare` takes METHOD.KEY, and a method's name has hyphens
        parsed[method + dot + key.replace("-", "_")] = _value(text.strip())
    return parsed


def _lifts(text: str) -> bool:
    return text.strip().lower() == "none"


def _number(text: str) -> float:
    value = _value(text)
    return value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan


def _value(text: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False}.get(text.lower(), text)
