"""Matching the names that a user types to those in a file."""

import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches

from asyncblo.datafiles.wording import quote, quote_all
from asyncblo.errors import InputError

INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def name_key(name: str) -> str:
    """What is left of a name without its spaces, letter case and Unicode form."""
    return "".join(unicodedata.normalize("NFKC", name).translate(INVISIBLE).casefold().split())


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The positions of the names that are exactly `wanted`, or else of those that are nearly so."""
    key = name_key(wanted)
    near = [index for index, name in enumerate(names) if key and name_key(name) == key]
    return [index for index in near if names[index].strip() == wanted.strip()] or near


def find_name(wanted: str, names: Sequence[str]) -> int:
    """The position of `wanted` in `names`, whatever its spaces, letter case and Unicode form. An exact match wins."""
    found = matching(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        raise InputError(
            f"{quote(wanted)} matches several columns: {quote_all([names[index] for index in found])}. "
            "Spell it exactly, or give them different names."
        )
    known = [name for name in names if name]
    by_key = {name_key(name): name for name in known}
    key = name_key(wanted)
    close = get_close_matches(key, by_key, n=1) or [other for other in by_key if key and other.startswith(key)]
    guess = f" Did you mean {quote(by_key[close[0]])}?" if close else ""
    raise InputError(f"Unknown column {quote(wanted)}.{guess} Choose from: {quote_all(known)}.")
