"""One geodesic as a Neumann system with ax = 1, advanced by steps that have no truncation error.

An eigenfunction is a solution of ü = (Λ - w)u that is carried along the geodesic, and w is its
weight. Eigenfunction 0, if there is any, has the weight of Jacobi fields.

A *stride* holds the constants for steps of one size, so that many equal steps (a *march*) are cheap.
A *move* is a single step of a size of its own. A *node* is the state that either arrives at.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from triaxmp.coordinates.surface import Shape
from triaxmp.errors import AccuracyError
from triaxmp.formulas import bare as formulas
from triaxmp.geodesic.flow.arithmetic import Arithmetic
from triaxmp.geodesic.flow.doubling import doubled
from triaxmp.geodesic.flow.spectrum import (
    DOUBLING_BITS,
    Spectrum,
    best_step,
    halved_step,
    longest_step,
)
from triaxmp.numeric.precision import smallness, working
from triaxmp.numeric.types import Number
from triaxmp.numeric.vectors import Vector

_MAX_MOVES = 200  # a few suffice, but at the edge of a slender shape each gains little
# These three are fractions of the longest step.
_SINGLE_MOVE_LIMIT = 1 / 64  # a shorter line needs no stride
_NEAR_LIMIT = 1 / 4  # one move covers a shorter distance
_TAYLOR_ZERO_LIMIT = 1 / 8  # the Taylor series of an eigenfunction finds a nearer zero
_MIN_FREQUENCY = 1e-9  # replaces a frequency of zero, for an eigenfunction that is linear


class Eigenfunction(NamedTuple):
    """A solution u of ü = (Λ - w)u at one point: its weight w, its value and its rate du/dτ."""

    weight: Number
    value: Number
    rate: Number
    zeros: int = 0  # the signed count of zeros passed since the start

    def moved(self, value: Number, rate: Number, forward: bool) -> "Eigenfunction":
        crossed = (value < 0) != (self.value < 0)
        return Eigenfunction(
            self.weight, value, rate, self.zeros + (crossed if forward else -crossed)
        )


class Node(NamedTuple):
    """A point of the geodesic."""

    state: tuple[Number, Number, Number, Number, Number, Number]  # the unit normal and its rate
    s: Number
    time: Number  # the sum of the steps, which is τ to a few digits
    eigenfunctions: Sequence[Eigenfunction]
    phase: Number  # θ, by which the steps have moved the Jacobi fields off their true values


class Stride(NamedTuple):
    """The constants of all steps of one size."""

    step: Number
    formula: Callable[..., tuple[Number, ...]]
    constants: tuple[Number, ...]  # its arguments after the state
    excess_length: Number
    phase: Number
    distances: list[Number]


class Flow:
    """The geodesic through a position with a unit tangent.

    ``jacobi_fields`` gives the initial value and slope d/ds of each Jacobi field to carry.
    """

    def __init__(
        self,
        shape: Shape,
        position: Vector,
        tangent: Vector,
        arithmetic: Arithmetic,
        jacobi_fields: Sequence[tuple[int, int]] = (),
    ) -> None:
        self.arithmetic = arithmetic
        self._ctx = arithmetic.ctx
        self._weights = w2, w3 = shape.weights[1:]
        start = formulas.to_neumann(*position, *tangent, w2, w3, self._ctx)
        state = start[:6]
        self._root_J, self.jacobi_weight = start[6:]
        self.energy = formulas.neumann_energy(*state, w2, w3, None)
        with_jacobi = bool(jacobi_fields)
        self._spectrum = Spectrum(shape.weights, self.jacobi_weight, with_jacobi, arithmetic)
        self._centre = float(w3) / 2
        self._longest = longest_step(self._centre)
        self._doubled_from = 2 * self._longest
        if arithmetic.bits >= DOUBLING_BITS:
            self._doubled_from = halved_step(self._centre, arithmetic.bits)
        self._field_count = len(jacobi_fields)
        # Below this size, in bits, a time is covered by Taylor's formula, whose error is (√w3·τ)³.
        self._taylor_bits = (arithmetic.bits + 1.5 * math.log2(2 * self._centre)) / 3
        rho2, rho_rate = formulas.neumann_radius(*state, w2, w3, None)
        self._time_per_length = (
            float(self._root_J) * (float(rho2) + 1 / float(w2)) / 2
        )  # about dτ/ds
        radius = (rho2, rho_rate, self._root_J, self._ctx)
        starts = (
            formulas.eigenfunction_from_arc_length(*field, *radius) for field in jacobi_fields
        )
        eigenfunctions = [Eigenfunction(self.jacobi_weight, *start) for start in starts]
        zero = w2 - w2
        self.origin = Node(state, zero, zero, eigenfunctions, zero)

    def carry(self, eigenfunction: Eigenfunction) -> None:
        """Add an eigenfunction before any stride is made. Only its zeros will be exact."""
        self.origin = self.origin._replace(
            eigenfunctions=[*self.origin.eigenfunctions, eigenfunction]
        )

    def duration(self, length: Number) -> float:
        """A rough time for an arc length."""
        return float(length) * self._time_per_length

    def plan(self, duration: Number, bits: int | None = None) -> Stride | None:
        """The quickest stride that divides a duration, or None if one move covers it."""
        rough = float(duration)
        count = abs(rough) / best_step(rough, self._centre, bits or self.arithmetic.bits)
        if abs(rough) < self._longest * _SINGLE_MOVE_LIMIT:
            return None
        count = max(round(count), math.ceil(abs(rough) / self._longest))
        return self.stride(self.arithmetic.real(duration) / count)

    def stride(self, step: Number) -> Stride:
        """A step of any size. One beyond the longest carries only Jacobi fields, and counts no zeros."""
        spectrum = self._spectrum
        weights = [eigenfunction.weight for eigenfunction in self.origin.eigenfunctions]
        formula: Callable[..., tuple[Number, ...]]
        constants: tuple[Number, ...]
        if abs(step) > self._doubled_from:
            normal_weights = (1, *self._weights)
            count = self._field_count
            at_branch_points = (*normal_weights, *weights[:count])
            others = weights[count:]
            pair, distances, phases = doubled(spectrum, step, at_branch_points, others)
            formula = formulas.leap_step
            constants = (spectrum.centre, *pair, *distances[:3])
            del distances[:3]
        else:
            zeta, root_F, phases = spectrum.solve(step)
            formula = formulas.darboux_step
            curve = spectrum.centre, *self._weights
            constants = formulas.darboux_constants(zeta, root_F, *curve, None)
            distances = [self._ctx.hypot(w - constants[0], constants[1]) for w in weights]
        excess = formulas.phase_length(phases[0], *self._weights, self._root_J, None)
        arguments = (*self._weights, self._root_J, *constants, None)
        return Stride(step, formula, arguments, excess, phases[-1], distances)

    def advance(self, node: Node, stride: Stride) -> Node:
        """The node one step further on."""
        state, s, time, eigenfunctions, phase = node
        result = stride.formula(*state, *stride.constants)
        if eigenfunctions:
            forward = stride.step > 0
            matrix = (*result[7:], None)
            eigenfunctions = [
                eigenfunction.moved(
                    *formulas.darboux_eigenfunction(
                        *eigenfunction[1:3], eigenfunction.weight, d, *matrix
                    ),
                    forward,
                )
                for eigenfunction, d in zip(eigenfunctions, stride.distances, strict=True)
            ]
            phase += stride.phase
        s += result[6] - stride.excess_length
        return Node(result[:6], s, time + stride.step, eigenfunctions, phase)

    def march(self, node: Node, stride: Stride | None, s: Number) -> Iterator[Node]:
        """The nodes from ``node`` on, until one is within about half a stride of s."""
        yield node
        while stride:
            previous = node.s
            node = self.advance(node, stride)
            yield node
            gained = node.s - previous
            remaining = s - node.s
            if not (2 * remaining > gained if gained > 0 else 2 * remaining < gained):
                return

    def last_node(self, stride: Stride | None, s: Number, start: Node | None = None) -> Node:
        """The last node of the march to s."""
        return deque(self.march(start or self.origin, stride, s), maxlen=1)[0]

    def fewest_steps(self, length: Number) -> float:
        """An estimate of the least number of steps that cover this length."""
        return abs(self.duration(length)) / self._longest

    def comfortable_step(self) -> float:
        """The most efficient step size for a path of about half a circuit."""
        return best_step(self.duration(2), self._centre, self.arithmetic.bits)

    def is_near(self, node: Node, s: Number) -> bool:
        """Whether one short move leads from the node to the arc length s."""
        return bool(abs(s - node.s) * self._root_J < self._longest * _NEAR_LIMIT)

    def is_tiny(self, time: Number) -> bool:
        """Whether Taylor's formula covers this time to the working precision."""
        return smallness(time) >= self._taylor_bits

    def _taylor_step(self, node: Node, time: Number) -> Node:
        state = node.state
        potential, rate = formulas.neumann_potential(*state, *self._weights, self.energy, None)

        def moved(weight: Number, value: Number, slope: Number) -> tuple[Number, Number]:
            return formulas.taylor_eigenfunction(value, slope, time, potential - weight, rate, None)

        (n1, v1), (n2, v2), (n3, v3) = map(moved, (1, *self._weights), state[:3], state[3:])
        eigenfunctions = [
            eigenfunction.moved(*moved(*eigenfunction[:3]), time > 0)
            for eigenfunction in node.eigenfunctions
        ]
        radius = formulas.neumann_radius(*state, *self._weights, None)
        s = node.s + formulas.taylor_length(time, *radius, self._root_J, None)
        return Node((n1, n2, n3, v1, v2, v3), s, node.time + time, eigenfunctions, node.phase)

    def move(self, node: Node, time: Number) -> Node:
        """One step of any size up to the longest."""
        if self.is_tiny(time):
            return self._taylor_step(node, time)
        # A short step cancels terms of the size 1/time, and magnifies any error in |n| = 1 as much.
        bits = self.arithmetic.bits + max(0, smallness(time))
        if self._ctx is math:
            return self._projected_step(node, time)
        with working(bits):
            return self._projected_step(node, time)

    def _projected_step(self, node: Node, time: Number) -> Node:
        state = formulas.neumann_projection(*node.state, self._ctx)
        return self.advance(Node(state, *node[1:]), self.stride(time))

    def time_to_zero(self, node: Node, weight: Number, value: Number, rate: Number) -> Number:
        """The time until an eigenfunction falls to zero: to fifth order, at most the longest step."""
        limit = self._longest if value > 0 else -self._longest
        if not rate < 0:
            return self.arithmetic.real(limit)
        constants = *self._weights, self.energy
        potential, change = formulas.neumann_potential(*node.state, *constants, None)
        newton_step = -value / rate
        bend = potential - weight
        rough = float(newton_step)
        if abs(rough) < self._longest * _TAYLOR_ZERO_LIMIT:
            return formulas.time_to_zero(newton_step, bend, change, None)
        # Far from the zero, solve the equation with Λ held constant.
        frequency = math.sqrt(abs(float(bend))) or _MIN_FREQUENCY
        if bend > 0 and abs(frequency * rough) >= 1:
            return self.arithmetic.real(limit)
        solve = formulas.growing_time_to_zero if bend > 0 else formulas.oscillating_time_to_zero
        time = solve(rough, frequency, math)
        return self.arithmetic.real(time if abs(time) < self._longest else limit)

    def time_for(self, node: Node, length: Number) -> Number:
        """The time for an arc length, which is when the eigenfunction ρ·(length still to go) vanishes."""
        radius = formulas.neumann_radius(*node.state, *self._weights, None)
        value, rate = formulas.length_eigenfunction(length, *radius, self._root_J, None)
        return self.time_to_zero(node, 0, value, rate)

    def reach(self, node: Node, s: Number) -> Node:
        """Move from a node within a few strides of the arc length s to s itself."""
        return self._iterate_to_zero(node, lambda here: self.time_for(here, s - here.s))

    def near(self, node: Node, s: Number) -> Node:
        """Like ``reach``, but only until one short move is left."""
        for _ in range(_MAX_MOVES):
            if self.is_near(node, s):
                break
            node = self.move(node, self.time_for(node, s - node.s))
        return node

    def to_zero(self, node: Node, index: int) -> Node:
        """Move to the zero of an eigenfunction that is within a stride."""
        return self._iterate_to_zero(
            node, lambda here: self.time_to_zero(here, *here.eigenfunctions[index][:3])
        )

    def to_plane(self, node: Node, axis: int) -> Node:
        """Move on to the zero of a coordinate that is within a stride, and forwards."""
        side = 1 if node.state[axis] > 0 else -1
        weight = (1, *self._weights)[axis]

        def time_left(here: Node) -> Number:
            return self.time_to_zero(here, weight, *(side * value for value in here.state[axis::3]))

        return self._iterate_to_zero(node, time_left)

    def _iterate_to_zero(self, node: Node, time_left: Callable[[Node], Number]) -> Node:
        for _ in range(_MAX_MOVES):
            time = time_left(node)
            node = self.move(node, time)
            if self.is_tiny(time):
                return node
        raise AccuracyError("the end of the geodesic did not converge; please report these inputs")

    def position_and_tangent(self, node: Node) -> tuple[Vector, Vector]:
        values = formulas.from_neumann(*node.state, *self._weights, self._root_J, self._ctx)
        return values[:3], values[3:]

    def _without_phase(self, node: Node, eigenfunction: Eigenfunction) -> tuple[Number, Number]:
        state = *node.state, *self._weights
        return formulas.remove_phase(
            eigenfunction.value, eigenfunction.rate, eigenfunction.weight, node.phase, *state, None
        )

    def without_phase(self, node: Node) -> Node:
        """The node with its Jacobi fields corrected for the phase. It must carry nothing else."""
        eigenfunctions = [
            Eigenfunction(eigenfunction.weight, *self._without_phase(node, eigenfunction))
            for eigenfunction in node.eigenfunctions
        ]
        return node._replace(eigenfunctions=eigenfunctions, phase=self.origin.phase)

    def jacobi_field(self, node: Node, index: int) -> tuple[Number, Number]:
        """The value and the slope d/ds of one of the Jacobi fields."""
        corrected = self._without_phase(node, node.eigenfunctions[index])
        radius = formulas.neumann_radius(*node.state, *self._weights, None)
        return formulas.eigenfunction_by_arc_length(*corrected, *radius, self._root_J, self._ctx)

    def defect(self, node: Node) -> Number:
        """How far round-off has taken the energy from its value at the start."""
        return abs(formulas.neumann_energy(*node.state, *self._weights, None) - self.energy)
