"""HP 2804A quartz thermometer.

No manual was found. Address 13, the string T1R3E and the wait after it are from the program QUARTZ of
García García (1986). That T is the probe, R the resolution and E "execute" is a guess, as is the reply.
"""

from bombcal.drivers.thermometer import Reading, Thermometer


def _with_decimals(decimals: int) -> str:
    """Needs a sign or two digits, so that the tail of +25.1234 cannot pass for 5.1234."""
    return rf" *((?:[+-] *\d{{1,3}}|\d{{2,3}})\.\d{{{decimals}}}) *"


class Hp2804a(Thermometer):
    model = "hp-2804a"
    title = "HP 2804A"
    measures = ("temperature",)
    channels = (1, 2)
    switches_channels = True
    bus_only = True
    scale = "IPTS-68"
    counting_time_s = 10.0
    setup_wait_s = 1.2
    write_termination = "\r\n"
    # Insisting on four decimals also catches an instrument that is back at its power-on resolution.
    pattern = _with_decimals(4)

    def setup_commands(self) -> tuple[str, ...]:
        return (f"T{self.settings.channel}R3E",)

    def read_other(self, channel: int) -> Reading:
        # The coarsest resolution counts fastest, and its replies cannot pass for the first probe's.
        self.link.write(f"T{channel}R1E")
        raw = self.link.read()
        self.link.write(*(self.settings.setup or self.setup_commands()))
        return self.parse(raw, _with_decimals(2))
