"""What lets machines and documents draw themselves, with no knowledge of how it is done."""

import warnings
from collections.abc import Callable
from typing import Any, ClassVar

from sumo.errors import SumoError, SumoWarning


class Drawable:
    artist: ClassVar[Callable[..., Any]]
    """Takes a drawable and options to a `Drawing`. The package sets it when it is imported."""

    def draw(self, **options: Any) -> Any:
        """A drawing, with `to_svg()`, `to_dot()` and `save(path)`. A notebook shows it."""
        return Drawable.artist(self, **options)

    def _repr_svg_(self) -> str | None:
        """What cannot be drawn is shown as text, with the reason."""
        try:
            return self.draw().to_svg()
        except SumoError as error:
            warnings.warn(str(error), SumoWarning, stacklevel=2)
            return None
