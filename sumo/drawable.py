"""How public objects show themselves: in `dir` and `help`, and as drawings."""

import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, ClassVar

import sumo
from sumo.errors import SumoError, SumoWarning


def _shown(names: Iterable[str], kind: Any) -> list[str]:
    public = kind._public.split()
    return [name for name in names if name in public or name.startswith("_") or not public]


class _Listing(type):
    def __dir__(cls) -> list[str]:
        return _shown(super().__dir__(), cls)


class Public(metaclass=_Listing):
    """`dir`, `help` and completion show only the names in `_public`, if a class lists any.

    The other attributes serve the rest of Sumo, and may change with any release.
    """

    __slots__ = ()
    _public: ClassVar[str] = ""

    def __dir__(self) -> list[str]:
        return _shown(super().__dir__(), type(self))


class Drawable(Public):
    """Draws itself, with no knowledge of how that is done."""

    artist: ClassVar[Callable[..., Any]]
    """Takes a drawable and options to a `Drawing`. The package sets it when it is imported."""

    def draw(self, **options: Any) -> "sumo.Drawing":
        """A drawing, with `to_svg()`, `to_png()`, `save(path)` and so on. A notebook shows it."""
        return Drawable.artist(self, **options)

    def _repr_html_(self) -> str | None:
        return self._repr_mimebundle_().get("text/html")

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        """What has a text shows it tagged. The SVG is for the exports that cannot hold HTML."""
        shown = {}
        if hasattr(self, "chunks"):
            with suppress(SumoError):  # the notebook then asks for the SVG, which warns
                drawing = self.draw(view="tagged")
                shown["text/html"] = drawing.to_html()
                shown["image/svg+xml"] = drawing.to_svg()
        return shown

    def _repr_svg_(self) -> str | None:
        """What cannot be drawn is shown as text, with the reason."""
        try:
            return self.draw().to_svg()
        except SumoError as error:
            warnings.warn(str(error), SumoWarning, stacklevel=2)
            return None
