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
    help="[default: told by the columns, or direct]",
)
@click.option(
    "--half-angle", is_flag=True, help="Azimuths at umbilics are half angles, as in Geod3Solve."
)
@click.option(
    "--tolerance",
    metavar="LENGTH",
    help="Exit with 1 if a row's miss is larger, in the unit of the axes.",
)
@click.option(
    "--inputs",
    type=options.choice(FLOAT_TYPES),
    help="The program read its inputs as such floats, so round them likewise.",
)
@click.option(
    "--worst", type=click.IntRange(0), default=5, show_default=True, help="How many rows to list."
)
@click.option("--prove", is_flag=True, help="Prove the reference values of the worst rows.")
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

    FILE holds problems with their answers, or is a file of Geod3Solve -f, GeodSolve -f, GeodTest
    or Geod3Test; - is standard input. Prints a summary and the worst rows; CSV, TSV and JSON Lines
    list every row with its verdict.
    """
    shape = Shape.taken_from(rest)
    ellipsoid, delivery = shape.ellipsoid(), Delivery(**rest)
    shape.warn_of(system)
    # An option at its default is left out, as in older runs.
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
            if delivery.for_machines:  # their rows have no place for it
                tell("; ".join(f"{item}: {text}" for item, text in report.statement()))
                if report.hint:
                    tell(report.hint)
            tables = [report.all_rows()] if delivery.for_machines else report.tables(worst)
            delivery.write_tables(tables, is_worthless=not report.rows)
    return int(not report.passed)
