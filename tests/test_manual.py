"""The manual's lists are complete: the README's pages, the commands, and the API reference's names."""

import re
import runpy

import click
import pytest
from helpers import ROOT

from triaxmp.cli.main import commands
from triaxmp.grading.report import Report

DOCS = ROOT / "docs"
FORWARDING_PAGES = {"figures.md"}
public_names = runpy.run_path(str(DOCS / "_extensions" / "public_names.py"))["public_names"]


def text_of(page):
    return page.read_text("utf-8")


def commands_with(option):
    context = click.Context(commands)
    return {
        name
        for name in commands.list_commands(context)
        if any(option in given.opts for given in commands.get_command(context, name).params)
    }


def commands_in_rows(page, row_pattern):
    """The commands in the first cell of each table row that matches."""
    cells = re.findall(rf"^\| (`.*?) \|{row_pattern}", text_of(page), re.MULTILINE)
    return set(re.findall(r"`(?:triaxmp )?(\w+)`", " ".join(cells)))


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", text_of(ROOT / "README.md")))
    assert linked == {page.name for page in DOCS.glob("*.md")} - FORWARDING_PAGES


@pytest.mark.parametrize("page", ["commands.md", "files.md", "batch.md"])
def test_the_page_lists_every_command(page):
    assert commands_with("--output") <= commands_in_rows(DOCS / page, "")


def test_the_page_on_batch_runs_says_which_commands_have_them():
    assert commands_in_rows(DOCS / "batch.md", r".*\| Yes \| Yes \|") == commands_with("--resume")


def test_the_reference_finds_exported_names_and_the_classes_of_results(tmp_path):
    pytest.importorskip("flint")
    names = public_names(tmp_path)
    assert {("triaxmp", "direct"), ("triaxmp.arrays", "direct"), ("derive.own", "prove")} <= {
        *names
    }
    assert (Report.__module__, "Report") in names  # what ``check`` returns
    assert ("triaxmp.ellipsoid", "Body") in names  # from ``bodies``, which is cached
    assert ("triaxmp.batch.runner", "Runner") not in names


def test_the_reference_finds_a_name_that_only_the_manual_gives(tmp_path):
    pytest.importorskip("flint")
    page = tmp_path / "guide.md"
    page.write_text("Make a `triaxmp.batch.runner.Runner`.", "utf-8")
    assert ("triaxmp.batch.runner", "Runner") in public_names(tmp_path)
    page.write_text("Call `tx.arrays.no_such_function`.", "utf-8")
    with pytest.raises(AttributeError, match="no_such_function"):
        public_names(tmp_path)


def test_a_summary_does_not_end_at_the_number_of_an_equation(monkeypatch):
    pytest.importorskip("sphinx")
    monkeypatch.syspath_prepend(DOCS / "_extensions")
    end = runpy.run_path(str(DOCS / "_extensions" / "api_reference.py"))["_END_OF_SENTENCE"]
    first = "Eq. (8) and Eqs. (13)-(14) in Fig. 2"
    assert end.split(f"{first}. It is exact.") == [first, "It is exact."]
