# %% [markdown]
r"""
# Lab 02 · One equation, many neurons

Give the same steady current to different cells of the cortex, and one fires like a clock, another
slows down, and a third fires in bursts. How can two equations with four parameters produce all of
these, and can we read the behaviour off the equations without running them?

**You will be able to**

- describe a spike train by its rate, its adaptation and its bursts, and link each to $a$, $b$, $c$,
  $d$;
- read a phase plane: nullclines, equilibria and the jump of the reset;
- compute the current at which a neuron stops resting, and identify a neuron from its responses.

**Time:** about 2½ hours. **Builds on:** lab 01. Put your id below, then Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("02", student="")

# %% [markdown]
r"""
## Theory

The model is that of lab 01, with $t$ in ms:

$$v' = 0.04v^2 + 5v + 140 - u + I, \qquad u' = a\,(bv - u), \qquad
\text{when } v \ge 30: \; v \leftarrow c, \; u \leftarrow u + d.$$

The potential $v$ (mV) is fast. The recovery $u$ (mV/ms) is slow, and opposes the input $I$ (mV/ms).
It drifts towards $bv$ at the rate $a$ ($a$ and $b$ in 1/ms). Each spike sends $v$ to $c$ (mV) and
adds $d$ (mV/ms) to $u$. Every run here uses RK4 with located spikes.

### The phase plane

Plot $u$ against $v$. The state of the neuron is then a point, and its history a curve, the
**trajectory**. Two other curves, the **nullclines**, show where one variable stands still:

$$v' = 0 \;\text{ on the parabola }\; u = 0.04v^2 + 5v + 140 + I, \qquad
u' = 0 \;\text{ on the line }\; u = bv.$$

Below the parabola $v$ rises, and above it $v$ falls. Below the line $u$ rises, and above it $u$
falls. Where they cross, nothing moves: that is an **equilibrium**. Its potential solves
$0.04v^2 + (5 - b)v + 140 + I = 0$, so there are two equilibria or none.

### Stability

A small displacement $\delta$ from an equilibrium obeys $\delta' = J\delta$, where $J$ is the matrix
of partial derivatives, the **Jacobian**:

$$J = \begin{pmatrix} 0.08v + 5 & -1 \\ ab & -a \end{pmatrix}.$$

The displacement is a sum of terms $e^{\lambda t}$, one for each **eigenvalue** $\lambda$ of $J$: a
number for which $J\delta = \lambda\delta$ in some direction $\delta$. The two eigenvalues add up to
the **trace** of $J$, the sum of its diagonal.

| Eigenvalues | Name | What nearby trajectories do |
|:--|:--|:--|
| real, both negative (or both positive) | stable (unstable) **node** | go in (out) without circling |
| complex, real part negative (positive) | stable (unstable) **focus** | spiral in (out) |
| real, of opposite signs | **saddle** | approach, then veer off to one side or the other |

Here are those few lines in code for RS, the regular-spiking cell of experiment 2, beside
`lu.equilibria`, which knows no formula and searches numerically, so that it works for any model.
"""

# %%
model, current = lu.Izhikevich.preset("RS"), 2.0
by_hand = []
for v in sorted(np.roots([0.04, 5 - model.b, 140 + current])):
    jacobian = [[0.08 * v + 5, -1], [model.a * model.b, -model.a]]
    by_hand.append((v, model.b * v, np.sort(np.linalg.eigvals(jacobian).real)[::-1]))

rows = [("by hand", None, *point) for point in by_hand]
rows += [("labutil", p.kind, *p.state, p.eigenvalues.real) for p in lu.equilibria(model, current)]
lu.table(["found", "kind", "v (mV)", "u (mV/ms)", "eigenvalues (1/ms)"], rows)

# %% tags=["claims"]
for (v, u, eigenvalues), point in zip(by_hand, lu.equilibria(model, current), strict=True):
    assert np.allclose([v, u, *eigenvalues], [*point.state, *point.eigenvalues])
assert [point.kind for point in lu.equilibria(model, current)] == ["stable node", "saddle"]

# %% [markdown]
r"""
The stable equilibrium is **rest**. The saddle acts as a threshold: trajectories that pass on its
left return to rest, and those on its right become spikes.

## Experiment 1 · The four regimes, measured

These are the regimes of lab 01, at $I = 5$. Rather than judge them by eye, `lu.firing` measures
three features of a spike train, taking the second half of the run as settled.

- The **rate**, in Hz: spikes a second, once settled.
- The **adaptation**: the settled mean interval between spikes, divided by the first interval. It is
  1 for a neuron that never slows down.
- The number of **spikes a burst**: 1, unless the intervals fall into short ones and long gaps.

**Predict.** FS has five times the $a$ of TS and a third of its $d$. Which fires faster?
"""

# %%
regimes = {key: lu.Izhikevich.preset(key) for key in ("TS", "PS", "C", "FS")}
axes, features = lu.plot.panels(2, 4, height=4, sharex=True, sharey="row"), {}
for column, (key, model) in zip(axes.T, regimes.items(), strict=True):
    run = lu.simulate(model, 2000, current=5)
    features[key] = lu.firing(run.spike_times, 2000)
    for ax, variable, colour in zip(column, "vu", ("C0", "C2"), strict=True):
        lu.plot.trace(ax, run, variable, color=colour, lw=1)
        ax.set_xlim(0, 290)
        ax.label_outer()
    column[0].set_title(key)

measures = ["pattern", "rate (Hz)", "adaptation", "spikes a burst"]
rows = [(key, *m.parameters.values(), *vars(features[key]).values()) for key, m in regimes.items()]
lu.table(["regime", *"abcd", *measures], rows, digits=3)

# %% [markdown]
r"""
The lower row is the key. Each spike lifts $u$ by $d$, and the next spike must wait until $u$ has
decayed. To see what each parameter does, start from TS and change one at a time.
"""

# %%
changes = {"none": {}, "a": {"a": 0.1}, "b": {"b": 0.25}, "c": {"c": -45}, "d": {"d": 2}}
changed = {
    name: lu.firing(lu.simulate(regimes["TS"].replace(**new), 2000, current=5).spike_times, 2000)
    for name, new in changes.items()
}
rows = [(name, changes[name].get(name), *vars(found).values()) for name, found in changed.items()]
lu.table(["changed", "to", *measures], rows, digits=3)

# %% tags=["claims"]
assert all(changed[name].rate > 1.3 * changed["none"].rate for name in "abd")
assert [name for name, found in changed.items() if found.pattern == "bursting"] == ["c"]
assert features["PS"].pattern == "tonic" and features["C"].pattern == "bursting"
assert max(features, key=lambda key: features[key].rate) == "FS"

# %% [markdown]
r"""
- **$a$** sets how fast $u$ decays. A larger $a$ shortens the wait.
- **$d$** sets how much there is to decay. A smaller $d$ shortens the wait too. FS has both.
- **$b$** sets the level that $u$ decays towards. Since $v$ is negative, a larger $b$ makes $bv$
  lower, which acts like extra input. That is all that separates PS from TS.
- **$c$** is the only one that changed the pattern. A high reset leaves $v$ ready to fire again at
  once, so spikes come in a burst until their increments of $u$ add up and end it.

## Experiment 2 · Seven cortical classes in the phase plane

The 2003 paper matches seven parameter sets to recorded kinds of cell. Two are regimes that we have
met: FS, and C, which as a class is called CH. First, all seven get the same input: $I = 10$ for
1000 ms, from $(v, u) = (-70, -14)$.
"""

# %%
names = {
    "RS": "regular spiking",
    "IB": "intrinsically bursting",
    "CH": "chattering",
    "FS": "fast spiking",
    "LTS": "low-threshold spiking",
    "TC": "thalamo-cortical",
    "RZ": "resonator",
}
cells = {key: lu.Izhikevich.preset(key) for key in names}
standard, rows = {}, []
for key, model in cells.items():
    run = lu.simulate(model, 1000, current=10, x0=(-70, -14))
    standard[key] = found = lu.firing(run.spike_times, 1000)
    cycle = np.sort(run.intervals[-round(found.spikes_per_burst) :])
    rows.append((key, *model.parameters.values(), len(run.spike_times), found.pattern, cycle))
lu.table(["class", *"abcd", "spikes", "pattern", "settled intervals (ms)"], rows)

# %% tags=["claims"]
assert [found.pattern for found in standard.values()].count("tonic") == 5
assert standard["IB"].pattern == "initial burst"
assert all(
    np.allclose(lu.equilibria(m)[0].state, (-70, -14)) == (m.b == 0.2) for m in cells.values()
)

# %% [markdown]
r"""
Five of the seven just fire tonically, at different rates. To show what a class is named for, we
must ask it the right question. From now on each cell starts at its own rest: $(-70, -14)$ is rest
only when $b = 0.2$.

Each row below shows $v(t)$ with the input in grey, and the same run in the phase plane, where the
nullclines are those of the current named in the title.

**Predict.** The reset puts the state at $v = c$. What happens next if that point lies *below* the
parabola? And if it lies above?
"""


# %%
def show(protocols, duration, window=(-85, 35)):
    """Run each (class, input, current for the nullclines) from rest, and draw a row for it."""
    size = len(protocols)
    axes, runs = lu.plot.panels(size, 2, 0.5 + 2.3 * size, width_ratios=[3, 2], squeeze=False), []
    for (left, right), (key, current, level) in zip(axes, protocols, strict=True):
        rest = lu.equilibria(cells[key], current(0))[0].state
        runs.append(run := lu.simulate(cells[key], duration, current=current, x0=rest))
        lu.plot.trace_with_input(left, run, window, lw=1)
        left.set_title(f"{key}: {names[key]}")
        limits = window, (run["u"].min() - 1, run["u"].max() + 2)
        lu.plot.trajectory(right, run)
        lu.plot.phase_plane(right, cells[key], level, limits)
        right.set_title(f"nullclines for I = {level:g}")
    lu.plot.legend(axes)
    return runs


def step(size):
    return lu.Pulse(size, start=20, width=1000)


steady = show([("RS", step(10), 10), ("IB", step(10), 10), ("CH", step(10), 10)], 250)


# %% tags=["claims"]
def lands_below(run):
    return [run.model.derivatives(*run.model.reset(*x), 10)[0] > 0 for x in run.spike_states]


assert not any(lands_below(steady[0]))
assert cells["RS"].derivatives(*cells["RS"].reset(*steady[0].spike_states[0]), 10)[0] > -0.5
assert lands_below(steady[1])[:2] == [True, True] and not any(lands_below(steady[1])[2:])
slopes = np.array([cells["CH"].derivatives(-50, u + 2, 10)[0] for _, u in steady[2].spike_states])
assert list(slopes[:-1] > -0.5) == list(steady[2].intervals < 10)
assert steady[0].intervals[0] < steady[0].intervals[-1] / 2

# %% [markdown]
r"""
At $I = 10$ the parabola has lifted clear of the line. With no equilibrium, the cell must fire. What
matters is where each dotted reset lands.

- **Below the parabola**, $v$ rises again at once, and the interval is short.
- **Well above it**, $v$ falls to the parabola's left branch and creeps down along it while $u$
  decays, until it drops off the bottom. That is the long interval.

RS always lands above. The first time, $u$ is still low and it lands only just above the bottom, so
its first interval is shorter than the rest: it *adapts*. IB, with a higher $c$, lands below twice,
which makes one opening triplet. CH has a still higher $c$ and a
small $d$. It climbs a ladder of resets, lands above the parabola at last, slides down, and repeats.

**Predict.** The next three get a strong input, a very weak one and a *negative* one. Which will
fire?
"""

# %%
unusual = show([("FS", step(10), 10), ("LTS", step(1), 1), ("TC", lu.Pulse(-10, 20, 100), 0)], 400)

# %% tags=["claims"]
assert lu.firing(unusual[0].spike_times, 400).rate > 5 * standard["RS"].rate
assert standard["FS"].adaptation < standard["RS"].adaptation
assert len(unusual[1].spike_times) > 2
assert not len(lu.simulate(cells["RS"], 400, current=step(1), x0=(-70, -14)).spike_times)
assert len(unusual[2].spike_times) >= 3 and 120 < unusual[2].spike_times[0] < 140
assert unusual[2].spike_times[-1] < 170

# %% [markdown]
r"""
All three. FS recovers so quickly that it fires more than five times as fast as RS on the same
input. LTS fires on $I = 1$, which leaves RS silent: its steeper line rests close to the bottom of
the parabola. And TC fires a **rebound burst** when it is *released* from inhibition, that is, from
a negative current. Follow its trajectory while the current is negative, and see where it finds
itself when the parabola returns. Exercise 6 asks you to tell that story.

The resonator needs a subtler test. On a small steady current, its rest is a focus: after a nudge it
rings, with a period that the eigenvalues predict. We give it two equal pulses half a period apart,
later the same two a whole period apart, and last a brief negative pulse. To make the ringing
visible, the figure cuts off the spikes.

**Predict.** Which pair makes it fire: the closer one, or the one further apart?
"""

# %%
focus = lu.equilibria(cells["RZ"], current=0.2)[0]
period = 2 * np.pi / focus.eigenvalues[0].imag
print(f"Rest is a {focus.kind}, and rings with a period of {period:.1f} ms.")

onsets = [20, 20 + period / 2, 250, 250 + period]
pulses = 0.2 + sum(lu.Pulse(0.5, start, width=2) for start in onsets)
(resonator,) = show([("RZ", pulses + lu.Pulse(-1, start=469, width=2), 0.2)], 700, (-72, -52))

# %% tags=["claims"]
assert focus.kind == "stable focus"
assert onsets[3] < resonator.spike_times[0] < onsets[3] + period
assert len(resonator.spike_times) >= 3 and resonator.spike_times[-1] < 469
assert lu.simulate(cells["RZ"], 2000, current=pulses, x0=focus.state).spike_times[-1] > 1900
mistimed = lu.simulate(cells["RZ"], 2000, current=pulses + lu.Pulse(-1, 450, 2), x0=focus.state)
assert mistimed.spike_times[-1] > 1900

# %% [markdown]
r"""
Timing beats closeness. As with a child on a swing, the second pulse cancels the first at half a
period, and adds to it at a whole one. And once the cell fires, it *keeps* firing, on the very
current at which it had been resting. It is **bistable**. The negative pulse puts it back to rest,
but only if that too is well timed: move it to 450 ms and see.

**Explore.** Each run starts from $(-70, -14)$.

- From RS, set $d = 4$, and raise $c$ until the caption says *initial burst*. Then lower $d$ until
  the bursts repeat.
- Lower $I$ slowly. Watch the two equilibria appear, and the left one turn from hollow to filled.
- IB fires a single burst at $I = 10$. Find a current at which it bursts again and again.
"""

# %%
lu.explore.neuron()

# %% tags=["claims"]
strong = lu.simulate(cells["IB"], 1000, current=15, x0=(-70, -14))
assert lu.firing(strong.spike_times, 1000).pattern == "bursting"

# %% [markdown]
r"""
## Experiment 3 · Rate against current

A neuron turns the strength of its input into a rate of spikes. The graph of one against the other
is its **f–I curve**.

**Predict.** If you double the current into an RS cell, does its rate double?
"""


# %%
def rate(model, current):
    run = lu.simulate(model, 3000, dt=0.1, current=current)
    return lu.firing(run.spike_times, 3000).rate


currents = np.arange(0, 20.1, 0.5)
left, right = lu.plot.panels(1, 2)
for key in ("RS", "LTS", "FS"):
    left.plot(currents, [rate(cells[key], current) for current in currents], ".", label=key)
left.set(xlabel="I (mV/ms)", ylabel="settled rate (Hz)")
left.legend()

near_onset = np.arange(3.7, 4.1, 0.01)
onset_rates = np.array([rate(cells["RS"], current) for current in near_onset])
right.plot(near_onset, onset_rates, ".")
right.set(title="RS, where it starts to fire", xlabel="I (mV/ms)", ylabel="settled rate (Hz)")

rs_rates = {current: rate(cells["RS"], current) for current in (5, 10, 20)}
lu.table(["I (mV/ms)", "rate of RS (Hz)"], rs_rates.items(), digits=3)

# %% tags=["claims"]
assert np.allclose(list(rs_rates.values()), [10.7, 22.3, 43.6], atol=0.05)
assert 4 < onset_rates[onset_rates > 0].min() < 6
assert near_onset[onset_rates > 0][0] < 3.7975

# %% [markdown]
r"""
Nearly: away from its onset, the RS curve is close to a straight line, because each spike adds the
same $d$ and the input must pay for it. But the rate does not grow smoothly from zero. It *jumps* to
about 5 Hz, at a current a little below 3.8. Why there?

## Experiment 4 · Where rest is lost

Raising $I$ lifts the parabola, so the two equilibria approach each other. They merge and vanish
when the discriminant of their quadratic is zero, which is called a **saddle-node** or **fold**:

$$I_\text{SN} = \frac{(5 - b)^2}{0.16} - 140.$$

Rest may lose its stability sooner. The eigenvalues add up to the trace of $J$, which is
$0.08v + 5 - a$. A focus turns unstable when that passes zero, at $v = (a - 5)/0.08$. This is a
**Hopf** point. Putting that $v$ into the quadratic gives, for $b > a$,

$$I_\text{H} = I_\text{SN} - \frac{(b - a)^2}{0.16}.$$

A change of behaviour at a critical value of a parameter, such as either of these, is a
**bifurcation**.

**Predict.** For RS, with $a = 0.02$ and $b = 0.2$, which of the two ends rest?
"""

# %%
rs = cells["RS"]
fold = (5 - rs.b) ** 2 / 0.16 - 140
hopf = fold - (rs.b - rs.a) ** 2 / 0.16
print(f"Hopf at I = {hopf:.4f}, fold at I = {fold:.4f}")

currents = fold - np.linspace(0.9, 0.01, 120) ** 2
rests, saddles = zip(*(lu.equilibria(rs, current) for current in currents), strict=True)
stable, v_rest = np.array([p.stable for p in rests]), np.array([p.state[0] for p in rests])
left, right = lu.plot.panels(1, 2, sharex=True)
left.plot(currents[stable], v_rest[stable], "C0", label="rest, stable")
left.plot(currents[~stable], v_rest[~stable], "C0--", label="rest, unstable")
left.plot(currents, [p.state[0] for p in saddles], "C1--", label="saddle")
right.plot(currents, [p.eigenvalues.real for p in rests], "C0")
right.axhline(0, color="black", lw=0.5)
for ax, name in [(left, "v at equilibrium (mV)"), (right, "real parts of λ at rest (1/ms)")]:
    lu.plot.mark(ax, {"Hopf": hopf, "fold": fold})
    ax.set(xlabel="I (mV/ms)", ylabel=name)
lu.plot.legend(left)

# %% tags=["claims"]
assert (stable == (currents < hopf)).all() and not lu.equilibria(rs, fold + 1e-4)
assert np.allclose([hopf, fold], [3.7975, 4])

# %% [markdown]
r"""
The numerical equilibria agree with both formulas, and the Hopf point comes first. On the right, two
real eigenvalues merge into a complex pair (node to focus), and the pair crosses zero.

This Hopf point is **subcritical**: no small, stable oscillation takes over from rest, so the cell
jumps straight to full spikes. The sign of that is a range just below $I_\text{H}$ in which rest and
firing both persist, as they did in the resonator.
"""

# %%
current = 3.785
rest = lu.equilibria(rs, current)[0].state
ax, nudged = lu.plot.panels(height=2.4), {}
for nudge in (1.0, 0.2):
    nudged[nudge] = lu.simulate(rs, 1500, current=current, x0=rest + np.array([nudge, 0]))
    lu.plot.trace(ax, nudged[nudge], lw=1, label=f"{nudge} mV above rest")
ax.set(ylim=(-79, -55), title=f"I = {current}; the spikes are cut off")
lu.plot.legend(ax)

# %% tags=["claims"]
assert current < hopf and not len(nudged[0.2].spike_times) and nudged[1.0].spike_times[-1] > 1300

# %% [markdown]
r"""
## Experiment 5 · A map of firing patterns

RS, IB and CH share $a$ and $b$, so they differ only in where the reset lands. Let us try every
reset on a grid, at $I = 10$. `lu.sweep` runs a simulation for every combination of the values that
it is given, many at a time.

**Predict.** In which part of the $(c, d)$ plane are the longest bursts?
"""

# %%
cs, ds = np.linspace(-70, -45, 81), np.linspace(0.8, 9, 61)
grid = lu.sweep(rs, {"c": cs, "d": ds}, duration=2000, dt=0.1, current=10, x0=(-70, -14))
found = [lu.firing(times, 2000) for times in grid.spike_times.ravel()]
patterns = np.reshape([cell.pattern for cell in found], (len(cs), len(ds)))
sizes = np.reshape([cell.spikes_per_burst for cell in found], patterns.shape)

# %%
left, right = lu.plot.panels(1, 2, height=3.8, sharey=True)
lu.plot.category_map(left, cs, ds, patterns)
lu.plot.heat_map(
    right, cs, ds, np.where(sizes > 1, sizes, np.nan), "spikes a burst", vmin=0, vmax=20
)
for key in ("RS", "IB", "CH"):
    left.plot(cells[key].c, cells[key].d, "ko")
    left.annotate(key, (cells[key].c, cells[key].d), (-16, 3), textcoords="offset points")
left.set(xlabel="c (mV)", ylabel="d (mV/ms)")
right.set(xlabel="c (mV)")
lu.plot.legend(left)

# %% tags=["claims"]
i, j = np.unravel_index(sizes.argmax(), sizes.shape)
assert cs[i] > -60 and ds[j] < 2
assert not (patterns[cs < -62] == "bursting").any()
assert (patterns[:, 0] == "tonic").all()
assert set(patterns.ravel()) == {"tonic", "initial burst", "bursting"}

# %% [markdown]
r"""
Bursts need a high $c$, so that the reset lands below the parabola, and they are longest when $d$ is
small, since more spikes are then needed to climb above it. Along the very bottom, $d$ is too small
for the cell ever to get there, and the burst never ends: that counts as fast tonic firing. The
three classes are not separate kinds of thing. They are three points in one continuous family.

## Experiment 6 · The phase plane, live

Now the neuron runs while you steer it. Press **Play**, then try these.

- Raise $I$ slowly, and watch the parabola lift until rest is lost.
- At $I = 0$, click in the plane to launch the neuron from there. Find the border between the starts
  that spike and those that do not. Which equilibrium does it pass through?
- Choose the preset TC, hold $I$ at −10 for a moment, and let go by typing 0 in the slider's box.
"""

# %%
lu.live(lu.Izhikevich.preset("RS"), current=0, window=300)

# %% [markdown]
r"""
One trajectory shows one path. Two thousand neurons from random starts, not coupled to each other,
show the whole flow. Each is reborn somewhere else after a few seconds.

**Predict.** Where in the plane will most of them be at any moment? Then press Play, and switch the
class while they run.
"""

# %%
lu.live(lu.Izhikevich.preset("CH"), current=10, neurons=2000, window=200)

# %% [markdown]
r"""
They gather where the flow is slow, along the left branch of the parabola. The fast horizontal
streaks are spikes.

## Find the mistake

A report reads: *"A phasic neuron fires once, at the onset of a steady input, and then stays silent.
Here is the PS regime at I = 5, from rest. It fires one spike, so it is phasic."*
"""

# %%
ps = regimes["PS"]
ps_rest = lu.equilibria(ps)[0].state
lu.plot.trace(lu.plot.panels(height=2), lu.simulate(ps, 28, current=5, x0=ps_rest))

# %% [markdown]
r"""
What is wrong with the evidence? Decide from experiment 4, with no simulation, whether this cell can
stay silent at $I = 5$. Then open the answer.

<details><summary><b>Answer</b></summary>

The run is too short. For $b = 0.25$, the fold is at $I_\text{SN} \approx 1.02$, so at $I = 5$ there
is no equilibrium to be silent at. The cell fires for ever, every 46.12 ms. A name in a table
describes a response to one particular input, not the cell.

This cell *is* phasic for a weak step, between about $I = 0.34$ and $0.66$. The new rest is stable
there, but the step moves the parabola faster than $u$ can follow, which leaves the old state beyond
the threshold, once. Try `lu.simulate(ps, 1000, current=0.5, x0=ps_rest)`: one spike, at 19.88 ms.

</details>
"""


# %% tags=["claims"]
def ps_spikes(current):
    return lu.simulate(ps, 3000, 0.05, current=current, x0=ps_rest).spike_times


assert sum(ps_spikes(5) < 28) == 1 and abs(np.diff(ps_spikes(5))[-1] - 46.12) < 0.005
assert round((5 - ps.b) ** 2 / 0.16 - 140, 2) == 1.02
assert [len(ps_spikes(current)) for current in (0.34, 0.342, 0.5, 0.655)] == [0, 1, 1, 1]
assert len(ps_spikes(0.657)) > 1 and abs(ps_spikes(0.5)[0] - 19.882) < 0.001

# %% [markdown]
r"""
A second report puts the reset inside the right-hand side, *"so that RK4 handles it to fourth
order"*. Its TS neuron fires too slowly. Why?
"""


# %%
def f_with_reset(t, x):
    if x[0] >= 30:
        x[0] = -65
        state[1] += 6
        resets.append(round(t, 2))
    v, u = x
    return np.array([0.04 * v**2 + 5 * v + 140 - u + 5, 0.02 * (0.2 * v - u)])


state, h, resets = np.array([-65.0, -13.0]), 0.1, []
for i in range(3000):
    slopes = [f_with_reset(i * h, state)]
    for fraction in (0.5, 0.5, 1):
        slopes.append(f_with_reset((i + fraction) * h, state + fraction * h * slopes[-1]))
    state += h * np.average(slopes, axis=0, weights=[1, 2, 2, 1])
print("Resets, in ms:", resets)
print("True spikes:", lu.simulate(regimes["TS"], 300, current=5).spike_times.round(2))

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

RK4 calls the right-hand side at trial states that the neuron never visits. Each trial that passes
30 mV fires the reset, so one upstroke adds $d$ to $u$ several times. A right-hand side must only
*report* slopes. The reset belongs between steps.

</details>
"""

# %% tags=["claims"]
upstrokes = np.array(resets)[np.diff(resets, prepend=-5) > 1]
assert len(resets) >= 2 * len(upstrokes) and np.diff(upstrokes).min() > 100

# %% [markdown]
r"""
## Exercises

### Exercise 1 · One step, with its reset (2 points)

Return the new `v, u` after one Euler step of length `h`. If the new $v$ is 30 or more, apply the
reset to the new state before you return it.
"""


# %%
def izhikevich_step(v, u, current, h, a, b, c, d):
    # BEGIN SOLUTION
    v, u = v + h * (0.04 * v**2 + 5 * v + 140 - u + current), u + h * a * (b * v - u)
    return (c, u + d) if v >= 30 else (v, u)
    # END SOLUTION


lab.check("step", izhikevich_step)

# %% [markdown]
r"""
### Exercise 2 · Count the bursts (2 points)

Return a list with the number of spikes in each burst. An interval longer than `gap` starts a new
burst, and a lone spike is a burst of one. For the times 1, 2, 3, 20, 40, 41 and a gap of 10, that
is `[3, 1, 2]`. The train may be empty.
"""


# %%
def burst_sizes(spike_times, gap):
    # BEGIN SOLUTION
    starts = np.flatnonzero(np.diff(spike_times, prepend=-np.inf) > gap)
    return np.diff(starts, append=len(spike_times)).tolist()
    # END SOLUTION


lab.check("bursts", burst_sizes)

# %% [markdown]
r"""
### Exercise 3 · The end of rest (1 point)

The current into `given.model` is raised very slowly from zero. At what current does its rest stop
being stable? Answer to within 0.001.
"""

# %%
given = lab.given("onset")
given

# %%
# BEGIN SOLUTION
a, b = given.model.a, given.model.b
onset_current = ((5 - b) ** 2 - (b - a) ** 2) / 0.16 - 140
# END SOLUTION
lab.check("onset", onset_current)

# %% [markdown]
r"""
### Exercise 4 · Tune a neuron (2 points)

Find the constant current at which `given.model` settles to `given.rate` Hz, within 0.01 Hz. You may
use `rate` from experiment 3. `scipy.optimize.brentq` will save you a search by hand.
"""

# %%
given = lab.given("tuning")
given

# %%
# BEGIN SOLUTION
from scipy.optimize import brentq

tuned_current = brentq(lambda current: rate(given.model, current) - given.rate, 4, 30, xtol=1e-4)
# END SOLUTION
lab.check("tuning", tuned_current)

# %% [markdown]
r"""
### Exercise 5 · Identify a neuron (4 points)

You have an electrode in an Izhikevich neuron whose parameters are hidden.
`t, v, spike_times = given.record(current, duration)` starts it from rest, injects any current you
like, and returns the voltage every 0.01 ms. As in a real experiment, you cannot see $u$.

Find `identified = (a, b, c, d)`: $a$ and $d$ to 5 %, $b$ to 0.002 and $c$ to 0.5 mV. Some hints:

- The resting potential fixes one parameter, through the quadratic of the theory section.
- The first equation, solved for $u$, gives $u(t)$ from $v(t)$ and its slope (`np.gradient`). Do not
  trust that slope across a reset, or high on the upstroke.
- With $u(t)$ in hand, look at the second equation, and at how $u$ differs before and after a spike.
"""

# %%
given = lab.given("identify")
t, v, spike_times = given.record(current=10, duration=200)

# %%
# BEGIN SOLUTION
b = (0.04 * v[0] ** 2 + 5 * v[0] + 140) / v[0]
u = 0.04 * v**2 + 5 * v + 140 + 10 - np.gradient(v, t)

before, after = np.searchsorted(t, spike_times[-2:])  # the first samples after the last two resets
early, late = before + 2, after - 50  # the stretch between them, clear of both
a = (u[late] - u[early]) / np.trapezoid((b * v - u)[early : late + 1], t[early : late + 1])

# Across the spike, u changes by d and by what the second equation adds in the meantime.
across = slice(late, after + 2)
drift = a * np.trapezoid(b * v[across] - u[late], t[across])
identified = (a, b, v[after], u[after + 1] - u[late] - drift)
print(np.round(identified, 3).tolist())
# END SOLUTION
lab.check("identify", identified)

# %% [markdown]
r"""
### Exercise 6 · Why inhibition makes a burst (2 points, written)

Explain the rebound burst of the TC cell in experiment 2, in terms of the phase plane. Where does
the state go during the negative pulse? Why does it fire on release, why more than once, and why
does it stop?
"""

# %%
# BEGIN SOLUTION
rebound_explained = """
The negative current lowers the parabola, so rest slides down the line u = bv, and in 100 ms u has
time to follow it to a lower value. On release the parabola jumps back at once, but u is slow, so the
state is left below the parabola's lowest point, where v can only rise: a spike. With d = 0.05 the
reset hardly lifts u and lands below the parabola again, so more spikes follow. Meanwhile u, which is
under the line, keeps rising. Once the reset lands so close to the parabola that u overtakes v, the
trajectory curls round the stable equilibrium and returns to rest.
"""
# END SOLUTION
lab.check("rebound", rebound_explained)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions

The seven classes at $I = 10$, with the two currents that the formulas of experiment 4 give:
"""

# %%
rows = []
for key, m in cells.items():
    fold = (5 - m.b) ** 2 / 0.16 - 140
    rows.append((key, *vars(standard[key]).values(), fold - (m.b - m.a) ** 2 / 0.16, fold))
lu.table(["class", *measures, "Hopf (mV/ms)", "fold (mV/ms)"], rows, digits=3)

# %% [markdown]
r"""
- $a$ and $b$ shape the flow below threshold. They alone decide where rest is lost, and whether the
  cell rings.
- $c$ and $d$ place the reset. They decide between single spikes and bursts.
- A firing pattern belongs to a cell *and* its input. State both, and run for long enough.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. The source of the seven classes. The resonator is also met with $b = 0.25$.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press. Phase planes and
  bifurcations, from the ground up.

Next: [lab 03, a network of a thousand of these neurons](03_network_raster.ipynb).
"""
