"""Runs plans unattended through the whole engine, also with other lags and gains.

    python -m tests.benchmarks.unattended [NAME ...] [--nominal]

No loop is tuned again between the runs. loops.md has the figures.
"""

import re
import sys
import tempfile
from pathlib import Path

from rig.core import EventKind
from rig.engine.autopilot import read_plan
from rig.rigfile import parse_rig, rig_text
from rig.session import Session
from tests.support import simulate

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
CASES = {
    "pool-flux": ("pool-boiling", "plan-boiling-curve.csv", "up and down"),
    "pool-superheat": ("pool-boiling", "plan-superheat.csv", "up and down"),
    "tube": (str(EXAMPLES / "flow-boiling-loop.toml"), "plan-heated-tube.csv", "as written"),
    "film": ("falling-film", "plan-falling-film.csv", "as written"),
    "valve": (
        str(EXAMPLES / "formulas" / "valve-and-contactor.toml"),
        "plan-valve.csv",
        "as written",
    ),
}
FACTORS = [(1.0, 1.0), (0.7, 0.7), (0.7, 1.3), (1.3, 0.7), (1.3, 1.3)]
SCAN_S = 3.0


def changed(rig, lag, gain):
    """The rig with a coarse scan, and with its model's lags and gains scaled."""
    text = re.sub(r"scan_interval_s = \S+", f"scan_interval_s = {SCAN_S}", rig_text(rig))
    factors = f"[simulation]\nlag_factor = {lag}\ngain_factor = {gain}\n"
    return parse_rig(text.replace("[simulation]\n", factors), rig)


def run(name, lag, gain, path):
    """Print one run's figures, and return whether it logged every row without a trip."""
    rig, table, order = CASES[name]
    rig_file = changed(rig, lag, gain)
    plan = read_plan(EXAMPLES / table, rig_file.rig).model_copy(update={"order": order})
    rows = simulate(path, rig_file, plan=plan).engine.pilot.state.rows
    with Session(path) as session:
        trips = [e.text for e in session.events_but_setpoints() if e.kind == EventKind.TRIP]
    logged = [row for row in rows if row.state == "logged"]
    loops = rig_file.rig.loops
    errors = [
        abs(row.reached[column] - target) / loops[column].tolerance_at(target)
        for row in logged
        for column, target in row.target.items()
        if column in loops
    ]
    minutes = sum(row.seconds for row in logged) / 60 / max(len(logged), 1)
    print(
        f"{name}, lags x {lag}, gains x {gain}: {len(logged)} of {len(rows)} rows,"
        f" {len(trips)} trips, {minutes:.1f} min a row,"
        f" worst error {max(errors, default=0):.2f} of the tolerance",
        *trips,
        *(row.note for row in rows if row.state != "logged"),
        flush=True,
    )
    return len(logged) == len(rows) and not trips


def main(arguments):
    names = [name for name in arguments if name in CASES] or CASES
    factors = FACTORS[:1] if "--nominal" in arguments else FACTORS
    with tempfile.TemporaryDirectory() as folder:
        passed = [
            run(name, lag, gain, Path(folder) / f"{name}-{lag}-{gain}.sqlite")
            for name in names
            for lag, gain in factors
        ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
