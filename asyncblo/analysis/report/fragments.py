"""Pieces of HTML. Every text goes through `text`, so that none of the user's can become markup."""

import html
from collections.abc import Iterable, Mapping, Sequence

from asyncblo.analysis.columns import Front, answer_columns
from asyncblo.analysis.text import facts
from asyncblo.analysis.text.answers import rows_to_show
from asyncblo.commands.placeholders import as_text
from asyncblo.display.wording import counted, harmless, number
from asyncblo.reading import AnyResult

NOTEBOOK_COLUMNS = 30


def text(value: object, *, lines: bool = False) -> str:
    return html.escape(harmless(value, lines=lines))


def cell(value: object) -> str:
    """Not yet escaped."""
    return number(value, 6) if isinstance(value, float) else harmless(as_text(value))  # type: ignore[arg-type]


def table(head: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    heading = "".join(f"<th>{text(name)}</th>" for name in head)
    return f"<table><thead><tr>{heading}</tr></thead><tbody>{body(rows)}</tbody></table>"


def body(rows: Iterable[Sequence[object]]) -> str:
    return "".join("<tr>" + "".join(f"<td>{text(value)}</td>" for value in row) + "</tr>" for row in rows)


def listing(entries: Mapping[str, object]) -> str:
    return "<dl>" + "".join(f"<dt>{text(name)}</dt><dd>{text(value)}</dd>" for name, value in entries.items()) + "</dl>"


def paragraphs(sentences: Iterable[str], style: str = "") -> str:
    return "".join(f'<p class="{style}">{text(sentence)}</p>' for sentence in sentences)


def notebook_view(result: AnyResult) -> str:
    """The classes keep a notebook from typesetting what stands between dollar signs."""
    columns = list(answer_columns(result).items())
    parts = [listing(facts(result)), paragraphs(f"Warning: {warning}" for warning in result.warnings)]
    if count := len(columns[0][1]) if columns else 0:
        rows, shown = rows_to_show(Front.of(result).values), columns[:NOTEBOOK_COLUMNS]
        cells = zip((row + 1 for row in rows), *(map(cell, values[rows].tolist()) for _, values in shown), strict=True)
        parts.append(table(["#", *(name for name, _ in shown)], cells))
        if len(rows) < count or len(shown) < len(columns):
            parts.append(
                paragraphs([f"to_dataframe() gives all {counted(count, 'row')} and {len(columns):,} columns."])
            )
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
