"""A replayed or modelled calorimeter behind instruments that speak the real bytes."""
