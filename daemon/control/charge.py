"""Whether a charge may be fired at all."""

from dataclasses import dataclass

from bombcal.daemon.engine.calorific.gross import GrossExperiment, Portion
from bombcal.daemon.engine.constants import CALORIE_J
from bombcal.daemon.engine.notices import Notice, assumed, doubt
from bombcal.daemon.engine.reaction import NITROGEN_J, Atoms, estimate_energy, least_believable_J_per_g
from bombcal.daemon.engine.washburn.corrections import corrections
from bombcal.daemon.engine.washburn.experiment import Substance
from bombcal.daemon.errors import BombcalError
from bombcal.daemon.files.config.laboratory import Laboratory
from bombcal.daemon.files.sheets.sheet import Sheet, about
from bombcal.daemon.reduction.experiment import calibration_for

# What a formula cannot show, in J for each mole.
LEAST_MARGIN_J = 65e3
"""For any molecule: small ethers, alcohols and sulfoxides give more than the estimate."""
PEROXIDE_J = 150e3
"""For each O that might be bound to another."""
RING_J, RINGS_COUNTED = 150e3, 3
"""For each ring or multiple bond, since it might be an oxirane or half of a triple bond."""
STRAIN = 0.12
"""Of the whole, where four rings or multiple bonds leave room for a cage or a polyyne."""
UNKNOWN_J_PER_G = 47e3
"""An oil's, which no solid or liquid fuel passes."""
LEAST_J_PER_G = 2e3
OXYGEN_J_PER_MOL, GAS_L_ATM_PER_MOL, OXYGEN_EXCESS = 418e3, 24.5, 1.5
BETTER_FIGURE = 'such as "18 MJ/kg" for wood or feed, or "30 MJ/kg" for coal'


@dataclass(frozen=True)
class _Energy:
    """Of one part of the charge, and positive."""

    likely_J: float
    most_J: float
    is_unknown: bool = False


def check_charge(sheet: Sheet, laboratory: Laboratory, notices: list[Notice] | None = None) -> float:
    """The energy that the whole charge will give off, in J and positive. Refuses what should not be fired."""
    burn, bomb, notices = sheet.burn, laboratory.bomb, [] if notices is None else notices
    burnt: tuple[Substance | Portion, ...] = burn.substances
    # Water or recovered CO2 may have lowered a mass from what was weighed.
    parts = {
        place: _energy(part, max(part.mass_g, typed.mass))
        for (place, typed), part in zip(sheet.form.substances().items(), burnt, strict=True)
    }
    igniter_J = -burn.wire_J - burn.unweighed_fuse_J
    likely_J = igniter_J + sum(part.likely_J for part in parts.values())
    most_J = igniter_J + sum(part.most_J for part in parts.values())
    with about(sheet.source):
        if most_J > bomb.energy_limit:
            raise BombcalError(_refusal(parts, likely_J, most_J, bomb.energy_limit))
        if sheet.form.bomb.pressure > bomb.pressure_limit * (1 + 1e-9):
            raise BombcalError(
                f"bomb.pressure: {sheet.form.bomb.pressure:g} atm is over the bomb's pressure limit of "
                f"{bomb.pressure_limit:g} atm. Check it and its unit, or fill to less."
            )
        is_guess = any(part.is_unknown for part in parts.values())
        if is_guess:
            notices.append(
                assumed(
                    "energy-assumed",
                    "To check the charge, it was taken to give 47 kJ/g, like an oil. "
                    f"If you know better, give compound.energy, {BETTER_FIGURE}.",
                )
            )
        if isinstance(burn, GrossExperiment):
            _check_oxygen(sheet, likely_J, is_guess, notices)
        else:
            corrections(burn)
        _check_live_run(sheet)
    return likely_J


def _refusal(parts: dict[str, _Energy], likely_J: float, most_J: float, limit_J: float) -> str:
    limit = f"the bomb's energy limit of {_in_both_units(limit_J)}"
    if place := next((place for place, part in parts.items() if part.is_unknown), None):
        return (
            f"{place}.energy: with no formula and no believable energy it counts as 47 kJ/g, like an oil, "
            f"which makes {_in_both_units(most_J)}, over {limit}. Give {place}.energy, {BETTER_FIGURE}, "
            "or burn less."
        )
    if likely_J > limit_J:
        return (
            f"the charge would give off about {_in_both_units(likely_J)}, over {limit}. "
            "Check the masses and their units, or burn less."
        )
    place = max(parts, key=lambda place: parts[place].most_J - parts[place].likely_J)
    return (
        f"{place}.energy: by its formula alone, the charge could give off up to {_in_both_units(most_J)}, "
        f"over {limit}. Give {place}.energy, from a table or a smaller charge, or burn less."
    )


def _energy(part: Substance | Portion, mass_g: float) -> _Energy:
    """A stated energy that is far too small must not let an overload through."""
    stated_J = -mass_g * (part.energy_J_per_g or 0.0)
    if part.atoms is None or part.molar_mass is None:
        if stated_J >= mass_g * LEAST_J_PER_G:
            return _Energy(stated_J, stated_J)
        return _Energy(mass_g * UNKNOWN_J_PER_G, mass_g * UNKNOWN_J_PER_G, is_unknown=True)
    amount_mol = mass_g / part.molar_mass
    if stated_J > max(0.0, mass_g * least_believable_J_per_g(part.atoms, part.molar_mass)):
        return _Energy(stated_J, stated_J)
    return _Energy(-amount_mol * estimate_energy(part.atoms), amount_mol * _most_J_per_mol(part.atoms))


def _most_J_per_mol(atoms: Atoms) -> float:
    carbon, hydrogen, oxygen, nitrogen = (atoms.get(symbol, 0.0) for symbol in "CHON")
    estimate = -estimate_energy(atoms)
    # The estimate already takes no credit for the oxygen that nitro groups could hold.
    peroxide = PEROXIDE_J * max(oxygen - 2 * nitrogen, 0.0) if oxygen >= 2 else 0.0
    rings = carbon + 1 + (nitrogen - hydrogen) / 2
    # With sulfur it would refuse sound charges of thiophenes, the method's worked example among them.
    small_rings = 0.0 if atoms.get("S") else RING_J * min(rings, RINGS_COUNTED)
    cage = STRAIN * estimate if rings > RINGS_COUNTED else 0.0
    return estimate + NITROGEN_J * nitrogen + max(LEAST_MARGIN_J, peroxide, small_rings, cage)


def _check_oxygen(sheet: Sheet, energy_J: float, is_guess: bool, notices: list[Notice]) -> None:
    """A refusal never rests on a value that was only assumed."""
    bomb = sheet.form.bomb
    needed, held = energy_J / OXYGEN_J_PER_MOL, bomb.pressure * bomb.volume / GAS_L_ATM_PER_MOL
    if held >= OXYGEN_EXCESS * needed:
        return
    problem = (
        f"too little oxygen: {bomb.volume:g} L at {bomb.pressure:g} atm hold {held:.3g} mol, and the charge "
        f"needs about {needed:.3g} mol and half as much again. Check bomb.volume and bomb.pressure, "
        "or burn less."
    )
    if {"volume", "pressure"} <= bomb.model_fields_set and not is_guess:
        raise BombcalError(f"there is {problem}")
    notices.append(doubt("little-oxygen", f"There may be {problem}"))


def _in_both_units(energy_J: float) -> str:
    return f"{energy_J / 1000:.1f} kJ ({energy_J / CALORIE_J:.0f} cal)"


def _check_live_run(sheet: Sheet) -> None:
    procedure, options = sheet.procedure, sheet.rise_options
    end_s = (procedure.readings_before + procedure.readings_after) * procedure.interval
    for key, time_s in (("ignition", options.ignition_s), ("main_end", options.main_end_s)):
        if time_s is not None and not 0 < time_s < end_s:
            raise BombcalError(
                f"rise.{key}: {time_s:g} s is not between 0 s and the run's end at {end_s:g} s. "
                f"Leave it out, and it is found from the curve."
            )
    if sheet.form.instrument:
        raise BombcalError("instrument: that is for another instrument's record. Leave it out of a live run.")
    if sheet.form.thermogram:
        raise BombcalError("thermogram: a live run measures a rise. Leave it out, or use `bombcal reduce`.")
    if sheet.kind == "sample" and sheet.form.calorimeter.energy_equivalent:
        calibration_for(sheet, "K", None)
