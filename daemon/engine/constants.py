"""The two sets of constants. The tables of the method, which both share, are in washburn.tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

CALORIE_J = 4.184
ZERO_CELSIUS_K = 273.15
STANDARD_C = 25.0
GAS_CONSTANT_J = 8.314462618
GAS_CONSTANT_L_ATM = 0.082054
"""As in steps 34, 54, 60 and 65."""

ConstantsName = Literal["modern", "1956"]
ELEMENTS = ("C", "H", "O", "N", "S")

# Heat capacities at 25 °C and constant pressure, J/(mol K): NBS tables (Wagman et al., 1982).
HEAT_CAPACITY = {"O2": 29.355, "N2": 29.125, "CO2": 37.11, "H2O": 75.291}

# Expanded uncertainties of the products' formation enthalpies, kJ/mol: CODATA (Cox et al., 1989).
# That of sulfuric acid is the sulfate ion's.
FORMATION_UNCERTAINTY = {"CO2": 0.13, "H2O": 0.040, "H2SO4": 0.40}


@dataclass(frozen=True)
class Constants:
    atomic_weights: Mapping[str, float]
    standard_pressure_atm: float
    nitric_decomposition_J_per_mol: float
    """Of 0.1 mol/L HNO3 to N2, O2 and water, at 25 °C."""
    formation_kJ_per_mol: Mapping[str, float]
    """Of CO2(g), H2O(l) and H2SO4 in 115 H2O, at 25 °C."""

    def molar_mass(self, atoms: Mapping[str, float]) -> float:
        return sum(self.atomic_weights[symbol] * count for symbol, count in atoms.items())


CONSTANTS: dict[ConstantsName, Constants] = {
    # García García (1986), steps 24 and 92 and appendix D, after Hubbard, Scott and Waddington (1956).
    "1956": Constants(
        atomic_weights={"C": 12.011, "H": 1.0079, "O": 15.9994, "N": 14.0067, "S": 32.064},
        standard_pressure_atm=1.0,
        nitric_decomposition_J_per_mol=14074 * CALORIE_J,
        formation_kJ_per_mol={
            "CO2": -94.051 * CALORIE_J,
            "H2O": -68.315 * CALORIE_J,
            "H2SO4": -212.192 * CALORIE_J,
        },
    ),
    # IUPAC's conventional atomic weights (2021), CODATA's key values and the NBS tables.
    "modern": Constants(
        atomic_weights={"C": 12.011, "H": 1.008, "O": 15.999, "N": 14.007, "S": 32.06},
        standard_pressure_atm=0.1 / 0.101325,
        nitric_decomposition_J_per_mol=59_700.0,
        formation_kJ_per_mol={"CO2": -393.51, "H2O": -285.830, "H2SO4": -887.81},
    ),
}
