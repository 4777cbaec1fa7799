"""A method's results at a precision so high that more bits change nothing."""

from contextlib import suppress

from gmpy2 import mpfr

from triaxmp.studies.arithmetic.formats import Format
from triaxmp.studies.failures import Failed
from triaxmp.studies.runners.choice import rounding_runner
from triaxmp.studies.subjects.base import Results, Trial

SETTLED_BITS = (
    64  # the result at unlimited precision is found to this many more bits than the study's
)
_MOST_SETTLING_BITS = 1 << 15  # a result that does not settle, or is zero, is tried up to this
_FEWER_EXTRA_BITS = (128, 64)
_NEXT_FEWER = 16


def _results_at(trial: Trial, bits: int) -> Results:
    return rounding_runner(trial.method, Format(bits)).results(trial)


def _by_doubling(trial: Trial) -> tuple[Results, int]:
    """Double the precision until the results stop changing.

    Total cancellation can give 0 at two precisions in a row. So the first precision is above what tiny inputs
    can cancel, and a result of 0 is accepted only at the highest.
    """
    bits = 2 * (trial.format.bits + SETTLED_BITS) + trial.cancelled_bits
    if not trial.method.has_ctx:  # each precision needs a copy of the source, so cases share a few
        bits = 1 << (bits - 1).bit_length()
    most = max(_MOST_SETTLING_BITS, 4 * bits)
    results = _results_at(trial, bits)
    while bits < most:
        bits *= 2
        before = results
        results = _results_at(trial, bits)
        if trial.has_settled(results, before, bits):
            return results, bits
    if trial.is_zero(results, bits):
        return dict.fromkeys(results, mpfr(0)), bits
    raise Failed(f"its result keeps changing with the precision, up to {bits:,} bits")


def unlimited(trial: Trial) -> tuple[Results, int]:
    """The results that have settled well below the trial's precision, and the bits that gave them.

    An iteration with a fixed limit may give up at hundreds of bits. It is then tried with just enough.
    """
    try:
        return _by_doubling(trial)
    except Failed as failure:
        for extra in _FEWER_EXTRA_BITS:
            bits = trial.format.bits + extra + trial.cancelled_bits
            with suppress(Failed):
                results = _results_at(trial, bits)
                if trial.has_settled(results, _results_at(trial, bits - _NEXT_FEWER), bits):
                    return results, bits
        raise Failed(f"at high precision {failure}") from None
