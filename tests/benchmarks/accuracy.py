"""How close the double pipe's results are to the reference file, and to its model's own values.

Run it from the checkout: python -m tests.benchmarks.accuracy
docs/explanation/validation.md has the figures.
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from rig.session import Session
from tests.rig.engine.support import edited
from tests.support import TESTS, rows_of, simulate

SEEDS = range(5)
ALPHA, FRICTION = "alpha [W/m2K]", "dpdz_friction [Pa/m]"
EVAPORATING, CONDENSING = {}, {"heater": 1700, "water": 52, "cooler": 55}
BLEND = "R245fa/R134a 80/20"
CASES = [
    ("R245fa", "ST", "measured"),
    ("R245fa", "GT(LF)", "measured"),
    ("R245fa", "GT(HF)", "measured"),
    (BLEND, "ST", "measured"),
    (BLEND, "ST", "equilibrium"),
]


def compare_with_reference_file():
    command = ["-m", "rig.cli._app", "reduce", "double-pipe", TESTS / "reference/points.csv"]
    output = subprocess.run([sys.executable, *command], capture_output=True, check=True).stdout
    expected = rows_of((TESTS / "reference/expected.csv").read_text(encoding="utf-8"))
    pairs = list(zip(rows_of(output.decode("utf-8")), expected, strict=True))
    for is_blend in (False, True):
        rows = [(ours, theirs) for ours, theirs in pairs if ("/" in ours["fluid"]) == is_blend]
        print(len(rows), "rows of", *{ours["fluid"] for ours, _ in rows})
        for column in ("x", "T_ref [degC]", "q [W/m2]", ALPHA, FRICTION):
            values = [(float(a[column]), float(b[column])) for a, b in rows if b[column]]
            absolute = max(abs(a - b) for a, b in values)
            relative = max(abs(a / b - 1) for a, b in values)
            print(f"  {column}: {absolute:.2g}, or {relative:.2g} of the value")


def simulated_errors(rig_file, setpoints, seed):
    """Yield each subsection's errors of α and of the friction, and the U95 of α, all in %."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "run.sqlite"
        run = simulate(path, rig_file, points=1, duration=6000, setpoints=setpoints, seed=seed)
        with Session(path) as session:
            (point,) = session.points()
    for section, model in zip(point.sections, run.bench.model.subsections, strict=True):
        values = section.values
        if not section.flags:
            yield (
                100 * abs(values[ALPHA] / model.alpha - 1),
                100 * abs(values[FRICTION] / model.friction_gradient - 1),
                100 * values[f"U95_{ALPHA}"] / model.alpha,
            )


def compare_with_model(fluid, tube, blend_temperature):
    def edit(document):
        document.update(fluid=fluid, tube=tube)
        document["test_section"]["blend_temperature"] = blend_temperature

    for process, setpoints in (("evaporation", EVAPORATING), ("condensation", CONDENSING)):
        errors = [row for seed in SEEDS for row in simulated_errors(edited(edit), setpoints, seed)]
        print(fluid, tube, blend_temperature, process, f"{len(errors)} unflagged values")
        if errors:
            alpha, friction, u95 = zip(*errors, strict=True)
            outside = sum(error > limit for error, _, limit in errors)
            print(f"  alpha: median {statistics.median(alpha):.2f} %, largest {max(alpha):.2f} %")
            print(f"  {outside} outside their U95 of {min(u95):.1f} to {max(u95):.1f} %")
            print(f"  friction: largest {max(friction):.2f} %")


def main():
    compare_with_reference_file()
    for case in CASES:
        compare_with_model(*case)


if __name__ == "__main__":
    main()
