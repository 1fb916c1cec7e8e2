"""Options and output that every command shares."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
ConfigOption = Annotated[
    Path | None,
    typer.Option(
        "--config", metavar="FILE", help="The configuration (else BOMBCAL_CONFIG, else the usual places)."
    ),
]
SheetArgument = Annotated[Path, typer.Argument(help="The experiment's sheet, a TOML file.")]
RunArgument = Annotated[int, typer.Argument(help="The run's number.")]
Unit = Literal["J", "cal"]
UnitOption = Annotated[Unit, typer.Option(help="The unit of energy in what is printed. JSON is always in J.")]

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Keeps a sample's name from acting as a terminal command."""
    return _CONTROL_CHARACTERS.sub("\ufffd", text)


def emit(answer: dict[str, Any], as_json: bool, describe: Callable[[dict[str, Any]], str]) -> None:
    print(json.dumps(answer, allow_nan=False) if as_json else printable(describe(answer)), flush=True)
