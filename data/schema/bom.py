"""The bill of material's table."""

from dataclasses import replace
from functools import partial

from ..column import Column, Kind, TableSchema
from .core import DEMAND, PART

MOST_LEVELS = 50

_advanced = partial(Column, advanced=True)


def _item_headers(roles: str) -> str:
    things, tails = ("", "part", "item", "material", "product"), ("", "no", "nr", "number", "id", "code")
    return " ".join(role + thing + tail for role in roles.split() for thing in things for tail in tails)


# fmt: off
BOM = TableSchema("bom", "The bill of material: one row for each component of a parent.", required=False, columns=(
    Column("parent", Kind.NAME, "text", "The assembly. An empty cell repeats the one above.",
           "required without `level`", fills_down=True,
           synonyms=_item_headers("parent assembly header productassembly"),
           guesses="finishedgood finishedproduct enditem endproduct topitem toplevel toplevelitem productionbomno "
                   "baugruppe kopfmaterial oberteil composé articleparent padre conjunto"),
    Column("component", Kind.NAME, "text", "The part or material that goes into it.", "required without `part`",
           synonyms=_item_headers("component child comp"),
           guesses="ingredient rawmaterial bomcomponent bomlinescomponent mtlpartnum komponente komponentennummer "
                   "unterteil composant componente"),
    Column("quantity", Kind.NUMBER, "units", "Units of the component for one unit of the parent.",
           "empty only in a row that heads a bill", always_listed=True, per="unit",
           synonyms="qty qtyper quantityper perassemblyqty qtyperassembly quantityperassembly qtyperparent "
                    "quantityperparent componentquantity componentqty compqty bomqty bomquantity",
           guesses="usage usagequantity usageqty requiredquantity requiredqty qtyrequired quantityrequired "
                   "bomlinesquantity productqty menge komponentenmenge einsatzmenge quantité qté cantidad quantità"),
    _advanced("base_quantity", Kind.NUMBER, "units", "The number of parents that the quantity is for.", "1",
              synonyms="baseqty parentquantity parentqty perseries basismenge", hints="per batchsize batchqty lotsize",
              strict=True, zero_is_empty=True),
    _advanced("scrap", Kind.SHARE, "share", "What is lost on top of the quantity: 10% makes 2 units 2.2.", "0",
              synonyms="scraprate scrapfactor componentscrap compscrap variablescrap waste ausschuss "
                       "komponentenausschuss", most=1),
    _advanced("yield", Kind.SHARE, "share", "The share of the component that is not lost, in place of `scrap`.",
              "100%", synonyms="componentyield yieldfactor", strict=True, most=1),
    _advanced("level", Kind.TEXT, "text", "In an indented list, the row's depth: `2`, `..2` or `1.3`.", "none",
              synonyms="lvl bomlevel explosionlevel indent indentlevel depth stufe auflösungsstufe niveau nivel"),
    replace(DEMAND.by_name["unit"], meaning="The unit of the quantity, which is turned into the component's."),
    replace(PART, meaning="Stands for `parent` or `component`, whichever has no column.", default="none",
            synonyms="", fallbacks="", guesses=f"material {PART.fallbacks} {PART.synonyms} {PART.guesses} no",
            advanced=True),
    _advanced("alternative", Kind.TEXT, "text", "Which of a parent's bills the row is in. A parent may have only one.",
              "none", synonyms="alternativebom altbom alternatebom bomalternative bomversion bomrevision bomid "
              "parentrevision productionversion versioncode stücklistenalternative",
              guesses="alternate alt version variant variante revision rev"),
), synonyms="billofmaterial billofmaterials billsofmaterial billsofmaterials productstructure stückliste stueckliste")
# fmt: on
