"""How values show themselves in a notebook."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd


def html_summary(title: str, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str]) -> str:
    """A headline, the warnings, and each table folded away except the first."""
    sections = [f"<p><strong>{escape(title)}</strong></p>"]
    sections += [f"<p>Warning: {escape(warning)}</p>" for warning in warnings]
    for at, (name, table) in enumerate(tables.items()):
        html = table.to_html(index=False, max_rows=10, na_rep="", border=0, float_format="{:,.6g}".format)
        sections.append(f"<details{'' if at else ' open'}><summary>{name} ({len(table):,})</summary>{html}</details>")
    # The classes stop MathJax from typesetting names with dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(sections)}</div>'
