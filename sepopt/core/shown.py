"""The one way from a result up to `views/`, which comes later in the layers and is slow to import."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Result = TypeVar("_Result", bound="Shown")


def view(name: str) -> ModuleType:
    return import_module(f"sepopt.views.{name}")


class Shown:
    """A result that a person can look at.

    `_VIEW` names a module of `views/` with `headline(result)`, `table(result)` and `figure(result)`.
    """

    _VIEW: ClassVar[str]

    def table(self) -> list[dict[str, object]]:
        """The result as rows, ready for `pandas.DataFrame`."""
        return cast("list[dict[str, object]]", view(self._VIEW).table(self))

    def figure(self) -> "Figure":
        """The result as a matplotlib figure. A notebook shows it, and `savefig` stores it."""
        return cast("Figure", view("notebook").showable(view(self._VIEW).figure(self)))

    def _repr_html_(self) -> str:
        return str(view("notebook").as_html(view(self._VIEW).headline(self), self.table()))

    def __getstate__(self) -> dict[str, Any]:
        # The caller's graph may be large, or hold what cannot be pickled.
        return {name: value for name, value in vars(self).items() if name != "_context"}


def with_context(result: _Result, context: object) -> _Result:
    """Let a result keep what its picture needs, such as the graph, outside its fields."""
    vars(result)["_context"] = context
    return result


def context_of(result: Shown) -> Any:
    """None for a result that was copied or unpickled."""
    return vars(result).get("_context")
