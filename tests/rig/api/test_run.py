"""A script drives a rig, and leaves it safe however it ends."""

import gc
import os
import runpy
import subprocess
import sys
from contextlib import suppress
from unittest.mock import Mock

import pytest

from rig import api
from rig.api import _watch
from rig.core import EventKind
from rig.engine._apart import ProcessApart
from rig.session.client import Command, Lifeline, contact_path, is_running
from tests import bent_rig, kinds
from tests.support import (
    FLAT_OUT,
    TESTS,
    command,
    events,
    quick_rig,
    running,
    timeouts,
    wait_for,
)

pytestmark = pytest.mark.filterwarnings("ignore::rig.api.RigWarning")


@pytest.fixture(autouse=True)
def quick_looks(monkeypatch):
    monkeypatch.setattr(_watch, "_POLL", 0.005)


@pytest.fixture
def live(path):
    """A run that is heating, and that somebody else has started."""
    with running(path, bent_rig.rig_of(), speed=FLAT_OUT) as run:
        wait_for(lambda: run.engine.snapshot().setpoints["heater"])
        yield run
    assert run.errors == []


def heater(run):
    return run.engine.snapshot().setpoints["heater"]


def test_each_set_gives_one_point_of_its_own_condition(live, path):
    with api.Run.attach(path) as run:
        numbers = []
        for watts in (20, 80, 80, 35):
            run.set(heater=watts)
            if watts == 35:  # the point is logged before the script asks for it
                run.wait(200)
            point = run.wait_for_point()
            assert point["x"].tolist() == [pytest.approx(watts / 100, abs=0.01)]
            numbers += point["point"].tolist()
        assert numbers == sorted(set(numbers))
        assert list(point) == list(run.session.points())
        assert not any("no record of a stop" in text for text in point.attrs["warnings"])
        with pytest.raises(TimeoutError, match="Waited 100 rig seconds for a point"):
            run.wait_for_point(timeout=100)
        run.set(heater=1)
        with pytest.raises(TimeoutError, match="power: below 2 W"):
            run.wait_for_point(timeout=300)


def test_a_point_that_was_not_asked_for_is_not_given_for_the_next_condition(live, path):
    with api.Run.attach(path) as run:
        run.set(heater=20)
        run.wait_for_steady_state()
        assert run.read()["power [W]"] == pytest.approx(20, abs=1)
        assert run.read_results()["x"][0] == pytest.approx(0.2, abs=0.01)
        assert run.read_setpoints() == {"heater": pytest.approx(20, abs=0.1)}
        run.set(heater=70)
        point = run.wait_for_point()
        assert point["x"][0] == pytest.approx(0.7, abs=0.01)
        run.note("bubbles", point=point["point"][0])
        assert "bubbles" in run.session.points()["notes"].tolist()


def test_a_plan_and_an_aim_give_their_points(live, path):
    with api.Run.attach(path) as run:
        with pytest.raises(api.RigError, match="Row 2 cannot be run"):
            run.run_plan({"heater [W]": [30, 500]})
        points = run.run_plan({"heater [W]": [30, 60]})
        assert points["x"].tolist() == pytest.approx([0.3, 0.6], abs=0.01)
        run.aim(heater=45)
        assert run.wait_for_point()["x"][0] == pytest.approx(0.45, abs=0.01)


def test_a_plan_that_meets_its_end_condition_gives_its_points(live, path):
    plan = {"heater [W]": [55, 90], "order": "up and down", "end_when": "power > 80"}
    with api.Run.attach(path) as run:
        with pytest.warns(api.RigWarning, match="the end condition is met"):
            assert run.run_plan(plan)["x"].tolist() == pytest.approx([0.55], abs=0.01)
        with pytest.raises(api.RigError, match="set or aim first"):  # it would wait for ever
            run.wait_for_point(timeout=1000)
        assert len(run.run_plan({"heater [W]": 30})) == 1


def test_every_wait_ends_when_the_autopilot_lets_go(live, path):
    with api.Run.attach(path) as run:
        run.aim(heater=45)
        command(path, "manual")
        with pytest.raises(api.RigError, match="Manual, because the operator"):
            run.wait(10)


def test_a_loop_is_set_like_an_output_and_its_release_ends_a_wait(path):
    with running(path, kinds.hurried("pool-boiling"), speed=FLAT_OUT), api.Run.attach(path) as run:
        run.set(q=150_000)
        assert run.wait_for_point()["q [W/m2]"][0] == pytest.approx(150_000, rel=0.03)
        run.set(q=200_000)
        command(path, "set", output="heater", value=50)
        with pytest.raises(api.RigError, match="loop q no longer holds"):
            run.wait_for_point()
        run.set(q=100_000, heater=60)  # the script itself releases the loop
        run.wait_for_steady_state()


def test_bad_set_points_send_nothing(live, path):
    with api.Run.attach(path) as run:
        for setpoints, message in (
            ({"heater": 20, "heatr": 1}, "did you mean heater"),
            ({"heater": 500}, "its range is 0 to 120"),
            ({"heater": float("nan")}, "its range"),
            ({"heater": [1, 2]}, "one number"),
            ({}, "Say what to set"),
        ):
            with pytest.raises(api.RigError, match=message):
                run.set(**setpoints)
    assert heater(live) == pytest.approx(50, abs=0.1)  # nor does a script that has set nothing


def test_a_trip_ends_every_wait_and_the_guard_refuses_heat(live, path):
    with api.Run.attach(path) as run:
        run.set(heater=120)
        for wait in (run.wait_for_point, run.wait_for_steady_state, lambda: run.wait(1e9)):
            with pytest.raises(api.TripError, match="power"):
                wait()
        with pytest.raises(api.RigError):
            run.set(heater=10)
        assert run.read()["T_wall [degC]"] == pytest.approx(50, abs=1)


def test_a_script_does_not_undo_the_operators_heater_off(live, path):
    with api.Run.attach(path) as run:
        command(path, "heater_off")
        wait_for(lambda: any("operator" in event.text for event in events(path, "command")))
        with pytest.raises(api.RigError, match="operator has switched the heater off"):
            run.set(heater=30)
        wait_for(lambda: not heater(live))


def test_an_attached_script_leaves_the_safe_state_and_the_run_goes_on(live, path):
    with suppress(KeyboardInterrupt), api.Run.attach(path) as run:
        run.set(heater=30)
        raise KeyboardInterrupt
    assert not heater(live)
    run = api.Run.attach(path)  # as in a notebook, whose cell is then run again
    run.set(heater=30)
    assert heater(live)
    del run
    gc.collect()
    wait_for(lambda: not heater(live))
    assert is_running(path)


def test_a_command_on_a_lifeline_cannot_come_after_its_end(live, path):
    lifeline = Lifeline(path, Command(action="safe_state"))
    request = f'{{"token": "{lifeline._token}", "command": '
    request += '{"action": "set", "output": "heater", "value": 30}}\n'
    lifeline._connection.sendall(request.encode())
    lifeline.drop()
    wait_for(lambda: any("script" in event.text for event in events(path, "command")))
    wait_for(lambda: not heater(live))


def test_a_wait_ends_with_the_run(live, path):
    run = api.Run.attach(path)
    command(path, "stop")
    live.thread.join()
    live._server.close()
    with pytest.raises(api.RigError, match=r"the run has ended\. Stopped: the operator"):
        run.wait_for_point()
    run.stop()


def test_an_engine_that_has_died_is_not_taken_for_a_safe_stop(live, path):
    run = api.Run.attach(path)
    contact_path(path).unlink()
    for call in (run.wait_for_point, run.read, run.stop):
        with pytest.raises(api.RigError, match="HEATER MAY STILL BE ON"):
            call()


def test_a_killed_script_stops_the_run_that_it_started(path, tmp_path):
    (rig := tmp_path / "rig.toml").write_text(bent_rig.text_of(), encoding="utf-8")
    (script := tmp_path / "script.py").write_text(
        "import sys\nfrom rig import api\n"
        "run = api.Run(sys.argv[1], session=sys.argv[2], simulate=True, speed=200)\n"
        "run.set(heater=70)\nprint('heating', flush=True)\nsys.stdin.read()\n",
        encoding="utf-8",
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, script, rig, path], **pipes) as process:
        assert process.stdout.readline().strip() == b"heating"
        process.kill()
    wait_for(lambda: not is_running(path))
    (stop,) = events(path, EventKind.STOP)
    assert stop.data["safe"]


@pytest.mark.skipif(
    sys.platform != "linux", reason="it finds a process's ancestors in Linux's /proc"
)
def test_the_engine_is_no_descendant_of_its_script(tmp_path):
    with (tmp_path / "messages").open("wb") as messages:
        program = ProcessApart([sys.executable, "-c", "import time; time.sleep(600)"], messages, 0)
    ancestors = [program._pid]
    while ancestors[-1] > 1:
        with open(f"/proc/{ancestors[-1]}/stat", "rb") as status:  # noqa: PTH123
            ancestors.append(int(status.read().rpartition(b")")[2].split()[1]))
    program.terminate()
    assert program.wait(120) < 0
    assert os.getpid() not in ancestors


def test_an_interrupted_start_stops_the_engine(path, monkeypatch):
    engine = Mock(**{"wait_until_running.side_effect": KeyboardInterrupt})
    monkeypatch.setattr("rig.api._run.EngineProcess", Mock(return_value=engine))
    with pytest.raises(KeyboardInterrupt):
        api.Run("double-pipe", session=path, simulate=True)
    assert engine.stop.called


def test_the_example_goes_from_a_rig_file_to_a_plot(tmp_path, monkeypatch, quick_start):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my-rig.toml").write_text(quick_rig(*timeouts(10)).text, encoding="utf-8")
    monkeypatch.setattr(sys, "argv", ["example", "my-rig.toml"])
    pytest.importorskip("matplotlib").use("agg")
    made = runpy.run_path(str(TESTS.parent / "docs/examples/alpha_against_x.py"))
    x, alpha = made["plt"].gca().lines[0].get_data()
    made["plt"].close("all")
    assert len(x) == 10
    assert 0.2 < min(x) < 0.3 < 0.5 < max(x) < 0.8
    assert all(500 < value < 10_000 for value in alpha)
    assert (tmp_path / "alpha-against-x.png").read_bytes().startswith(b"\x89PNG")
    assert events(tmp_path / "sweep.sqlite", EventKind.STOP)[0].data["safe"]
