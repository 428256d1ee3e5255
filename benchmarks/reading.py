"""Times `read_shop` on a synthetic shop with a long order history, as a workbook and as CSV files.

    python benchmarks/reading.py [--lines 200000 990000] [--against OTHER_PYTHON]

Each figure is the least CPU time of a few fresh processes, without the import of lotlead.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from lotlead.data import generate_shop

READ = """
import sys, time
from lotlead.data import read_shop
start = time.process_time()
shop = read_shop(sys.argv[1])
print(time.process_time() - start, shop.arrays.demand_mean.sum())
"""


def synthetic_tables(lines: int) -> dict[str, pd.DataFrame]:
    """Two years of order lines for 500 parts, with two columns that are not read, as exports have."""
    rng = np.random.default_rng(0)
    tables = generate_shop(500, 59, seed=0).tables()
    tables["parts"] = tables["parts"].drop(columns=["demand_mean", "demand_std"])
    tables["demand"] = pd.DataFrame(
        {
            "order": 4_000_000 + np.arange(lines) // 3,
            "customer": rng.choice([f"Customer {at}" for at in range(2000)], lines),
            "part": rng.choice(tables["parts"]["part"].to_numpy(), lines),
            "date": np.sort(rng.choice(pd.bdate_range("2024-01-01", "2025-12-31"), lines)),
            "quantity": rng.integers(1, 50, lines),
        }
    )
    return tables


def save(tables: dict[str, pd.DataFrame], folder: Path) -> dict[str, Path]:
    with xlsxwriter.Workbook(folder / "shop.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, table in tables.items():
            table.to_csv(folder / f"{name}.csv", index=False)
            sheet = book.add_worksheet(name)
            for at, (title, column) in enumerate(table.items()):
                sheet.write_column(0, at, [title, *column.tolist()])
    return {"xlsx": folder / "shop.xlsx", "csv": folder}


def read_with(python: str, path: Path, repeats: int) -> tuple[float, float]:
    """Seconds, and the total of the parts' mean demand, which shows that both read the same."""
    runs = [subprocess.run([python, "-c", READ, path], capture_output=True, check=True) for _ in range(repeats)]
    return min((float(seconds), float(demand)) for seconds, demand in (run.stdout.split() for run in runs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--lines", type=int, nargs="+", default=[200_000])
    parser.add_argument("--against", metavar="OTHER_PYTHON", help="a Python with another release of lotlead")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    for lines in arguments.lines:
        with tempfile.TemporaryDirectory() as folder:
            for kind, path in save(synthetic_tables(lines), Path(folder)).items():
                seconds, demand = read_with(sys.executable, path, arguments.repeats)
                report = f"{lines:>9,} lines, {kind:<4} {seconds:6.2f} s"
                if arguments.against:
                    other, other_demand = read_with(arguments.against, path, arguments.repeats)
                    same = "the same demand" if demand == other_demand else "ANOTHER DEMAND"
                    report += f"; the other takes {other:6.2f} s, {other / seconds:.1f} times as long, for {same}"
                print(report, flush=True)


if __name__ == "__main__":
    main()
