"""A synthetic two-part shop whose tables the tests of reading replace by an export's."""

import csv
import datetime as dt

from helpers import write_tables

from lotlead.data import InputError, read_shop
from lotlead.data.questions import questions_in

ROUTES = "part,station,run_hours\nA,saw,0.1\nA,mill,0.1\nB,mill,0.2\n"
PARTS = "part,demand_mean,demand_std,raw_holding_cost,finished_holding_cost\nA,20,4,0.1,0.3\nB,10,3,0.2,0.5\n"
NO_DEMAND = "part,raw_holding_cost,finished_holding_cost\nA,0.1,0.3\nB,0.2,0.5\n"
STATIONS = "station,capacity_hours,setup_hours,overtime_cost\nsaw,8,0.25,40\nmill,8,0.5,60\n"
SETTINGS = "setting,value\nhours_per_day,8\nraw_lead_days,10\n"
DEMAND = (("A", 20), ("B", 10))


def days(number=30, weekdays=range(5), start=dt.date(2025, 1, 5)):
    every = (start + dt.timedelta(at) for at in range(7 * number))
    return [day for day in every if day.weekday() in weekdays][:number]


def table(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [[header], *rows])


def steady(*more, among=None):
    """Lines for 20 of A and 10 of B a day. A function among `more` gets the day's number and the part."""
    return [
        (part, day, units, *(each(at, part) if callable(each) else each for each in more))
        for at, day in enumerate(among or days())
        for part, units in DEMAND
    ]


def beside(text, header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), [header, *cells], strict=True))


class Folder:
    def __init__(self, path):
        self.path = path

    def write(self, **tables):
        parts = NO_DEMAND if "demand" in tables else PARTS
        write_tables(
            self.path, **{"parts": parts, "stations": STATIONS, "routings": ROUTES, "settings": SETTINGS} | tables
        )
        return self

    def read(self, **tables):
        return read_shop((self.write(**tables) if tables else self).path)

    def questions(self, **tables):
        try:
            return self.read(**tables).questions
        except InputError as error:
            return questions_in(error.problems)

    def answer(self, answer, *picked):
        """Saves the row as a program would."""
        row, file = answer.row(*picked), self.path / f"{answer.table}.csv"
        is_new = not file.exists()
        with file.open("a", newline="", encoding="utf-8") as stream:
            csv.writer(stream).writerows([row, row.values()][not is_new :])
        return self


def is_steady(shop):
    return shop.arrays.demand_mean.round(6).tolist() == [20, 10] and shop.arrays.demand_std.max() < 1e-6


def has_the_routes(shop):
    return shop.arrays.run_hours.round(9).tolist() == [0.1, 0.1, 0.2] and shop.arrays.visit_station.tolist() == [
        0,
        1,
        1,
    ]
