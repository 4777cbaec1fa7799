"""Newton's method on the azimuth of a shot, with only the last step at full precision."""

from collections.abc import Callable

from triaxmp.geodesic.flow.arithmetic import multiprecision
from triaxmp.geodesic.inverse.aim import Aim
from triaxmp.geodesic.inverse.search import correction
from triaxmp.geodesic.inverse.shooting import Shot, shoot
from triaxmp.numeric.precision import rounded, smallness, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector, difference, scaled

_FLOAT_BITS = 50  # of an azimuth that the search has found in floats, after one more step
_MIN_GAIN = 8  # bits; with fewer, Newton's method is not yet converging
_MAX_LOSS = 4  # bits, which round-off may take back from one step to the next
_MAX_STEPS = 64  # the bits double with each


class Refinement:
    """Improves a ``shot``, the latest geodesic, of whose azimuth ``correct`` bits are right.

    ``range_for`` gives the geometry with at least some bits, of which ``guard`` may be lost.
    """

    def __init__(self, shot: Shot, range_for: Callable[[int], Aim], guard: int) -> None:
        self.shot = shot
        self.correct = 0
        self._range_for = range_for
        self._guard = guard
        self._step: Number = shot.miss / shot.reduced_length
        # The bits that the azimuth will have after that step.
        self._expected = _FLOAT_BITS if isinstance(self._step, float) else 2 * smallness(self._step)

    @property
    def focus(self) -> int:
        """The bits that the azimuth loses near a conjugate point, or on a short line."""
        return max(0, smallness(self.shot.reduced_length))

    def _shoot_again(self, aim: Aim, bits: int) -> bool:
        """Take the step, and find the next. False if that is no progress."""
        earlier = self.shot
        before = self.correct
        # A time from other strides would not be the sum of these.
        time = earlier.time if before else None
        azimuth = rounded(earlier.azimuth) + self._step
        shot = shoot(aim, azimuth, rounded(earlier.length), time, multiprecision(bits))
        if shot is None or correction(aim, shot) is None:
            return False
        self.shot = shot
        self._step = shot.miss / shot.reduced_length
        reliable_bits = bits - self._guard - self.focus
        self.correct = min(smallness(self._step), reliable_bits)
        self._expected = min(2 * self.correct + before, reliable_bits)
        if before and self.correct > before + _MIN_GAIN and shot.azimuth != earlier.azimuth:
            # Two reduced lengths give the second derivative, and the method a higher order.
            second_derivative = (shot.reduced_length - earlier.reduced_length) / (
                shot.azimuth - earlier.azimuth
            )
            self._step -= second_derivative * self._step * self._step / (2 * shot.reduced_length)
        return self.correct >= max(_MIN_GAIN, before - _MAX_LOSS)

    def tangents(self, goal: int) -> tuple[Vector, Vector] | None:
        """The tangents at both ends to within 2^-goal, or None if the method does not converge."""
        for _ in range(_MAX_STEPS):
            guard_bits = self._guard + 2 * self.focus
            aim = self._range_for(goal + guard_bits)
            bits = min(goal, 2 * self._expected + self.correct) + guard_bits
            with working(bits):
                if not self._shoot_again(aim, bits):
                    break
                # The shape can magnify the second derivative, and then the error at the far end.
                after_step = 2 * (self.correct - aim.distortion) - self.focus
                if min(after_step, bits - self._guard - self.focus) >= goal:
                    shot = self.shot
                    turn = scaled(shot.right, -self._step * shot.geodesic_scale)
                    return aim.tangent(shot.azimuth + self._step), difference(shot.tangent, turn)
        return None
