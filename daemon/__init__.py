"""The calorimeter's software, from the calculation up to the command line."""
