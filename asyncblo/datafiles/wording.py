"""Users' text in messages: quoted, so that control characters cannot reach a terminal, and of bounded length."""

from collections.abc import Sequence

LONGEST_QUOTE = 60
LONGEST_LIST = 30


def quote(text: str) -> str:
    return repr(text if len(text) <= LONGEST_QUOTE else text[:LONGEST_QUOTE] + "...")


def listing(items: Sequence[object], most: int = LONGEST_LIST) -> str:
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def quote_all(texts: Sequence[str]) -> str:
    return listing([quote(text) for text in texts])


def row_list(numbers: Sequence[int]) -> str:
    return f"{'row' if len(numbers) == 1 else 'rows'} {listing(numbers, most=10)}"


def column_letters(index: int) -> str:
    """A column as a spreadsheet names it: A for 0, AA for 26."""
    higher, letter = divmod(index, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)
