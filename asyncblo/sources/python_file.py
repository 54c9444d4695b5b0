"""Problems and functions from the user's Python files."""

import site
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from asyncblo.commands.files import read_file
from asyncblo.errors import InputError, unknown
from asyncblo.problem import Problem
from asyncblo.tuning.declaration import Tuning

T = TypeVar("T")

_imports: defaultdict[Path, set[Path]] = defaultdict(set)  # a file that is loaded again finds them already imported


class PythonFiles:
    """Runs each file once, however much is taken from it."""

    def __init__(self) -> None:
        self._modules: dict[Path, ModuleType] = {}
        self.used: set[Path] = set()
        """The files that were run, and the user's modules that they imported."""

    def declared(self, kind: type[T], path: Path, variable: str) -> T:
        return _declared_in(self._module(path), kind, variable, path)

    def function(self, path: Path, name: str) -> Callable[..., Any]:
        functions = {key: value for key, value in vars(self._module(path)).items() if callable(value)}
        if name not in functions:
            raise InputError(f"{path}: {unknown('function', name, functions)}")
        function: Callable[..., Any] = functions[name]
        return function

    def _module(self, path: Path) -> ModuleType:
        if path not in self._modules:
            known = set(sys.modules)
            self._modules[path] = _execute(path, read_file(path))
            imported = (getattr(sys.modules[name], "__file__", None) for name in set(sys.modules) - known)
            _imports[path] |= {Path(file) for file in imported if isinstance(file, str) and _is_users(file, path)}
            self.used |= {path, *_imports[path]}
        return self._modules[path]


def _execute(path: Path, code: bytes) -> ModuleType:
    """As `python file.py` would, but under the file's own name."""
    free = path.stem.isidentifier() and path.stem not in sys.modules
    module = ModuleType(path.stem if free else "asyncblo_problem")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up
    sys.path.insert(0, str(path.parent))
    arguments, sys.argv = sys.argv, [str(path)]
    try:
        exec(compile(code, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise InputError(_explain(error, path)) from None
    finally:
        sys.argv = arguments
    return module


def _declared_in(module: ModuleType, kind: type[T], variable: str, path: Path) -> T:
    found = vars(module).get(variable)
    if isinstance(found, kind):
        return found
    fault = f"defines no `{variable}`" if found is None else f"has a `{variable}` of type {type(found).__name__}"
    others = [f"{path.name}:{name}" for name, value in vars(module).items() if isinstance(value, kind)]
    advice = f"Write `{variable} = asyncblo.{kind.__name__}(...)` at its top level"
    for other, command in {Problem: "run", Tuning: "tune"}.items():
        if any(isinstance(value, other) for value in vars(module).values()):
            advice = f"Its {other.__name__} is for `asyncblo {command}`"
    remedy = f"Use {' or '.join(others)}" if others else advice
    raise InputError(f"{path} {fault}. {remedy}.")


def _explain(error: BaseException, path: Path) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename, path)]
    file, line, text = (frames[-1].filename, frames[-1].lineno, frames[-1].line) if frames else (str(path), None, None)
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and _is_users(error.filename or "", path):
        file, line, text, message = str(error.filename), error.lineno, error.text, f"SyntaxError: {error.msg}"
    elif isinstance(error, SystemExit):
        message = f'The file exits as it is loaded ({error.code}). Put that under `if __name__ == "__main__":`.'
    return f"{file}{f', line {line}' if line else ''}: {message}" + (f"\n    {text.strip()}" if text else "")


def _is_users(file: str, beside: Path) -> bool:
    """In the problem's folder, and not in a library that happens to be installed under it."""
    libraries = [*map(Path, site.getsitepackages()), Path(site.__file__).parent, Path(__file__).parents[1]]
    path = Path(file)
    inside = path.is_relative_to(beside.parent) and not any(map(path.is_relative_to, libraries))
    return path == beside or (inside and path.is_file())
