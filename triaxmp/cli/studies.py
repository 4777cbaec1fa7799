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
    help="Take K geodesics of each subgroup.  [default: 1]",
)
@click.option("--full", is_flag=True, help="Take all 150,000 geodesics. States its estimate first.")
@click.option("--steps", type=int, default=DEFAULT_STEPS, show_default=True, help="RK4 steps.")
@options.batch
def tables(
    names: Sequence[str], precision: str, sample: int | None, full: bool, steps: int, **rest: Any
) -> None:
    """The paper's tables, with its printed values beside ours.

    NUMBER is 2-4 or 10-15, or a study of section 6.2.1: agreement (of the end points between
    precisions) or stability (under a change of s by 1e-7 m). The default is all of them.
    """
    if full and sample is not None:
        raise InputError("give --sample or --full, not both")
    size = None if full else 1 if sample is None else sample
    study, delivery = reproduction.Reproduction(names, precision, size, steps), Delivery(**rest)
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
