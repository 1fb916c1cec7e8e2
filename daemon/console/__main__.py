"""Lets the demo start the daemon and the simulators with the interpreter that it runs under."""

from bombcal.daemon.console.cli import main

main()
