"""Making a step by doubling a short one repeatedly. ``derive/doubling.py`` holds the mathematics.

That takes about √bits products for an ordinary step, and one more doubling for each doubling of s.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import gmpy2

from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.flow.spectrum import Spectrum, halved_step, longest_step
from triaxmp.numeric.precision import working
from triaxmp.numeric.types import Number

# A tiny step's points lie far out, at |μ| = 1/step², where round-off in y² = -μ⁵ + ... acts like a
# change of the curve. So each halving costs ten bits.
_BITS_PER_HALVING = 10
_GUARD_BITS = 16


class Doubled(NamedTuple):
    """A doubled step: ``distances`` for the weights asked for, and ``phases`` for the spectrum's."""

    pair: tuple[Number, ...]
    distances: list[Number]
    phases: list[Number]


def doubled(
    spectrum: Spectrum, step: Number, branch_points: Sequence[Number], others: Sequence[Number]
) -> Doubled:
    """The constants of a step, for eigenfunctions whose weights are ``branch_points`` and ``others``.

    If there are others, the step must not exceed ``longest_step``.
    """
    centre = spectrum.centre
    size = abs(float(step))
    count = max(1, math.ceil(math.log2(size / halved_step(float(centre), spectrum.halving_bits))))
    below = count - max(0, math.floor(math.log2(size / longest_step(float(centre)))))
    with working(gmpy2.get_context().precision + _BITS_PER_HALVING * below + _GUARD_BITS):
        zeta, root_F, phases = spectrum.solve(step / (1 << count), below)
        pair = formulas.step_pair(zeta, root_F, None)
        F = (*spectrum.F[1:4], None)
        for _ in range(count):
            result = formulas.doubled_pair(*pair, *F)
            cubic = (centre, *pair, *result[4:], None)
            pair = result[:4]
            weighted = zip(phases, spectrum.phase_weights, strict=True)
            phases = [formulas.doubled_phase(phase, weight, *cubic) for phase, weight in weighted]
        distances = [formulas.doubled_distance(weight, *cubic) for weight in branch_points]
        distances += [formulas.pair_distance(w, centre, *pair[:2], gmpy2) for w in others]
    return Doubled(pair, distances, phases)
