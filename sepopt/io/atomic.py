"""Write a file whole or not at all, and never over a command's own input."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from sepopt.core.errors import InputError

_inputs: ContextVar[list[str] | None] = ContextVar("inputs", default=None)


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """While inside, no file that `note_input` was told of can be replaced."""
    token = _inputs.set([])
    try:
        yield
    finally:
        _inputs.reset(token)


def note_input(path: str | os.PathLike[str]) -> None:
    if (inputs := _inputs.get()) is not None:
        inputs.append(os.fspath(path))


def refuse_input(path: str | os.PathLike[str]) -> None:
    for other in _inputs.get() or ():
        if os.path.exists(path) and os.path.exists(other) and os.path.samefile(path, other):
            raise InputError(f"{path}: cannot be written (it is an input). Choose another path.")


def check_writable(path: str | os.PathLike[str], endings: Collection[str] = ()) -> str:
    """The path's ending, one of `endings` if any are given. Ask before the work, so that none is lost."""
    file = Path(path)
    if endings and file.suffix.lower() not in endings:
        raise InputError(f"{path}: cannot be written in this form. End the name with {', '.join(endings)}.")
    if file.is_dir() or not file.parent.is_dir():
        cause = "it is a folder" if file.is_dir() else "its folder does not exist"
        raise InputError(f"{path}: cannot be written ({cause}). Choose another path.")
    refuse_input(path)
    return file.suffix.lower()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file in one step. Text is written as UTF-8, with its line ends as they are."""
    refuse_input(path)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another path.") from None
