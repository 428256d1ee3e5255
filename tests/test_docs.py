"""The manual's commands and code run, its links lead somewhere, and it covers what exists."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import sysconfig

import click
import nbformat
import pytest
from helpers import ROOT
from nbclient import NotebookClient
from test_layout import PUBLIC

from lotlead.cli.app import lotlead
from lotlead.model import build_model, equations

PAGES = {
    file.name: file.read_text(encoding="utf-8")
    for file in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
}
MANUAL = "\n".join(PAGES.values())


def blocks(text, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE))


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, each) for page, text in PAGES.items() for each in ("sh", "python") if blocks(text, each)],
)
def test_commands_and_code_run(page, language, tmp_path):
    if language == "sh" and not shutil.which("bash"):
        pytest.skip("needs bash")
    command = (
        ["bash", "-euc"] if language == "sh" else [sys.executable, "-W", "error::DeprecationWarning:__main__", "-c"]
    )
    environment = os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}
    done = subprocess.run([*command, blocks(PAGES[page], language)], cwd=tmp_path, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()


def test_the_readme_shows_real_output(run):
    """Another processor's last digits can reorder simulated events, so figures need only agree closely."""

    def pieces(text):
        split = re.split(r"(\d[\d,]*(?:\.\d+)?)", " ".join(text.split()))
        return [float(piece.replace(",", "")) if at % 2 else piece for at, piece in enumerate(split)]

    shown = pieces(blocks(PAGES["README.md"], "text"))[:-1]
    assert len(shown) > 20
    printed = pieces(run("plan", ROOT / "data/examples/factory").stdout)[: len(shown)]
    assert printed[::2] == shown[::2]
    assert printed[1::2] == pytest.approx(shown[1::2], rel=0.02)


@pytest.mark.parametrize("page", [page for page, text in PAGES.items() if "](" in text])
def test_links(page):
    folder = ROOT if (ROOT / page).exists() else ROOT / "docs"
    for target, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[page]):
        assert (folder / target).exists(), target
        if heading:
            assert f"# {heading.replace('-', ' ')}\n" in (folder / target).read_text(encoding="utf-8").lower()


def test_the_tables_page_is_current():
    assert PAGES["tables.md"] == runpy.run_path(str(ROOT / "docs/make_tables_page.py"))["page"]()


def test_the_manual_names_everything_public(cell, cell_plan):
    flags = {
        each.opts[0]
        for command in lotlead.commands.values()
        for each in command.params
        if isinstance(each, click.Option)
    }
    words = [*flags, *(f"lotlead {name}" for name in lotlead.commands)]
    names = [*" ".join(PUBLIC.values()).split(), *cell_plan.to_dict(), *cell_plan.parts, *cell_plan.stations]
    names += [each.name for each in build_model(cell, whole_lots=True).component_objects()]
    assert [word for word in [*words, *(f"`{name}`" for name in names)] if word not in MANUAL] == []
    assert all(f"docs/{page}" in PAGES["README.md"] for page in PAGES if page.islower())


def test_the_model_page_names_real_functions():
    functions = re.findall(r"^\| \(\d[^|]*\|[^|]*\| `(\w+)` \|", PAGES["model.md"], re.MULTILINE)
    assert len(functions) == 9
    assert all(hasattr(equations, name) for name in functions)


@pytest.mark.parametrize("file", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda file: file.stem)
def test_notebooks_are_readable_and_run(file, tmp_path, monkeypatch):
    notebook = nbformat.read(file, 4)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"])
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
