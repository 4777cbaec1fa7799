"""The ellipsoid that the options of a command choose."""

import sys
from typing import Any, NamedTuple

from triaxmp.cli.delivery import tell
from triaxmp.ellipsoid import Ellipsoid
from triaxmp.errors import InputError

_MAKERS: dict[str, Any] = {
    "axes": Ellipsoid,
    "flattening": Ellipsoid.from_flattening,
    "squares": Ellipsoid.from_squares,
    "shape": Ellipsoid.from_shape,
}


class Shape(NamedTuple):
    """The values of the options that choose an ellipsoid."""

    axes: tuple[str, ...] | None = None
    body: str | None = None
    pck: str | None = None
    flattening: tuple[str, ...] | None = None
    squares: tuple[str, ...] | None = None
    shape: tuple[str, ...] | None = None

    @classmethod
    def taken_from(cls, given: dict[str, Any]) -> "Shape":
        """The shape that a command's options choose. Those options are removed from ``given``."""
        return cls(*map(given.pop, cls._fields))

    @property
    def in_metres(self) -> bool:
        return not any(getattr(self, name) for name in _MAKERS)

    @property
    def is_chosen(self) -> bool:
        """Whether any option names an ellipsoid."""
        return any(value not in (None, ()) for value in self)

    def ellipsoid(self) -> Ellipsoid:
        given = [name for name, value in self._asdict().items() if value not in (None, ())]
        given = [name for name in given if name != "pck"]
        if len(given) > 1:
            raise InputError(f"give --{given[0]} or --{given[1]}, not both")
        if self.pck is not None:
            if self.body is None:
                raise InputError("--pck needs --body, with the name or the NAIF number of a body")
            return Ellipsoid.from_pck(self.pck, self.body)
        if self.in_metres:
            return Ellipsoid.named("earth" if self.body is None else self.body)
        ellipsoid: Ellipsoid = _MAKERS[given[0]](*getattr(self, given[0]))
        return ellipsoid

    def warn_of(self, system: str | None) -> None:
        """Warn a user who names a spheroid and no system, and so is likely to mean geodetic latitudes."""
        if system is None and self.body is not None and sys.stderr.isatty():
            ax2, ay2, b2 = self.ellipsoid().squares
            if (ax2 == ay2) != (ay2 == b2):
                tell(
                    "latitudes are ellipsoidal, not geodetic; if yours come from a map or from GPS, "
                    "add --system geodetic"
                )
