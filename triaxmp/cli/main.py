"""The ``triaxmp`` command: its subcommands, and the message and exit status of each kind of failure."""

import importlib
import io
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

import triaxmp.problems as problems
from triaxmp.cli.delivery import tell
from triaxmp.cli.solvers import command_for
from triaxmp.cli.streams import abandon_output, set_up_streams
from triaxmp.errors import InputError, TriaxmpError
from triaxmp.kernel import ENGINE
from triaxmp.version import VERSION

# The module of each command that is not made from a problem. It is imported on use, for a fast start.
_MODULES = {
    "line": "lines",
    **dict.fromkeys(("convert", "project", "bodies"), "solvers"),
    "check": "grading",
    "tables": "studies",
    **dict.fromkeys(("sweep", "explain"), "sweeps"),
    "testset": "testsets",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*filter(_has_command, problems.names()), *_MODULES]

    def get_command(self, ctx: click.Context, name: str) -> Any:
        if name in _MODULES:
            return getattr(importlib.import_module(f"triaxmp.cli.{_MODULES[name]}"), name)
        return command_for(problems.named(name)) if _has_command(name) else None


def _has_command(name: str) -> bool:
    return name in problems.names() and problems.named(name).has_command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(f"{VERSION} ({ENGINE})", prog_name="triaxmp")
def commands() -> None:
    """Geodesics and coordinates on a triaxial ellipsoid, to any number of digits.

    Angles are in degrees, and lengths are in the unit of the semi-axes, which is the metre for a named
    body. The default body is a triaxial Earth. Use 'triaxmp COMMAND --help' for a command's options.

    The exit status is 0 on success, 1 if a row, a check or the run failed, and 2 if the command line
    or the input as a whole could not be used.
    """


def _fail(error: BaseException, message: str, status: int) -> int:
    tell("; ".join([message, *getattr(error, "__notes__", ())]))
    return status


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    try:
        with commands.make_context("triaxmp", list(arguments)) as context:
            return int(commands.invoke(context) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(error, "error: " + " ".join(error.format_message().split()), 2)
    except TriaxmpError as error:
        return _fail(error, f"error: {error}", 2 if isinstance(error, InputError) else 1)
    except ImportError as error:  # an optional dependency is missing
        return _fail(error, f"error: {error}", 2)
    except KeyboardInterrupt as error:
        return _fail(error, "interrupted", 128 + signal.SIGINT)
    except BrokenPipeError:
        abandon_output()
        return 141  # the status after SIGPIPE: a reader such as head has closed the pipe
    except OSError as error:
        abandon_output()
        where = error.filename or "the output"
        return _fail(error, f"error: cannot write {where}: {error.strerror}", 1)
    except MemoryError as error:
        return _fail(error, "error: out of memory; try fewer digits or fewer jobs", 1)


def _interrupt(*_: Any) -> NoReturn:
    raise KeyboardInterrupt


def main() -> NoReturn:
    if sys.stderr is None:
        sys.stderr = io.StringIO()
    if sys.stdout is None:
        sys.exit(_fail(OSError(), "error: standard output is closed", 1))
    set_up_streams()
    signal.signal(signal.SIGTERM, _interrupt)  # a cluster's time limit ends a run as Ctrl-C does
    sys.exit(run(sys.argv[1:]))
