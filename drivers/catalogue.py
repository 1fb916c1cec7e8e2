"""Finds the drivers: every class in `models` that names a model."""

import importlib
import pkgutil
from typing import TypeVar

from bombcal.drivers import models
from bombcal.drivers.relay import RelayBoard
from bombcal.drivers.thermometer import Thermometer

Driver = TypeVar("Driver", Thermometer, RelayBoard)


def thermometers() -> dict[str, type[Thermometer]]:
    return _discover(Thermometer)


def relay_boards() -> dict[str, type[RelayBoard]]:
    return _discover(RelayBoard)


def _discover(base: type[Driver]) -> dict[str, type[Driver]]:
    found = {}
    for module in pkgutil.iter_modules(models.__path__, f"{models.__name__}."):
        for member in vars(importlib.import_module(module.name)).values():
            if isinstance(member, type) and issubclass(member, base) and "model" in vars(member):
                found[member.model] = member
    return found
