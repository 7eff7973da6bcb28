# %% [markdown]
r"""
# Lab 04 · Hodgkin–Huxley, and how to fit it in a plane

The Izhikevich neuron has its spike put in by hand, with a reset. How does a real membrane make one
from nothing but ions, and how much of that story survives if we keep only two variables?

**You will be able to**

- explain each phase of a spike by the channels that are open, and measure threshold and
  refractoriness;
- reduce a model one assumption at a time, and test what each assumption costs;
- read a bifurcation diagram, with its stable and unstable cycles;
- explain why a neuron's firing depends on its past, and when its spike times are reliable.

**Time:** about 3½ hours. **Builds on:** lab 02.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import time

import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("04", student="")

# %% [markdown]
r"""
## Theory

### Ions and batteries

A neuron receives signals on its **dendrites**, and sends spikes along its **axon**. It is wrapped in
a thin insulating **membrane**, with salt water on both sides. Pumps in the membrane keep the inside
rich in potassium ions (K⁺) and poor in sodium ions (Na⁺). The inside is also poor in chloride ions
(Cl⁻). A **channel** is a pore in the membrane that lets one kind of ion through.

Hodgkin and Huxley studied the giant axon of the squid. Here are typical concentrations for it. Each
arrow shows the way that an ion diffuses, from the high concentration to the low one.
"""

# %%
concentrations = {  # mmol/l, outside and inside
    "sodium": (440, 50),
    "potassium": (20, 400),
    "chloride": (560, 52),
}
lu.plot.neuron_and_ions(lu.plot.panels(height=3.1), concentrations)

# %% [markdown]
r"""
An ion that diffuses through a channel carries its charge across. That builds up a voltage, which
pushes the next ions back. The flow stops at the ion's **Nernst potential** $E$, also called its
reversal potential. Like every voltage here, it is that of the inside minus that of the outside.

To find $E$, move one mole of the ion into the cell. The electrical work is $zFE$, where $z$ is the
ion's charge number and $F$ = 96,485 C/mol. Diffusion supplies the work
$RT\ln(c_\text{out}/c_\text{in})$, where $c$ is a concentration, $T$ is the temperature in kelvin,
and $R$ = 8.314 J/(mol K). The flow stops when the two are equal:

$$E = \frac{RT}{zF} \ln \frac{c_\text{out}}{c_\text{in}}.$$

Hodgkin and Huxley wrote their model for 6.3 °C. We take the resting potential to be −65 mV.
"""

# %%
charges = {"sodium": 1.0, "potassium": 1.0, "chloride": -1.0}
temperature = 273.15 + 6.3  # K

nernst = {}
rows = []
for ion, (outside, inside) in concentrations.items():
    volts = 8.314 * temperature / (charges[ion] * 96_485) * np.log(outside / inside)
    nernst[ion] = 1000 * volts
    rows.append((ion, charges[ion], nernst[ion], nernst[ion] + 65))
lu.table(["ion", "z", "E (mV)", "E, measured from rest (mV)"], rows, digits=3)

# %% [markdown]
r"""
Like Hodgkin and Huxley, **we measure the voltage $V$ from rest**, as in the last column. Many books
put rest at −65 mV instead, and formulas from the two conventions must never be mixed.

Each kind of channel passes no current at $V = E$, and the current $g\,(V - E)$ at other voltages.
It acts as a battery $E$ in series with a **conductance** $g$. (A conductance is one over a
resistance, and its unit is the siemens, S.) The sodium and potassium conductances change with $V$.
Chloride and all other ions make up one small, constant conductance, the **leak** L. The membrane
between the channels is a capacitor $C$, and an electrode injects the current $I$.
"""

# %%
lu.plot.circuit(lu.plot.panels(height=2.8))

# %% [markdown]
r"""
### The equations

The letters $n$, $m$ and $h$ in the circuit stand for **gates**, parts of a channel that open and
close. Each letter is the fraction of its kind of gate that is open. A potassium channel has four
$n$ gates, and conducts only when all four are open. The gates are independent, and the chance that
all four are open is $n^4$. A sodium channel has three $m$ gates and one $h$ gate, and conducts with
the chance $m^3h$. (In this lab $h$ is that gate, and the time step is called `dt`.) The three
outward currents are

$$\begin{aligned}
I_\text{K} &= g_\text{K}\,n^4\,(V - E_\text{K}), \\
I_\text{Na} &= g_\text{Na}\,m^3h\,(V - E_\text{Na}), \\
I_\text{L} &= g_\text{L}\,(V - E_\text{L}).
\end{aligned}$$

Whatever part of the injected current does not leave through a channel charges the capacitor:

$$C\,V' = I - I_\text{K} - I_\text{Na} - I_\text{L}.$$

| Symbol | Value | Unit | Meaning |
|:--|:--|:--|:--|
| $V$, $t$, $I$ | | mV, ms, µA/cm² | potential from rest, time, injected current |
| $C$ | 1 | µF/cm² | capacitance |
| $g_\text{K}$, $g_\text{Na}$, $g_\text{L}$ | 36, 120, 0.3 | mS/cm² | conductances with every channel open |
| $E_\text{K}$, $E_\text{Na}$, $E_\text{L}$ | −12, 115, 10.6 | mV | reversal potentials |

All three reversal potentials are within 6 mV of our estimates, with chloride for the leak. The exact
value of $E_\text{L}$ is chosen to put rest at $V = 0$.

Now let $x$ be any of $n$, $m$ and $h$. The closed gates, a fraction $1 - x$, open at a rate
$\alpha$. The open gates close at a rate $\beta$. Both rates are in 1/ms, and depend on $V$:

$$x' = \alpha\,(1 - x) - \beta\,x.$$

| Gate | $\alpha$ | $\beta$ |
|:--|:--|:--|
| $n$ | $\dfrac{0.01\,(10 - V)}{e^{(10 - V)/10} - 1}$ | $0.125\,e^{-V/80}$ |
| $m$ | $\dfrac{0.1\,(25 - V)}{e^{(25 - V)/10} - 1}$ | $4\,e^{-V/18}$ |
| $h$ | $0.07\,e^{-V/20}$ | $\dfrac1{e^{(30 - V)/10} + 1}$ |

Here is the model as plain code. We count a spike whenever $V$ rises through 50 mV. There is no
reset.
"""


# %%
def rates(v):
    """Return (α, β) for each gate, as in rates(v)["m"]."""
    return {
        "n": (0.01 * (10 - v) / (np.exp((10 - v) / 10) - 1), 0.125 * np.exp(-v / 80)),
        "m": (0.1 * (25 - v) / (np.exp((25 - v) / 10) - 1), 4 * np.exp(-v / 18)),
        "h": (0.07 * np.exp(-v / 20), 1 / (np.exp((30 - v) / 10) + 1)),
    }


def gate_slope(x, gate_rates):
    alpha, beta = gate_rates
    return alpha * (1 - x) - beta * x


def slopes(state, current):
    v, n, m, h = state
    potassium = 36 * n**4 * (v + 12)
    sodium = 120 * m**3 * h * (v - 115)
    leak = 0.3 * (v - 10.6)
    dv = current - potassium - sodium - leak  # C = 1

    rates_now = rates(v)
    dn = gate_slope(n, rates_now["n"])
    dm = gate_slope(m, rates_now["m"])
    dh = gate_slope(h, rates_now["h"])
    return np.array([dv, dn, dm, dh])


# %% [markdown]
r"""
labutil has the same model, compiled. We call it `full`, and compare the two through a whole spike.
"""

# %%
full = lu.HodgkinHuxley()
rest = lu.equilibria(full)[0].state
print(f"Rest: V, n, m, h = {rest.round(4).tolist()}")

_, plain = lu.runge_kutta(rest, 10, lambda t, state: slopes(state, 10), 0.01)
compiled = lu.simulate(full, 10, dt=0.01, current=10, x0=rest)
difference = np.abs(plain - compiled.x).max()
print(f"Plain Python and labutil differ by at most {difference:.0e}.")

# %% tags=["claims"]
assert difference < 1e-8 and len(compiled.spike_times) == 1
assert np.allclose(np.array([*nernst.values()]) + 65, [full.e_na, full.e_k, full.e_l], atol=6)
# "E_L is chosen to put rest at V = 0": with chloride's own value, rest is elsewhere.
assert abs(rest[0]) < 0.001
assert lu.equilibria(full.replace(e_l=nernst["chloride"] + 65))[0].state[0] < -0.5
with np.errstate(invalid="ignore"):
    assert np.isnan([rates(10.0)["n"][0], rates(25.0)["m"][0]]).all()
assert np.allclose([full.rates(10.0)["n"][0], full.rates(25.0)["m"][0]], [0.1, 1])

# %% [markdown]
r"""
The plain version has a flaw that this run happened to miss: the $\alpha$ of $n$ is 0/0 at $V = 10$,
and that of $m$ at $V = 25$. labutil's `full.rates(v)` is accurate there too, and in exercise 2 you
will make such a rate yourself.

## Experiment 1 · Three gates, two speeds

Hold $V$ fixed. Then $\alpha$ and $\beta$ are constants. Collect the terms in $x$, to get
$x' = \alpha - (\alpha + \beta)\,x$, and take out the factor $\alpha + \beta$:

$$\begin{aligned}
x' &= (x_\infty - x)\,/\,\tau, \\
x_\infty &= \alpha\,/\,(\alpha + \beta), \\
\tau &= 1\,/\,(\alpha + \beta).
\end{aligned}$$

The gate moves towards its **steady value** $x_\infty$. Its distance from that value shrinks by the
factor $e$ in each **time constant** $\tau$.

**Predict.** When $V$ rises, $m$ opens the sodium channel and $h$ shuts it. Which of the two must be
the faster, if enough sodium is to flow for a spike?
"""

# %%
voltages = np.linspace(-30, 110, 281)
gate_styles = {"n": "C2", "m": "C1", "h": "C3-."}

left, right = lu.plot.panels(1, 2)
for gate, (alpha, beta) in full.rates(voltages).items():
    left.plot(voltages, alpha / (alpha + beta), gate_styles[gate], label=gate)
    right.plot(voltages, 1 / (alpha + beta), gate_styles[gate])
left.set(xlabel="V (mV)", ylabel="steady value x∞")
right.set(xlabel="V (mV)", ylabel="time constant τ (ms)", ylim=(0, None))
lu.plot.legend(left)

# %% tags=["claims"]
from scipy.integrate import solve_ivp


def spike_with(n=1, m=1, h=1, n_closing=1):
    """Return V after a 1 ms pulse of 10, with each gate's speed multiplied by a factor."""

    def f(t, state):
        slope = slopes(state, 10 if t < 1 else 0)
        return slope * [1, n * (n_closing if slope[1] < 0 else 1), m, h]

    return solve_ivp(f, (0, 30), rest, method="LSODA", rtol=1e-6, atol=1e-8).y[0]


taus = {gate: 1 / sum(pair) for gate, pair in full.rates(voltages).items()}
assert taus["m"].max() < 0.51 and (taus["m"] < np.minimum(taus["n"], taus["h"]) / 2).all()
assert (taus["n"] / taus["h"] > 0.5).all() and (taus["n"] / taus["h"] < 2.1).all()
assert (np.diff(full.steady(voltages)["n"]) > 0).all()
assert (np.diff(full.steady(voltages)["h"]) < 0).all()
# "The m gate must be the faster": with h as fast as m, or m as slow as h, there is no spike.
lead = np.interp(0, voltages, taus["h"] / taus["m"])
assert spike_with().max() > 100
assert spike_with(h=lead).max() < 10 and spike_with(m=1 / lead).max() < 10

# %% [markdown]
r"""
The $m$ gate must be the faster, and it is: its time constant is never more than about 0.5 ms. Sodium
flows in the short time after $m$ has opened and before $h$ has shut.

The gates $n$ and $h$ are slow. Their time constants are within a factor of about two of each other,
and one steady value rises where the other falls. In experiment 3, these facts will let us simplify
the model.

## Experiment 2 · Anatomy of a spike

We give two pulses of 1 ms: a weak one of 2 µA/cm² at 2 ms, and one of 10 µA/cm² at 10 ms.

**Predict.** The second pulse is five times as strong as the first. How many times larger will its
response be?
"""

# %%
two_pulses = lu.Pulse(2, start=2, width=1) + lu.Pulse(10, start=10, width=1)
run = lu.simulate(full, 30, current=two_pulses, x0=rest)
v, n, m, h = run.x.T

conductances = {
    "sodium": full.g_na * m**3 * h,
    "potassium": full.g_k * n**4,
    "leak": np.full_like(v, full.g_l),
}
currents = {
    "sodium": conductances["sodium"] * (v - full.e_na),
    "potassium": conductances["potassium"] * (v - full.e_k),
    "leak": conductances["leak"] * (v - full.e_l),
}
weak_peak = v[run.t < 10].max()
strong_peak = v.max()
print(f"The two responses peak at {weak_peak:.2f} and {strong_peak:.2f} mV.")

# %%
axes = lu.plot.panels(5, 1, height=8.5, sharex=True, height_ratios=[3, 2, 2, 2, 0.8])
lu.plot.trace(axes[0], run)
lu.plot.levels(axes[0], {"$E_{Na}$": full.e_na, "$E_L$": full.e_l, "$E_K$": full.e_k})
phases = [  # a name, the sample that it points at, and where it is written
    ("below threshold", v[run.t < 10].argmax(), (5, 25)),
    ("upstroke", np.argmax(v > 55), (-70, 0)),
    ("repolarisation", v.argmax() + 90, (25, 5)),
    ("undershoot", v.argmin(), (30, 35)),
]
for name, i, offset in phases:
    lu.plot.point_at(axes[0], name, (run.t[i], v[i]), offset)
for gate, style in gate_styles.items():
    axes[1].plot(run.t, run[gate], style, label=gate)
axes[1].plot(run.t, n + h, "k--", lw=1, label="n + h")
for ion, colour in {"sodium": "C1", "potassium": "C2", "leak": "C4"}.items():
    axes[2].plot(run.t, conductances[ion], colour, label=ion)
    axes[3].plot(run.t, currents[ion], colour, label=ion)
lu.plot.trace(axes[4], run, "current")
axes[0].set_xlabel("")
axes[1].set_ylabel("open fraction")
axes[2].set_ylabel("g (mS/cm²)")
axes[3].set_ylabel("outward current\n(µA/cm²)")
for ax in axes[1:4]:
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))

# %% tags=["claims"]
assert strong_peak > 60 * weak_peak and full.e_k < v.min() < -10 and v.max() < full.e_na
assert conductances["sodium"].argmax() < conductances["potassium"].argmax()
assert (n + h).min() > 0.8 and (n + h).max() < 0.95
falling = slice(v.argmax(), v.argmax() + 150)
net = (currents["sodium"] + currents["potassium"])[falling]
assert net.max() < 0.1 * currents["potassium"].max() and net[20:].min() > 0
# "A higher V opens m": with m frozen, there is no upstroke.
assert spike_with(m=0).max() < 10
# "Both are needed": with h or n frozen, V stays high. With both, it stays at E_Na.
assert spike_with(h=0)[-1] > 50 and spike_with(n=0)[-1] > 50
assert abs(spike_with(n=0, h=0)[-1] - full.e_na) < 2
# "n is slow to close again": let it close quickly, and the undershoot goes.
assert spike_with().min() < -10 and spike_with(n_closing=20).min() > -1

# %% [markdown]
r"""
The second response is more than sixty times as large as the first. Read it from left to right.

1. **Upstroke.** A higher $V$ opens $m$, sodium flows in, and that raises $V$ further. This positive
   feedback drives $V$ towards $E_\text{Na}$.
2. **Repolarisation.** The slow gates catch up: $h$ shuts the sodium channels, and $n$ opens the
   potassium channels. Both are needed to bring $V$ back to rest. The two large currents nearly
   cancel, and the potassium current wins.
3. **Undershoot.** $n$ is slow to close again, and holds $V$ near $E_\text{K}$.

### The threshold

The **threshold** is the weakest pulse that gives a spike. We find it by **bisection**. Start with a
pulse that is too weak and one that is strong enough. Try the pulse halfway between them, and keep
the half of the range that holds the answer. Repeat.

**Predict.** Is there a pulse that gives a response of half the size of a spike?
"""


# %%
def threshold(model, width=1.0, x0=None, halvings=19):
    """Return the weakest pulse, up to 200 µA/cm², that fires from the state x0, or from rest."""
    if x0 is None:
        x0 = lu.equilibria(model)[0].state

    def fires(amplitude):
        pulse = lu.Pulse(amplitude, start=0, width=width)
        trial = lu.simulate(model, 30, dt=0.02, current=pulse, x0=x0)
        return len(trial.spike_times) > 0

    low = 0.0
    high = 200.0
    if not fires(high):
        return np.nan
    for _ in range(halvings):
        middle = (low + high) / 2
        if fires(middle):
            high = middle
        else:
            low = middle
    return high


# %%
def highest_v(amplitude):
    pulse = lu.Pulse(amplitude, start=0, width=1)
    return lu.simulate(full, 30, dt=0.02, current=pulse, x0=rest)["v"].max()


rest_threshold = threshold(full, halvings=55)
amplitudes = np.linspace(0, 14, 71)
distances = np.geomspace(1e-13, 1, 53)

left, right = lu.plot.panels(1, 2, sharey=True)
left.plot(amplitudes, [highest_v(amplitude) for amplitude in amplitudes], ".")
left.set(xlabel="1 ms pulse (µA/cm²)", ylabel="highest V (mV)")
lu.plot.mark(left, {f"threshold {rest_threshold:.2f}": rest_threshold})
above = [highest_v(rest_threshold + distance) for distance in distances]
below = [highest_v(rest_threshold - distance) for distance in distances]
right.semilogx(distances, above, "C1.-", label="just above the threshold")
right.semilogx(distances, below, "C2.-", label="just below the threshold")
right.set_xlabel("distance of the pulse from the threshold (µA/cm²)")
lu.plot.legend(right)

# %% tags=["claims"]
assert highest_v(rest_threshold - 0.1) < 8 and highest_v(rest_threshold + 0.1) > 99
assert 45 < below[0] <= 50 <= above[0] < 55
assert highest_v(rest_threshold - 1e-9) < 25 and highest_v(rest_threshold + 1e-9) > 65

# %% [markdown]
r"""
Yes, a response of half the size exists, but it is very hard to find. On the left, the response seems
to jump, and it is often called "all or none". On the right we look closer, and the two sides meet:
the response is very steep, but **graded**. To get a peak near 50 mV, the pulse must be within
$10^{-9}$ µA/cm² of the threshold.

### After a spike

Just after a spike the neuron is **refractory**: it is harder to fire. Two gates could be the cause.
The $h$ gate is still shut, and the $n$ gate is still open. A model lets us test each. We take the
state at some time after a first pulse, and measure the threshold from there. Then we measure it
again with one gate put back to its resting value.

**Predict.** Which will lower the threshold more: putting back $h$, or putting back $n$?
"""

# %%
first_spike = lu.simulate(full, 40, dt=0.01, current=lu.Pulse(20, start=0, width=1), x0=rest)


def threshold_after(delay, put_back):
    """Return the threshold `delay` ms after the first pulse, with some variables as at rest."""
    state = first_spike.x[round(delay / first_spike.dt)].copy()
    for variable in put_back:
        i = full.index(variable)
        state[i] = rest[i]
    return threshold(full, x0=state, halvings=14)


delays = np.arange(4, 31)
unchanged = np.array([threshold_after(delay, []) for delay in delays])
h_put_back = np.array([threshold_after(delay, ["h"]) for delay in delays])
n_put_back = np.array([threshold_after(delay, ["n"]) for delay in delays])

# %%
ax = lu.plot.panels()
ax.semilogy(delays, unchanged, "C0.-", label="unchanged")
ax.semilogy(delays, h_put_back, "C3-.", label="h put back")
ax.semilogy(delays, n_put_back, "C2", label="n put back")
ax.set(xlim=(0, 30), xlabel="time since the first pulse (ms)", ylabel="threshold (µA/cm²)")
lu.plot.levels(ax, {"at rest": rest_threshold})
lu.plot.ticks(ax, [5, 10, 20, 50, 100], axis="y")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.isnan(unchanged[delays <= 5]).all()
assert (unchanged[(delays >= 6) & (delays <= 15)] > rest_threshold).all()
# "The main cause is n": without it a pulse under 30 fires at once. Without h, little changes.
assert (n_put_back < 30).all() and np.isnan(h_put_back[0])
early = (delays >= 6) & (delays <= 12)
assert (n_put_back[early] < h_put_back[early]).all()
assert (h_put_back[early] > 0.75 * unchanged[early]).all()
# "It has swung past rest": put V (with m, which follows it) and n back, and the dip goes.
dip = rest_threshold - threshold_after(20, [])
assert dip > 0.9 and first_spike["v"][2000] > rest[0] and first_spike["n"][2000] < rest[1]
assert rest_threshold - threshold_after(20, ["v", "m", "n"]) < 0.2 * dip

# %% [markdown]
r"""
In the first 12 ms, putting back $n$ lowers the threshold more than putting back $h$ does. In the
unchanged neuron, no pulse up to 200 µA/cm² gives a spike at 4 or 5 ms, and its curve has no points
there. With $n$ put back, less than 30 µA/cm² is enough. In this model, the main cause of
refractoriness is that the potassium channels are still open.

Around 20 ms the threshold dips *below* its resting value. The membrane **rings** on its way back: it
swings past rest, like a damped spring. At that moment $V$ is a little higher than at rest and $n$ is
a little lower, and both help the next pulse.

**Explore.** The dashed line is the reduced model of the next experiment. The questions are about the
full model. Before each one, run the cell again to restore the sliders.

- Set both pulses to 5, which is below threshold. How short must the gap be for them to add up to a
  spike?
- Lower the sodium conductance, as the puffer fish's poison does. At what value is the spike lost?
- Set both pulses to 0, and halve the potassium conductance. Does the cell still need a pulse?
- Set the second pulse to 0, the first to −5, and the width to 10 ms. Exercise 6 asks about what you
  see.
"""

# %%
lu.explore.pulses()

# %% tags=["claims"]
explorer = lu.explore.pulses()
defaults = {name: control.value for name, control in explorer.controls.items()}


def spikes_shown(**settings):
    with explorer.together():
        for name, value in (defaults | settings).items():
            explorer.controls[name].value = value
            assert explorer.controls[name].value == value
    return int(explorer.caption.value.split("Full: ")[1].split()[0])


assert [spikes_shown(first=5, second=5, gap=gap) for gap in (0, 1.1, 1.2, 7)] == [1, 1, 0, 0]
assert [spikes_shown(g_na=g_na) for g_na in (89, 88)] == [1, 0]
assert spikes_shown(first=0, second=0) == 0 and spikes_shown(first=0, second=0, g_k=18) >= 3
assert spikes_shown(first=-5, second=0, width=10) == 1

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

Two pulses of 5 add up to a spike if the gap is 1.1 ms or less. The spike is lost when the sodium
conductance falls below 89 mS/cm². With half of its potassium conductance, the cell fires again and
again with no pulse at all.

</details>

### What the detail costs

What do we pay for the ions? We simulate 128 neurons of this model, and of lab 02's Izhikevich model,
all at $I = 10$ and by RK4. We measure the processor time, which differs from one computer to the
next. We also measure the error of the interval between spikes, against a run with a very small step.

**Predict.** Each step of this model needs more arithmetic. Can the steps at least be as large as
those of the Izhikevich model?
"""


# %%
def cost_per_ms(model, dt):
    """Return the processor time in µs per neuron per simulated ms: the best of three trials."""
    neurons = {"current": np.full(128, 10.0)}
    duration = 20_000 * dt
    seconds = []
    for _ in range(3):
        began = time.process_time()
        lu.sweep(model, neurons, duration, dt, workers=1)
        seconds.append(time.process_time() - began)
    return 1e6 * min(seconds) / 128 / duration


def interval_error(model, dt):
    """Return the error of the interval between spikes, in percent."""
    coarse = lu.simulate(model, 500, dt, current=10).intervals[-1]
    fine = lu.simulate(model, 500, 0.005, current=10).intervals[-1]
    return 100 * abs(coarse - fine) / fine


# %%
izhikevich = lu.Izhikevich.preset("RS")
rows = []
for name, model, dt in [
    ("Hodgkin–Huxley", full, 0.05),
    ("Izhikevich", izhikevich, 0.05),
    ("Izhikevich", izhikevich, 1.0),
]:
    rows.append((name, dt, interval_error(model, dt), cost_per_ms(model, dt)))
costs = [row[-1] for row in rows]
print(f"At the same step, Hodgkin–Huxley costs {costs[0] / costs[1]:.1f} times as much.")
print(f"With Izhikevich at its larger step, it costs {costs[0] / costs[2]:.0f} times as much.")
lu.table(["model", "dt (ms)", "error (%)", "µs per neuron per simulated ms"], rows, digits=2)

# %% tags=["claims"]
assert all(row[2] < 1 for row in rows)
try:
    lu.simulate(full, 100, 0.1, current=10)
except lu.SimulationError as error:
    assert "blew up" in str(error)
else:
    raise AssertionError("The step of 0.1 ms should blow up.")

# %% [markdown]
r"""
No, the steps must be much smaller. The Izhikevich neuron keeps its interval right to within 1% at a
step of 1 ms. Hodgkin–Huxley is accurate at 0.05 ms, but at 0.1 ms it blows up. Lab 06 looks at what
happens near that limit. We pay for the ions twice: in the work of each step, and in the number of
steps. (The step of 1 ms may save less than a factor of 20 in your table. A likely reason is that each
spike must still be located and reset.)

## Experiment 3 · From four variables to two

Four variables cannot be drawn in a plane. The experiments above suggest two assumptions, and each
removes one variable.

- **$m$ is fast** (experiment 1). Assume that it is instant, always at its steady value:
  $m = m_\infty(V)$.
- **$n + h$ is nearly constant** (the dashed curve in the figure of the gates in experiment 2). Assume
  that $h$ is tied to $n$, as a function of it.

To choose that function, plot $h$ against $n$ while the neuron fires steadily, and fit a line.
"""

# %%
firing = lu.simulate(full, 200, current=10)
start, end = firing.spike_times[-2:]
last_cycle = (firing.t >= start) & (firing.t < end)
cycle_n = firing["n"][last_cycle]
cycle_h = firing["h"][last_cycle]
slope, intercept = np.polyfit(cycle_n, cycle_h, 1)

ax = lu.plot.panels()
ends = np.array([0.35, 0.78])
ax.plot(cycle_n, cycle_h, label="one cycle at I = 10")
ax.plot(ends, intercept + slope * ends, "k", lw=1, label=f"fit: {intercept:.3f} − {-slope:.3f}n")
ax.plot(ends, 0.89 - 1.1 * ends, "C5--", label="customary: 0.89 − 1.1n")
ax.set(xlabel="n", ylabel="h")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.allclose([intercept, slope], [0.871, -1.074], atol=0.001)
assert np.abs(cycle_h - (0.89 - 1.1 * cycle_n)).max() < np.ptp(cycle_h) / 6

# %% [markdown]
r"""
The loop is thin, and our fit is close to the customary line $h = 0.89 - 1.1n$, which we adopt. With
both assumptions only $V$ and $n$ are left, and that is `lu.ReducedHodgkinHuxley`. But first, let us
make the assumptions one at a time.

**Predict.** Which will change the spike more: an instant $m$, or $h$ tied to $n$?
"""


# %%
def voltage_assuming(current, instant_m=False, tied_h=False):
    """Return V for 20 ms from rest, in steps of 0.01 ms."""

    def simplified_slopes(t, state):
        v, n, m, h = state
        if instant_m:
            alpha, beta = rates(v)["m"]
            m = alpha / (alpha + beta)
        if tied_h:
            h = 0.89 - 1.1 * n
        return slopes((v, n, m, h), current(t))

    _, states = lu.runge_kutta(rest, 20, simplified_slopes, 0.01)
    return states[:, 0]


reduced = lu.ReducedHodgkinHuxley()
reduced_run = lu.simulate(reduced, 20, current=two_pulses, x0=rest[:2])
versions = {
    "h tied to n": voltage_assuming(two_pulses, tied_h=True),
    "m instant": voltage_assuming(two_pulses, instant_m=True),
    "both": reduced_run["v"],
}

# %%
axes = lu.plot.panels(1, 3, height=2.8, sharey=True)
for ax, name in zip(axes, versions, strict=True):
    ax.plot(run.t, run["v"], label="full")
    ax.plot(reduced_run.t, versions[name], "C5--", label="simplified")
    ax.set(title=name, xlim=(0, 20), xlabel="t (ms)")
axes[0].set_ylabel("V (mV)")
lu.plot.legend(axes)

# %% tags=["claims"]
both = voltage_assuming(two_pulses, instant_m=True, tied_h=True)
assert np.abs(both - reduced_run["v"])[reduced_run.t < 10].max() < 0.05
assert abs(both.max() - reduced_run["v"].max()) < 0.5
assert versions["both"][:1000].max() < 2 and versions["both"].min() < -10
# "Without the delay of m": each effect comes with the instant m alone, and not with the tied h.
shift = {name: np.argmax(trace > 50) - np.argmax(v > 50) for name, trace in versions.items()}
assert shift["m instant"] < -5 * abs(shift["h tied to n"])
assert (
    versions["m instant"].max() > v.max() + 5 and abs(versions["h tied to n"].max() - v.max()) < 3
)
steepest = {name: np.diff(trace).max() / np.diff(v).max() for name, trace in versions.items()}
assert steepest["m instant"] > 2 and 0.8 < steepest["h tied to n"] < 1.2
too_weak = lu.Pulse(0.9 * rest_threshold, 0, 1)
assert voltage_assuming(too_weak, instant_m=True).max() > 100
assert voltage_assuming(too_weak, tied_h=True).max() < 10

# %% [markdown]
r"""
An instant $m$ changes the spike more than tying $h$ to $n$ does. Without the delay of $m$, the spike
comes earlier, rises more steeply and peaks higher, and the threshold is lower. Yet the reduced model
still ignores the weak pulse, fires on the strong one, and undershoots.

A model on the last line of a cell shows the equations that labutil runs. Find the two assumptions
in them: $m$ and $h$ have no differential equation here. The names are those of the code, so $c$,
$e_k$ and $i_k$ are our $C$, $E_\text{K}$ and $I_\text{K}$. The plain $\alpha$ and $\beta$ belong to $n$.
"""

# %%
reduced

# %% tags=["claims"]
shown = reduced._repr_latex_()
assert shown.count("{dt}") == 2 and all(f" {name} &=" in shown for name in ("m", "h", "i_{k}"))
assert r"\frac{dn}{dt} &= \alpha \," in shown and "e_{k} = -12" in shown and "c = 1" in shown

# %% [markdown]
r"""
## Experiment 4 · The reduced model in the plane

Now we can draw everything. The $n$ nullcline, where $n' = 0$, is the rising curve $n_\infty(V)$. The
$V$ nullcline, where $V' = 0$, falls, rises and falls again, like an N in a mirror. We call it "the
N", and its three parts the left, the middle and the right **branch**. Above the N, $V$ falls, and
below it $V$ rises. Each thin line in the figure is one of 1000 neurons, started at random.

**Predict.** Current lifts the left part of the N. At $I = 16$, the equilibrium has moved from the
left branch onto the middle one. Is it still stable there?
"""

# %%
axes = lu.plot.panels(1, 2, height=4, sharey=True)
for ax, current in zip(axes, (0, 16), strict=True):
    example = lu.simulate(reduced, 40, current=current, x0=(12, rest[1]))
    lu.plot.trajectory_map(ax, reduced, current, neurons=1000)
    lu.plot.trajectory(ax, example, lw=1.5)
    lu.plot.phase_plane(ax, reduced, current)
    ax.set_title(f"I = {current} µA/cm²")
    ax.label_outer()
    print(f"I = {current}:", lu.equilibria(reduced, current)[0])
lu.plot.legend(axes)

# %% tags=["claims"]
from scipy.optimize import brentq


def the_n(v, current):
    return brentq(lambda n: reduced.derivatives(v, n, current)[0], 0, 1)


for current, kind, direction in [(0, "stable focus", -1), (16, "unstable focus", 1)]:
    (point,) = lu.equilibria(reduced, current)
    assert point.kind == kind
    assert np.sign(the_n(point.state[0] + 0.01, current) - point.state[1]) == direction
assert the_n(0, 16) > the_n(0, 0) + 0.1
assert np.sign(np.diff([the_n(v, 0) for v in (-10, 2, 50, 110)])).tolist() == [-1, 1, -1]
# "The middle branch repels": V' points away from it on both sides.
assert reduced.derivatives(14, the_n(15, 0), 0)[0] < 0 < reduced.derivatives(16, the_n(15, 0), 0)[0]

# "V is much faster than n, so trajectories run sideways": slow V down, and they do not.
starts = np.random.default_rng(0).uniform(*reduced.ranges.T, size=(200, 2))
for capacitance, low, high in [(1, 10, np.inf), (100, 0, 1)]:
    slowed = reduced.replace(c=capacitance)
    speeds = np.abs([slowed.derivatives(*x, 0) for x in starts]) / np.ptp(reduced.ranges, axis=1)
    assert low <= np.median(speeds[:, 0] / speeds[:, 1]) <= high

ended = lu.sweep(reduced, {"x0": starts, "current": [0, 16]}, 120, transient=90)
assert np.abs(ended.maxima[:, 0]).max() < 0.2
assert ended.spike_counts[:, 1].min() >= 3 and np.ptp(ended.maxima[:, 1]) < 1

# %% [markdown]
r"""
No: at $I = 16$ the equilibrium, just to the right of the bottom of the N, is unstable. All the
neurons end up on one closed curve, a **limit cycle**. At $I = 0$ they all end up at rest.

In most of the plane $V$ is much faster than $n$, so trajectories run sideways until they meet an
outer branch. Then they creep along it. The middle branch repels them, and acts as the threshold. A
spike is a round trip: across to the right branch, up it, back across, and down the left branch.

**Explore.** Click Play. A **kick** changes $V$ at once, by the amount on the kick slider.

- Find the smallest kick that sends the neuron on the round trip.
- Type 5.5 for $I$. The sudden change starts the neuron firing. Stop it with a click on the filled
  dot, and start it again with a kick of 15 mV.
- Switch to 1000 neurons, and raise $I$ slowly from 0 to 16. At which currents do some of them rest
  while others fire? Experiment 5 has the answer.
"""

# %%
plane = lu.live(reduced, current=0, window=60)
plane

# %% tags=["claims"]
assert plane.controls["kick_size"].max >= 15 and plane.controls["current"].max >= 16
low_rest, high_rest = (lu.equilibria(reduced, current)[0].state for current in (0, 5.5))
kicked = [lu.simulate(reduced, 30, x0=low_rest + np.array([kick, 0])) for kick in (4, 5)]
assert [len(trial.spike_times) for trial in kicked] == [0, 1]
# The sudden change; a click that misses the dot a little; the kick.
tries = [low_rest, high_rest + np.array([0.7, 0.004]), high_rest + np.array([15, 0])]
late = lu.sweep(reduced, {"x0": tries}, 300, current=5.5, transient=200)
assert (late.spike_counts > 0).tolist() == [True, False, True]

# %% [markdown]
r"""
In JupyterLab, what you played comes back to Python as an ordinary run. Run the next cell again after
playing, or while the plane plays: the recording ends at the moment that you run the cell. On the
website there is no Python behind the plane, so nothing is recorded.
"""

# %%
if plane.time > 0:
    lu.plot.trace_with_input(lu.plot.panels(), plane.recording())
else:
    print("Nothing is recorded yet.")

# %% [markdown]
r"""
The full model has no plane, but you can steer it all the same. Click Play and Pulses.
Then shorten the period, until the neuron can no longer answer every pulse with a spike.
"""

# %%
lu.live(full, current=0, window=100)

# %% tags=["claims"]
controls = lu.live(full, current=0, window=100).controls
answered = []
for period in (controls["period"].value, 14, 13):
    assert controls["period"].min < period < controls["period"].max
    train = lu.PulseTrain(controls["amplitude"].value, period, period / 2)
    answered.append(len(lu.simulate(full, 20 * period, current=train).spike_times) == 20)
assert answered == [True, True, False]

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

The smallest kick that fires the reduced neuron from rest lies between 4 and 5 mV. The full neuron
answers every pulse at a period of 14 ms, and misses some at 13 ms.

</details>

## Experiment 5 · Every current at once

A **bifurcation diagram** shows, for each current, the $V$ of each equilibrium, and the highest and
lowest $V$ of each cycle. Solid lines are stable, and dashed ones unstable. A simulation can settle
only on the stable ones. labutil finds both kinds by **continuation**: it solves the equations of an
equilibrium or of a closed orbit directly, and follows the solution in small steps of $I$.

**Predict.** Does the neuron keep firing, however large the current is?
"""

# %%
diagrams = {
    "full": lu.bifurcation_diagram(full, current=(0, 200)),
    "reduced": lu.bifurcation_diagram(reduced, current=(0, 450)),
}
bistable = {}  # from the first fold of cycles to the first Hopf point
rows = []
for name, diagram in diagrams.items():
    folds = [point.current for point in diagram.points if point.kind == "fold of cycles"]
    hopfs = [point.current for point in diagram.points if point.kind == "hopf"]
    bistable[name] = (folds[0], hopfs[0])
    for point in diagram.points:
        rows.append((name, point.name, point.current, point.period))
lu.table(["model", "bifurcation", "I (µA/cm²)", "period there (ms)"], rows, digits=5)

# %%
axes = lu.plot.panels(2, 2, height=6, sharey=True)
for (whole, enlarged), name in zip(axes, diagrams, strict=True):
    lu.plot.bifurcation_diagram(whole, diagrams[name])
    lu.plot.bifurcation_diagram(enlarged, diagrams[name])
    low, high = bistable[name]
    enlarged.axvspan(low, high, color="0.92", zorder=0, label="bistable")
    whole.set_title(name)
    enlarged.set(xlim=(3, 12), title=f"{name}: the onset, enlarged", ylabel="")
lu.plot.legend(axes, columns=4)

# %% tags=["claims"]
for name, diagram in diagrams.items():
    assert diagram.complete and diagram.points[0].kind == "fold of cycles"
    assert [p.subcritical for p in diagram.points if p.kind == "hopf"] == [True, False]
    assert 1000 / diagram.points[0].period > 20 and diagram.points[0].state[0] > 80
    stable_cycles = sorted((c for c in diagram.cycles[0] if c.stable), key=lambda c: c.value)
    sizes = [cycle.amplitude for cycle in stable_cycles if cycle.value > 20]
    assert (np.diff(sizes) < 0).all()
    (blocked,) = lu.equilibria(diagram.model, diagram.range[1])
    assert blocked.stable and blocked.state[0] > 20
    # "It rests or fires, depending on its past": inside the range only.
    low, high = bistable[name]
    for current, outcomes in [(low - 0.5, 0), ((low + high) / 2, 1), (high + 1, 2)]:
        still = lu.equilibria(diagram.model, current)[0].state
        pasts = [still + kick * np.eye(len(still))[0] for kick in (0.2, 30)]
        late = lu.sweep(diagram.model, {"x0": pasts}, 500, 0.02, current=current, transient=450)
        assert np.count_nonzero(late.spike_counts) == outcomes
assert [len(diagram.points) for diagram in diagrams.values()] == [5, 3]
wiggle = np.mean([point.current for point in diagrams["full"].points[1:3]])
assert [c.stable for c in diagrams["full"].cycles_at(wiggle)] == [False, False, False, True]
assert diagrams["reduced"].points[-1].current > 2 * diagrams["full"].points[-1].current
assert bistable["reduced"][0] < 5.5 < bistable["reduced"][1]
assert bistable["reduced"][0] < bistable["full"][0]

# %% [markdown]
r"""
No: a very large current silences the neuron. Follow either model from left to right.

1. At a **fold of cycles**, a stable and an unstable cycle appear together. Firing is now possible.
   It starts abruptly, with spikes that peak above 80 mV, and at a rate above 20 Hz.
2. In the grey range the cell is **bistable**: it rests or fires, depending on its past.
3. The unstable cycle shrinks onto rest at a **subcritical Hopf** point, and rest turns unstable.
   (In the full model it passes through two more folds on the way. They involve only unstable
   cycles.)
4. With more current the spikes shrink, until the cycle closes at a **supercritical Hopf** point.
   Beyond it the cell is silent again, at a raised, or *depolarised*, voltage. This is called
   **depolarisation block**.

In the plane, we can see what the unstable cycle does. It is the border between rest and firing: a
neuron that starts inside it comes to rest, and one that starts outside it fires.
"""

# %%
left, right = lu.plot.panels(1, 2)
lu.plot.phase_plane(left, reduced, 5.5, limits=((-15, 30), (0.3, 0.55)))
unstable_cycle, stable_cycle = diagrams["reduced"].cycles_at(5.5)
left.plot(unstable_cycle.x[:, 0], unstable_cycle.x[:, 1], "k--", label="unstable cycle")
left.plot(stable_cycle.x[:, 0], stable_cycle.x[:, 1], "k", label="stable cycle")
left.set_title("reduced, I = 5.5, near rest")

for name, style in {"full": "C0", "reduced": "C5--"}.items():
    cycles = [cycle for cycle in diagrams[name].cycles[0] if cycle.stable and cycle.value < 60]
    cycle_currents = [cycle.value for cycle in cycles]
    firing_rates = [1000 / cycle.period for cycle in cycles]
    right.plot(cycle_currents, firing_rates, style, label=name)
right.set(xlim=(0, 50), ylim=(0, None), xlabel="I (µA/cm²)", ylabel="rate (Hz)")
right.set_title("the firing rate of both models")
lu.plot.legend(left, columns=4)

# %% tags=["claims"]
assert stable_cycle.stable and not unstable_cycle.stable
assert diagrams["reduced"].cycles_at(16)[0].period < diagrams["full"].cycles_at(16)[0].period
# "It is the border": all around it, starts just inside rest and starts just outside fire.
for scale, fires in [(0.97, False), (1.03, True)]:
    ring = high_rest + scale * (unstable_cycle.x[::40] - high_rest)
    late = lu.sweep(reduced, {"x0": ring}, 300, current=5.5, transient=250)
    assert ((late.spike_counts > 0) == fires).all()

# %% [markdown]
r"""
The reduction **keeps** the kinds of behaviour and their order. It **loses** the numbers: it starts
firing at a lower current, fires faster, and needs more than twice the current to block. Use it to
understand, and the full model to predict.

## Experiment 6 · Inputs that change

### A slow ramp

An experimenter cannot run a continuation on a real cell. But they can raise the current slowly, and
lower it again. We take the full model from 0 up to 20 µA/cm² and back, in two seconds. Any Python
function of time can be a current.

Real cells are also noisy, so we run the ramp a second time, with a little noise added.
`lu.Noise(sd, tau, seed)` is a current that wanders at random around zero, with the standard
deviation `sd`. It takes about `tau` ms to change. The same `seed` always gives the same waveform.

**Predict.** Will the firing stop at the same current at which it started?
"""


# %%
def ramp(t):
    if t < 1000:
        return 0.02 * t
    return 0.02 * (2000 - t)


ramp_inputs = {
    "no noise": ramp,
    "a little noise": ramp + lu.Noise(sd=0.1, tau=1, seed=0),
}
ramp_spikes = {}
rows = []
for name, current in ramp_inputs.items():
    times = lu.simulate(full, 2000, dt=0.025, current=current, x0=rest).spike_times
    ramp_spikes[name] = times
    rows.append((name, ramp(times[0]), ramp(times[-1])))
lu.table(["ramp", "I at the first spike (µA/cm²)", "I at the last spike (µA/cm²)"], rows, digits=3)

# %%
axes = lu.plot.panels(1, 2, height=2.8, sharey=True)
for ax, name in zip(axes, ramp_spikes, strict=True):
    times = ramp_spikes[name]
    # Each interval gives a rate, at its middle. Before and after the firing, the rate is zero.
    middles = (times[:-1] + times[1:]) / 2
    moments = np.concatenate([[0, times[0]], middles, [times[-1], 2000]])
    firing_rates = np.concatenate([[0, 0], 1000 / np.diff(times), [0, 0]])
    ramp_currents = np.array([ramp(t) for t in moments])
    up = moments < 1000
    ax.plot(ramp_currents[up], firing_rates[up], "C1", lw=3, label="on the way up")
    ax.plot(ramp_currents[~up], firing_rates[~up], "C0--", label="on the way down")
    ax.axvspan(*bistable["full"], color="0.92", zorder=0, label="bistable")
    ax.set(title=name, xticks=[0, 5, 10, 15, 20], xlabel="I (µA/cm²)")
axes[0].set_ylabel("rate (Hz)")
lu.plot.legend(axes)

# %% tags=["claims"]
fold_at, hopf_at = bistable["full"]
(_, quiet_start, quiet_end), (_, noisy_start, noisy_end) = rows
assert 17 < quiet_start < 18.5 and fold_at < quiet_end < fold_at + 0.5
# "Noise keeps the ringing alive": with any seed, most of the delay is gone. The control is the quiet ramp.
for seed in range(4):
    times = lu.simulate(
        full, 2000, 0.025, current=ramp + lu.Noise(0.1, 1, seed), x0=rest
    ).spike_times
    assert hopf_at < ramp(times[0]) < 12 and abs(ramp(times[-1]) - fold_at) < 0.5
# "The ringing died away": one small push at the Hopf point puts it back, and cuts the delay.
quiet = lu.simulate(full, hopf_at / 0.02, 0.025, current=ramp, x0=rest)
last_t, last_v = quiet.t[-1600:], quiet["v"][-1600:]
drift = np.polynomial.Polynomial.fit(last_t, last_v, 3)
assert np.abs(last_v - drift(last_t)).max() < 1e-4
pushed = lu.simulate(full, 1000, 0.025, current=ramp + lu.Pulse(0.3, hopf_at / 0.02, 1), x0=rest)
assert ramp(pushed.spike_times[0]) < quiet_start - 4
# The gap is no effect of the ramp's speed: a ramp three times as slow keeps it.
slower = lu.Samples([0, 12, 0], dt=1800)
times = lu.simulate(full, 3600, 0.025, current=slower + lu.Noise(0.1, 1), x0=rest).spike_times
assert slower(times[0]) > hopf_at and abs(slower(times[-1]) - fold_at) < 0.5
# "The cause is the bistable range": above it, the way up and the way down give the same rate.
both_ways = np.interp(ramp_currents[up], ramp_currents[~up][::-1], firing_rates[~up][::-1])
assert np.median(np.abs(both_ways - firing_rates[up])) < 0.5

# %% [markdown]
r"""
No: the firing stops at a much lower current than the one at which it started. On the way up, the
neuron rests all through the grey range. On the way down, it fires all through that range, and stops
near the fold of cycles. This dependence on the past is called **hysteresis**. Its cause is the
bistable range. Above that range, a neuron that fires has the same rate in both directions.

With no noise (left), the first spike comes far beyond the Hopf point, which is the right edge of the
grey range. Rest is unstable there, so why does the neuron stay? While rest was stable, the
ringing around it died away almost completely. It needs a long time to grow again, and meanwhile the
ramp moves on. Noise keeps the ringing alive, and removes most of that delay (right). **A ramp with no
noise is a poor way to find a Hopf point.**

### Does a neuron repeat its spike times?

Mainen and Sejnowski gave the same current to a cell of the cortex again and again, and compared the
spike times of these **trials**. They tried a constant current, and a noisy current whose waveform was
the same in every trial. Such a waveform is called **frozen noise**.

We do the same, with a mean current of 10 µA/cm². Each trial also gets a weak noise of its own, which
stands for the noise inside the cell. To measure the **reliability**, we count the share of spikes
that the next trial repeats to within 1 ms. We use the second half of each trial.

**Predict.** Which input gives the more reliable spike times: the constant one, or the noisy one?
"""


# %%
def repeat_trials(shared_input, own_sd=0.5):
    """Return the spike times of 12 trials. Each adds its own noise to the shared input."""
    trials = []
    for seed in range(1, 13):
        current = shared_input + lu.Noise(own_sd, tau=1, seed=seed)
        trial = lu.simulate(full, 500, dt=0.025, current=current, x0=rest)
        trials.append(trial.spike_times)
    return trials


def reliability(trials):
    """Return the share of the spikes after 250 ms that the next trial repeats to within 1 ms."""
    repeated = []
    for i in range(len(trials) - 1):
        late_spikes = trials[i][trials[i] > 250]
        for spike in late_spikes:
            nearest = np.abs(trials[i + 1] - spike).min()
            repeated.append(nearest < 1)
    return np.mean(repeated)


# %%
frozen_noise = lu.Noise(sd=8, tau=3, seed=0)
trials_of = {
    "constant input": repeat_trials(10),
    "frozen noise": repeat_trials(10 + frozen_noise),
}
axes = lu.plot.panels(2, 1, height=3.6, sharex=True)
for ax, name in zip(axes, trials_of, strict=True):
    trials = trials_of[name]
    ax.eventplot(trials, lineoffsets=range(1, 13), linelengths=0.9, colors="C0")
    ax.set(title=f"{name}: reliability {reliability(trials):.2f}", xlim=(0, 500), ylabel="trial")
axes[1].set_xlabel("t (ms)")
lu.plot.show()

# %% tags=["claims"]
steady, frozen = trials_of.values()
assert reliability(steady) < 0.35 and reliability(frozen) > 0.8
assert np.ptp([times[0] for times in steady]) < 0.5 < 3 < np.ptp([times[30] for times in steady])
# "About 0.14 by chance": a window of 2 ms in each interval.
assert round(2 / np.diff(steady[0]).mean(), 2) == 0.14
# It is no luck of one waveform.
assert all(reliability(repeat_trials(10 + lu.Noise(8, 3, seed))) > 0.7 for seed in (20, 21, 22))
# "Its own noise shifts each spike": without that noise, the constant input is reliable too.
assert reliability(repeat_trials(10, own_sd=0)) == 1
# "Nothing takes a shift back", and "the swings do": give one trial a single early push.
for shared, is_kept in [(10, True), (10 + frozen_noise, False)]:
    unpushed = lu.simulate(full, 500, 0.025, current=shared, x0=rest).spike_times
    shifted = lu.simulate(
        full, 500, 0.025, current=shared + lu.Pulse(3, 11, 2), x0=rest
    ).spike_times
    assert abs(shifted[1] - unpushed[1]) > 0.05
    shift = abs(shifted[-1] - unpushed[-1])
    assert shift > 0.9 * abs(shifted[1] - unpushed[1]) if is_kept else shift < 0.001
# "It must be the same waveform": noise of the same strength, new in each trial, is unreliable.
fresh = [10 + lu.Noise(8, 3, seed) for seed in range(12)]
fresh = [lu.simulate(full, 500, 0.025, current=current, x0=rest).spike_times for current in fresh]
assert reliability(fresh) < 0.35

# %% [markdown]
r"""
The noisy input gives the more reliable spike times, as it did in the real cells. In the figure, each
row is a trial and each mark is a spike. Unrelated trials would score about 0.14 by chance.

With the constant input, the trials start together and then drift apart. A trial's own noise shifts
each spike a little. A constant input is the same at every moment, so nothing takes a shift back, and
the shifts add up. With frozen noise, the swings of the input decide when the neuron fires. A trial
that is early or late is soon brought back into line with the others. This works only if every trial
gets the *same* waveform.

## Find the mistake

A report says: *"Pulses of 1 ms, of 2 µA/cm² and then of 2.3 µA/cm², give a small response and then
a spike. So the threshold lies between the two."* We measured a threshold three times as high. Here
is the report's program, with labutil's answer for the same pulses.
"""

# %%
weak_pulses = lu.Pulse(2, start=2, width=1) + lu.Pulse(2.3, start=10, width=1)
dt = 0.005
state = rest
reported = [state[0]]
for i in range(3000):
    current = weak_pulses((i + 0.5) * dt)
    k1 = slopes(state, current)
    k2 = slopes(state + dt / 2 * k1, current)
    k3 = slopes(state + dt / 2 * k2, current)
    k4 = slopes(state + dt * k3, current)
    state = state + dt * (k1 + 2 * k2 + 2 * k3 + k4)
    reported.append(state[0])

correct = lu.simulate(full, 15, dt, current=weak_pulses, x0=rest)

# %%
traces = {"the report": np.array(reported), "labutil": correct["v"]}
ax = lu.plot.panels(height=2.6)
ax.plot(correct.t, traces["the report"], "C1", label="the report")
lu.plot.trace(ax, correct, color="C0", label="labutil")
lu.plot.legend(ax)

rows = []
for name, trace in traces.items():
    rows.append((name, trace[correct.t < 10].max(), trace[correct.t > 10].max()))
lu.table(["highest V (mV)", "after the first pulse", "after the second"], rows)

# %% tags=["claims"]
assert round(rest_threshold / 2.3) == 3 and max(rows[1][1:]) < 2
# "The slopes are not divided by 6": divide them, and the same program agrees with labutil.
state, mended = rest, [rest[0]]
for i in range(3000):
    current = weak_pulses((i + 0.5) * dt)
    k1 = slopes(state, current)
    k2 = slopes(state + dt / 2 * k1, current)
    k3 = slopes(state + dt / 2 * k2, current)
    k4 = slopes(state + dt * k3, current)
    state = state + dt * (k1 + 2 * k2 + 2 * k3 + k4) / 6
    mended.append(state[0])
assert np.abs(mended - correct["v"]).max() < 0.01
# "Each pulse acts for 6 ms", and "six times too narrow".
stretched = lu.simulate(full, 90, current=lu.Pulse(2, 12, 6) + lu.Pulse(2.3, 60, 6), x0=rest)
assert np.allclose(rows[0][1:], [stretched["v"][:6000].max(), stretched["v"].max()], rtol=0.02)
true_width = np.sum(v > 10) * run.dt
assert 5 < true_width / (np.sum(traces["the report"] > 10) * dt) < 7 and 2 < true_width < 4
assert round(threshold(full, 6), 2) == 2.28

# %% [markdown]
r"""
Compare the width of that spike with the one in experiment 2. What is wrong, and what did the report
really measure?

<details><summary><b>Answer</b></summary>

The weighted sum of RK4's four slopes is not divided by 6. Each step then moves the neuron about six
times as far as it moves the clock. So the spike is about six times too narrow, and each "1 ms" pulse
acts for 6 ms. The report really measured the threshold for a 6 ms pulse. That is 2.28 µA/cm², which
does lie between the two. Always check the time axis against a known fact: this spike lasts a few
milliseconds.

</details>

## Exercises

If you are stuck, run `lab.hint("nernst")` in a new cell, with the name that the exercise has in
`lab.check`. Each call shows one more hint, and hints cost no points.

### Exercise 1 · Calcium's battery (1 point)

Calcium ions carry two positive charges. Your concentrations are `given_nernst.outside` and
`given_nernst.inside`, in mmol/l, and your temperature is `given_nernst.celsius`. Find calcium's
Nernst potential. Answer with one number, in mV, to within 0.15. Give $E$ itself, as in the column
"E (mV)" of the first table, and not its distance from rest.
"""

# %%
given_nernst = lab.given("nernst")
given_nernst

# %%
# BEGIN SOLUTION
kelvin = given_nernst.celsius + 273.15
ratio = given_nernst.outside / given_nernst.inside
calcium_volts = 8.314 * kelvin / (2 * 96_485) * np.log(ratio)
calcium_potential = 1000 * calcium_volts
# END SOLUTION
lab.check("nernst", calcium_potential)

# %% [markdown]
r"""
### Exercise 2 · A rate with no hole in it (2 points)

Write $\alpha_m$, the opening rate of the $m$ gate. The argument `v` is a one-dimensional NumPy array
of voltages in mV. Return an array with one rate in 1/ms for each voltage. Each rate must be right to
within $10^{-10}$ at every voltage: at $V = 25$, and also at $25 + 10^{-12}$.

First see what the plain `rates` gives for `np.array([25, 25 + 1e-12])`. Then read about `np.expm1`
or `scipy.special.exprel`. You may not call `full.rates` here.
"""


# %%
def alpha_m(v):
    # BEGIN SOLUTION
    from scipy.special import exprel  # (exp(x) − 1) / x, accurate at and near 0

    x = (25 - v) / 10
    return 1 / exprel(x)
    # END SOLUTION


lab.check("alpha", alpha_m)

# %% [markdown]
r"""
### Exercise 3 · The voltage clamp (3 points)

Hodgkin and Huxley found their rates with a **voltage clamp**, which holds $V$ fixed. The membrane
has been at $V = 0$ for a long time. At $t = 0$ it is stepped to `v` and held there. Find the sodium
conductance $g_\text{Na}\,m^3h$ after the step.

The argument `v` is one number, in mV, and is never 10 or 25. The argument `t` is a NumPy array of
increasing times, in ms. Return an array with one conductance for each time, in mS/cm², to within
0.001. With $V$ fixed, each gate obeys the linear equation of experiment 1, which you can solve on
paper. You may call `rates` or `full.rates`.
"""


# %%
def sodium_conductance(v, t):
    # BEGIN SOLUTION
    def open_fraction(gate):
        alpha, beta = rates(0.0)[gate]
        x_start = alpha / (alpha + beta)

        alpha, beta = rates(v)[gate]
        x_infinity = alpha / (alpha + beta)
        tau = 1 / (alpha + beta)
        return x_infinity + (x_start - x_infinity) * np.exp(-t / tau)

    m = open_fraction("m")
    h = open_fraction("h")
    return 120 * m**3 * h
    # END SOLUTION


lab.check("clamp", sodium_conductance)

# %% [markdown]
r"""
### Exercise 4 · Your neuron's threshold (2 points)

Find the weakest pulse, `given_threshold.width` ms wide, that fires `given_threshold.model` from its
own rest. Answer with one number, in µA/cm², to within 0.01. You may use the functions of
experiment 2.
"""

# %%
given_threshold = lab.given("threshold")
given_threshold

# %%
# BEGIN SOLUTION
pulse_threshold = threshold(given_threshold.model, given_threshold.width)
# END SOLUTION
lab.check("threshold", pulse_threshold)

# %% [markdown]
r"""
### Exercise 5 · How low can it go? (3 points)

Once `given_hysteresis.model` is firing, what is the lowest steady current that keeps it firing for
ever? Answer with one number, in µA/cm², to within 0.02.

Do as an experimenter would. Start at 15 µA/cm², and lower the current in steps. Begin each run from
the last state of the run before: if that run is called `trial`, pass `x0=trial.x[-1]`. Just below
the answer, the neuron fires for a while before it stops. Let each run last 500 ms, and look for
spikes near its end.
"""

# %%
given_hysteresis = lab.given("hysteresis")
given_hysteresis

# %%
# BEGIN SOLUTION
own_model = given_hysteresis.model
level = 15.0
firing_state = lu.simulate(own_model, 100, dt=0.025, current=level).x[-1]
for step in (1, 0.1, 0.01):
    while True:
        trial = lu.simulate(own_model, 500, dt=0.025, current=level - step, x0=firing_state)
        if not np.any(trial.spike_times > 450):
            break  # too low: go on from the last level that fired, in smaller steps
        level = level - step
        firing_state = trial.x[-1]
lowest_current = level
# END SOLUTION
lab.check("hysteresis", lowest_current)

# %% tags=["claims"]
# "Just below the answer, the neuron fires for a while before it stops."
fold = diagrams["full"].points[0]
dying = lu.simulate(full, 500, 0.025, current=fold.current - 0.01, x0=fold.state)
assert len(dying.spike_times) >= 2 and dying.spike_times[-1] < 450

# %% [markdown]
r"""
### Exercise 6 · A spike from letting go (2 points, written)

A long *negative* pulse can make the neuron fire when it ends. Produce such a spike, and explain it
twice: by what the gates $n$, $m$ and $h$ do during and after the pulse, and by the reduced phase
plane. Write your answer as text, between the triple quotes.
"""

# %%
# BEGIN SOLUTION
negative_pulse = lu.Pulse(-5, start=2, width=15)
release = lu.simulate(lu.HodgkinHuxley(), 40, current=negative_pulse)
lu.plot.trace_with_input(lu.plot.panels(height=2.4), release)
release_explained = """
While V is held below rest, m and n close, and h opens further. On release, V and the fast gate m
return quickly, but n and h lag. With less potassium conductance than at rest, V overshoots rest, and
the sodium feedback takes off. The low n is what matters: with n put back to its resting value at the
moment of release there is no spike, while with h put back there still is one.
In the plane, the negative current moves the equilibrium to a lower n. When the V nullcline jumps
back, the state lies below the bottom of the N. There V can only rise, and it makes the round trip.
"""
# END SOLUTION
lab.check("release", release_explained)

# %% tags=["claims"]
assert len(release.spike_times) == 1 and release.spike_times[0] > 17
released = release.x[1700]
assert np.sign(released - rest).tolist() == [-1, -1, -1, 1]
# "The low n is what matters": put back n, and then h.
for i, spikes in [(1, 0), (3, 1)]:
    state = np.where(np.arange(4) == i, rest, released)
    assert len(lu.simulate(full, 30, x0=state).spike_times) == spikes
# "The state lies below the bottom of the N": lift it above, and it makes no round trip.
bottom = min(the_n(v, 0) for v in np.arange(-5, 10, 0.1))
in_plane = lu.simulate(reduced, 17, current=negative_pulse).x[-1]
assert in_plane[1] < bottom and len(lu.simulate(reduced, 30, x0=in_plane).spike_times) == 1
assert len(lu.simulate(reduced, 30, x0=(in_plane[0], bottom + 0.01)).spike_times) == 0

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""


# %%
def measurements(name, model, peak):
    return {
        "threshold, 1 ms pulse (µA/cm²)": threshold(model, width=1),
        "threshold, 6 ms pulse (µA/cm²)": threshold(model, width=6),
        "peak of the spike (mV)": peak,
        "firing possible from (µA/cm²)": bistable[name][0],
        "rest unstable from (µA/cm²)": bistable[name][1],
        "block from (µA/cm²)": diagrams[name].points[-1].current,
        "period at I = 16 (ms)": diagrams[name].cycles_at(16)[0].period,
    }


of_full = measurements("full", full, strong_peak)
of_reduced = measurements("reduced", reduced, reduced_run["v"].max())
rows = [(quantity, of_full[quantity], of_reduced[quantity]) for quantity in of_full]
lu.table(["quantity", "full", "reduced"], rows)

# %% [markdown]
r"""
- A spike is fast positive feedback ($m$), ended by slow negative feedback ($h$ and $n$). A steep
  threshold and refractoriness follow from that, with no rule added for either.
- Separating fast from slow leaves two variables, and a picture that explains the behaviour.
- Firing begins at a fold of cycles, below the Hopf point at which rest is lost. In between, the
  cell remembers its past, and a slow ramp shows hysteresis.
- A constant input lets small errors in spike times add up. A changing input can correct them.

### Further reading

- A. L. Hodgkin and A. F. Huxley (1952). A quantitative description of membrane current and its
  application to conduction and excitation in nerve. *Journal of Physiology* 117, 500–544.
- J. Rinzel (1985). Excitation dynamics: insights from simplified membrane models. *Federation
  Proceedings* 44, 2944–2946. A reduction to two variables.
- J. Rinzel and R. N. Miller (1980). Numerical calculation of stable and unstable periodic solutions
  to the Hodgkin–Huxley equations. *Mathematical Biosciences* 49, 27–59. The cycles of experiment 5.
- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. The model whose cost we compared.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press. Ions, phase planes and
  bifurcations, at greater length.
- Y. A. Kuznetsov (2004). *Elements of Applied Bifurcation Theory*, third edition. Springer. How
  continuation works.
- S. M. Baer, T. Erneux and J. Rinzel (1989). The slow passage through a Hopf bifurcation: delay,
  memory effects, and resonance. *SIAM Journal on Applied Mathematics* 49, 55–71. The ramp's delay.
- Z. F. Mainen and T. J. Sejnowski (1995). Reliability of spike timing in neocortical neurons.
  *Science* 268, 1503–1506.
- G. E. Uhlenbeck and L. S. Ornstein (1930). On the theory of the Brownian motion. *Physical Review*
  36, 823–841. The random process behind `lu.Noise`.

Next: [lab 05, which keeps only the shape of the N](05_fitzhugh_nagumo.ipynb).
"""
