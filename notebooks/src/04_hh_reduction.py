# %% [markdown]
r"""
# Lab 04 · Hodgkin–Huxley, and how to fit it in a plane

The Izhikevich neuron has its spike put in by hand, with a reset. How does a real membrane make one
from nothing but ions, and how much of that story survives if we keep only two variables?

**You will be able to**

- explain each phase of a spike by the channels that are open, and measure threshold and
  refractoriness;
- reduce a model one assumption at a time, and test what each assumption costs;
- read a bifurcation diagram, with its stable and unstable cycles.

**Time:** about 3 hours. **Builds on:** lab 02. Put your id below, then Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("04", student="")

# %% [markdown]
r"""
## Theory

### Ions and batteries

Pumps keep a cell rich in potassium and poor in sodium. A **channel** is a pore in the membrane that
lets one kind of ion through. Open it, and the ion diffuses down its gradient until the charge that
it has carried builds a voltage that stops it. That voltage is the ion's **Nernst potential**, or
reversal potential:

$$E = \frac{RT}{zF} \ln \frac{[\text{outside}]}{[\text{inside}]}.$$

Here $R$ = 8.314 J/(mol K), $F$ = 96,485 C/mol, $T$ is the temperature in kelvin, $z$ is the ion's
charge number, and the brackets are concentrations. For the giant axon of the squid, at 6.3 °C:
"""

# %%
concentrations = {"sodium": (440, 50), "potassium": (20, 400)}  # mmol/l, outside and inside
nernst = {
    ion: 1000 * 8.314 * (273.15 + 6.3) / 96_485 * np.log(outside / inside)
    for ion, (outside, inside) in concentrations.items()
}
lu.table(
    ["ion", "outside", "inside", "E (mV)", "E, measured from a rest of −65 mV"],
    [(ion, *concentrations[ion], e, e + 65) for ion, e in nernst.items()],
    digits=3,
)

# %% [markdown]
r"""
So each kind of channel is a battery in series with a **conductance** (one over a resistance, in
siemens, S), and the membrane between them is a capacitor. Like Hodgkin and Huxley, **we measure $V$
from rest**. Many books put rest at −65 mV instead, and formulas from the two conventions must never
be mixed.
"""

# %%
lu.plot.circuit(lu.plot.panels(height=2.8))

# %% [markdown]
r"""
### The equations

Whatever part of the injected current $I$ does not leave through a channel charges the capacitor:

$$C\,V' = I - g_\text{K}\,n^4\,(V - E_\text{K}) - g_\text{Na}\,m^3h\,(V - E_\text{Na}) - g_\text{L}\,(V - E_\text{L}).$$

| Symbol | Value | Unit | Meaning |
|:--|:--|:--|:--|
| $V$, $t$, $I$ | | mV, ms, µA/cm² | potential from rest, time, injected current |
| $C$ | 1 | µF/cm² | capacitance |
| $g_\text{K}$, $g_\text{Na}$, $g_\text{L}$ | 36, 120, 0.3 | mS/cm² | conductances with every channel open; L is a constant leak |
| $E_\text{K}$, $E_\text{Na}$, $E_\text{L}$ | −12, 115, 10.6 | mV | reversal potentials: the first two within about 5 mV of our estimates, and the leak's chosen to put rest at 0 |
| $n$, $m$, $h$ | 0 to 1 | | the fraction of each kind of **gate** that is open |

A potassium channel conducts when its four $n$ gates are all open, and a sodium channel when its
three $m$ gates and its one $h$ gate are. (In this lab $h$ is that gate, and the step is called
`dt`.) A closed gate opens at a rate $\alpha(V)$, and an open one closes at a rate $\beta(V)$, both
in 1/ms:

$$x' = \alpha\,(1 - x) - \beta\,x = \frac{x_\infty - x}{\tau}, \qquad
x_\infty = \frac{\alpha}{\alpha + \beta}, \quad \tau = \frac1{\alpha + \beta}, \qquad x = n, m, h.$$

| Gate | $\alpha$ | $\beta$ |
|:--|:--|:--|
| $n$ | $0.01\,(10 - V)\,/\,(e^{(10 - V)/10} - 1)$ | $0.125\,e^{-V/80}$ |
| $m$ | $0.1\,(25 - V)\,/\,(e^{(25 - V)/10} - 1)$ | $4\,e^{-V/18}$ |
| $h$ | $0.07\,e^{-V/20}$ | $1\,/\,(e^{(30 - V)/10} + 1)$ |

Here is the model as plain code. We count a spike whenever $V$ rises through 50 mV. There is no
reset.
"""


# %%
def rates(v):
    return {
        "n": (0.01 * (10 - v) / (np.exp((10 - v) / 10) - 1), 0.125 * np.exp(-v / 80)),
        "m": (0.1 * (25 - v) / (np.exp((25 - v) / 10) - 1), 4 * np.exp(-v / 18)),
        "h": (0.07 * np.exp(-v / 20), 1 / (np.exp((30 - v) / 10) + 1)),
    }


def slopes(x, current):
    v, n, m, h = x
    dv = current - 36 * n**4 * (v + 12) - 120 * m**3 * h * (v - 115) - 0.3 * (v - 10.6)
    gates = zip((n, m, h), rates(v).values(), strict=True)
    return np.array([dv, *(alpha * (1 - gate) - beta * gate for gate, (alpha, beta) in gates)])


full = lu.HodgkinHuxley()
rest = lu.equilibria(full)[0].state
_, by_hand = lu.runge_kutta(rest, 10, lambda t, x: slopes(x, 10), 0.01)
difference = np.abs(by_hand - lu.simulate(full, 10, current=10, x0=rest).x).max()
print(f"Rest: V, n, m, h = {rest.round(4).tolist()}")
print(f"Through a whole spike, plain Python and labutil differ by at most {difference:.0e}.")

# %% tags=["claims"]
assert difference < 1e-8
assert abs(nernst["sodium"] + 65 - full.e_na) < 6 and abs(nernst["potassium"] + 65 - full.e_k) < 6

# %% [markdown]
r"""
The plain version has a flaw that this run happened to miss: $\alpha_n$ is 0/0 at $V = 10$, and
$\alpha_m$ at $V = 25$. labutil's `full.rates(v)` is accurate there too, and exercise 2 asks you
how.

## Experiment 1 · Three gates, two speeds

At a fixed $V$, each gate relaxes to $x_\infty$ with the time constant $\tau$.

**Predict.** When $V$ rises, $m$ opens the sodium channel and $h$ shuts it. What must be true of
their time constants for any sodium to flow?
"""

# %%
v = np.linspace(-30, 110, 281)
colours = {"n": "C2", "m": "C1", "h": "C3-."}
left, right = lu.plot.panels(1, 2)
for gate, (alpha, beta) in full.rates(v).items():
    left.plot(v, alpha / (alpha + beta), colours[gate], label=gate)
    right.plot(v, 1 / (alpha + beta), colours[gate])
left.set(xlabel="V (mV)", ylabel="steady value x∞")
right.set(xlabel="V (mV)", ylabel="time constant τ (ms)", ylim=(0, None))
lu.plot.legend(left)

# %% tags=["claims"]
taus = {gate: 1 / sum(pair) for gate, pair in full.rates(v).items()}
assert taus["m"].max() < 0.51 and (taus["m"] < np.minimum(taus["n"], taus["h"]) / 2).all()
assert (taus["n"] / taus["h"] > 0.5).all() and (taus["n"] / taus["h"] < 2.1).all()

# %% [markdown]
r"""
$m$ is fast: it never needs more than about half a millisecond. $n$ and $h$ are slow, they are about
*equally* slow, and one rises where the other falls. These facts make the spike, and in experiment 3
they will let us simplify it.

## Experiment 2 · Anatomy of a spike

We give two pulses of 1 ms: a weak one of 2 µA/cm² at 2 ms, and one of 10 µA/cm² at 10 ms.

**Predict.** The second pulse is five times the first. How much larger will the response be?
"""

# %%
two_pulses = lu.Pulse(2, start=2, width=1) + lu.Pulse(10, start=10, width=1)
run = lu.simulate(full, 30, current=two_pulses, x0=rest)
t, (v, n, m, h) = run.t, run.x.T
conductances = {
    "sodium": full.g_na * m**3 * h,
    "potassium": full.g_k * n**4,
    "leak": full.g_l + 0 * t,
}
reversals = {"sodium": full.e_na, "potassium": full.e_k, "leak": full.e_l}
peaks = v[t < 10].max(), v.max()
print(f"The two responses peak at {peaks[0]:.2f} and {peaks[1]:.2f} mV.")

# %%
axes = lu.plot.panels(5, 1, height=8.5, sharex=True, height_ratios=[3, 2, 2, 2, 0.8])
lu.plot.trace(axes[0], run)
lu.plot.levels(axes[0], {"$E_{Na}$": full.e_na, "$E_L$": full.e_l, "$E_K$": full.e_k})
for words, i, offset in [
    ("below threshold", v[t < 10].argmax(), (5, 25)),
    ("upstroke", np.argmax(v > 55), (-70, 0)),
    ("repolarisation", v.argmax() + 90, (25, 5)),
    ("undershoot", v.argmin(), (30, 35)),
]:
    lu.plot.point_at(axes[0], words, (t[i], v[i]), offset)
for gate, colour in colours.items():
    axes[1].plot(t, run[gate], colour, label=gate)
axes[1].plot(t, n + h, "k--", lw=1, label="n + h")
for (ion, g), colour in zip(conductances.items(), ("C1", "C2", "C4"), strict=True):
    axes[2].plot(t, g, colour, label=ion)
    axes[3].plot(t, g * (v - reversals[ion]), colour)
lu.plot.trace(axes[4], run, "current")
for ax, name in zip(
    axes[1:], ["open fraction", "g (mS/cm²)", "outward current\n(µA/cm²)"], strict=False
):
    ax.set_ylabel(name)
for ax in axes[1:3]:
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
axes[0].set_xlabel("")
lu.plot.show()

# %% tags=["claims"]
assert peaks[1] > 60 * peaks[0] and full.e_k < v.min() < -10 and v.max() < full.e_na
assert conductances["sodium"].argmax() < conductances["potassium"].argmax()
assert (n + h).min() > 0.8 and (n + h).max() < 0.95

# %% [markdown]
r"""
More than sixty times larger. Read the spike from left to right.

1. **Upstroke.** A higher $V$ opens $m$, sodium flows in, and that raises $V$ further. This positive
   feedback drives $V$ towards $E_\text{Na}$.
2. **Repolarisation.** The slow gates catch up: $h$ shuts the sodium channels, and $n$ opens the
   potassium channels. The two large currents nearly cancel, and potassium wins.
3. **Undershoot.** $n$ is slow to close again, and holds $V$ near $E_\text{K}$.

The **threshold** is the smallest pulse that starts the feedback. We find it by bisection: try a
pulse, and keep the half of the range that must hold the answer. Then we ask how that threshold
changes just after a spike.
"""


# %%
def threshold(model, width=1.0, delay=None):
    """The smallest pulse that adds a spike: from rest, or `delay` ms after a first, strong pulse."""
    x0, low, high = lu.equilibria(model)[0].state, 0.0, 200.0
    first, wanted = (0.0, 1) if delay is None else (lu.Pulse(20, 0, 1), 2)
    for _ in range(19):
        middle = (low + high) / 2
        trial = lu.simulate(
            model, 60, 0.02, current=first + lu.Pulse(middle, delay or 0, width), x0=x0
        )
        low, high = (low, middle) if len(trial.spike_times) >= wanted else (middle, high)
    return high if high < 200 else np.nan


sizes, delays = np.linspace(0, 14, 71), np.arange(3, 36, 1.0)
heights = [lu.simulate(full, 25, current=lu.Pulse(s, 0, 1), x0=rest)["v"].max() for s in sizes]
at_rest, later = threshold(full), np.array([threshold(full, delay=delay) for delay in delays])

left, right = lu.plot.panels(1, 2)
left.plot(sizes, heights, ".")
left.set(xlabel="1 ms pulse (µA/cm²)", ylabel="highest V (mV)")
lu.plot.mark(left, {f"threshold {at_rest:.2f}": at_rest})
right.semilogy(delays, later, ".-")
right.set(xlim=(0, 35), xlabel="time since a first pulse (ms)", ylabel="threshold (µA/cm²)")
lu.plot.levels(right, {"rest": at_rest})
lu.plot.ticks(right, [5, 10, 20, 50, 100], axis="y")

# %% tags=["claims"]
assert (
    np.isnan(later[delays <= 5]).all() and (later[(delays >= 8) & (delays <= 15)] > at_rest).all()
)
assert later[delays == 20] < at_rest

# %% [markdown]
r"""
The response is all or none. After a spike the neuron is **refractory**. For the first few
milliseconds no pulse up to 200 µA/cm² will do, since $h$ is shut. After that a stronger pulse is
needed, while $n$ is still open. Around 20 ms the threshold even dips *below* its resting value,
because the membrane rings on its way back to rest.

**Explore.** The dashed line is the reduced model of the next experiment.

- Set both pulses to 5, which is below threshold. How short must the gap be for them to add up to a
  spike?
- Block sodium channels, as the puffer fish's poison does. At what conductance is the spike lost?
- Block potassium channels instead. Does the cell still need a pulse?
- Restore both conductances. Set the second pulse to 0, and the first to −5 and 10 ms wide. Exercise
  6 asks about what you see.
"""

# %%
lu.explore.pulses()

# %% [markdown]
r"""
## Experiment 3 · From four variables to two

Four variables cannot be drawn. Experiment 1 suggests two ways to lose one.

- **$m$ is fast**, so let it be always at its steady value: $m = m_\infty(V)$.
- **$n + h$ is nearly constant**, so let $h$ be a function of $n$.

To choose that function, plot $h$ against $n$ while the neuron fires steadily, and fit a line.
"""

# %%
firing = lu.simulate(full, 200, current=10)
cycle = (firing.t >= firing.spike_times[-2]) & (firing.t < firing.spike_times[-1])
slope, intercept = np.polyfit(firing["n"][cycle], firing["h"][cycle], 1)

ax, ends = lu.plot.panels(), np.array([0.35, 0.78])
ax.plot(firing["n"][cycle], firing["h"][cycle], label="one cycle at I = 10")
ax.plot(
    ends, intercept + slope * ends, "k", lw=1, label=f"fit: h = {intercept:.3f} − {-slope:.3f}n"
)
ax.plot(ends, 0.89 - 1.1 * ends, "C5--", label="customary: h = 0.89 − 1.1n")
ax.set(xlabel="n", ylabel="h")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.allclose([intercept, slope], [0.871, -1.074], atol=0.001)

# %% [markdown]
r"""
The loop is thin, and our fit is close to the customary line, which we adopt. With both assumptions
only $V$ and $n$ are left, and that is `lu.ReducedHodgkinHuxley`. But first, let us make the
assumptions one at a time.

**Predict.** Which will change the spike more: an instant $m$, or $h$ tied to $n$?
"""


# %%
def assuming(instant_m, tied_h):
    def f(t, x):
        v, n, m, h = x
        m = full.steady(v)["m"] if instant_m else m
        return slopes((v, n, m, 0.89 - 1.1 * n if tied_h else h), two_pulses(t))

    return lu.runge_kutta(rest, 20, f, 0.01)[1][:, 0]


reduced = lu.ReducedHodgkinHuxley()
short = lu.simulate(reduced, 20, current=two_pulses, x0=rest[:2])
versions = {
    "h tied to n": assuming(False, True),
    "m instant": assuming(True, False),
    "both": short["v"],
}
axes = lu.plot.panels(1, 3, height=2.8, sharey=True)
for ax, (name, voltage) in zip(axes, versions.items(), strict=True):
    ax.plot(run.t, run["v"], label="full")
    ax.plot(short.t, voltage, "C5--", label="simplified")
    ax.set(title=name, xlim=(0, 20), xlabel="t (ms)")
axes[0].set_ylabel("V (mV)")
lu.plot.legend(axes)

# %% tags=["claims"]
assert np.abs(assuming(True, True) - short["v"])[short.t < 10].max() < 0.05
shift = {
    name: np.argmax(voltage > 50) - np.argmax(run["v"] > 50) for name, voltage in versions.items()
}
assert shift["m instant"] < -5 * abs(shift["h tied to n"])
assert versions["m instant"].max() > run["v"].max() + 5 and threshold(reduced) < at_rest

# %% [markdown]
r"""
Tying $h$ to $n$ changes almost nothing. The instant $m$ matters
more: with no delay in the feedback, the spike comes earlier, rises more steeply and peaks higher,
and the threshold is lower. Yet the reduced model still ignores the weak pulse, fires on the strong
one, and undershoots.

## Experiment 4 · The reduced model in the plane

Now we can draw everything. The $V$ nullcline is shaped like an N, with a left, a middle and a right
branch. Above it, $V$ falls. The $n$ nullcline is $n_\infty(V)$. Each thin line is one of 1000
neurons, started at random.

**Predict.** Current lifts the left branch of the N. What happens when the equilibrium comes to lie
on the middle branch?
"""

# %%
axes = lu.plot.panels(1, 2, height=4, sharey=True)
for ax, current in zip(axes, (0, 16), strict=True):
    lu.plot.trajectory_map(ax, reduced, current, neurons=1000)
    lu.plot.trajectory(ax, lu.simulate(reduced, 40, current=current, x0=(12, rest[1])), lw=1.5)
    lu.plot.phase_plane(ax, reduced, current)
    ax.set_title(f"I = {current} µA/cm²")
    ax.label_outer()
    print(f"I = {current}:", *lu.equilibria(reduced, current))
lu.plot.legend(axes)

# %% tags=["claims"]
assert [lu.equilibria(reduced, i)[0].kind for i in (0, 16)] == ["stable focus", "unstable focus"]

# %% [markdown]
r"""
$V$ is much faster than $n$, so trajectories run sideways until they meet an outer branch, and then
creep along it. The middle branch repels them, and acts as the threshold. A spike is a round trip:
across to the right branch, up it, back across, and down the left.

At $I = 0$, every trip ends at rest. At $I = 16$, rest is unstable, and all the neurons end up on
one closed curve. Such an isolated periodic orbit is a **limit cycle**.

**Explore.** Press Play.

- Kick the neuron, and find the smallest kick that sends it on the round trip.
- Set $I = 5.5$. If the jump starts the neuron firing, stop it by clicking on the filled dot. Then
  start it again with a kick.
- Switch to 1000 neurons, and raise $I$ slowly from 0 to 16.
"""

# %%
plane = lu.live(reduced, current=0, window=60)
plane

# %% [markdown]
r"""
What you played comes back to Python as an ordinary run. Run the next cell again after playing.
"""

# %%
if plane.time > 0:
    lu.plot.trace_with_input(lu.plot.panels(), plane.recording())
else:
    print("Nothing is recorded yet.")

# %% [markdown]
r"""
The full model has no plane, but you can steer it all the same. Turn on the pulses, and shorten
their period until the neuron can no longer answer every one.
"""

# %%
lu.live(full, current=0, window=100)

# %% [markdown]
r"""
## Experiment 5 · Every current at once

A **bifurcation diagram** shows, for each current, the $V$ of each equilibrium, and the highest and
lowest $V$ of each cycle. Solid lines are stable, and dashed ones unstable. A simulation can settle
only on the stable ones. labutil finds both kinds by *continuation*: it solves the equations of an
equilibrium or of a closed orbit directly, and follows the solution in small steps of $I$.

**Predict.** Does a very large current make the neuron fire ever faster?
"""

# %%
diagrams = {
    "full": lu.bifurcation_diagram(full, current=(0, 200)),
    "reduced": lu.bifurcation_diagram(reduced, current=(0, 450)),
}
axes, bistable = lu.plot.panels(2, 2, height=6, sharey=True), {}
for (whole, close), (name, diagram) in zip(axes, diagrams.items(), strict=True):
    hopf = next(point for point in diagram.points if point.kind == "hopf")
    bistable[name] = diagram.points[0].current, hopf.current
    for ax in (whole, close):
        lu.plot.bifurcation_diagram(ax, diagram)
    close.axvspan(*bistable[name], color="0.92", zorder=0, label="bistable")
    close.set(xlim=(3, 12), title=f"{name}: the onset, enlarged", ylabel="")
    whole.set_title(name)
lu.plot.legend(axes, columns=4)
lu.table(
    ["model", "bifurcation", "I (µA/cm²)", "period there (ms)"],
    [(name, p.name, p.current, p.period) for name, d in diagrams.items() for p in d.points],
    digits=5,
)

# %% tags=["claims"]
for diagram in diagrams.values():
    assert diagram.complete and diagram.points[0].kind == "fold of cycles"
    assert [p.subcritical for p in diagram.points if p.kind == "hopf"] == [True, False]
    assert diagram.points[0].period < 50
assert [len(diagram.points) for diagram in diagrams.values()] == [5, 3]
assert diagrams["reduced"].points[-1].current > 2 * diagrams["full"].points[-1].current
assert bistable["reduced"][0] < 5.5 < bistable["reduced"][1]

# %% [markdown]
r"""
Follow either model from left to right.

1. At a **fold of cycles**, a stable and an unstable cycle appear together. Firing is now possible,
   and it starts at full size, and at a rate well above zero.
2. In the grey range the cell is **bistable**: it rests or fires, depending on its past.
3. The unstable cycle shrinks onto rest at a **subcritical Hopf** point, and rest turns unstable.
   (In the full model it wiggles through two more folds on the way. They involve only unstable
   cycles.)
4. With more current the spikes shrink, until the cycle closes at a **supercritical Hopf** point.
   Beyond it the cell is silent again, stuck at a raised, or *depolarised*, voltage: that is
   **depolarisation block**.

In the plane, we can see what the unstable cycle does: it is the fence between rest and firing.
"""

# %%
current = 5.5
left, right = lu.plot.panels(1, 2)
lu.plot.phase_plane(left, reduced, current, limits=((-15, 30), (0.3, 0.55)))
for found in diagrams["reduced"].cycles_at(current):
    name = "stable cycle" if found.stable else "unstable cycle"
    left.plot(*found.x.T, "k-" if found.stable else "k--", label=name)
left.set_title(f"reduced, I = {current}, near rest")
for (name, diagram), style in zip(diagrams.items(), ("C0", "C5--"), strict=True):
    stable = [c for c in diagram.cycles[0] if c.stable and c.value < 60]
    right.plot([c.value for c in stable], [1000 / c.period for c in stable], style, label=name)
right.set(
    xlim=(0, 50), ylim=(0, None), xlabel="I (µA/cm²)", ylabel="rate (Hz)", title="stable cycles"
)
lu.plot.legend(left, columns=4)

# %% tags=["claims"]
assert [c.stable for c in diagrams["reduced"].cycles_at(5.5)] == [False, True]
assert diagrams["reduced"].cycles_at(16)[0].period < diagrams["full"].cycles_at(16)[0].period

# %% [markdown]
r"""
The reduction **keeps** the kinds of behaviour and their order. It **loses** the numbers: it starts
firing earlier, fires faster, and needs more than twice the current to block. Use it to understand,
and the full model to predict.

## Find the mistake

A report says: *"Pulses of 1 ms, of 2 µA/cm² and then of 2.3 µA/cm², give a small response and then
a spike. So the threshold lies between the two."* We measured a threshold three times that. Here is
the report's program, with labutil's answer on the same pulses.
"""

# %%
weak_pulses = lu.Pulse(2, start=2, width=1) + lu.Pulse(2.3, start=10, width=1)
dt, x, voltages = 0.005, rest, [rest[0]]
for i in range(3000):
    drive = weak_pulses((i + 0.5) * dt)
    k = [slopes(x, drive)]
    for fraction in (0.5, 0.5, 1):
        k.append(slopes(x + fraction * dt * k[-1], drive))
    x = x + dt * np.dot([1, 2, 2, 1], k)
    voltages.append(x[0])

sound = lu.simulate(full, 15, dt, current=weak_pulses, x0=rest)
ax = lu.plot.panels(height=2.6)
ax.plot(sound.t, voltages, "C1", label="the report")
lu.plot.trace(ax, sound, color="C0", label="labutil")
lu.plot.legend(ax)
traces = {"the report": np.array(voltages), "labutil": sound["v"]}
rows = [(name, v[sound.t < 10].max(), v[sound.t > 10].max()) for name, v in traces.items()]
lu.table(["highest V (mV)", "after the first pulse", "after the second"], rows)

# %% tags=["claims"]
stretched = lu.simulate(full, 90, current=lu.Pulse(2, 12, 6) + lu.Pulse(2.3, 60, 6), x0=rest)
assert np.allclose(rows[0][1:], [stretched["v"][:6000].max(), stretched["v"].max()], rtol=0.02)
assert max(rows[1][1:]) < 2
assert 2 < threshold(full, 6) < 2.3 and round(threshold(full, 6), 2) == 2.28

# %% [markdown]
r"""
Compare the width of that spike with the one in experiment 2. What is wrong, and what did the report
really measure?

<details><summary><b>Answer</b></summary>

The four slopes of RK4 are not divided by 6. Each step then moves the neuron about six times as far
as the clock, so the spike is six times too narrow, and each "1 ms" pulse acts for 6 ms. The
threshold for a 6 ms pulse is 2.28 µA/cm², which does lie between the two. The picture looked right
because nobody checked the time axis against a known fact: a spike lasts a couple of milliseconds.

</details>

## Exercises

### Exercise 1 · Calcium's battery (1 point)

Calcium ions carry two positive charges. From your concentrations, in mmol/l, and your temperature,
find calcium's Nernst potential in mV, to within 0.1. Give $E$ itself, as in the column E (mV) of
the first table, not its distance from rest.
"""

# %%
given = lab.given("nernst")
given

# %%
# BEGIN SOLUTION
kelvin = given.celsius + 273.15
calcium_potential = 1000 * 8.314 * kelvin / (2 * 96_485) * np.log(given.outside / given.inside)
# END SOLUTION
lab.check("nernst", calcium_potential)

# %% [markdown]
r"""
### Exercise 2 · A rate with no hole in it (2 points)

Write $\alpha_m$ for an array `v`, correct to ten decimals everywhere: at $V = 25$, and also at
$25 + 10^{-12}$. Try the plain `rates` on both first. Then read about `np.expm1` or
`scipy.special.exprel`.
"""


# %%
def alpha_m(v):
    # BEGIN SOLUTION
    from scipy.special import exprel  # (exp(x) − 1) / x, accurate at and near 0

    return 1 / exprel((25 - v) / 10)
    # END SOLUTION


lab.check("alpha", alpha_m)

# %% [markdown]
r"""
### Exercise 3 · The voltage clamp (3 points)

Hodgkin and Huxley found their rates by holding $V$ fixed. The membrane has been at $V = 0$ for a
long time. At $t = 0$ it is stepped to `v` and held there. Return $g_\text{Na}m^3h$, in mS/cm², at
the array of times `t`. With $V$ fixed, each gate's equation is linear, so solve it on paper. You
may call `rates`.
"""


# %%
def sodium_conductance(v, t):
    # BEGIN SOLUTION
    def gate(name):
        (alpha_0, beta_0), (alpha, beta) = rates(0.0)[name], rates(v)[name]
        start, end = alpha_0 / (alpha_0 + beta_0), alpha / (alpha + beta)
        return end + (start - end) * np.exp(-(alpha + beta) * t)

    return 120 * gate("m") ** 3 * gate("h")
    # END SOLUTION


lab.check("clamp", sodium_conductance)

# %% [markdown]
r"""
### Exercise 4 · Your neuron's threshold (2 points)

Find the smallest pulse of `given.width` ms that fires `given.model` from its own rest. Answer in
µA/cm², to within 0.01.
"""

# %%
given = lab.given("threshold")
given

# %%
# BEGIN SOLUTION
pulse_threshold = threshold(given.model, given.width)
# END SOLUTION
lab.check("threshold", pulse_threshold)

# %% [markdown]
r"""
### Exercise 5 · How low can it go? (3 points)

Once `given.model` is firing, what is the lowest steady current that keeps it firing for ever?
Answer in µA/cm², to within 0.02. You could read it off a diagram. Or do as an experimenter would:
start high, lower the current in small steps, and begin each run from the last state of the one
before, `x0=run.x[-1]`.
"""

# %%
given = lab.given("hysteresis")
given

# %%
# BEGIN SOLUTION
level, state = 15.0, None
for stride in (1, 0.1, 0.01):
    while True:
        trial = lu.simulate(given.model, 500, 0.025, current=level - stride, x0=state)
        if not (trial.spike_times > 470).any():
            break
        level, state = level - stride, trial.x[-1]
lowest_current = level
# END SOLUTION
lab.check("hysteresis", lowest_current)

# %% [markdown]
r"""
### Exercise 6 · A spike from letting go (2 points, written)

A long *negative* pulse can make the neuron fire when it ends. Produce such a spike, and explain it
twice: by what the gates $n$, $m$ and $h$ do during and after the pulse, and by the reduced phase
plane.
"""

# %%
# BEGIN SOLUTION
release = lu.simulate(full, 40, current=lu.Pulse(-5, start=2, width=15), x0=rest)
lu.plot.trace_with_input(lu.plot.panels(height=2.4), release)
release_explained = """
While V is held below rest, the slow gates adjust: n closes and h opens further. On release, V and the
fast gate m return quickly, but n and h lag. For a few ms there is less potassium conductance and more
available sodium conductance than at rest, so V overshoots rest and the sodium feedback takes off.
In the plane, the negative current moves the equilibrium to a lower n. When the V nullcline jumps
back, the state lies below the bottom of the N, where V can only rise, so it makes the round trip.
"""
# END SOLUTION
lab.check("release", release_explained)

# %% tags=["claims"]
assert len(release.spike_times) == 1 and release.spike_times[0] > 17
assert release["n"][1700] < rest[1] and release["h"][1700] > rest[3]

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
models = {"full": full, "reduced": reduced}
results = {
    "threshold, 1 ms pulse (µA/cm²)": [threshold(model, 1) for model in models.values()],
    "threshold, 6 ms pulse (µA/cm²)": [threshold(model, 6) for model in models.values()],
    "peak of the spike (mV)": [peaks[1], short["v"].max()],
    "firing possible from (µA/cm²)": [ends[0] for ends in bistable.values()],
    "rest unstable from (µA/cm²)": [ends[1] for ends in bistable.values()],
    "block from (µA/cm²)": [diagram.points[-1].current for diagram in diagrams.values()],
    "period at I = 16 (ms)": [diagram.cycles_at(16)[0].period for diagram in diagrams.values()],
}
lu.table(["", *models], [(name, *values) for name, values in results.items()])

# %% [markdown]
r"""
- A spike is fast positive feedback ($m$), ended by slow negative feedback ($h$ and $n$). Threshold
  and refractoriness follow from that, with no rule added for either.
- Separating fast from slow leaves two variables, and a picture that explains the behaviour.
- Firing begins at a fold of cycles, below the Hopf point at which rest is lost. In between, the
  cell remembers its past.

### Further reading

- A. L. Hodgkin and A. F. Huxley (1952). A quantitative description of membrane current and its
  application to conduction and excitation in nerve. *Journal of Physiology* 117, 500–544.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press.

Next: [lab 05, which keeps only the shape of the N](05_fitzhugh_nagumo.ipynb).
"""
