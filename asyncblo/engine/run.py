"""A run: the leader's steps, and the tasks around them."""

import inspect
import threading
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

import anyio
import anyio.lowlevel

from asyncblo import events
from asyncblo.engine.brake import Brake, HaltedError
from asyncblo.engine.budget import Ledger
from asyncblo.engine.bus import Bus, Subscription
from asyncblo.engine.checkpointer import Checkpointer
from asyncblo.engine.context import StepContext
from asyncblo.engine.gate import Gate
from asyncblo.engine.opening import Opening
from asyncblo.engine.packing import pack
from asyncblo.engine.repeats import Repeats
from asyncblo.engine.saved import Boundary
from asyncblo.engine.task import Standing
from asyncblo.engine.trace import Tracer
from asyncblo.engine.workers import Workers
from asyncblo.errors import RunError
from asyncblo.evaluators import Evaluator
from asyncblo.problem import FOLLOWER, LEADER, RESPOND

Observer = Callable[[events.Event], object]

PROGRESS_SECONDS = 0.2


class Run:
    """Errors in any task pull the brake instead of cancelling the others, so the run is always saved first."""

    def __init__(self, opening: Opening, evaluator: Evaluator, stop: threading.Event | None) -> None:
        self._opening, self._evaluator = opening, evaluator
        self._task, self._search = opening.task, opening.task.search
        self._boundary = opening.boundary
        self._notices: list[str] = []
        self._finished = False
        budget, writer, ordered = opening.manifest.budget, opening.writer, opening.manifest.reproducible
        self._bus = bus = Bus()
        self._brake = brake = Brake(stop, budget.max_seconds, opening.earlier.seconds)
        self._ledger = ledger = Ledger(budget, opening.boundary.settled + opening.replay.tally, ordered=ordered)
        repeats = Repeats(opening.problem, opening.boundary, opening.replay.records())
        self._tracer = tracer = Tracer(opening.earlier.trace)
        self._gate = Gate(
            opening.problem, evaluator, ledger, opening.replay, repeats, writer, brake, bus, tracer.timeline
        )
        self._gate.report_divergence = opening.earlier.stop_reason != "failed"
        self._context = StepContext(opening, bus, ledger, brake, self._gate.slots, repeats)
        self._checkpointer = Checkpointer(writer, bus, brake, self._worth_saving) if writer else None

    async def complete(self, observers: Sequence[Observer]) -> Any:
        """Returns the result, of the task's kind."""
        bus, context = self._bus, self._context
        workers = Workers(self._opening.manifest.seed, bus, self._gate, self._ledger, self._brake, self._drop_training)
        try:
            with closing(bus):
                async with anyio.create_task_group() as tasks:
                    requests = bus.subscribe(events.FollowerRequested)
                    if self._opening.manifest.reproducible:
                        for _ in range(self._evaluator.workers):
                            tasks.start_soon(workers.solve_followers, requests)
                    else:
                        tasks.start_soon(workers.solve_all_at_once, requests)
                    tasks.start_soon(workers.train_models, bus.subscribe(events.TrainingRequested))
                    replies = bus.subscribe(events.FollowerSolved, events.ModelTrained, events.JobAbandoned)
                    tasks.start_soon(context.receive, replies)
                    if self._checkpointer:
                        moments = bus.subscribe(events.Progress, events.GenerationCompleted)
                        tasks.start_soon(self._checkpointer.follow, moments)
                    tasks.start_soon(self._observe, self._keep_notice, bus.subscribe(events.Notice))
                    for observer in observers:
                        tasks.start_soon(self._observe, observer, bus.subscribe(events.Event))
                    result = await self._lead()
                    bus.finish()
        except BaseException:
            if not self._finished:  # cancelled from outside
                self._brake.pull("interrupted")
                self._finish()
            raise
        if self._brake.error:
            raise self._brake.error
        return result

    async def _lead(self) -> Any:
        opening, manifest, publish = self._opening, self._opening.manifest, self._bus.publish
        await publish(
            events.RunStarted(
                manifest.problem,
                manifest.method,
                manifest.seed,
                manifest.budget,
                self._evaluator.workers,
                opening.directory,
                opening.resumed,
                manifest.source,
                manifest.kind,
            )
        )
        for notice in opening.notices:
            await publish(events.Notice(notice))
        async with anyio.create_task_group() as ticking:
            ticking.start_soon(self._tick)
            try:
                await self._take_steps()
            except HaltedError:
                self._brake.engaged()
            except (Exception, KeyboardInterrupt) as error:
                self._brake.fail(error)
            await self._context.wait_for_replies()
            ticking.cancel_scope.cancel()
        await publish(self._progress())
        standing, saved = self._finish()
        result = self._task.kind.result(standing, manifest, opening.directory)
        if saved:
            await publish(saved)
        await publish(events.RunFinished(result))
        return result

    async def _take_steps(self) -> None:
        search, context = self._search, self._context
        while not self._brake.urgent:
            if reason := search.stop_reason(context.remaining):
                if self._opening.replay.diverged:
                    await self._gate.discard_leftovers()
                self._brake.pull(reason)
                return
            generation, self._gate.step = search.generation, context.step
            await search.step(context)
            boundary = context.end_step(pack(search.state))
            # A streak of failures may yet turn out to be a broken function, and then it has to be undone.
            if not any(watch.streak for watch in self._gate.watches):
                self._boundary = boundary
            if search.generation > generation:
                leader, follower = context.charged
                front = self._task.front()
                self._tracer.note(self._task.effort(leader + follower), front, context.predictor_error)
                await self._bus.publish(events.GenerationCompleted(search.generation, leader, follower, front))
                await anyio.lowlevel.checkpoint()  # steps that wait for nothing would starve the display and the saving

    def _finish(self) -> tuple[Standing, events.CheckpointSaved | None]:
        self._finished = True
        brake, gate, saved = self._brake, self._gate, None
        for watch in gate.watches:
            if watch.streak and not watch.has_succeeded and not brake.urgent:
                brake.fail(watch.error())
        try:
            if brake.reason == "failed":
                gate.forget_streaks()
            if self._checkpointer and not self._still_replaying():
                saved = self._checkpointer.save(self._boundary, self._standing())
        except RunError as error:
            brake.fail(error)
        if self._still_replaying():
            return replace(self._opening.earlier, stop_reason=brake.reason or "interrupted"), None
        return self._standing(), saved

    def _still_replaying(self) -> bool:
        """Until then the method knows less than the last snapshot does."""
        return self._opening.replay.pending and not self._gate.fresh and (self._brake.urgent or not self._brake.reason)

    def _worth_saving(self) -> tuple[Boundary, Standing] | None:
        return None if self._still_replaying() else (self._boundary, self._standing())

    def _drop_training(self) -> bool:
        return self._brake.urgent or (self._brake.out_of_time and self._gate.fresh > 0)

    def _standing(self) -> Standing:
        paid = self._ledger.paid
        final = self._brake.reason is not None and not self._brake.urgent
        return Standing(
            findings=self._task.findings(),
            stop_reason=self._brake.reason or "running",
            leader_evaluations=paid.made[LEADER],
            follower_evaluations=paid.made[FOLLOWER],
            failed_evaluations=paid.failed[LEADER] + paid.failed[FOLLOWER],
            failed_respond_calls=paid.failed[RESPOND],
            saved_evaluations=paid.saved,
            retries=paid.retries,
            repeated_evaluations=self._opening.earlier.repeated_evaluations + self._gate.set_aside,
            respond_calls=paid.made[RESPOND],
            generations=self._search.generation,
            seconds=self._brake.seconds,
            warnings=(*self._notices, *(self._task.warnings() if final else ())),
            trace=self._tracer.trace(
                self._task.effort(sum(paid.evaluations)), self._task.front(), self._evaluator.workers
            ),
        )

    def _progress(self) -> events.Progress:
        paid = self._ledger.paid
        return events.Progress(
            generation=self._search.generation,
            leader_evaluations=paid.made[LEADER],
            follower_evaluations=paid.made[FOLLOWER],
            failed_evaluations=paid.failed[LEADER] + paid.failed[FOLLOWER],
            failed_respond_calls=paid.failed[RESPOND],
            seconds=self._brake.seconds,
            busy_workers=self._gate.slots.busy,
            predictor_error=self._context.predictor_error,
            front=self._task.front(),
            candidates=self._task.candidates(),
        )

    async def _tick(self) -> None:
        while True:
            progress = self._progress()
            spent = self._task.effort(progress.leader_evaluations + progress.follower_evaluations)
            if self._gate.fresh:  # a generation may last for hours
                self._tracer.note(spent, progress.front, progress.predictor_error)
            await self._bus.publish(progress)
            await anyio.sleep(PROGRESS_SECONDS)

    def _keep_notice(self, event: events.Event) -> None:
        assert isinstance(event, events.Notice)
        self._notices.append(event.message)

    async def _observe(self, observer: Observer, subscription: Subscription) -> None:
        try:
            async for event in subscription:
                if inspect.isawaitable(pending := observer(event)):
                    await pending
        except (Exception, KeyboardInterrupt) as error:
            self._brake.fail(error)
            with suppress(anyio.EndOfStream):
                while True:  # or publishers would wait for it for ever
                    await subscription.receive()
