"""Takes the demand out of a stock ledger: the issues, less the returns."""

from __future__ import annotations

import re
from enum import Enum, auto

import numpy as np

from ...runtime.errors import Problem
from ..findings import count, listing
from ..questions import ask, filter_rows, options_of
from ..vectors import Floats
from .context import Context
from .rows import RawColumn, Rows, shown
from .words import is_description, is_return, names_kind, names_text, squash


class Movement(Enum):
    RETURN = auto()
    OTHER = auto()  # a transfer, a count or scrap
    RECEIPT = auto()
    CONSUMPTION = auto()
    ISSUE = auto()


_WORDS = {
    Movement.RETURN: r"(sales?|customer) (return|credit)|return (from customer|receipt)|kundenretoure|retour client",
    Movement.OTHER: r"transfer|transfert|traspaso|adjust|adjmt|ajuste|correction|korrektur|reconcil|scrap|verschrott"
    r"|umlagerung|umbuchung|inventur|inventaire|\bcount\b|stocktak|opening|^adj-|^stk-(stk|plt)$",
    Movement.RECEIPT: r"receipt|receiving|purchase|output|inbound|incoming|inward|eingang|zugang|einkauf|istmeldung"
    r"|réception|entrée|achat|entrada|recepci|compra|\bcarico|entrata|ontvangst|inkoop|przyjęcie|入库|入庫"
    r"|^(gr|we)\b|^(in|rcpt|rec|stock in|goods in|production|produktion|manufacture|(pur|mfg|ins|plt)-stk)$",
    Movement.CONSUMPTION: r"consum|consomm|verbrauch|backflush|(issue|gi) (to|for) (prod|work|job|order)"
    r"|^stk-(mtl|asm)$",
    Movement.ISSUE: r"issue|\bsales?\b|shipment|deliver[yi]|d[ie]spatch|outbound|outgoing|outward|ausgang|abgang"
    r"|verkauf|lieferung|entnahme|sortie|vente|livraison|expédition|salida|saída|venta|entrega|scarico|uscita"
    r"|vendita|uitgifte|verkoop|wydanie|出库|出庫|^(gi|wa)\b|^(out|iss|stock out|goods out|(stk|mfg)-cus)$",
}
_PATTERNS = {movement: re.compile(words, re.IGNORECASE) for movement, words in _WORDS.items()}
# Under "Stage", an order that is received or shipped is demand all the same.
_DONE: dict[str, Movement] = dict.fromkeys(("received", "produced", "made", "bought"), Movement.RECEIPT)
_DONE |= dict.fromkeys(("shipped", "sold", "delivered"), Movement.ISSUE)
_SAP_TITLE = re.compile("(goods)?mo?ve?m?(en)?t(ype|type)?|mvt|mvty|mty|bwart|bwa|bewegungsart")
_SAP_CODES = {
    **dict.fromkeys(("601", "231", "251", "201", "221", "281", "631"), Movement.ISSUE),
    **dict.fromkeys(("602", "232", "252", "202", "222", "282", "632", "651", "653"), Movement.RETURN),
    **dict.fromkeys(("261", "262"), Movement.CONSUMPTION),
}
_SAP_REVERSED_CONSUMPTION = "262"
_MOST_KINDS = 40
_MOSTLY = 0.8


def keep_issues(rows: Rows, context: Context) -> RawColumn | None:
    """Returns the column that tells the movements apart. A filter on it takes the place of the usual words."""
    for column in rows.columns:
        is_free = column.is_spare or (column.is_filtered and not column.header) or column.meaning == "status"
        if is_free and _tells_movements(column):
            column.header = None
            was_mixed = not column.is_filtered and _drop_others(rows, column, context)
            kinds = [text for text in column.text_counts if _movement(text, column.title) is not Movement.RETURN]
            if was_mixed or column.is_filtered or len(kinds) == 1:  # actual and budgeted sales are still suspect
                column.use = "the kind of movement"
            return column
    return None


def as_demand(quantity: Floats, column: RawColumn) -> Floats:
    """Issues become positive and returns negative, whether the ledger has signs or not."""
    is_return = column.where(
        lambda cell: _movement(shown(cell), column.title) is Movement.RETURN or shown(cell) == _SAP_REVERSED_CONSUMPTION
    )
    issues = quantity[~is_return]
    return np.where(is_return, -np.abs(quantity), -quantity if (issues < 0).sum() > (issues > 0).sum() else quantity)


def _movement(text: str, title: str) -> Movement | None:
    if _SAP_TITLE.fullmatch(squash(title)) and re.match(r"\d{3}\b", text):
        return _SAP_CODES.get(text[:3], Movement.RECEIPT if text[0] == "1" else Movement.OTHER)
    if names_kind(title) and text.casefold() in _DONE:
        return _DONE[text.casefold()]
    if is_return(text):
        return Movement.RETURN
    return next((movement for movement, words in _PATTERNS.items() if words.search(text)), None)


def _tells_movements(column: RawColumn) -> bool:
    if len(column.counts) > _MOST_KINDS or (is_description(column.title) and not names_text(column.title)):
        return False
    counts = column.text_counts
    kinds = {text: _movement(text, column.title) for text in counts}
    found = set(kinds.values())
    goes_out = bool(found & {Movement.ISSUE, Movement.CONSUMPTION})
    if column.is_filtered and not column.header:
        return goes_out
    if names_kind(column.title) and not column.header:
        is_mixed = Movement.RECEIPT in found or (goes_out and bool(found & {Movement.OTHER, Movement.CONSUMPTION}))
        return (is_mixed or (goes_out and None not in found)) and not found <= {Movement.RECEIPT, Movement.OTHER}
    known = sum(rows for text, rows in counts.items() if kinds[text]) / max(len(column.cells), 1)
    return goes_out and Movement.RECEIPT in found and known >= _MOSTLY


def _drop_others(rows: Rows, column: RawColumn, context: Context) -> bool:
    """A bill of material works out what is consumed, which would then count twice."""
    no_demand = {Movement.RECEIPT, Movement.OTHER, *([Movement.CONSUMPTION] if context.has_bill else [])}
    counts = column.text_counts
    dropped = {text: lines for text, lines in counts.items() if _movement(text, column.title) in no_demand}
    if not dropped:
        return False
    kept = {text: lines for text, lines in counts.items() if text not in dropped}
    message = (
        f"left out {count(sum(dropped.values()), 'line')} of receipts and other movements that are no demand, as "
        f"'{column.title}' is {listing(options_of(dropped), 8)}. "
        f"What counts is {listing(options_of(kept), 8) or 'nothing'}"
    )
    answer = filter_rows("confirm or change that", rows.schema.name, rows.name_of(column), "keep", kept, counts)
    question = ask(Problem(message, rows.label), answer)
    if kept:
        context.findings.warn(question)
        rows.drop(column.where(lambda cell: shown(cell) in dropped), "no issues from stock")
    else:
        context.findings.error(question)
    return True
