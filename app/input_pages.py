"""The first two steps: the files, and how they were read."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import IO

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from ..data import InputError, LotleadError, Shop
from ..data.questions import Answer, Question
from ..data.schema import SETTINGS, SHOP_TABLES, with_marks
from ..data.shipped import EXAMPLES, example_note, is_export
from ..data.tables.headers import unit_examples
from ..data.writing import requirement
from ..reports.check_screen import demand_view, items_view
from ..runtime.staging import writing
from . import answers, copies
from .review import review, signature
from .site import chosen, site, this_shop

pages = Blueprint("input", __name__)
pages.add_app_template_global(signature)
pages.add_app_template_global(requirement)
pages.add_app_template_test(lambda problem: isinstance(problem, Question), "question")


@pages.app_template_global()
def can_be_confirmed(question: Question, rows: list[answers.Row]) -> bool:
    """That is better than leaving it, as the command line then asks no more either."""
    confirming = (each for each in question.answers if each.purpose.startswith("confirm"))
    return any(answers.Row.of(each.table, each.cells) not in rows for each in confirming)


@pages.app_template_global()
def units_for(answer: Answer) -> list[str]:
    return unit_examples(with_marks(copies.TABLES[answer.cells["table"]]).by_name[answer.cells["column"]])


@pages.get("/")
def start() -> str:
    examples = {name: example_note(name) for name in _examples()}
    return render_template("start.html", shops=site().home.shops(), examples=examples, tables=SHOP_TABLES)


@pages.post("/")
def new_shop() -> ResponseReturnValue:
    uploads = _uploads()
    shop = site().home.create(request.form.get("name", ""))
    try:
        copies.take(shop, uploads)
    except LotleadError:
        with writing(shop.path):
            shutil.rmtree(shop.path)  # it was made a moment ago
        raise
    return redirect(url_for(".check", shop=shop.name), 303)


@pages.post("/example")
def example() -> ResponseReturnValue:
    name = chosen("name", _examples())
    shop = site().home.shop_from(f"example {name}", f"Synthetic {name}")
    if not shop.files():
        with shop.noting() as notes:
            notes.copied = {}
        copies.take_from(shop, EXAMPLES / name)
    return redirect(url_for(".check", shop=shop.name), 303)


@pages.get("/shops/<shop>/files")
def files() -> str:
    held = {file: copies.tables_of(file) for file in this_shop().files()}
    return render_template("files.html", held=held, tables=SHOP_TABLES, dropped_as=this_shop().notes().dropped_as)


@pages.post("/shops/<shop>/files")
def add_files() -> ResponseReturnValue:
    copies.take(this_shop(), _uploads())
    return redirect(url_for(".check"), 303)


@pages.post("/shops/<shop>/files/table")
def name_file() -> ResponseReturnValue:
    copies.read_as(this_shop(), _file(), chosen("table", copies.TABLES))
    return redirect(url_for(".check"), 303)


@pages.post("/shops/<shop>/files/remove")
def remove_file() -> ResponseReturnValue:
    copies.remove(this_shop(), _file())
    return redirect(url_for(".files"), 303)


@pages.get("/shops/<shop>/check")
def check() -> str:
    folder = this_shop()
    found = review(folder)
    rows = [row for table in answers.SCHEMAS for row in _saved(table)]
    shop, bill = found.shop, found.shop and found.shop.arrays.bill
    return render_template(
        "check.html",
        review=found,
        rows=rows,
        tables=SHOP_TABLES,
        columns={schema.name: with_marks(schema).columns for schema in SHOP_TABLES if schema is not SETTINGS},
        settings=SETTINGS.columns,
        values=_setting_values(shop) | {row.cells.get("setting"): row.cells.get("value") for row in rows},
        demand=shop and shop.history and demand_view(shop, shop.history),
        items=bill and items_view(bill),
    )


@pages.post("/shops/<shop>/answers")
def answer() -> ResponseReturnValue:
    cells = {name: "; ".join(request.form.getlist(name)) for name in request.form}
    answers.save(this_shop(), answers.Row.of(chosen("into", answers.SCHEMAS), cells))
    return redirect(url_for(".check"), 303)


@pages.post("/shops/<shop>/settle")
def settle() -> ResponseReturnValue:
    with this_shop().noting() as notes:
        notes.settled.append(request.form["question"])
    return redirect(url_for(".check"), 303)


@pages.post("/shops/<shop>/answers/withdraw")
def withdraw() -> ResponseReturnValue:
    answers.withdraw(this_shop(), chosen("from", answers.SCHEMAS), request.form["key"])
    return redirect(url_for(".check"), 303)


def _examples() -> list[str]:
    """Plain shops before exports, and the smallest first."""

    def rank(folder: Path) -> tuple[bool, int]:
        return is_export(folder), sum(file.stat().st_size for file in folder.iterdir())

    return [folder.name for folder in sorted(filter(Path.is_dir, EXAMPLES.iterdir()), key=rank)]


def _uploads() -> list[tuple[str, IO[bytes]]]:
    if not (uploads := [(each.filename, each.stream) for each in request.files.getlist("files") if each.filename]):
        raise InputError("Choose a workbook or some CSV files first.")
    return uploads


def _file() -> Path:
    present = {file.name: file for file in this_shop().files()}
    return present[chosen("file", present)]


def _saved(table: str) -> list[answers.Row]:
    try:
        return answers.saved(this_shop(), table)
    except LotleadError as error:
        site().notices.append(str(error))
        return []


def _setting_values(shop: Shop | None) -> dict[str | None, str | None]:
    rows = shop.tables()["settings"].itertuples(index=False) if shop else ()
    return {name: value if isinstance(value, str) else f"{value:g}" for name, value in rows}
