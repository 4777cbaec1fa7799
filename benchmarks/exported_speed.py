"""The speed of the exported C solvers against GeographicLib's library calls, in doubles.

python -m benchmarks.exported_speed --double PREFIX
"""

import time
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from numpy.typing import NDArray

import triaxmp as tx
from benchmarks.compiled_solvers import CompiledSolvers
from benchmarks.library_calls import GeographicLib
from benchmarks.timing import short_text

_ROWS = 2000
_ROUNDS = 5
_PASSES = 5  # of ours in a round, as the peer's driver also takes the best of several
_AGREEMENT = 1e-12  # times ax


class Contest(NamedTuple):
    problem: str
    body: str
    axes: tuple[int, int, int]
    longest: float  # of a direct problem's lines, over ax
    target: int


_EARTH = (6378172, 6378103, 6356753)
CONTESTS = [
    Contest("direct", "Earth", _EARTH, 3.14, 12),
    Contest("direct", "3:2:1", (3, 2, 1), 1.2, 12),
    Contest("direct", "3:2:1", (3, 2, 1), 2.23, 12),
    Contest("inverse", "Earth", _EARTH, 0, 8),
    Contest("inverse", "3:2:1", (3, 2, 1), 0, 8),
]


def _problems(contest: Contest) -> NDArray[np.float64]:
    ranges: list[tuple[float, float]] = [(-90, 90), (-180, 180), (-90, 90), (-180, 180)]
    if contest.problem == "direct":
        ranges[2:] = [(-180, 180), (0, contest.longest * contest.axes[0])]
    random = np.random.default_rng(0)
    return np.column_stack([random.uniform(low, high, _ROWS) for low, high in ranges])


def _disagreement(
    contest: Contest, ours: NDArray[np.float64], theirs: NDArray[np.float64]
) -> float:
    """The largest difference of two lengths, or the largest distance between two ends."""
    if contest.problem == "inverse":
        return float(abs(ours[:, 2] - theirs[:, 0]).max())
    body = tx.Ellipsoid(*contest.axes)
    one, other = (np.array(tx.arrays.to_cartesian(body, *own.T[:2])) for own in (ours, theirs))
    return float(np.linalg.norm(one - other, axis=0).max())


def _row(contest: Contest, solvers: CompiledSolvers, peer: GeographicLib) -> list[str]:
    problems = _problems(contest)
    our_times = []
    their_times = []
    for _ in range(_ROUNDS):
        timed = peer.solve(contest.problem, tx.Ellipsoid(*contest.axes), problems)
        their_times.append(timed.seconds)
        for _ in range(_PASSES):
            began = time.process_time()
            ours = solvers.solve(contest.problem, contest.axes, 0, problems)
            our_times.append((time.process_time() - began) / _ROWS)
    theirs = np.array(timed.answers, float)
    if not _disagreement(contest, ours, theirs) < _AGREEMENT * contest.axes[0]:
        raise click.ClickException(
            f"GeographicLib disagrees on {contest.problem} for {contest.body}"
        )
    lines = f"s up to {contest.longest}·ax" if contest.longest else "random pairs"
    times = min(our_times), min(their_times)
    cells = [
        short_text(1e6 * times[0]),
        short_text(1e6 * times[1]),
        short_text(times[1] / times[0]),
    ]
    return [contest.problem, contest.body, lines, *cells, str(contest.target)]


@click.command()
@click.option(
    "--double", "prefix", type=Path, required=True, help="Where GeographicLib is installed."
)
def main(prefix: Path) -> None:
    """Print each side's time for one problem, and theirs over ours, as Markdown."""
    solvers = CompiledSolvers()
    peer = GeographicLib(prefix)
    if peer.number_type != "double":
        raise click.ClickException(f"the GeographicLib in {prefix} does not use doubles")
    click.echo("| Problem | Body | Lines | Ours (µs) | GeographicLib (µs) | Ratio | Target |")
    click.echo("|---" * 7 + "|")
    for contest in CONTESTS:
        click.echo(f"| {' | '.join(_row(contest, solvers, peer))} |")


if __name__ == "__main__":
    main()
