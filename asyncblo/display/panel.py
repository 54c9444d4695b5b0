"""The live display's picture of a run. Everything is a `Text`, so nothing is ever read as markup."""

import io
from dataclasses import dataclass

from rich import box
from rich.console import Console
from rich.panel import Panel
from rich.text import Text

from asyncblo.display.plot import range_labels, scatter, staircase
from asyncblo.display.state import RunState
from asyncblo.display.vocabulary import Gauge
from asyncblo.display.wording import counted, duration, harmless, number, stop_in_words

MOST_WIDTH = 100
LEAST_PLOT_WIDTH = 30
PLOT_HEIGHTS = range(3, 10)
ACCENT, QUIET = "cyan", "dim"


@dataclass(frozen=True)
class Glyphs:
    frame: box.Box
    separator: str
    done: str
    to_do: str
    upright: str
    tick: str
    corner: str
    level: str
    cut: str


UNICODE = Glyphs(box.ROUNDED, " · ", "━", "─", "│", "┤", "└", "─", "…")
ASCII = Glyphs(box.ASCII, ", ", "#", ".", "|", "+", "+", "-", "...")


class Painter:
    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self._glyphs = UNICODE if encoding.lower().startswith("utf") else ASCII
        self._console = Console(file=io.StringIO(), force_terminal=True, force_jupyter=False, legacy_windows=False)

    def paint(self, state: RunState, stopping: bool, width: int, height: int) -> list[str]:
        """Lines with their colour codes, no more and no wider than is asked for."""
        width, height = max(min(width, MOST_WIDTH), 12), max(height, 3)
        inner = width - 4
        head = [*self._facts(state, inner), Text(), *(self._gauge(gauge, state, inner) for gauge in state.gauges)]
        foot = [*_failures(state), *_ending(state, stopping)]
        room = height - 2 - len(foot)
        if len(head) > room:
            head = [line for line in head if line][: max(room, 0)]
        body = [*head, *self._front(state, inner, room - len(head)), *foot][2 - height :]
        first, *rest = map(harmless, state.title)
        title = Text.assemble((first, "bold"), *(self._glyphs.separator + part for part in rest))
        title.stylize("not dim")
        panel = Panel(
            Text("\n").join(self._fitted(line, inner) for line in body),
            self._glyphs.frame,
            title=self._fitted(title, inner - 2),
            title_align="left",
            border_style=QUIET,
        )
        self._console.size = (width, height)
        with self._console.capture() as capture:
            self._console.print(panel)
        return capture.get().splitlines()

    def _fitted(self, line: Text, width: int) -> Text:
        line.plain = line.plain.encode(self._encoding, "replace").decode(self._encoding)
        if line.cell_len > width:
            line.truncate(width - len(self._glyphs.cut), overflow="crop")
            line.append(self._glyphs.cut)
        return line

    def _facts(self, state: RunState, width: int) -> list[Text]:
        progress, left, age = state.progress, state.seconds_left, state.checkpoint_age
        unsaved = "not yet" if state.started.directory else "off"
        facts = [
            ("generation", f"{progress.generation:,}"),
            ("elapsed", duration(state.seconds)),
            ("time left", "-" if state.stop_reason else "unknown" if left is None else f"~{duration(left)}"),
            ("workers", f"{progress.busy_workers} of {state.started.workers} busy"),
            state.vocabulary.fact(progress),
            ("checkpoint", unsaved if age is None else f"{duration(age)} ago"),
        ]
        cells = [Text.assemble((f"{name:<11}", QUIET), value) for name, value in facts]
        columns = min(max(width // 25, 1), 3)
        for cell in cells:
            cell.pad_right(max(width // columns - cell.cell_len, 1))
        rows = [Text().join(cells[start : start + columns]) for start in range(0, len(cells), columns)]
        for row in rows:
            row.rstrip()
        return rows

    def _gauge(self, gauge: Gauge, state: RunState, width: int) -> Text:
        digits = max(len(f"{other.spent:,}") for other in state.gauges)
        line = Text.assemble((f"{gauge.name:<11}", QUIET), f"{gauge.spent:>{digits},}")
        if gauge.limit is None:
            unit = state.vocabulary.unit
            return line + Text(f" {unit}" if unit != gauge.name and width - line.cell_len > len(unit) else "", QUIET)
        line.append(f" of {gauge.limit:,}".ljust(max(len(f" of {other.limit or 0:,}") for other in state.gauges)))
        share, length = min(gauge.spent / gauge.limit, 1), width - line.cell_len - 7
        if length >= 5:
            done, glyphs = int(share * length), self._glyphs
            bar = Text.assemble("  ", (glyphs.done * done, ACCENT), (glyphs.to_do * (length - done), QUIET))
            line += bar + f"{int(100 * share):>4}%"
        return line

    def _front(self, state: RunState, width: int, height: int) -> list[Text]:
        progress, glyphs = state.progress, self._glyphs
        names = [harmless(goal["name"]) + (" (max)" if goal["sense"] == "max" else "") for goal in state.objectives]
        if not len(progress.front):
            return [Text(), Text(state.vocabulary.nothing_yet, QUIET)][: max(height, 0)]
        if len(names) == 1:
            across, up, caption = state.vocabulary.unit, names[0], f"best {number(state.best, 6)}"
            points = staircase(state.history, state.gauges[-1].spent, 2 * width) if state.history else None
        else:
            across, up, caption, points = names[0], names[1], counted(len(progress.front), "answer"), progress.front
            caption += f", 2 of {len(names)} objectives shown" if len(names) > 2 else ""
        rows = min(height - 4, PLOT_HEIGHTS[-1])
        if points is None or rows not in PLOT_HEIGHTS or width < LEAST_PLOT_WIDTH:
            return [Text(caption)][: max(height, 0)]

        (left, right), (bottom, top) = range_labels(points[:, 0]), range_labels(points[:, 1])
        margin = max(len(bottom), len(top), 8) + 1
        length = width - margin - 2
        lines = [Text(), Text(" " * margin) + self._spread(Text(), Text(up, "bold"), Text(caption), width - margin)]
        for row, dots in enumerate(scatter(points, length, rows, ascii_only=glyphs is ASCII)):
            label = {0: top, rows - 1: bottom}.get(row, "")
            axis = glyphs.tick if label else glyphs.upright
            lines.append(Text.assemble((f"{label} ".rjust(margin) + axis, QUIET), " ", (dots, ACCENT)))
        scale = self._spread(Text(left, QUIET), Text(across, "bold"), Text(right, QUIET), length)
        floor = " " * margin + glyphs.corner + glyphs.level * (length + 1)
        return [*lines, Text(floor, QUIET), Text(" " * (margin + 2)) + scale]

    def _spread(self, left: Text, name: Text, right: Text, width: int) -> Text:
        """The name is centred between the other two, or flush left if nothing precedes it. It gives way to them."""
        room = max(width - left.cell_len - right.cell_len, 6)
        name = self._fitted(name, room - 2)
        name.align("center" if left else "left", room)
        return Text.assemble(left, name, right)


def _failures(state: RunState) -> list[Text]:
    count, latest = state.progress.failures, state.failure
    if not (count or latest):
        return []
    line = Text.assemble((f"{max(count, latest.count if latest else 0):,} failed", "bold yellow"))
    if latest:
        line.append(f"  {latest.level}: {harmless(latest.message[:500])}", "yellow")
    return [line]


def _ending(state: RunState, stopping: bool) -> list[Text]:
    if state.stop_reason:
        colour = {"failed": "red", "interrupted": "yellow"}.get(state.stop_reason, "green")
        return [Text(stop_in_words(state.stop_reason), f"bold {colour}")]
    return [Text("stopping: waiting for the work under way", "bold yellow")] if stopping else []
