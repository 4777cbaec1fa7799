"""How near a special case a pair may come, before its path would take from minutes to days."""

from triaxmp.errors import AccuracyError
from triaxmp.geodesic.inverse.pair import Pair
from triaxmp.numeric.precision import goal_bits

# As decimal places of a degree: for a path that only bisecting an exponent finds, and for any other.
MAX_BISECTED_PLACES, MAX_RESOLVED_PLACES = 4_500, 15_000


class TooNearSpecialCase(AccuracyError):
    """No more bits will be tried."""


def check_limit(pair: Pair, places: int, fineness: int) -> None:
    """A path that is itself about that short costs next to nothing, and has no limit."""
    if fineness > goal_bits(places) > 3 * pair.closeness_bits():
        raise TooNearSpecialCase(
            f"the points miss a special case by less than 1e-{places}°, which is the limit for a "
            "path like theirs; put them on that case, or further from it"
        )
