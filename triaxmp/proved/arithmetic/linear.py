"""Enclosures for linear differential equations e' = A(t) e on 0 ≤ t ≤ 1.

All norms are maximum norms.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly

from triaxmp.proved.arithmetic.balls import ONE, ZERO, largest, within
from triaxmp.proved.arithmetic.taylor_models import size


def column(values: Sequence[arb]) -> arb_mat:
    return arb_mat(len(values), 1, values)


def diagonal(values: Sequence[arb]) -> arb_mat:
    matrix = arb_mat(len(values), len(values))
    for index, value in enumerate(values):
        matrix[index, index] = value
    return matrix


def _total(entries: Sequence[arb]) -> arb:
    """A quick upper bound on a matrix's norm."""
    return sum(map(abs, entries), ZERO)


def norm(rows: Sequence[Sequence[arb_poly]]) -> arb:
    """An upper bound L on the norm of A(t). By Gronwall's inequality, solutions grow by exp L at most."""
    return largest(sum(map(size, row), ZERO) for row in rows)


def transfer(rows: Sequence[Sequence[arb_poly]], terms: int, growth: arb) -> arb_mat:
    """Enclose the matrix that takes e(0) to e(1), for every A(t) within the Taylor models ``rows``.

    It is the Taylor polynomial Y for the models' midpoints, plus or minus ``growth`` times the
    defect Y' - AY. The defect consists of the products beyond the first ``terms``, and of the
    models' radii.
    """
    count = len(rows)
    entries = [entry for row in rows for entry in row]
    padded = [[*entry.coeffs(), *[ZERO] * (terms - len(entry))] for entry in entries]
    given = [arb_mat(count, count, term).mid() for term in zip(*padded, strict=True)]
    solution = [diagonal([ONE] * count)]
    for k in range(1, terms + 1):
        solution.append(sum(map(mul, given, reversed(solution)), arb_mat(count, count)) / k)
    sizes, solution_sizes = (
        arb_poly([_total(m.entries()) for m in series]) for series in (given, solution)
    )
    radii = sum((term.rad() for entry in padded for term in entry), ZERO)
    remainder = within(
        growth * (size((sizes * solution_sizes).right_shift(terms)) + radii * size(solution_sizes))
    )
    return sum(solution, arb_mat(count, count, [remainder] * count**2))


def _orthogonal(matrix: arb_mat) -> arb_mat:
    """The Gram-Schmidt basis of the columns. Any invertible matrix would keep the proof valid."""
    basis: list[arb_mat] = []
    for vector in map(column, matrix.mid().transpose().tolist()):
        for unit in basis:
            vector -= unit * (unit.transpose() * vector)
        vector = vector.mid()
        basis.append((vector / (vector.transpose() * vector)[0, 0].sqrt()).mid())
    return arb_mat([unit.entries() for unit in basis]).transpose()


class Parallelepiped(NamedTuple):
    """The set of vectors centre + frame·coefficients. Only the coefficients have a width.

    A box along fixed axes would widen by a factor at every step, which is the wrapping effect. This
    frame turns with the solution instead, which is Lohner's method.
    """

    centre: arb_mat
    frame: arb_mat
    coefficients: arb_mat

    @classmethod
    def around(cls, balls: Sequence[arb]) -> "Parallelepiped":
        vector = column(balls)
        return cls(vector.mid(), diagonal([ONE] * len(balls)), vector - vector.mid())

    def offsets(self) -> arb_mat:
        return self.frame * self.coefficients

    def balls(self) -> list[arb]:
        return list((self.centre + self.offsets()).entries())

    def mapped(self, image: arb_mat, matrix: arb_mat) -> "Parallelepiped":
        """An enclosure of image + matrix·(v - centre), for all vectors v of this set."""
        turned = matrix * self.frame
        frame = _orthogonal(turned)
        inverse = frame.solve(diagonal([ONE] * frame.nrows()), nonstop=True)
        coefficients = (inverse * turned) * self.coefficients + inverse * (image - image.mid())
        return Parallelepiped(image.mid(), frame, coefficients)
