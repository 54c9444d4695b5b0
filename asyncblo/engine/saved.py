"""What a snapshot holds: a point to resume from, and the result so far."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from asyncblo.engine.budget import Tally
from asyncblo.engine.packing import Packed
from asyncblo.engine.task import Findings, Standing
from asyncblo.engine.trace import Trace
from asyncblo.store import RunDirectory, Snapshot


@dataclass(frozen=True)
class Boundary:
    """The run between two steps. Everything after it can be replayed from the journal."""

    state: Packed
    step: int = 0
    next_job: int = 0
    open_jobs: list[int] = field(default_factory=list)
    """Submitted and not yet collected."""
    settled: Tally = field(default_factory=Tally)
    """The evaluations that the collected jobs made."""
    charged: list[int] = field(default_factory=lambda: [0, 0])
    """The leader's and follower's evaluations that they needed, whichever jobs made them."""
    predictor_error: float | None = None
    idle_calls: int = 0
    """Calls of `respond` in the jobs collected since the last one that evaluated anything."""
    stale_jobs: int = 0
    """Jobs that asked only for known points, collected since the last one that needed a new point."""
    memory: Callable[[], dict[str, Any]] = dict
    """Gives the arrays of the points that are remembered."""
    memory_cutoff: int | None = None
    """The first job to do without those."""

    @property
    def oldest_open_job(self) -> int:
        return min(self.open_jobs, default=self.next_job)


def to_snapshot(boundary: Boundary, standing: Standing) -> Snapshot:
    facts = {**vars(boundary), "state": boundary.state.scalars, "settled": asdict(boundary.settled)}
    memory = {f"memory/{name}": array for name, array in facts.pop("memory")().items()}
    findings = standing.findings
    figures = standing.figures | {"least_violation": findings.least_violation}
    groups = {"result": findings.arrays, "trace": vars(standing.trace)}
    shown = {f"{group}/{name}": array for group, arrays in groups.items() for name, array in arrays.items()}
    return Snapshot(
        arrays=boundary.state.arrays | memory | shown,
        facts={"boundary": facts, "result": figures, **findings.facts},
    )


def boundary_of(snapshot: Snapshot) -> Boundary:
    facts = snapshot.facts["boundary"]
    arrays = snapshot.arrays.items()
    state = Packed({name: array for name, array in arrays if name.split("/")[0] == "state"}, facts["state"])
    memory = _group(snapshot, "memory/")
    return Boundary(**facts | {"state": state, "settled": Tally(**facts["settled"]), "memory": memory.copy})


def standing_of(snapshot: Snapshot | None) -> Standing:
    if not snapshot:
        return Standing()
    figures = snapshot.facts["result"] | {"warnings": tuple(snapshot.facts["result"]["warnings"])}
    findings = Findings(
        _group(snapshot, "result/"),
        {name: fact for name, fact in snapshot.facts.items() if name not in ("boundary", "result")},
        figures.pop("least_violation"),
    )
    return Standing(findings, **figures, trace=Trace(**_group(snapshot, "trace/")))


def _group(snapshot: Snapshot, prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): array for name, array in snapshot.arrays.items() if name.startswith(prefix)}


def latest_standing(run: RunDirectory) -> Standing:
    """As an onlooker sees it, while another process may be writing."""
    running = run.in_use()  # asked first, or a run that ends just now would look as if it had been killed
    snapshot, damage = run.newest_snapshot("result", "trace")
    standing = standing_of(snapshot)
    reason = "running" if running else "interrupted" if standing.stop_reason == "running" else standing.stop_reason
    return replace(standing, stop_reason=reason, warnings=(*damage, *standing.warnings))
