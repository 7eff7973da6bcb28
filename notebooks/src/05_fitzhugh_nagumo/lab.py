# %% [markdown]
r"""
# Lab 05 · FitzHugh–Nagumo: excitability and resonance

The reduced Hodgkin–Huxley neuron had one N-shaped nullcline and one rising one. If we keep only
those shapes, what can we work out with pencil and paper, and why would such a neuron prefer one
rhythm of input to another?

**You will be able to**

- find equilibria, their stability and their Hopf points, by hand and numerically;
- tell an integrator from a resonator, and test a claim of resonance;
- write a model of your own, and turn all these tools on it.

**Time:** about 3 hours. **Builds on:** lab 04.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("05", student="")

# %% [markdown]
r"""
## Theory

The simplest N is a cubic, and the simplest rising curve is a line. With the cubic
$F(V) = V(V - a)(1 - V)$, they give the model of FitzHugh and Nagumo:

$$\begin{aligned}
V' &= F(V) - w + I, \\
w' &= \varepsilon\,(V - \gamma w).
\end{aligned}$$

| Symbol | Value | Meaning (nothing here has a unit, time included) |
|:--|:--|:--|
| $V$, $w$, $I$ | | the fast "voltage", the slow recovery, and the input |
| $a$ | 0.25 | the middle root of the cubic |
| $\varepsilon$ | 0.05 | the speed of $w$ |
| $\gamma$ | 1 | how strongly $w$ decays by itself |

We count a spike when $V$ rises through 0.5.

The equations give each point of the plane an arrow, $(V', w')$. Moving along the arrows is the
**flow**. The **nullclines** are the cubic $w = F(V) + I$, where $V' = 0$, and the line
$w = V/\gamma$, where $w' = 0$. They cross at **equilibria**. For $I = 0$, the neuron rests at
$V = w = 0$.

### Linearisation

Push the state away from an equilibrium by the small amounts $\delta_V$ and $\delta_w$. Then $F$
changes by about $F_V\,\delta_V$, where $F_V$ is the slope $dF/dV$ at the equilibrium. Every other
term is linear already, and what remains is the **linearisation**:

$$\begin{aligned}
\delta_V' &= F_V\,\delta_V - \delta_w, \\
\delta_w' &= \varepsilon\,\delta_V - \varepsilon\gamma\,\delta_w.
\end{aligned}$$

Its four coefficients form the **Jacobian** $J$. The **trace** $\operatorname{tr} J$ is the sum of the
diagonal, and $\det J$ is the determinant:

$$\begin{aligned}
J &= \begin{pmatrix} F_V & -1 \\ \varepsilon & -\varepsilon\gamma \end{pmatrix}, \\
\operatorname{tr} J &= F_V - \varepsilon\gamma, \\
\det J &= \varepsilon\,(1 - \gamma F_V).
\end{aligned}$$

As in lab 02, a small push changes as $e^{\lambda t}$, where $\lambda$ is an eigenvalue of $J$. The
two eigenvalues solve $\lambda^2 - (\operatorname{tr} J)\,\lambda + \det J = 0$:

$$\lambda = \tfrac12\Big(\operatorname{tr} J \pm \sqrt{(\operatorname{tr} J)^2 - 4\det J}\,\Big).$$

Their sum is the trace, and their product is the determinant. That leaves three cases.

- If they are real and of opposite signs, the equilibrium is a **saddle**.
- If they are real and of the same sign, it is a **node**.
- If they are complex, it is a **focus**, and a push **rings**: it swings to and fro.

The equilibrium is stable when both have a negative real part, which means
$\operatorname{tr} J < 0$ and $\det J > 0$. As a parameter changes, stability can be lost in just two
ways. Each is a **bifurcation**, at which the picture changes in kind.

- $\det J$ reaches zero. Usually this is a **fold**, where two equilibria meet and vanish. (Special
  models have other outcomes, such as the pitchfork of lab 02.)
- $\operatorname{tr} J$ passes zero while $\det J > 0$. This is a **Hopf** point, where the ringing
  starts to grow.

Derivatives taken by hand are easy to get wrong. To check one, nudge each variable a little up and a
little down, and see how the flow changes.
"""


# %%
def flow(state, current=0.0, a=0.25, eps=0.05, gamma=1.0):
    v, w = state
    dv = v * (v - a) * (1 - v) - w + current
    dw = eps * (v - gamma * w)
    return np.array([dv, dw])


def numerical_jacobian(v, w, nudge=1e-6):
    by_v = (flow([v + nudge, w]) - flow([v - nudge, w])) / (2 * nudge)
    by_w = (flow([v, w + nudge]) - flow([v, w - nudge])) / (2 * nudge)
    return np.column_stack([by_v, by_w])


model = lu.FitzHughNagumo(a=0.25, eps=0.05, gamma=1)
eigenvalues = np.linalg.eigvals(numerical_jacobian(0, 0))
print("Eigenvalues at (0, 0), by nudging:", eigenvalues.round(6))
print("labutil:", lu.equilibria(model)[0])

# %% tags=["claims"]
assert np.allclose(eigenvalues, lu.equilibria(model)[0].eigenvalues)
assert np.allclose(numerical_jacobian(0, 0), [[-model.a, -1], [0.05, -0.05]])

# %% [markdown]
r"""
## Experiment 1 · A threshold without a rule

A **kick** raises $V$ at once and leaves $w$ alone, as a very brief pulse would. We kick the neuron
from rest by different amounts, for three speeds of $w$.

**Predict.** With $w = 0$, $V$ grows once it is above $a = 0.25$. Is that the threshold for a spike?
"""

# %%
kicks = np.linspace(0.2, 0.55, 176)
heights = {}  # for each ε, the highest V after each kick
for eps in (0.05, 0.01, 0.002):
    kicked = lu.sweep(model.replace(eps=eps), {"v": kicks}, duration=100, dt=0.1)
    heights[eps] = kicked.maxima
spiking_kicks = kicks[heights[0.05] > 0.5]
kick_threshold = spiking_kicks[0]


def draw_arrows(ax, v_limits, w_limits):
    """Draw the direction of the flow on a grid of points."""
    v, w = np.meshgrid(np.linspace(*v_limits, 15), np.linspace(*w_limits, 15))
    dv, dw = flow([v, w])
    across = dv / np.ptp(v_limits)  # as fractions of the picture's width and height
    up = dw / np.ptp(w_limits)
    length = np.hypot(across, up)  # dividing by this makes all arrows about equally long
    ax.quiver(v, w, dv / length, dw / length, angles="xy", color="0.75", width=0.004)


# %%
left, right = lu.plot.panels(1, 2, height=3.6)
v_limits = (-0.4, 1.05)
w_limits = (-0.08, 0.22)
draw_arrows(left, v_limits, w_limits)
for kick in (0.2, 0.3, 0.4, 0.48, 0.55):
    lu.plot.trajectory(left, lu.simulate(model, 80, dt=0.05, x0=(kick, 0)))
lu.plot.phase_plane(left, model, 0, (v_limits, w_limits))

for eps, colour in {0.05: "C0", 0.01: "C3", 0.002: "C5"}.items():
    right.plot(kicks, heights[eps], colour)
    right.text(0.555, heights[eps][-1], f"ε = {eps}", color=colour, va="center")
right.set(xlim=(0.2, 0.62), xlabel="kick", ylabel="highest V")
lu.plot.mark(right, {"a": model.a, f"ε = 0.05 spikes from {kick_threshold:.3f}": kick_threshold})
lu.plot.legend(left)

# %% tags=["claims"]
assert kick_threshold > model.a + 0.05 and np.diff(heights[0.05]).max() < 0.01
steepest = [np.diff(height).max() for height in heights.values()]
assert steepest == sorted(steepest) and steepest[2] > 20 * steepest[0]
# "Because w starts to rise": freeze w, and the threshold is a.
frozen = lu.sweep(model.replace(eps=0), {"v": [0.249, 0.251]}, 100, 0.1)
assert frozen.spike_counts.tolist() == [0, 1]

# %% [markdown]
r"""
No, the threshold is well above $a$, because $w$ starts to rise while $V$ is still growing slowly.
And the response is *graded*. Responses of every size exist, and the "threshold" depends on what we
agree to call a spike. The smaller $\varepsilon$ is, the sharper the threshold, and the closer to $a$.

A system that answers a large enough kick with a long trip, and then returns to rest, is
**excitable**.

## Experiment 2 · Rest, oscillation, block

**Predict.** Current lifts the cubic, and the equilibrium slides from its left branch to the middle
one, and then to the right one. On which branches will the neuron oscillate?
"""

# %%
runs = {}
for current in (0, 0.3, 0.675):
    runs[current] = lu.simulate(model, 200, dt=0.05, current=current, x0=(0.45, 0))
    print(f"I = {current}:", lu.equilibria(model, current)[0])
print(f"The period at I = 0.3 is {runs[0.3].intervals[-1]:.3f}.")

axes = lu.plot.panels(2, 3, height=5, sharey="row", height_ratios=[3, 2])
for column, (current, run) in enumerate(runs.items()):
    top, bottom = axes[:, column]
    lu.plot.trajectory_map(top, model, current, neurons=1000)
    lu.plot.trajectory(top, run, lw=1.5)
    lu.plot.phase_plane(top, model, current)
    top.set_title(f"I = {current}")
    bottom.plot(run.t, run["v"], "C0", label="V(t)")
    bottom.plot(run.t, run["w"], "C5--", label="w(t)")
    bottom.set(xlim=(0, 200), xlabel="t")
axes[1, 0].set_ylabel("V and w")
lu.plot.legend(axes, columns=4)

# %% tags=["claims"]
assert (np.diff([kicks[height > 0.5][0] for height in heights.values()]) < 0).all()
points = [lu.equilibria(model, current)[0] for current in runs]
assert [point.stable for point in points] == [True, False, True]
assert [np.sign(numerical_jacobian(*point.state)[0, 0]) for point in points] == [-1, 1, -1]
starts = np.random.default_rng(0).uniform(*model.ranges.T, size=(100, 2))
ended = lu.sweep(model, {"x0": starts, "current": [*runs]}, 400, 0.05, transient=300)
assert np.ptp(ended.maxima, axis=0).max() < 1e-3 and ended.minima[:, 2].min() > 0.75
assert ((ended.spike_counts > 0) == [False, True, False]).all()
# "F_V can make the trace positive": let εγ exceed the largest F_V, and no current oscillates.
damped = lu.sweep(
    model.replace(eps=0.3), {"current": np.linspace(0, 0.8, 33)}, 900, 0.05, transient=800
)
assert (damped.maxima - damped.minima).max() < 1e-4
# "w follows V with a delay, and peaks while V is falling."
late = runs[0.3].x[2000:]
assert flow(late[late[:, 1].argmax()], 0.3)[0] < -0.05

# %% [markdown]
r"""
The neuron oscillates only when the equilibrium is on the middle branch. Only there is the slope
$F_V$ positive, and only there can it make the trace positive. At $I = 0.3$ all the trajectories wind
onto one limit cycle. In the lower row, $w$ follows $V$ with a delay, and peaks while $V$ is falling.
At $I = 0.675$ the neuron is stuck at a high $V$: the depolarisation block of lab 04.

## Experiment 3 · Both Hopf points, by hand

Where does the oscillation begin and end? We need three steps.

**The voltage.** Multiply out the cubic: $F = -V^3 + (1 + a)V^2 - aV$. The trace is zero where its
slope $F_V$ equals $\varepsilon\gamma$. Differentiate, and move all terms to one side:

$$3V^2 - 2(1 + a)V + a + \varepsilon\gamma = 0.$$

**The current.** At an equilibrium, $w' = 0$ gives $w = V/\gamma$. Put that into $V' = 0$. The current
that puts the equilibrium at a chosen $V$ is

$$I = V/\gamma - F(V).$$

**The period.** With a zero trace, the eigenvalues are $\lambda = \pm i\sqrt{\det J}$. A push then
rings with the period $2\pi/\sqrt{\det J}$. With $F_V = \varepsilon\gamma$, the determinant is
$\varepsilon\,(1 - \varepsilon\gamma^2)$.

### What happens just past a Hopf point?

Let $r$ be the amplitude of the ringing, and $\mu = \tfrac12\operatorname{tr} J$ the real part of the
eigenvalues. The linearisation says that $r' = \mu r$. Past the Hopf point $\mu > 0$, and $r$ grows
until the nonlinear terms matter. A term in $r^2$ pushes outwards on one side of each turn and inwards
on the other, and averages to zero. The first correction that remains has $r^3$:

$$r' \approx \mu r + c\,r^3.$$

The constant $c$ depends on the second and third derivatives of the equations. We do not derive it
here. labutil computes the **first Lyapunov coefficient** $\ell_1$, which is $c$ divided by the
positive number $\sqrt{\det J}$. Only its sign matters to us. A cycle has a constant amplitude, so set
$r' = 0$:

$$r = \sqrt{-\mu/c}.$$

- If $\ell_1 < 0$, this cycle exists for $\mu > 0$. The cubic term stops the growth, and the cycle is
  small and stable. The Hopf point is **supercritical**.
- If $\ell_1 > 0$, the cycle exists for $\mu < 0$, and is unstable. For $\mu > 0$ the cubic term adds
  to the growth, and the state goes far away. The Hopf point is **subcritical**.

**Predict.** In lab 04, firing began with a jump to large spikes. Will it begin with a jump here?
"""

# %%
a = model.a
eps = model.eps
gamma = model.gamma
v_hopf = np.sort(np.roots([3, -2 * (1 + a), a + eps * gamma]))
cubic = v_hopf * (v_hopf - a) * (1 - v_hopf)
currents_by_hand = v_hopf / gamma - cubic
period_by_hand = 2 * np.pi / np.sqrt(eps * (1 - eps * gamma**2))

hopf_diagram = lu.bifurcation_diagram(model, current=(0, 0.8))
rows = []
for current, point in zip(currents_by_hand, hopf_diagram.points, strict=True):
    rows.append(("by hand", None, current, period_by_hand, None))
    rows.append(("labutil", point.name, point.current, point.period, point.lyapunov_coefficient))
lu.table(["found", "kind", "I", "period", "ℓ₁"], rows, digits=6)

# %%
left, right = lu.plot.panels(1, 2)
lu.plot.bifurcation_diagram(left, hopf_diagram)
lu.plot.bifurcation_diagram(right, hopf_diagram, show="period")
lu.plot.legend(left)

for distance in (0.0001, 0.0004, 0.0016):
    cycle = hopf_diagram.cycles_at(currents_by_hand[0] + distance)[0]
    print(f"At {distance} past the first Hopf point, V swings over {cycle.amplitude:.3f}.")

# %% tags=["claims"]
assert np.allclose(currents_by_hand, [point.current for point in hopf_diagram.points], atol=1e-8)
assert all(
    p.subcritical is False and np.isclose(p.period, period_by_hand) for p in hopf_diagram.points
)
assert all(cycle.stable for cycle in hopf_diagram.cycles[0])
assert all(
    currents_by_hand[0] <= cycle.value <= currents_by_hand[1] for cycle in hopf_diagram.cycles[0]
)
# r = √(−μ/c) with c = ℓ₁ √det J. With a unit eigenvector, V swings over 4r/√(1 + ε).
c = hopf_diagram.points[0].lyapunov_coefficient * 2 * np.pi / period_by_hand
swings = []
for current in currents_by_hand[0] + np.array([0.0001, 0.0004, 0.0016]):
    mu = lu.equilibria(model, current)[0].eigenvalues[0].real
    swings.append(hopf_diagram.cycles_at(current)[0].amplitude)
    assert np.isclose(swings[-1], 4 * np.sqrt(-mu / c / (1 + eps)), rtol=0.02)
assert np.allclose(np.divide(swings[1:], swings[:-1]), 2, rtol=0.01)
# "The cubic term stops the growth": in the linearised model the same push grows without end.
current = currents_by_hand[0] + 0.0016
(point,) = lu.equilibria(model, current)
linearised = numerical_jacobian(*point.state)
_, pushed = lu.runge_kutta([0.05, 0], 3000, lambda t, x: linearised @ x, 1.0)
whole = lu.simulate(model, 3000, 0.1, current=current, x0=point.state + np.array([0.05, 0]))
assert np.ptp(pushed[-100:, 0]) > 2 and np.ptp(whole["v"][-1000:]) < 0.2

# %% [markdown]
r"""
No, there is no jump here. At both Hopf points $\ell_1 < 0$, and the cycle grows from nothing. Four
times the distance from the Hopf point gives twice the amplitude, as the square root says. The right
panel shows that the cycle is born with the period that we found by hand. There is no unstable cycle
and no bistable range. This model and that of lab 04 have nullclines of the same shape,
and still differ in this.

Neurons are often sorted by two questions. How is rest lost? And can rest and firing exist at the same
current?

| | **Monostable**: rest or firing | **Bistable**: both, at some currents |
|:--|:--|:--|
| **Resonator**: rest is lost at a Hopf point, and rings | this model | Hodgkin–Huxley |
| **Integrator**: rest is lost at a fold, and does not ring | experiment 6 | no example in this lab |

An integrator adds up its input: the closer two pulses are, the more they do. For a resonator, a
longer gap can be better than a shorter one, if it fits the ringing.

## Experiment 4 · Resonance

The eigenvalues at rest are complex, so small pushes ring. What happens if we push with a rhythm? Give
the neuron a small sine $I = A\sin\omega t$. Its amplitude is $A$, its angular frequency is $\omega$,
and its period is $2\pi/\omega$.

**Step 1: linearise.** Rest is at $V = w = 0$, where $F_V = -a$. While $V$ and $w$ stay small,

$$\begin{aligned}
V' &= -aV - w + I, \\
w' &= \varepsilon V - \varepsilon\gamma w.
\end{aligned}$$

**Step 2: use complex numbers.** The sine is the imaginary part of $Ae^{i\omega t}$. The equations are
linear, so we can solve them for that input, and take the imaginary part at the end. Once the effect
of the start has died away, $V$ and $w$ swing at the frequency of the input. Write
$V = \hat V e^{i\omega t}$ and $w = \hat w e^{i\omega t}$, with complex constants $\hat V$ and
$\hat w$. Each derivative becomes a factor $i\omega$, and $e^{i\omega t}$ cancels:

$$\begin{aligned}
i\omega\,\hat V &= -a\hat V - \hat w + A, \\
i\omega\,\hat w &= \varepsilon\hat V - \varepsilon\gamma\,\hat w.
\end{aligned}$$

**Step 3: remove $\hat w$.** The second line gives
$\hat w = \varepsilon\hat V/(i\omega + \varepsilon\gamma)$. Put that into the first line, and collect
the terms in $\hat V$:

$$\Big(i\omega + a + \frac{\varepsilon}{i\omega + \varepsilon\gamma}\Big)\,\hat V = A.$$

**Step 4: take the size.** The amplitude of $V$ is the absolute value $|\hat V|$. Divided by the
amplitude of the input, it is the **gain** $G$:

$$G = \frac{|\hat V|}{A} = \left|\, i\omega + a + \frac{\varepsilon}{i\omega + \varepsilon\gamma} \right|^{-1}.$$

For fast input the term $i\omega$ is large, and the gain is small: $V$ has no time to follow. For slow
input the last term is large, and the gain is small again: $w$ has time to follow, and cancels most of
the input. In between lies a peak.

**Predict.** A sine of amplitude 0.08 can fire the neuron, but only at some periods. Will it fire at
short periods, at long ones, or in between?
"""


# %%
def settled(current, values):
    """Run the model for each of the input's `values`, and keep t = 900 to 1500."""
    return lu.sweep(model, values, duration=1500, dt=0.1, current=current, transient=900)


periods = np.arange(4, 100.1, 0.5)
omega = 2 * np.pi / periods
gain = 1 / np.abs(1j * omega + model.a + model.eps / (1j * omega + model.eps * model.gamma))
period_of_peak_gain = periods[gain.argmax()]
print(f"The gain peaks at the period {period_of_peak_gain}.")

some_periods = periods[::6]
tiny = settled(lu.Sine(amplitude=0.001, period=1), {"period": some_periods})
v_amplitudes = (tiny.maxima - tiny.minima) / 2
measured_gain = v_amplitudes / 0.001

strong = settled(lu.Sine(amplitude=0.08, period=1), {"period": periods})
band = periods[strong.spike_counts > 0]
print(f"At amplitude 0.08, the neuron spikes for periods from {band[0]} to {band[-1]}.")

# %%
left, middle, right = lu.plot.panels(1, 3)
lu.plot.trace(left, lu.simulate(model, 60, dt=0.05, x0=(0.05, 0)))
left.axhline(0, color="black", lw=0.5)
left.set_title("after a small kick")
middle.plot(periods, gain, "k", lw=1, label="formula")
middle.plot(some_periods, measured_gain, "o", label="simulated")
middle.set(title="a tiny sine", xlabel="period", ylabel="gain G")
middle.legend()
right.plot(periods, strong.maxima)
right.set(title="a sine of amplitude 0.08", xlabel="period", ylabel="highest V")
lu.plot.levels(right, {"spike": 0.5})

# %% tags=["claims"]
assert np.allclose(measured_gain, gain[::6], rtol=0.01)
assert (band[0], band[-1]) == (24, 54.5) and band[0] < period_of_peak_gain < band[-1]
assert (np.diff(band) == 0.5).all() and band.mean() > period_of_peak_gain + 10


def gain_with(period, v_speed=1, w_speed=1):
    def f(t, x):
        return flow(x, 0.001 * np.sin(2 * np.pi * t / period)) * [v_speed, w_speed]

    _, x = lu.runge_kutta([0, 0], 60 + 2 * period, f, period / 200)
    return np.ptp(x[-200:, 0]) / 0.002


# "V has no time to follow": make V faster, and fast input gets through.
assert gain_with(4) < 0.2 * gain.max() and gain_with(4, v_speed=30) > 0.8 * gain.max()
# "w has time to follow": freeze w, and slow input gets through.
assert gain_with(300) < 0.3 * gain.max() and gain_with(300, w_speed=0) > gain.max()
# "The nonlinear terms": with a tiny sine they play no part, and the best period is the gain's.
growing = settled(lu.Sine(1, 1), {"amplitude": [0.001, 0.04, 0.06, 0.08], "period": periods})
bests = periods[(growing.maxima - growing.minima).argmax(axis=1)]
assert bests[0] == period_of_peak_gain and (np.diff(bests) > 0).all()

# %% [markdown]
r"""
The neuron fires in between: only in a band of periods. It is silent when the *same* input comes
either faster or slower. That is **resonance**.

The middle of the band lies at a longer period than the peak of the gain. This comes from the
nonlinear terms, which our formula leaves out: as the sine gets stronger, the best period gets longer.

Next is the whole picture over period and amplitude, for the sine and for square pulses that are on
for half of each period.

**Predict.** Will the square pulses have a band too?
"""

# %%
map_periods = np.geomspace(4, 300, 90)
amplitudes = np.linspace(0.02, 0.2, 61)
half_on = np.column_stack([map_periods, map_periods / 2])  # each row is a period and its width

sine = lu.Sine(amplitude=1, period=1)  # the sweeps replace these values
square = lu.PulseTrain(amplitude=1, period=1, width=1)
maps = {
    "sine": settled(sine, {"period": map_periods, "amplitude": amplitudes}),
    "square pulses": settled(square, {("period", "width"): half_on, "amplitude": amplitudes}),
}

axes = lu.plot.panels(1, 2, height=3.5, sharey=True)
for ax, name in zip(axes, maps, strict=True):
    outcomes = np.where(maps[name].spike_counts > 0, "spikes", "silent")
    lu.plot.category_map(ax, map_periods, amplitudes, outcomes, lu.plot.VERDICTS)
    ax.set(title=name, xscale="log", xlabel="period")
    lu.plot.ticks(ax, [5, 10, 30, 100, 300])
axes[0].set_ylabel("amplitude")
lu.plot.legend(axes)

# %% tags=["claims"]
needed = {}
for name, grid in maps.items():
    spiking = grid.spike_counts > 0
    needed[name] = np.where(spiking.any(axis=1), amplitudes[spiking.argmax(axis=1)], 1)
    assert 35 < map_periods[needed[name].argmin()] < 45
assert needed["sine"][-1] > 2 * needed["sine"].min()
assert needed["square pulses"][map_periods > 40].max() < 1.1 * needed["square pulses"].min()
# "A sudden step": let the same long pulse rise over 50 time units, and it does not fire.
for rise, fires in [(1e-9, True), (50, False)]:
    _, x = lu.runge_kutta([0, 0], 150, lambda t, x, r=rise: flow(x, 0.12 * min(1, t / r)), 0.2)
    assert (x[:, 0].max() > 0.5) == fires

# %% [markdown]
r"""
No, the square pulses have no real band: they fail at short periods, but keep working at long ones.
For the sine, the spiking region is a tongue, whose tip marks the preferred period, near 40. For
square pulses, the lower edge is almost flat from there on. However long the period is, each pulse
begins with a sudden step, and $w$ has no time to cancel that.

**Explore.** The caption says how many spikes come in the second half of the run. Use that number,
which leaves out the effect of the start.

- With the sine at 0.08, find both edges of the band. What does the trajectory do just outside them?
- Raise the amplitude to 0.12, and find the band again. Then raise $\varepsilon$ to 0.08. Which edge
  moves more, and why?
- Go back to the amplitude 0.08 and $\varepsilon = 0.05$. Make the period as long as it goes, and
  switch between the sine and square pulses.
"""

# %%
lu.explore.forcing()

# %% tags=["claims"]
explorer = lu.explore.forcing()
defaults = {name: control.value for name, control in explorer.controls.items()}


def fires_late(**settings):
    with explorer.together():
        for name, value in (defaults | settings).items():
            explorer.controls[name].value = value
            assert explorer.controls[name].value == value
    return ", 0 in the second half" not in explorer.caption.value


for settings, (low, high) in [
    ({}, (24.5, 54.5)),
    ({"amplitude": 0.12}, (15.5, 88.5)),
    ({"amplitude": 0.12, "eps": 0.08}, (18, 49.5)),
]:
    edges = [fires_late(period=p, **settings) for p in (low - 1, low, high, high + 1)]
    assert edges == [False, True, True, False], settings
assert (settled(lu.Sine(0.08, 1), {"period": [23.5, 55.5]}).maxima > 0.45).all()
longest = explorer.controls["period"].max
assert fires_late(period=longest, shape="square") and not fires_late(period=longest)
# "A faster w cancels the input": it lowers the gain at the long edge, and not at the short one.
assert gain_with(88, w_speed=1.6) < 0.85 * gain_with(88)
assert gain_with(15.5, w_speed=1.6) > gain_with(15.5)

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

At amplitude 0.08 the band runs from about 24 to 55. Just outside it, the trajectory makes almost the
same loop, and turns back a little before $V = 0.5$: the response is graded. At amplitude 0.12 the
band runs from about 16 to 88. With $\varepsilon = 0.08$ it shrinks to about 18 to 50. The long edge
moves more, because a faster $w$ is better at cancelling slow input. At the longest period, the square
pulses fire the neuron and the sine does not.

</details>

## Experiment 5 · The phase plane, live

Click Play. You can use the buttons, or click the picture first and then use the keys that are listed
under it. With one neuron:

- Set the kick to 0.45, which is just enough for a spike, and click Kick. Kick again when $V$ is at
  its lowest. Does the second kick give a spike? Try again after a long pause.
- Raise $I$ through the first Hopf point, and watch the dot turn hollow.
"""

# %%
lu.live(model, current=0)

# %% [markdown]
r"""
With a thousand neurons:

- At $I = 0.3$, wait until the crowd has gathered on the cycle. Set the kick to 0.45, and click Kick,
  which moves every neuron at once. Where does the crowd go?
- Move $I$ from 0.3 to 0.675, and watch the cycle collapse onto its equilibrium.
- Choose the preset *bistable*, and set $I = 0$. How many equilibria are there, and what divides the
  neurons that go left from those that go right?
"""

# %%
lu.live(model, current=0.3, neurons=1000)

# %% tags=["claims"]
controls = lu.live(model, current=0).controls
assert controls["kick_size"].max >= 0.45 and controls["current"].max >= 0.675
kick = np.array([0.45, 0])
first = lu.simulate(model, 100, 0.05, x0=kick)
assert len(first.spike_times) == 1
lowest = first.x[first["v"].argmin()]
# "V starts lower and w is still high": either alone spoils the kick, and with neither it works.
seconds = [lowest, lowest * [1, 0], lowest * [0, 1], first.x[-1]]
assert lowest[0] < 0 < lowest[1]
assert lu.sweep(model, {"x0": seconds + kick}, 60, 0.05).spike_counts.tolist() == [0, 0, 0, 1]

(cycle,) = hopf_diagram.cycles_at(0.3)
crowd = np.array([np.interp(np.linspace(0, cycle.period, 100), cycle.t, x) for x in cycle.x.T]).T
returned = lu.sweep(model, {"x0": crowd + kick}, 300, 0.05, current=0.3, transient=250)
assert np.allclose(returned.maxima, cycle.x[:, 0].max(), atol=0.005)
phases = np.array([2 * np.pi * times[0] / cycle.period for times in returned.spike_times])
assert abs(np.exp(1j * phases).mean()) > 0.25  # 0 for an even spread

two_states = model.preset("bistable")
low_state, saddle, high_state = lu.equilibria(two_states)
assert low_state.stable and saddle.kind == "saddle" and high_state.stable
# "The border": follow the two paths into the saddle backwards, and start on either side of them.
values, vectors = np.linalg.eig(numerical_jacobian(*saddle.state) * [[1, 1], [1, 10]])
for side in (-1, 1):
    near = saddle.state + side * 1e-4 * vectors[:, values.argmin()]
    _, border = lu.runge_kutta(near, 15, lambda t, x: -flow(x, gamma=10), 0.05)
    pair = border[-1] + np.array([[-0.005, 0], [0.005, 0]])
    ends = lu.sweep(two_states, {"x0": pair}, 200, 0.05).final
    assert np.allclose(ends, [low_state.state, high_state.state], atol=1e-3)

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

The second kick fails when $V$ is at its lowest: $V$ starts lower, and $w$ is still high. After a long
pause it works again. This is the refractoriness of lab 04.

A kicked crowd leaves the cycle, and then returns to the same cycle. But it comes back in a bunch: one
shared kick has partly synchronised neurons that are not connected at all.

The preset *bistable* has three equilibria: two stable ones, with a saddle between them. The two
trajectories that run into the saddle form the border between the neurons that go left and those that
go right.

</details>

## Experiment 6 · A model of your own

The tools that we have used work on any model. To write one, make a class with three parts: its
parameters, its variables with a range for each, and its derivatives. Here is a neuron with a sodium
current that follows $V$ instantly and has no $h$ gate, and a potassium current with one gate $n$. Its
$V$ is in mV with rest near −66, as in lab 02, its time is in ms, and $I$ is in µA/cm²:

$$\begin{aligned}
V' &= I - I_\text{Na} - I_\text{K} - I_\text{L}, \\
n' &= n_\infty - n, \\
I_\text{Na} &= 20\,m_\infty\,(V - 60), \\
I_\text{K} &= 10\,n\,(V + 90), \\
I_\text{L} &= 8\,(V + 80).
\end{aligned}$$

The steady values $m_\infty$ and $n_\infty$ are **sigmoids**: S-shaped curves that rise from 0 to 1 as
$V$ rises. The first passes one half at −20 mV, and the second at the parameter `n_half`. Their
*widths*, 15 and 5 mV, say how slowly they rise.

Write `derivatives` as ordinary Python, for single numbers. It may use NumPy, `math`, lists, arrays,
dicts, and functions and methods of your own, but no random numbers. The ranges say where the tools
draw, and where they look for equilibria. For the other options, run `lu.Model?` in a new cell.
"""


# %%
def sigmoid(v, half, width):
    return 1 / (1 + np.exp((half - v) / width))


class SodiumPotassium(lu.Model):
    n_half: float = -25.0  # mV. Each parameter needs its ": float" and a default

    variables = {"v": (-90, 20), "n": (-0.05, 0.75)}
    threshold = -20  # for counting spikes. This and the three labels are optional
    units = {"v": "mV"}
    symbols = {"v": "V"}
    current_unit = "µA/cm²"

    def derivatives(self, v, n, current):
        m_inf = sigmoid(v, -20, 15)
        n_inf = sigmoid(v, self.n_half, 5)
        i_na = 20 * m_inf * (v - 60)
        i_k = 10 * n * (v + 90)
        i_l = 8 * (v + 80)
        dv = current - i_na - i_k - i_l
        dn = n_inf - n
        return dv, dn


SodiumPotassium()

# %% [markdown]
r"""
A model on the last line of a cell shows its equations, as labutil has read them from your code.
Compare them with the equations that you meant: it is a quick way to find a typing mistake.

**Predict.** This neuron loses its rest at a fold. Will it begin to fire at a rate well above zero,
as Hodgkin–Huxley did?
"""

# %% tags=["claims"]
# "A model on the last line of a cell shows its equations."
assert r"\frac{dn}{dt} &= n_{\infty} - n" in SodiumPotassium()._repr_latex_()

# %%
mine = SodiumPotassium()
my_diagram = lu.bifurcation_diagram(mine, current=(0, 15))
my_diagram

# %%
my_cycles = my_diagram.cycles[0]
cycle_currents = [cycle.value for cycle in my_cycles]
firing_rates = [1000 / cycle.period for cycle in my_cycles]

left, middle, right = lu.plot.panels(1, 3, height=3.6)
lu.plot.trajectory_map(left, mine, current=0, neurons=500)
lu.plot.phase_plane(left, mine, current=0)
left.set_title("I = 0")
lu.plot.bifurcation_diagram(middle, my_diagram)
right.plot(cycle_currents, firing_rates, "C5")
right.set(xlim=(0, 15), ylim=(0, None), xlabel="I (µA/cm²)", ylabel="rate (Hz)")
lu.plot.legend(left)

# %% tags=["claims"]
(my_fold,) = my_diagram.points
slowest = max(my_cycles, key=lambda cycle: cycle.period)
assert my_fold.kind == "fold" and abs(slowest.value - my_fold.value) < 0.05 and slowest.period > 80
assert min(cycle_currents) > my_fold.value and "without bound" in my_diagram.notes[0]
my_rest = lu.equilibria(mine)[0]
assert [point.kind for point in lu.equilibria(mine)[1:]] == ["saddle", "unstable focus"]
assert my_rest.kind == "stable node" and round(my_rest.state[0]) == -66
# "It crawls through the place where they were": leave that place out, and the period stays short.
crawls, rests = [], []
for distance in (0.04, 0.01, 0.0025):
    (cycle,) = my_diagram.cycles_at(my_fold.value + distance)
    there = np.abs(cycle.x[1:, 0] - my_fold.state[0]) < 3
    crawls.append(np.diff(cycle.t)[there].sum())
    rests.append(cycle.period - crawls[-1])
assert crawls[2] > 3.9 * crawls[0] and np.ptp(rests) < 0.5

# "The closer two pulses are, the more they do", but not for a resonator.
for neuron, amplitude, unit, integrates in [(mine, 1, 0.1, True), (model, 0.01, 1, False)]:
    x0 = lu.equilibria(neuron)[0].state
    peaks = []
    for gap in unit * np.arange(1, 41):
        pair = lu.Pulse(amplitude, 0, unit) + lu.Pulse(amplitude, gap, unit)
        peaks.append(lu.simulate(neuron, gap + unit, unit / 20, current=pair, x0=x0)["v"][-1])
    assert (np.diff(peaks) < 0).all() == integrates

resonator = mine.replace(n_half=-45)
assert [p.kind for p in lu.bifurcations(resonator, current=(0, 60))] == ["hopf"]
assert lu.equilibria(resonator, 25)[0].kind == "stable focus"
assert lu.live(mine).controls["current"].max > my_fold.value

# %% [markdown]
r"""
No: this neuron begins to fire at a rate as low as you like, if the current is close enough to the
fold. At $I = 0$ (left) it has three equilibria: rest, a saddle close beside it, and an unstable
focus. As $I$ rises (middle), rest and the saddle merge, and they do so *on* the path of the spike.
Just past the fold, the trajectory crawls through the place where they were, and that takes up most
of the period. The note under the diagram's list says the same: the period grows without bound. This
neuron is a monostable integrator.

**Explore.** In JupyterLab, try `lu.live(mine)` in a new cell, and raise $I$ past the fold. Then draw
the diagram of `SodiumPotassium(n_half=-45)` with `current=(0, 60)`: the same equations have become a
resonator. In exercise 5 you will write a model from scratch.

## Find the mistake

Here are two claims from one report, with the code that produced them. What is wrong with each?

*"With γ = 2 and I = 0.3 the neuron oscillates. And square pulses of 0.15, every 5 time units, make
it fire: it resonates at period 5."*
"""

# %%
left, right = lu.plot.panels(1, 2, height=2.4, sharey=True)

gamma = 2
t, states = lu.runge_kutta([0, 0], 150, lambda t, state: flow(state, 0.3), 0.1)
left.plot(t, states[:, 0])
left.set(title=f"γ = {gamma}, I = 0.3", xlabel="t", ylabel="V")

fast_pulses = lu.PulseTrain(0.15, period=5, width=2.5)
pulsed = lu.simulate(model, 30, current=fast_pulses)
lu.plot.trace(right, pulsed)
right.set(title="pulses with period 5", ylabel="")
lu.plot.show()

# %% tags=["claims"]
# "gamma is never passed": pass it, and the oscillation goes.
_, passed = lu.runge_kutta([0, 0], 150, lambda t, state: flow(state, 0.3, gamma=2), 0.1)
assert np.ptp(states[-400:, 0]) > 1 and np.ptp(passed[-400:, 0]) < 0.001 and passed[-1, 0] > 0.75
hopfs = [p.current for p in lu.bifurcations(model.replace(gamma=2), current=(0, 0.8))]
assert np.allclose(hopfs, [0.100, 0.236], atol=0.0005)
# "A response to switching on": fade the same pulses in, and there is no spike.
_, faded = lu.runge_kutta([0, 0], 200, lambda t, x: flow(x, min(1, t / 100) * fast_pulses(t)), 0.1)
assert 0 < pulsed.spike_times[-1] < 15 and faded[:, 0].max() < 0.25
assert lu.simulate(model, 300, current=fast_pulses)["v"][15000:].max() < 0.17
slower = np.outer(np.geomspace(12.5, 300, 60), [1, 0.5])
assert settled(fast_pulses, {("period", "width"): slower}).spike_counts.min() > 0
assert [len(lu.simulate(model, 100, current=i).spike_times) for i in (0.077, 0.078)] == [0, 1]

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

**The title says γ = 2, and the run used γ = 1.** The variable `gamma` is never passed to `flow`,
which takes its default. With γ = 2 the Hopf points are at $I$ = 0.100 and 0.236, and at $I = 0.3$
the neuron is already in block. Make titles from the model that ran, as in `pulsed.model.gamma`.

**The spike is a response to switching on.** Run for longer: once that first response is over, $V$
stays below 0.17. The same pulses do keep the neuron firing at periods from 12.5 to 300, and a plain
step of 0.078 fires it too. A claim of resonance needs silence on *both* sides of a band, after the
effect of the start (the **transient**) has died away.

</details>

## Exercises

If you are stuck, run `lab.hint("jacobian")` in a new cell, with the name that the exercise has in
`lab.check`. Each call shows one more hint, and hints cost no points.

### Exercise 1 · The Jacobian (1 point)

Work out $F_V$, and return the Jacobian at the voltage `v`. All four arguments are single numbers.
Return a 2 × 2 NumPy array, or a list of two rows, with each entry right to within $10^{-8}$.
"""


# %%
def jacobian(v, a, eps, gamma):
    # BEGIN SOLUTION
    cubic_slope = -3 * v**2 + 2 * (1 + a) * v - a
    return np.array([[cubic_slope, -1], [eps, -eps * gamma]])
    # END SOLUTION


lab.check("jacobian", jacobian)

# %% [markdown]
r"""
### Exercise 2 · Name the equilibrium (2 points)

The argument `matrix` is the Jacobian of any model with two variables, as a 2 × 2 NumPy array. Return
one of the strings `"saddle"`, `"stable node"`, `"unstable node"`, `"stable focus"` and
`"unstable focus"`. The trace and the determinant are enough. The check uses no matrix that lies
exactly on the border between two kinds.
"""


# %%
def classify(matrix):
    # BEGIN SOLUTION
    trace = np.trace(matrix)
    determinant = np.linalg.det(matrix)
    if determinant < 0:
        return "saddle"
    stability = "stable" if trace < 0 else "unstable"
    shape = "focus" if trace**2 < 4 * determinant else "node"
    return f"{stability} {shape}"
    # END SOLUTION


lab.check("classify", classify)

# %% [markdown]
r"""
### Exercise 3 · Your Hopf points (2 points)

Follow the steps of experiment 3 for `given_hopf.model`, and find its two Hopf currents. Answer with a
list or an array of two numbers, the lower first, each to within 0.0001. You can read a parameter as
in `given_hopf.model.eps`.
"""

# %%
given_hopf = lab.given("hopf")
given_hopf

# %%
# BEGIN SOLUTION
own = given_hopf.model
own_voltages = np.sort(np.roots([3, -2 * (1 + own.a), own.a + own.eps * own.gamma]))
own_cubic = own_voltages * (own_voltages - own.a) * (1 - own_voltages)
hopf_currents = own_voltages / own.gamma - own_cubic
# END SOLUTION
lab.check("hopf", hopf_currents)

# %% [markdown]
r"""
### Exercise 4 · Your neuron's favourite period (2 points)

Your neuron, `given_resonance.model`, is at rest with no steady current. At what period does a very
small sine give the largest response in $V$? Use the gain of experiment 4. Answer with one number, to
within 0.05.
"""

# %%
given_resonance = lab.given("resonance")
given_resonance

# %%
# BEGIN SOLUTION
own = given_resonance.model
own_periods = np.arange(5, 100, 0.01)
i_omega = 2j * np.pi / own_periods
own_gain = 1 / np.abs(i_omega + own.a + own.eps / (i_omega + own.eps * own.gamma))
resonant_period = own_periods[own_gain.argmax()]
# END SOLUTION
lab.check("resonance", resonant_period)

# %% [markdown]
r"""
### Exercise 5 · Write the Morris–Lecar model (3 points)

This model of a barnacle's muscle fibre has an instant calcium current, and a potassium current with
one slow gate $w$. Here $V$ is in mV, $t$ is in ms, $I$ is in µA/cm², and the capacitance $C$ is
20 µF/cm²:

$$\begin{aligned}
C\,V' &= I - I_\text{Ca} - I_\text{K} - I_\text{L}, \\
w' &= \varphi\,\cosh\!\Big(\frac{V - 2}{60}\Big)\,(w_\infty - w), \\
I_\text{Ca} &= g_\text{Ca}\,m_\infty\,(V - 120), \\
I_\text{K} &= 8\,w\,(V + 84), \\
I_\text{L} &= 2\,(V + 60), \\
m_\infty &= \tfrac12\Big(1 + \tanh\frac{V + 1.2}{18}\Big), \\
w_\infty &= \tfrac12\Big(1 + \tanh\frac{V - 2}{30}\Big).
\end{aligned}$$

Write it as a class `MorrisLecar`, like the one in experiment 6. Give it two parameters: the calcium
conductance `g_ca` (default 4.4 mS/cm²), and the gate's speed $\varphi$, named `phi` (default 0.04 per
ms).

Its variables are `v` and then `w`. Good ranges are −80 to 60 for `v`, and 0 to 0.7 for `w`. Other
ranges pass too, if exercise 6 can be solved with them. Its `derivatives` takes single numbers, and
returns the pair $(V', w')$ as a tuple, a list or an array, each value right to within $10^{-9}$.
"""


# %%
# BEGIN SOLUTION
class MorrisLecar(lu.Model):
    g_ca: float = 4.4
    phi: float = 0.04

    variables = {"v": (-80, 60), "w": (0, 0.7)}
    units = {"v": "mV"}
    symbols = {"v": "V"}
    current_unit = "µA/cm²"

    def derivatives(self, v, w, current):
        m_inf = (1 + np.tanh((v + 1.2) / 18)) / 2
        w_inf = (1 + np.tanh((v - 2) / 30)) / 2
        i_ca = self.g_ca * m_inf * (v - 120)
        i_k = 8 * w * (v + 84)
        i_l = 2 * (v + 60)
        dv = (current - i_ca - i_k - i_l) / 20
        dw = self.phi * np.cosh((v - 2) / 60) * (w_inf - w)
        return dv, dw


# END SOLUTION
lab.check("model", MorrisLecar)

# %% [markdown]
r"""
### Exercise 6 · Turn the tools on it (1 point)

Make your model with `g_ca=given_onset.g_ca`. As the current rises from 0 to 300, at what current does
its rest first turn unstable? Answer with one number, in µA/cm², to within 0.01.

`lu.bifurcations` takes the same arguments as `lu.bifurcation_diagram`. It returns just a list of the
bifurcations of the equilibria, each with its `.current`.
"""

# %%
given_onset = lab.given("onset")
given_onset

# %%
# BEGIN SOLUTION
own_points = lu.bifurcations(MorrisLecar(g_ca=given_onset.g_ca), current=(0, 300))
print(own_points)
onset_current = own_points[0].current
# END SOLUTION
lab.check("onset", onset_current)

# %% [markdown]
r"""
### Exercise 7 · What kind of neuron is it? (2 points, written)

Draw the bifurcation diagram of `MorrisLecar()`, with `current=(0, 300)`. In which of the four boxes
of experiment 3's table does this neuron belong? Give your evidence for the row and for the column.
For each, describe an experiment with injected current that would test it on a real cell. Write your
answer as text, between the triple quotes.
"""

# %%
# BEGIN SOLUTION
barnacle = lu.bifurcation_diagram(MorrisLecar(), current=(0, 300))
ax = lu.plot.panels()
lu.plot.bifurcation_diagram(ax, barnacle)
lu.plot.legend(ax, columns=3)
verdict = """
It is a bistable resonator, like Hodgkin-Huxley. Rest is lost at a Hopf point, near I = 94. That
point is subcritical, with a fold of cycles near I = 88, and rest and firing coexist in between.
To test for resonance, hold the cell a little below threshold, add a small sine, and look for a peak in
the response at some period. To test for bistability, ramp the current slowly up and then down: firing
should stop at a lower current than the one at which it began.
"""
# END SOLUTION
lab.check("verdict", verdict)

# %% tags=["claims"]
onset = [(p.name, round(p.current)) for p in barnacle.points[:2]]
assert onset == [("fold of cycles", 88), ("subcritical Hopf", 94)]
# Both proposed experiments work on the model.
held = lu.equilibria(MorrisLecar(), 85)[0].state
driven = lu.sweep(
    MorrisLecar(),
    {"period": [20, 80, 500]},
    2000,
    0.2,
    current=85 + lu.Sine(0.1, 1),
    x0=held,
    transient=1000,
)
assert (driven.maxima - driven.minima).argmax() == 1
state, firing = held, []
for current in [*range(85, 100), *range(99, 84, -1)]:
    stay = lu.simulate(MorrisLecar(), 1000, 0.2, current=current, x0=state)
    state = stay.x[-1]
    if stay["v"][-1000:].max() > 0:
        firing.append(current)
assert firing[0] >= 94 and firing[-1] == 89

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
results = {
    "smallest kick that makes a spike": kick_threshold,
    "Hopf currents, both supercritical": [point.current for point in hopf_diagram.points],
    "period at I = 0.3": hopf_diagram.cycles_at(0.3)[0].period,
    "period of the largest gain": period_of_peak_gain,
    "periods at which a sine of 0.08 spikes, from and to": [band[0], band[-1]],
}
lu.table(["quantity", "value"], results.items())

# %% [markdown]
r"""
- A cubic and a line are enough for a threshold, a spike, repetitive firing and block.
- Linearisation finds where rest is lost. What happens next is up to the nonlinear terms.
- Resonance is a preference for a band of periods. Test it with a sine, on both sides of the band,
  after the transient.

### Further reading

- R. FitzHugh (1961). Impulses and physiological states in theoretical models of nerve membrane.
  *Biophysical Journal* 1, 445–466.
- J. Nagumo, S. Arimoto and S. Yoshizawa (1962). An active pulse transmission line simulating nerve
  axon. *Proceedings of the IRE* 50, 2061–2070.
- C. Morris and H. Lecar (1981). Voltage oscillations in the barnacle giant muscle fiber.
  *Biophysical Journal* 35, 193–213.
- J. Rinzel and G. B. Ermentrout (1998). Analysis of neural excitability and oscillations. In *Methods
  in Neuronal Modeling*, second edition. MIT Press. The form of the model in exercise 5.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press. The source of the four
  kinds of neuron, and of the model in experiment 6.
- Y. A. Kuznetsov (2004). *Elements of Applied Bifurcation Theory*, third edition. Springer. The first
  Lyapunov coefficient, and continuation.

Next: [lab 06, where the method changes the answer](06_hh_discretisation.ipynb).
"""
