"""The problem's functions travel to each worker once, since they may hold big data. A call only refers to them."""

import io
import pickle
import sys
import uuid
from pathlib import Path

from asyncblo.errors import InputError
from asyncblo.evaluators import pickling
from asyncblo.evaluators.call import Invocation, title
from asyncblo.evaluators.remote import Parcel
from asyncblo.problem import Problem


class Shipment:
    """The sender's side. `remote.py` is the worker's."""

    def __init__(self, problem: Problem) -> None:
        functions = functions_of(problem)
        self._parts = (*functions.values(), *problem.levels)  # in one pickle, so that they still share what they share
        self._positions = {id(part): position for position, part in enumerate(self._parts)}
        self.key = uuid.uuid4().hex
        try:
            self.parcel = Parcel(_users_folders(), pickling.dumps(self._parts))
        except Exception as error:
            culprit = next((title(role) for role in functions if not _pickles(functions[role])), "The problem")
            raise InputError(
                f"{culprit} cannot be sent to another process, since it uses something that cannot be pickled "
                f"({type(error).__name__}: {error}). Create that inside the function, move the function to a module "
                "that you import, or use threads."
            ) from None

    def message(self, call: Invocation) -> bytes:
        _CallPickler(buffer := io.BytesIO(), self._positions).dump(call)
        return buffer.getvalue()


class _CallPickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, positions: dict[int, int]) -> None:
        super().__init__(file)
        self._positions = positions

    def persistent_id(self, thing: object) -> int | None:
        return self._positions.get(id(thing))


def functions_of(problem: Problem) -> dict[str, object]:
    functions = (problem.leader.function, problem.follower.function, problem.respond)
    return {role: function for role, function in zip(problem.roles, functions, strict=True) if function is not None}


def _users_folders() -> list[str]:
    folders = (str(Path(entry).absolute()) for entry in sys.path)
    return [folder for folder in folders if not pickling.is_installed(folder)]


def _pickles(function: object) -> bool:
    try:
        pickling.dumps(function)
    except Exception:
        return False
    return True
