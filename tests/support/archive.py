"""Stored runs for tests of reports, made with no daemon."""

import csv
from pathlib import Path

from bombcal.daemon.console.client import call_records
from support.lab import EXP02_CURVE, exp02_sheet

AWKWARD_NAME = r"""=1+1 <img src=x onerror="window.hit=1"> $\frac{a$ 50% & α_#"""


def exp02_columns():
    with EXP02_CURVE.open() as file:
        times, temperatures = zip(*(map(float, row) for row in list(csv.reader(file))[1:]), strict=True)
    return {"times_s": list(times), "temperatures_C": list(temperatures)}


def calibration(mass_g=0.995517, **compound):
    sheet = exp02_sheet()
    sheet["compound"] |= {"mass": f"{mass_g} g", **compound}
    return sheet


class Archive:
    def __init__(self, folder):
        self.config = Path(folder) / "archive.toml"
        self.config.write_text('[daemon]\ndata = "data"\n')

    def call(self, method, **params):
        return call_records(self.config, method, **params)

    def store(self, sheet, **curve):
        return self.call("import", sheet=sheet, **exp02_columns() | curve)["run"]
