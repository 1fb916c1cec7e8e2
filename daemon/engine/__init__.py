"""Pure calculation: no files, no clock, no database."""
