"""The work orders' table."""

from dataclasses import replace

from ..column import LARGEST, Column, Kind, TableSchema
from .core import PART

_MAY_BE_EMPTY = "empty only in an order to leave out"


def _dated(words: str) -> str:
    forms = ("{}", "{}date", "date{}", "{}on", "{}at", "{}time", "{}dt")
    return " ".join(form.format(word) for word in words.split() for form in forms)


# A due date or a scheduled one is no synonym: it would give the lead time that was planned, and not the actual one.
# fmt: off
WORK_ORDERS = TableSchema("work_orders", "The lots that the plant has run or is running.", required=False, columns=(
    replace(PART, default=_MAY_BE_EMPTY, always_listed=True),
    Column("quantity", Kind.NUMBER, "units", "The order's quantity.", _MAY_BE_EMPTY, always_listed=True, least=-LARGEST,
           synonyms="qty orderquantity orderqty",
           guesses="totalorderquantity targetquantity targetqty plannedquantity plannedqty quantitytoproduce "
                   "qtytoproduce qtytomanufacture productqty productionquantity prodqty jobqty jobquantity woqty "
                   "orderedquantity orderedqty quantityordered qtyordered startquantity startqty lotsize batchsize "
                   "auftragsmenge gesamtmenge sollmenge menge quantité quantite qté cantidad quantità aantal"),
    Column("released", Kind.DATE, "date", "The day on which it was released.", _MAY_BE_EMPTY, always_listed=True,
           synonyms=_dated("actualrelease") + " releaseddate releasedon datereleased releasedateactual",
           guesses=_dated("release actualstart started start starting") + " startdateactual istfreigabe "
                   "freigabedatum freigabe iststart iststarttermin startdatum datedelancement lancement datededébut "
                   "début fechadelanzamiento fechadeinicio fechainicio inicio"),
    Column("finished", Kind.DATE, "date", "The day on which it was finished.", "empty while open", always_listed=True,
           synonyms=_dated("actualfinish actualend actualcompletion") + " finisheddate finishedon datefinished",
           guesses=_dated("completed completion complete finish end ending closed close") + " istende istendtermin "
                   "fertigmeldung fertig enddatum ende datedefin fin fechadefin fechafin"),
    Column("order", Kind.TEXT, "text", "The order's number. Rows that repeat it for the same part count once.", "none",
           synonyms=" ".join(word + tail for word in ("order", "workorder", "productionorder", "manufacturingorder",
                                                      "shoporder", "job", "wo", "mo")
                             for tail in ("", "no", "nr", "num", "number", "id")),
           guesses="reference auftrag auftragsnummer fertigungsauftrag of ordredefabrication orden"),
    Column("status", Kind.TEXT, "text", "The order's status. Cancelled and planned orders are left out.", "none",
           synonyms="state orderstatus jobstatus wostatus systemstatus auftragsstatus statut état estado",
           advanced=True),
), synonyms="productionorders manufacturingorders shoporders fertigungsaufträge fertigungsauftraege")
# fmt: on
