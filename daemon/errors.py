"""The one error that a person is meant to read."""


class BombcalError(Exception):
    """Something the user can put right. The message gives the place, the cause and the remedy."""
