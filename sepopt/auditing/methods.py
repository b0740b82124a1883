"""The methods that an audit can run: ours by name, and a user's as a function."""

import contextlib
import inspect
import io
import marshal
import os
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module, invalidate_caches, util
from numbers import Real
from pathlib import Path, PureWindowsPath
from types import CodeType
from typing import Any

from sepopt.approx.catalogue import METHODS, SET_METHODS
from sepopt.auditing.fingerprint import fingerprint, is_installed, is_users_own
from sepopt.auditing.instances import KINDS, SEPARATING, SETS, STRONG, digest
from sepopt.core.errors import InputError, did_you_mean, listing
from sepopt.core.version import __version__

MethodSource = str | Callable[..., Any]


@dataclass(frozen=True)
class Method:
    """`version` tells two methods of one name apart. `pickled` is a user's function, and None for ours.

    `source` is how a suite names the method. `ratio` is what a user's function claims.
    """

    name: str
    source: str
    kinds: tuple[str, ...]
    needs_epsilon: bool
    version: str = __version__
    pickled: bytes | None = None
    keywords: tuple[str, ...] = ()
    ratio: float | None = None


def built_in() -> dict[str, Method]:
    """Every method of ours, by name."""
    found = {name: Method(name, name, (SEPARATING, STRONG), False) for name in ("exact", "fast")}
    found["exact"] = Method("exact", "exact", KINDS, False)
    for name, record in METHODS.items():
        if name not in found:
            kinds = (*map(str, record.kinds), *([SETS] if name in SET_METHODS else []))
            found[name] = Method(name, name, kinds, record.needs_epsilon)
    return found


def resolve(source: MethodSource, folder: Path | None = None) -> Method:
    """A name, "module:function", "file.py:function" or a callable. Files are sought in `folder`."""
    if callable(source):
        name = getattr(getattr(source, "func", source), "__name__", type(source).__name__)
        home = getattr(source, "__module__", None)
        file = getattr(sys.modules.get(home or ""), "__file__", None)
        return _users(source, name, f"{file if file and is_users_own(home) else home}:{name}")
    if isinstance(source, str) and ":" in source:
        with _importing_from(Path(os.path.abspath(folder or "."))):
            function, place = _load(source, folder or Path())
            return _users(function, source, place)
    known = built_in()
    if not isinstance(source, str) or source not in known:
        hint = did_you_mean(source, known) or f" Choose from {listing(list(known))}, or give module:function."
        raise InputError(f'"{source}" is not a method.{hint}')
    return known[source]


def describe_error(error: BaseException) -> str:
    """The error, with the last place in the user's own files that it passed through, or else its origin."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "<frozen" not in frame.filename]
    own = [frame for frame in frames if not is_installed(frame.filename)]
    text = f"{type(error).__name__}: {str(error)[:400]}"
    if not own and isinstance(error, SyntaxError | ImportError | OSError):
        return text
    frame = (own or frames)[-1]
    return f"{text} ({PureWindowsPath(frame.filename).name}, line {frame.lineno})"


# Where users' modules were found. Workers search these too, for imports made when a method runs.
import_folders: list[str] = []


@contextlib.contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    if str(folder) not in import_folders:
        import_folders.insert(0, str(folder))
    # Cached bytecode is stamped to the second, so it can hide a quick edit.
    before = sys.path[:], sys.dont_write_bytecode
    sys.path.insert(0, str(folder))
    sys.dont_write_bytecode = True
    invalidate_caches()
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.path[:], sys.dont_write_bytecode = before


def _load(source: str, folder: Path) -> tuple[Callable[..., Any], str]:
    place, _, name = source.rpartition(":")
    try:
        if place.endswith(".py"):
            path = (folder / place).resolve()
            sys.path.insert(0, str(path.parent))
            import_folders.append(str(path.parent))
            spec = util.spec_from_file_location(f"_sepopt_method_{path.stem}", path)
            assert spec is not None
            module = sys.modules[spec.name] = util.module_from_spec(spec)
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        else:
            module = import_module(place)
    except (Exception, SystemExit) as error:
        raise InputError(
            f'The method "{source}" cannot be loaded: {describe_error(error)}. '
            "Give module:function or file.py:function, for a module that imports without error."
        ) from None
    function: Any = module
    for part in name.split("."):
        function = getattr(function, part, None)
    if not callable(function):
        raise InputError(f'{place} has no function "{name}".{did_you_mean(name, vars(module))}')
    alone = getattr(module, "__file__", None) and not module.__package__ and is_users_own(module.__name__)
    return function, f"{module.__file__ if alone else place}:{name}"


def _users(function: Callable[..., Any], name: str, source: str) -> Method:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        signature = inspect.signature(lambda graph, m, strong: None)
    keywords = tuple(word for word in ("epsilon", "seed") if word in signature.parameters)

    def takes(count: int) -> bool:
        try:
            signature.bind(*[None] * count, **dict.fromkeys(keywords))
        except TypeError:
            return False
        return True

    if not takes(3) and not takes(1):
        raise InputError(
            f'The method "{name}" takes {signature}. It must take (graph, m, strong), '
            "or (graph) if it finds independent sets."
        )
    ratio = getattr(function, "ratio", None)
    if ratio is not None and not (isinstance(ratio, Real) and 0 < float(ratio) < float("inf")):
        raise InputError(f'The method "{name}" claims the ratio {ratio!r}. Set it to a positive number.')
    return Method(
        name,
        source,
        (SEPARATING, STRONG) if takes(3) else (SETS,),
        "epsilon" in keywords,
        digest([fingerprint(function), ratio]),
        _pickled(function, name),
        keywords,
        None if ratio is None else float(ratio),
    )


def _pickled(function: Callable[..., Any], name: str) -> bytes:
    """The user's own module travels by value if it can, so that a cluster needs no copy of it."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> object:
            # cloudpickle would drop the name of the code's file, which a traceback needs.
            if isinstance(value, CodeType):
                return marshal.loads, (marshal.dumps(value),)
            return super().reducer_override(value)

    def dumped() -> bytes:
        Pickler(file := io.BytesIO()).dump(function)
        return file.getvalue()

    home = sys.modules.get(getattr(getattr(function, "func", function), "__module__", None) or "")
    travels = home and is_users_own(home.__name__)
    if home and travels and home.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(home)
        try:
            with contextlib.suppress(Exception):
                return dumped()
        finally:
            cloudpickle.unregister_pickle_by_value(home)
    try:
        return dumped()
    except Exception as error:
        raise InputError(
            f'The method "{name}" cannot be sent to the process that runs it: {error}. '
            "Create such objects inside the function, or put it in a module that can be imported."
        ) from None
