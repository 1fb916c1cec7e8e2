"""A series of runs: its mean, its uncertainty and the budget behind that.

Each result lists its `shared_uncertainties`: by how much it would move if one shared input (a certificate,
a calibration, an auxiliary's energy) were high by its standard uncertainty. These keep their signs and do
not shrink with more runs, and an input that enters twice can cancel itself.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import combinations
from statistics import fmean, stdev
from typing import Any

from bombcal.daemon.engine.constants import FORMATION_UNCERTAINTY
from bombcal.daemon.engine.reaction import products
from bombcal.daemon.errors import BombcalError

Result = Mapping[str, Any]

COVERAGE = 2.0
SCATTER = "scatter of the runs"
CONVENTION = (
    "Uncertainties are twice the overall standard deviation of the mean. The contributions are propagated "
    "strictly, through each run's energy balance, and not as the customary sum of relative terms."
)
_ENERGIES = ("combustion_energy_kJ_per_mol", "combustion_enthalpy_kJ_per_mol")
_FORMATION = "formation_enthalpy_kJ_per_mol"
_SETTINGS = {
    "method": "methods for the rise",
    "constants": "constants",
    "bomb": "bombs",
    "standard_water_g": "standard masses of water",
}


@dataclass(frozen=True)
class Calibration:
    name: str
    energy_equivalent: float
    """In J/K, or in J for each `signal_unit` of a thermogram's area."""
    uncertainties: Mapping[str, float] = field(default_factory=dict)
    """Its signed standard uncertainty from each named cause."""
    signal_unit: str = "K"
    method: str | None = None
    constants: str | None = None
    bomb: str | None = None
    standard_water_g: float | None = None
    provisional: bool = False
    without_uncertainty: tuple[str, ...] = ()
    """Causes whose uncertainty is not known."""

    @classmethod
    def from_summary(cls, name: str, summary: Result) -> "Calibration":
        if summary["kind"] != "calibration":
            raise BombcalError(f"{name} is a series of samples. Name a calibration series.")
        if not summary["count"]:
            raise BombcalError(f"The calibration series {name} has no runs with a result. Add some to it.")
        uncertainties, unknown = dict(summary["shared_uncertainties"]), list(summary["without_uncertainty"])
        if "standard_deviation_of_mean" in summary:
            uncertainties[f"calibration {name}"] = summary["standard_deviation_of_mean"]
        else:
            unknown.append(f"calibration {name}")
        return cls(
            name,
            summary[summary["quantity"]],
            uncertainties,
            summary.get("area_unit", "K"),
            provisional=summary["provisional"],
            without_uncertainty=tuple(unknown),
            **{key: summary.get(key) for key in _SETTINGS},
        )


def summarise(
    kind: str, runs: Mapping[int, Result], *, phase_change: tuple[float, float] | None = None
) -> dict[str, Any]:
    """`phase_change` is a sublimation or vaporisation enthalpy and its expanded uncertainty, in kJ/mol."""
    _check(kind, runs, phase_change)
    summary: dict[str, Any] = {
        "kind": kind,
        "count": len(runs),
        "budget": [],
        "outliers": [],
        "convention": CONVENTION,
        "provisional": not runs or any(result.get("provisional") for result in runs.values()),
    }
    if not runs:
        return {**summary, "warnings": ["The series has no runs with a result yet."]}

    results = list(runs.values())
    summary |= _in_common(results) | _statistics(kind, runs)
    causes = {SCATTER: summary.get("standard_deviation_of_mean", 0.0), **summary["shared_uncertainties"]}
    if kind == "sample":
        summary |= {key: fmean(result[key] for result in results) for key in (*_ENERGIES, _FORMATION)}
        if phase_change:
            summary["phase_change_kJ_per_mol"], summary["phase_change_kJ_per_mol_uncertainty"] = phase_change
            summary[f"gas_{_FORMATION}"] = summary[_FORMATION] + phase_change[0]
    if len(runs) > 1:
        summary[f"{summary['quantity']}_uncertainty"] = COVERAGE * math.hypot(*causes.values())
        if kind == "sample":
            summary |= _molar_uncertainties(causes, results[0], phase_change)
        else:
            summary["budget"] = _budget(causes, summary["unit"])
    return {**summary, "warnings": _warnings(runs, summary)}


def _check(kind: str, runs: Mapping[int, Result], phase_change: tuple[float, float] | None) -> None:
    if kind not in ("calibration", "sample"):
        raise BombcalError(f"A series is of kind calibration or sample, not {kind}.")
    if phase_change and kind == "calibration":
        raise BombcalError("A calibration series has no gas-phase value. Leave the phase change out.")
    if phase_change and not (0 < phase_change[0] < 1e5 and 0 <= phase_change[1] < 1e5):
        raise BombcalError("A sublimation or vaporisation enthalpy and its uncertainty must be positive.")
    first = next(iter(runs), 0)
    for run, result in runs.items():
        if result.get("kind", kind) != kind:
            raise BombcalError(f"Run {run} is a {result['kind']}, in a series of {kind}s. Take it out.")
        if kind == "sample" and result["atoms"] != runs[first]["atoms"]:
            raise BombcalError(
                f"Run {run} burnt {result['formula']}, but run {first} burnt {runs[first]['formula']}. "
                f"Keep one compound to a series."
            )
        if kind == "calibration" and result.get("area_unit") != runs[first].get("area_unit"):
            raise BombcalError(f"Runs {first} and {run} measure different signals. Keep them in two series.")


def _in_common(results: list[Result]) -> dict[str, Any]:
    keys = (*_SETTINGS, "compound", "formula", "molar_mass_g_per_mol", "calibration", "area_unit")
    first = results[0]
    return {
        key: first[key] for key in keys if key in first and all(r.get(key) == first[key] for r in results)
    }


def _statistics(kind: str, runs: Mapping[int, Result]) -> dict[str, Any]:
    results = list(runs.values())
    if kind == "sample":
        quantity, unit = "massic_energy_J_per_g", "J/g"
    elif "area_unit" in results[0]:
        quantity, unit = "energy_equivalent_J_per_area", f"J/({results[0]['area_unit']})"
    else:
        quantity, unit = "energy_equivalent_J_per_K", "J/K"
    values = {run: result[quantity] for run, result in runs.items()}
    shared = [result.get("shared_uncertainties", {}) for result in results]
    causes = dict.fromkeys(cause for parts in shared for cause in parts)
    fields = {
        "quantity": quantity,
        "unit": unit,
        quantity: fmean(values.values()),
        "shared_uncertainties": {cause: fmean(parts.get(cause, 0.0) for parts in shared) for cause in causes},
        "without_uncertainty": sorted({name for r in results for name in r.get("without_uncertainty", [])}),
        "outliers": _outliers(values),
    }
    if len(values) > 1:
        fields["standard_deviation"] = deviation = stdev(values.values())
        fields["standard_deviation_of_mean"] = deviation / math.sqrt(len(values))
    return fields


def _molar_uncertainties(
    causes_J_per_g: dict[str, float], result: Result, phase_change: tuple[float, float] | None
) -> dict[str, Any]:
    causes = {name: part * result["molar_mass_g_per_mol"] / 1000 for name, part in causes_J_per_g.items()}
    fields: dict[str, Any] = {
        f"{key}_uncertainty": COVERAGE * math.hypot(*causes.values()) for key in _ENERGIES
    }
    formed = products(result["atoms"])
    for species, expanded in FORMATION_UNCERTAINTY.items():
        if formed[species]:
            causes[f"formation enthalpy of {species}"] = formed[species] * expanded / COVERAGE
    fields[f"{_FORMATION}_uncertainty"] = COVERAGE * math.hypot(*causes.values())
    if phase_change:
        causes["sublimation or vaporisation"] = phase_change[1] / COVERAGE
        fields[f"gas_{_FORMATION}_uncertainty"] = COVERAGE * math.hypot(*causes.values())
    return {**fields, "budget": _budget(causes, "kJ/mol")}


def _budget(causes: dict[str, float], unit: str) -> list[dict[str, Any]]:
    variance = sum(part**2 for part in causes.values()) or 1.0
    return [
        {"name": name, "standard_uncertainty": abs(part), "unit": unit, "share": part**2 / variance}
        for name, part in causes.items()
    ]


def _outliers(values: dict[int, float]) -> list[int]:
    """Grubbs's (1969) two-sided test at 5 %, repeated on the rest after each find."""
    rest, found = dict(values), []
    # Among three runs, any two that happen to agree would condemn the third.
    while (count := len(rest)) >= 4:
        from scipy.special import stdtrit

        mean, deviation = fmean(rest.values()), stdev(rest.values())
        furthest = max(rest, key=lambda run: abs(rest[run] - mean))
        t = float(stdtrit(count - 2, 1 - 0.05 / (2 * count)))
        critical = (count - 1) / math.sqrt(count) * t / math.sqrt(count - 2 + t**2)
        if abs(rest[furthest] - mean) <= max(critical * deviation, 1e-9 * abs(mean)):
            break
        found.append(furthest)
        del rest[furthest]
    return found


def _warnings(runs: Mapping[int, Result], summary: Result) -> list[str]:
    warnings = []
    if len(runs) == 1:
        warnings.append("One run shows no scatter, so no uncertainty is given.")
    elif len(runs) < 5:
        warnings.append(f"With only {len(runs)} runs, twice the standard deviation covers well under 95 %.")
    for run in summary["outliers"]:
        warnings.append(
            f"Run {run} is an outlier by Grubbs's test at 5 %. It is still in the mean; exclude it only "
            f"if you know a cause."
        )
    for run, result in runs.items():
        if result.get("provisional"):
            warnings.append(f"Run {run} is provisional: its acid, or its calibration's, is not yet entered.")
        if result.get("failed_checks"):
            warnings.append(f"Run {run} failed a check ({', '.join(result['failed_checks'])}). Exclude it.")
    if len({result.get("calibration") for result in runs.values()}) > 1:
        warnings.append(
            "The runs have different calibrations, whose errors the budget takes as independent. "
            "If they are really one, the uncertainty is too small."
        )
    same = ("mass_g", "rise_K", summary["quantity"])
    for (one, first), (other, second) in combinations(runs.items(), 2):
        if "rise_K" in first and all(first.get(key) == second.get(key) for key in same):
            warnings.append(
                f"Runs {one} and {other} have the same mass and rise. Is one a copy of the other?"
            )
            break
    compared = (
        {**_SETTINGS, "compound": "names of the compound"} if summary["kind"] == "sample" else _SETTINGS
    )
    for key, words in compared.items():
        if len(values := {str(result.get(key, "not given")) for result in runs.values()}) > 1:
            warnings.append(f"The runs have different {words}: {'; '.join(sorted(values))}.")
    if summary["without_uncertainty"]:
        unknown = "; ".join(summary["without_uncertainty"])
        warnings.append(f"The budget leaves out what has no stated uncertainty: {unknown}.")
    return warnings
