"""What margin the error bounds leave: ``python -m benchmarks.margin [CASES] [SEED]``.

Each geodesic is solved at N digits and again at 2N + 20. The results are log2 of ``.error``, or of
the promise, over the true error, so they must stay above zero.
"""

import sys
from fractions import Fraction
from random import Random

from mpmath import mp

import triaxmp as tx
from benchmarks import cases


def margins(ellipsoid: tx.Ellipsoid, random: Random) -> dict[str, float]:
    start = (*cases.point(random), cases.angle(random))
    ax, digits = ellipsoid.ax, random.choice([3, 18, 33, 100])
    s = (
        ax
        * Fraction(random.randint(-9999, 9999), 1000)
        * Fraction(10) ** random.choice([-12, -4, -1, 0, 0, 1])
    )
    s = s if ax < 50 * ellipsoid.b else s / 10
    rough, fine = (tx.direct(ellipsoid, *start, s, digits=n) for n in (digits, 2 * digits + 20))
    spreads = [tx.line(ellipsoid, *start, digits=n).spread(s) for n in (digits, 2 * digits + 20)]
    with mp.workdps(3 * digits + 60):
        promise = mp.mpf(10) ** -digits
        turns = [getattr(rough, name) - getattr(fine, name) for name in ("beta", "lam", "alpha")]
        errors = {
            ".error": mp.norm([rough.x - fine.x, rough.y - fine.y, rough.z - fine.z]) / rough.error,
            "angles": max(mp.radians(abs((turn + 180) % 360 - 180)) for turn in turns) / promise,
            "spread": max(
                abs(spreads[0].reduced_length - spreads[1].reduced_length) / mp.convert(ax),
                abs(spreads[0].scale01 - spreads[1].scale01),
                abs(spreads[0].scale10 - spreads[1].scale10),
            )
            / promise,
        }
        return {name: float(-mp.log(error, 2)) for name, error in errors.items()}


def main(count: int = 2000, seed: int = 0) -> int:
    random, least = Random(seed), float("inf")
    for ellipsoid in cases.SHAPES:
        found = [margins(ellipsoid, random) for _ in range(-(-count // len(cases.SHAPES)))]
        worst = {name: min(case[name] for case in found) for name in found[0]}
        print(
            f"{ellipsoid!s:48}",
            *(f"{name} {bits:5.1f} " for name, bits in worst.items()),
            flush=True,
        )
        least = min(least, *worst.values())
    print(f"least margin: {least:.1f} bits")
    return int(least <= 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
