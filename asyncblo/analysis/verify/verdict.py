"""What `verify` found, and how it is kept in the run directory."""

import hashlib
import json
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from asyncblo.analysis.destination import write_whole
from asyncblo.analysis.serial import to_json
from asyncblo.arrays import Floats
from asyncblo.display.wording import counted
from asyncblo.engine.result import Result
from asyncblo.store.layout import VERDICT

CAVEAT = "A black-box check is evidence, not proof: a better y in a narrow basin that no search hit stays unknown."


@dataclass(frozen=True, eq=False, kw_only=True)
class Check:
    """The search of the follower at one answer's x. Values are in the user's units and signs."""

    row: int
    """In the result's arrays."""
    beaten: bool
    gain: float
    """By how much the best y found beats the answer's in every objective. The unit is the typical change in that
    objective when y moves a tenth of the way across its box. It is infinite if the answer's y is no longer feasible."""
    better_y: Floats
    follower_improvement: Floats
    """What that y gains in each objective. Both are empty if the gain is 0."""
    leader_objectives: Floats
    """At the answer."""
    worst_leader_objectives: Floats
    """Each objective's worst over the follower's optimal responses that were found."""
    worst_is_infeasible: bool
    """Whether one of those responses breaks a constraint of the leader, or makes its function fail."""
    follower_front: Floats
    """The follower's objectives at its optimal responses."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Verdict:
    passed: bool
    """Whether it got to its end, no y was beaten by more than `tolerance`, and the stored values reproduce."""
    summary: str
    checks: tuple[Check, ...]
    mismatches: tuple[str, ...]
    """A sentence on each answer whose stored values do not reproduce."""
    answers: int
    reevaluated: int
    """How many of the answers were evaluated again."""
    tolerance: float
    evaluations: int
    max_evaluations: int
    seed: int
    stop_reason: str
    """"checked", "interrupted" or "failed"."""
    warnings: tuple[str, ...]
    fingerprint: str
    """Of the answers that it is about."""
    _corrected: Result | None = None

    @property
    def corrected(self) -> Result:
        """The front of the checked answers alone, with today's values and each beaten y replaced."""
        assert self._corrected is not None
        return self._corrected

    def __repr__(self) -> str:
        return f"<Verdict: {self.summary}>"


def summary_of(checks: tuple[Check, ...], compared: int, mismatches: int, tolerance: float, *, complete: bool) -> str:
    beaten, largest = sum(check.beaten for check in checks), max((check.gain for check in checks), default=0.0)
    outcome = "Failed" if beaten or mismatches else "Passed" if complete else "Stopped early"
    verb, searched = "was" if beaten < 2 else "were", f"at the {counted(len(checks), 'answer')} searched"
    stored = (
        f"The stored values of {counted(mismatches or compared, 'answer')} {'do not ' * bool(mismatches)}reproduce. "
    )
    found = (
        f"{beaten or 'no'} y {verb} beaten by more than {tolerance:g} {searched}; the largest gain was {largest:.2g}"
    )
    return f"{outcome}: {found}. {stored * bool(mismatches or compared)}{CAVEAT}"


def fingerprint(result: Result) -> str:
    return hashlib.sha256(result.x.tobytes() + result.y.tobytes()).hexdigest()[:16]


def save(verdict: Verdict, result: Result) -> None:
    assert result.directory
    write_whole(result.directory / VERDICT, lambda file: file.write(to_json(verdict).encode()))


def saved_verdict(result: Result) -> Verdict | None:
    """The latest, which may be about earlier answers. None if there is none that can be read."""
    if result.directory is None:
        return None
    try:
        stored = json.loads((result.directory / VERDICT).read_bytes())
        stored["checks"] = [Check(**_typed(Check, check)) for check in stored["checks"]]
        return Verdict(**_typed(Verdict, stored))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _typed(kind: type, stored: dict[str, Any]) -> dict[str, Any]:
    readers: dict[Any, Any] = {Floats: lambda value: np.array(value, dtype=np.float64)}
    readers |= {plain: plain for plain in (int, float, bool, str)}
    return {part.name: readers.get(part.type, tuple)(stored[part.name]) for part in fields(kind) if part.name[0] != "_"}
