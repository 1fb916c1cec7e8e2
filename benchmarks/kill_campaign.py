"""Kills the daemon with SIGKILL in every state, checking every promise after each kill.

Usage: python benchmarks/kill_campaign.py [KILLS] [SEED]
"""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support import campaign
from support.lab import Lab


def main(kills=200, seed=1985):
    with tempfile.TemporaryDirectory() as folder, closing(Lab(folder)) as lab:
        hits = campaign.campaign(campaign.prepare(lab), kills, seed)
        print(f"{kills} kills and {lab.ignitions()} ignitions; every check held.")
        print("Killed in:", ", ".join(f"{state} {hits[state]}" for state in campaign.STATES))
        ends = lab.query("SELECT state, count(*) FROM runs GROUP BY state")
        print("Runs ended:", ", ".join(f"{state} {count}" for state, count in ends))
    missed = [state for state in campaign.STATES if not hits[state]]
    return f"No kill landed in: {', '.join(missed)}" if missed else None


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
