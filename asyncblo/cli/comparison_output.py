"""Where a comparison goes, and in which format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from asyncblo.analysis.destination import writable
from asyncblo.analysis.findings import Findings
from asyncblo.cli.comparison_data import as_csv, as_json
from asyncblo.cli.comparison_pages import as_markdown, as_text
from asyncblo.cli.comparison_tables import notes
from asyncblo.cli.streams import say, show
from asyncblo.errors import InputError, RunError, unknown

FORMATS: dict[str, Callable[[Findings], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv,
    "json": as_json,
}
_EXTENSIONS = {".txt": "text", ".md": "markdown", ".markdown": "markdown", ".csv": "csv", ".json": "json"}


@dataclass(frozen=True)
class Output:
    printed: str
    files: dict[Path, str]
    """Each with its format."""

    @classmethod
    def checked(cls, chosen: str | None, json_flag: bool, paths: Sequence[Path]) -> "Output":
        """From the flags. A mistake must show now, and not after hours of runs."""
        if chosen is not None and chosen not in FORMATS:
            raise unknown("format", chosen, FORMATS)
        if json_flag and chosen not in (None, "json"):
            raise InputError(f"--json and --format {chosen} ask for different formats. Give one of them.")
        chosen = "json" if json_flag else chosen
        return cls(chosen or "text", {writable(path, "--output"): _format_of(path, chosen) for path in paths})

    def deliver(self, findings: Findings) -> None:
        """A file that cannot be written costs neither the other files nor the printed table."""
        errors = []
        for path, name in self.files.items():
            try:
                path.write_text(FORMATS[name](findings) + "\n", encoding="utf-8")
            except OSError as error:
                errors.append(f"Cannot write {path}: {error.strerror or error}.")
        show(FORMATS[self.printed](findings))
        if self.printed == "csv":  # which has no place for them
            for note in notes(findings):
                say(note)
        if errors:
            raise RunError(f"{' '.join(errors)} The scores are kept, so repeating the command costs no run.")


def _format_of(path: Path, chosen: str | None) -> str:
    implied = _EXTENSIONS.get(path.suffix.lower())
    if chosen and implied not in (None, "text", chosen):
        raise InputError(f"The format asked for is {chosen}, but the name of {path} says {implied}. Change one.")
    if name := chosen or implied:
        return name
    raise InputError(f"Cannot tell a format from {path}. End its name with {', '.join(_EXTENSIONS)}, or give --format.")
