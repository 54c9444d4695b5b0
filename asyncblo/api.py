"""`optimize` and `optimize_async`, and carrying out a task of any kind."""

import asyncio
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Coroutine, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import anyio

from asyncblo.engine.bilevel import BilevelTask
from asyncblo.engine.budget import Budget
from asyncblo.engine.opening import open_run
from asyncblo.engine.result import Result
from asyncblo.engine.run import Observer, Run
from asyncblo.engine.task import Task
from asyncblo.errors import InputError, RunWarning
from asyncblo.evaluators import Evaluator, Where, watchdog
from asyncblo.methods import DEFAULT_METHOD
from asyncblo.problem import Problem
from asyncblo.reading import result_of

CANCEL_SECONDS = 2.0  # time to end worker processes and save; a call on a thread may take longer


class _HasWarnings(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...


R = TypeVar("R", bound=_HasWarnings)


def optimize(
    problem: Problem,
    *,
    method: str = DEFAULT_METHOD,
    seed: int | None = None,
    max_evaluations: int | None = None,
    max_leader_evaluations: int | None = None,
    max_follower_evaluations: int | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    executor: Where = None,
    reproducible: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    options: Mapping[str, object] | None = None,
    on_event: Observer | None = None,
    progress: bool | None = None,
    stop: threading.Event | None = None,
    warm_start: Result | str | os.PathLike[str] | None = None,
) -> Result:
    """Solve a bilevel problem. It also works where an event loop is running, as in a notebook.

    Ctrl-C waits for the evaluations under way, saves, and raises KeyboardInterrupt. A second one does not wait.

    Args:
        method: `asyncblo list` names them.
        seed: The same seed gives the same answer, bit for bit. By default one is drawn, or the checkpoint's is used.
        max_evaluations: Points given to the two functions together. Like the other three limits it is never
            exceeded, and covers the whole run however often that is resumed.
        workers: Evaluations under way at once. By default one, or with an executor as many as that has.
        executor: "threads", "processes", a Dask `Client` or a `concurrent.futures.Executor`. The last two stay
            yours to close. By default one worker runs inline and more on threads.
        reproducible: False lets `auto` use results as they arrive and size its work to the workers. That keeps more
            of them busy, but a seed no longer fixes the answer. A run keeps this setting.
        checkpoint: A run directory. If it holds this same run, the call resumes or extends it.
        options: The method's settings by name.
        on_event: Called with each of the `asyncblo.events`; may be `async def`. If it raises, the run is saved and
            the exception passed on.
        progress: Whether to show progress on standard error. By default, when that is a terminal.
        stop: Set it, from any thread or a signal handler, and the run saves and returns as "interrupted".
        warm_start: An earlier result or run directory, whose answers join the first population. Variables are matched
            by name and moved inside the new bounds. They are evaluated again, and no old value is used.

    Raises:
        InputError: The problem, an argument or the directory cannot be used.
        RunError: A function keeps failing, or the disk or the executor does. The run can be resumed.
    """
    budget = Budget(max_evaluations, max_leader_evaluations, max_follower_evaluations, max_seconds)
    start = Start(seed, budget, workers, executor, checkpoint, on_event, progress, stop, reproducible)
    return start.block_on(BilevelTask.of(problem, method, options, _earlier(warm_start)))


async def optimize_async(
    problem: Problem,
    *,
    method: str = DEFAULT_METHOD,
    seed: int | None = None,
    max_evaluations: int | None = None,
    max_leader_evaluations: int | None = None,
    max_follower_evaluations: int | None = None,
    max_seconds: float | None = None,
    workers: int | None = None,
    executor: Where = None,
    reproducible: bool = True,
    checkpoint: str | os.PathLike[str] | None = None,
    options: Mapping[str, object] | None = None,
    on_event: Observer | None = None,
    progress: bool | None = None,
    stop: threading.Event | None = None,
    warm_start: Result | str | os.PathLike[str] | None = None,
) -> Result:
    """`optimize` on the caller's event loop. Slow functions run on a thread.

    Cancelling it saves the run. Calls under way are ended where that is possible, and on threads are waited for.
    """
    budget = Budget(max_evaluations, max_leader_evaluations, max_follower_evaluations, max_seconds)
    start = Start(seed, budget, workers, executor, checkpoint, on_event, progress, stop, reproducible)
    return await start.wait_for(BilevelTask.of(problem, method, options, _earlier(warm_start)))


@dataclass(frozen=True)
class Start:
    """The arguments that every kind of run takes, as `optimize` explains them."""

    seed: int | None
    budget: Budget
    workers: int | None
    executor: Where
    checkpoint: str | os.PathLike[str] | None
    on_event: Observer | None
    progress: bool | None
    stop: threading.Event | None
    reproducible: bool = True

    def block_on(self, task: Task[R]) -> R:
        evaluator, stop = Evaluator(self.workers, self.executor, shared_loop=False), _stop_flag(self.stop)
        with watchdog.scope(), _ctrl_c_sets(stop):
            result = _block_on(partial(self._solve, task, evaluator, stop), stop)
        return _warned(result)

    async def wait_for(self, task: Task[R]) -> R:
        evaluator, stop = Evaluator(self.workers, self.executor, shared_loop=True), _stop_flag(self.stop)
        with watchdog.scope():
            return _warned(await self._solve(task, evaluator, stop))

    async def _solve(self, task: Task[R], evaluator: Evaluator, stop: threading.Event) -> R:
        if not (self.on_event is None or callable(self.on_event)):
            raise InputError(f"`on_event` must be a function that takes an event, not {self.on_event!r}.")
        observers = [] if self.on_event is None else [self.on_event]
        with ExitStack() as stack:
            workers = await evaluator.settle_workers()
            opening = stack.enter_context(
                open_run(task, self.seed, self.budget, self.checkpoint, workers, reproducible=self.reproducible)
            )
            stack.callback(evaluator.close)
            evaluator.prepare(opening.problem)
            if self.progress or (self.progress is None and sys.stderr is not None and sys.stderr.isatty()):
                from asyncblo.display import Display  # rich takes a while to import

                observers.append(stack.enter_context(Display(stop)))
            result: R = await Run(opening, evaluator, stop).complete(observers)
            return result


def _earlier(warm_start: Result | str | os.PathLike[str] | None) -> Result | None:
    earlier = None if warm_start is None else result_of(warm_start)
    if not isinstance(earlier, Result | None):
        raise InputError(f"A warm start takes the result of a bilevel run, not {earlier!r}.")
    return earlier


def _stop_flag(stop: threading.Event | None) -> threading.Event:
    if stop is not None and not (hasattr(stop, "is_set") and hasattr(stop, "set")):
        raise InputError(f"`stop` must be a threading.Event, not {stop!r}.")
    return stop or threading.Event()


def _warned(result: R) -> R:
    for message in result.warnings:
        warnings.warn(message, RunWarning, stacklevel=4)
    return result


def _block_on(solve: Callable[[], Coroutine[Any, Any, R]], stop: threading.Event) -> R:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        pass  # run outside this handler, or the user's tracebacks would start with this error
    else:
        return _block_on_thread(solve, stop)
    return anyio.run(solve)


def _block_on_thread(solve: Callable[[], Coroutine[Any, Any, R]], stop: threading.Event) -> R:
    """A thread can run only one loop, and this one has its own."""
    loop = asyncio.new_event_loop()
    solving = loop.create_task(solve())
    thread = ThreadPoolExecutor(1, thread_name_prefix="asyncblo")
    done = thread.submit(partial(anyio.run, lambda: solving, backend_options={"loop_factory": lambda: loop}))
    thread.shutdown(wait=False)
    try:
        return done.result()
    except KeyboardInterrupt:
        stop.set()
        with suppress(RuntimeError):  # the loop has ended already
            loop.call_soon_threadsafe(solving.cancel)
        wait([done], timeout=CANCEL_SECONDS)
        raise


@contextmanager
def _ctrl_c_sets(stop: threading.Event) -> Iterator[None]:
    """Stands in for Python's own handler only. A program that has installed one keeps it."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    pressed = False

    def handle(*_: object) -> None:
        nonlocal pressed
        if pressed:
            raise KeyboardInterrupt
        pressed = True
        stop.set()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
