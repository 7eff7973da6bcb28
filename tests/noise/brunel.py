import math

import labutil as lu
from labutil.noise.mean_field import Feedback


def brunel(g, eta, delay=1.5):
    """Brunel's network with its usual numbers, written out apart from `lu.BrunelNetwork`."""
    lif = lu.NoisyLIF(20 * eta, math.sqrt(2 * eta), tau=20, v_threshold=20, v_reset=10)
    return Feedback(lif, 2 * (1 - g / 4), 0.2 * (1 + g**2 / 4), delay)
