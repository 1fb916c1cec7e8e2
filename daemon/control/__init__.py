"""The run itself, and the only code that touches a relay."""
