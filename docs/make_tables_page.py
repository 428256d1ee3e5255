"""Rewrites docs/tables.md from the schema. A test fails when the page is out of date."""

from pathlib import Path

from lotlead.data.schema import INSTRUCTIONS, PART_PLAN, SCENARIOS, SETTINGS, SHOP_TABLES, STATION_PLAN
from lotlead.data.writing import requirement

INTRODUCTION = """\
# Tables and columns

Every table that lotlead reads. Times are working days or hours, and money is in any one currency. Symbols in
brackets are those of [the model](model.md). [Your own data](input.md) covers file formats, other headers and units.

<!-- Written by docs/make_tables_page.py from data/schema/. -->
"""


def page() -> str:
    lines = [INTRODUCTION]
    for table in (*SHOP_TABLES, *INSTRUCTIONS, PART_PLAN, STATION_PLAN, SCENARIOS):
        lines += [f"## {table.name}\n", table.meaning + ("\n" if table.required else " The table is optional.\n")]
        lines += [f"| {'setting' if table is SETTINGS else 'column'} | unit | meaning | need |", "|---|---|---|---|"]
        lines += [f"| `{each.name}` | {each.unit} | {each.meaning} | {requirement(each)} |" for each in table.columns]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    Path(__file__).with_name("tables.md").write_text(page(), encoding="utf-8")
