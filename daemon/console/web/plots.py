"""A plot, as the address asks for it."""

from collections.abc import Callable

from matplotlib.figure import Figure
from starlette.responses import Response

from bombcal.daemon.console.reports.drawing import FORMATS, LIMITS, View, render
from bombcal.daemon.console.web.visit import Visit, document
from bombcal.daemon.errors import BombcalError


def view(visit: Visit) -> View:
    limits = {name: visit.query.get(name) for name in LIMITS}
    return View.typed(visit.query.get("title", "")[:300], limits, narrow="narrow" in visit.query)


def answer(visit: Visit, draw: Callable[[View], Figure], name: str) -> Response:
    form, chosen = visit.query.get("format", "svg"), view(visit)
    if form not in FORMATS:
        raise BombcalError(f"A plot's format is one of {', '.join(FORMATS)}.")
    save_as = f"{name}.{form}" if "save" in visit.query else None
    return document(render(lambda: draw(chosen), form), FORMATS[form], save_as)
