"""A liquid sample's properties from its density table. Nothing that controls a run imports this."""
