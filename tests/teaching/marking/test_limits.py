import os
from unittest.mock import Mock

import psutil
import pytest

from labcourse.marking.limits import GLANCE, Watch


@pytest.mark.skipif(not psutil.LINUX, reason="Only Linux tells waiting from sleeping.")
@pytest.mark.parametrize(("status", "glances"), [("running", 0), ("sleeping", 5)])
def test_a_cell_is_charged_for_sleeping_but_not_for_waiting_its_turn(status, glances):
    watch = Watch(os.getpid(), 1, lambda _: None)
    watch._kernel = Mock(cpu_times=lambda: (0, 0), status=lambda: status)
    watch._enforce = Mock()
    watch.done = Mock(wait=Mock(side_effect=[False] * 5 + [True]))
    watch.run()
    assert watch.spent == pytest.approx(glances * GLANCE)
