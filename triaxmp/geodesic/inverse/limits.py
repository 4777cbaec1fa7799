"""How near a special case a pair may come, before its path would take from minutes to days."""

from triaxmp.errors import AccuracyError
from triaxmp.geodesic.inverse.pair import Pair
from triaxmp.numeric.precision import goal_bits

# As decimal places of a degree: for a path that only bisecting an exponent finds, and for any other.
MAX_BISECTED_PLACES = 4_500
MAX_RESOLVED_PLACES = 15_000


class TooNearSpecialCase(AccuracyError):
    """The points are so near a special case, without being on it, that the solver gives up."""


def check_limit(pair: Pair, places: int, fineness: int) -> None:
    """Refuse a pair that misses a special case by less than 10^-places degrees.

    ``fineness`` is -log2 of the angle by which it misses. A path that is itself about that short costs
    next to nothing, and has no limit.
    """
    if fineness > goal_bits(places) > 3 * pair.closeness_bits():
        raise TooNearSpecialCase(
            f"the points miss a special case, such as antipodes, by less than 1e-{places}°, which "
            "would take too long to resolve; put them exactly on that case, or further from it"
        )
