"""The operator's page: a process of its own, and a client of the daemon's socket."""
