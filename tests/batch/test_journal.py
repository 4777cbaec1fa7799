"""Stored results are used again only if they are whole, and for the very same task."""

import json
import shutil

import pytest
from helpers import DATA

from triaxmp import InputError
from triaxmp.batch import journal as journal_module
from triaxmp.batch.journal import Journal
from triaxmp.batch.runner import Runner

MIDPOINT, VERSINE = "--method mine.txt:midpoint", "--method mine.txt:versine"
# The stored runs that are not named after their command.
STATE_NAMES = {
    f"sweep geodesic {MIDPOINT}": "midpoint",
    "sweep geodesic": "rk4",
    "sweep formula": "formula",
    "testset pairs": "hard",
}


def run(path, tasks, resume=True, keep=True):
    """The results, and the tasks that had to be computed."""
    computed, journal = [], Journal(path, {"command": "test"}, resume)
    try:
        pairs = Runner(journal=journal).map(lambda n: computed.append(n) or [str(100 * n)], tasks)
        return [int(result) for _, (result,) in pairs], computed
    finally:
        journal.close(keep)


@pytest.mark.parametrize(
    ("damage", "again"),
    [
        (lambda text: text, []),
        (lambda text: text.replace(b'"200"', b'"201"'), [2, 3]),
        (lambda text: text[:-1], [3]),
        (lambda text: text[:-9], [3]),
        (lambda text: text.replace(b'["200"]', b"\0\xff"), [2, 3]),
        (lambda text: text + b"7\n", []),
    ],
)
def test_damaged_results_are_computed_again_and_cut_off(tmp_path, damage, again):
    path = tmp_path / "state"
    assert run(path, [1, 2, 3], resume=False) == ([100, 200, 300], [1, 2, 3])
    path.write_bytes(damage(path.read_bytes()))
    assert run(path, [1, 2, 3, 4]) == ([100, 200, 300, 400], [*again, 4])
    assert run(path, [1, 2, 3, 4]) == ([100, 200, 300, 400], [])


@pytest.mark.parametrize(("tasks", "row"), [([1, 5, 3], 2), ([1, 2], 3), ([2, 1, 3], 1)])
def test_other_tasks_are_refused(tmp_path, tasks, row):
    run(tmp_path / "state", [1, 2, 3])
    with pytest.raises(InputError, match=f"row {row} differs"):
        run(tmp_path / "state", tasks)
    assert run(tmp_path / "state", [1, 2, 3])[1] == []


def test_a_header_alone_holds_nothing_and_a_damaged_one_is_refused(tmp_path):
    path = tmp_path / "state"
    run(path, [])
    assert json.loads(path.read_text())["version"] == 1
    assert run(path, [1], resume=False)[1] == [1]
    path.write_bytes(path.read_bytes().replace(b'"settings"', b'"settngs"'))
    with pytest.raises(InputError, match="damaged"):
        run(path, [1])
    path.unlink()
    run(path, [1], keep=False)
    assert not path.exists()


@pytest.mark.parametrize(
    ("release", "command", "least_reused"),
    [
        ("8af4201", "direct --input problems.csv --digits 10", 2),
        ("8af4201", "check answers.txt --axes 1 1 1", 2),
        ("8af4201", "tables 13 14 --precision 18 --steps 10 --sample 2", 1),
        ("8af4201", "sweep conversion --precision 18 --groups 3 --sample 2", 5),
        ("8af4201", "testset geodesics --groups D --sample 3 --digits 10", 0),
        # These two hold a wrong end and a wrong verdict, which must not come back.
        ("ac71a73", "direct --input problems.csv --digits 15 --axes 3 2 1", 5),
        ("ac71a73", "check answers.csv --axes 1 1 1 --system geodetic --tolerance 1e-5", 0),
        ("ac71a73", "tables 13 14 --precision 18 --steps 10 --sample 2", 5),
        ("ac71a73", "sweep conversion --precision 18 --groups 3 --sample 2", 5),
        ("ac71a73", "sweep geodesic --precision 18 --steps 10,20 --sample 2", 3),
        ("ac71a73", "testset geodesics --groups D --sample 3 --digits 10", 4),
        ("2b9d133", "direct --input problems.csv --digits 15 --axes 3 2 1", 5),
        ("2b9d133", "check answers.csv --axes 1 1 1 --system geodetic --tolerance 1e-5", 1),
        ("2b9d133", "tables 13 14 --precision 18 --steps 10 --sample 2", 5),
        ("2b9d133", "sweep conversion --precision 18 --groups 3 --sample 2", 7),
        ("2b9d133", "sweep geodesic --precision 18 --steps 10,20 --sample 2", 3),
        ("2b9d133", f"sweep geodesic {MIDPOINT} --precision 18 --steps 100,200 --sample 2", 0),
        ("2b9d133", f"sweep formula {VERSINE} --range 1e-6 1 --sample 4 --precision 15,33", 0),
        ("2b9d133", "testset geodesics --groups D --sample 3 --digits 10", 5),
        ("2b9d133", "testset pairs --body phobos --count 5 --digits 10", 4),
        ("2b9d133", "crossing --input paths.csv --body phobos --digits 6", 0),
        ("2b9d133", "area --input rings.csv --axes 3 2 1 --digits 10", 0),
    ],
)
@pytest.mark.parametrize("jobs", [1, 2])
def test_the_state_of_a_release_is_resumed(
    cli, tmp_path, monkeypatch, release, command, least_reused, jobs
):
    shutil.copytree(DATA / release, tmp_path, dirs_exist_ok=True)
    starts = (start for start in STATE_NAMES if command.startswith(start))
    name = STATE_NAMES.get(next(starts, ""), command.split()[0])
    assert (tmp_path / f"{name}.csv.resume").exists()
    output, whole = f"{name}.csv", cli(f"{command} --format csv")
    computed = []
    monkeypatch.setattr(Journal, "record", lambda _, task, result: computed.append(task))
    total = cli(f"{command} --output fresh.csv").status, len(computed)
    computed.clear()
    assert (
        cli(f"{command} --output {output} --resume --jobs {jobs}").status
        == whole.status
        == total[0]
    )
    assert (tmp_path / output).read_text("utf-8") == whole.out
    assert len(computed) <= total[1] - least_reused


def test_the_first_releases_state_still_refuses_other_input(cli, tmp_path):
    shutil.copy(DATA / "format1.csv.resume", tmp_path)
    assert (
        "row 1 differs" in cli("direct --digits 10 --output format1.csv --resume", "1 2 3 4\n").err
    )
    assert (tmp_path / "format1.csv.resume").read_text() == (
        DATA / "format1.csv.resume"
    ).read_text()


def test_an_old_run_to_a_tsv_file_is_resumed(cli, tmp_path):
    state = (DATA / "format1.csv.resume").read_text().replace('"csv"', '"text"')
    (tmp_path / "out.tsv.resume").write_text(state)
    assert cli("direct --digits 10 --output out.tsv --resume", "10 20 30 1000\n").status == 0


def test_a_result_is_in_the_file_at_once_and_on_the_disk_soon(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(journal_module, "sync", synced.append)
    journal = Journal(tmp_path / "state", {"command": "test"}, resume=False)
    journal.record(1, "first")
    assert b"first" in (tmp_path / "state").read_bytes() and not synced
    monkeypatch.setattr(journal_module, "_SYNC_SECONDS", -1)
    journal.record(2, "second")
    journal.close(keep=False)
    assert len(synced) == 1


def test_a_run_that_stored_nothing_is_started_afresh(tmp_path):
    Journal(tmp_path / "state", {"command": "other"}, resume=False).close(keep=True)
    assert run(tmp_path / "state", [1, 2], resume=False)[1] == [1, 2]
    assert run(tmp_path / "state", [1, 2])[1] == []


def test_a_journal_that_cannot_begin_leaves_no_empty_file(tmp_path):
    with pytest.raises(TypeError):
        Journal(tmp_path / "state", {"command": object()}, resume=False)
    assert not list(tmp_path.iterdir())
