"""``python -m derive``: write, check, prove or show the formulas, and export solvers and methods.

Whatever needs ``triaxmp`` is imported where it is used, so that a broken ``triaxmp/formulas`` can be
written anew.
"""

import io
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from derive import catalog, ledger
from derive.formula import Formula
from derive.output import folder, kernel, page, python
from derive.output.printers import PRINTERS, REALS, WITH_ALL_REALS
from derive.output.printers.base import Export
from derive.proof import Proof, ProofFailure

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class _Options:
    check: bool
    prove: bool
    list_names: bool
    show: tuple[str, ...]
    solvers: bool
    method: tuple[str, ...]
    module: Path | None
    out: Path | None
    language: str | None
    real: str
    prefix: str

    def check_combination(self) -> None:
        """Refuse any option that the others would cause to be ignored."""
        is_code = self.language in PRINTERS
        languages = f"--as {', '.join(list(PRINTERS)[:-1])} or {list(PRINTERS)[-1]}"
        subjects = {"--solvers": self.solvers, "--method": self.method, "--module": self.module}
        given = [flag for flag, value in subjects.items() if value]
        if len(given) > 1:
            raise click.UsageError(f"{' and '.join(given)} cannot be combined")
        if self.real != "double" and self.language not in WITH_ALL_REALS:
            raise click.UsageError(f"--type {self.real} needs --as c or --as fortran")
        if self.prefix and not is_code:
            raise click.UsageError(f"--prefix needs {languages}")
        if given and self.check and self.out is None:
            raise click.UsageError(f"--check with {given[0]} needs --out DIR")
        if self.solvers or self.method:
            if self.prove or self.list_names or self.show:
                raise click.UsageError(
                    f"{given[0]} cannot be combined with --prove, --list or --show"
                )
            if not is_code:
                raise click.UsageError(f"{given[0]} needs {languages}")
            if self.solvers and self.out is None:
                raise click.UsageError("--solvers needs --out DIR")
        elif self.language and not (self.show or self.list_names or (self.out and is_code)):
            needed = "--show NAME or --out DIR" if is_code else "--show NAME"
            raise click.UsageError(f"--as {self.language} needs {needed}")

    def write_or_check(self, texts: Mapping[Path, str], obsolete: Sequence[Path] = ()) -> None:
        if self.check:
            folder.check(texts, obsolete)
        else:
            folder.write(texts, obsolete, in_package=self.out is None)

    def in_out_directory(self, files: Mapping[str, str]) -> dict[Path, str]:
        assert self.out is not None
        return {self.out / name: text for name, text in files.items()}

    def translated(self, things: Sequence[Any], stem: str, option: str = "") -> dict[Path, str]:
        from derive.output.languages import banner, printer_for

        export = Export(stem, banner(option), self.real, self.prefix)
        return self.in_out_directory(printer_for(str(self.language), things, export).files())

    def print(self, things: Sequence[Any]) -> None:
        from derive.output.languages import source

        click.echo(source(things, self.language or "latex", self.real, self.prefix), nl=False)


def _python_files(directory: Path | None) -> dict[Path, str]:
    package = directory or ROOT / "triaxmp" / "formulas"
    texts = {package / name: text for name, text in python.package(catalog.modules()).items()}
    if directory is None:
        texts[kernel.HEADER] = kernel.header(list(catalog.by_name().values()))
        texts[ledger.FILE] = ledger.text(catalog.proofs(), catalog.by_name())
        if (ROOT / "docs" / "derive.md").exists():  # an installed copy has no manual
            texts[ROOT / "docs" / "formulas.md"] = page.page(catalog.modules())
    return texts


def _write_or_check_catalog(options: _Options) -> None:
    if options.language is None:
        texts = _python_files(options.out)
    else:
        # A program that calls a formula by its former name must still link.
        formulas = catalog.by_name()
        exported = [formulas[name] for name in (*formulas, *catalog.FORMER_NAMES)]
        texts = options.translated(exported, "triaxmp_formulas")
    first = next(iter(texts))
    obsolete = sorted(set(first.parent.glob(f"*{first.suffix}")) - set(texts))
    if options.language is not None:  # only Octave has a file for each formula
        obsolete = (
            list(filter(folder.is_from_catalog, obsolete)) if options.language == "octave" else []
        )
    options.write_or_check(texts, obsolete)


def _prove_what_has_changed() -> None:
    """A formula whose proof fails is still written, as it may follow from a new premise."""
    formulas = catalog.by_name()
    for proof in catalog.proofs():
        try:
            if not ledger.has_passed(proof, formulas):
                ledger.run(proof, formulas)
        except ProofFailure as failure:
            names = ", ".join(proof.formulas)
            click.echo(f"Warning: {failure}. No longer proved: {names}", err=True)


def _prove(
    formulas: Sequence[Formula],
    proofs: Sequence[Proof],
    run: Callable[[Proof], None],
    standing: Callable[[Formula], str],
) -> None:
    failed = []
    for proof in proofs:
        try:
            run(proof)
            click.echo(proof.described())
        except ProofFailure as failure:
            failed.append((proof, str(failure)))
            click.echo(f"FAILED: {proof.claim}")
    click.echo()
    for formula in formulas:
        is_refuted = any(formula.name in proof.formulas for proof, _ in failed)
        click.echo(f"{formula.name:28} {'a proof FAILED' if is_refuted else standing(formula)}")
    if failed:
        raise click.ClickException("\n".join(message for _, message in failed))


def _named(names: Sequence[str], own: Sequence[Formula] = ()) -> list[Formula]:
    """The formulas of these names: a user's own, or else ours."""
    known = {formula.name: formula for formula in own}
    found = []
    for name in dict.fromkeys(names):
        try:
            found.append(known.get(name) or catalog.formula(name))
        except KeyError:
            choices = ", ".join([*known, *catalog.by_name()])
            raise click.UsageError(f"no formula is named {name!r}; choose from {choices}") from None
    return found


def _listing(formulas: Sequence[Formula]) -> str:
    return "\n".join(f"{formula.name:28} {formula.summary}" for formula in formulas)


def _with_catalog(options: _Options) -> None:
    if options.list_names:
        every = catalog.by_name().values()
        for_users = _listing([formula for formula in every if not catalog.is_internal(formula)])
        internal = _listing([formula for formula in every if catalog.is_internal(formula)])
        click.echo(f"Formulas for users:\n{for_users}\n\nInternals of the solvers:\n{internal}")
    elif options.show:
        options.print(_named(options.show))
    else:
        if options.prove:
            formulas = catalog.by_name()
            proofs = catalog.proofs()
            _prove(
                list(formulas.values()),
                proofs,
                lambda proof: ledger.run(proof, formulas),
                catalog.standing,
            )
        elif not (options.check or options.out):
            _prove_what_has_changed()
        if options.check or options.out or not options.prove:
            _write_or_check_catalog(options)


def _with_module(options: _Options, path: Path) -> None:
    from derive import own
    from derive.output.languages import banner

    module = own.load(path)
    formulas = own.formulas_in(module)
    if options.prove:
        _prove(
            formulas,
            own.proofs_for(formulas),
            lambda proof: own.run(proof, formulas),
            lambda formula: catalog.standing_after(formula, own.proofs_for([formula])),
        )
    stem = re.sub(r"\W", "_", f"{path.stem}_formulas", flags=re.ASCII)
    if options.show:
        options.print(_named(options.show, formulas))
    elif options.list_names or not (options.out or options.prove):
        click.echo(_listing(formulas))
    elif options.out and options.language:
        options.write_or_check(options.translated(formulas, stem, "--module"))
    elif options.out:
        text = f"# {banner('--module')}\n" + python.module(module.__doc__ or "", formulas)
        options.write_or_check(options.in_out_directory({f"{stem}.py": text}))


def _with_methods(options: _Options) -> None:
    from derive import own
    from derive.output.languages import stem_for

    methods = [own.method_in(reference) for reference in dict.fromkeys(options.method)]
    if options.out is None:
        options.print(methods)
    else:
        options.write_or_check(options.translated(methods, stem_for(methods[0]), "--method"))


def _with_solvers(options: _Options) -> None:
    from derive.output.solvers import check_files, library_files

    choice = (str(options.language), options.real, options.prefix)
    options.write_or_check(options.in_out_directory(library_files(*choice) | check_files(*choice)))


@contextmanager
def _errors_as_messages() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise click.ClickException(f"{error.filename}: {error.strerror}") from error
    except RecursionError as error:
        raise click.ClickException(
            "an expression is nested too deeply; give some of its parts names of their own"
        ) from error
    except ValueError as error:  # a proof that fails, or what cannot be printed or translated
        raise click.ClickException(str(error)) from error


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--check",
    is_flag=True,
    help="Write nothing, and fail if a generated file is out of date or was edited.",
)
@click.option(
    "--prove",
    is_flag=True,
    help="Run every proof, and list for each formula whether it is derived and proved.",
)
@click.option(
    "--list",
    "list_names",
    is_flag=True,
    help="List the names of the formulas, each with a summary.",
)
@click.option(
    "--show",
    metavar="NAME",
    multiple=True,
    help="Print this formula, in the language of --as. Can be repeated.",
)
@click.option(
    "--solvers",
    is_flag=True,
    help="Export solvers for the direct and inverse problems and the conversions, with test "
    "vectors. Needs --as and --out.",
)
@click.option(
    "--method",
    metavar="FILE.py:FUNCTION",
    multiple=True,
    help="Translate a Python function of your own, with all that it calls, to the language of "
    "--as. Can be repeated. The file is run as Python code.",
)
@click.option(
    "--module",
    metavar="FILE.py",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Work on the formulas that the function formulas() of this file returns, instead of "
    "triaxmp's. The file is run as Python code.",
)
@click.option(
    "--out",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write to this directory instead of triaxmp/formulas.",
)
@click.option(
    "--as",
    "language",
    type=click.Choice(["latex", *PRINTERS], case_sensitive=False),
    help="The language to write. python means floats and the standard library only.  "
    "[default: latex for --show, Python at any precision for --out]",
)
@click.option(
    "--type",
    "real",
    type=click.Choice(REALS, case_sensitive=False),
    default="double",
    show_default=True,
    help="The floating-point type of exported C and Fortran.",
)
@click.option(
    "--prefix",
    metavar="TEXT",
    default="",
    help="Put this before each exported name, so that none clashes with yours.",
)
def main(**given: Any) -> None:
    """Derive and prove triaxmp's formulas with SymPy, or export code in another language.

    Without options, this regenerates triaxmp/formulas and runs the proofs of whatever has changed.
    With --as it exports the formulas, whole solvers (--solvers) or a function of your own (--method).
    """
    options = _Options(**given)
    options.check_combination()
    with _errors_as_messages():
        if options.solvers:
            _with_solvers(options)
        elif options.method:
            _with_methods(options)
        elif options.module:
            _with_module(options, options.module)
        else:
            _with_catalog(options)


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):  # the formulas have Greek letters
        sys.stdout.reconfigure(encoding="utf-8")
    main(prog_name="python -m derive")
