"""Instrument drivers. They know nothing of runs."""
