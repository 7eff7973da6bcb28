# %% [markdown]
r"""
# Simulating neurons: start here

Click the cell below and press **Shift + Enter**. The first run on a computer can take several
seconds, while the equations are turned into machine code.
"""

# %%
import labutil as lu

lu.plot.use_style()
pulse = lu.Pulse(8, start=50, width=200)
run = lu.simulate(lu.Izhikevich(), duration=300, current=pulse)
ax = lu.plot.panels(height=2.2)
lu.plot.trace(ax, run)

# %% tags=["claims"]
assert len(run.spike_times) > 2
assert run.spike_times[0] > 50 and run.spike_times[-1] < 250
# "The cell answers with spikes until the current stops": none with no current, more if it goes on.
assert len(lu.simulate(lu.Izhikevich(), 300).spike_times) == 0
assert lu.simulate(lu.Izhikevich(), 300, current=lu.Pulse(8, 50, 250)).spike_times[-1] > 250

# %% [markdown]
r"""
That is a neuron. The line is the voltage across its membrane, the thin skin of the cell, which
stores charge as a capacitor does. A current is switched on at 50 ms, and the cell answers with
*spikes*, the brief pulses by which neurons signal, until the current stops at 250 ms.

The picture is also a claim made by a program, and a program can be wrong while looking right. This
course is about both halves: what neurons do, and how to know that your simulation of them can be
trusted.

## What you need to know

You need no biology. Labs 01 to 06 need calculus and basic NumPy. They also use eigenvalues of small
matrices and complex numbers, which are recalled where they come in. Labs 07 to 09 are harder, and
need more.

- **Lab 07** needs probability: densities, the mean and the variance, and the normal distribution.
  It also needs partial derivatives, as its main equation is a partial differential equation.
- **Lab 08** needs the Lyapunov exponent of lab 06, the discrete Fourier transform and the power
  spectrum, and the idea of a statistical test.
- **Lab 09** needs the density of lab 07, and the rasters and spectra of lab 03. It does not need
  lab 08.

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

Explorers and the other *widgets* need a running *kernel*, the Python process behind the notebook.
A notebook that you reopen with no kernel shows only a picture of each widget, until you run its
cell. Run the cells above it first, or use **Run ▸ Run All Cells**.

If you run the cell and see only text, start the course with `python3 run.py lab`, so that
JupyterLab and the notebook share one installation. (On Windows, the command is `py run.py lab`. If
the course was installed as a package, it is `labutil lab`.)
"""

# %%
lu.explore.neuron()

# %% [markdown]
r"""
## The map

| Lab | The question | Time | Builds on |
|:--|:--|:--|:--|
| [01 Methods](01_methods_comparison.ipynb) | How far can you trust a computed spike time? | 2½ h | |
| [02 Regimes](02_izhikevich_regimes.ipynb) | How do four numbers make so many kinds of neuron? | 3 h | 01 |
| [03 Network](03_network_raster.ipynb) | How do a thousand cells fall into one rhythm? | 2 h | 02 |
| [04 Hodgkin–Huxley](04_hh_reduction.ipynb) | How do ions make a spike, and how much of that fits in a plane? | 3½ h | 02 |
| [05 FitzHugh–Nagumo](05_fitzhugh_nagumo.ipynb) | What is the least that excitability needs, and what is resonance? | 3 h | 04 |
| [06 Discretisation](06_hh_discretisation.ipynb) | Can the integrator invent spikes, or hide chaos? | 3 h | 01, 04 |
| [07 Noise](07_fokker_planck.ipynb) | Can one equation replace a million noisy neurons? | 3 h | 01 |
| [08 Chaos from spikes](08_isi_lyapunov.ipynb) | Can spike times alone tell chaos from noise? | 3½ h | 06 |
| [09 Populations](09_populations.ipynb) | Can one equation replace a whole network? | 4 h | 03, 07 |

Each lab reads like a report: theory, experiments, a mistake to find, exercises and conclusions.
Start with **Run ▸ Run All Cells**, then read from the top. When you meet the word **Predict**, stop
and commit to an answer before you scroll. Being wrong is the quickest way to learn where your
picture of things needs mending.

Change any cell you like: the notebooks are your own copies. To get a fresh one, rename yours and
start the course again. The ■ button stops a cell that takes too long.

## How exercises work

Each lab opens with a cell like the next one, which holds your *id*. That is your student number or
login, or any name if you are learning on your own. Questions with a number for an answer take their
parameters from it, so your numbers are not your neighbour's.

Unless your id is in the cell below, put it between the quotes. Then run the cell.
"""

# %%
lab = lu.Lab("00", student="")

# %% [markdown]
r"""
An exercise ends in a call of `lab.check`, which answers in one of these ways.

| Result | Meaning |
|:--|:--|
| ✓ passed | The answer is right. |
| ✗ wrong | The message says what is wrong, though not what is right. Try as often as you like. |
| ○ not attempted | The blank is still there. Nothing else in the lab depends on it. |
| ✎ submitted | A written answer, for a teacher to mark. |

Keep the names that the exercise gives to its answers. A check tries your function on inputs that
you have not seen, and does not accept one that calls labutil to do the work. For numbers, use any
tool you like. Each exercise says how close your answer must be.

A written answer may hold Markdown and mathematics, such as `**bold**` and `$\tau = 2$`. Write it
between the triple quotes that the exercise gives you, or in a new Markdown cell below the question.
`lab.check` sees only what is between the quotes, but your teacher gets both.

**If you are stuck, ask for a hint first.** `lab.hint` takes the same name as the exercise's
`lab.check`. Each time you run it, it shows one more hint, and each hint is stronger than the last.
Hints cost no points. Here is the first hint for exercise 1. Run the cell again to see the next.
"""

# %%
lab.hint("rate")

# %% tags=["claims"]
assert len(lab.hint("rate").lines) == 2
assert lu.Lab("00", "one id").given("latency") != lu.Lab("00", "another").given("latency")

# %% [markdown]
r"""
### Exercise 1: code to write (1 point)

Complete `firing_rate`. It takes a NumPy array of spike times, which may be empty, and the duration
of the recording, a number. Both are in ms. Return one number: the mean rate in Hz, that is, in
spikes per second. The check allows an error of $10^{-9}$ Hz, so do not round. Get it wrong on
purpose first, to see what the check says.
"""


# %%
def firing_rate(spike_times, duration):
    # BEGIN SOLUTION
    seconds = duration / 1000
    return len(spike_times) / seconds
    # END SOLUTION


lab.check("rate", firing_rate)

# %% [markdown]
r"""
### Exercise 2: a number to measure (1 point)

The next cell shows your own current, which is `given_latency.current` in code. Simulate
`lu.Izhikevich()` as at the top of this page, but put `current=given_latency.current` in place of
the pulse. That is a steady current from the very start. When does the first spike come? Set
`latency` to that one number, to within 0.001 ms. A run keeps its spike times in the array
`run.spike_times`.
"""

# %%
given_latency = lab.given("latency")
given_latency

# %%
# BEGIN SOLUTION
run = lu.simulate(lu.Izhikevich(), duration=300, current=given_latency.current)
latency = run.spike_times[0]
# END SOLUTION
lab.check("latency", latency)

# %%
lab.summary()

# %% [markdown]
r"""
## Before you hand in

Your notebook is marked by running it again from the top, in a fresh kernel. Your mark for an exercise
is what its *last* `lab.check` says in that run, and not what it said on your screen earlier.

1. Choose **Kernel ▸ Restart Kernel and Run All Cells**. This shows you if an answer depends on a cell
   that you have since changed, moved or deleted.
2. Read the table of `lab.summary()`, and save the notebook.
3. Hand in the notebook together with any files of your own that it imports or reads.

## When you are stuck

1. Ask for hints, as in `lab.hint("latency")`, and try again after each one.
2. Read about a tool by running its name with a question mark, as in `lu.simulate?`.
3. Last of all, run `python3 run.py lab --worked` in a terminal. It opens the edition with every
   solution, and leaves your work alone.

Now go on to [lab 01](01_methods_comparison.ipynb).
"""
