"""A faulty sensor is named, and every result that it moves is flagged."""

from types import SimpleNamespace

import numpy as np
import pytest

from rig.core import RigError
from rig.core.flags import ChannelFault
from rig.engine._analysis import Analysis, Scan
from rig.logs import read_table
from rig.pipeline import reduce_log_ends, reduce_table
from rig.pipeline.checks import along, sensor_notes
from rig.rigfile import parse_rig, preset_text
from rig.session import Session, replay_points
from tests.kinds import hurried
from tests.sensor_faults import Scans, campaign, named_in, scans_of, truth_of
from tests.support import TESTS, boiler_logs, rig_with, simulate_with

EXAMPLES = TESTS.parent / "docs/examples"
ALL = [1, 2, 3, 4, 5]


def faulty(*changes, scans=None):
    """The preset's scans, with noise but no other error than these."""
    scans = scans or scans_of("double-pipe")
    values = scans.sound(np.random.default_rng(1), error=0)
    for change in changes:
        change(values, scans.column)
    return values


def offset(name, size):
    def change(values, column):
        values[:, column(name)] += size

    return change


def drift(name, size):
    return lambda values, column: offset(name, np.linspace(0, size, len(values)))(values, column)


def one_scan(name, reading):
    def change(values, column):
        values[100, column(name)] = reading

    return change


def swap(one, other):
    def change(values, column):
        values[:, [column(one), column(other)]] = values[:, [column(other), column(one)]]

    return change


def new_flags(*changes, scans=None, **options):
    """The subsections that have each flag of these checks."""
    scans = scans or scans_of("double-pipe")
    found = {}
    for number, section in enumerate(scans.sections(faulty(*changes, scans=scans), **options), 1):
        for text in section.flags:
            if named_in([section.model_copy(update={"flags": [text]})]):
                found.setdefault(text, []).append(number)
    return found


@pytest.mark.parametrize(
    ("change", "text", "subsections"),
    [
        (offset("T_water_in_3", 0.3), "other sensors contradict T_water_in_3", [3, 4, 5]),
        (offset("T_water_out_4", -0.3), "other sensors contradict T_water_out_4", [4, 5]),
        (offset("T_water_out_1", 0.4), "other sensors contradict T_water_out_1", ALL),
        (
            swap("T_water_in_3", "T_water_in_4"),
            "T_water_in_3, T_water_in_4 may be swapped",
            [3, 4],  # the two errors in the heat cancel after that
        ),
        (one_scan("T_water_in_3", 1), "spike in T_water_in_3", [3, 4, 5]),
        (drift("T_wall_3_top", 3.5), "drift in T_wall_3_top", [3]),
        (swap("dP_2", "dP_3"), "dP_2, dP_3 may be swapped", [2, 3, 4]),
        (swap("T_wall_3_top", "T_wall_5_top"), "T_wall_3_top, T_wall_5_top may be swapped", [3, 5]),
        (offset("T_wall_3_top", -1.8), "other sensors contradict T_wall_3_top", [3]),
        (offset("P_section_in", 6), "other sensors contradict P_section_in", ALL),
    ],
)
def test_a_fault_is_named_in_the_subsections_that_it_touches(change, text, subsections):
    assert new_flags(change) == {text: subsections}


def test_a_flag_changes_no_number_and_spares_what_the_sensor_does_not_touch():
    scans, values = scans_of("double-pipe"), faulty(offset("T_wall_3_top", -1.8))
    section = scans.sections(values)[2]
    unchecked = scans.pipeline.reduce(values.mean(axis=0)[None]).sections(0)[2]
    assert section.values["alpha [W/m2K]"] == pytest.approx(unchecked.values["alpha [W/m2K]"])
    flag = scans.rig.test_section.read_flag(section.flags[-1])
    assert flag.affects("alpha") and not flag.affects("dpdz_friction")
    assert ChannelFault.CONTRADICTED.channels_in(flag.text) == ["T_wall_3_top"]


def test_two_faults_are_both_named():
    found = new_flags(offset("T_wall_1_top", 1), offset("T_water_in_3", 0.3))
    assert [text.split()[-1] for text in sorted(found)] == ["T_wall_1_top", "T_water_in_3"]


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [drift("T_air_section", 0.5)],  # which moves no result
        [offset(f"T_wall_{n}_top", 1.6 - 0.2 * n) for n in ALL],  # stratified flow
        [offset(f"T_water_{end}_{n}", 0.15 * n) for n in ALL for end in ("in", "out")],  # hoses
    ],
)
def test_what_is_true_of_a_rig_is_not_flagged(changes):
    assert new_flags(*changes) == {}


def test_the_rig_file_loosens_a_check_by_what_it_says():
    table = '[sensor_checks]\nmay_differ = { "T_wall_*_top" = 1 }\nmay_move = { dP_2 = 30 }\n'
    scans = Scans(rig_with(("[uncertainty]", table + "[uncertainty]")), truth_of("double-pipe", 0))
    dry_out, slug = offset("T_wall_5_top", 0.9), one_scan("dP_2", 25)
    assert len(new_flags(dry_out, slug)) == 2
    assert not any(
        "wall" in text or "spike" in text for text in new_flags(dry_out, slug, scans=scans)
    )
    assert list(new_flags(offset("T_wall_5_top", 1.5), scans=scans)) == [
        "other sensors contradict T_wall_5_top"
    ]
    with pytest.raises(RigError, match=r"sensor_checks\.may_move: there is no channel 'dP_9'"):
        rig_with(("[uncertainty]", table.replace("dP_2", "dP_9") + "[uncertainty]"))


@pytest.mark.parametrize(
    ("kind", "wall"),
    [
        ("double-pipe", "T_wall_3_top"),
        ("falling-film", "T_wall_4_left"),
        ("heated-tube", "T_wall_4"),
    ],
)
def test_a_wall_may_be_as_uneven_as_its_stated_uncertainty(kind, wall):
    text = preset_text(kind).replace("[uncertainty]", "[uncertainty]\nwall_K = 0.8")
    scans = Scans(parse_rig(text, "rig.toml"), truth_of(kind, 0))
    assert new_flags(offset(wall, -1.6), scans=scans_of(kind))
    assert not new_flags(offset(wall, -1.6), scans=scans)
    assert new_flags(offset(wall, -5), scans=scans)


def test_held_readings_are_no_spike_and_no_drift():
    scans = scans_of("double-pipe")
    held = np.zeros((len(scans.elapsed), len(scans.names)), bool)
    held[np.arange(len(held)) % 30 != 10] = True

    def hold(values, _):
        values[:] = values[np.maximum.accumulate(np.where(held[:, 0], 0, np.arange(len(held))))]
        values[:10] -= 2  # from before the window

    assert new_flags(hold, held=held) == {}
    assert "spike in T_water_in_3" in new_flags(hold, one_scan("T_water_in_3", 1), held=held)


@pytest.mark.parametrize("step", [0.1, 0.25])
def test_the_last_digit_of_a_coarse_logger_is_no_spike(step):
    def coarse(values, column):
        for name in "T_water_in_5", "T_water_out_1":
            flicker = np.arange(len(values)) % 3 == 0
            values[:, column(name)] = values[:, column(name)].mean() + step * (flicker - 1 / 3)

    assert new_flags(coarse) == {}
    assert list(new_flags(coarse, one_scan("T_water_in_5", 1))) == ["spike in T_water_in_5"]


@pytest.mark.parametrize("readings", [5, 6, 8])
def test_a_few_readings_of_a_restless_channel_are_no_spike_and_no_drift(readings):
    scans, random = scans_of("pool-boiling"), np.random.default_rng(readings)
    elapsed, found = np.linspace(0, 120, readings), []
    for _ in range(25):
        values = scans.sound(random, error=0)[:readings]
        values[:, scans.column("P_pool")] += 3 * random.standard_normal(readings)
        values[:, scans.column("T_block_1")] += random.standard_normal(readings)
        held = np.zeros(values.shape, bool)
        found += scans.pipeline.sensor_flags(elapsed, values, held, steady=True)
    assert len(found) <= 1  # of 50 series, each with a chance of up to 1 in 200


def test_while_the_rig_moves_only_a_brief_spike_is_a_fault():
    warming = [drift(name, 3) for name in scans_of("double-pipe").used if name.startswith("T_")]
    step = offset("power_preheater", np.where(np.arange(241) > 238, 300, 0))
    assert new_flags(*warming, step, steady=False) == {}
    assert list(new_flags(*warming, one_scan("T_water_in_3", 1), steady=False)) == [
        "spike in T_water_in_3"
    ]


def test_a_formula_rig_names_the_source_of_a_computed_channel(tmp_path):
    rig = """
        format = 1
        name = "wire"
        kind = "formulas"
        [channels]
        V = { unit = "V", range = [0, 100], accuracy = 0.01 }
        I = { unit = "A", range = [0, 10], accuracy = 0.01 }
        T = { unit = "degC", range = [0, 100], accuracy = 0.1 }
        power = { formula = "V * I", unit = "W" }
        [test_section]
        formulas = { heat = "power", T_wire = "T" }
        results = { heat = "W", T_wire = "degC" }
    """
    rig_file, log = parse_rig(rig, "rig.toml"), tmp_path / "log.csv"
    rows = [f"{n},20,{9 if n == 7 else 2},{50 + n / 20}" for n in range(30)]
    log.write_text("\n".join(["time [s],V [V],I [A],T [degC]", *rows]), "utf-8")
    (row,) = reduce_log_ends(rig_file, [read_table(log, 30)], 30)
    assert row.sections[0].flags == ["spike in I", "drift in T"]
    assert rig_file.rig.test_section.read_flag("drift in T").only == {"T_wire"}


def test_the_live_results_name_a_faulty_sensor_until_it_is_mended():
    scans = scans_of("double-pipe")
    analysis, none = Analysis(scans.pipeline), np.zeros(len(scans.names), bool)
    for start, values in (0, faulty(offset("T_water_in_3", 0.3))), (241, faulty()):
        for number, row in enumerate(values, start):
            analysis.waiting.append(Scan(number, float(number), row, none, {}, False, False))
        analysis.catch_up()
        sections = analysis.snapshot({}, []).sections
        assert [named_in([section]) for section in sections[1:3]] == [
            set(),
            set() if start else {"T_water_in_3"},
        ]


@pytest.mark.parametrize(
    ("kind", "sensor", "size"),
    [
        ("pool-boiling", "T_block_2", 1.5),
        ("heated-tube", "T_wall_4", -4),
        ("falling-film", "T_wall_4_left", 0.6),
        ("falling-film", "P_5", 6),
    ],
)
def test_the_other_kinds_name_their_sensors(kind, sensor, size):
    assert list(new_flags(offset(sensor, size), scans=scans_of(kind))) == [
        f"other sensors contradict {sensor}"
    ]


@pytest.mark.parametrize(
    ("kind", "pair", "moved"),
    [
        ("heated-tube", ("T_wall_1", "T_wall_4"), {1, 4}),
        ("falling-film", ("T_fluid_7", "T_inlet"), set(range(1, 11))),
    ],
)
def test_a_swap_is_flagged_at_both_ends_though_only_one_looks_wrong(kind, pair, moved):
    scans = scans_of(kind, int(kind == "falling-film"))
    assert moved <= set().union(*new_flags(swap(*pair), scans=scans).values())


def test_a_heated_wall_cannot_be_colder_than_its_fluid():
    found = new_flags(swap("T_wall_1", "T_inlet"), scans=scans_of("heated-tube", 1))
    assert list(found.values()) == [list(range(1, 9))]


def test_a_wall_that_cannot_boil_is_no_colder_than_the_one_before():
    found = new_flags(swap("T_wall_1", "T_wall_3"), scans=scans_of("heated-tube", 1))
    assert {1, 3} <= set(found["T_wall_1, T_wall_3 may be swapped"])


def test_a_swap_that_leaves_a_wall_colder_than_its_fluid_is_flagged_at_the_other_end_too():
    found = new_flags(swap("T_wall_1", "T_wall_8"), scans=scans_of("heated-tube"))
    assert {1, 8} <= set(found["T_wall_1, T_wall_8 may be swapped"])


@pytest.mark.parametrize(
    "changes",
    [
        [offset("T_wall_1", -8)],  # the thermal entrance
        [offset("T_wall_2", 5)],  # a wall that overshoots before it boils
        [offset("T_wall_7", 20), offset("T_wall_8", 45)],  # dry-out
    ],
)
def test_what_is_true_of_a_heated_tube_is_not_flagged(changes):
    assert new_flags(*changes, scans=scans_of("heated-tube")) == {}


def test_the_pressure_may_rise_only_in_a_tube_that_is_said_to_point_down():
    text = preset_text("heated-tube").replace("# inclination_deg = 0", "inclination_deg = -90")
    downward = Scans(parse_rig(text, "rig.toml"), truth_of("heated-tube", 0))
    rises = swap("P_inlet", "P_outlet")
    assert named_in(scans_of("heated-tube").flagged(faulty(rises, scans=downward)))
    assert new_flags(rises, scans=downward) == {}


def test_a_film_section_with_half_the_heat_must_be_the_cooler():
    scans = scans_of("falling-film")
    ((text, sections),) = new_flags(swap("power_1", "power_6"), scans=scans).items()
    assert "power_6" in text and "power_5" not in text and {1, 6} <= set(sections)
    # In nucleate boiling the superheat, here 3.2 K, falls only to 0.5 ** 0.3 of what it was.
    cooler = [offset(f"T_wall_6_{place}", -0.6) for place in ("left", "middle", "right")]
    assert new_flags(offset("power_6", -303), *cooler, scans=scans) == {}


WALLS = [f"T_wall_{n}" for n in range(1, 9)]


def found_unheated(*changes, kind="heated-tube", meanwhile=()):
    """The sensors that a preset shows to be faulty with its heater off, or None.

    `meanwhile` holds the changes that last only while the heater is off.
    """
    cold = scans_of(kind, 0, unheated=True)
    faults = cold.unheated_faults(faulty(*changes, *meanwhile, scans=cold))
    if faults is None:
        return None
    scans = scans_of(kind)
    return named_in(scans.flagged(faulty(*changes, scans=scans), faults))


@pytest.mark.parametrize(("name", "size"), [("T_inlet", 2), ("T_inlet", -1), ("T_wall_8", 0.7)])
def test_an_offset_that_heat_would_hide_is_found_with_the_heater_off(name, size):
    assert new_flags(offset(name, size), scans=scans_of("heated-tube")) == {}
    assert found_unheated(offset(name, size)) == {name}


def test_an_unheated_tube_may_lose_heat_to_the_room():
    assert found_unheated(*(offset(name, -0.4 - 0.04 * n) for n, name in enumerate(WALLS))) == set()


@pytest.mark.parametrize(
    "changes",
    [
        [offset("power", 20)],
        [offset("flow", -54)],
        [drift(name, -0.3) for name in WALLS],  # still cooling down
    ],
)
def test_only_an_unheated_flow_at_rest_tests_the_sensors(changes):
    assert found_unheated(offset("T_wall_8", 3), *changes) is None


@pytest.mark.parametrize(
    "passing",
    [
        [one_scan("T_wall_3", 200)],
        [offset(name, 30 * np.exp(-np.arange(121) / 2)) for name in WALLS],  # just switched off
    ],
)
def test_what_lasts_a_few_unheated_scans_is_not_held_against_later_points(passing):
    assert not found_unheated(meanwhile=passing)


def test_one_reading_cannot_show_that_the_walls_are_at_rest():
    cold = scans_of("heated-tube", 0, unheated=True)
    values = faulty(*(offset(name, 3) for name in WALLS), scans=cold)
    held = np.isin(cold.names, WALLS) & (np.arange(len(values)) != 5)[:, None]
    assert cold.unheated_faults(values, held) is None


@pytest.mark.parametrize(
    ("rig_edit", "changes", "expected"),
    [
        ("", {"T_wall_3": 1.5}, ["T_wall_3"]),
        # The preheater takes 8 W/K of flow 3 K towards a room that is 12 K warmer.
        ("heat_loss_W_K = 2", {"T_preheater": -3, "T_air": 8}, []),
    ],
)
def test_the_preheaters_thermometer_stands_in_for_the_inlets(rig_edit, changes, expected):
    text = (EXAMPLES / "flow-boiling.toml").read_text("utf-8")
    text = text.replace("heat_loss_W_K = 0.25", "").replace("heat_loss_W_K = 0.4", rig_edit)
    rig_file = parse_rig(text, "rig.toml")
    truth = {name: 294.0 for name in rig_file.rig.measured if name.startswith("T_")}
    truth |= {"P_inlet": 9e5, "P_preheater": 9e5, "dP": 100, "flow": 0.006, "T_inlet": np.nan}
    cold = Scans(rig_file, truth | {"power": 0, "preheater_power": 0})
    values = np.tile(cold.truth, (len(cold.elapsed), 1))
    for name, size in changes.items():
        values[:, cold.column(name)] += size
    assert cold.pipeline.sensors_named(cold.unheated_faults(values)) == expected


@pytest.mark.parametrize(
    ("name", "size"),
    [("dP_0", 0.25), ("dP_5", 0.25), ("T_water_in_5", -0.17), ("T_water_out_1", 0.17)],
)
def test_a_double_pipe_full_of_liquid_shows_offsets_at_its_ends(name, size):
    assert found_unheated(offset(name, size), kind="double-pipe") == {name}


def test_the_waters_first_inlet_casts_no_doubt_on_the_subsections_before_it():
    cold, scans = scans_of("double-pipe", 0, unheated=True), scans_of("double-pipe")
    fault = offset("T_water_in_5", 0.17)
    sections = scans.flagged(faulty(fault), cold.unheated_faults(faulty(fault, scans=cold)))
    assert [bool(named_in([section])) for section in sections] == [False] * 4 + [True]


TAPS = [f"dP_{n}" for n in range(6)]


@pytest.mark.parametrize(
    "true_of_the_rig",
    [
        [offset(name, 1.5) for name in TAPS],  # a long lead-in
        [offset(name, 0.02) for name in TAPS[3:]],  # a bend, of one velocity head or two
        [offset("dP_2", 0.05)],  # a tap that is 4 mm out of level
        [offset("T_section_in", -8), offset("T_water_out_1", -0.4)],  # a cold liquid takes heat
    ],
)
def test_what_is_true_of_a_double_pipe_full_of_liquid_is_not_flagged(true_of_the_rig):
    assert found_unheated(kind="double-pipe", meanwhile=true_of_the_rig) == set()


@pytest.mark.parametrize(
    "change",
    [
        offset("power_preheater", 50),
        offset("flow_ref", -29),
        offset("P_section_in", -150),  # so that the fluid may boil
        drift("T_water_in_5", 0.5),  # a bath that is still warming
    ],
)
def test_only_a_liquid_flow_at_rest_tests_a_double_pipes_sensors(change):
    assert found_unheated(change, kind="double-pipe") is None


@pytest.mark.parametrize(
    ("later", "is_forgotten"),
    [
        ([offset("T_wall_8", 0.7), offset("flow", -44)], False),  # which loosens the comparison
        ([offset("T_wall_8", np.nan)], False),
        ([offset("T_wall_8", 0.7)], False),
        ([], True),
    ],
)
def test_only_a_period_that_disproves_a_fault_ends_its_flag(later, is_forgotten):
    scans, cold = scans_of("heated-tube"), scans_of("heated-tube", 0, unheated=True)
    at_room = [offset(name, -36) for name in (*WALLS, "T_inlet")]
    fault = offset("T_wall_8", 0.7)
    windows = [faulty(*at_room, *each, scans=cold) for each in ([fault], later)]
    analysis, none = Analysis(scans.pipeline), np.zeros(len(scans.names), bool)
    for number, row in enumerate(np.vstack([*windows, faulty(fault, scans=scans)])):
        analysis.waiting.append(Scan(number, number, row, none, {}, False, number % 121 == 0))
    analysis.catch_up()
    point = analysis.point_on_demand()
    assert named_in(point.sections) == (set() if is_forgotten else {"T_wall_8"})
    assert point.span.unheated == ((0, 120), (121, 241))[is_forgotten:]
    verdicts = [text.split(": ")[1] for text in analysis.take_news()]
    assert verdicts == ["check T_wall_8", "they agree" if is_forgotten else "check T_wall_8"]


@pytest.mark.parametrize("sensors_are_out", [False, True])
def test_a_live_run_remembers_what_it_saw_with_no_heat_on(sensors_are_out):
    scans, cold = scans_of("heated-tube"), scans_of("heated-tube", 0, unheated=True)
    analysis, none = Analysis(scans.pipeline), np.zeros(len(scans.names), bool)
    rows = np.vstack([faulty(offset("T_wall_8", 0.7), scans=each) for each in (cold, scans)])
    for number, row in enumerate(rows):
        is_new = number == 121 or (sensors_are_out and number < 121)
        analysis.waiting.append(Scan(number, float(number), row, none, {}, False, is_new))
    analysis.catch_up()
    point = analysis.point_on_demand()
    assert point.span.unheated == (None if sensors_are_out else ((0, 120),))
    expected = set() if sensors_are_out else {"T_wall_8"}
    assert named_in(point.sections) == named_in(analysis.snapshot({}, []).sections) == expected


@pytest.mark.parametrize("kind", ["double-pipe", "falling-film"])
def test_a_wall_that_is_uneven_everywhere_is_no_fault_but_gets_a_note(kind):
    scans, random = scans_of(kind), np.random.default_rng(2)
    even = faulty(scans=scans)
    values, walls = scans.uneven(even, 0.4, random), scans.rig.test_section.wall_sensors()

    def notes(values):
        readings = dict(zip(scans.names, values.mean(axis=0), strict=True))
        return sensor_notes(
            scans.rig, [SimpleNamespace(sections=scans.flagged(values), readings=readings)]
        )

    assert notes(even) == []
    (note,) = notes(values)
    # The mean of three sensors, each within 0.4 K at 95 %.
    assert float(note.split("wall_K = ")[1].split()[0]) == pytest.approx(0.4 / 3**0.5, rel=0.5)
    values[:, scans.column(walls[4])] += 2.5
    assert f"In 1 of 1 points, the sensors disagree: check {walls[4]}." in notes(values)[0]


def test_a_pool_may_be_colder_than_saturation_but_not_hotter():
    scans = scans_of("pool-boiling")
    assert new_flags(offset("P_pool", -3.4), scans=scans) == {
        "other sensors contradict P_pool": [1]
    }
    assert new_flags(offset("T_liquid_1", -5), offset("T_liquid_2", -5), scans=scans) == {}


def test_a_profile_may_bend_or_step():
    places = np.array([0.0, 1, 2, 4, 5, 6, 8])
    profiles = np.array([np.minimum(places, 4), 5.0 * (places > 3), 1.0 * (places == 4)])
    found = along("abcdefg", profiles, places)
    is_outside = (found.difference < found.low - 1e-9) | (found.difference > found.high + 1e-9)
    assert is_outside[:, 3].tolist() == [False, False, True]
    assert not is_outside[:2].any()


def test_a_table_is_checked_row_by_row(tmp_path):
    header, *rows = (TESTS / "reference/points.csv").read_text("utf-8").splitlines()
    cells = rows[1].split(",")
    column = header.split(",").index("T_wall_2_left [degC]")
    cells[column] = str(float(cells[column]) + 1)
    table = tmp_path / "points.csv"
    table.write_text("\n".join([header, *rows, ",".join(cells)]), "utf-8")
    named = [named_in(row.sections) for row in reduce_table(rig_with(), read_table(table))]
    assert named == [set()] * len(rows) + [{"T_wall_2_left"}]


def test_the_real_pool_logs_gain_no_flag():
    rig_file = parse_rig((EXAMPLES / "rod-side-loss.toml").read_text("utf-8"), "rod.toml")
    rows = reduce_log_ends(rig_file, [read_table(log, 96) for log in boiler_logs()], 96)
    assert not any(named_in(row.sections) for row in rows)


def test_a_short_campaign():
    trials, false_alarms = campaign("double-pipe", range(5), points=1)
    moved = [each for found in trials.values() for each in found if each.moved]
    assert not any(false_alarms) and len(moved) >= 5
    # Nothing else measures these, so sensor-checks.md lists them as unseen.
    unseen = {"flow_ref", "flow_water", "power_preheater", "T_preheater_in", "dP_0", "dP_5"}
    assert all(each.flagged or each.sensors <= unseen for each in moved)


def test_a_replay_compares_the_unheated_scans_again_with_its_own_rig_file(tmp_path):
    def heat_later(run, elapsed):
        if elapsed == 300:
            run.engine.guard.request("heater", 3000)

    path, cold = tmp_path / "run.sqlite", [("heater = 4500, water = 60", "water = 24")]
    simulate_with(path, heat_later, hurried("heated-tube", *cold), points=1, duration=1500)
    reads_high = (
        'input = "109", signal = "mV", sensor = "K"',
        'input = "109", signal = "mV", polynomial = [2, 25]',
    )
    with Session(path) as session:
        (logged,) = session.points()
        assert logged.span.unheated and not named_in(logged.sections)
        (point,) = replay_points(session, hurried("heated-tube", *cold, reads_high))
    assert "with no heat on, other sensors contradicted T_inlet" in point.sections[0].flags
