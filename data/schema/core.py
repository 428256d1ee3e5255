"""The tables that describe a shop, a policy and a scenario."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ..column import LARGEST, Column, Kind, TableSchema

SMALLEST_LOT = 1e-9  # anything less is a zero with rounding noise
MOST_DRIFT = 3.0  # more is a percentage typed without its sign

_advanced = partial(Column, advanced=True)


def _usually(value: float, column: Column, unless: str = "") -> Column:
    """The one place where a setting gets its default."""
    text = f"{value:.0%}" if column.kind is Kind.SHARE else f"{value:g}"
    return replace(column, usual=value, default=text + unless)


def numbered(words: str) -> str:
    return " ".join(word + tail for word in words.split() for tail in ("", "no", "nr", "number", "id", "code"))


DEFAULT_LOTS_PER_DAY = 3.0
DEFAULT_MAX_LEAD_TIME_DAYS = 3.0
DEFAULT_MAX_LOT_DAYS = 250.0
DEFAULT_ADJUSTMENTS_PER_DAY = 4.0  # allows lead times down to a quarter of a day
DEFAULT_RAW_SERVICE = 0.95
DEFAULT_OVERTIME_SHARE = 0.25  # of capacity
WORKING_WEEKS_PER_YEAR = 50
FLOORS = ("machines", "paced")

# fmt: off
PART = Column("part", Kind.NAME, "text", "The part's name or number.",
              synonyms=numbered("part item material sku article") + " partnum",
              fallbacks=numbered("product") + " partname itemname name",
              guesses=numbered("artikel teil teile sach materialnummer référence articulo artículo producto produit")
              + " artikelnummer teilenummer sachnummer stockcode codice productname rowlabels zeilenbeschriftungen")
STATION = Column("station", Kind.NAME, "text", "The work station's name.",
                 synonyms=numbered("station workstation workcenter workcentre resource") + " wc workctr",
                 fallbacks=numbered("machine") + " stationname workcentername name",
                 guesses="manufacturingworkcenter arbeitsplatz arbplatz maschine postedecharge postedetravail poste "
                         "centrodetrabajo centrodilavoro")
_SETUP = Column("setup_hours", Kind.HOURS, "hours", "Setup time for one lot (s).",
                "required where an operation has none of its own", per="lot",
                synonyms="setup setuptime changeover changeovertime",
                guesses="machinesetup machinesetuptime setupmachine setuptimemachine machinechangeover standardsetup "
                        "standardsetuptime stdsetup stdsetuptime setupduration rüstzeit ruestzeit rüsten réglage "
                        "tempsderéglage preparación tiempodepreparación", hints="setupstd")
_OVERTIME_COST = Column("overtime_cost", Kind.MONEY, "money/hour", "Cost of an hour above capacity (g).",
                        synonyms="overtimerate", per="hour")
_ADJUSTMENTS = Column("adjustments_per_day", Kind.NUMBER, "times/day",
                      "How often a day a station resets its production rate (m).", least=1, whole=True)
_RAW_LEAD = Column("raw_lead_days", Kind.DAYS, "days", "Delivery time of raw material (Ld).",
                   synonyms="rawlead rawleadtime rawmaterialleadtime", hints="leadtime lieferzeit", most=1e5,
                   guesses="supplierleadtime supplierlead vendorleadtime purchaseleadtime purchasingleadtime "
                           "procurementleadtime materialleadtime planneddeliverytime planlieferzeit "
                           "délaifournisseur délaidapprovisionnement")
_MAX_LEAD = Column("max_lead_time_days", Kind.DAYS, "days", "Longest planned lead time allowed.",
                   synonyms="maxleadtime maximumleadtime", strict=True, most=1e4)
_FINISHED_SERVICE = Column("finished_service_level", Kind.SHARE, "share",
                           "Chance that finished stock lasts until a lot arrives, as 0.98 or 98%.",
                           least=0.5, most=1)
_FILL_RATE = _advanced("finished_fill_rate", Kind.SHARE, "share",
                       "Share of demand to serve from stock at once, in place of `finished_service_level`.", "none",
                       synonyms="targetfillrate fillratetarget", hints="fillrate", least=0.5, most=1)
_DRIFT = _advanced("demand_drift", Kind.SHARE, "share",
                   "How far the level of demand wanders: its standard deviation as a share of the mean.",
                   "estimated from the `demand` table, else 0", most=MOST_DRIFT)
_SETUP_COST = _advanced("setup_cost", Kind.MONEY, "money/setup", "Cost of one setup, apart from its hours.", "0",
                        synonyms="setupcosts changeovercost costpersetup costperchangeover rüstkosten ruestkosten",
                        per="lot")
_SHORTAGE_COST = _advanced("shortage_cost", Kind.MONEY, "money/unit/day", "Cost of a unit backordered for a day.",
                           "0", synonyms="backordercost backlogcost stockoutcost fehlmengenkosten", per="unit day")
_HISTORY_START = _advanced("history_start", Kind.DATE, "date", "The first day of the `demand` table that counts.",
                           "that of the first order")
_HISTORY_END = _advanced("history_end", Kind.DATE, "date", "The last day of the `demand` table that counts.",
                         "that of the last order")
QUANTITY_UNIT = _advanced("unit", Kind.TEXT, "text", "The unit of the quantity, which is turned into the part's.",
                          "the part's",
                          synonyms="uom um unitofmeasure salesunit salesuom orderunit qtyunit quantityunit productuom "
                                   "einheit mengeneinheit me vme unité unidad",
                          endings="uom unitofmeasure unitofmeasurecode")

PARTS = TableSchema("parts", "One row a part.", synonyms="items materials", columns=(
    PART,
    Column("demand_mean", Kind.NUMBER, "units/day", "Mean daily demand (μ).", "required without a `demand` table",
           synonyms="meandemand averagedemand avgdemand dailydemand", per="day"),
    Column("demand_std", Kind.NUMBER, "units/day", "Standard deviation of daily demand (σ).",
           "required without a `demand` table",
           synonyms="demandstdev demandstddev demandsd demanddeviation demandstandarddeviation", per="day"),
    Column("raw_holding_cost", Kind.MONEY, "money/unit/day", "Cost of holding a unit of raw material (hR).",
           "required without `raw_cost`", per="unit day"),
    Column("finished_holding_cost", Kind.MONEY, "money/unit/day", "Cost of holding a finished unit (hG).",
           "required without `unit_cost`", per="unit day"),
    Column("raw_cost", Kind.MONEY, "money/unit", "Value of a unit's raw material; gives `raw_holding_cost`.",
           "none", synonyms="rawmaterialcost", per="unit"),
    Column("unit_cost", Kind.MONEY, "money/unit", "Value of a finished unit; gives `finished_holding_cost`.",
           "none", per="unit"),
    Column("min_lot", Kind.NUMBER, "units", "Smallest lot allowed.", "1",
           synonyms="minlotsize minimumlot minimumlotsize",
           hints="moq minimumorderquantity minorderqty mindestlosgrösse"),
    Column("max_lot", Kind.NUMBER, "units", "Largest lot allowed. 0 means no limit.", "250 days of demand",
           synonyms="maxlotsize maximumlot maximumlotsize", strict=True, zero_is_empty=True),
    Column("lot_multiple", Kind.NUMBER, "units", "Lots are multiples of this.", "1",
           synonyms="lotsizemultiple ordermultiple roundingvalue", least=1, whole=True, zero_is_empty=True),
    Column("current_lot", Kind.NUMBER, "units", "The lot run today, for the baseline.", "4, moved inside the limits",
           synonyms="currentlotsize",
           hints="lot lotsize batchsize fixedlotsize standardlotsize orderquantity orderqty eoq losgrösse"),
    replace(_RAW_LEAD, default="the setting"),
    replace(_FINISHED_SERVICE, default="the setting"),
    replace(_FILL_RATE, default="the setting"),
    replace(_DRIFT, default="the setting"),
    _advanced("demand_common_share", Kind.SHARE, "share",
              "The share of daily demand's variance that moves with the whole shop's demand.",
              "estimated from the `demand` table, else 0", most=1),
    _advanced("made_to_order", Kind.NUMBER, "1 or 0", "1 if the part is made to order and holds no stock.",
              "0, unless its history has too few orders", most=1, whole=True),
    _advanced("unit", Kind.TEXT, "text", "The unit that the part's times, costs and lots are for.",
              "that of its orders",
              synonyms="baseunit baseuom baseunitofmeasure stockunit stockuom inventoryuom ium meins "
                       "basismengeneinheit bme",
              fallbacks="uom um unitofmeasure einheit mengeneinheit me unité unidad"),
    _advanced("procurement", Kind.TEXT, "text", "`buy` or `make`. A bought item that nothing uses is left out.", "none",
              synonyms="procurementtype proctype makebuy makeperbuy makeorbuy buypermake makebuycode "
                       "sourcetype supplytype supplymethod replenishmentsystem replenishment defaultordertype "
                       "defaultmaterialrequesttype "
                       "purchased bought ispurchased ispurchaseitem makeflag manufactured beschaffung beschaffungsart "
                       "beskz approvisionnement aprovisionamiento",
              guesses="source sourcing typecode parttype itemtype routes type"),
    replace(_SHORTAGE_COST, default="the setting"),
    _advanced("on_hand", Kind.NUMBER, "units", "Stock on the shelf today, less backorders.", "none",
              synonyms="qtyonhand quantityonhand onhandqty onhandquantity stockonhand currentstock",
              hints="stock inventory bestand", least=-LARGEST),
    replace(_SETUP_COST, unit="money/lot", meaning="Cost of one lot, on top of the setup costs on its route."),
    _advanced("price_unit", Kind.NUMBER, "units", "The number of units that `raw_cost` and `unit_cost` are for.", "1",
              synonyms="priceper costper pricequantity priceqty costingunit preiseinheit peinh", hints="per",
              strict=True, zero_is_empty=True),
    _advanced("current_reorder_point", Kind.NUMBER, "units", "The reorder point used today, for the baseline.", "none",
              synonyms="currentrop currentreorderlevel", hints="reorderpoint reorderlevel rop meldebestand",
              least=-LARGEST),
    _advanced("current_raw_order_up_to", Kind.NUMBER, "units", "The raw order-up-to level used today.", "none",
              hints="maxstock höchstbestand"),
    _advanced("max_total_lead_time_days", Kind.DAYS, "days", "Cap on the part's lead time through the shop.", "none",
              synonyms="maxtotalleadtime maximumtotalleadtime", strict=True),
    replace(_HISTORY_START, meaning="The first day of this part's history.", default="the shop's, or its launch"),
    replace(_HISTORY_END, meaning="The last day of this part's history.", default="the shop's, or where it stops"),
))

STATIONS = TableSchema("stations", "One row a work station.", columns=(
    STATION,
    Column("capacity_hours", Kind.HOURS, "hours/day", "Regular hours a day, all its machines together (C).",
           "required without `machines` and `hours_per_machine`",
           synonyms="capacity dailycapacity available", per="day",
           guesses="availablecapacity kapazität kapazitaet capacité capacidad capacità"),
    _SETUP,
    _OVERTIME_COST,
    Column("min_lead_time_days", Kind.DAYS, "days", "Shortest planned lead time allowed.", "1/m, and never less",
           synonyms="minleadtime minimumleadtime", most=1e4),
    replace(_MAX_LEAD, default="the setting"),
    Column("current_lead_time_days", Kind.DAYS, "days", "The lead time planned today, for the baseline.",
           "1, moved inside the limits", synonyms="currentleadtime", most=1e4),
    replace(_ADJUSTMENTS, default="the setting"),
    _advanced("machines", Kind.NUMBER, "number", "The number of machines; gives `capacity_hours`.", "none",
              synonyms="noofmachines numberofmachines nummachines machinecount anzahlmaschinen maschinen"),
    _advanced("hours_per_machine", Kind.HOURS, "hours/day", "Regular hours a day of one machine.",
              "required with `machines` in place of `capacity_hours`", synonyms="capacitypermachine", per="day",
              most=24),
    _advanced("availability", Kind.SHARE, "share", "The share of the capacity left after breakdowns and other losses.",
              "100%", synonyms="uptime verfügbarkeit", guesses="efficiency timeefficiency nutzungsgrad", hints="oee",
              strict=True, most=1),
    _SETUP_COST,
    _advanced("extra_wait_days", Kind.DAYS, "days", "Days that each visit takes beyond what the routes say.",
              "fitted to `work_orders`, else 0", most=1e4),
    _advanced("max_overtime_hours", Kind.HOURS, "hours/day", "Cap on the station's mean overtime. 0 allows none.",
              "none", synonyms="maxovertime maximumovertime overtimelimit overtimecap", per="day"),
    _advanced("max_daily_overtime_hours", Kind.HOURS, "hours/day",
              "The most overtime on any one day, all its machines together.", "a quarter of capacity",
              synonyms="maxdailyovertime maximumdailyovertime dailyovertimelimit", per="day"),
), synonyms="workstations workcenters workcentres resources")

ROUTINGS = TableSchema("routings", "One row for each operation of a part.", columns=(
    replace(PART, meaning="The part's name or number. An empty cell repeats the one above.", fills_down=True),
    replace(STATION, default="empty only for an outside operation", always_listed=True),
    Column("run_hours", Kind.HOURS, "hours/unit", "Processing time for one unit (p).",
           "empty only for an outside operation", always_listed=True, per="unit",
           synonyms="run runtime cycletime processtime processingtime unittime",
           guesses="machinetime machinerun machineruntime prodstandard operationtime standardrun stdrun stdruntime "
                   "stückzeit stueckzeit bearbeitungszeit maschinenzeit tempsunitaire tempsdecycle "
                   "tiempodeciclo"),
    replace(_SETUP, default="the station's"),
    Column("step", Kind.NUMBER, "number", "Orders the visits of one part.", "row order",
           synonyms=numbered("step sequence seq") + " operationno operationnumber opno opseq oprseq",
           fallbacks="operation op"),
    Column("base_quantity", Kind.NUMBER, "units", "The number of units that the run time is for.", "1",
           synonyms="baseqty baseunits perqty perquantity perunits runbasis stdbasis", fallbacks="per base basis",
           guesses="basismenge", hints="batchsize batch lotsize cavities piecespercycle partspercycle",
           strict=True),
    replace(_SETUP_COST, default="the station's"),
    _advanced("yield", Kind.SHARE, "share", "The share of the units entering the operation that leave it good.", "100%",
              synonyms="yieldrate operationyield ausbeute", strict=True, most=1),
    _advanced("scrap", Kind.SHARE, "share", "The share that is lost, in place of `yield`.", "0",
              synonyms="scraprate operationscrap ausschuss", most=1),
    _advanced("move_days", Kind.DAYS, "days", "Transport, cooling or outside work after the operation.", "0",
              synonyms="move movetime transport transporttime transit transittime outside outsideprocessing",
              most=1e4),
    _advanced("alternative", Kind.TEXT, "text", "Which of a part's routes the row is on. A part may have only one.",
              "none", synonyms=numbered("routing route alternative alternate") + " groupcounter grc routingversion "
              "routeversion productionversion alternaterouting alternativerouting altrouting altroute "
              "plangruppenzähler fertigungsversion",
              guesses="alt version variant variante routinggroup revision"),
), synonyms="routes")

SETTINGS = TableSchema("settings", "Columns `setting` and `value`; one row a setting.", required=False, columns=(
    _usually(8, Column("hours_per_day", Kind.HOURS, "hours", "Working hours in a day (1/b).", per="day",
                       synonyms="working work", most=24, least=0.1)),
    _usually(DEFAULT_ADJUSTMENTS_PER_DAY, _ADJUSTMENTS),
    _usually(5, Column("raw_review_days", Kind.DAYS, "days", "Time between raw material orders (Lr).",
                       synonyms="rawreview rawreviewperiod", most=1e5)),
    _usually(10, _RAW_LEAD),
    Column("raw_safety_factor", Kind.NUMBER, "z", "Standard deviations of raw safety stock (zR).",
           "that of `raw_service_level`", most=10),
    Column("finished_safety_factor", Kind.NUMBER, "z", "Standard deviations of finished safety stock (zG).",
           "that of `finished_service_level`", most=10),
    _usually(DEFAULT_RAW_SERVICE, Column("raw_service_level", Kind.SHARE, "share",
                                         "Chance that raw stock lasts a review cycle, as 0.98 or 98%.",
                                         least=0.5, most=1), ", or what `plan` finds cheaper"),
    _usually(0.95, _FINISHED_SERVICE),
    _usually(DEFAULT_LOTS_PER_DAY, Column("max_lots_per_day", Kind.NUMBER, "lots/day",
                                          "Most lots a day for one part (assumption A5).", strict=True)),
    _usually(DEFAULT_MAX_LEAD_TIME_DAYS, _MAX_LEAD),
    _usually(0.25, Column("annual_holding_rate", Kind.SHARE, "share/year",
                          "Yearly cost of holding stock, as 0.25 or 25% of value.", most=1, per="year")),
    Column("working_days_per_year", Kind.NUMBER, "days", "Turns the yearly rate into a daily one.",
           "50 working weeks", least=1, most=366),
    Column("working_days", Kind.TEXT, "list", "The days of the working week, as `Sun-Thu` or `Mon; Tue; Thu`.",
           "`Mon-Fri`, unless the orders or `working_days_per_year` show another week",
           synonyms="workdays workweek workingweek weekdays arbeitstage"),
    _advanced("working_days_per_week", Kind.NUMBER, "days", "Working days from Monday on, in place of `working_days`.",
              "none", least=1, most=7, whole=True),
    _advanced("shutdowns", Kind.TEXT, "list", "Days without work, as `2025-08-04 to 2025-08-22; 2025-12-25`.", "none",
              synonyms="shutdown holidays closures betriebsferien feiertage"),
    _FILL_RATE,
    _DRIFT,
    _SHORTAGE_COST,
    _advanced("floor", Kind.TEXT, "text", "How stations work in simulation: as real `machines`, or `paced` at will.",
              "`machines` for `plan`"),
    _advanced("start_early", Kind.TEXT, "yes or no", "Whether an operation may start before its planned day.", "`no`"),
    _advanced("max_stock_value", Kind.MONEY, "money", "Cap on the value of all stock, by `raw_cost` and `unit_cost`.",
              "none", synonyms="maximumstockvalue maxinventoryvalue", strict=True),
    _advanced("max_total_overtime_hours", Kind.HOURS, "hours/day",
              "Cap on the mean overtime of all stations together. 0 allows none.", "none",
              synonyms="maxtotalovertime maximumtotalovertime", per="day"),
    _advanced("lead_time_step_days", Kind.DAYS, "days", "Planned lead times are multiples of this. 0 means any.", "0",
              synonyms="leadtimestep", most=1e4),
    _advanced("demand_period", Kind.TEXT, "text",
              "What a line of the `demand` table covers: `day`, `week`, `2 weeks`, `4 weeks`, `month`, `quarter`, or "
              "a fiscal month of `4-4-5`, `4-5-4` or `5-4-4` weeks.",
              "what the dates show"),
    _HISTORY_START,
    _HISTORY_END,
    _advanced("returns", Kind.TEXT, "text",
              "What to do with negative order lines: `cancel` the latest earlier orders, or `ignore` them.",
              "`cancel`"),
    _advanced("cancelled_status", Kind.TEXT, "list", "The statuses of order lines to leave out.",
              "words such as cancelled, void and rejected", synonyms="canceledstatus"),
    _advanced("units", Kind.TEXT, "list", "What your own units mean, as `Box = 24; P-7 Box = 10; MP = min`.", "none"),
    _advanced("ignore", Kind.TEXT, "list", "Headers, sheets and files to leave unread without a warning.", "none",
              synonyms="ignored ignorecolumns ignoredcolumns ignoresheets"),
))

OVERTIME_TIERS = TableSchema("overtime_tiers", "Dearer rates for long overtime.", required=False, columns=(
    STATION,
    Column("above_hours", Kind.HOURS, "hours/day", "Overtime hours a day from which the rate applies.",
           synonyms="above", per="day"),
    replace(_OVERTIME_COST, meaning="The rate from there on. It must not fall."),
))

DEMAND = TableSchema("demand", "Order history, in place of `demand_mean` and `demand_std`.", required=False, columns=(
    replace(PART, default="empty only in a line to leave out", always_listed=True),
    Column("date", Kind.DATE, "date", "The day of the order, or the period of a total.",
           "empty only in a line to leave out", always_listed=True,
           guesses="orderdate demanddate duedate requesteddate requesteddeliverydate requireddate needdate "
                   "dateordered dateorder salesdate deliverydate delivdate shipdate shipmentdate shippingdate "
                   "documentdate docdate invoicedate billingdate postingdate transactiondate createdon createdat "
                   "datetime timestamp datum auftragsdatum bestelldatum lieferdatum liefertermin belegdatum "
                   "buchungsdatum datedecommande datecommande datedelivraison fecha fechadepedido fechapedido "
                   "data day kalenderwoche weekstarting weekstart weekcommencing weekending weekend weekof "
                   "periodstart periodend monthstart monthend yearweek yearmonth calendarweek calendarmonth week "
                   "weekno wk kw woche semaine semana month monat mois mes period periode période periodo quarter "
                   "quartal",
           endings="date dt datum"),
    Column("quantity", Kind.NUMBER, "units", "Units ordered; negative for a return.",
           "empty only in a line to leave out", always_listed=True, synonyms="qty orderquantity orderqty",
           fallbacks="demand units", least=-LARGEST,
           guesses="orderedquantity orderedqty quantityordered qtyordered demandquantity demandqty salesquantity "
                   "salesqty quantitysold qtysold unitssold productuomqty deliveryquantity deliveredquantity "
                   "deliveredqty qtydelivered shippedquantity shippedqty quantityshipped qtyshipped invoicedquantity "
                   "totalquantity totalqty menge auftragsmenge bestellmenge liefermenge bedarf quantité quantite qté "
                   "qte cantidad quantità quantidade aantal"),
    _advanced("status", Kind.TEXT, "text", "The order's status. Cancelled lines are left out.", "none",
              synonyms="state orderstatus linestatus itemstatus orderstate documentstatus docstatus salesstatus "
                       "sostatus salesorderstatus orderlinestatus overallstatus "
                       "deliverystatus statuscode auftragsstatus positionsstatus statut état estado stato"),
    _advanced("cancelled", Kind.TEXT, "text", "Anything but empty, 0, no or false marks a line to leave out.", "none",
              synonyms="canceled iscancelled iscanceled cancelledflag canceledflag cancelflag void voided deleted "
                       "isdeleted deletionflag deletionindicator rejected rejectionreason reasonforrejection "
                       "storniert storno absagegrund annulé anulado"),
    QUANTITY_UNIT,
), synonyms="demandhistory")

COLUMNS = TableSchema("columns", "Says what your own headers mean.", required=False, columns=(
    Column("table", Kind.NAME, "text", "The table that has the header.", synonyms="sheet file"),
    Column("header", Kind.TEXT, "text", "The header as your file has it.", synonyms="yourheader heading"),
    Column("column", Kind.NAME, "text", "The column that it means, or `ignore`.", synonyms="means readas"),
    Column("unit", Kind.TEXT, "text", "Such as `min`, `h per 100`, `pcs/h` or `%`.", "the column's own"),
))

PART_PLAN = TableSchema("part_plan", "A lot size for each part.", synonyms="parts", holds_results=True, columns=(
    PART,
    Column("lot_size", Kind.NUMBER, "units", "The lot size (q).", "empty only for a part without demand"),
    Column("reorder_point", Kind.NUMBER, "units", "Stock, with lots in process, at which a lot is released.",
           "the model's", least=-LARGEST),
    Column("raw_order_up_to", Kind.NUMBER, "units", "Raw stock, with open orders, to order up to.", "the model's",
           synonyms="raworderuptolevel"),
))

STATION_PLAN = TableSchema("station_plan", "A planned lead time for each station.", synonyms="stations",
                           holds_results=True, columns=(
    STATION,
    Column("planned_lead_time_days", Kind.DAYS, "days", "The planned lead time (τ), at least 1/m.",
           "empty only for a station without work", synonyms="plannedleadtime", most=1e4),
))

SCENARIOS = TableSchema("scenarios", "One row a change. Rows of one scenario apply in order.", columns=(
    Column("scenario", Kind.NAME, "text", "The scenario's name."),
    Column("table", Kind.NAME, "text", "`parts`, `stations`, `routings`, `overtime_tiers` or `settings`."),
    Column("name", Kind.NAME, "text", "The part or station to change, or `*` for all.", "empty only for `settings`"),
    Column("column", Kind.NAME, "text", "The column or setting to change."),
    Column("set", Kind.ANY_NUMBER, "the column's", "The new value.", "required without `scale`", least=-LARGEST),
    Column("scale", Kind.ANY_NUMBER, "factor", "Multiplies the value, as 1.2 or 120%.", "required without `set`",
           least=-LARGEST),
))

SETTING_ROWS = TableSchema("settings", SETTINGS.meaning, columns=(
    Column("setting", Kind.NAME, "text", "The setting.", synonyms="settings parameter key", fallbacks="name"),
    Column("value", Kind.ANY_NUMBER, "the setting's", "Its value.", synonyms="values"),
))
# fmt: on


def layout_of(schema: TableSchema) -> TableSchema:
    """The columns that a file of this table has."""
    return SETTING_ROWS if schema is SETTINGS else schema
