from gui.panels._margins import time_left_text
from rig.pipeline.steady import Outlook


def test_no_time_is_promised_while_a_channel_is_not_settling():
    assert time_left_text(Outlook([], 1140, [])) == "Steady in about 19 min"
    assert time_left_text(Outlook([], 1140, ["power"])) == "The time left is not known yet"
