"""A hash of a user's method that changes when its behaviour may have changed."""

import dis
import functools
import hashlib
import inspect
import pickle
import sys
import sysconfig
from collections.abc import Iterator
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType

_LIBRARIES = (
    *(Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")),
    Path(__file__).resolve().parent.parent,
)


def fingerprint(method: object) -> str:
    """Covers the code, defaults, closure and the globals that it reads, through the user's own helpers
    and modules. An installed library counts by its version. Files that the method opens do not count.
    """
    state = _Walk().describe(method)
    # A module can change a function's world from outside it, such as by filling a table.
    home = inspect.getmodule(method)
    if home is not None and home.__name__ != "__main__":
        state += _module_state(home.__name__, getattr(home, "__file__", None))
    return _hash(state.encode("utf-8", "backslashreplace"))


def is_users_own(module_name: str | None) -> bool:
    """Whether a module is the user's work, as opposed to Python's or an installed library's."""
    if module_name == "__main__":  # Under a debugger or a profiler, its file is the tool's.
        return True
    file = getattr(sys.modules.get(module_name or ""), "__file__", None)
    return module_name not in sys.modules if file is None else not is_installed(file)


def is_installed(file: str) -> bool:
    path = Path(file).resolve()
    return "site-packages" in path.parts or any(map(path.is_relative_to, _LIBRARIES))


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _module_state(name: str, file: str | None) -> str:
    if file is not None and not is_installed(file) and Path(file).is_file():
        return _hash(Path(file).read_bytes())
    return f"{name} {getattr(sys.modules.get(name.partition('.')[0]), '__version__', '')}"


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


class _Walk:
    """Describes objects without addresses, file names or hash order, which differ between processes."""

    def __init__(self) -> None:
        self._seen: dict[int, tuple[object, str]] = {}
        self._files: set[str] = set()

    def describe(self, value: object) -> str:
        if value is None or isinstance(value, int | float | complex | str | bytes):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "cycle"
            parts = f"{type(value).__name__}({','.join(self._parts(value))})"
            self._seen[id(value)] = value, _hash(parts.encode("utf-8", "backslashreplace"))
        return self._seen[id(value)][1]

    def _parts(self, value: object) -> list[str]:
        each = self.describe
        if isinstance(value, list | tuple):
            return [each(item) for item in value]
        if isinstance(value, set | frozenset):
            return sorted(each(item) for item in value)
        if isinstance(value, dict):
            return [f"{each(key)}:{each(item)}" for key, item in value.items()]
        if isinstance(value, CodeType):
            return [value.co_code.hex(), each(value.co_consts), each(value.co_names), each(value.co_varnames)]
        if isinstance(value, ModuleType):
            return self._module(value.__name__, getattr(value, "__file__", None))
        if isinstance(value, MethodType):
            return [each(value.__func__), each(value.__self__)]
        if isinstance(value, functools.partial):
            return [each(value.func), each(value.args), each(value.keywords)]
        if isinstance(value, staticmethod | classmethod):
            return [each(value.__func__)]
        if isinstance(value, property):
            return [each(value.fget)]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            if not is_users_own(value.__module__):
                return [value.__qualname__, _module_state(value.__module__, None)]
            members = {name: member for name, member in vars(value).items() if name != "__slotnames__"}
            return [each(value.__bases__), each(members)]
        if wrapped := getattr(value, "__wrapped__", None):
            return [each(wrapped)]
        try:
            state = value.__reduce_ex__(pickle.HIGHEST_PROTOCOL - 1)
        except Exception:  # Locks, open files and the like hold no settings.
            return []
        if isinstance(state, str):
            return [state]
        return [each(list(part) if isinstance(part, Iterator) else part) for part in state]

    def _function(self, function: FunctionType) -> list[str]:
        parts = [function.__qualname__, self.describe(getattr(function, "__wrapped__", None))]
        if not is_users_own(function.__globals__.get("__name__")):
            return [*parts, _module_state(function.__module__, None)]
        cells = []
        for cell in function.__closure__ or ():
            try:
                cells.append(cell.cell_contents)
            except ValueError:  # Not yet assigned.
                cells.append(None)
        read = {
            name: function.__globals__[name]
            for code in _nested(function.__code__)
            for name in code.co_names
            if name in function.__globals__
        }
        defaults = function.__defaults__, function.__kwdefaults__
        parts.append(self.describe((function.__code__, defaults, cells, read, vars(function))))
        return parts + self._imports(function.__code__, function.__globals__.get("__package__"))

    def _module(self, name: str, file: str | None) -> list[str]:
        parts = [_module_state(name, file)]
        if file and file.endswith(".py") and file not in self._files and not is_installed(file):
            self._files.add(file)
            package = name if Path(file).name == "__init__.py" else name.rpartition(".")[0]
            try:
                parts += self._imports(compile(Path(file).read_bytes(), file, "exec"), package)
            except (OSError, SyntaxError):
                return parts
        return parts

    def _imports(self, code: CodeType, package: str | None) -> list[str]:
        """The user's own modules that this code imports, whether or not they are loaded yet."""
        names = []
        for inner in _nested(code):
            steps = [step for step in dis.get_instructions(inner) if step.opname != "EXTENDED_ARG"]
            for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
                if step.opname == "IMPORT_NAME":
                    base = "." * level.argval + step.argval
                    dot = "" if base.endswith(".") else "."
                    names += [base, *(base + dot + member for member in members.argval or ())]
        parts = []
        for name in names:
            try:
                full = resolve_name(name, package)
                top = find_spec(full.partition(".")[0])
                if top is None or (top.origin and (not top.has_location or is_installed(top.origin))):
                    continue
                spec = top if "." not in full or not top.submodule_search_locations else find_spec(full)
            except (ImportError, ValueError, AttributeError):
                continue
            if spec is not None and spec.has_location:
                parts += self._module(spec.name, spec.origin)
        return parts
