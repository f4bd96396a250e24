"""A seeded campaign of single faulty sensors. sensor-checks.md has its figures.

    python -m tests.sensor_faults [FIRST_SEED [SEEDS [KIND...]]]

Each kind's model is settled once at a few operating points. A trial gives every sensor an error
and the simulator's noise, and then puts one fault into those scans. Totalisers have no readings:
one in the same meter shares its flow's error, so a true one would flatter the checks.

A tube's trial is judged twice: by its point alone, and after a window with the heater off, in which
the sensors have the same errors, and the same offset or swap.
"""

import sys
from collections import Counter
from copy import deepcopy
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

import numpy as np

from rig.core import UNITS, Span
from rig.core.flags import ChannelFault
from rig.pipeline import Pipeline
from rig.pipeline.uncertainty import ChannelErrors
from rig.rigfile import kind_part, parse_rig, preset_text
from rig.simulation import drive_of

SENSOR_FAULTS = (
    ChannelFault.CONTRADICTED,
    ChannelFault.CONTRADICTED_UNHEATED,
    ChannelFault.SWAPPED,
    ChannelFault.SPIKE,
    ChannelFault.DRIFT,
)
FAULTS = "offset", "swap", "spike", "drift"
OPERATING_POINTS = {
    "double-pipe": [
        {},
        {"heater": 1700, "water": 52, "cooler": 55},
        {"pump": 60, "heater": 900, "water": 46, "cooler": 25},
        {"pump": 25, "heater": 350, "water": 44, "cooler": 32},
    ],
    "heated-tube": [{}, {"heater": 3000}, {"pump": 45, "heater": 6000}],
    "falling-film": [{}, {"pump": 70}],
    "pool-boiling": [{}, {"heater": 40}, {"heater": 200}],
}
# The set-points that the manual gives for the check with no heat on.
UNHEATED = {"double-pipe": {"heater": 0, "water": 25, "cooler": 50}, "heated-tube": {"heater": 0}}
# What nothing measures twice, by the manual. They stay in the campaign, and are also counted apart.
UNSEEN = {
    "double-pipe": {"offset": ["flow_*", "power_*", "T_preheater_in"], "swap": ["flow_*"]},
    "heated-tube": {"offset": ["flow", "power", "P_*"]},
    "falling-film": {"offset": ["flow", "power_*", "T_inlet"]},
    "pool-boiling": {},
}
UNEVEN_K = 0.1, 0.2, 0.5


class Scans:
    """One operating point of a rig, from which windows of scans are drawn."""

    def __init__(self, rig_file, truth):
        self.pipeline = pipeline = Pipeline(rig_file)
        self.rig = rig = rig_file.rig
        self.names = pipeline.calibrator.names
        units = [UNITS[unit] for unit in pipeline.calibrator.units]
        si = np.array([truth.get(name, np.nan) for name in self.names])
        scales = np.array([unit.scale for unit in units])
        self.truth = (si - [unit.offset for unit in units]) / scales
        used = {use.channel for use in rig.test_section.uses()}
        self.used = [name for name in self.names if name in used]
        self.quantity = {name: u.quantity for name, u in zip(self.names, units, strict=True)}
        values, errors = dict(zip(self.names, self.truth, strict=True)), ChannelErrors(rig)
        self.accuracy = np.zeros(len(si))
        for name in self.used:
            standard = np.linalg.norm([each.standard for each in errors(name, values).values()])
            self.accuracy[self.column(name)] = 2 * standard / scales[self.column(name)]
        self.elapsed = np.arange(0, rig.steady.window_s + 0.5, rig.scan_interval_s)

    def column(self, name):
        return self.names.index(name)

    def sound(self, random, error=1.0):
        """Scans whose sensors are within `error` times their accuracy, 19 times in 20.

        Errors that never passed their accuracy could not fail a check, which allows their sum.
        """
        offsets = error * random.standard_normal(len(self.truth)) / 2
        noise = random.standard_normal((len(self.elapsed), len(self.truth))) / 2
        return self.truth + self.accuracy * (offsets + noise)

    def uneven(self, values, kelvins, random):
        """Return scans whose walls truly depart from the model's, by this much at 95 %."""
        is_wall = np.isin(self.names, self.rig.test_section.wall_sensors())
        return values + is_wall * kelvins * random.standard_normal(len(self.names)) / 2

    def sections(self, values, held=None, steady=True):
        span = Span(
            number=1, first_scan=0, last_scan=len(values) - 1, steady=steady, automatic=True
        )
        return self.pipeline.point(span, self.elapsed, values, held=held).sections

    def flagged(self, values, earlier=()):
        """The sections as `sections` gives them but without U95, which costs far more."""
        results, held = (
            self.pipeline.reduce(values.mean(axis=0)[None]),
            np.zeros(values.shape, bool),
        )
        found = self.pipeline.sensor_flags(self.elapsed, values, held, steady=True, earlier=earlier)
        for flag, where in found.items():
            results.flag(flag, where)
        return results.sections(0)

    def unheated_faults(self, values, held=None):
        held = np.zeros(values.shape, bool) if held is None else held
        return self.pipeline.unheated_faults(self.elapsed, values, held)

    def with_fault(self, values, fault, random):
        """Return faulty scans and the faulty sensors. A mean moves by 2 to 60 accuracies."""
        values, name = values.copy(), str(random.choice(self.used))
        column = self.column(name)
        size = random.choice([-1, 1]) * self.accuracy[column] * 2 * 30 ** random.uniform()
        if fault == "swap":
            alike = [n for n in self.used if n != name and self.quantity[n] == self.quantity[name]]
            if not alike:
                return self.with_fault(values, fault, random)
            # Wires are most often crossed with those on a nearby terminal.
            alike.sort(key=lambda other: abs(self.column(other) - column))
            other = str(random.choice(alike[:8]))
            values[:, [column, self.column(other)]] = values[:, [self.column(other), column]]
            return values, {name, other}
        if fault == "offset":
            values[:, column] += size
        elif fault == "drift":
            values[:, column] += np.linspace(0, 2 * size, len(values))
        else:  # beyond its range, a reading is bad and never gets this far
            row, limits = random.integers(len(values)), self.rig.installed_channels[name].range
            values[row, column] = np.clip(values[row, column] + size * len(values), *limits)
        return values, {name}


@cache
def truth_of(kind, number, unheated=False):
    """What perfect sensors read at one of a preset's operating points."""
    rig = parse_rig(preset_text(kind), "rig.toml").rig
    model, drives = kind_part(rig.kind, "Model")(rig), Counter()
    setpoints = rig.simulation.setpoints | OPERATING_POINTS[kind][number]
    for name, value in (setpoints | UNHEATED[kind] if unheated else setpoints).items():
        drives[drive_of(name)] = value
        drives[rig.outputs[name].role] += value
    for _ in range(300):
        model.step(10, drives)
    return model.truth()


@cache
def scans_of(kind, number=0, unheated=False):
    return Scans(parse_rig(preset_text(kind), "rig.toml"), truth_of(kind, number, unheated))


def named_in(sections):
    """The sensors that the checks name."""
    texts = {text for section in sections for text in section.flags}
    return {name for text in texts for fault in SENSOR_FAULTS for name in fault.channels_in(text)}


class Trial(NamedTuple):
    """What one fault did."""

    sensors: set[str]
    moved: bool
    """Whether a result moved by more than twice the U95 that it has without the fault."""
    flagged: bool
    """Whether every such result has a new flag that affects it."""
    named: set[str]


def trial(scans, faulty, sensors, sound, earlier=()):
    kind = scans.rig.test_section
    # The results alone cost far less than a point, and most faults move none of them.
    results = scans.pipeline.reduce(faulty.mean(axis=0)[None]).sections(0)
    if not any(moved_in(kind, *pair) for pair in zip(sound, results, strict=True)):
        return Trial(sensors, False, True, set())
    sections, flagged = scans.flagged(faulty, earlier), []
    for before, after in zip(sound, sections, strict=True):
        flags = [kind.read_flag(text) for text in after.flags if text not in before.flags]
        flagged += [any(f.affects(name) for f in flags) for name in moved_in(kind, before, after)]
    return Trial(sensors, bool(flagged), all(flagged), named_in(sections))


def moved_in(kind, before, after):
    """The names of a section's results that moved by more than twice their U95."""
    names = []
    for column in (column for column in kind.COLUMNS if column.uncertain):
        was, now = before.values[column.header], after.values[column.header]
        u95 = before.values[column.uncertainty_header]
        if None not in (was, now, u95) and abs(now - was) > 2 * u95:
            names.append(column.name)
    return names


def can_be_seen(kind, fault, sensors):
    patterns = UNSEEN[kind].get(fault, [])
    return not all(any(fnmatchcase(name, each) for each in patterns) for name in sensors)


def alarms_if_uneven(kind, seeds, kelvins):
    """Return how many sound points are flagged, if their walls are not as even as the model's."""
    count = 0
    for seed in seeds:
        scans = scans_of(kind, seed % len(OPERATING_POINTS[kind]))
        random = np.random.default_rng(seed)
        values = scans.uneven(scans.sound(random), kelvins, random)
        count += bool(named_in(scans.flagged(values)))
    return count


def campaign(kind, seeds, points=None, *, kelvins=0.0, after_unheated=False):
    """Return the trials by fault, and what was named at each sound point.

    `kelvins` makes the walls uneven. With `after_unheated`, the heater was off at first.
    """
    trials, false_alarms = {fault: [] for fault in FAULTS}, []
    for seed in seeds:
        number = seed % (points or len(OPERATING_POINTS[kind]))
        scans, random = scans_of(kind, number), np.random.default_rng(seed)
        values, sound = sound_point(kind, number, seed, kelvins)
        of_sound = ()
        if after_unheated:
            cold = scans_of(kind, number, unheated=True)
            cold_values = cold.sound(deepcopy(random))
            of_sound = cold.unheated_faults(cold_values) or ()
        false_alarms.append(named_in(scans.flagged(values, of_sound)))
        scans.sound(random)  # so that the faults are drawn from other numbers than the errors
        for fault in FAULTS:
            earlier = of_sound
            if after_unheated and fault in ("offset", "swap"):
                faulty, _ = cold.with_fault(cold_values, fault, deepcopy(random))
                earlier = cold.unheated_faults(faulty) or ()
            faulty, sensors = scans.with_fault(values, fault, random)
            trials[fault].append(trial(scans, faulty, sensors, sound, earlier))
    return trials, false_alarms


@cache
def sound_point(kind, number, seed, kelvins):
    """The scans of a sound rig, and their sections with U95."""
    scans = scans_of(kind, number)
    values = scans.sound(np.random.default_rng(seed))
    values = scans.uneven(values, kelvins, np.random.default_rng([seed, 1]))
    return values, scans.sections(values)


def show(title, kind, trials, false_alarms):
    alarms = Counter(name for names in false_alarms for name in names)
    count = sum(map(bool, false_alarms))
    print(f"{title}: {count} of {len(false_alarms)} sound points flagged", dict(alarms))
    trials["all"] = [each for fault in FAULTS for each in trials[fault]]
    trials["measured twice"] = [
        each for f in FAULTS for each in trials[f] if can_be_seen(kind, f, each.sensors)
    ]
    for fault, found in trials.items():
        moved = [each for each in found if each.moved]
        flagged = [each for each in moved if each.flagged]
        among = sum(bool(each.named & each.sensors) for each in flagged)
        alone = sum(bool(each.named) and each.named <= each.sensors for each in flagged)
        missed = Counter("/".join(sorted(each.sensors)) for each in moved if not each.flagged)
        print(f"  {fault}: {len(flagged)} of {len(moved)} flagged", end="; ")
        print(f"the sensor is named in {among}, and no other in {alone}")
        if missed and fault in FAULTS:
            print("    missed:", dict(missed.most_common()))


def main(first=10_000, count=400, *kinds):
    for kind in kinds or OPERATING_POINTS:
        seeds = range(int(first), int(first) + int(count))
        show(kind, kind, *campaign(kind, seeds))
        if kind in UNHEATED:
            show(f"{kind}, unheated first", kind, *campaign(kind, seeds, after_unheated=True))
        some = seeds[:100]
        for kelvins in UNEVEN_K:
            flagged = alarms_if_uneven(kind, some, kelvins)
            print(f"{kind}, walls uneven by {kelvins} K: {flagged} of {len(some)} flagged")
        if kind in ("double-pipe", "falling-film"):  # whose allowance grows with the unevenness
            show(f"{kind}, walls uneven by 0.2 K", kind, *campaign(kind, some, kelvins=0.2))


if __name__ == "__main__":
    main(*sys.argv[1:])
