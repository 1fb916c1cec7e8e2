"""The daemon's process: start and stop, the socket, the calendar jobs."""
