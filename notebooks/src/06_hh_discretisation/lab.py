# %% [markdown]
r"""
# Lab 06 · When the integrator changes the neuron

In lab 01 a coarse step made spikes early or late. Can it do worse, and make a silent neuron fire,
or turn chaos into order, at a step that looks perfectly safe?

**You will be able to**

- run thousands of simulations as one sweep, and map where a method goes wrong;
- recognise chaos by its return map and its Lyapunov exponent;
- tell an effect of the method from an effect of the start, and from a property of the equations.

**Time:** about 3 hours. **Builds on:** labs 01 and 04.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import warnings

import numpy as np
from scipy.integrate import solve_ivp

import labutil as lu

lu.plot.use_style()
warnings.simplefilter("ignore", lu.StepWarning)  # this lab takes too long a step on purpose
lab = lu.Lab("06", student="", revision=2)

# %% [markdown]
r"""
## Theory

### Why it matters

Hardware that simulates neurons in real time has a fixed amount of computing for each millisecond,
so it often uses a simple method at a fixed step (Hopkins and Furber, 2015). And we often study a
model just where its behaviour changes: models of epilepsy describe the start of a seizure as a
bifurcation (Jirsa and others, 2014). There, a small error can change the answer from "no" to "yes".

Experiments 2 to 4 follow a paper on such errors, by Ostrovskii, Butusov, Karimov and Andreev
(2019), and then question it. They are not exact copies. The paper's reference method is a
Dormand–Prince 7(8) pair, and ours is another method of the same family.

### The neuron and the methods

The neuron is the Hodgkin–Huxley model of lab 04. Its state is $x = (V, n, m, h)$, with $V$ in mV
from rest. The time $t$ is in ms, and the input $I$ in µA/cm². We compare Euler, midpoint and RK4
against the eighth-order method DOP853, our **reference**. All use the step $\Delta t = 0.05$ ms.

A **stage** is one evaluation of the slope within a step. Each stage sees the input at its own time,
unless we say that the input is **held** at its value from the start of the step.

### A method solves a different equation

Write the model as $x' = f(x)$, with a constant input. One step of Euler's method goes from $x$ to
$x + \Delta t\,f$. Which equation has an *exact* solution that does the same?

**Step 1.** Any smooth solution follows its Taylor series. The dots stand for terms with
$\Delta t^3$ and higher powers:

$$x(t + \Delta t) = x + \Delta t\,x' + \tfrac12 \Delta t^2\,x'' + \dots$$

**Step 2.** Try our equation with a small extra term, in which $g(x)$ is still unknown:

$$x' = f(x) + \Delta t\,g(x).$$

**Step 3.** Differentiate this by the chain rule. The **Jacobian** $J$ is the matrix of the partial
derivatives $\partial f_i / \partial x_j$, so $x'' = Jf$, plus terms that contain $\Delta t$.

**Step 4.** Put $x'$ and $x''$ into the series, and collect the powers of $\Delta t$:

$$\begin{aligned}
x(t + \Delta t) = {}& x + \Delta t\,f \\
& + \Delta t^2 \left(g + \tfrac12 Jf\right) + \dots
\end{aligned}$$

**Step 5.** The first line is Euler's step. The second is zero if we choose $g = -\tfrac12 Jf$. So
Euler's method follows, very closely, the **modified equation**

$$x' = f(x) - \tfrac12 \Delta t\;J(x)\,f(x).$$

That is another neuron. Its equations have new terms, which are small when $\Delta t$ is small.

### Euler damps too little

Near an equilibrium, a small deviation is a sum of **modes**. Each mode $y$ obeys $y' = \lambda y$,
where $\lambda$ is an eigenvalue of $J$. A mode that **rings**, or swings as it dies away, has
$\lambda = -\alpha + i\omega$. Here $\alpha$ is the **damping** and $\omega$ the angular frequency,
both in 1/ms.

For this mode $f = \lambda y$ and $J = \lambda$, so the modified equation is

$$y' = \left(\lambda - \tfrac12 \Delta t\,\lambda^2\right) y.$$

The damping is minus the real part of the bracket. The real part of $\lambda^2$ is
$\alpha^2 - \omega^2$, which gives

$$\alpha_\text{Euler} = \alpha - \tfrac12 \Delta t\,(\omega^2 - \alpha^2).$$

When $\omega > \alpha$, Euler **damps too little**.

### Chaos

Take two runs that start a tiny distance $\delta_0$ apart. On average their distance changes as
$\delta_0 e^{\Lambda t}$, and the rate $\Lambda$ is the largest **Lyapunov exponent**. We give it
in 1/s. If it is negative, the runs merge, and a periodically driven neuron **locks** to a repeating
pattern. If it is positive, they **part**, or move apart, and the motion is **chaotic**: determined by the equations,
and yet unpredictable in the long run.

### Round-off

A computer keeps about 16 digits of a number, and rounds the result of each operation. This
**round-off** is a second kind of error, which a smaller step does not remove. It is usually far
smaller than the method's error. But chaos makes every error grow, as experiment 3 will show.

## Experiment 1 · Two behaviours, and the largest step

**Predict.** At $I = 7$, inside the bistable range of lab 04, what will a small nudge to $V$ do?
And a large one?
"""

# %%
neuron = lu.HodgkinHuxley()
dt = 0.05
methods = ["euler", "midpoint", "rk4", "dop853"]
names = {method: lu.METHODS[method].label for method in methods}

equilibrium = lu.equilibria(neuron, current=7)[0]
nudged_runs = {}
for nudge in (1, 10):
    x0 = equilibrium.state + np.array([nudge, 0, 0, 0])
    for method in ("euler", "dop853"):
        nudged_runs[nudge, method] = lu.simulate(neuron, 100, dt, method, current=7, x0=x0)

axes = lu.plot.panels(1, 2, height=2.8)
for ax, nudge in zip(axes, (1, 10), strict=True):
    for method in ("euler", "dop853"):
        lu.plot.trace(ax, nudged_runs[nudge, method], lw=1, **lu.plot.method_style(method))
    ax.set_title(f"from {nudge} mV above the equilibrium")
lu.plot.legend(axes)

# %% [markdown]
r"""
After a small nudge the neuron rings and returns to its equilibrium. After a large nudge it fires,
and keeps firing. Euler gets both behaviours right, but its ringing lasts too long.

Does the theory account for that? We solve the modified equation accurately, with SciPy, from the
small nudge. The product $Jf$ is the rate at which $f$ changes as we move along $f$, so a finite
difference gives it.
"""


# %%
def slope(x, current):
    return np.array(lu.HodgkinHuxley().derivatives(*x, current))


def modified_slope(t, x, current, step):
    f = slope(x, current)
    tiny = 1e-6
    j_times_f = (slope(x + tiny * f, current) - f) / tiny
    return f - step / 2 * j_times_f


euler_run = nudged_runs[1, "euler"]
modified = solve_ivp(
    modified_slope, (0, 100), euler_run.x[0], t_eval=euler_run.t, args=(7, dt), rtol=1e-6, atol=1e-9
)
gap_to_true = np.abs(euler_run["v"] - nudged_runs[1, "dop853"]["v"]).max()
gap_to_modified = np.abs(euler_run["v"] - modified.y[0]).max()
print(f"Euler is within {gap_to_true:.4f} mV of the true solution,")
print(f"and within {gap_to_modified:.4f} mV of the modified equation's.")

# %%
ringing = equilibrium.eigenvalues[0]
alpha = -ringing.real
omega = abs(ringing.imag)
alpha_euler = alpha - dt / 2 * (omega**2 - alpha**2)
print(f"ω = {omega:.4f}, α = {alpha:.4f} and Euler's α = {alpha_euler:.4f}, all in 1/ms")

# %% tags=["claims"]
for method in ("euler", "dop853"):
    assert len(nudged_runs[1, method].spike_times) == 0
    assert nudged_runs[10, method].spike_times[-1] > 80
# "The extra term accounts for most of Euler's error": with it the gap goes, without it it stays.
assert gap_to_modified < gap_to_true / 5
assert omega > alpha > alpha_euler


def measured_damping(method, step):
    v = lu.simulate(neuron, 160, step, method, 7, equilibrium.state + np.array([0.01, 0, 0, 0]))
    swing = v["v"] - equilibrium.state[0]
    tops = np.flatnonzero((swing[1:-1] > swing[:-2]) & (swing[1:-1] > swing[2:])) + 1
    tops = tops[v.t[tops] > 70]
    return -np.polyfit(v.t[tops], np.log(swing[tops]), 1)[0]


# "Euler damps too little", by the formula's amount, and a small step takes that away.
assert abs(measured_damping("euler", dt) - alpha_euler) < 0.05 * (alpha - alpha_euler)
assert abs(measured_damping("euler", dt / 50) - alpha) < 0.05 * (alpha - alpha_euler)

# %% [markdown]
r"""
The extra term accounts for most of Euler's error, and Euler's damping is too low. Remember that for
experiment 2.

How much room is there above our step? For each method, we raise the step until a run at $I = 10$
blows up.
"""


# %%
def survives(method, step, current):
    try:
        lu.simulate(lu.HodgkinHuxley(), 100, step, method, current, x0=(0, 0.31, 0.05, 0.59))
    except lu.SimulationError:
        return False
    return True


largest = {}
for method in methods:
    step = dt
    while survives(method, step + 0.0005, current=10):
        step += 0.0005
    largest[method] = step

rows = [(names[method], largest[method]) for method in methods]
lu.table(["method", "largest step at I = 10 (ms)"], rows)

# %% tags=["claims"]
assert np.allclose(list(largest.values()), [0.0735, 0.066, 0.094, 0.2145], atol=0.0011)
assert [len(lu.METHODS[method].b) for method in methods] == [1, 2, 4, 12]
assert round(largest["dop853"] / largest["euler"]) == 3

# %% [markdown]
r"""
All four are stable at 0.05 ms. Order and stability are different things: midpoint has less room
than Euler, and DOP853 needs twelve stages to get about three times as much. At our step, no run
below will blow up to warn us of an error.

## Experiment 2 · False spikes

We drive the neuron with pulses of 2 µA/cm², each 5.5 ms wide, from two starts.

- **At rest** is the equilibrium with no input.
- **Near rest** is the same state cut to two decimals, as it might be printed in a paper.

First we give a single pulse, at $t = 0$, and use the reference method.

**Predict.** No gate differs by more than 0.01 between the two starts. Will the responses differ?
"""

# %%
near_rest = (0, 0.31, 0.05, 0.59)
at_rest = neuron.start()
starts = {"near rest": near_rest, "at rest": at_rest}
pulse = lu.Pulse(amplitude=2, start=0, width=5.5)

single = {}
for name, x0 in starts.items():
    single[name] = lu.simulate(neuron, 30, dt, "dop853", pulse, x0)
    print(f"{name}: (V, n, m, h) = {np.round(x0, 4)}, highest V = {single[name]['v'].max():.1f} mV")

ax = lu.plot.panels(height=2.6)
ax.axvspan(0, pulse.width, color="0.92", label="pulse")
for name, run in single.items():
    lu.plot.trace(ax, run, label=f"start {name}")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.abs(np.subtract(near_rest, at_rest)).max() < 0.01
assert np.allclose(at_rest, lu.equilibria(neuron, current=0)[0].state, atol=0.001)
assert np.allclose(np.floor(100 * np.array(at_rest)) / 100, near_rest)
assert len(single["near rest"].spike_times) == 1 and round(single["at rest"]["v"].max()) == 5


def pulse_fires(x0):
    return len(lu.simulate(neuron, 30, dt, "dop853", pulse, x0).spike_times) > 0


def with_n(state, n):
    return (state[0], n, *state[2:])


# "The cause is n": the spike goes with n at its resting value, and comes with n alone lowered.
assert not pulse_fires(with_n(near_rest, at_rest[1]))
assert pulse_fires(with_n(at_rest, 0.31))
# It is the pulse that fires the neuron, and not the start on its own.
assert not len(lu.simulate(neuron, 50, dt, "dop853", 0, near_rest).spike_times)

# %% [markdown]
r"""
The two responses differ completely. From rest, the pulse lifts $V$ by only about 5 mV. From near
rest, the same pulse fires a spike. The cause is $n$: at 0.31 it is a little below its resting
value, so fewer potassium channels are open to oppose the pulse. **A start is part of the
experiment**, and we keep both.

Now we repeat the pulse with a period $T$. `lu.sweep` runs one neuron for each value of $T$, many at
a time, and keeps only a summary of each: here the number of spikes, and the height of every local
maximum of $V$. From near rest the first pulse always fires the neuron. We ask whether the firing
*lasts*, so we look only at the time from 200 to 1000 ms.

**Predict.** Euler damps too little. Will it fire at more periods than the reference, or at fewer?
"""

# %%
train = lu.PulseTrain(amplitude=2, period=10, width=5.5)  # a sweep replaces the period
periods = np.arange(60, 251) / 10
trials = [(method, dt) for method in methods]
trials += [("dop853", 0.025), ("euler", 0.025), ("euler", 0.01)]

scans = {}
for name, x0 in starts.items():
    for method, step in trials:
        scans[name, method, step] = lu.sweep(
            neuron, {"period": periods}, 1000, step, method, train, x0, transient=200, peaks=True
        )

# %%
axes = lu.plot.panels(4, 2, height=6.4, sharex=True, sharey=True)
for row, method in zip(axes, methods, strict=True):
    for ax, name in zip(row, starts, strict=True):
        heights = scans[name, method, dt].peak_heights
        lu.plot.columns(ax, periods, heights, color=lu.plot.COLOURS[method])
        ax.set(title=f"{names[method]}, start {name}", yscale="log", ylim=(0.5, 150))
        lu.plot.ticks(ax, [1, 10, 100], axis="y")
ax.figure.supxlabel("period T (ms)")
ax.figure.supylabel("maxima of V (mV)")
lu.plot.show()

# %% [markdown]
r"""
Dots near 100 mV are spikes. We call a stretch of periods with spikes a **window**, and list the
windows, also for some smaller steps.
"""


# %%
def windows(values, chosen):
    """Return the stretches of `values` in which `chosen` is true, as text."""
    padded = np.concatenate([[False], chosen, [False]])
    firsts = values[chosen & ~padded[:-2]]  # chosen, and the one before is not
    lasts = values[chosen & ~padded[2:]]  # chosen, and the one after is not
    return [f"{first:g}–{last:g}" for first, last in zip(firsts, lasts, strict=True)]


spiking = {}
for key, grid in scans.items():
    spiking[key] = windows(periods, grid.spike_counts > 0)

rows = []
for method, step in trials:
    from_near_rest = spiking["near rest", method, step] or "none"
    from_rest = spiking["at rest", method, step] or "none"
    rows.append((names[method], step, from_near_rest, from_rest))
lu.table(["method", "step (ms)", "T with spikes (ms), start near rest", "start at rest"], rows)


# %% tags=["claims"]
def ends(*key):
    return np.array([text.split("–") for text in spiking[key]], dtype=float)


# Rounding decides the cell at each edge.
assert [len(spiking["near rest", *trial]) for trial in trials] == [3, 1, 1, 1, 1, 2, 1]
assert [len(spiking["at rest", *trial]) for trial in trials] == [1, 0, 0, 0, 0, 1, 0]
for trial in trials[1:5]:
    assert np.allclose(ends("near rest", *trial), [[21.4, 24.3]], atol=0.11)
assert np.allclose(ends("near rest", "dop853", dt), ends("near rest", "dop853", 0.025), atol=0.11)
expected = [[11.4, 11.7], [16.2, 17.8], [21.1, 24.3]]
assert np.allclose(ends("near rest", "euler", dt), expected, atol=0.11)
assert np.allclose(ends("at rest", "euler", dt), [[16.1, 17.8]], atol=0.11)
for name in starts:
    assert np.allclose(ends(name, "euler", 0.025)[0], [17.3, 17.5], atol=0.11)
# "From near rest the first pulse always fires the neuron."
for method in methods:
    first = lu.sweep(neuron, {"period": periods}, 10, dt, method, train, near_rest)
    assert (first.spike_counts == 1).all()

# %% [markdown]
r"""
Euler fires at more periods than the reference. From near rest, the true neuron fires in one window,
around 23 ms, and halving the reference's step moves its edges by 0.1 ms at most. From rest, the
true neuron never fires. Euler adds **two windows that do not exist**: one around 17 ms, from both
starts, and one around 11.5 ms, from near rest only. At half the step only a narrow part of the
17 ms window is left, and at 0.01 ms both are gone. Midpoint, with twice Euler's work, has neither.

The three windows have different causes. To see them, we look at one period from each.
"""

# %%
examples = {}
axes = lu.plot.panels(3, 2, height=5.4, sharex=True, sharey=True)
for row, period in zip(axes, (23, 17, 11.5), strict=True):
    for ax, (name, x0) in zip(row, starts.items(), strict=True):
        for method, thickness in [("euler", 1.8), ("dop853", 0.8)]:
            run = lu.simulate(neuron, 120, dt, method, train.replace(period=period), x0)
            examples[period, name, method] = run
            lu.plot.trace(ax, run, lw=thickness, **lu.plot.method_style(method))
        ax.set(title=f"T = {period} ms, start {name}", ylim=(-13, 25))
        ax.label_outer()
lu.plot.legend(axes)

resting_modes = lu.equilibria(neuron, current=0)[0].eigenvalues
resting_omega = resting_modes.imag.max()
print(f"At rest, the neuron rings with a period of {2 * np.pi / resting_omega:.1f} ms.")


# %% tags=["claims"]
def late_spikes(method, current, x0, step=dt):
    return (lu.simulate(neuron, 1000, step, method, current, x0).spike_times > 200).sum()


def maxima(run, period):
    return [run["v"][(run.t >= k * period) & (run.t < (k + 1) * period)].max() for k in range(3)]


# "Each spike prepares the next": the true window needs a well-timed first spike. From rest, a
# kick that fires the neuron at the same time does as well, and one that fires it earlier does not ...
slow, fast = train.replace(period=23), train.replace(period=11.5)
kick, early_kick = lu.Pulse(0.35, 0, 5.5), lu.Pulse(1, 0, 5.5)
kicked = lu.simulate(neuron, 20, dt, "dop853", slow + kick, at_rest)
assert abs(kicked.spike_times[0] - single["near rest"].spike_times[0]) < 0.5
assert len(lu.simulate(neuron, 200, dt, "dop853", slow + early_kick, at_rest).spike_times) == 1
assert late_spikes("dop853", slow, near_rest) > 30 and late_spikes("dop853", slow, at_rest) == 0
assert late_spikes("dop853", slow + kick, at_rest) > 30
# ... and at the second pulse n is below rest. With n put back, that pulse fails.
second = lu.simulate(neuron, 23, dt, "dop853", pulse, near_rest).x[-1]
assert second[1] < at_rest[1] and pulse_fires(second)
assert not pulse_fires(with_n(second, at_rest[1]))

# "Every second pulse", and "it too needs a first spike".
assert np.allclose(examples[11.5, "near rest", "euler"].intervals[1:], 23, atol=0.8)
assert late_spikes("euler", fast, at_rest) == 0 and late_spikes("euler", fast + kick, at_rest) > 30
assert len(examples[11.5, "near rest", "dop853"].spike_times) == 1

# "Resonance": the responses grow near the ringing period, and not away from it.
assert abs(2 * np.pi / resting_omega - 17) < 1
for method in ("euler", "dop853"):
    assert (np.diff(maxima(examples[17, "at rest", method], 17)) > 0.5).all()
    for period in (11.5, 23):
        assert np.argmax(maxima(examples[period, "at rest", method], period)) == 0
assert 51 < examples[17, "at rest", "euler"].spike_times[0] < 68  # the fourth pulse

# "Give Euler's ringing mode its lost damping back, and these spikes go."
resting = lu.equilibria(neuron, current=0)[0].state
jacobian = np.array([slope(resting + e, 0) - slope(resting - e, 0) for e in 1e-6 * np.eye(4)]).T
values, vectors = np.linalg.eig(jacobian / 2e-6)
on_ringing = (vectors @ np.diag(values.imag != 0) @ np.linalg.inv(vectors)).real
lost = -dt / 2 * (values[values.imag.argmax()] ** 2).real


def euler_fires(extra_damping):
    x = resting
    for k in range(8000):  # 400 ms, with a period of 340 steps and a width of 110
        x = x + dt * (slope(x, 2 * (k % 340 < 110)) - extra_damping * on_ringing @ (x - resting))
        if x[0] > 50:
            return True
    return False


assert lost > 0 and euler_fires(0) and not euler_fires(lost)

# %% [markdown]
r"""
The spikes go off the top of these plots, so that we can see the small responses.

- **T = 23 ms is real, and it is bistability.** The same input keeps the neuron either firing or
  silent. After a spike, $n$ swings below its resting value. The next pulse comes just then, and
  fires the neuron, as the first one did. So each spike prepares the next, but the chain needs a
  well-timed first spike. From rest there is none, and nothing builds up.
- **T = 17 ms is false, and it is resonance.** The pulses come at nearly the period at which the
  neuron rings, so each response adds to the ringing left by the earlier ones. The true responses
  level off below threshold. Euler damps the ringing too little: from rest its responses grow a
  little higher, and the fourth pulse fires the neuron. No first spike is needed.
- **T = 11.5 ms is false, and it is bistability again.** Euler fires at every second pulse, which is
  once in 23 ms. It too needs a first spike.

Is a width of 5.5 ms a special case? We map widths and periods together, from near rest. Each
**cell** of the map is one simulation, and `verdicts` compares its spikes with the reference's.
"""

# %%
FULL_SIZE = False  # True draws the maps with 201 × 151 cells, and adds a minute or two

# %%
if FULL_SIZE:
    plane = {"period": np.linspace(6, 25, 201), "width": np.linspace(1, 12, 151)}
else:
    plane = {"period": np.linspace(6, 25, 64), "width": np.linspace(1, 12, 42)}
pulsed = plane["width"] < plane["period"][:, None]  # otherwise the current never goes off

counts = {}
for method in methods:
    grid = lu.sweep(neuron, plane, 1000, dt, method, train, near_rest, transient=200)
    counts[method] = grid.spike_counts

maps = {}
differing = {}
for method in ("euler", "midpoint", "rk4"):
    maps[method] = lu.explore.verdicts(counts[method], counts["dop853"])
    maps[method][~pulsed] = ""
    differing[method] = np.isin(maps[method], ["false spikes", "missed spikes"]).sum()

# %%
axes = lu.plot.panels(1, 3, height=3.2, sharey=True)
for ax, method in zip(axes, maps, strict=True):
    lu.plot.category_map(ax, plane["period"], plane["width"], maps[method], lu.plot.VERDICTS)
    ax.set(title=f"{names[method]}: {differing[method]} cells differ", xlabel="period T (ms)")
axes[0].set_ylabel("width (ms)")
lu.plot.legend(axes)

truly_spiking = np.count_nonzero(counts["dop853"][pulsed])
print(f"The reference spikes in {truly_spiking} of {pulsed.sum()} cells.")

# %% tags=["claims"]
from scipy import ndimage

assert all((count >= 0).all() for count in counts.values())
assert differing["euler"] > 0.2 * truly_spiking
assert 0 < max(differing["midpoint"], differing["rk4"]) < differing["euler"] / 10
assert (maps["euler"] == "false spikes").sum() > 0.95 * differing["euler"]

true = counts["dop853"] > 0
border = (ndimage.maximum_filter(true, 3) != ndimage.minimum_filter(true, 3)) & pulsed
for method in ("midpoint", "rk4"):
    mistaken = np.isin(maps[method], ["false spikes", "missed spikes"])
    assert mistaken[border].sum() >= 0.8 * differing[method]

# Euler's island, and its fringe: a slightly wider pulse does fire the true neuron at 17 ms.
patches, _ = ndimage.label(counts["euler"] > 0, np.ones((3, 3)))
island = patches[np.abs(plane["period"] - 11.5).argmin(), np.abs(plane["width"] - 5.3).argmin()]
assert island and not true[patches == island].any()
assert late_spikes("dop853", train.replace(period=17, width=6.5), at_rest) > 5


def fire_at(cells, method, step=dt):
    values = {("period", "width"): cells}
    return (
        lu.sweep(neuron, values, 1000, step, method, train, near_rest, transient=200).spike_counts
        > 0
    )


# "RK4 differs because a pulse can begin or end inside a step": with the edges of the same cells
# moved onto steps, its disagreement nearly goes. Midpoint's does not.
across, up = np.nonzero(border)
cells = np.column_stack([plane["period"][across], plane["width"][up]])
on_steps = {method: fire_at(dt * np.round(cells / dt), method) for method in methods[1:]}
assert (on_steps["rk4"] != on_steps["dop853"]).sum() < differing["rk4"] / 5
assert (on_steps["midpoint"] != on_steps["dop853"]).sum() > differing["midpoint"] / 5
# "Even the reference changes in some of these cells when its step is halved."
assert 0 < (fire_at(cells, "dop853", dt / 2) != true[border]).sum() < differing["euler"] / 4

# %% [markdown]
r"""
The white corner is where a pulse would outlast its period. Euler's false spikes form a fringe (a rim)
around the true regions, and a small island at 11.5 ms. Its false window at 17 ms is part of the
fringe: with slightly wider pulses, the true neuron does resonate and fire there.

Midpoint and RK4 each differ from the reference in less than a tenth as many cells, nearly all on
the borders of the true regions. RK4 differs mostly because a pulse can begin or end inside a step,
so that the stages of each method see a slightly different pulse. A high order does not cure that:
even the reference changes in some border cells when its step is halved.

**Explore.** Click a cell of the map to see its trace beside the reference. A new method, step,
start or amplitude takes a moment, while a new map is computed.

- Pick a cell with false spikes. Would anything in Euler's trace alone have warned you?
- Change the start to "at rest". Which of the true regions need a first spike? Which of Euler's
  false ones?
- Go back to "near rest", and lower Euler's step to 0.01 ms. How many false cells remain? Compare
  the midpoint method at 0.05 ms, which is less work.
- Raise midpoint's step to 0.07 ms, above its limit in experiment 1. Does that limit hold for this
  input? Then try 0.09 ms, from rest. Which cells blow up?
"""

# %%
lu.explore.false_spikes()

# %% tags=["claims"]
explorer = lu.explore
assert starts == explorer.STARTS
controls = lu.explore.false_spikes().controls
assert {0.01, 0.05, 0.07, 0.09} <= {value for _, value in controls["dt"].options}


def explored(method, step, start):
    own = explorer.spike_counts(method, step, 2, start)
    reference = explorer.spike_counts(*explorer.REFERENCE, 2, start)
    return explorer.verdicts(own, reference)[explorer.PULSED]


near, rested = explored("euler", dt, "near rest"), explored("euler", dt, "at rest")
for kind in ("spikes", "false spikes"):  # some of each need the first spike, and some do not
    assert ((near == kind) & (rested == "silent")).any() and (rested == kind).any()
false_cells = (explored("euler", 0.01, "near rest") == "false spikes").sum()
assert (explored("midpoint", dt, "near rest") == "false spikes").sum() < false_cells
assert false_cells < (near == "false spikes").sum() / 2
assert largest["midpoint"] < 0.07 and "blew up" not in explored("midpoint", 0.07, "near rest")
should_fire = np.isin(rested, ["spikes", "missed spikes"])
assert ((explored("midpoint", 0.09, "at rest") == "blew up") != should_fire).sum() <= 2

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

Euler's false spikes look like any other spikes: only a second run, with another step or method,
exposes them. From rest, some cells with true spikes turn silent, and so do some with false ones.
Those cells need a first spike. The cells that still fire do not.

At 0.01 ms, fewer than half of Euler's false cells remain. Midpoint at 0.05 ms has fewer still.

Midpoint does not blow up at 0.07 ms here, so the largest step depends on the input. At 0.09 ms it
blows up in almost exactly the cells in which the true neuron fires.

</details>

## Experiment 3 · Lost chaos

Now set $E_\text{Na} = 120$ mV, start near rest with $V(0) = 0.001$ mV, and drive the neuron with a
70 Hz sine around a steady current, the **offset**, of 6.22 µA/cm²:

$$I = 6.22 + 0.6\sin(2\pi \cdot 70\,\text{Hz} \cdot t).$$

We collect the intervals between the peaks of spikes, early in a run and late in it. A **return
map** plots each interval against the one before. A repeating pattern gives a few dots. Chaos keeps
giving new dots, which lie along thin lines. We draw it for the late intervals, and enlarge the corner that
holds the short ones.

**Predict.** Which would you expect a crude method to do: add irregularity, or remove it?
"""

# %%
driven = neuron.replace(e_na=120)
driven_start = (0.001, 0.31, 0.05, 0.59)
drive = lu.Sine(amplitude=0.6, period=1000 / 70, offset=6.22)


def spike_trains(values, duration, method, current, **options):
    """Sweep the driven neuron over `values`. Return, for each run, the times of its spikes' peaks."""
    grid = lu.sweep(
        driven, values, duration, dt, method, current, driven_start, peaks=True, **options
    )
    trains = []
    for times, heights in zip(grid.peak_times, grid.peak_heights, strict=True):
        trains.append(times[heights > 50])
    return trains


early = {}
late = {}
for method in methods:
    times = spike_trains({"offset": [6.22]}, 20_000, method, drive)[0]
    early[method] = np.diff(times[(times > 1000) & (times < 3000)])
    late[method] = np.diff(times[times > 10_000])

# %%
axes = lu.plot.panels(3, 4, height=6.2, sharex="row", sharey="row")
for (top, middle, bottom), method in zip(axes.T, methods, strict=True):
    colour = lu.plot.COLOURS[method]
    bars = {"bins": 150, "range": (10, 70), "color": colour, "log": True, "histtype": "stepfilled"}
    top.hist(early[method], **bars)
    middle.hist(late[method], **bars)
    bottom.plot(late[method][:-1], late[method][1:], ".", ms=3, color=colour)
    top.set_title(names[method])
    middle.set_xlabel("interval (ms)")
    bottom.set(xlabel="interval (ms)", xlim=(15, 19.5), ylim=(15, 19.5))
axes[0, 0].set_ylabel("count, 1–3 s")
axes[1, 0].set_ylabel("count, 10–20 s")
axes[2, 0].set_ylabel("next interval (ms)")
print("Euler's last intervals (ms):", late["euler"][-6:].round(1))


# %% tags=["claims"]
def has_period_three(intervals):
    return np.abs(intervals[3:] - intervals[:-3]).max() < 0.1


assert has_period_three(late["euler"]) and (late["euler"][-3:] < 19.5).sum() == 2
assert all(len(np.unique(late[method].round(1))) > 40 for method in methods[1:])
# "It wanders for a while, sometimes for seconds, before it locks."
wandering = spike_trains({"v": np.linspace(-1, 1, 64)}, 20_000, "euler", drive)
assert any(not has_period_three(np.diff(t[(t > 2000) & (t < 3000)])) for t in wandering)
assert all(has_period_three(np.diff(t[t > 18_000])) for t in wandering)

# %% [markdown]
r"""
Here the crude method removes irregularity. Three methods keep producing new intervals, but Euler
ends up repeating the same three. Its two short intervals make the single dot in its return map.
Euler may still look irregular between 1 and 3 s: it wanders for a while, sometimes for seconds,
before it locks. A short run could hide the difference.

To see what chaos does to a tiny error, we let each run settle for 10 s. Then we make a twin of it,
with $V$ changed by $10^{-12}$ mV. That is only about 70 times the spacing of the numbers that the
computer can store near the top of a spike.
"""

# %%
settled = {}
twin_gaps = {}
ax = lu.plot.panels(height=2.8)
for method in ("euler", "rk4"):
    settled[method] = lu.simulate(driven, 10_000, dt, method, drive, driven_start).x[-1]
    twin_start = settled[method] + np.array([1e-12, 0, 0, 0])
    run = lu.simulate(driven, 6000, dt, method, drive, settled[method])
    twin = lu.simulate(driven, 6000, dt, method, drive, twin_start)
    gap = np.abs(twin["v"] - run["v"])
    twin_gaps[method] = gap[1:].reshape(60, -1).max(axis=1)  # the largest in each 100 ms
    ax.plot(np.linspace(0.1, 6, 60), twin_gaps[method], ".-", **lu.plot.method_style(method))
ax.set(yscale="log", xlabel="t (s)", ylabel="gap between the twins (mV)")
lu.plot.legend(ax)

# %% tags=["claims"]
assert round(1e-12 / np.spacing(100.0), -1) == 70
# "Chaos makes every error grow": with no chaos, the same change stays tiny.
assert twin_gaps["rk4"][0] < 1e-6 and twin_gaps["rk4"].max() > 50
assert twin_gaps["euler"].max() < 1e-6

# %% [markdown]
r"""
Euler's twins stay together. (If its line ends, the gap has become exactly zero.) RK4's gap grows by
many powers of ten, sometimes quickly and sometimes slowly, until it is as large as a spike. So
within a few seconds, an error not much larger than round-off decides when each spike comes. Another
computer may round differently, and your chaotic runs may differ in detail from a friend's.

The Lyapunov exponent is the mean rate of this growth. A good mean needs a long time, but the
gap cannot grow beyond the size of a spike. So we work in **rounds**: let the twins move a little apart,
note the logarithm of the growth, and pull the twin back to a tiny gap *in the same direction*
(Benettin, Galgani and Strelcyn, 1976). The exponent is the mean of these logarithms, divided by the
length of a round.
"""


# %%
def plain_exponent(method, x, rounds=200, gap=1e-8):
    """Return the exponent in 1/s, for a run that begins at the state x."""
    length = 100  # ms: 7 whole periods of the sine, so each round can begin at t = 0
    twin = x + np.array([gap, 0, 0, 0])
    logarithms = []
    for _ in range(rounds):
        x = lu.simulate(driven, length, dt, method, drive, x).x[-1]
        twin = lu.simulate(driven, length, dt, method, drive, twin).x[-1]
        distance = np.linalg.norm(twin - x)
        logarithms.append(np.log(distance / gap))
        direction = (twin - x) / distance
        twin = x + gap * direction
    per_ms = np.mean(logarithms) / length
    return 1000 * per_ms


plain = {}
for method in ("euler", "rk4"):
    plain[method] = plain_exponent(method, settled[method])

# %% [markdown]
r"""
`lu.lyapunov_exponent` does the same for eight runs at once, and gives a standard error. It usually
measures again at a smaller step, and objects if the two results disagree. Here we want the exponent
of these very steps, so we turn that check off. We also try the usual $E_\text{Na} = 115$ mV.
"""

# %%
exponents = {}
per_second = {}
for e_na in (120, 115):
    model = neuron.replace(e_na=e_na)
    for method in methods:
        found = lu.lyapunov_exponent(
            model,
            15_000,
            dt,
            method,
            drive,
            driven_start,
            transient=10_000,
            runs=8,
            check_step=False,
        )
        exponents[e_na, method] = 1000 * found.exponent
        text = f"{1000 * found.exponent:+.1f} ± {1000 * found.error:.1f}"
        per_second[e_na, method] = text.replace("-", "−")

rows = []
for method in methods:
    row = (names[method], plain.get(method), per_second[120, method], per_second[115, method])
    rows.append(row)
header = ["Λ (1/s)", "plain loop, 20 s", "labutil, 8 × 15 s", "labutil, E_Na = 115 mV"]
lu.table(header, rows, digits=3)

# %% tags=["claims"]
assert exponents[120, "euler"] < 0 < exponents[115, "euler"]
assert all(exponents[115, method] < 0 < exponents[120, method] for method in methods[1:])
assert abs(plain["euler"] - exponents[120, "euler"]) < 0.3
assert abs(plain["rk4"] - 17.4) < 6
for method in ("rk4", "dop853"):
    error = float(per_second[120, method].split("±")[1])
    assert abs(exponents[120, method] - 17.4) < 4 * error < 4

# %% [markdown]
r"""
The true system is chaotic, and Euler's is not. But look at the last column: with
$E_\text{Na} = 115$ mV it is the other way round. So Euler neither adds nor removes chaos as such.
To see what it does, we go back to 120 mV, vary the offset, and plot the intervals from 7 to 10 s.
"""


# %%
def repeats(intervals):
    """Say whether the intervals repeat after 12, as any cycle of 1, 2, 3, 4, 6 or 12 does."""
    changes = intervals[12:] - intervals[:-12]
    return np.abs(changes).max() < 0.1


offsets = np.linspace(6.12, 6.36, 121)
intervals_at = {}
locked = {}
for method in ("euler", "rk4"):
    trains = spike_trains({"offset": offsets}, 10_000, method, drive, transient=7000)
    intervals_at[method] = [np.diff(times) for times in trains]
    repeating = [repeats(intervals) for intervals in intervals_at[method]]
    locked[method] = offsets[repeating]
    lowest = locked[method][0]
    highest = locked[method][-1]
    print(f"{names[method]} repeats from {lowest:.3f} to {highest:.3f} µA/cm².")

# %%
axes = lu.plot.panels(2, 1, height=4.4, sharex=True, sharey=True)
for ax, method in zip(axes, locked, strict=True):
    lu.plot.columns(ax, offsets, intervals_at[method], color=lu.plot.COLOURS[method])
    ax.axvspan(locked[method][0], locked[method][-1], color="0.92", zorder=0, label="repeating")
    ax.set(title=names[method], ylabel="interval (ms)", ylim=(10, 70))
    lu.plot.mark(ax, {"our offset": 6.22})
ax.set_xlabel("offset of the current (µA/cm²)")
lu.plot.legend(axes)

# %% tags=["claims"]
assert np.allclose(locked["euler"][[0, -1]], [6.18, 6.26], atol=0.015)
assert np.allclose(locked["rk4"][[0, -1]], [6.23, 6.30], atol=0.015) and locked["rk4"][0] > 6.22
shift = locked["rk4"][0] - locked["euler"][0]
assert 0 < shift < 0.01 * 6.22


def exponent_at(method, step, offset):
    current = drive.replace(offset=offset)
    return lu.lyapunov_exponent(
        driven, 6000, step, method, current, driven_start, transient=8000, check_step=False
    )


# "That shift carries it over our offset": undo the shift, and Euler's chaos is back; give RK4 the
# shift, and its chaos goes. A much smaller step brings Euler's chaos back too.
assert exponent_at("euler", dt, 6.22 - shift).exponent > 0.005
assert exponent_at("rk4", dt, 6.22 + shift).exponent < 0
assert exponent_at("euler", 0.025, 6.22).exponent < 0 < exponent_at("euler", 0.002, 6.22).exponent
assert locked["rk4"][0] < 6.235

# %% [markdown]
r"""
Both methods have a **periodic window** in the midst of chaos. The grey band reaches from the first
offset with a repeating pattern to the last. The two pictures are nearly the same, shifted. Euler
moves the window by less than one percent of the current, and that shift carries it over our offset.
Euler's run is a good simulation of a slightly different neuron.

Our offset lies very near the edge of the true window. Halving Euler's step does not bring the chaos
back, but a step of 0.002 ms does.

## Experiment 4 · Chaotic transients

We keep that neuron, and change the input to

$$I = 6.48 + 0.56\sin(2\pi \cdot 70\,\text{Hz} \cdot t).$$

The neuron now fires irregularly for a while, and then locks to a cycle of three intervals. The
irregular part is a **chaotic transient**, and its duration is its **lifetime**. To measure it:

1. Take the last 12 intervals of a long run as a sample of the final cycle.
2. Call an interval a *stray* if it is more than 0.1 ms away from every one of those.
3. The transient ends at the spike that ends the last stray.
"""


# %%
settling = lu.Sine(amplitude=0.56, period=1000 / 70, offset=6.48)


def lifetime(times):
    """Return the time at which the transient ends, from the times of a run's spikes."""
    intervals = np.diff(times)
    final_cycle = intervals[-12:]
    end = times[0]
    for k, interval in enumerate(intervals):
        distance = np.abs(final_cycle - interval).min()
        if distance > 0.1:
            end = times[k + 1]  # interval k lasts from spike k to spike k + 1
    return end


def lifetimes_from(voltages, method, hold_input):
    """Return the lifetime for each starting voltage."""
    trains = spike_trains({"v": voltages}, 6000, method, settling, hold_input=hold_input)
    return np.array([lifetime(times) for times in trains])


# %% [markdown]
r"""
Here we hold the input over each step. That is our guess at what the paper's program did: with it, we
get the contrast that the paper reports. Then we change $V(0)$ by 0.0001 mV.

**Predict.** Can so small a change alter the lifetime?
"""

# %%
pair = [0.001, 0.0011]
pair_lifetimes = {}
pair_runs = {}
axes = lu.plot.panels(2, 2, height=3.8, sharex=True, sharey=True)
for column, method in zip(axes.T, ("rk4", "dop853"), strict=True):
    pair_lifetimes[method] = lifetimes_from(pair, method, hold_input=True)
    for ax, v_0, end in zip(column, pair, pair_lifetimes[method], strict=True):
        x0 = (v_0, 0.31, 0.05, 0.59)
        run = lu.simulate(driven, 1500, dt, method, settling, x0, hold_input=True)
        pair_runs[method, v_0] = run
        lu.plot.trace(ax, run, lw=0.4, color=lu.plot.COLOURS[method])
        ax.axvspan(0, end, color="0.88", zorder=0, label="transient")
        ax.set_title(f"{names[method]}, V(0) = {v_0} mV: lifetime {end:.0f} ms")
        ax.label_outer()
lu.plot.legend(axes)

# %% [markdown]
r"""
In the traces, the transient looks much like the final cycle. The intervals show the difference.
Here are the short ones: in the final cycle they form two level rows.
"""

# %%
axes = lu.plot.panels(1, 2, height=2.8, sharey=True)
for ax, method in zip(axes, ("rk4", "dop853"), strict=True):
    for v_0, marker in zip(pair, ("o", "+"), strict=True):
        run = pair_runs[method, v_0]
        ax.plot(run.spike_times[1:], run.intervals, marker, mfc="none", label=f"V(0) = {v_0} mV")
    ax.set(title=names[method], xlabel="t (ms)", ylim=(15, 19))
axes[0].set_ylabel("interval (ms)")
lu.plot.legend(axes)

# %% tags=["claims"]
assert np.ptp(pair_lifetimes["rk4"]) > 20 and np.ptp(pair_lifetimes["dop853"]) < 1
assert has_period_three(np.diff(run.spike_times[run.spike_times > 1000]))

# %% [markdown]
r"""
A change of 0.0001 mV alters the lifetime with RK4, and not with the reference. From this contrast
the paper concludes that **RK4 creates transient chaos**.

We test that conclusion on **ensembles**: many runs, with $V(0)$ spread evenly around 0.001 mV. The
first row of the table repeats the contrast. Each of the other two rows differs from the first in
one thing only. In the second we stop holding the input, and in the third we spread the starts more
widely.
"""

# %%
ensembles = [  # the name, the spread in mV, the number of starts, and whether the input is held
    ("±0.0001 mV, input held", 0.0001, 64, True),
    ("±0.0001 mV, input not held", 0.0001, 64, False),
    ("±1 mV, input held", 1, 256, True),
]
lifetimes = {}
rows = []
for name, spread, size, held in ensembles:
    voltages = 0.001 + np.linspace(-spread, spread, size)
    row = [name, size]
    for method in ("rk4", "dop853"):
        found = lifetimes_from(voltages, method, held)
        lifetimes[name, method] = found
        row.append(f"{np.median(found):.0f} ({found.min():.0f}–{found.max():.0f})")
    rows.append(row)
lu.table(["lifetime in ms: median (range)", "starts", "RK4", "DOP853"], rows)

# %% [markdown]
r"""
For the third row we draw the **survival curve**: the fraction of the runs that are still in their
transient at the time $t$.
"""

# %%
means = {}
errors = {}
ax = lu.plot.panels()
for method in ("rk4", "dop853"):
    ordered = np.sort(lifetimes["±1 mV, input held", method])
    size = len(ordered)
    surviving = np.arange(size, 0, -1) / size  # just before each lifetime ends
    ax.step(ordered, surviving, **lu.plot.method_style(method))
    means[method] = ordered.mean()
    errors[method] = ordered.std(ddof=1) / np.sqrt(size)
    print(f"{names[method]}: mean lifetime {means[method]:.0f} ± {errors[method]:.0f} ms")
ax.set(yscale="log", xlim=(0, None), xlabel="t (ms)", ylabel="fraction still in the transient")
lu.plot.legend(ax)

# %% tags=["claims"]
widths = [np.ptp(found) for found in lifetimes.values()]
assert widths[0] > 500 and max(widths[1:4]) < 1 and min(widths[4:]) > 1000
assert abs(means["rk4"] - means["dop853"]) < 3 * np.hypot(*errors.values())
assert all(abs(means[m] - 635) < 3 * np.hypot(errors[m], 16) for m in means)
for method in ("rk4", "dop853"):
    assert lifetimes["±0.0001 mV, input not held", method].max() < 300
    # "About the same chance": the time that is left does not depend on the time that has passed.
    found = lifetimes["±1 mV, input held", method]
    left = [found[found > age].mean() - age for age in (300, 800)]
    assert 2 / 3 < left[0] / left[1] < 3 / 2

# "The transient belongs to the equations": it is no effect of holding, either.
unheld = lifetimes_from(np.linspace(-1, 1, 256), "rk4", False)
assert abs(unheld.mean() - means["dop853"]) < 3 * np.hypot(unheld.std() / 16, errors["dop853"])

# "Had no time to part": most twins with a short transient agree, and most with a long one
# differ, for either method. And RK4's contrast goes when the starts are too close to part in time.
voltages = np.linspace(-1, 1, 64)
parted = {}
for method in ("rk4", "dop853"):
    first = lifetimes_from(voltages, method, True)
    parted[method] = np.abs(lifetimes_from(voltages + 0.0001, method, True) - first) > 1
    assert parted[method][first < 400].mean() < 0.2 and parted[method][first > 900].mean() > 0.6
assert (parted["dop853"] & ~parted["rk4"]).any()
assert np.ptp(lifetimes_from(0.001 + np.linspace(-1e-9, 1e-9, 16), "rk4", True)) < 1

# "Holding delays the input by half a step on average, and makes both methods first order."
gentle = lu.Sine(0.5, 1000 / 70)
exact = lu.simulate(driven, 100, dt / 2, "dop853", gentle)["v"][::2]
for method in ("rk4", "dop853"):
    coarse = lu.simulate(driven, 100, dt, method, gentle, hold_input=True)["v"]
    fine = lu.simulate(driven, 100, dt / 2, method, gentle, hold_input=True)["v"][::2]
    error = np.abs(coarse - exact).max()
    assert abs(error / np.abs(fine - exact).max() - 2) < 0.1
    assert np.abs(lu.simulate(driven, 100, dt, method, gentle)["v"] - exact).max() < error / 100
    assert np.abs(coarse[1:] - (exact[1:] + exact[:-1]) / 2).max() < error / 10

# %% [markdown]
r"""
In the second row the contrast vanishes, and both lifetimes are much shorter. Holding is not a
harmless detail. It delays the input by half a step on average, which makes both methods only first
order when the input changes in time.

In the third row *both* methods have long and varied transients. Their survival curves fall
together, along roughly straight lines on this logarithmic axis. Such a line means that a run has
about the same chance to lock in each moment, however long it has wandered. (The lowest steps of
each curve are single runs, too few to compare.) The difference between the mean lifetimes is small
enough to be chance.

So the transient belongs to the equations, and RK4 does not create it. In the first row, the
reference's runs happened to lock before they had time to part, and they count as a single sample.
RK4's runs wandered a little longer, and parted. Around some other values of $V(0)$, it is the
reference's runs that part, while RK4's agree. **In a sensitive system, compare ensembles, never
single runs.**

## Find the mistake

A student checks a result: *"With Euler, pulses every 17 ms make the neuron fire. To be safe I ran
it for twice as long, and I started it from another state. It still fires. A run that is stable and
repeatable is converged."*
"""

# %%
suspect = train.replace(period=17)
for duration, name in [(1000, "near rest"), (2000, "near rest"), (1000, "at rest")]:
    run = lu.simulate(neuron, duration, dt, "euler", suspect, starts[name])
    count = np.count_nonzero(run.spike_times > 200)
    print(f"{duration} ms, start {name}: {count} spikes after 200 ms")

# %% tags=["claims"]
assert lu.simulate(neuron, 2000, dt, "euler", suspect, near_rest).spike_times[-1] > 1800
for x0 in starts.values():
    # "Neither test touched the step or the method": either change takes the spikes away.
    assert late_spikes("euler", suspect, x0) > 5
    assert late_spikes("euler", suspect, x0, step=0.025) == 0
    assert late_spikes("midpoint", suspect, x0) == 0
    assert late_spikes("euler", train.replace(period=17.4), x0, step=0.025) > 0
    assert late_spikes("midpoint", train.replace(period=17.4), x0) == 0

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

Neither test touched the step or the method, so all three runs follow the same modified equation.
Halve the step, or change to the midpoint method, and the spikes are gone. *Stable* means that
errors do not explode, and *repeatable* that the computer is deterministic. *Converged* means that a
smaller step does not change the answer, and only a smaller step can test that.

Even one halving can be too little. With pulses every 17.4 ms, Euler's false spikes survive it, and
the midpoint method still exposes them.

</details>

## Exercises

If you are stuck, run `lab.hint("midpoint")` in a new cell, with the name that the exercise's
`lab.check` uses. Each call shows one more hint, and hints cost no points.

### Exercise 1 · The midpoint step (1 point)

Return the state after one step of the midpoint method of lab 01, for $x' = f(t, x)$. The time `t`
and the step `h` are floats. The state `x`, the slope `f(t, x)` and your result are NumPy arrays of
one length. Each stage must see the input at its own time. The check allows an error of $10^{-10}$.
"""


# %%
def midpoint_step(f, t, x, h):
    # BEGIN SOLUTION
    first_slope = f(t, x)
    x_middle = x + h / 2 * first_slope
    middle_slope = f(t + h / 2, x_middle)
    return x + h * middle_slope
    # END SOLUTION


lab.check("midpoint", midpoint_step)

# %% [markdown]
r"""
### Exercise 2 · How wrong is the clock? (1 point)

At your constant current `given_drift.current`, in µA/cm², `lu.HodgkinHuxley()` fires steadily. What
is its period by Euler's method at your step `given_drift.dt`, in ms, minus its true period? For
each period, average the last 20 intervals of a 1000 ms run. Answer with one number in ms, to within
0.0005.
"""

# %%
given_drift = lab.given("drift")
given_drift


# %%
# BEGIN SOLUTION
def period_by(method):
    run = lu.simulate(lu.HodgkinHuxley(), 1000, given_drift.dt, method, given_drift.current)
    return run.intervals[-20:].mean()


period_error = period_by("euler") - period_by("dop853")
# END SOLUTION
lab.check("drift", period_error)

# %% [markdown]
r"""
### Exercise 3 · Peaks between the samples (2 points)

`t` is a NumPy array of evenly spaced times in ms, and `v` an array of the voltages at those times.
Return the time of each spike's peak. Find each sample above 50 mV that is higher than its two
neighbours, pass a parabola through the three, and take the time of its top.

Return a list or an array, earliest first, and empty if there is no spike. Each time must be right
to within 0.003 ms. The first and last samples have only one neighbour, so they are never peaks. You
may assume that no sample is exactly 50, or equal to a neighbour.
"""


# %%
def spike_peaks(t, v):
    # BEGIN SOLUTION
    peak_times = []
    for k in range(1, len(v) - 1):
        rise = v[k] - v[k - 1]
        fall = v[k] - v[k + 1]
        if v[k] > 50 and rise > 0 and fall > 0:
            # The parabola is v[k] + b s + a s², where s is the time from t[k], in steps.
            a = -(rise + fall) / 2
            b = (rise - fall) / 2
            s_top = -b / (2 * a)
            spacing = t[k] - t[k - 1]
            peak_times.append(t[k] + s_top * spacing)
    return peak_times
    # END SOLUTION


lab.check("peaks", spike_peaks)

# %% [markdown]
r"""
### Exercise 4 · A sweep of your own (3 points)

Drive `lu.HodgkinHuxley()` from rest, which is its default start, with `lu.Sine(amplitude, period)`.
Your period is `given_sine_margin.period`, in ms, and there is no offset. What is the lowest
amplitude that gives a spike between 200 and 500 ms? It lies between 1 and 3 µA/cm².

Answer with a pair of numbers in µA/cm²: first for Euler and then for RK4, both at a step of 0.05
ms. Each must be right to within 0.002. Between the two lie Euler's false spikes.
"""

# %%
given_sine_margin = lab.given("sine_margin")
given_sine_margin


# %%
# BEGIN SOLUTION
def first_that_fires(amplitudes, method):
    sine = lu.Sine(amplitude=1, period=given_sine_margin.period)
    values = {"amplitude": amplitudes}
    grid = lu.sweep(lu.HodgkinHuxley(), values, 500, 0.05, method, sine, transient=200)
    return amplitudes[grid.spike_counts > 0][0]


def sine_threshold(method):
    rough = first_that_fires(np.linspace(1, 3, 41), method)  # 0.05 apart
    return first_that_fires(np.linspace(rough - 0.05, rough, 51), method)  # 0.001 apart


sine_thresholds = (sine_threshold("euler"), sine_threshold("rk4"))
# END SOLUTION
lab.check("sine_margin", sine_thresholds)

# %% tags=["claims"]
# "Between the two lie Euler's false spikes", and they span several tolerances.
assert sine_thresholds[1] - sine_thresholds[0] > 5 * 0.002
between = lu.Sine(np.mean(sine_thresholds), given_sine_margin.period)
assert late_spikes("euler", between, at_rest) > 0 and late_spikes("dop853", between, at_rest) == 0

# %% [markdown]
r"""
### Exercise 5 · The exponent of any map (3 points)

In mathematics, a *map* is a function `step(x)` that takes a state to the next one, as one step of a
method does. The state is a NumPy array of floats, of any length. Return the largest Lyapunov
exponent of such a map, per step, from `n` steps that begin at the state `x_0`.

Return one number. The check uses a whole number `n` of at least 2000, and allows an error of 0.02.
Try your function on `lambda x: 4 * x * (1 - x)` from `np.array([0.3])`. The exponent of this map is
known to be $\ln 2 = 0.693$.
"""


# %%
def largest_exponent(step, x_0, n):
    # BEGIN SOLUTION
    gap = 1e-8
    x = x_0
    twin = x_0 + gap
    logarithms = []
    for _ in range(n):
        before = np.linalg.norm(twin - x)
        x = step(x)
        twin = step(twin)
        after = np.linalg.norm(twin - x)
        logarithms.append(np.log(after / before))
        direction = (twin - x) / after
        twin = x + gap * direction
    return np.mean(logarithms)
    # END SOLUTION


lab.check("exponent", largest_exponent)

# %% tags=["claims"]
assert abs(largest_exponent(lambda x: 4 * x * (1 - x), np.array([0.3]), 2000) - 0.693) < 0.02

# %% [markdown]
r"""
### Exercise 6 · Write the methods section (2 points, written)

You want to publish the finding of experiment 3, that the neuron is chaotic at an offset of 6.22
µA/cm². Write, as text, the paragraph that would let a reader trust and repeat it. End it by saying
which of your results should be the same on their computer, and which need not be.
"""

# %%
# BEGIN SOLUTION
methods_section = """
We integrated the Hodgkin-Huxley equations (E_Na = 120 mV from rest) by RK4 at a fixed step of
0.05 ms, from (V, n, m, h) = (0.001, 0.31, 0.05, 0.59). The input was 6.22 + 0.6 sin(2 pi 70 Hz t)
µA/cm², evaluated at each stage's time. After discarding 10 s, the largest Lyapunov exponent over
eight runs of 15 s from perturbed starts was about 17 per second, with a standard error under 1 per
second. Half the step, and an eighth-order method, gave the same value within the errors.
A periodic window begins just above our offset, and Euler's method at this step shifts it over 6.22.
The exponent and the histogram of intervals should be the same on any computer, within their errors.
Individual spike times after the first few seconds depend on round-off, and need not be.
"""
# END SOLUTION
lab.check("methods", methods_section)

# %% tags=["claims"]
halved = lu.lyapunov_exponent(
    driven, 15_000, dt / 2, "rk4", drive, driven_start, transient=2000, runs=8, check_step=False
)
assert abs(1000 * halved.exponent - 17.4) < 4 * 1000 * halved.error

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
results = {
    "largest step at I = 10 (ms)": [largest[m] for m in methods],
    "T with spikes (ms), start near rest": [spiking["near rest", m, dt] for m in methods],
    "T with spikes (ms), start at rest": [spiking["at rest", m, dt] or "none" for m in methods],
    "cells that differ from the reference": [differing.get(m) for m in methods],
    "Λ at an offset of 6.22 (1/s)": [per_second[120, m] for m in methods],
    "mean lifetime of the transient (ms)": [means.get(m) for m in methods],
}
rows = [(name, *values) for name, values in results.items()]
lu.table(["", *names.values()], rows, digits=3)

# %% [markdown]
r"""
A method at a finite step simulates a slightly different neuron. Near a bifurcation, that can mean
spikes in place of silence, or order in place of chaos. But the method is not the cause of every
surprise: a start that is cut to two decimals can also turn silence into firing, and in a chaotic
transient two good methods can disagree on a single run.

**Before you trust a simulation:**

1. **Halve the step.** Does the result stay?
2. **Change the method.** Does it still stay?
3. **Perturb the start.** If the result moves, report an ensemble.
4. **State all three**, along with how the input enters a step.

### Further reading

- Ostrovskii, Butusov, Karimov and Andreev (2019). Discretization effects during numerical
  investigation of Hodgkin–Huxley neuron model. doi:10.30987/1999-8775-2019-2019-12-94-101.
- A. L. Hodgkin and A. F. Huxley (1952). A quantitative description of membrane current and its
  application to conduction and excitation in nerve. *Journal of Physiology* 117, 500–544.
- K. Aihara, G. Matsumoto and Y. Ikegaya (1984). Periodic and non-periodic responses of a
  periodically forced Hodgkin–Huxley oscillator. *Journal of Theoretical Biology* 109, 249–269.
- E. Hairer, S. P. Nørsett and G. Wanner (1993). *Solving Ordinary Differential Equations I: Nonstiff
  Problems*, 2nd edition. Springer. The source for all four methods, DOP853 included.
- D. F. Griffiths and J. M. Sanz-Serna (1986). On the scope of the method of modified equations.
  *SIAM Journal on Scientific and Statistical Computing* 7, 994–1008.
- G. Benettin, L. Galgani and J.-M. Strelcyn (1976). Kolmogorov entropy and numerical experiments.
  *Physical Review A* 14, 2338–2345.
- Y.-C. Lai and T. Tél (2011). *Transient Chaos: Complex Dynamics on Finite Time Scales*. Springer.
- M. Hopkins and S. Furber (2015). Accuracy and efficiency in fixed-point neural ODE solvers.
  *Neural Computation* 27, 2148–2182.
- V. K. Jirsa, W. C. Stacey, P. P. Quilichini, A. I. Ivanov and C. Bernard (2014). On the nature of
  seizure dynamics. *Brain* 137, 2210–2230.

Next: [lab 07, where the irregularity is noise](07_fokker_planck.ipynb).
"""
