"""The commands as a user meets them."""

import io
import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from helpers import CASES, COMMAND, COST_KEYS, TABLES, edited, files_in, renamed, write_tables
from rich.console import Console

from lotlead.analysis import compare, plan_shop, simulate, sweep
from lotlead.analysis.sensitivity import sensitivity
from lotlead.data import read_shop, write_shop
from lotlead.model import build_model
from lotlead.reports import terminal
from lotlead.reports.inspection import inspection_screen
from lotlead.reports.simulation_report import simulation_screen
from lotlead.solvers import optimize, solve_model

CELL = CASES / "cell"


def test_solve_json_has_the_promised_keys_and_writes_nothing(run):
    result = run("solve", CELL, "--json")
    assert (result["format_version"], list(result["cost"]), result["baseline"]["kind"]) == (1, COST_KEYS, "current")
    assert result["gap"] == (result["cost"]["total"] - result["lower_bound"]) / result["cost"]["total"]
    assert {"part", "lot_size", "lead_time_days", "reorder_point", "raw_order_up_to"} <= set(result["parts"][0])
    assert {"kind", "name", "limit", "value", "slack", "dual", "unit", "source"} == set(result["duals"][0])
    assert [part["lot_size"] for part in result["parts"]] == [8, 10, 3, 10, None]
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("solver", ["ipopt", "uno", "bonmin", "pounce"])
def test_standard_output_is_only_json_even_with_tee(solver):
    done = subprocess.run(
        [*COMMAND, "solve", CELL, "--json", "--tee", "--solver", solver], capture_output=True, check=True
    )
    assert json.loads(done.stdout)["solver"]["name"] == solver
    assert len(done.stderr.splitlines()) > 5


def test_the_solve_screen(run):
    run("example", "factory", "shop")
    screen = run("solve", "shop").stdout
    assert len(screen.splitlines()) <= 48
    for words in (
        "less than the baseline",
        "Proven gap",
        "Bottleneck station",
        "Do these first",
        "Raw material holding",
        "The baseline is today's lots and lead times",
    ):
        assert words in screen


def test_names_are_not_markup_and_survive_an_ascii_console(small, tmp_path):
    write_shop(renamed(small, stations=["[bold]:smile:[/]", "旋盤"]), tmp_path / "shop")
    done = subprocess.run(
        [*COMMAND, "solve", tmp_path / "shop"], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 0
    assert b"[bold]:smile:[/]" in done.stdout


def test_example_never_overwrites(run, small):
    assert "synthetic" in run("example", "small", "shop").stdout
    run("example", "small", "book", "--xlsx")
    assert read_shop("shop") == read_shop("book.xlsx") == small
    before = files_in(Path("shop"))
    assert "already exists" in run("example", "factory", "shop", status=2).stderr
    assert files_in(Path("shop")) == before
    assert "factory or small" in run("example", "large", "other", status=2).stderr


def test_check(run, tmp_path):
    assert run("check", CELL, "--json")["counts"] == {"parts": 5, "stations": 4, "operations": 10}
    write_tables(
        tmp_path / "bad",
        parts=TABLES["parts"].replace("1.8", "x"),
        routings=TABLES["routings"].replace("drill", "dril"),
    )
    result = run("check", "bad", "--json", status=2)
    assert result.stdout == ""
    assert result.stderr.splitlines() == [
        "Error: the input has 2 problems.",
        "- parts.csv, row 2, column demand_std: 'x' is not a number",
        "- routings.csv, row 3, column station: unknown station 'dril'; did you mean 'drill'?",
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["solve", "nowhere"], 2, "no such file"),
        (["solve", CELL / "parts.csv"], 2, "neither a folder"),
        (["solve", CELL, "-O", "tol"], 2, "key=value"),
        (["solve", CELL, "-O", "tol=-1"], 2, "not a valid setting"),
        (["solve", CELL, "--starts", 0], 2, "--starts"),
        (["solve", CELL, "-O", "max_iter=0"], 3, "maximum iterations exceeded"),
        (["solve", CELL, "--solver", "nosuch"], 3, "not available"),
        (["evaluate", CELL, "--policy", CELL], 2, "part_plan.csv"),
        (["compare", CELL], 2, "either"),
        (["compare", CELL, "--sweep", "demand=1:2"], 2, "write it like"),
    ],
)
def test_failures_have_a_status_and_write_no_plan(run, arguments, status, words):
    assert words in run(*arguments, "--out", "plan", status=status).stderr
    assert not Path("plan").exists()


def test_inspect(run):
    run("solve", CELL, "--out", "plan", "--starts", 2)
    screen = run("inspect", "plan").stdout
    for words in "one more hour a day at mill saves 56.87 a day", "KKT residual", "relaxation", "baseline":
        assert words in screen
    duals = run(
        "inspect", "plan", "--part", "7", "--station", "MILL", "--kind", "capacity", "--kind", "max_lot", "--json"
    )["duals"]
    assert [(row["kind"], row["name"]) for row in duals] == [("capacity", "mill"), ("max_lot", "7")]
    assert "did you mean 'mill'" in run("inspect", "plan", "--station", "mil", status=2).stderr
    assert "no result here" in run("inspect", ".", status=2).stderr


def test_inspect_says_when_a_default_binds(run):
    run("solve", CASES / "two_parts", "--out", "plan")
    screen = run("inspect", "plan").stdout
    assert "lathe 0.1 days over its longest lead time of 3 saves 0.83 a day (a default limit" in screen
    assert "bind in 1 place (" in screen


def test_solvers(run):
    screen = run("solvers").stdout
    assert all(name in screen for name in ("ipopt", "uno", "bonmin", "scipy", "pounce", "idaes"))
    assert run("solvers", "--json")["solvers"][0]["version"].startswith("3.14")


def test_an_exported_model_solves_to_the_same_optimum(run, small):
    shop = renamed(small, parts=["axe é # 1"])
    write_shop(shop, "shop")
    run("export", "shop", "mon modèle.nl")
    subprocess.run(
        [shutil.which("pounce", path=sysconfig.get_path("scripts")), "mon modèle.nl", "-AMPL"],
        check=True,
        capture_output=True,
    )
    columns = Path("mon modèle.col").read_text(encoding="utf-8").splitlines()
    lines = Path("mon modèle.sol").read_text(encoding="utf-8").splitlines()
    end = next(at for at, line in enumerate(lines) if line.startswith("objno"))
    values = dict(zip(columns, map(float, lines[end - len(columns) : end]), strict=True))
    model = build_model(shop)
    solve_model(model)
    assert values[model.q["axe é # 1"].name] == pytest.approx(model.q["axe é # 1"].value, rel=1e-5)
    assert "define_workload_mean[mill]" in Path("mon modèle.row").read_text(encoding="utf-8")
    assert "must end in .nl" in run("export", "shop", "shop/parts.csv", status=2).stderr


def test_diagnose():
    # In its own process, because importing idaes changes logging and PATH.
    found = json.loads(subprocess.run([*COMMAND, "diagnose", CELL, "--json"], capture_output=True, check=True).stdout)
    assert found["statistics"]["degrees_of_freedom"] == 4 + 3
    assert "0 WARNINGS" in found["checks"]["structure, with the decisions held"]
    assert sum("numerical" in title for title in found["checks"] | found["skipped"]) == 1


def test_simulate(run):
    run("solve", CELL, "--out", "plan")
    result = run("simulate", CELL, "--policy", "plan", "--days", 50, "--out", "simulated", "--json")
    assert set(result["stations"][0]["overtime_hours"]) == {"model", "simulated", "half_width"}
    assert result["parts"][1]["lot_size"]["model"] == 10
    assert "Verdict" in run("simulate", CELL, "--days", 50, "--release", "poisson").stdout
    assert "holds a plan" in run("simulate", CELL, "--out", "plan", status=2).stderr


def test_compare_reports_the_good_scenarios_beside_a_bad_one(run):
    Path("what if.csv").write_text(
        "Scenario;Table;Name;Column;Set;Scale\nup;parts;*;demand_mean;;1,2\nbad;parts;7;min_lot;99;\n"
    )
    result = run("compare", CELL, "what if.csv", "--out", "compared", "--json", status=2)
    assert [row["cost"] is None for row in json.loads(result.stdout)["scenarios"]] == [False, True]
    assert "what if.csv, row 3" in result.stderr
    assert Path("compared/comparison.csv").exists()


@pytest.mark.parametrize(
    ("text", "values", "scale"),
    [
        ("stations.mill.capacity_hours=8:16:3", [8, 12, 16], False),
        ("settings.raw_lead_days=0.5x:1.5x", [0.5, 0.75, 1, 1.25, 1.5], True),
    ],
)
def test_sweep(run, text, values, scale):
    swept = run("compare", CELL, "--sweep", text, "--json")["sweep"]
    assert (swept["values"], swept["scale"]) == (values, scale)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_progress_bar_on_a_terminal():
    ours, theirs = os.openpty()
    command = [*COMMAND, "solve", CELL, "--starts", "30", "--json"]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True
    )
    os.close(theirs)
    shown = os.read(ours, 100_000)
    os.close(ours)
    assert b"start" in shown
    assert len(json.loads(done.stdout)["starts"]) == 30


def test_screens_fit_80_columns_without_losing_a_figure(small, factory, factory_plan):
    why = sensitivity(factory, factory_plan.policy, factory.baseline, "part", "P001")
    shop = renamed(factory, [f"A rather long name for part number {at}" for at in range(133)])
    screens = [
        terminal.evaluation_screen(optimize(shop)),
        simulation_screen(simulate(shop, days=30, replications=2)),
        terminal.comparison_screen(compare(shop, sweep("parts", "*", "demand_mean", [1.2], scale=True))),
        terminal.evaluation_screen(plan_shop(edited(small, {"max_total_overtime_hours": 1}), days=100)),
        inspection_screen(factory_plan, factory_plan.duals, 3, True, [why]),
    ]
    for screen in screens:
        narrow, wide = (Console(width=width, file=io.StringIO()) for width in (80, 1000))
        for console in narrow, wide:
            console.print(screen, crop=False)
        assert max(len(line.rstrip()) for line in narrow.file.getvalue().splitlines()) <= 80
        figures = (sorted(re.findall(r"[\d,]+\.\d+", each.file.getvalue())) for each in (narrow, wide))
        assert next(figures) == next(figures)


def test_one_long_name_does_not_widen_a_table(run, small):
    write_shop(renamed(small, ["axle " * 40 + "7"], ["saw " * 40 + "7"]), "shop")
    rules = [line for line in run("solve", "shop").stdout.splitlines() if line.startswith("─")]
    assert len(rules) == 4
    assert max(map(len, rules)) < 90


@pytest.mark.skipif(os.name != "posix", reason="needs a pipe that breaks")
@pytest.mark.parametrize("arguments", [["--help"], ["check", CELL], ["evaluate", CELL, "--json"]])
def test_a_closed_pipe_is_no_fault(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.returncode == 0
    assert all(line.startswith(b"Warning") for line in done.stderr.splitlines())
