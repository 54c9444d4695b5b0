"""Plain text tables. A cell is never cut short, however narrow the terminal."""

from collections.abc import Sequence

from rich.cells import cell_len


def table(rows: Sequence[Sequence[str] | str], *, left: int = 1) -> str:
    """The first `left` columns are flush left and the rest flush right. A row that is a string stands as it is."""
    columns = zip(*(row for row in rows if not isinstance(row, str)), strict=True)
    widths = [max(map(cell_len, column)) for column in columns]

    def padded(column: int, cell: str) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return cell + gap if column < left else gap + cell

    return "\n".join(
        row if isinstance(row, str) else "  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows
    )
