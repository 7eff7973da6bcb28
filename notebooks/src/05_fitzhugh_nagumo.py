# %% [markdown]
r"""
# Lab 05 · FitzHugh–Nagumo: excitability and resonance

The reduced Hodgkin–Huxley neuron owed its behaviour to one N-shaped nullcline and one rising one.
If we keep only those shapes, what can we work out with pencil and paper, and why would such a
neuron prefer one rhythm of input to another?

**You will be able to**

- find equilibria, their stability and their Hopf points, by hand and numerically;
- tell an integrator from a resonator, and test a claim of resonance;
- write a model of your own, and turn all these tools on it.

**Time:** about 3 hours. **Builds on:** lab 04. Put your id below, then Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("05", student="")

# %% [markdown]
r"""
## Theory

The simplest N is a cubic, and the simplest rising curve is a line:

$$V' = V(V - a)(1 - V) - w + I, \qquad w' = \varepsilon\,(V - \gamma w).$$

| Symbol | Value | Meaning (nothing here has a unit, time included) |
|:--|:--|:--|
| $V$, $w$, $I$ | | the fast "voltage", the slow recovery, and the input |
| $a$ | 0.25 | the middle root of the cubic |
| $\varepsilon$ | 0.05 | how slow $w$ is |
| $\gamma$ | 1 | how strongly $w$ decays by itself |

We count a spike when $V$ rises through 0.5. Here is the vocabulary of labs 02 and 04, in one place.

- The equations give each point of the plane an arrow, $(V', w')$. Moving along the arrows is the
  **flow**.
- The **nullclines** are $w = V(V - a)(1 - V) + I$ and $w = V/\gamma$. They cross at **equilibria**.
- **Linearisation** replaces the flow near an equilibrium by $\delta' = J\delta$, with the Jacobian
  $J$. For two variables its eigenvalues are
  $\lambda = \tfrac12\big(\operatorname{tr} J \pm \sqrt{(\operatorname{tr} J)^2 - 4\det J}\,\big)$,
  so the equilibrium is stable exactly when $\operatorname{tr} J < 0$ and $\det J > 0$.
- A **bifurcation** is a value of a parameter at which the picture changes in kind. Stability can be
  lost in just two ways: $\det J$ passes zero, at a **fold**, or $\operatorname{tr} J$ does, at a
  **Hopf** point.

Writing $F(V) = V(V - a)(1 - V)$, and $F_V$ for $dF/dV$, this model has

$$J = \begin{pmatrix} F_V & -1 \\ \varepsilon & -\varepsilon\gamma \end{pmatrix}, \qquad
\operatorname{tr} J = F_V - \varepsilon\gamma, \qquad \det J = \varepsilon\,\big(1 - \gamma F_V\big).$$

Derivatives taken by hand are easy to get wrong, so here is how to check one: nudge each variable,
and see how the slopes change.
"""


# %%
def flow(x, current=0.0, a=0.25, eps=0.05, gamma=1.0):
    v, w = x
    return np.array([v * (v - a) * (1 - v) - w + current, eps * (v - gamma * w)])


def numerical_jacobian(x, nudge=1e-6):
    return np.column_stack([(flow(x + d) - flow(x - d)) / (2 * nudge) for d in nudge * np.eye(2)])


model = lu.FitzHughNagumo(a=0.25, eps=0.05, gamma=1)
print(
    "Eigenvalues at (0, 0), by nudging:",
    np.linalg.eigvals(numerical_jacobian(np.zeros(2))).round(6),
)
print("labutil:", *lu.equilibria(model))

# %% tags=["claims"]
assert np.allclose(
    np.linalg.eigvals(numerical_jacobian(np.zeros(2))), lu.equilibria(model)[0].eigenvalues
)

# %% [markdown]
r"""
## Experiment 1 · A threshold without a rule

A **kick** raises $V$ at once and leaves $w$ alone, as a very brief pulse would. We kick the neuron
from rest by different amounts.

**Predict.** With $w = 0$, $V$ grows once it is above $a = 0.25$. Is that the threshold for a spike?
"""

# %%
kicks = np.linspace(0.2, 0.55, 176)
heights = {
    eps: np.array(
        [lu.simulate(model.replace(eps=eps), 100, 0.1, x0=(k, 0))["v"].max() for k in kicks]
    )
    for eps in (0.05, 0.01, 0.002)
}
kick_threshold = kicks[heights[0.05] > 0.5][0]

# %%
left, right = lu.plot.panels(1, 2, height=3.6)
limits = (-0.4, 1.05), (-0.08, 0.22)
grid = np.array(np.meshgrid(*(np.linspace(*ends, 15) for ends in limits)))
arrows = flow(grid) / np.hypot(*(flow(grid).T / np.ptp(limits, axis=1)).T)  # all the same length
left.quiver(*grid, *arrows, angles="xy", color="0.75", width=0.004)
for kick in (0.2, 0.3, 0.4, 0.48, 0.55):
    lu.plot.trajectory(left, lu.simulate(model, 80, 0.05, x0=(kick, 0)))
lu.plot.phase_plane(left, model, 0, limits)
for (eps, height), colour in zip(heights.items(), ("C0", "C3", "C5"), strict=True):
    right.plot(kicks, height, colour)
    right.text(0.555, height[-1], f"ε = {eps}", color=colour, va="center")
right.set(xlim=(0.2, 0.62), xlabel="kick", ylabel="highest V")
lu.plot.mark(right, {"a": model.a, f"spikes from {kick_threshold:.3f}": kick_threshold})
lu.plot.legend(left)

# %% tags=["claims"]
assert kick_threshold > model.a + 0.05 and np.diff(heights[0.05]).max() < 0.01
assert np.diff(heights[0.002]).max() > 20 * np.diff(heights[0.05]).max()

# %% [markdown]
r"""
No: it takes more, because $w$ starts to rise while $V$ is still making up its mind. And the
response is *graded*. Responses of every size exist, and the "threshold" depends on what we agree to
call a spike. A system that answers a large enough kick with a long detour, and then returns to
rest, is **excitable**. The smaller $\varepsilon$ is, the sharper its threshold.

## Experiment 2 · Rest, oscillation, block

**Predict.** Current lifts the cubic, so the equilibrium slides from its left branch to the middle
one, and then to the right one. Where will the neuron oscillate?
"""

# %%
currents = [0, 0.3, 0.675]
axes, runs = lu.plot.panels(2, 3, height=5.2, sharey="row", height_ratios=[3, 2]), {}
for (plane, course), current in zip(axes.T, currents, strict=True):
    runs[current] = lu.simulate(model, 200, 0.05, current=current, x0=(0.45, 0))
    lu.plot.trajectory_map(plane, model, current, neurons=1000)
    lu.plot.trajectory(plane, runs[current], lw=1.5)
    lu.plot.phase_plane(plane, model, current)
    lu.plot.trace(course, runs[current])
    plane.set_title(f"I = {current}")
for ax in axes[:, 1:].ravel():
    ax.set_ylabel("")
lu.plot.legend(axes)
for current in currents:
    print(f"I = {current}:", *lu.equilibria(model, current))
print(f"The period at I = 0.3 is {runs[0.3].intervals[-1]:.3f}.")

# %% tags=["claims"]
assert [lu.equilibria(model, current)[0].stable for current in currents] == [True, False, True]

# %% [markdown]
r"""
Only on the middle branch, where $F_V$ is positive and can make the trace positive. There all
trajectories wind onto one limit cycle. At $I = 0.675$ the neuron is stuck at a high $V$: the
depolarisation block of lab 04.

## Experiment 3 · Both Hopf points, by hand

The trace is zero where $F_V = \varepsilon\gamma$. That is a quadratic,

$$3V^2 - 2(1 + a)V + a + \varepsilon\gamma = 0,$$

and the current that puts the equilibrium at such a $V$ is $I = V/\gamma - F(V)$. The eigenvalues
there are $\pm i\sqrt{\det J}$, which gives the period of the oscillation that is born.

Whether that small cycle is stable is decided by the nonlinear terms, through one number, the
**first Lyapunov coefficient** $\ell_1$. Near the Hopf point the amplitude $r$ obeys
$r' \approx \operatorname{Re}(\lambda)\,r + k\,\ell_1 r^3$, with $k > 0$. If $\ell_1 < 0$, the cubic
term halts the growth at a small, stable cycle (*supercritical*). If $\ell_1 > 0$, it does not
(*subcritical*).

**Predict.** In lab 04, firing began with a jump to full size. Will it here?
"""

# %%
a, eps, gamma = model.a, model.eps, model.gamma
v_hopf = np.sort(np.roots([3, -2 * (1 + a), a + eps * gamma]))
by_hand = v_hopf / gamma - v_hopf * (v_hopf - a) * (1 - v_hopf)
period_by_hand = 2 * np.pi / np.sqrt(eps * (1 - eps * gamma**2))

diagram = lu.bifurcation_diagram(model, current=(0, 0.8))
left, right = lu.plot.panels(1, 2)
lu.plot.bifurcation_diagram(left, diagram)
lu.plot.bifurcation_diagram(right, diagram, show="period")
lu.plot.legend(left)
lu.table(
    ["", "I by hand", "I by labutil", "period by hand", "period by labutil", "ℓ₁"],
    [
        (
            point.name,
            current,
            point.current,
            period_by_hand,
            point.period,
            point.lyapunov_coefficient,
        )
        for current, point in zip(by_hand, diagram.points, strict=True)
    ],
    digits=6,
)

# %% tags=["claims"]
assert np.allclose(by_hand, [point.current for point in diagram.points], atol=1e-8)
assert all(p.subcritical is False and np.isclose(p.period, period_by_hand) for p in diagram.points)
assert all(cycle.stable for cycle in diagram.cycles[0])

# %% [markdown]
r"""
No. Both points are supercritical: the cycle grows from nothing, there is no unstable cycle, and so
no bistable range. The two models have nullclines of the same shape, and still differ in this.
Neurons are sorted by two such questions.

| | **Monostable**: rest or firing | **Bistable**: both, at some currents |
|:--|:--|:--|
| **Resonator**: rest is lost at a Hopf point, and rings | this model | Hodgkin–Huxley |
| **Integrator**: rest is lost at a fold, and does not ring | experiment 6 | a fold that lies off the cycle |

An integrator adds up its input, so the faster pulses come, the better. A resonator cares about
timing.

## Experiment 4 · Resonance

The eigenvalues at rest are complex, so small disturbances ring. For a small input
$I = A\sin\omega t$, the linearised equations give a response in $V$ with the amplitude

$$A\,\left|\, i\omega + a + \frac{\varepsilon}{i\omega + \varepsilon\gamma} \right|^{-1}.$$

Fast input is smoothed away, because $V$ has no time to follow. Slow input is cancelled, because $w$
has time to. In between lies a peak.

**Predict.** A sine of amplitude 0.08 is just strong enough to fire the neuron. At which periods?
"""


# %%
def settled(current, axes):
    """Sweep the input's parameters, and keep what happens from t = 900 to 1500."""
    return lu.sweep(model, axes, duration=1500, dt=0.05, current=current, transient=900)


periods = np.arange(4, 100.1, 0.5)
omega = 2 * np.pi / periods
linear = 1 / np.abs(1j * omega + a + eps / (1j * omega + eps * gamma))
small = settled(lu.Sine(amplitude=0.001, period=1), {"period": periods[::6]})
small = (small.maxima - small.minima) / 2 / 0.001
strong = settled(lu.Sine(amplitude=0.08, period=1), {"period": periods}).maxima
band = periods[strong > 0.5]
print(f"The linear response peaks at period {periods[linear.argmax()]}.")
print(f"At amplitude 0.08, the neuron spikes for periods from {band[0]} to {band[-1]}.")

# %%
ringing, gain, size = lu.plot.panels(1, 3)
lu.plot.trace(ringing, lu.simulate(model, 60, 0.05, x0=(0.05, 0)))
ringing.axhline(0, color="black", lw=0.5)
ringing.set_title("after a small kick")
gain.plot(periods, linear, "k", lw=1, label="formula")
gain.plot(periods[::6], small, "o", label="simulated")
gain.set(title="a tiny sine", xlabel="period", ylabel="amplitude of V / amplitude of I")
gain.legend()
size.plot(periods, strong)
size.set(title="a sine of amplitude 0.08", xlabel="period", ylabel="highest V")
lu.plot.levels(size, {"spike": 0.5})

# %% tags=["claims"]
assert np.allclose(small, linear[::6], rtol=0.01)
assert (band[0], band[-1]) == (24, 54.5) and band[0] < periods[linear.argmax()] < band[-1]

# %% [markdown]
r"""
The neuron fires only in a band of periods, and is silent when the *same* input comes either faster
or slower. That is **resonance**. The band leans towards periods longer than the linear peak,
because large swings take longer than small ones.

Here is the whole picture over period and amplitude, for the sine and for square pulses that are on
for half of each period.

**Predict.** Will the square pulses have a band too?
"""

# %%
map_periods, amplitudes = np.geomspace(4, 300, 90), np.linspace(0.02, 0.2, 61)
half_on = {
    ("period", "width"): np.column_stack([map_periods, map_periods / 2])
}  # they change together
maps = {
    "sine": settled(lu.Sine(1, 1), {"period": map_periods, "amplitude": amplitudes}),
    "square pulses": settled(lu.PulseTrain(1, 1, 1), half_on | {"amplitude": amplitudes}),
}
axes, spiking = lu.plot.panels(1, 2, height=3.5, sharey=True), {}
for ax, (name, grid) in zip(axes, maps.items(), strict=True):
    spiking[name] = grid.spike_counts > 0
    lu.plot.category_map(
        ax, map_periods, amplitudes, np.where(spiking[name], "spikes", "silent"), lu.plot.VERDICTS
    )
    ax.set(title=name, xscale="log", xlabel="period")
    lu.plot.ticks(ax, [5, 10, 30, 100, 300])
axes[0].set_ylabel("amplitude")
lu.plot.legend(axes)

# %% tags=["claims"]
needed = {
    name: np.where(s.any(axis=1), amplitudes[s.argmax(axis=1)], 1) for name, s in spiking.items()
}
assert needed["sine"][-1] > 2 * needed["sine"].min()
assert needed["square pulses"][-1] < 1.15 * needed["square pulses"].min()

# %% [markdown]
r"""
For the sine, the spiking region is a tongue, whose tip marks the preferred period. For square
pulses the lower edge is almost flat from there on: each pulse begins with a sudden step, and a step
contains all frequencies.

**Explore.**

- With the sine at 0.08, find both edges of the band. What does the trajectory do just outside them?
- Raise the amplitude to 0.12, and find the band again. Then raise $\varepsilon$ to 0.08. Which edge
  moves the more, and why?
- Switch to square pulses, and make the period as long as it goes.
"""

# %%
lu.explore.forcing()

# %% [markdown]
r"""
## Experiment 5 · The phase plane, live

Press Play. With one neuron:

- Find the smallest kick that makes a spike. Then kick again at once (the K key), and after a pause.
  When does the second kick fail?
- Raise $I$ through the first Hopf point, and watch the dot turn hollow.
"""

# %%
lu.live(model, current=0)

# %% [markdown]
r"""
With a thousand:

- Move $I$ from 0.3 to 0.675, and watch the cycle collapse onto its equilibrium.
- Choose the preset *bistable* at $I = 0$. How many equilibria are there now, and what divides the
  neurons that go left from those that go right?
"""

# %%
lu.live(model, current=0.3, neurons=1000)

# %% tags=["claims"]
assert [p.stable for p in lu.equilibria(model.preset("bistable"))] == [True, False, True]

# %% [markdown]
r"""
## Experiment 6 · A model of your own

Nothing that we have used knows about any particular model. To write one, name its parameters and
its variables, with a range for each, and give its derivatives. This one has a sodium current that
follows $V$ instantly and never shuts, and a potassium current with one slow gate. Its $V$ is in
absolute mV.

**Predict.** Its rest will turn out to be lost at a fold. At what rate will it begin to fire?
"""


# %%
def sigmoid(v, half, width):
    return 1 / (1 + np.exp((half - v) / width))


class SodiumPotassium(lu.Model):
    n_half: float = -25.0  # mV. Each parameter needs its ": float" and a default
    variables = {"v": (-90, 20), "n": (-0.05, 0.75)}
    units, current_unit = {"v": "mV"}, "µA/cm²"
    symbols, threshold = {"v": "V"}, -20

    def derivatives(self, v, n, current):
        sodium = 20 * sigmoid(v, -20, 15) * (v - 60)
        dv = current - sodium - 10 * n * (v + 90) - 8 * (v + 80)
        return dv, sigmoid(v, self.n_half, 5) - n


mine = SodiumPotassium()
my_diagram = lu.bifurcation_diagram(mine, current=(0, 15))
my_diagram

# %%
left, middle, right = lu.plot.panels(1, 3, height=3.6)
lu.plot.trajectory_map(left, mine, current=0, neurons=500)
lu.plot.phase_plane(left, mine, current=0)
lu.plot.bifurcation_diagram(middle, my_diagram)
(my_cycles,) = my_diagram.cycles
right.plot([c.value for c in my_cycles], [1000 / c.period for c in my_cycles], "C5")
right.set(xlim=(0, 15), ylim=(0, None), xlabel="I (µA/cm²)", ylabel="rate (Hz)")
lu.plot.legend(left, columns=4)

# %% tags=["claims"]
(my_fold,) = my_diagram.points
slowest = max(my_cycles, key=lambda cycle: cycle.period)
assert my_fold.kind == "fold" and abs(slowest.value - my_fold.value) < 0.05 and slowest.period > 80
assert lu.equilibria(mine)[0].kind == "stable node"

# %% [markdown]
r"""
As slowly as you like. Rest and the saddle merge *on* the path of the spike, and just past the fold
the trajectory crawls through the place where they were. This neuron is an integrator. The diagram's
note says the same in its own words: it stopped following the cycle because the period was growing
without bound.

Try `lu.live(mine)` in a new cell. Then try `n_half=-45` with currents up to 60, which turns the
same equations into a resonator. In exercise 5 you will write a model from scratch.

## Find the mistake

Two claims from one report. Each comes with the code that produced it.

*"With γ = 2 and I = 0.3 the neuron oscillates. And square pulses of 0.15, every 5 time units, make
it fire: it resonates at period 5."*
"""

# %% tags=["claims"]
assert [p.kind for p in lu.bifurcations(mine.replace(n_half=-45), current=(0, 60))] == ["hopf"]

# %%
gamma = 2
left, right = lu.plot.panels(1, 2, height=2.4, sharey=True)
t, x = lu.runge_kutta([0, 0], 150, lambda t, x: flow(x, 0.3), 0.1)
left.plot(t, x[:, 0])
left.set(title=f"γ = {gamma}, I = 0.3", xlabel="t", ylabel="V")
pulsed = lu.simulate(model, 30, current=lu.PulseTrain(0.15, period=5, width=2.5))
lu.plot.trace(right, pulsed)
right.set(title="pulses with period 5", ylabel="")
lu.plot.show()

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

**The title says γ = 2, and the run used γ = 1.** The variable `gamma` is never passed to `flow`,
which takes its default. With γ = 2 the Hopf points are at $I$ = 0.100 and 0.236, so at $I = 0.3$
the neuron is already in block. Make titles from the model that ran, as in `run.model.gamma`.

**The spike is a response to switching on.** Run for longer: once that one excursion has died away,
$V$ stays below 0.163. The same pulses do keep the neuron firing at any period from 12.5 to 300, and
a plain step above 0.0773 fires it too. A claim of resonance needs silence on *both* sides of a
band, after the transient.

</details>

## Exercises

### Exercise 1 · The Jacobian (1 point)

Work out $F_V$, and return the 2 × 2 Jacobian at the voltage `v`.
"""

# %% tags=["claims"]
hopfs = [p.current for p in lu.bifurcations(model.replace(gamma=2), current=(0, 0.8))]
assert np.allclose(hopfs, [0.100, 0.236], atol=0.0005)
assert 0 < pulsed.spike_times[-1] < 15 and settled(pulsed.current, {"current": [0]}).maxima < 0.163
assert (
    settled(
        pulsed.current, {("period", "width"): np.outer(np.geomspace(12.5, 300, 60), [1, 0.5])}
    ).spike_counts.min()
    > 0
)
assert [len(lu.simulate(model, 100, current=i).spike_times) for i in (0.0772, 0.0774)] == [0, 1]


# %%
def jacobian(v, a, eps, gamma):
    # BEGIN SOLUTION
    return np.array([[-3 * v**2 + 2 * (1 + a) * v - a, -1], [eps, -eps * gamma]])
    # END SOLUTION


lab.check("jacobian", jacobian)

# %% [markdown]
r"""
### Exercise 2 · Name the equilibrium (2 points)

Given a 2 × 2 Jacobian, return `"saddle"`, `"stable node"`, `"unstable node"`, `"stable focus"` or
`"unstable focus"`. The trace and the determinant are enough. Ignore the borderline cases.
"""


# %%
def classify(matrix):
    # BEGIN SOLUTION
    trace, determinant = np.trace(matrix), np.linalg.det(matrix)
    if determinant < 0:
        return "saddle"
    stability = "stable" if trace < 0 else "unstable"
    return f"{stability} {'focus' if trace**2 < 4 * determinant else 'node'}"
    # END SOLUTION


lab.check("classify", classify)

# %% [markdown]
r"""
### Exercise 3 · Your Hopf points (2 points)

Find the two Hopf currents of `given.model`, the lower first, each to within 0.0001.
"""

# %%
given = lab.given("hopf")
given

# %%
# BEGIN SOLUTION
own = given.model
roots = np.sort(np.roots([3, -2 * (1 + own.a), own.a + own.eps * own.gamma]))
hopf_currents = roots / own.gamma - roots * (roots - own.a) * (1 - roots)
# END SOLUTION
lab.check("hopf", hopf_currents)

# %% [markdown]
r"""
### Exercise 4 · Your neuron's favourite period (2 points)

At what period does a very small sine give the largest response in $V$ of `given.model`, at rest
with no steady current? Answer to within 0.05. Is it the period at which the neuron rings by itself?
"""

# %%
given = lab.given("resonance")
given

# %%
# BEGIN SOLUTION
own, trial_periods = given.model, np.arange(5, 100, 0.01)
s = 2j * np.pi / trial_periods
resonant_period = trial_periods[np.abs(s + own.a + own.eps / (s + own.eps * own.gamma)).argmin()]
# END SOLUTION
lab.check("resonance", resonant_period)

# %% [markdown]
r"""
### Exercise 5 · Write the Morris–Lecar model (3 points)

This model of a barnacle's muscle fibre has an instant calcium current and a slow potassium current,
with $V$ in absolute mV, $t$ in ms and $I$ in µA/cm²:

$$20\,V' = I - g_\text{Ca}\,m_\infty (V - 120) - 8\,w\,(V + 84) - 2\,(V + 60), \qquad
w' = \varphi\,\cosh\!\Big(\frac{V - 2}{60}\Big)\,(w_\infty - w),$$

$$m_\infty = \tfrac12\Big(1 + \tanh\frac{V + 1.2}{18}\Big), \qquad
w_\infty = \tfrac12\Big(1 + \tanh\frac{V - 2}{30}\Big).$$

Write it as a class `MorrisLecar`, like the one in experiment 6. Give it the parameters `g_ca`
(default 4.4 mS/cm²) and `phi` (default 0.04 /ms), and the variables `v` (−80 to 60) and `w` (0 to
0.7).
"""


# %%
# BEGIN SOLUTION
class MorrisLecar(lu.Model):
    g_ca: float = 4.4
    phi: float = 0.04
    variables = {"v": (-80, 60), "w": (0, 0.7)}
    threshold = 0

    def derivatives(self, v, w, current):
        m_inf, w_inf = (1 + np.tanh((v + 1.2) / 18)) / 2, (1 + np.tanh((v - 2) / 30)) / 2
        dv = (current - self.g_ca * m_inf * (v - 120) - 8 * w * (v + 84) - 2 * (v + 60)) / 20
        return dv, self.phi * np.cosh((v - 2) / 60) * (w_inf - w)


# END SOLUTION
lab.check("model", MorrisLecar)

# %% [markdown]
r"""
### Exercise 6 · Turn the tools on it (1 point)

With `g_ca=given.g_ca`, at what current between 0 and 300 does your model's rest first turn
unstable? Answer to within 0.01. `lu.bifurcations` takes the same arguments as
`lu.bifurcation_diagram`, and returns just the list of points for the equilibria, each with its
`.current`.
"""

# %%
given = lab.given("onset")
given

# %%
# BEGIN SOLUTION
points = lu.bifurcations(MorrisLecar(g_ca=given.g_ca), current=(0, 300))
print(points)
onset_current = points[0].current
# END SOLUTION
lab.check("onset", onset_current)

# %% [markdown]
r"""
### Exercise 7 · What kind of neuron is it? (2 points, written)

Draw the bifurcation diagram of `MorrisLecar()`, with `current=(0, 300)`. Is it an integrator or a
resonator, and monostable or bistable? Give your evidence, and describe an experiment with current
alone that would test each of your two answers on a real cell.
"""

# %%
# BEGIN SOLUTION
barnacle = lu.bifurcation_diagram(MorrisLecar(), current=(0, 300))
ax = lu.plot.panels()
lu.plot.bifurcation_diagram(ax, barnacle)
lu.plot.legend(ax, columns=3)
verdict = """
It is a bistable resonator, like Hodgkin-Huxley. Rest is lost at a Hopf point, near I = 94, and that
point is subcritical, with a fold of cycles near I = 88, so rest and firing coexist in between.
To test for resonance, hold the cell a little below threshold, add a small sine, and look for a peak in
the response at some period. To test for bistability, ramp the current slowly up and then down: firing
should stop at a lower current than the one at which it began.
"""
# END SOLUTION
lab.check("verdict", verdict)

# %% tags=["claims"]
assert [(p.name, round(p.current)) for p in barnacle.points[:2]] == [
    ("fold of cycles", 88),
    ("subcritical Hopf", 94),
]

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
results = {
    "smallest kick that makes a spike": kick_threshold,
    "Hopf currents, both supercritical": [point.current for point in diagram.points],
    "period at I = 0.3": diagram.cycles_at(0.3)[0].period,
    "period of the largest linear response": periods[linear.argmax()],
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

- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press. The source of the four
  kinds of neuron, and of the model in experiment 6.

Next: [lab 06, where the method changes the answer](06_hh_discretisation.ipynb).
"""
