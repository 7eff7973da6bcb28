"""Recordings of spikes.

Start at `recordings.read_spikes`. It has `formats` turn a file of any kind into a list of `Column`,
and `choosing` pick one neuron's numbers from those.
"""

from functools import partial

from labutil.moved import submodule

__getattr__ = partial(submodule, __name__)
