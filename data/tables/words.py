"""Words that exports use in cells and headers, in several languages."""

from __future__ import annotations

import re
import unicodedata

_TOTAL = re.compile(
    r"((grand|sub|row|overall) ?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt(ergebnis|summe)?|result)"
    r"( (general|général|qty|quantity|\d{4}))?:?",
    re.IGNORECASE,
)
_CANCELLED = re.compile(
    r"\b(cancel|canc\b|cncl|cnl\b|cxl|void|reject|delete|storn|abgesagt|abgelehnt|gelöscht|annul|anul|geannul)", re.I
)
_NOT_QUITE = re.compile(r"\b(not|non|nicht|partial\w*|partly|teil\w*|cancell?(able|ing))\b", re.IGNORECASE)
_RETIRED = re.compile("obsolete|inactive|discontinued|deleted|expired|blocked|archived|inaktiv|gesperrt", re.IGNORECASE)
_RETURN = re.compile("returns?|returned|rma|credit( note| memo)?|reversal|retoure?|gutschrift|storno", re.IGNORECASE)
_TENTATIVE = re.compile(r"(forecast|budget|quot(e|ation)|draft|prognose|angebot|entwurf|devis|prévision)s?\b.*", re.I)
_PER_LOT = re.compile("((per|pro|je|par|por) ?|/)?(lot|batch|los|lote)|fixed ?(time)?", re.IGNORECASE)
_BOUGHT = re.compile(r"buy|bought|purch|extern|fremd|kauf|achet|achat|compra|acquist|inkoop", re.IGNORECASE)
_MADE = re.compile("make|made|manufact|eigen|fabri", re.IGNORECASE)
_NOTHING = frozenset(["null", "(null)", "<null>", "\\n", "none", "n/a", "na", "<na>"])
_NO = re.compile("0|no|n|false|f|nein|falsch|non|faux|falso|nee|onwaar|nej|nei|ei|nie|ne|nem|nu|n[ãa]o|hayır|нет|否")
_ZEROS = re.compile("[-0.,/: ]*")  # also 0.00, and the empty date 00.00.0000
_YES = frozenset(["1", "yes", "y", "true", "t", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "verdadero"])
# Headers, squashed. The cells are the evidence; these only tell apart what the cells cannot, as plants from customers.
_TEXT = re.compile(r"descr|desc$|text|remark|comment|note|memo|bezeichn|benenn|bemerk|libell|désign|observa")
_NAME_OR_PRICE = re.compile(
    r"^(op|operation|task)?name$|^operation$|customer|^cust|client|kund|debitor|auftraggeber|empfänger|account|buyer"
    r"|(sold|ship|bill|sell|deliver)to|partner|party|dealer|distributor|contact|purchaser|consignee|recipient|payer"
    r"|klant|afnemer|klient|odbiorca|müşteri|клиент|客户|顧客|得意先|고객|supplier|vendor|lieferant|salesp|salesrep|^rep$"
    r"|agent|user|owner|created|entered|changed|modified|updated|operator|planner|employee|department|team|region"
    r"|country|city|territory|^state$|^land$|^pays$|market|segment|channel|carrier|shipvia|shipm(ent)?me|shipping"
    r"|payment|terms|priority|currency|price|preis|prix|amount|discount|tax|colou?r|tool|drawing|^lot(no|number)?$|batch"
)
_VERSION = re.compile(
    r"(production|prod)?(bom|billofmaterials?|rout(e|ing)|recipe|method|version|arbeitsplan|gamme|ruta)"
    r"(no|nr|number|id|code|name|description|version)?"
)
_PLANT = re.compile(
    r"plant|^site|site$|werks?$|facility|factory|standort|usine|planta|stabilimento|^company(code|id)?$"
)
_KIND = re.compile(
    r"typ|kind|movement|mvt|bwart|^bwa$|bewegung|(beleg|auftrags|buchungs|posten|vorgangs)art|^art$|mouvement|movimi?ento"
    r"|tipo|direction|^inperout$|transaction|version|scenario|szenario|keyfigure|shkzg|debit|purpose|warehouse|lager"
)
_POSITION = re.compile(r"^(pos|line|item|seq|find|row|id|no$|nr$)|id$")
_COMPANY = re.compile(
    r"\b(inc|ltd|llc|plc|corp|gmbh|sarl|srl|& co|& sons|customer|kunde|client)\b|\w (ag|kg|bv|oy|ab|sa)$", re.I
)


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.findall(r"[^\W_]+", text.replace("/", " per ").replace("%", " percent "))


def squash(text: str) -> str:
    return "".join(words_of(text))


def is_description(title: str) -> bool:
    """Or a customer, a person or a price: what varies among rows that do belong together."""
    key = squash(title)
    return bool(_TEXT.search(key) or _NAME_OR_PRICE.search(key)) and not re.search(
        "movement|bewegung|trans.*type|ordertype", key
    )


def names_text(title: str) -> bool:
    return bool(_TEXT.search(squash(title)))


def names_version(title: str) -> bool:
    """Of a route or a bill."""
    return bool(_VERSION.fullmatch(squash(title)))


def is_made(mark: str) -> bool:
    return bool(_MADE.search(mark))


def names_plant(title: str) -> bool:
    return bool(_PLANT.search(squash(title)))


def names_kind(title: str) -> bool:
    return bool(_KIND.search(squash(title)))


def names_position(title: str) -> bool:
    return bool(_POSITION.search(squash(title)))


def is_company(text: str) -> bool:
    return bool(_COMPANY.search(text)) and not re.search("return|order|issue|ship|deliver", text, re.I)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def is_cancelled(status: str) -> bool:
    return bool(_CANCELLED.search(status)) and not _NOT_QUITE.search(status)


def is_retired(status: str) -> bool:
    return bool(_RETIRED.fullmatch(status))


def is_return(kind: str) -> bool:
    return bool(_RETURN.fullmatch(kind))


def is_tentative(kind: str) -> bool:
    return bool(_TENTATIVE.fullmatch(kind))


def is_bought(mark: str, title: str) -> bool:
    """Under a header such as "Purchased" or "Make flag", the cells say yes or no."""
    says_bought, says_made = bool(_BOUGHT.search(title)), bool(_MADE.search(title))
    if says_bought != says_made and is_flag(mark):
        return is_no(mark) == says_made
    return mark.casefold() in ("b", "p", "f") or bool(_BOUGHT.search(mark) and not _MADE.search(mark))


def is_per_lot(basis: str) -> bool:
    return bool(_PER_LOT.fullmatch(basis))


def is_null(text: str) -> bool:
    """How databases write an empty cell."""
    return text.casefold() in _NOTHING


def is_no(text: str) -> bool:
    return bool(_NO.fullmatch(text.casefold()) or _ZEROS.fullmatch(text)) or is_null(text)


def is_flag(text: str) -> bool:
    return text.casefold() in _YES or bool(_NO.fullmatch(text.casefold()))


def listed(text: str) -> list[str]:
    """The entries of a setting that holds a list."""
    return [entry for piece in re.split(r"[,;\n]", text) if (entry := piece.strip())]
