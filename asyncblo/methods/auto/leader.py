"""`auto` as the engine sees it."""

import numpy as np

from asyncblo.methods.association import CheckAssociation
from asyncblo.methods.auto import verdict
from asyncblo.methods.auto.archive import Archive
from asyncblo.methods.auto.checked import Checked
from asyncblo.methods.auto.enumeration import answers_to, is_enumerable, points
from asyncblo.methods.auto.generation import Generation
from asyncblo.methods.auto.settings import Settings
from asyncblo.methods.auto.state import State
from asyncblo.methods.optimality import Optimality
from asyncblo.methods.pairs import Pairs
from asyncblo.methods.protocol import Allowance, Context, Method
from asyncblo.problem import Shape


class Auto(Method):
    state: State

    def __init__(self, shape: Shape, settings: Settings) -> None:
        super().__init__(shape)
        self.settings, self.state = settings, State.blank(shape)

    async def step(self, context: Context) -> None:
        state = self.state
        if state.phase != "enumeration" and not state.agenda.busy and is_enumerable(self.shape, context.remaining):
            state.phase, state.archive = "enumeration", Archive.empty(self.shape)
        if state.phase == "start":
            heeded = state.experience.heeded
            if not self.shape.responds:
                heeded = await context.collect(await context.submit(CheckAssociation(self.shape)))
            state.start_over(self.shape, heeded)
            return
        if state.phase == "enumeration":
            await self._enumerate(context)
            state.generation += 1
        else:
            await Generation(self.shape, self.settings, state, context).run(self.starts)

    async def _enumerate(self, context: Context) -> None:
        state, box = self.state, self.shape.leader.box
        stop = int(min(state.enumerated + self.settings.population, box.cardinality))
        for ticket in [await context.submit(answers_to(x, self.shape)) for x in points(box, state.enumerated, stop)]:
            pairs = await context.collect(ticket)
            state.archive.admit(Checked(pairs, *np.zeros((2, pairs.size))), 0, self.settings.max_answers)
        state.enumerated = stop

    def stop_reason(self, remaining: Allowance) -> str | None:
        state = self.state
        if state.phase == "enumeration":
            return "exhausted" if state.enumerated == self.shape.leader.box.cardinality else None
        if state.agenda.busy:
            return None
        if reason := state.reason_to_end(self.settings, remaining):
            return reason
        return None if remaining.covers(1, state.experience.least_cost) else remaining.tightest

    def answers(self) -> Pairs:
        return self.state.archive.best.pairs

    def optimality(self) -> Optimality:
        return verdict.optimality(self.shape, self.state)

    def warnings(self) -> list[str]:
        return verdict.warnings(self.shape, self.state)

    @property
    def generation(self) -> int:
        return self.state.generation
