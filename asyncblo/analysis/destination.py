"""Files that the user asks for."""

import io
import os
import secrets
import shutil
from collections.abc import Callable
from pathlib import Path

from asyncblo.errors import InputError
from asyncblo.reading import AnyResult
from asyncblo.store.layout import HISTORY, MANIFEST, VERDICT


def writable(path: str | os.PathLike[str], label: str = "") -> Path:
    """A mistake should show before the work is done. `label` is the flag that named the file."""
    path = Path(path)
    try:
        path = path.expanduser()
        if path.is_dir():
            fault = "it is a directory"
        elif not path.parent.is_dir():
            fault = f"there is no directory {path.parent}"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            fault = "it is read-only"
        else:
            return path
    except (OSError, RuntimeError, ValueError) as error:  # a name that is too long, or ~ of an unknown user
        fault = str(error).rstrip(".")
    raise InputError(f"Cannot write {f'{label} {path}'.lstrip()}: {fault}.")


def beside_run(path: str | os.PathLike[str], result: AnyResult) -> Path:
    """A writable path that is none of the run's own files, nor the file that the run was made from."""
    path = writable(path)
    spare_run(path, result.directory, result.source)
    return path


def spare_run(path: Path, directory: Path | None, source: str | None) -> None:
    target = path.resolve()
    own = [directory.resolve() / name for name in (MANIFEST, HISTORY, VERDICT)] if directory else []
    if any(map(target.is_relative_to, own)) or str(target) == source:
        raise InputError(f"Cannot write {path}: the run needs that file. Choose another name.")


def write_whole(path: str | os.PathLike[str], write: Callable[[io.BufferedWriter], object]) -> None:
    """Under another name first, so that a full disk or Ctrl-C leaves an earlier file as it was."""
    path = writable(path)
    target = path.resolve()  # a link stays a link
    special = target.exists() and not target.is_file()  # a pipe or a device cannot be replaced
    draft = target if special else target.with_name(f".asyncblo-{secrets.token_hex(4)}")
    try:
        with draft.open("wb") as file:
            if not special and target.exists():
                shutil.copymode(target, draft)
            write(file)
        if not special:
            draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None
    finally:
        if not special and draft.exists():
            draft.unlink()
