"""The command that reproduces the paper's tables."""

from collections.abc import Sequence
from typing import Any

import click

from triaxmp.cli import options
from triaxmp.cli.delivery import Delivery, tell
from triaxmp.errors import InputError
from triaxmp.paper.runge_kutta import DEFAULT_STEPS
from triaxmp.studies import tables as reproduction


@click.command(cls=options.Command)
@click.argument("names", nargs=-1, metavar="[NUMBER]...")
@click.option(
    "--precision", default="18,33", show_default=True, metavar="LIST", help=options.PRECISION_HELP
)
@click.option(
    "--sample",
    type=int,
    metavar="K",
    help="Use K geodesics from each subgroup of the paper's test set.  [default: 1]",
)
@click.option(
    "--full", is_flag=True, help="Use all 150,000 geodesics. Prints an estimate of the time first."
)
@click.option(
    "--steps",
    type=int,
    default=DEFAULT_STEPS,
    show_default=True,
    help="Runge-Kutta steps along each geodesic.",
)
@options.batch
def tables(
    names: Sequence[str], precision: str, sample: int | None, full: bool, steps: int, **rest: Any
) -> None:
    """Recompute the paper's tables.

    Prints our values beside those of Panou and Korakitis (2019). NUMBER is a table, 2-4 or 10-15, or one
    of the two studies of section 6.2.1: agreement (of the end points at different precisions) or
    stability (when s changes by 1e-7 m). The default is all of them.
    """
    if full and sample is not None:
        raise InputError("give --sample or --full, not both")
    size = None if full else 1 if sample is None else sample
    study = reproduction.Reproduction(names, precision, size, steps)
    delivery = Delivery(**rest)
    settings = {"tables": study.names, "bits": study.bits, "sample": size, "steps": steps}
    with delivery.run(streams=False, command="tables", **settings) as runner:
        seconds = study.core_seconds()
        if full or seconds > 600:
            advice = "" if delivery.path else "; with --output FILE it can be resumed"
            tell(f"estimate: about {seconds / 3600:,.1f} core-hours{advice}")
        cells = study.run(runner)
        if delivery.for_machines:
            tell(study.description())
            delivery.write_tables([reproduction.for_machines(cells)])
        else:
            shown = list(reproduction.for_people(cells))
            shown[-1].notes.append(study.description())
            delivery.write_tables(shown)
