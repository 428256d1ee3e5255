"""A topic, written once, appears in every kind of report."""

import io

import openpyxl
from rich.console import Console

from lotlead.reports import charts, figures, topics, write_result
from lotlead.reports.terminal import evaluation_screen
from lotlead.reports.topic import Section, Topic
from lotlead.reports.views import PERCENT, view


def toy(result):
    table = view("Toys", ("Part", ["007", "=B1"]), ("Share", [0.25, 0.5], PERCENT), of="part")
    section = Section(
        "toys",
        "Toys",
        sentences=["Two are toys."],
        table=table,
        draw=lambda: charts.bars("Shares of toys", "", ["007"], {"": [0.25]}, PERCENT),
        note="Roughly.",
        terminal_rows=1,
    )
    return Topic(["Mind the toys.", ""], [section])


def test_a_topic_appears_everywhere(cell_plan, monkeypatch, tmp_path):
    monkeypatch.setattr(topics, "_TOPICS", (*topics._TOPICS, toy))
    Console(file=(screen := io.StringIO()), width=200).print(evaluation_screen(cell_plan))
    write_result(cell_plan, tmp_path)
    page, book = (tmp_path / "report.html").read_text("utf-8"), openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for text in screen.getvalue(), page, [row[0] for row in book["summary"].values]:
        assert all(each in text for each in ("Mind the toys.", "Two are toys.", "Roughly."))
    assert ("25.0%" in screen.getvalue(), "=B1" in screen.getvalue()) == (True, False)
    assert '<tr data-kind="part" data-name="=B1">' in page
    assert page.count('id="figure-toys"') == 1
    assert figures(cell_plan)["toys"].get_suptitle() == "Shares of toys"
    assert list(book["toys"].values) == [("Part", "Share"), ("007", 0.25), ("=B1", 0.5)]
    assert (book["toys"]["A3"].data_type, book["toys"]["B3"].number_format) == ("s", "#,##0.0%")
