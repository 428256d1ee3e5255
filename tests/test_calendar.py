"""Working weeks, shutdowns and fiscal months, and the settings that need not be given."""

import datetime as dt
from itertools import accumulate
from statistics import NormalDist

import numpy as np
import pytest
from exports import DEMAND, SETTINGS, Folder, days, is_steady, steady, table
from hypothesis import given
from hypothesis import strategies as st

from lotlead.data import InputError, shop_from_frames
from lotlead.data.periods import FISCAL_MONTHS, MONTH, WEEK, Calendar

LINES = "part,date,quantity"
START = dt.date(2025, 1, 6)
SPANS = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 70)), max_size=3)


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@given(st.sets(st.integers(0, 6), min_size=1), SPANS, st.sampled_from([WEEK, MONTH, FISCAL_MONTHS[0]]))
def test_the_calendar_against_counting_days_one_by_one(weekdays, spans, period):
    shutdowns = tuple((START.toordinal() + first, START.toordinal() + first + more) for first, more in spans)
    calendar = Calendar(tuple(sorted(weekdays)), shutdowns)
    dates = START.toordinal() + np.arange(-10, 300)
    works = [
        dt.date.fromordinal(date).weekday() in weekdays and not any(first <= date <= last for first, last in shutdowns)
        for date in dates.tolist()
    ]
    numbers = calendar.working_day(dates)
    assert (numbers - numbers[0]).tolist() == [0, *accumulate(map(int, works[:-1]))]
    assert calendar.date_of(numbers[works]).tolist() == dates[works].tolist()
    marks = START.toordinal() + 7 * np.array([0, 4, 8, 13])
    totals = calendar.for_totals(period, marks, np.ones(4))
    periods = totals.period_of(dates[works])
    assert set(np.diff(periods)) <= {0, 1}
    assert (totals.start_of(periods) <= dates[works]).all()
    assert (dates[works] < totals.start_of(periods + 1)).all()


@pytest.mark.parametrize(
    ("weekdays", "setting"),
    [
        ([6, 0, 1, 2, 3], "Sun-Thu"),
        ([6, 0, 1, 2, 3], "So - Do"),
        ([6, 0, 1, 2, 3], None),
        ([1, 2, 3, 4, 5], None),
        ([5, 6, 0, 1, 2, 3], "Saturday to Thursday"),
        ([0, 1, 3], '"lun, mar, jeu"'),
        ([0, 1, 2, 4], "Mon-Wed; Fri"),
    ],
)
def test_working_days(folder, weekdays, setting):
    settings = SETTINGS + (f"working_days,{setting}\n" if setting else "")
    shop = folder.read(demand=table(LINES, steady(among=days(30, weekdays))), settings=settings)
    assert (is_steady(shop), len(shop.warnings)) == (True, 0 if setting else 1)
    assert shop_from_frames(**shop.tables()).calendar == shop.calendar == Calendar(tuple(sorted(weekdays)))


@pytest.mark.parametrize(("weekdays", "week"), [([0, 1, 2, 3], "Mon-Thu"), (range(6), "Mon-Sat")])
def test_a_shorter_or_longer_week_is_asked_about(folder, weekdays, week):
    (question,) = folder.questions(demand=table(LINES, steady(among=days(36, weekdays))))
    assert question.answers[0].cells["value"] == week
    assert is_steady(folder.answer(question.answers[0]).read())


def test_weekly_totals_in_a_week_from_sunday(folder):
    lines = [(part, day, 5 * units) for day in days(10, [6]) for part, units in DEMAND]
    shop = folder.read(demand=table(LINES, lines), settings=SETTINGS + "working_days,Sun-Thu\n")
    assert (is_steady(shop), shop.history.first_date) == (True, lines[0][1])


@pytest.mark.parametrize("weekly", [False, True])
def test_a_silence_is_asked_about(folder, weekly):
    worked = [day for at, day in enumerate(days(120)) if not 50 <= at < 65]
    lines = (
        [(part, day, 5 * units) for part, day, units in steady(among=worked[::5])] if weekly else steady(among=worked)
    )
    question = folder.questions(demand=table(LINES, lines))[-1]
    assert "2025-03-17 to 2025-04-04" in question.finding
    shop = folder.answer(question.answers[0]).read()
    assert (is_steady(shop), len(shop.warnings)) == (True, weekly)
    assert shop_from_frames(**shop.tables()).calendar == shop.calendar
    counted = folder.write(demand=table(LINES, lines)).answer(question.answers[1]).read()
    assert (counted.arrays.demand_mean[0], len(counted.warnings)) == (20 * 105 / 120, weekly)


@pytest.mark.parametrize(
    "text",
    [
        "2025-01-20..2025-01-24; 2025-02-03",
        "2025-01-20 - 2025-01-24, 2025-02-03",
        "2025-01-20/2025-01-24;2025-02-03",
        "20.01.2025-24.01.2025; 03.02.2025",
        "20/1/2025 bis 24/1/2025; 3/2/2025",
        "Jan 20, 2025 to Jan 24, 2025; Feb 3, 2025",
    ],
)
def test_ways_to_write_shutdowns(folder, text):
    worked = [day for at, day in enumerate(days()) if not 10 <= at < 15 and at != 20]
    assert is_steady(folder.read(demand=table(LINES, steady(among=worked)), settings=f'{SETTINGS}shutdowns,"{text}"\n'))


@pytest.mark.parametrize(
    "rows",
    [
        "working_days,Mon-Fry",
        "working_days,-",
        "working_days,Mon-Sat\nworking_days_per_week,5",
        "shutdowns,summer",
        "shutdowns,2025-08-22 to 2025-08-04",
        "shutdowns,2025-08-22 to",
        "shutdowns,2025-01-01 to 9999-12-31",
        "units,Box",
    ],
)
def test_bad_calendars_and_units(folder, rows):
    with pytest.raises(InputError, match=r"^settings.csv, row 4, column value"):
        folder.read(settings=f"{SETTINGS}{rows}\n")


@pytest.mark.parametrize("weeks", [[4, 4, 5] * 4, [4, 5, 4] * 4, [5, 4, 4] * 3, [4, 4, 5, 4, 4, 6, 4, 4, 5, 4, 4, 5]])
@pytest.mark.parametrize("dated", ["Monday", "first Sunday", "last Saturday", "last Sunday"])
def test_fiscal_months(folder, weeks, dated):
    lines = []
    for before, length in zip(accumulate([0, *weeks]), weeks, strict=False):
        shift = {"Monday": 0, "first Sunday": -1, "last Saturday": 7 * length - 2, "last Sunday": 7 * length - 1}[dated]
        lines += [(part, START + dt.timedelta(7 * before + shift), 5 * length * units) for part, units in DEMAND]
    shop = folder.read(demand=table(LINES, lines))
    assert (is_steady(shop), shop.history.first_date, shop.history.working_days) == (True, START, 5 * sum(weeks))


def test_fiscal_months_by_name(folder):
    lines = [(part, f"2025-{at:02}", 5 * (4 + (at % 3 == 0)) * units) for at in range(1, 13) for part, units in DEMAND]
    assert is_steady(folder.read(demand=table(LINES, lines), settings=SETTINGS + "demand_period,4-4-5\n"))


def test_a_shop_needs_no_settings(folder, run):
    shop = folder.read(settings=None, parts="part,demand_mean,demand_std,raw_cost,unit_cost\nA,20,4,10,30\nB,1,1,5,9\n")
    arrays = shop.arrays
    assert (arrays.hours_per_day, arrays.raw_review_days, arrays.raw_lead_days[0]) == (8, 5, 10)
    assert arrays.finished_holding_cost[0] == pytest.approx(30 * 0.25 / 250)
    assert arrays.finished_safety_factor[0] == arrays.raw_safety_factor == NormalDist().inv_cdf(0.95)
    assert not arrays.raw_service_is_given
    assert [answer.cells["setting"] for answer in shop.questions[0].answers] == ["hours_per_day", "raw_lead_days"]
    assert shop_from_frames(**shop.tables()) == shop
    defaults = run("check", folder.path, "--json")["defaults"]
    assert defaults.items() >= {"hours_per_day": 8, "annual_holding_rate": 0.25, "working_days": "Mon-Fri"}.items()
    assert "finished_service_level 95%" in " ".join(run("check", folder.path).stdout.split())
