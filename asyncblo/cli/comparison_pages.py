"""A comparison for a reader: plain text, or Markdown."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from asyncblo.analysis.findings import Findings
from asyncblo.analysis.text.tables import table
from asyncblo.cli.comparison_tables import Table, legend, notes, tables

WIDTH = 100
_PROSE_WIDTH = 80
_INDENT = "  "


def as_text(findings: Findings) -> str:
    parts = []
    for each in tables(findings):
        parts += [*(_text_block(each, columns) for columns in _fitting(each)), _wrapped(each.caption)]
    remarks = "\n".join(map(_wrapped, (*legend(findings), *notes(findings))))
    return "\n\n".join(filter(None, (*parts, remarks)))


def as_markdown(findings: Findings) -> str:
    parts = []
    for each in tables(findings, deviations=True):
        parts += [_markdown_table(each), _escaped(each.caption)]
    return "\n\n".join([*parts, *map(_escaped, (*legend(findings), *notes(findings)))])


def _fitting(content: Table) -> Iterator[list[int]]:
    """The columns' positions, in blocks that fit the width."""
    lines = [line for group in content.groups.values() for line in group.items()]
    labels = max(cell_len(_INDENT + label) for label, _ in lines)
    block: list[int] = []
    used = labels
    for column, heading in enumerate(content.headings):
        needed = 2 + max(map(cell_len, (*heading, *(cells[column] for _, cells in lines))))
        if block and used + needed > WIDTH:
            yield block
            block, used = [], labels
        block.append(column)
        used += needed
    yield block


def _text_block(content: Table, columns: Sequence[int]) -> str:
    lines: list[Sequence[str] | str] = [("", *(content.headings[c][line] for c in columns)) for line in (0, 1)]
    for title, group in content.groups.items():
        lines += [title, *((_INDENT + label, *(cells[c] for c in columns)) for label, cells in group.items())]
    return table(lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _PROSE_WIDTH, break_long_words=False, break_on_hyphens=False)


def _markdown_table(content: Table) -> str:
    def line(*cells: str) -> str:
        return "| " + " | ".join(_escaped(cell.strip()) for cell in cells) + " |"

    lines = [line(*content.subjects, *map(" ".join, content.headings)), "|---|---|" + "--:|" * len(content.headings)]
    for title, group in content.groups.items():
        lines += [line("" if at else title, label, *cells) for at, (label, cells) in enumerate(group.items())]
    return "\n".join(lines)


def _escaped(text: str) -> str:
    """Two disguises' tildes would strike out what lies between them, and pandoc takes @ for a citation."""
    return re.sub(r"[\\`*_~|\[\]<>&$^@]", r"\\\g<0>", text)
