"""The released ``files.columns``, whose schemas could match a header themselves."""

from collections.abc import Sequence

from triaxmp.files import schema
from triaxmp.files.header import Header
from triaxmp.problems import named


class Schema(schema.Schema):
    def resolve(self, header: Sequence[str]) -> dict[str, int]:
        """The position of each field in a header."""
        return Header.of(list(header), self).fields


_NAMES = ("direct", "inverse", "from-cartesian", "convert")
DIRECT, INVERSE, CARTESIAN, GEOGRAPHIC = (Schema(**vars(named(name).columns)) for name in _NAMES)
