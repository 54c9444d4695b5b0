"""A table of experiments as arrays, with an account of how it was read."""

from dataclasses import dataclass

from asyncblo.arrays import Floats
from asyncblo.datafiles.wording import listing, quote, quote_all, row_list


@dataclass(frozen=True)
class Experiments:
    """`x` and `objectives` are finite, with a row for each usable experiment in the order of the file."""

    variable_names: tuple[str, ...]
    objective_names: tuple[str, ...]
    x: Floats
    objectives: Floats
    left_out: dict[str, str]  # each column's reason
    dropped_rows: tuple[int, ...]  # those with a missing value, as the user's editor or spreadsheet numbers them
    remarks: tuple[str, ...] = ()  # on the sheet, the encoding, skipped rows and interpreted numbers

    def notes(self) -> list[str]:
        """What the user should be told, in plain sentences."""
        notes = [f"Variables: {quote_all(self.variable_names)}."]
        if self.left_out:
            reasons = [f"{quote(name)} ({reason})" for name, reason in self.left_out.items()]
            notes.append(f"Left out: {listing(reasons)}.")
        if dropped := len(self.dropped_rows):
            notes.append(
                f"Dropped {dropped:,} of {dropped + len(self.x):,} rows for a missing value: "
                f"{row_list(self.dropped_rows)}."
            )
        return [*notes, *self.remarks]
