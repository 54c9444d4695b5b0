"""The one way to a user's function: from the journal if it was paid for, or else past the budget to the evaluator."""

from collections.abc import Iterator
from time import monotonic

import anyio
from anyio.lowlevel import checkpoint

from asyncblo.arrays import Floats
from asyncblo.engine.batches import Batch, LevelBatch, RespondBatch
from asyncblo.engine.brake import Brake, HaltedError
from asyncblo.engine.budget import MOST_IDLE_CALLS, NO_RESPONSE, Account, Ledger
from asyncblo.engine.bus import Bus
from asyncblo.engine.failures import FailureWatch
from asyncblo.engine.receipts import NOT_FINITE, Receipts
from asyncblo.engine.repeats import Repeats
from asyncblo.engine.replay import Replay, cost_of, failed_rows, tally_of
from asyncblo.engine.retries import see_through
from asyncblo.engine.slots import Slots
from asyncblo.engine.trace import Timeline
from asyncblo.evaluators import Evaluator, Invocation, Outcome
from asyncblo.events import EvaluationFailed, Notice
from asyncblo.problem import FOLLOWER, FUNCTIONS, LEADER, RESPOND, Problem, Values
from asyncblo.store import Receipt, Record, RunWriter

TURN_SECONDS = 0.02  # how long inline work may keep the other tasks waiting

DIVERGED = (
    "The resumed run asked for other points than its journal holds, probably because this machine rounds differently. "
    "It carries on from its last snapshot, and may not end exactly as an unbroken run would."
)


class Gate:
    def __init__(
        self,
        problem: Problem,
        evaluator: Evaluator,
        ledger: Ledger,
        replay: Replay,
        repeats: Repeats,
        writer: RunWriter | None,
        brake: Brake,
        bus: Bus,
        timeline: Timeline,
    ) -> None:
        self._problem, self._evaluator, self._repeats = problem, evaluator, repeats
        self._ledger, self._replay, self._writer, self._brake, self._bus = ledger, replay, writer, brake, bus
        self.slots = Slots(evaluator.workers)
        self._next_turn = 0.0
        self._receipts, self._timeline = Receipts(), timeline
        paid = ledger.paid
        self.watches = [
            FailureWatch(role, problem, has_succeeded=paid.made[role] > paid.failed[role])
            for role in range(len(FUNCTIONS))
        ]
        self._watch_of = list(self.watches)
        if repeats.shared:
            self._watch_of[LEADER] = watch = self.watches[FOLLOWER]
            watch.has_succeeded |= self.watches.pop(LEADER).has_succeeded
        self.shape = problem.shape
        self.step = 0
        self.fresh = 0
        """Calls made since this start."""
        self.set_aside = 0
        """Recorded evaluations that were of no use to the replay."""
        self.report_divergence = True

    async def evaluate(self, account: Account, role: int, x: Floats, y: Floats) -> Values:
        if account.asked[role] + len(y) > account.limit[role]:
            raise AssertionError(f"Job {account.job} overran its own limit of {account.limit} evaluations.")
        batch, before = self._repeats.batch(account, role, x, y), sum(account.tally.made)
        await self._complete(batch)
        account.asked[role] += len(y)
        if len(y):
            account.idle_calls = 0
        if saved := len(y) - (sum(account.tally.made) - before):
            account.tally.saved += saved
            self._ledger.paid.saved += saved
        return batch.values()

    async def respond(self, account: Account, x: Floats) -> Floats:
        if account.idle_calls >= MOST_IDLE_CALLS:
            self._brake.pull(NO_RESPONSE)
            raise HaltedError
        batch = RespondBatch(self._problem, account, x)
        await self._complete(batch)
        account.idle_calls += 1
        return batch.answers()

    async def discard_leftovers(self, job: int | None = None) -> None:
        """Records that this job, or by default the whole run, will never ask for must not count as its own."""
        await self._discard(self._replay.leftovers(job))

    def forget_streaks(self) -> None:
        """The calls that failed because the function was broken are to be made again after resuming."""
        for watch in self.watches:
            if self._writer:
                self._writer.retract(watch.streak)
            if watch.role != RESPOND:
                self.set_aside += watch.points

    async def _complete(self, batch: Batch) -> None:
        if records := self._replay.take(batch.account.job, batch.number):
            await self._replay_into(batch, records)
        while True:
            if limit := await self._admit(batch):
                self._brake.pull(limit)
                raise HaltedError
            if batch.wanted:
                await self._evaluate_afresh(batch)
                if batch.wanted:
                    self._brake.engaged()
                    raise HaltedError
            if await batch.gather():
                break
            self._ledger.release(batch.account)  # a job that had one of its points under way was stopped
        for row, table in batch.borrowed():
            self._borrow(batch, row, table)
        self._ledger.release(batch.account)

    async def _admit(self, batch: Batch) -> str | None:
        limit = await self._ledger.admit(batch.account, batch.demand)
        if (
            limit and self._replay.diverged and self._replay.pending
        ):  # records from a path not taken hold part of the budget
            await self.discard_leftovers()
            return await self._admit(batch)
        return limit

    async def _replay_into(self, batch: Batch, records: list[Record]) -> None:
        if not batch.matches(records):
            await self._discard(records)
        else:
            for record in records:
                batch.fill(record, *cost_of(record.level, record.table))
        self.slots.expect_calls()
        await self._take_turns()
        if self._brake.urgent:
            raise HaltedError

    async def _discard(self, records: list[Record]) -> None:
        if not (records and self._writer):
            return
        self._writer.retract(record[:3] for record in records)
        self._repeats.forget(records)
        self._ledger.paid.add(lost := tally_of(records), sign=-1)
        self.set_aside += sum(lost.evaluations)
        self._replay.diverged = True
        if self.report_divergence:
            self.report_divergence = False
            await self._bus.publish(Notice(DIVERGED))

    async def _evaluate_afresh(self, batch: Batch) -> None:
        calls = batch.calls()
        queue, lanes = iter(calls), min(len(calls), self._evaluator.workers)
        batch.claim()
        try:
            if lanes == 1:
                await self._lane(batch, queue)
            else:
                async with anyio.create_task_group() as tasks:
                    for _ in range(lanes):
                        tasks.start_soon(self._lane, batch, queue)
        finally:
            batch.give_up()
        if batch.failures:
            role, last = self._problem.roles[batch.role], batch.failures[-1]
            await self._bus.publish(EvaluationFailed(role, batch.failed, last.error or NOT_FINITE, last.traceback))

    async def _lane(self, batch: Batch, queue: Iterator[tuple[int, Invocation]]) -> None:
        """Make calls from a queue that other lanes share, until it is empty or the run is stopping."""
        job, slots, holding = batch.account.job, self.slots, False
        try:
            for row, call in queue:
                if holding and slots.wanted_before(job):
                    holding = False
                    slots.release()
                if not holding:
                    await slots.acquire(job)
                    holding = True
                await self._take_turns()
                if self._brake.engaged():
                    return
                outcome = await self._evaluator.run(call)
                if not failed_rows(outcome.table):
                    self._record(batch, row, outcome, 0, 0)
                elif final := await see_through(batch, row, outcome, self._evaluator, self._brake):
                    self._record(batch, row, *final, cost_of(batch.role, final[0].table)[1])
        except (Exception, KeyboardInterrupt) as error:  # raising would cancel evaluations in the other lanes
            self._brake.fail(error)
        finally:
            if holding:
                slots.release()

    def _record(self, batch: Batch, row: int, outcome: Outcome, retries: int, failed: int) -> None:
        table, role, job = outcome.table, batch.role, batch.account.job
        made = 1 if role == RESPOND else len(table)
        self.fresh += 1
        self._timeline.add(role, self._brake.seconds, outcome.seconds)
        record = Record(job, batch.number, row, self.step, role, batch.fingerprint, table, retries, batch.key(row))
        receipt = None
        if self._writer and isinstance(batch, LevelBatch):
            receipt = self._receipts.issue(batch, row, outcome, failed)
        self._enter(batch, record, made, failed, outcome.seconds, receipt)
        if failed:
            batch.failures.append(outcome)
        watch, rows = self._watch_of[role], slice(row, row + made)
        if failed < made:
            watch.succeeded(batch.x[rows], batch.y[rows])
        else:
            watch.failed((job, batch.number, row), batch.x[rows], batch.y[rows], outcome)
            if watch.broken:
                self._brake.fail(watch.error())

    def _borrow(self, batch: Batch, row: int, table: Floats) -> None:
        place, failed = (batch.account.job, batch.number, row), failed_rows(table)
        record = Record(*place, self.step, LEADER, batch.fingerprint, table, key=batch.key(row), borrowed=True)
        self._enter(batch, record, 1, failed, 0.0, None)
        if failed and (streak := self._watch_of[LEADER].streak):  # if the call is retracted, this must be too
            streak.append(place)

    def _enter(
        self, batch: Batch, record: Record, made: int, failed: int, seconds: float, receipt: Receipt | None
    ) -> None:
        self._ledger.pay(batch.account, record, made, failed)
        batch.fill(record, made, failed)
        if self._writer:
            self._writer.append(record, seconds, receipt)

    async def _take_turns(self) -> None:
        if monotonic() >= self._next_turn:
            for _ in range(3):  # an event needs a turn to be sent, and one to be handled
                await checkpoint()
            self._next_turn = monotonic() + TURN_SECONDS
