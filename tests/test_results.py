"""Result folders: whole or not at all, text that stays text, and formats that keep opening."""

import csv
import errno
import itertools
import json
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from helpers import files_in, renamed

from lotlead.data import InputError, OutputError, read_policy, read_shop, write_shop
from lotlead.model import evaluate
from lotlead.reports import read_result, write_result
from lotlead.runtime import staging
from lotlead.solvers import optimize

FROZEN = Path(__file__).with_name("format_1")
AWKWARD_PARTS, AWKWARD_STATIONS = ["=SUM(A1)", "-10 bracket", "'=é_x0041_"], ["@007", "<r>+1</r>"]


@pytest.fixture(scope="module")
def awkward(small, tmp_path_factory):
    shop, folder = renamed(small, AWKWARD_PARTS, AWKWARD_STATIONS), tmp_path_factory.mktemp("plan")
    write_result(plan := optimize(shop), folder)
    return shop, plan, folder


def test_the_folder_and_its_round_trips(awkward):
    shop, plan, folder = awkward
    names = "duals.csv made.json part_plan.csv plan.xlsx report.html result.json shop.json station_plan.csv"
    assert sorted(file.name for file in folder.iterdir()) == names.split()
    assert read_result(folder).to_dict() == plan.to_dict()
    assert read_result(folder).shop == shop
    assert read_policy(folder, shop) == plan.policy
    assert evaluate(shop, read_policy(folder / "plan.xlsx", shop)).cost.total == pytest.approx(
        plan.cost.total, rel=1e-14
    )


def test_csv_opens_in_excel_with_text_as_text(awkward):
    _, plan, folder = awkward
    assert (folder / "part_plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader((folder / "part_plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["part"] for row in rows] == ["'" + name for name in AWKWARD_PARTS]
    assert list(rows[0]) == list(plan.to_dict()["parts"][0])
    assert all(
        0 <= int(row["reorder_point"]) - exact < 1 for row, exact in zip(rows, plan.parts["reorder_point"], strict=True)
    )


def test_the_workbook(awkward):
    book = openpyxl.load_workbook(awkward[2] / "plan.xlsx")
    assert book.sheetnames == ["summary", "changes", "parts", "stations", "duals"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    assert [cell.value for cell in book["parts"]["A"][1:]] == AWKWARD_PARTS
    assert [cell.value for cell in book["parts"][1][:3]] == ["Part", "Lot size (units)", "Baseline lot size (units)"]
    assert all(book[name].freeze_panes == "B2" and book[name].auto_filter.ref for name in book.sheetnames[1:])
    assert book["stations"]["D2"].number_format == "0.0%"


def test_inputs_are_never_overwritten(run, small):
    write_shop(small, "work/plan.xlsx")
    run("solve", "work/plan.xlsx", "--out", "saved")
    before = files_in(Path("work")), files_in(Path("saved"))
    assert "is an input" in run("solve", "work/plan.xlsx", "--out", "work", status=2).stderr
    assert "is an input" in run("evaluate", "work/plan.xlsx", "--policy", "saved", "--out", "saved/", status=2).stderr
    assert "is a file" in run("solve", "work/plan.xlsx", "--out", "work/plan.xlsx", status=2).stderr
    run("solve", "work/plan.xlsx", "--out", "saved", "-O", "max_iter=0", status=3)
    assert (files_in(Path("work")), files_in(Path("saved"))) == before


def test_a_new_result_leaves_no_stale_file_and_keeps_the_users_own(awkward, tmp_path):
    shutil.copytree(awkward[2], tmp_path / "plan")
    (tmp_path / "plan/notes.txt").write_text("mine")
    write_result(evaluate(awkward[0]), tmp_path / "plan")
    assert set(files_in(tmp_path / "plan")) == set(files_in(awkward[2])) - {"duals.csv"} | {"notes.txt"}
    assert read_result(tmp_path / "plan").to_dict() == evaluate(awkward[0]).to_dict()


OLD, NEW = {"a": b"old", "b": b"old", "gone": b"old"}, {"a": b"new", "b": b"new", "c": b"new"}
OWNED = [*OLD, "c"]


def interrupt_each_step(tmp_path, monkeypatch, act):
    """Yields the folder after `act` has happened at the first file operation, then the second, and so on."""
    for step in itertools.count():
        folder, calls = tmp_path / str(step), itertools.count()
        staging.replace_files(folder, OLD)
        with monkeypatch.context() as patch:
            for owner, name in (os, "fsync"), (Path, "rename"), (Path, "replace"), (Path, "unlink"), (Path, "open"):
                real = getattr(owner, name)

                def spy(*arguments, real=real, calls=calls, step=step, folder=folder, **keywords):
                    if next(calls) == step:
                        act(folder)
                    return real(*arguments, **keywords)

                patch.setattr(owner, name, spy)
            try:
                staging.replace_files(folder, NEW, OWNED)
                error = None
            except OutputError as caught:
                error = caught
        if next(calls) <= step:
            assert step > 15
            assert files_in(folder) == NEW
            return
        yield folder, error


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EACCES])
def test_a_full_disk_or_a_lock_at_any_step_leaves_the_old_result(tmp_path, monkeypatch, number):
    def fail(_):
        raise OSError(number, os.strerror(number))

    for folder, error in interrupt_each_step(tmp_path, monkeypatch, fail):
        assert ("Excel" in str(error)) == (number == errno.EACCES)
        assert files_in(folder) == OLD
        assert len(list(folder.iterdir())) == len(OLD)


def test_a_crash_at_any_step_leaves_a_whole_result(tmp_path, monkeypatch):
    """A copy of the folder taken at that moment is what a power cut would leave."""
    for folder, _ in interrupt_each_step(
        tmp_path, monkeypatch, lambda folder: shutil.copytree(folder, f"{folder} cut")
    ):
        cut = Path(f"{folder} cut")
        assert files_in(staging.committed(cut)) == OLD
        assert len(set(files_in(cut).values())) <= 1
        staging.replace_files(cut, {"a": b"next"}, OWNED)
        assert [file.name for file in cut.iterdir()] == ["a"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{", "damaged"),
        ("[]", "damaged"),
        ('{"format_version": 1, "command": "solve"}', "damaged"),
        ('{"format_version": 2}', "upgrade"),
    ],
)
def test_an_unreadable_result(tmp_path, text, words):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_result(tmp_path)


def key_paths(value, path=()):
    if isinstance(value, dict):
        return {each for key, inner in value.items() for each in key_paths(inner, (*path, key))} | {path}
    return {each for inner in value for each in key_paths(inner, path)} | {path} if isinstance(value, list) else {path}


def test_format_1_still_opens_whole(run):
    stored = json.loads((FROZEN / "result/result.json").read_text())
    opened = read_result(FROZEN / "result").to_dict()
    assert {key: opened[key] for key in stored} == stored
    assert "saves" in run("inspect", FROZEN / "result").stdout
    assert read_shop(FROZEN / "shop") == read_shop(FROZEN / "shop.xlsx")
    for policy in "result", "result/plan.xlsx":
        assert run("evaluate", FROZEN / "shop", "--policy", FROZEN / policy, "--json")["cost"] == pytest.approx(
            stored["cost"]
        )


@pytest.mark.parametrize(
    ("stored", "arguments"),
    [
        ("result/result.json", ["solve"]),
        ("simulation.json", ["simulate", "--days", 20]),
        ("comparison.json", ["compare", FROZEN / "scenarios.csv"]),
    ],
)
def test_no_key_of_format_1_has_gone(run, stored, arguments):
    today = run(arguments[0], FROZEN / "shop", *arguments[1:], "--json")
    assert key_paths(json.loads((FROZEN / stored).read_text())) <= key_paths(today)
