"""The fast solvers against proofs: ``python -m benchmarks.audit direct|inverse [CASES] [SEED]``.

Each seeded hard problem is solved by the kernel and by Python, and proved to 12 more digits. The
results are proved lower bounds on log2 of the promise over the error, so they must stay above zero.
"""

import math
import sys
from collections import Counter
from fractions import Fraction
from random import Random
from typing import Any

import triaxmp as tx
from benchmarks import cases
from benchmarks.soak import inverse_problem, python_engine
from triaxmp.coordinates.surface import SYSTEMS

_DIGITS = (3, 6, 15, 17, 18, 24, 33, 33)
_POWERS = (-12, -4, -1, -1, 0, 0, 0, 0)  # of ten, on lengths of up to 4·ax
_FINER = 12


def direct_problem(ellipsoid: tx.Ellipsoid, random: Random) -> tuple[Fraction, ...]:
    """Slender shapes need many steps for each turn, so the longer lines are on the others."""
    is_slender = ellipsoid.ax > 50 * ellipsoid.b
    power = 1 if random.random() < 0.04 and not is_slender else random.choice(_POWERS)
    length = Fraction(random.randint(-3999, 3999), 1000) * Fraction(10) ** power
    return (
        *cases.point(random),
        cases.angle(random),
        Fraction(str(ellipsoid.ax)) * length / (10 if is_slender else 1),
    )


def margins(
    kind: str, ellipsoid: tx.Ellipsoid, random: Random, left: Counter[str]
) -> dict[str, float]:
    problem = (direct_problem if kind == "direct" else inverse_problem)(ellipsoid, random)
    system = random.choice(SYSTEMS) if random.random() < 0.2 else "ellipsoidal"
    digits, solve = random.choice(_DIGITS), getattr(tx, kind)
    records = {"kernel": solve(ellipsoid, *problem, system=system, digits=digits)}
    with python_engine():
        records["Python"] = solve(ellipsoid, *problem, system=system, digits=digits)
    try:
        proved: Any = getattr(tx.proved, kind)(
            ellipsoid, *problem, system=system, digits=digits + _FINER
        )
    except tx.AccuracyError as error:
        print("NO PROOF", ellipsoid, *problem, system, digits, error, flush=True)
        left["all"] += 1
        return {}
    found = {
        f"{engine} {name}": bits
        for engine, record in records.items()
        for name, bits in tx.proved.margins(record, proved).items()
    }
    left.update(proved.unproved)
    if proved.unproved or min(found.values()) <= 0:
        print(
            "FAILED" if min(found.values()) <= 0 else "OPEN",
            ellipsoid,
            *problem,
            system,
            digits,
            end=" ",
        )
        print(proved.unproved or found, flush=True)
    return found


def main(kind: str, count: int = 2000, seed: int = 0) -> int:
    random, least, left = Random(seed), dict[str, float](), Counter[str]()
    for index in range(count):
        for name, bits in margins(
            kind, cases.SHAPES[index % len(cases.SHAPES)], random, left
        ).items():
            least[name] = min(bits, least.get(name, math.inf))
    print(
        f"{count:,} {kind} problems. Not proved: {dict(left) or 'nothing'}. Least margin, in bits:"
    )
    print("\n".join(f"  {name:20} {bits:5.1f}" for name, bits in least.items()))
    return int(min(least.values()) <= 0)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["direct"], ["inverse"]):
        sys.exit(__doc__)
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
