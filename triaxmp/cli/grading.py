"""The command that grades another program's answers."""

from typing import Any

import click

from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, open_source, tell, tell_all
from triaxmp.cli.shapes import Shape
from triaxmp.grading import check as grading
from triaxmp.grading.inputs import FLOAT_TYPES


@click.command(cls=options.Command)
@click.argument("file")
@click.option(
    "--problem",
    type=options.choice(grading.PROBLEMS),
    help="The problem that the rows answer.  [default: recognised from the columns, or else direct]",
)
@click.option(
    "--half-angle",
    is_flag=True,
    help="Read an azimuth at an umbilic as half the true angle, as Geod3Solve writes it.",
)
@click.option(
    "--tolerance",
    metavar="LENGTH",
    help="Exit with status 1 if any row's miss is larger than this, in the unit of the semi-axes.",
)
@click.option(
    "--inputs",
    type=options.choice(FLOAT_TYPES),
    help="Round the inputs to this type first, because the program read them as such floats.",
)
@click.option(
    "--worst",
    type=click.IntRange(0),
    default=5,
    show_default=True,
    help="How many of the worst rows to list.",
)
@click.option(
    "--prove",
    is_flag=True,
    help="Prove our reference values for the worst rows, with interval arithmetic.",
)
@options.system
@options.lon_first
@options.shape
@options.reading
@options.batch
def check(
    file: str,
    problem: str | None,
    half_angle: bool,
    tolerance: str | None,
    inputs: str | None,
    worst: int,
    prove: bool,
    system: str | None,
    lon_first: bool,
    columns: str | None,
    encoding: str | None,
    **rest: Any,
) -> int:
    """Grade another program's answers.

    FILE is a table of problems with the program's answers, or - for standard input. The output of
    Geod3Solve -f and GeodSolve -f, and the GeodTest and Geod3Test files, are read as they are.

    Each row is solved again with more digits. Its miss is its largest error, with errors of direction
    expressed as lengths too. Prints a summary and the worst rows. CSV, TSV and JSON Lines list every row
    with its verdict.
    """
    shape = Shape.taken_from(rest)
    ellipsoid = shape.ellipsoid()
    delivery = Delivery(**rest)
    shape.warn_of(system)
    # An option at its default is not stored, so that a run of an older release can be resumed.
    settings: dict[str, Any] = {"inputs": inputs} if inputs else {}
    with open_source(file) as stream:
        delivery.protect(stream)
        with delivery.run(command="check", **settings) as runner:
            report = grading.check(
                stream,
                ellipsoid,
                problem=problem,
                system="ellipsoidal" if system is None else system,
                half_angle=half_angle,
                tolerance=tolerance,
                runner=runner,
                columns=columns,
                encoding=encoding,
                prove=worst if prove else 0,
                lon_first=lon_first,
                inputs=inputs,
            )
            tell_all(report.notes)
            tell_all(f"line {line}: {error}" for line, _, error in report.failures)
            tell_all(f"line {line}: not proved: {why}" for line, why in report.proofs if why)
            if delivery.for_machines:  # those formats have no place for the summary
                tell("; ".join(f"{item}: {text}" for item, text in report.statement()))
                if report.hint:
                    tell(report.hint)
            tables = [report.all_rows()] if delivery.for_machines else report.tables(worst)
            delivery.write_tables(tables, is_worthless=not report.rows)
    return int(not report.passed)
