"""Starting a rig of one's own, with no number from another rig."""

import re

import pytest

from rig.engine import warnings_for
from rig.rigfile import borrowed_numbers, kind_names, parse_rig, preset_text
from rig.session import Session
from tests.kinds import rig_of
from tests.support import TESTS, preset_with, rig_with, simulate

WARNING = "still holds numbers of the rig of Watanabe (2016)"


@pytest.mark.parametrize("kind", kind_names())
def test_a_clean_file_is_short_and_reaches_a_point(kind, phaserig, tmp_path):
    assert phaserig("init", kind, tmp_path / "my.toml", "--clean").code == 0
    text = (tmp_path / "my.toml").read_text(encoding="utf-8")
    assert len(text.splitlines()) < 150
    quick = "scan_interval_s = 10\n" + re.sub(r"\nscan_interval_s = .*", "", text)
    quick = quick.replace("watchdog_s = 10", "watchdog_s = 60")
    rig_file = parse_rig(quick, "my.toml")
    channels = rig_file.rig.installed_channels.values()
    assert not any(channel.sensor and channel.polynomial for channel in channels)
    assert not any(any(f.coefficients) for f in rig_file.rig.test_section.heat_balances().values())
    assert not any("U95 is too small" in warning for warning in warnings_for(rig_file.rig))
    simulate(tmp_path / "run.sqlite", rig_file, points=1, duration=4000)
    with Session(tmp_path / "run.sqlite") as session:
        (point,) = session.points()
    # A falling film's first section brings its liquid to the boil.
    expected = ["subcooled"] if kind == "falling-film" else []
    assert [flag for section in point.sections for flag in section.flags] == expected


def test_the_presets_cubics_and_fits_are_found_under_any_name():
    renamed = parse_rig(preset_with().replace("T_pump_in", "TC7"), "my.toml").rig
    (warning,) = borrowed_numbers(renamed)
    assert WARNING in warning
    assert "curves of TC7, T_preheater_in, T_water_preheater_in and 29 more" in warning
    assert "section heat balance; the fit of the preheater heat balance" in warning
    assert borrowed_numbers(parse_rig(preset_text("double-pipe", clean=True), "my").rig) == []


def test_each_fit_is_named_until_all_of_it_is_replaced():
    half = ("slope = -3.042", "slope = -2.5")
    whole = ("intercept = 29.13", "intercept = 0")
    assert "section heat" in borrowed_numbers(rig_with(half).rig)[0]
    assert "section heat" not in borrowed_numbers(rig_with(half, whole).rig)[0]


def test_a_pools_depths_and_coppers_slope_are_named():
    brass = ("conductivity_W_mK = 393", "conductivity_W_mK = 120")
    (warning,) = borrowed_numbers(rig_of("pool-boiling", brass).rig)
    assert "depth_mm of the thermocouples; conductivity_per_K, which is copper's" in warning
    assert borrowed_numbers(rig_of("pool-boiling", ("depth_mm = 3", "depth_mm = 2")).rig) == []


def test_check_a_real_run_an_import_and_the_report_all_say_so(phaserig, tmp_path):
    assert WARNING in "".join(phaserig("check", "double-pipe")[1:])
    assert any(WARNING in text for text in warnings_for(rig_with().rig))
    assert not any(WARNING in text for text in warnings_for(rig_with().rig, simulated=True))
    points = TESTS / "reference" / "points.csv"
    reduced = phaserig("reduce", "double-pipe", points)
    assert WARNING in reduced.err
    assert "sensor curves" not in reduced.err  # the table holds finished values
    log = tmp_path / "log.csv"
    log.write_text("time [s],T_pump_in [mV]\n0,1.0\n1,1.0\n", encoding="utf-8")
    imported = phaserig("import", log, "--rig", "double-pipe", "--session", tmp_path / "a.sqlite")
    assert "sensor curves of T_pump_in" in imported.err


def test_the_report_says_so(phaserig, recorded, tmp_path):
    assert phaserig("report", recorded, "--output", tmp_path / "report.html").code == 0
    assert WARNING in (tmp_path / "report.html").read_text(encoding="utf-8")
