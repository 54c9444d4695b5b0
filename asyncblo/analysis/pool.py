"""Processes that run cells. Unlike in `concurrent.futures`, one that dies costs only its cell, and none is orphaned."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from pathlib import Path
from queue import SimpleQueue

from asyncblo.analysis.cells import Cell
from asyncblo.analysis.scores import ScoredRun

THREAD_LIMITS = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@dataclass(frozen=True)
class Failure:
    message: str


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_cells(
    cells: Sequence[Cell], directory: Path, workers: int, stop: threading.Event, *, keep: bool = False
) -> Generator[tuple[Cell, ScoredRun | Failure]]:
    """Each cell as it ends. Once `stop` is set, those under way are saved and the rest left out."""
    waiting = deque(cells)
    pool: list[_Worker] = []
    try:
        while True:
            while waiting and len(pool) < workers and not stop.is_set():
                pool.append(_Worker(directory, keep))
            for worker in pool:
                if stop.is_set():
                    worker.halt()
                elif waiting and not worker.cell:
                    worker.begin(waiting.popleft())
            busy = {worker.pipe: (worker, worker.cell) for worker in pool if worker.cell}
            if not busy:
                return
            ready = wait(list(busy), timeout=0.1)
            for worker, cell in (busy[pipe] for pipe in busy if pipe in ready):
                try:
                    outcome = worker.finish()
                except (EOFError, OSError):
                    pool.remove(worker)
                    status = worker.close()
                    outcome = None if stop.is_set() else Failure(f"Its process died, with status {status}.")
                if outcome:
                    yield cell, outcome
    finally:
        for worker in pool:
            worker.close()


class _Worker:
    """It takes cell after cell, because starting a process and importing torch takes seconds."""

    def __init__(self, directory: Path, keep: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self.cell: Cell | None = None
        self.pipe, theirs = context.Pipe()
        self._halted = False
        self._process = context.Process(target=_serve, args=(theirs, directory, keep))
        with theirs, _one_thread_each(), _ctrl_c_withheld():
            self._process.start()

    def begin(self, cell: Cell) -> None:
        self.cell = cell
        self._send(cell)

    def halt(self) -> None:
        if not self._halted:
            self._halted = True
            self._send(None)

    def finish(self) -> ScoredRun | Failure | None:
        self.cell = None
        outcome: ScoredRun | Failure | None = self.pipe.recv()
        return outcome

    def close(self) -> int | None:
        self.pipe.close()
        self._process.join()
        return self._process.exitcode

    def _send(self, message: Cell | None) -> None:
        with suppress(OSError):  # `finish` finds out that it has died
            self.pipe.send(message)


def _serve(pipe: Connection, directory: Path, keep: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    stop = threading.Event()
    cells: SimpleQueue[Cell] = SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                if cell := pipe.recv():
                    cells.put(cell)
                else:
                    stop.set()
        os._exit(0)  # the parent is done or dead, and a run resumes from a kill at any moment

    threading.Thread(target=listen, daemon=True).start()
    while True:
        outcome: ScoredRun | Failure | None
        try:
            outcome = cells.get().run(directory, stop, keep=keep)
        except Exception as error:
            outcome = Failure(f"{type(error).__name__}: {error}")
        with suppress(OSError):
            pipe.send(outcome)


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """A child reads these as it imports numpy, before any code of ours could set them."""
    before = {name: os.environ[name] for name in THREAD_LIMITS if name in os.environ}
    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    try:
        yield
    finally:
        for name in THREAD_LIMITS:
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _ctrl_c_withheld() -> Iterator[None]:
    """A child inherits the mask, so that Ctrl-C cannot draw a traceback from it while it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
