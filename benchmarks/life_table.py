"""One series from a 1.5 MB workbook of life tables, against openpyxl only opening its cells."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import openpyxl

from benchmarks.measuring import cpu_seconds, report, require_agreement
from cstm_teach import read_life_table

AGES = np.arange(101)
YEARS = range(1915, 2021)


def _columns(level: float) -> np.ndarray:
    mx = level * (4e-4 + 2.5e-5 * np.exp(0.095 * AGES))
    qx = 1 - np.exp(-mx)
    lx = 1e5 * np.cumprod([1, *(1 - qx[:-1])])
    return np.column_stack([AGES, mx, qx, lx, lx * qx, lx[::-1].cumsum()[::-1] / lx - 0.5])


def _write(path: Path) -> None:
    """A sheet for each year, with the sexes side by side."""
    workbook = openpyxl.Workbook(write_only=True)
    for year in YEARS:
        sheet, level = workbook.create_sheet(str(year)), 1 + (2020 - year) / 100
        sheet.append(["Males", *[None] * 5, "Females"])
        sheet.append(["age", "mx", "qx", "lx", "dx", "ex"] * 2)
        for row in np.hstack([_columns(level), _columns(0.7 * level)]).tolist():
            sheet.append(row)
    workbook.save(path)


def run() -> None:
    with TemporaryDirectory() as folder:
        _write(path := Path(folder, "tables.xlsx"))

        def ours() -> np.ndarray:
            return read_life_table(path, year=2019, sex="female").probability(AGES)

        def theirs() -> list[float]:
            workbook = openpyxl.load_workbook(path, read_only=True)
            sheets = {sheet.title: list(sheet.values) for sheet in workbook}
            workbook.close()
            return [row[8] for row in sheets["2019"][2:]]

        require_agreement(ours(), theirs())
        mine, peer = cpu_seconds(ours, theirs, rounds=3)
        size = path.stat().st_size / 1e6
    report(f"Read and check a life table in a {size:.1f} MB workbook", f"{mine:.2f} s")
    report("  as a share of the time that openpyxl takes to open its cells", f"{mine / peer:.2f}")
