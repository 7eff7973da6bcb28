# %% [markdown]
r"""
# Simulating neurons: start here

Click the cell below and press **Shift + Enter**. The first run on a computer takes ten seconds or
so, while the equations are turned into machine code.
"""

# %%
import labutil as lu

lu.plot.use_style()
run = lu.simulate(lu.Izhikevich(), duration=300, current=lu.Pulse(8, start=50, width=200))
lu.plot.trace(lu.plot.panels(height=2.2), run)

# %% tags=["claims"]
assert len(run.spike_times) > 2
assert run.spike_times[0] > 50 and run.spike_times[-1] < 260

# %% [markdown]
r"""
That is a neuron. The line is the voltage across its membrane, the thin skin of the cell, which
stores charge as a capacitor does. A current is switched on at 50 ms, and the cell answers with
*spikes*, the brief pulses by which neurons signal, until the current stops at 250 ms.

The picture is also a claim made by a program, and a program can be wrong while looking right. This
course is about both halves: what neurons do, and how to know that your simulation of them can be
trusted. You need calculus and basic NumPy, and no biology. Eigenvalues and complex numbers are
recalled where they come in.

## Does everything work?

Every row of this table should end in a tick.
"""

# %%
lu.check_install()

# %% tags=["claims"]
assert all(row[2] == "✓" for row in lu.check_install().rows[1:])

# %% [markdown]
r"""
The next cell makes an *explorer*. Drag the slider marked I, the input current, and the picture
should follow. Lab 02 explains the other controls and the right-hand panel.

If you see a picture with no sliders, you are reading a stored copy: run the cell. If you see only
text, start the course with `labutil lab`, so that JupyterLab and the notebook share one
installation.
"""

# %%
lu.explore.neuron()

# %% [markdown]
r"""
## The map

| Lab | The question | Time | Builds on |
|:--|:--|:--|:--|
| [01 Methods](01_methods_comparison.ipynb) | How far can you trust a computed spike time? | 2½ h | |
| [02 Regimes](02_izhikevich_regimes.ipynb) | How do four numbers make so many kinds of neuron? | 2½ h | 01 |
| [03 Network](03_network_raster.ipynb) | How do a thousand cells fall into one rhythm? | 2 h | 02 |
| [04 Hodgkin–Huxley](04_hh_reduction.ipynb) | How do ions make a spike, and how much of that fits in a plane? | 3 h | 02 |
| [05 FitzHugh–Nagumo](05_fitzhugh_nagumo.ipynb) | What is the least that excitability needs, and what is resonance? | 3 h | 04 |
| [06 Discretisation](06_hh_discretisation.ipynb) | Can the integrator invent spikes, or hide chaos? | 3 h | 01, 04 |
| [07 Noise](07_fokker_planck.ipynb) | Can one equation replace a million noisy neurons? | 3 h | 01 |
| [08 Chaos from spikes](08_isi_lyapunov.ipynb) | Can spike times alone tell chaos from noise? | 3½ h | 06 |

Each lab reads like a report: theory, experiments, a mistake to find, exercises and conclusions.
Start with **Run ▸ Run All Cells**, then read from the top. When you meet the word **Predict**, stop
and commit to an answer before you scroll. Being wrong is the quickest way to learn where your
picture of things needs mending.

Change any cell you like: the notebooks are your own copies. To get a fresh one, rename yours and
run `labutil lab` again. The ■ button stops a cell that takes too long.

## How exercises work

Each lab opens with a cell like this. Put your student id between the quotes, or your name if you
are learning on your own. Questions with a number for an answer take their parameters from it, so
your numbers are not your neighbour's.
"""

# %%
lab = lu.Lab("00", student="")

# %% [markdown]
r"""
An exercise ends in a call of `lab.check`, which answers in one of these ways.

| Mark | Meaning |
|:--|:--|
| ✓ passed | The answer is right. |
| ✗ wrong | The message says what is wrong, though not what is right. Try as often as you like. |
| ○ not attempted | The blank is still there. Nothing else in the lab depends on it. |
| ✎ submitted | A written answer, for a teacher to mark. |

Keep the names that the exercise gives to its answers. A check tries your function on inputs that
you have not seen, and does not accept one that calls labutil to do the work. For numbers, use any
tool you like.

### Exercise 1: code to write (1 point)

Complete `firing_rate`. It takes an array of spike times and the duration of the recording, both in
ms, and returns the mean rate in Hz, that is, in spikes a second. Get it wrong on purpose first, to
see what the check says.
"""


# %%
def firing_rate(spike_times, duration):
    # BEGIN SOLUTION
    return 1000 * len(spike_times) / duration
    # END SOLUTION


lab.check("rate", firing_rate)

# %% [markdown]
r"""
### Exercise 2: a number to measure (1 point)

The next cell shows your own current, which is `given.current` in code. Simulate `lu.Izhikevich()`
as at the top of this page, but with `current=given.current`, a steady current from the very start,
in place of the pulse. When does the first spike come, in ms? A run keeps its spike times in the
array `run.spike_times`.
"""

# %%
given = lab.given("latency")
given

# %%
# BEGIN SOLUTION
latency = lu.simulate(lu.Izhikevich(), duration=300, current=given.current).spike_times[0]
# END SOLUTION
lab.check("latency", latency)

# %%
lab.summary()

# %% [markdown]
r"""
Stuck? `labutil lab --worked` opens the edition with every solution, and leaves your work alone.
To read about any tool, run its name with a question mark, as in `lu.simulate?`.

Now go on to [lab 01](01_methods_comparison.ipynb).
"""
