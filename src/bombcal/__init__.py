"""Combustion calorimetry, from the thermometer to the enthalpy of formation."""

__version__ = "0.1.0"
