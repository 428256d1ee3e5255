"""The tables that say how to read the others, and the columns that say which rows count."""

from __future__ import annotations

from functools import cache, partial

from ..column import Column, Kind, TableSchema
from .core import COLUMNS, QUANTITY_UNIT, SETTINGS, numbered

_mark = partial(Column, default="none", advanced=True)

# fmt: off
FILTERS = TableSchema("filters", "Says which rows of a table count.", required=False, columns=(
    COLUMNS.by_name["table"],
    COLUMNS.by_name["header"],
    Column("keep", Kind.TEXT, "text", "Only rows with one of these values count. Semicolons separate them.",
           "required without `drop`", synonyms="include"),
    Column("drop", Kind.TEXT, "text", "Rows with one of these values are left out.", "required without `keep`",
           synonyms="exclude"),
))

JOINS = TableSchema("joins", "Gives each row of a table the columns of its partner in another file.", required=False,
                    columns=(
    Column("table", Kind.NAME, "text", "The table that gains the columns."),
    COLUMNS.by_name["header"],
    Column("file", Kind.NAME, "text", "The file or sheet that has them.", synonyms="sheet"),
    Column("key", Kind.TEXT, "text", "The header there whose value equals that of `header`.", "the same as `header`"),
))

VALID_FROM = _mark("valid_from", Kind.DATE, "date", "The row counts from this day on.",
                   synonyms="validfromdate validsince validitystart effectivefrom effectivefromdate efffrom "
                            "effectivedate effdate effectivestart effectivestartdate effectivein effin datein "
                            "gültigab gueltigab gültigvon datuv validedu validede valideàpartirdu débutdevalidité "
                            "válidodesde validodesde válidode vigentedesde validodal validoda geldigvanaf",
                   guesses="startdate startingdate fromdate datefrom datestart begindate from start")
VALID_TO = _mark("valid_to", Kind.DATE, "date", "The row counts up to and including this day.",
                 synonyms="validtodate validuntil validthrough validthru validtill validityend effectiveto effto "
                          "effectivetodate effectiveuntil effectivethrough effectivethru effectiveend "
                          "effectiveenddate effectiveout effout dateout gültigbis gueltigbis datub valideau "
                          "validejusquau findevalidité válidohasta validohasta válidoaté vigentehasta validoal "
                          "validofinoal geldigtot",
                 guesses="enddate endingdate todate dateto dateend datestop expirydate expirationdate expires expiry "
                         "expiration disabledate obsoletedate ineffectivedate until to end")
ORDER = _mark("order", Kind.TEXT, "text", "The order or document that a line is on.",
              synonyms=numbered("order salesorder customerorder so document doc salesdocument materialdocument "
                                "invoice auftrag auftrags beleg commande pedido ordine")
              + " ordernum orderreference orderref salesdoc matdoc auftragsnummer belegnummer verkaufsbeleg "
                "materialbeleg vbeln mblnr ncommande nocommande référencecommande")
LINE = _mark("line", Kind.TEXT, "text", "The line's number on its order. A line that is repeated counts once.",
             synonyms=numbered("line orderline salesorderline soline documentline orderitem salesorderitem position "
                               "pos positions ligne línea linea riga")
             + " linenum ln nligne noligne lineitem salesdocumentitem materialdocumentitem positionsnummer zeile posnr")
ENTRY = _mark("entry", Kind.TEXT, "text", "A number that no other line has, in place of `order` and `line`.",
              synonyms="entryno entrynumber entryid transactionid transactionno transactionnumber trannum recordid "
                       "lfdnr")
# fmt: on

INSTRUCTIONS = (COLUMNS, FILTERS, JOINS)


@cache
def with_marks(schema: TableSchema) -> TableSchema:
    """With the columns that any table of its kind may have beside its own."""
    if schema is SETTINGS or schema in INSTRUCTIONS:
        return schema
    marks = [QUANTITY_UNIT] if "quantity" in schema.by_name else []
    marks += [ORDER, LINE, ENTRY] if schema.has_periods else [] if schema.has_events else [VALID_FROM, VALID_TO]
    columns = (*schema.columns, *(mark for mark in marks if mark.name not in schema.by_name))
    return TableSchema(schema.name, schema.meaning, columns)
