# %% [markdown]
r"""
# Lab 06 · When the integrator changes the neuron

In lab 01 a coarse step made spikes early or late. Can it do worse, and make a silent neuron fire,
or turn chaos into order, at a step that looks perfectly safe?

**You will be able to**

- run tens of thousands of simulations as one sweep, and map where a method goes wrong;
- recognise chaos by its return map and its Lyapunov exponent;
- tell an effect of the method from a property of the equations.

**Time:** about 3 hours. **Builds on:** labs 01 and 04. Put your id below, then Run ▸ Run All Cells.

The three main experiments repeat those of Ostrovskii, Butusov, Karimov and Andreev (2019), and then
question them.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("06", student="")

FULL_SIZE = False  # True draws the maps with 201 × 151 cells, and adds about a minute

# %% [markdown]
r"""
## Theory

The neuron is the Hodgkin–Huxley model of lab 04, with $V$ in mV from rest, $t$ in ms and $I$ in
µA/cm². It starts from $(V, n, m, h) = (0, 0.31, 0.05, 0.59)$. We compare Euler, midpoint and RK4,
all with a step $\Delta t = 0.05$ ms, against the eighth-order DOP853 as the **reference**. Each
stage of a step sees the input at its own time, unless we say that the input is **held**, at its
value from the start of the step.

### A method solves a different equation

One Euler step of $x' = f(x)$ gives $x + \Delta t\,f$, where the truth is
$x + \Delta t\,f + \tfrac12 \Delta t^2\,Jf + \dots$, with $J$ the Jacobian. So Euler's method
follows, very closely, the **modified equation**

$$x' = f(x) - \tfrac12 \Delta t\;J(x)\,f(x).$$

That is another neuron, with slightly different parameters. For a mode that rings, with the
eigenvalue $\lambda = -\alpha + i\omega$ (in 1/ms), the modified eigenvalue is
$\lambda - \tfrac12 \Delta t\,\lambda^2$. Its damping is
$\alpha - \tfrac12 \Delta t\,(\omega^2 - \alpha^2)$: when $\omega > \alpha$, Euler **damps too
little**. A small change in a neuron has a small effect, except near a bifurcation, where it can
change the behaviour in kind.

### Chaos

Take two runs that start a tiny distance $\delta_0$ apart. On average their distance changes as
$\delta_0 e^{\Lambda t}$, and $\Lambda$ is the largest **Lyapunov exponent**. If it is negative, the
runs merge, and a periodically driven neuron locks to a repeating pattern. If it is positive, they
part, and the motion is **chaotic**: determined by the equations, and yet unpredictable in the long
run.

## Experiment 1 · Two modes, and the largest step

**Predict.** At $I = 7$, inside the bistable range of lab 04, what will a small nudge do, and a
large one?
"""

# %%
neuron, start, dt = lu.HodgkinHuxley(), (0, 0.31, 0.05, 0.59), 0.05
methods = ["euler", "midpoint", "rk4", "dop853"]
names = {method: lu.METHODS[method].label for method in methods}

rest, modes = lu.equilibria(neuron, current=7)[0], {}
for ax, nudge in zip(lu.plot.panels(1, 2, height=2.8), (1, 10), strict=True):
    x0 = rest.state + np.array([nudge, 0, 0, 0])
    for method in ("euler", "dop853"):
        modes[nudge, method] = lu.simulate(neuron, 100, dt, method, current=7, x0=x0)
        lu.plot.trace(ax, modes[nudge, method], lw=1, **lu.plot.method_style(method))
    ax.set_title(f"from {nudge} mV above rest")
lu.plot.legend(ax)

ringing = rest.eigenvalues[0]
print(f"True damping of the ringing: {-ringing.real:.4f} /ms")
print(f"Euler's, by the modified equation: {-(ringing - dt / 2 * ringing**2).real:.4f} /ms")

# %% tags=["claims"]
assert [len(run.spike_times) > 3 for run in modes.values()] == [False, False, True, True]
swing = {m: np.ptp(modes[1, m]["v"][-400:]) for m in ("euler", "dop853")}
assert np.isclose(
    np.log(swing["euler"] / swing["dop853"]) / 84, -(dt / 2 * ringing**2).real, rtol=0.1
)

# %% [markdown]
r"""
The neuron is a bistable resonator: it rings back to rest, or it fires for ever. Euler gets both
modes right, but its ringing lasts too long, as the theory said. Remember that.

How much room is there above our step? For each method, we raise the step until a run at $I = 10$
blows up.
"""


# %%
def survives(method, step):
    try:
        lu.simulate(neuron, 100, step, method, current=10, x0=start)
    except lu.SimulationError:
        return False
    return True


steps = np.arange(0.05, 0.3, 0.0005)
largest = {m: next(step for step in steps if not survives(m, step + 0.0005)) for m in methods}
lu.table(["method", "largest step (ms)"], zip(names.values(), largest.values(), strict=True))

# %% tags=["claims"]
assert np.allclose(list(largest.values()), [0.0735, 0.066, 0.094, 0.2145])

# %% [markdown]
r"""
All four are stable at 0.05 ms. Order and stability are different things: midpoint has less room
than Euler, and DOP853 needs twelve stages to get three times as much. Nothing below will blow up or
look odd. That is what makes it dangerous.

## Experiment 2 · False spikes

Pulses of 2 µA/cm², 5.5 ms wide, are each too weak to fire the cell. Repeated with a period $T$,
they may build up by resonance. `lu.sweep` runs one neuron for each value of $T$, many at a time,
and keeps only a summary of each: here the number of spikes and the height of every local maximum of
$V$.

Switching the pulses on fires the cell at *every* period, so we look only at 200 to 1000 ms.

**Predict.** Euler damps too little. Will it fire at more periods than the reference, or at fewer?
"""

# %%
train, periods = lu.PulseTrain(amplitude=2, period=10, width=5.5), np.arange(60, 251) / 10


def scan(method, step=dt):
    return lu.sweep(
        neuron, {"period": periods}, 1000, step, method, train, start, transient=200, peaks=True
    )


scans = {method: scan(method) for method in methods}
axes = lu.plot.panels(4, 1, height=6, sharex=True, sharey=True)
for ax, (method, grid) in zip(axes, scans.items(), strict=True):
    lu.plot.columns(ax, periods, grid.peak_heights, color=lu.plot.COLOURS[method])
    ax.set(title=names[method], yscale="symlog", ylim=(0.5, 150))
    lu.plot.ticks(ax, [1, 10, 100], axis="y")
axes[-1].set_xlabel("period T (ms)")
ax.figure.supylabel("maxima of V (mV)")
lu.plot.show()


# %%
def windows(values, chosen):
    """Return the stretches of `values` in which `chosen` is true, as text."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return [f"{values[first]:g}–{values[last - 1]:g}" for first, last in edges]


trials = {(method, dt): grid for method, grid in scans.items()}
trials |= {pair: scan(*pair) for pair in [("dop853", 0.025), ("euler", 0.025), ("euler", 0.01)]}
spiking = {pair: windows(periods, grid.spike_counts > 0) for pair, grid in trials.items()}
lu.table(
    ["method", "step (ms)", "spikes at T (ms)"], [(names[m], h, w) for (m, h), w in spiking.items()]
)

# %% tags=["claims"]
assert [len(found) for found in spiking.values()] == [3, 1, 1, 1, 1, 2, 1]
assert spiking["dop853", dt] == spiking["dop853", 0.025]
assert (lu.sweep(neuron, {"period": periods}, 200, dt, "rk4", train, start).spike_counts > 0).all()
assert not len(lu.simulate(neuron, 50, current=lu.Pulse(2, 20, 5.5), x0=start).spike_times)

# %% [markdown]
r"""
Dots near 100 mV are spikes. The true neuron fires in one window of periods, and halving the
reference's step does not move it. Euler has **two more windows, which do not exist**. They shrink
when its step is halved, and are gone at 0.01 ms. Midpoint, for twice Euler's work, is right.

Is a width of 5.5 ms a special case? Here is every width and period, each method against the
reference. The white corner is where a pulse would outlast its period.
"""

# %%
columns, rows = (201, 151) if FULL_SIZE else (77, 45)
plane = {"period": np.linspace(6, 25, columns), "width": np.linspace(1, 12, rows)}
fires = {
    method: lu.sweep(neuron, plane, 1000, dt, method, train, start, transient=200).spike_counts > 0
    for method in methods
}
pulsed = plane["width"] < plane["period"][:, None]  # otherwise the current never goes off

axes, true, wrong = lu.plot.panels(1, 3, height=3.2, sharey=True), fires["dop853"], {}
for ax, method in zip(axes, methods, strict=False):
    own = fires[method]
    verdict = np.select(
        [own & true, own, true], ["spikes", "false spikes", "missed spikes"], "silent"
    )
    lu.plot.category_map(ax, *plane.values(), np.where(pulsed, verdict, ""), lu.plot.VERDICTS)
    wrong[method] = (own != true)[pulsed].sum()
    ax.set(title=f"{names[method]}: {wrong[method]} wrong", xlabel="period T (ms)")
axes[0].set_ylabel("width (ms)")
lu.plot.legend(axes)
print(f"The reference spikes in {true[pulsed].sum()} of {pulsed.sum()} cells.")

# %% tags=["claims"]
assert (
    wrong["euler"] > 0.2 * true[pulsed].sum()
    and max(wrong["midpoint"], wrong["rk4"]) < wrong["euler"] / 10
)

# %% [markdown]
r"""
Euler's error is a fringe all around the true regions, and an island of its own. The other two
methods are wrong in at most a few cells, on the edge.

**Explore.** Click a cell of the map to see its trace beside the reference. A new method, step or
amplitude takes a moment, since it means a new map.

- Pick a false cell. Would anything in Euler's trace alone have warned you?
- Lower the step to 0.01 ms. How many false cells remain? Compare the midpoint method at 0.05 ms,
  which is less work.
- Raise the step to 0.07 ms, with each method.
"""

# %%
lu.explore.false_spikes()

# %% [markdown]
r"""
## Experiment 3 · Lost chaos

Now set $E_\text{Na} = 120$ mV and $V(0) = 0.001$ mV, and drive the neuron with a 70 Hz sine:
$I = 6.22 + 0.6\sin(2\pi \cdot 70\,\text{Hz} \cdot t)$. We collect the intervals between the peaks
of spikes, in an early window and in a late one. A **return map** plots each interval against the
one before: a repeating pattern gives a few dots, and chaos gives ever more, along thin streaks. We
enlarge its corner of short intervals.

**Predict.** Which would you expect a crude method to do: add irregularity, or remove it?
"""

# %%
driven, nudged = neuron.replace(e_na=120), (0.001, 0.31, 0.05, 0.59)
drive = lu.Sine(amplitude=0.6, period=1000 / 70, offset=6.22)


def spike_trains(axes, duration, method, current, **options):
    """Sweep the driven neuron, and return for each cell the times of its spikes' peaks."""
    grid = lu.sweep(driven, axes, duration, dt, method, current, nudged, peaks=True, **options)
    return [
        times[heights > 50]
        for times, heights in zip(grid.peak_times, grid.peak_heights, strict=True)
    ]


trains = {method: spike_trains({"offset": [6.22]}, 20_000, method, drive)[0] for method in methods}
axes = lu.plot.panels(3, 4, height=6.2, sharex="row", sharey="row")
for (early, late, back), (method, times) in zip(axes.T, trains.items(), strict=True):
    colour = lu.plot.COLOURS[method]
    for ax, (low, high) in [(early, (1000, 3000)), (late, (10_000, 20_000))]:
        intervals = np.diff(times[(times > low) & (times < high)])
        ax.hist(intervals, bins=150, range=(10, 70), color=colour, log=True, histtype="stepfilled")
    back.plot(intervals[:-1], intervals[1:], ".", ms=3, color=colour)
    early.set_title(names[method])
    late.set_xlabel("interval (ms)")
    back.set(xlabel="interval (ms)", xlim=(15, 19.5), ylim=(15, 19.5))
for ax, name in zip(
    axes[:, 0], ["count, 1–3 s", "count, 10–20 s", "next interval (ms)"], strict=True
):
    ax.set_ylabel(name)
print("Euler's last intervals (ms):", np.diff(trains["euler"])[-6:].round(1))

# %% tags=["claims"]
variety = {m: len(np.unique(np.diff(t[t > 10_000]).round(1))) for m, t in trains.items()}
assert variety["euler"] <= 6 and min(variety[m] for m in methods[1:]) > 40

# %% [markdown]
r"""
Three methods keep producing new intervals. Euler ends up repeating the same three. It may still
look irregular in the early window, because it wanders for a while, sometimes for seconds, before it
locks. A short run would hide the difference.

A picture suggests chaos, and the exponent measures it. Two runs cannot part for ever, as both stay
within the range of a spike. So we let them part a little, note the growth, pull the neighbour back
to a tiny distance *in the same direction*, and repeat.
"""


# %%
def plain_exponent(method, rounds=200, gap=1e-8):
    """Return the exponent in 1/s. Each round is 100 ms, a whole number of the sine's periods."""
    x = lu.simulate(driven, 10_000, dt, method, drive, nudged).x[-1]
    direction, total = np.array([1.0, 0, 0, 0]), 0.0
    for _ in range(rounds):
        x, y = (
            lu.simulate(driven, 100, dt, method, drive, x0).x[-1] for x0 in (x, x + gap * direction)
        )
        distance = np.linalg.norm(y - x)
        total, direction = total + np.log(distance / gap), (y - x) / distance
    return total / (0.1 * rounds)


exponents = {
    (e_na, method): lu.lyapunov_exponent(
        neuron.replace(e_na=e_na), 15_000, dt, method, drive, nudged, transient=10_000, runs=8
    )
    for e_na in (120, 115)
    for method in methods
}
per_second = {
    key: f"{1000 * e.exponent:+.1f} ± {1000 * e.error:.1f}".replace("-", "−")
    for key, e in exponents.items()
}
plain = {method: plain_exponent(method) for method in ("euler", "rk4")}
lu.table(
    ["Λ (1/s)", "the plain loop, over 20 s", "labutil, over 120 s", "the same with E_Na = 115 mV"],
    [(names[m], plain.get(m), per_second[120, m], per_second[115, m]) for m in methods],
    digits=3,
)

# %% tags=["claims"]
assert [e.exponent > 0 for e in exponents.values()] == [
    False,
    True,
    True,
    True,
    True,
    False,
    False,
    False,
]
assert (
    abs(plain["euler"] - 1000 * exponents[120, "euler"].exponent) < 0.3
    and abs(plain["rk4"] - 17.4) < 6
)

# %% [markdown]
r"""
The true system is chaotic, and Euler's is not. But look at the last column: with
$E_\text{Na} = 115$ mV it is the other way round. So Euler neither adds nor removes chaos as such.
To see what it does, vary the steady part of the current, and plot the late intervals.
"""

# %%
offsets, locked = np.linspace(6.12, 6.36, 121), {}
axes = lu.plot.panels(2, 1, height=4.4, sharex=True, sharey=True)
for ax, method in zip(axes, ("euler", "rk4"), strict=True):
    gaps = [
        np.diff(t) for t in spike_trains({"offset": offsets}, 10_000, method, drive, transient=7000)
    ]
    lu.plot.columns(ax, offsets, gaps, color=lu.plot.COLOURS[method])
    locked[method] = offsets[[np.abs(g[12:] - g[:-12]).max() < 0.1 for g in gaps]]
    ax.axvspan(locked[method][0], locked[method][-1], color="0.92", zorder=0, label="repeating")
    ax.set(title=names[method], ylabel="interval (ms)", ylim=(10, 70))
    lu.plot.mark(ax, {"our offset": 6.22})
    print(
        f"{names[method]} repeats from {locked[method][0]:.3f} to {locked[method][-1]:.3f} µA/cm²."
    )
ax.set_xlabel("offset of the current (µA/cm²)")
lu.plot.legend(axes)

# %% tags=["claims"]
assert np.allclose(locked["euler"][[0, -1]], [6.18, 6.26], atol=0.015)
assert np.allclose(locked["rk4"][[0, -1]], [6.23, 6.30], atol=0.015) and locked["rk4"][0] > 6.22

# %% [markdown]
r"""
Both have a **periodic window** in the midst of chaos, and the two pictures are nearly the same,
shifted. Euler moves the window by less than one percent of the current, and that happens to carry
it over our value. The modified equation is a good model of a slightly different neuron.

## Experiment 4 · Chaotic transients

With $I = 6.48 + 0.56\sin(2\pi \cdot 70\,\text{Hz} \cdot t)$, the neuron fires irregularly for a
while and then locks. The **lifetime** of this transient ends at the spike after which every
interval is within 0.1 ms of one in the final cycle.

We hold the input over each step, as many programs do, and change $V(0)$ by 0.0001 mV.

**Predict.** Can so small a change matter?
"""

# %%
settling = lu.Sine(amplitude=0.56, period=1000 / 70, offset=6.48)


def lifetime(times):
    intervals = np.diff(times)
    strays = np.abs(intervals[:, None] - intervals[-12:]).min(axis=1) > 0.1
    return times[np.flatnonzero(strays)[-1] + 1] if strays.any() else times[0]


axes, pair = lu.plot.panels(2, 2, height=3.8, sharex=True, sharey=True), [0.001, 0.0011]
for column, method in zip(axes.T, ("rk4", "dop853"), strict=True):
    ends = map(lifetime, spike_trains({"v": pair}, 8000, method, settling, hold_input=True))
    for ax, v_0, end in zip(column, pair, ends, strict=True):
        run = lu.simulate(driven, 1500, dt, method, settling, (v_0, *start[1:]), hold_input=True)
        lu.plot.trace(ax, run, lw=0.4, color=lu.plot.COLOURS[method])
        ax.axvspan(0, end, color="0.88", zorder=0, label="transient")
        ax.set_title(f"{names[method]}, V(0) = {v_0} mV: {end:.0f} ms")
        ax.label_outer()
lu.plot.legend(axes)

# %% [markdown]
r"""
For the reference the change makes no difference, and for RK4 it does. Here is that contrast over
100 starts, in the first row. It is tempting to conclude that **RK4 creates transient chaos**.

Before you do, read the other two rows. In the second, we change a detail that should not matter,
and stop holding the input. In the third, we spread the starts more widely.
"""

# %%
ensembles = {
    "±0.0001 mV, input held": (0.0001, 100, True),
    "±0.0001 mV, input at stage times": (0.0001, 100, False),
    "±1 mV, input at stage times": (1, 400, False),
}
lifetimes = {}
for name, (spread, size, hold) in ensembles.items():
    for method in ("rk4", "dop853"):
        starts = {"v": 0.001 + np.linspace(-spread, spread, size)}
        found = spike_trains(starts, 6000, method, settling, hold_input=hold)
        lifetimes[name, method] = np.array([lifetime(times) for times in found])

ranges = {key: f"{np.median(t):.0f} ({t.min():.0f}–{t.max():.0f})" for key, t in lifetimes.items()}
lu.table(
    ["lifetime in ms: median (range)", "RK4", "DOP853"],
    [(name, ranges[name, "rk4"], ranges[name, "dop853"]) for name in ensembles],
)

# %%
ax, means = lu.plot.panels(), {}
for method in ("rk4", "dop853"):
    ends = np.sort(lifetimes["±1 mV, input at stage times", method])
    ax.step(ends, 1 - np.arange(len(ends)) / len(ends), **lu.plot.method_style(method))
    means[method] = ends.mean(), ends.std(ddof=1) / np.sqrt(len(ends))
    print(f"{names[method]}: mean lifetime {means[method][0]:.0f} ± {means[method][1]:.0f} ms")
ax.set(yscale="log", xlim=(0, None), xlabel="t (ms)", ylabel="fraction still in the transient")
lu.plot.legend(ax)

# %% tags=["claims"]
widths = [np.ptp(times) for times in lifetimes.values()]
assert widths[0] > 500 and max(widths[1:4]) < 1 and min(widths[4:]) > 1000
assert abs(means["rk4"][0] - means["dop853"][0]) < 3 * np.hypot(means["rk4"][1], means["dop853"][1])
assert all(abs(mean - 635) < 3 * np.hypot(error, 16) for mean, error in means.values())

# %% [markdown]
r"""
The contrast vanishes in the second row, and in the third *both* methods have long and varied
transients. Their **survival curves** fall together, along roughly straight lines on this
logarithmic axis: in each moment there is the same small chance of finding the way out. The mean
lifetimes agree within their errors.

So the transient belongs to the equations. In the first row the starts were so close that the
reference's runs all happened to escape together, as one sample. RK4's happened to miss that exit,
and stayed long enough to part. **In a sensitive system, compare ensembles, never single runs.**

## Find the mistake

A student checks a result: *"With Euler, pulses every 17 ms make the neuron fire. To be safe I ran
it for twice as long, and I started it from another state. It still fires. A run that is stable and
repeatable is converged."*
"""

# %%
suspect = train.replace(period=17)
for duration, x0 in [(1000, start), (2000, start), (1000, (3, 0.31, 0.05, 0.59))]:
    run = lu.simulate(neuron, duration, dt, "euler", suspect, x0)
    print(f"{duration} ms from V = {x0[0]}: {(run.spike_times > 200).sum()} spikes after 200 ms")

# %% tags=["claims"]
assert run.spike_times[-1] > 900
for method, step in [("euler", 0.025), ("midpoint", dt)]:
    assert not (lu.simulate(neuron, 1000, step, method, suspect, start).spike_times > 200).any()

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

All three runs solve the same modified equation, so of course they agree. Neither test touched the
step or the method. Halve the step, or change to the midpoint method, and the spikes are gone.
*Stable* means that errors do not explode, *repeatable* that the computer is deterministic. Only a
change of step shows *converged*.

</details>

## Exercises

### Exercise 1 · The midpoint step (1 point)

Return the state after one step of length `h` of the midpoint method of lab 01, for $x' = f(t, x)$.
Each stage must see the input at its own time.
"""


# %%
def midpoint_step(f, t, x, h):
    # BEGIN SOLUTION
    return x + h * f(t + h / 2, x + h / 2 * f(t, x))
    # END SOLUTION


lab.check("midpoint", midpoint_step)

# %% [markdown]
r"""
### Exercise 2 · How wrong is the clock? (1 point)

At your constant current, `lu.HodgkinHuxley()` fires steadily. What is its period by Euler's method
at your step `dt`, minus its true period? Average the last 20 intervals of a 1000 ms run, and answer
in ms, to within 0.0005.
"""

# %%
given = lab.given("drift")
given

# %%
# BEGIN SOLUTION
by_euler, by_reference = (
    lu.simulate(lu.HodgkinHuxley(), 1000, given.dt, method, given.current).intervals[-20:].mean()
    for method in ("euler", "dop853")
)
period_error = by_euler - by_reference
# END SOLUTION
lab.check("drift", period_error)

# %% [markdown]
r"""
### Exercise 3 · Peaks between the samples (2 points)

Given evenly spaced times `t` and voltages `v`, return the time of each spike's peak. Find each
sample above 50 mV that is higher than its two neighbours, pass a parabola through the three, and
take the time of its top.
"""


# %%
def spike_peaks(t, v):
    # BEGIN SOLUTION
    rise, fall = v[1:-1] - v[:-2], v[1:-1] - v[2:]
    top = (rise > 0) & (fall >= 0) & (v[1:-1] > 50)
    return t[1:-1][top] + (t[1] - t[0]) * (rise - fall)[top] / (2 * (rise + fall)[top])
    # END SOLUTION


lab.check("peaks", spike_peaks)

# %% [markdown]
r"""
### Exercise 4 · A sweep of your own (3 points)

Drive `lu.HodgkinHuxley()` from this lab's start with a pulse train of your period and width. Among
the amplitudes 1.00, 1.01, …, 6.00 µA/cm², what is the lowest that gives a spike between 200 and 500
ms? Answer for Euler and then for RK4, both at 0.05 ms, as a pair. Between the two lie Euler's false
spikes.
"""

# %%
given = lab.given("margin")
given

# %%
# BEGIN SOLUTION
sizes, own_train = np.arange(100, 601) / 100, lu.PulseTrain(1, given.period, given.width)
found = []
for method in ("euler", "rk4"):
    x0 = (0, 0.31, 0.05, 0.59)
    grid = lu.sweep(
        lu.HodgkinHuxley(), {"amplitude": sizes}, 500, 0.05, method, own_train, x0, transient=200
    )
    found.append(sizes[grid.spike_counts > 0][0])
lowest_amplitudes = found
# END SOLUTION
lab.check("margin", lowest_amplitudes)

# %% [markdown]
r"""
### Exercise 5 · The exponent of any map (3 points)

A method with a fixed step is a *map*: a function `step(x)` that takes a state, an array of any
length, to the next one. Return the largest Lyapunov exponent of such a map, per step, from `n`
steps that begin at `x_0`. Try it on `lambda x: 4 * x * (1 - x)`, whose exponent is known to be
$\ln 2$.
"""


# %%
def largest_exponent(step, x_0, n):
    # BEGIN SOLUTION
    x, gap, total = np.array(x_0, dtype=float), 1e-8, 0.0
    direction = np.ones(len(x)) / np.sqrt(len(x))
    for _ in range(n):
        x, y = step(x), step(x + gap * direction)
        distance = np.linalg.norm(y - x)
        total, direction = total + np.log(distance / gap), (y - x) / distance
    return total / n
    # END SOLUTION


lab.check("exponent", largest_exponent)

# %% [markdown]
r"""
### Exercise 6 · Write the methods section (2 points, written)

You want to publish the finding that this neuron is chaotic at an offset of 6.22 µA/cm². Write the
paragraph that would let a reader trust and repeat it. Which of your results do you expect to be the
same on their computer, and which not?
"""

# %%
# BEGIN SOLUTION
methods_section = """
We integrated the Hodgkin-Huxley equations (E_Na = 120 mV from rest) by RK4 at a fixed step of 0.05 ms,
with the input evaluated at each stage's time, from (V, n, m, h) = (0.001, 0.31, 0.05, 0.59). After
discarding 10 s, the largest Lyapunov exponent over eight runs of 15 s from perturbed starts was about
17 /s, with a standard error under 1 /s. An eighth-order method gave the same value within that error.
A periodic window begins near 6.23, and Euler's method at this step shifts it over our value.
The exponent and the histogram of intervals should be the same on any computer, within their errors.
Individual spike times after the first second or two depend on rounding, and will not be.
"""
# END SOLUTION
lab.check("methods", methods_section)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
lu.table(
    [
        "at 0.05 ms",
        "largest step (ms)",
        "spikes at T (ms)",
        "cells wrong",
        "Λ (1/s)",
        "mean lifetime (ms)",
    ],
    [
        (
            names[m],
            largest[m],
            spiking[m, dt],
            wrong.get(m),
            per_second[120, m],
            means.get(m, [None])[0],
        )
        for m in methods
    ],
    digits=3,
)

# %% [markdown]
r"""
A method at a finite step simulates a slightly different neuron. Near a bifurcation, that can mean
spikes for silence, or order for chaos. Not every difference between two methods is the fault of one
of them, though.

**Before you trust a simulation:**

1. **Halve the step.** Does the result stay?
2. **Change the method.** Does it still stay?
3. **Perturb the start.** If the result moves, report an ensemble.
4. **State all three**, along with how the input enters a step.

### Further reading

- Ostrovskii, Butusov, Karimov and Andreev (2019). Discretization effects during numerical
  investigation of Hodgkin–Huxley neuron model. doi:10.30987/1999-8775-2019-2019-12-94-101.
- K. Aihara, G. Matsumoto and Y. Ikegaya (1984). *Journal of Theoretical Biology* 109, 249–269.
  Periodic and chaotic responses of the Hodgkin–Huxley neuron to a sine.

Next: [lab 07, where the irregularity is noise](07_fokker_planck.ipynb).
"""
