"""The leader's search, one generation at a time: as many rounds as it takes each member, on average, to be checked.

In a round, the members at home each try a child on its predicted response. Those that have come far enough leave to be
checked, and the jobs that are due come back. No round waits for all the work in flight, so workers stay busy.
"""

import numpy as np

from asyncblo.methods.auto.arrivals import WORKERS_EACH, Waiting
from asyncblo.methods.auto.checked import Checked
from asyncblo.methods.auto.coding import Coding
from asyncblo.methods.auto.dispatch import PIONEERS, Dispatcher
from asyncblo.methods.auto.homecoming import Homecoming
from asyncblo.methods.auto.scouting import Scouting
from asyncblo.methods.auto.settings import Settings
from asyncblo.methods.auto.state import State
from asyncblo.methods.auto.team import Judge, Team
from asyncblo.methods.protocol import Context, Starts, Ticket
from asyncblo.models.response import Response
from asyncblo.problem import Shape

CHECKS_EACH = 20  # a small budget gets a population that can afford this many for each member
CHEAP_CHECK = 30  # evaluations
GROWTH, MOST_GROWTH = 1.5, 3  # of the population, with each restart and in all


class Generation:
    def __init__(self, shape: Shape, settings: Settings, state: State, context: Context) -> None:
        self.shape, self.settings, self.state, self.context = shape, settings, state, context
        self.dispatcher = Dispatcher(shape, settings, state, context)
        self.homecoming = Homecoming(self.dispatcher)
        self.scouting = Scouting(self.dispatcher)
        self._last = state.reason_to_end(settings, context.remaining) is not None

    @property
    def ending(self) -> bool:
        """Whether only the jobs in flight are to be collected."""
        return self._last or bool(self.state.experience.overlooked.any())

    async def run(self, starts: Starts) -> None:
        state, context = self.state, self.context
        await state.agenda.carry_over(context)
        self._recruit(starts)
        training: Ticket[Response] | None = None
        while self._goes_on():
            lesson = None if training else state.experience.lesson(self.shape)
            learnt, training = training, await context.train(lesson) if lesson else None
            if training and not state.team.born.all():  # the next births need it
                state.experience.response, training = await context.collect(training), None
            await self._round()
            if learnt:
                state.experience.response = await context.collect(learnt)
        if training:
            state.experience.response = await context.collect(training)
        if state.experience.overlooked.any():
            state.start_over(self.shape, state.experience.heeded | state.experience.overlooked)
        elif not self.ending:
            self._review()
            state.generation += 1

    def _goes_on(self) -> bool:
        state = self.state
        if self.ending or not self.context.remaining.covers(1, state.experience.least_cost):
            return state.agenda.busy
        return self.homecoming.count < state.team.size

    def _recruit(self, starts: Starts) -> None:
        state, size = self.state, self._size_wanted()
        if not state.team.size:
            state.pace.depth = max(2.0, state.experience.cost / 8)
        if size > 1.2 * state.team.size:
            recruits = Team.scattered(self.shape, size - state.team.size, self.context.rng)
            if not state.restarts:
                for x, y in ((recruits.x, recruits.y), recruits.anchors.pairs[:2]):
                    starts.seeding(x, y, after=state.team.size)
            state.team = state.team.joined(recruits)

    def _size_wanted(self) -> int:
        state, left, usual = self.state, self.context.remaining, self.settings.population
        checks = min((min(left.total, left.follower) + state.spent) / state.experience.cost, 1.5 * left.leader)
        most = usual * min(GROWTH ** min(state.restarts, 9), MOST_GROWTH)
        if not state.archive.single:  # a front can use more members, as long as checks are cheap and many
            most = max(most, min(2 * usual, np.sqrt(max(checks, 0)), CHEAP_CHECK * usual / state.experience.cost))
        return int(max(np.clip(checks / CHECKS_EACH, PIONEERS, most), (self.context.workers or 0) / WORKERS_EACH))

    async def _round(self) -> None:
        state, context, agenda, judge = self.state, self.context, self.state.agenda, self.state.judge()
        due = await self._send_and_wait(judge)
        self.homecoming.from_parties(await agenda.collect(context, agenda.parties, due), judge)
        for errand, finish in await agenda.collect(context, agenda.errands, due):
            self.homecoming.from_sprint(errand, finish, judge)
        if reports := await agenda.collect(context, agenda.orders, due):
            answers = [await self.homecoming.from_check(order, report, judge) for order, report in reports]
            state.archive.admit(Checked.join(answers), state.experience.tally.needed, self.settings.max_answers)

    async def _send_and_wait(self, judge: Judge) -> set[int]:
        """Returns the tickets to collect."""
        state, agenda, workers = self.state, self.state.agenda, self.context.workers
        if self.ending:
            return await agenda.arrivals(self.context, or_idle=False) if workers else agenda.tick(idle=True)
        coding = Coding(self.shape, state.experience.heeded, state.experience.response)
        for member in await self.dispatcher.send_checks(coding, judge):
            self.homecoming.welcome(member, judge, improved=False)
        scouted = await self.scouting.send(coding, judge, WORKERS_EACH if workers else self.settings.lookahead)
        if not (scouted or agenda.busy):  # the last of the budget
            await self.dispatcher.place(self.dispatcher.orders.wild(coding))
        if workers:
            return await Waiting(self.scouting, coding, judge, workers).until_arrival()
        return agenda.tick(idle=not scouted)

    def _review(self) -> None:
        """With one objective, a population that has collapsed makes way for a larger one."""
        state, progress = self.state, self.state.progress
        progress.note_budget(self.context.remaining)
        if not progress.first_spread.size:
            progress.first_spread = state.judge().scale
        restart = state.archive.single and state.team.has_collapsed()
        if restart or (not state.archive.single and progress.window_is_over(state.generation)):
            progress.review(state.archive.best, state.generation, self.settings.front_tolerance)
        if restart:
            state.team, state.restarts = Team.scattered(self.shape, 0, self.context.rng), state.restarts + 1
            state.agenda.disown()
