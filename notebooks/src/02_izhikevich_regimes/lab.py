# %% [markdown]
r"""
# Lab 02 · One equation, many neurons

Give the same steady current to different cells of the cortex, the outer layer of the brain. One
fires like a clock, another slows down, and a third fires in bursts. How can two equations with four
parameters produce all of these, and can we read the behaviour from the equations without running
them?

**You will be able to**

- describe a spike train by its rate, its adaptation and its bursts, and link each to $a$, $b$, $c$,
  $d$;
- read a phase plane: nullclines, equilibria and the jump of the reset;
- recognise a fold, a pitchfork and a Hopf bifurcation;
- compute the current at which a neuron stops resting, and identify a neuron from its responses.

**Time:** about 3 hours. **Builds on:** lab 01.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("02", student="")

# %% [markdown]
r"""
## Theory

The model is that of lab 01. Time $t$ is in ms, and a prime is a derivative with respect to $t$:

$$\begin{aligned}
v' &= 0.04v^2 + 5v + 140 - u + I, \\
u' &= a\,(bv - u).
\end{aligned}$$

The potential $v$ (mV) is fast. The recovery $u$ (mV/ms) is slow, and opposes the input $I$ (mV/ms).
It drifts towards $bv$ at the rate $a$ ($a$ and $b$ in 1/ms). When $v$ reaches 30 mV, we count a
spike and **reset** the neuron: $v$ is set to $c$ (mV), and $d$ (mV/ms) is added to $u$. Here
`lu.simulate` always uses RK4, and locates each spike inside its step.

### A primer on dynamical systems

The **state** of a system is the list of numbers that you must know now to compute its future. For
our neuron it is $(v, u)$. A **dynamical system** is a rule that says how fast the state changes.

The system is **autonomous** if that rule does not depend on the time. The same state then always
has the same future. Our neuron is autonomous while $I$ is constant. With a pulse or any other
changing input $I(t)$ it is **non-autonomous**, and the future also depends on the clock.

An **equilibrium** is a state in which nothing changes. It is **stable** if the system returns to it
after any small push, and **unstable** if some small push grows. With one variable, $x' = f(x)$, the
equilibria solve $f(x) = 0$. Push $x$ from one of them by a small amount $\delta$. Then
$f(x + \delta) \approx \lambda\delta$, where $\lambda$ is the slope $df/dx$ at the equilibrium. So
$\delta' = \lambda\delta$, and $\delta$ changes as $e^{\lambda t}$. A negative slope means stable,
and a positive slope means unstable.

Now let the rule contain a parameter $p$. A **bifurcation** is a value of $p$ at which the kind of
behaviour changes: equilibria appear, vanish or lose their stability. Here are the simplest examples
of three kinds. In each, the bifurcation is at $p = 0$, and nothing has a unit.

- **Fold**, also called saddle-node: $x' = p + x^2$. For $p < 0$ there are two equilibria,
  $x = \pm\sqrt{-p}$. The slope is $2x$, so the lower one is stable and the upper one is unstable.
  At $p = 0$ they meet, and for $p > 0$ there is none.
- **Pitchfork**: $x' = px - x^3$. The slope at the equilibrium $x = 0$ is $p$, so it turns unstable
  at $p = 0$. There two stable equilibria, $x = \pm\sqrt p$, branch off. This rule is symmetric: it
  treats $x$ and $-x$ alike. Our neuron has no such symmetry, and no pitchfork.
- **Hopf**: an equilibrium turns unstable through an oscillation. This needs two variables. Let the
  state circle round the equilibrium at a steady rate, at a distance $r$ from it. If
  $r' = pr - r^3$, then for $p > 0$ it settles on a circle of radius $\sqrt p$. Such a closed path
  is a **limit cycle**, and this gentle Hopf bifurcation is **supercritical**. If $r' = pr + r^3$,
  it is **subcritical**. The circle, of radius $\sqrt{-p}$, then exists for $p < 0$ and is unstable.
  For $p > 0$ nothing nearby is stable, and the state goes far away.

A **bifurcation diagram** draws the equilibria and cycles against the parameter.
"""

# %%
before = np.linspace(-1, 0, 200)  # the values of p on each side of the bifurcation
after = np.linspace(0, 1, 200)
stable_line = {"color": "C0", "label": "stable"}
unstable_line = {"color": "C1", "linestyle": "--", "label": "unstable"}

axes = lu.plot.panels(1, 4, height=2.6, sharex=True)
axes[0].plot(before, -np.sqrt(-before), **stable_line)
axes[0].plot(before, np.sqrt(-before), **unstable_line)
for ax in axes[1:]:
    ax.plot(before, np.zeros(200), **stable_line)
    ax.plot(after, np.zeros(200), **unstable_line)
axes[1].plot(after, np.sqrt(after), **stable_line)
axes[1].plot(after, -np.sqrt(after), **stable_line)
axes[2].plot(after, np.sqrt(after), **stable_line)
axes[3].plot(before, np.sqrt(-before), **unstable_line)
axes[0].set(title="fold", xlabel="p", ylabel="x")
axes[1].set(title="pitchfork", xlabel="p", ylabel="x")
axes[2].set(title="supercritical Hopf", xlabel="p", ylabel="radius r")
axes[3].set(title="subcritical Hopf", xlabel="p", ylabel="radius r")
lu.plot.legend(axes)


# %% tags=["claims"]
def end_of(rule, x):
    """Follow x' = rule(x) until it has settled, or has gone far away."""
    for _ in range(6000):
        x += 0.01 * rule(x)
        if abs(x) > 10:
            return np.inf
    return round(x, 3)


# The fold: the lower equilibrium is stable, the upper one is not, and past p = 0 there is none.
assert [end_of(lambda x: -0.25 + x**2, x) for x in (-1, 0.49, 0.51)] == [-0.5, -0.5, np.inf]
assert end_of(lambda x: 0.25 + x**2, -1) == np.inf
# The pitchfork, and the radius of the supercritical Hopf.
assert [end_of(lambda x: 0.25 * x - x**3, x) for x in (-0.01, 0.01, 1)] == [-0.5, 0.5, 0.5]
assert end_of(lambda x: -0.25 * x - x**3, 1) == 0
# The subcritical Hopf.
assert [end_of(lambda r: -0.25 * r + r**3, r) for r in (0.49, 0.51)] == [0, np.inf]
assert end_of(lambda r: 0.25 * r + r**3, 0.01) == np.inf

# %% [markdown]
r"""
### The phase plane

Plot $u$ against $v$. The state of the neuron is then a point, and its history is a curve, the
**trajectory**. Two other curves, the **nullclines**, show where one variable stands still. Set each
derivative to zero, and solve for $u$:

$$\begin{aligned}
v' = 0: \quad u &= 0.04v^2 + 5v + 140 + I, \\
u' = 0: \quad u &= bv.
\end{aligned}$$

The first is a **parabola**, whose lowest point is at $v = -62.5$ mV. The second is a straight
**line**. Below the parabola $v$ rises, and above it $v$ falls. Below the line $u$ rises, and above
it $u$ falls. Where they cross, nothing moves: that is an equilibrium. Put $u = bv$ into the
parabola to find its potential:

$$0.04v^2 + (5 - b)\,v + 140 + I = 0.$$

This **equilibrium equation** is a quadratic. It has two solutions or none, except at the one
current where the two meet.

### Stability in the plane

Push the state from an equilibrium by the small amounts $\delta_v$ and $\delta_u$. Put
$v + \delta_v$ and $u + \delta_u$ into the model. The terms with no $\delta$ add up to zero, and
$\delta_v^2$ is small enough to drop. What remains is

$$\begin{aligned}
\delta_v' &= (0.08v + 5)\,\delta_v - \delta_u, \\
\delta_u' &= ab\,\delta_v - a\,\delta_u.
\end{aligned}$$

For the vector $\delta = (\delta_v, \delta_u)$, this reads $\delta' = J\delta$. The matrix $J$ of
partial derivatives is the **Jacobian**:

$$J = \begin{pmatrix} 0.08v + 5 & -1 \\ ab & -a \end{pmatrix}.$$

An **eigenvalue** of $J$ is a number $\lambda$ for which $J\delta = \lambda\delta$ in some direction
$\delta$. A push in that direction changes as $e^{\lambda t}$, just as with one variable. There are
two eigenvalues, and in general a push is a sum of two such terms. The eigenvalues add up to
the **trace** of $J$, the sum of its diagonal. Their product is the **determinant** of $J$.

The two may be a complex pair, $\lambda = \sigma \pm i\omega$. The push then oscillates with the
period $2\pi/\omega$, while its size changes as $e^{\sigma t}$.

| Eigenvalues | Name | What nearby trajectories do |
|:--|:--|:--|
| real, both negative (or both positive) | stable (unstable) **node** | go in (out) without circling |
| complex, real part negative (positive) | stable (unstable) **focus** | spiral in (out) |
| real, of opposite signs | **saddle** | approach, then turn away to one side or the other |

Here are those steps in code for RS, the regular-spiking cell of experiment 2, at $I = 2$. Beside
them is `lu.equilibria`, which uses no formula. It searches numerically, for any model.
"""

# %%
rs = lu.Izhikevich.preset("RS")
current = 2.0

rows = []
for v in sorted(np.roots([0.04, 5 - rs.b, 140 + current])):
    u = rs.b * v
    jacobian = [[0.08 * v + 5, -1], [rs.a * rs.b, -rs.a]]
    eigenvalues = np.linalg.eigvals(jacobian)
    rows.append(("by hand", None, v, u, np.sort(eigenvalues)))

for point in lu.equilibria(rs, current):
    v, u = point.state
    rows.append(("labutil", point.kind, v, u, np.sort(point.eigenvalues.real)))
lu.table(["found", "kind", "v (mV)", "u (mV/ms)", "eigenvalues (1/ms)"], rows)

# %% tags=["claims"]
for by_hand, found in zip(rows[:2], rows[2:], strict=True):
    assert np.allclose(np.hstack(by_hand[2:]), np.hstack(found[2:]))
assert [row[1] for row in rows[2:]] == ["stable node", "saddle"]
# "Below the parabola v rises", and so on, around the parabola's lowest point.
assert rs.derivatives(-62.5, -16.26, 0)[0] > 0 > rs.derivatives(-62.5, -16.24, 0)[0]
assert rs.derivatives(-62.6, -16.25, 0)[0] > 0 < rs.derivatives(-62.4, -16.25, 0)[0]
assert rs.derivatives(-60, -12.1, 0)[1] > 0 > rs.derivatives(-60, -11.9, 0)[1]

# %% [markdown]
r"""
The stable equilibrium is called **rest**. To see what the saddle does, we start the neuron just to
its left, and then just to its right.
"""

# %%
rest, saddle = lu.equilibria(rs, current)
v, u = saddle.state
from_left = lu.simulate(rs, 300, current=current, x0=(v - 0.5, u))
from_right = lu.simulate(rs, 300, current=current, x0=(v + 0.5, u))

ax = lu.plot.panels(height=3.2)
lu.plot.phase_plane(ax, rs, current, limits=((-80, -45), (-15, -9)))
ax.plot(from_left["v"], from_left["u"], "C0", label="start on the left")
rising = from_right.t < from_right.spike_times[0]
ax.plot(from_right["v"][rising], from_right["u"][rising], "k", label="start on the right")
lu.plot.legend(ax, columns=3)

# %% tags=["claims"]
assert len(from_left.spike_times) == 0 and np.allclose(from_left.x[-1], rest.state, atol=0.01)
assert len(from_right.spike_times) == 1

# %% [markdown]
r"""
The saddle acts as a threshold. From its left, the trajectory returns to rest. From its right, the
trajectory leaves the picture and becomes a spike.

## Experiment 1 · The four regimes, measured

These are the regimes of lab 01, at $I = 5$: tonic spiking (TS), phasic spiking (PS), chattering (C)
and fast spiking (FS). *Tonic* means a steady train of single spikes. We do not judge them by eye:
`lu.firing` measures three features of a spike train, and takes the second half of the run as
settled.

- The **rate**, in Hz: spikes per second, once settled.
- The **adaptation**: the settled mean interval between spikes, divided by the first interval. It is
  1 for a neuron that never slows down.
- The number of **spikes per burst**: 1, unless the intervals fall into short ones and long gaps.

**Predict.** FS has five times the $a$ of TS and a third of its $d$. Which fires faster?
"""

# %%
MEASURES = ["pattern", "rate (Hz)", "adaptation", "spikes per burst"]


def measure(run):
    """Return the four measures of a run's spikes."""
    found = lu.firing(run.spike_times, duration=run.t[-1])
    return found.pattern, found.rate, found.adaptation, found.spikes_per_burst


regimes = {}
rows = []
for key in ("TS", "PS", "C", "FS"):
    model = lu.Izhikevich.preset(key)
    regimes[key] = lu.simulate(model, 2000, current=5)
    rows.append((key, model.a, model.b, model.c, model.d, *measure(regimes[key])))
lu.table(["regime", "a", "b", "c", "d", *MEASURES], rows, digits=3)

# %%
top, bottom = lu.plot.panels(2, 4, height=4, sharex=True, sharey="row")
for column, key in enumerate(regimes):
    lu.plot.trace(top[column], regimes[key], "v", lw=1)
    lu.plot.trace(bottom[column], regimes[key], "u", lw=1, color="C2")
    top[column].set(title=key, xlim=(0, 290))
    top[column].label_outer()
    bottom[column].label_outer()

# %% [markdown]
r"""
FS fires faster than TS, and is the fastest of the four. The lower row shows why. Each spike lifts
$u$ by $d$, and the next spike waits until $u$ has fallen again. To see what each parameter does, we
start from TS and change one at a time.
"""

# %%
ts = lu.Izhikevich.preset("TS")
changed = {
    "nothing": ts,
    "a = 0.1": ts.replace(a=0.1),
    "b = 0.25": ts.replace(b=0.25),
    "c = −45": ts.replace(c=-45),
    "d = 2": ts.replace(d=2),
}
rows = []
for change, model in changed.items():
    run = lu.simulate(model, 2000, current=5)
    rows.append((change, *measure(run)))
lu.table(["changed", *MEASURES], rows, digits=3)


# %% tags=["claims"]
def fire(model, current, x0=None):
    run = lu.simulate(model, 2000, 0.1, current=current, x0=x0)
    return lu.firing(run.spike_times, 2000)


fs = lu.Izhikevich.preset("FS")
assert np.isclose(fs.a, 5 * ts.a) and np.isclose(fs.d, ts.d / 3)
assert max(regimes, key=lambda key: measure(regimes[key])[1]) == "FS"
assert [row[0] for row in rows if row[1] == "bursting"] == ["c = −45"]
assert all(row[2] > 1.3 * rows[0][2] for row in rows[1:])
# "The next spike waits until u has fallen again": it comes at the same u for any d, and with no
# lift there is little wait.
for d in (2, 12):
    run = lu.simulate(ts.replace(d=d), 1000, 0.1, current=5)
    assert abs(run.spike_states[-1, 1] - regimes["TS"].spike_states[-1, 1]) < 0.05
assert fire(ts.replace(d=0), 5).rate > 4 * fire(ts, 5).rate
# "A larger a shortens the wait": with no lift to decay, it gains little.
assert rows[1][2] > 3 * rows[0][2]
assert fire(ts.replace(a=0.1, d=0), 5).rate < 1.15 * fire(ts.replace(d=0), 5).rate
# "A larger b acts like extra input": take that input away, and PS fires as TS does.
assert changed["b = 0.25"] == lu.Izhikevich.preset("PS")
assert abs(fire(changed["b = 0.25"], 5 - 0.05 * 65).rate / rows[0][2] - 1) < 0.03
# "Until the lifts of u add up and end it": with no lifts, the burst never ends.
endless = fire(ts.replace(c=-45, d=0), 5)
assert endless.pattern == "tonic" and endless.rate > 300

# %% [markdown]
r"""
- **$a$** sets how fast $u$ falls. A larger $a$ shortens the wait.
- **$d$** sets how far $u$ has to fall. A smaller $d$ shortens the wait too. FS has both changes.
- **$b$** sets the level $bv$ that $u$ falls towards. Since $v$ is negative, a larger $b$ lowers
  that level, which acts like extra input. That is all that separates PS from TS.
- **$c$** is the only one that changed the pattern. A high reset leaves $v$ ready to fire again at
  once. Spikes then come in a burst, until the lifts of $u$ add up and end it.

## Experiment 2 · Seven classes in the phase plane

Izhikevich's paper of 2003 gives parameters for seven classes of neuron. A cell is **excitatory** if
its spikes push other cells towards firing, and **inhibitory** if they hold other cells back. Lab 03
connects the two kinds.

| Class | Name | What kind of cell |
|:--|:--|:--|
| RS | regular spiking | excitatory, in the cortex |
| IB | intrinsically bursting | excitatory, in the cortex |
| CH | chattering | excitatory, in the cortex |
| FS | fast spiking | inhibitory, in the cortex |
| LTS | low-threshold spiking | inhibitory, in the cortex |
| TC | thalamo-cortical | excitatory, in the thalamus, which passes signals on to the cortex |
| RZ | resonator | a kind of behaviour, not tied to one kind of cell |

We have met two of them: FS, and CH, which is the regime C. First, all seven get the same input:
$I = 10$ for 1000 ms, from $(v, u) = (-70, -14)$.

**Predict.** On this one input, will the seven show seven different patterns?
"""

# %%
cells = {}
standard = {}
rows = []
for key in ("RS", "IB", "CH", "FS", "LTS", "TC", "RZ"):
    model = lu.Izhikevich.preset(key)
    run = lu.simulate(model, 1000, current=10, x0=(-70, -14))
    found = lu.firing(run.spike_times, 1000)
    per_cycle = round(found.spikes_per_burst)
    last_cycle = np.sort(run.intervals[-per_cycle:])
    spikes = len(run.spike_times)
    rows.append((key, model.a, model.b, model.c, model.d, spikes, found.pattern, last_cycle))
    cells[key] = model
    standard[key] = run
lu.table(["class", "a", "b", "c", "d", "spikes", "pattern", "settled intervals (ms)"], rows)

# %% tags=["claims"]
assert [row[6] for row in rows] == ["tonic", "initial burst", "bursting"] + ["tonic"] * 4
assert cells["CH"] == lu.Izhikevich.preset("C")
for model in cells.values():
    assert np.allclose(lu.equilibria(model)[0].state, (-70, -14)) == (model.b == 0.2)

# %% [markdown]
r"""
They show only three patterns: five of the seven just fire tonically, at different rates. To see
what a class is named for, we must give it the right input. From here on each cell starts at its own
rest, since $(-70, -14)$ is rest only when $b = 0.2$.

Each row below shows $v(t)$ with the input in grey, and the same run in the phase plane. The
nullclines are those of the last value of the input.

**Predict.** The reset puts the state at $v = c$. What happens next if that point lies *below* the
parabola? And if it lies above?
"""


# %%
def from_rest(model, current, duration):
    """Run a model, starting from its rest at the first value of the current."""
    rest = lu.equilibria(model, current(0))[0]
    return lu.simulate(model, duration, current=current, x0=rest.state)


def step(size):
    """Return a current that is switched on at 20 ms."""
    return lu.Pulse(size, start=20, width=1000)


def show(runs, v_range=(-85, 35)):
    """Draw a row for each named run: v against time, and the phase plane."""
    height = 0.5 + 2.3 * len(runs)
    axes = lu.plot.panels(len(runs), 2, height, width_ratios=[3, 2], squeeze=False)
    for (left, right), name in zip(axes, runs, strict=True):
        run = runs[name]
        last_current = float(run.current(run.t[-1]))
        u_range = (run["u"].min() - 1, run["u"].max() + 2)
        lu.plot.trace_with_input(left, run, v_range, lw=1)
        lu.plot.trajectory(right, run)
        lu.plot.phase_plane(right, run.model, last_current, (v_range, u_range))
        left.set_title(name)
        right.set_title(f"nullclines for I = {last_current:g}")
    lu.plot.legend(axes)


# %%
excitatory = {
    "RS": from_rest(cells["RS"], step(10), 250),
    "IB": from_rest(cells["IB"], step(10), 250),
    "CH": from_rest(cells["CH"], step(10), 250),
}
show(excitatory)


# %% tags=["claims"]
def heights(run):
    """Return how far above the parabola for I = 10 each reset lands."""
    landings = [run.model.reset(*state) for state in run.spike_states]
    return np.array([-run.model.derivatives(v, u, 10)[0] for v, u in landings])


# "With no equilibrium to rest at": with one, each cell falls silent after a spike.
assert all(fire(run.model, 2, x0=(29, -14)).rate == 0 for run in excitatory.values())
# Below the parabola the interval is short, and well above it the interval is long.
for run in excitatory.values():
    assert not lu.equilibria(run.model, 10)
    assert (run.intervals[heights(run)[:-1] < 0.1] < 6).all()
    assert (run.intervals[heights(run)[:-1] > 0.4] > 30).all()
assert 0.1 < heights(excitatory["RS"])[0] < 0.4 and (heights(excitatory["RS"])[1:] > 6).all()
assert list(np.flatnonzero(heights(excitatory["IB"]) < 0)) == [0, 1]
assert np.sum(heights(excitatory["CH"]) > 0.4) == 4
# "The first time, u is still low": start in a spike with u at its later value, and RS does not adapt.
assert excitatory["RS"].intervals[0] < excitatory["RS"].intervals[-1] / 2
assert abs(fire(rs, 10, x0=(29, excitatory["RS"].spike_states[-1, 1])).adaptation - 1) < 0.02
# "IB has a higher c and a smaller d": with only one of the two, it lands below just once.
for model in (rs.replace(c=-55), rs.replace(d=4)):
    assert np.sum(heights(from_rest(model, step(10), 250))[:2] < 0) == 1
    assert fire(model, 10, x0=(-70, -14)).pattern == "tonic"
# "CH has a still higher c and a still smaller d": with the c or the d of RS, it has no bursts.
assert fire(cells["CH"].replace(c=rs.c), 10).pattern == "tonic"
assert fire(cells["CH"].replace(d=rs.d), 10).pattern == "tonic"

# %% [markdown]
r"""
At $I = 10$ the parabola has lifted clear of the line. With no equilibrium to rest at, each cell
keeps firing. What matters is where each dotted reset lands.

- If the reset lands **below the parabola**, or almost on it, $v$ rises again at once. The interval
  is short.
- If it lands **well above the parabola**, $v$ falls to the parabola's left branch. The state then
  creeps down along that branch while $u$ falls, until it drops off the bottom. The interval is
  long.

RS always lands above. The first time, $u$ is still low, and it lands only just above the bottom. So
its first interval is shorter than the others: it *adapts*. IB has a higher $c$ and a smaller $d$.
It lands below twice, which makes one opening burst of three spikes. CH has a still higher $c$ and a
still smaller $d$. It climbs a ladder of resets, lands above the parabola at last, slides down, and
repeats.

**Predict.** Next, FS gets a strong input, LTS a very weak one, and TC a *negative* pulse. Which of
them will fire?
"""

# %%
others = {
    "FS": from_rest(cells["FS"], step(10), 400),
    "LTS": from_rest(cells["LTS"], step(1), 400),
    "TC": from_rest(cells["TC"], lu.Pulse(-10, start=20, width=100), 400),
}
show(others)

# %% tags=["claims"]
# "Its large a and small d together": either one alone gives less than four times the rate.
assert fire(fs, 10).rate > 6 * fire(rs, 10).rate
assert fire(rs.replace(a=fs.a), 10).rate < 4 * fire(rs, 10).rate
assert fire(rs.replace(d=fs.d), 10).rate < 4 * fire(rs, 10).rate
# "Its larger b": exchange the b of LTS and RS, and they exchange their responses.
assert len(others["LTS"].spike_times) > 2
assert len(from_rest(rs, step(1), 400).spike_times) == 0
assert len(from_rest(cells["LTS"].replace(b=rs.b), step(1), 400).spike_times) == 0
assert len(from_rest(rs.replace(b=cells["LTS"].b), step(1), 400).spike_times) > 2
assert -65 < lu.equilibria(cells["LTS"])[0].state[0] < -62.5
assert not any(point.stable for point in lu.equilibria(cells["LTS"], 1))
# "When it is released": a pulse that never ends gives no spike.
assert len(others["TC"].spike_times) == 3 and 120 < others["TC"].spike_times[0] < 140
assert len(from_rest(cells["TC"], step(-10), 400).spike_times) == 0

# %% [markdown]
r"""
All three cells fire.

- FS has a large $a$ and a small $d$. Together they make it fire six times as fast as RS on the same
  input.
- LTS fires on $I = 1$, which leaves RS silent. Its larger $b$ makes the line steeper and puts rest
  close to the bottom of the parabola, where a small input is enough to make it unstable.
- TC fires a **rebound burst** when it is *released* from inhibition, that is, from a negative
  current. Follow its trajectory while the current is negative, and see where the state is when the
  parabola returns. Exercise 6 asks you to tell that story.

The resonator needs a finer test. On a small steady current, its rest is a focus. After a small push
it *rings*: it oscillates with the period $2\pi/\omega$ that the eigenvalues predict. We give it two
equal pulses half a period apart, later the same two a whole period apart, and last a brief negative
pulse. To make the ringing visible, the figure cuts off the spikes.

**Predict.** Which pair makes it fire: the closer one, or the one further apart?
"""

# %%
focus = lu.equilibria(cells["RZ"], current=0.2)[0]
omega = abs(focus.eigenvalues[0].imag)
period = 2 * np.pi / omega
print(f"Rest is a {focus.kind}, and rings with a period of {period:.1f} ms.")


def pair(start, gap):
    """Return two equal pulses, `gap` ms apart."""
    return lu.Pulse(0.5, start, width=2) + lu.Pulse(0.5, start + gap, width=2)


both_pairs = 0.2 + pair(20, period / 2) + pair(250, period)
stop = lu.Pulse(-1, start=469, width=2)
resonator = from_rest(cells["RZ"], both_pairs + stop, 700)
show({"RZ": resonator}, v_range=(-72, -52))

# %% tags=["claims"]
assert focus.kind == "stable focus"
assert 250 + period < resonator.spike_times[0] < 250 + 2 * period
assert len(resonator.spike_times) >= 3 and resonator.spike_times[-1] < 469
# "The second pulse works against the ringing of the first": one pulse alone rings more, and does
# not fire the cell.
single = from_rest(cells["RZ"], 0.2 + lu.Pulse(0.5, 20, width=2), 700)
later = (single.t > 60) & (single.t < 200)
assert len(single.spike_times) == 0 and np.ptp(resonator["v"][later]) < np.ptp(single["v"][later])
# Take the ringing away with a fast u, at the same rest: the closer pair then does more.
node = cells["RZ"].replace(a=5)
assert lu.equilibria(node, 0.2)[0].kind == "stable node"
close, far = (from_rest(node, 0.2 + pair(20, gap), 150) for gap in (period / 2, period))
assert close["v"].max() > far["v"].max() and len(far.spike_times) == 0
# It keeps firing with no negative pulse, and with one at 450 ms.
for current in (both_pairs, both_pairs + lu.Pulse(-1, 450, 2)):
    assert from_rest(cells["RZ"], current, 2000).spike_times[-1] > 1900

# %% [markdown]
r"""
The pair that is further apart makes it fire. Think of pushing a swing. After half a period, the
second pulse works against the ringing of the first. After a whole period, it adds to that ringing.

Once the cell fires, it *keeps* firing, on the very current at which it had been resting. It is
**bistable**: it has two stable behaviours for one input. The negative pulse puts it back to rest,
but only if that too is well timed. Move `stop` to 450 ms and see.

**Explore.** Each run starts from $(-70, -14)$. Begin each task by choosing its preset, at $I = 10$.

- From RS, set $d = 4$, and raise $c$ until the caption says *initial burst*. Then lower $d$ until
  it says *bursting*.
- With RS, lower $I$ from 4.5 to 3.5, one step at a time. Watch two equilibria appear, and the left
  one turn from hollow (unstable) to filled (stable).
- IB fires a single burst at $I = 10$. Find a current at which it bursts again and again.
- Drive FS with $I = 30$. It fires at about 470 Hz, and still makes no bursts. Does its rate level
  off as you go on to $I = 40$? The rate of a real cell has an upper limit.
"""

# %%
lu.explore.neuron()


# %% tags=["claims"]
def explored(model, current):
    run = lu.simulate(model, 3000, 0.2, current=current, x0=(-70, -14), record_every=1000)
    return lu.firing(run.spike_times, 3000)


controls = lu.explore.neuron().controls
for name, low, high in [("current", 3.5, 40), ("c", -65, -55), ("d", 2, 4)]:
    assert controls[name].min <= low and high <= controls[name].max
raised = {c: explored(rs.replace(c=c, d=4), 10).pattern for c in np.arange(-65, -54.9, 0.5)}
opening = [c for c in raised if raised[c] == "initial burst"]
assert raised[-65] == "tonic" and len(opening) > 3
for c in opening:
    lowered = [explored(rs.replace(c=c, d=d), 10).pattern for d in np.arange(1, 4, 0.05)]
    assert "bursting" in lowered, c
stabilities = [[point.stable for point in lu.equilibria(rs, i)] for i in (4.1, 3.9, 3.7)]
assert stabilities == [[], [False, False], [True, False]]
assert explored(cells["IB"], 10).pattern == "initial burst"
assert explored(cells["IB"], 15).pattern == "bursting"
fast = [explored(fs, current) for current in (20, 30, 40)]
assert {found.pattern for found in fast} == {"tonic"} and abs(fast[1].rate - 470) < 5
assert fast[2].rate - fast[1].rate > 0.8 * (fast[1].rate - fast[0].rate)

# %% [markdown]
r"""
## Experiment 3 · Rate against current

A neuron turns the strength of its input into a rate of spikes. The graph of that rate, or frequency
$f$, against the input $I$ is its **f–I curve**.

**Predict.** If you double the current into an RS cell, does its rate double?
"""


# %%
def settled_rate(model, current):
    """Return the rate, in Hz, at which a model settles on a constant current."""
    run = lu.simulate(model, 3000, dt=0.1, current=current)
    return lu.firing(run.spike_times, 3000).rate


left, right = lu.plot.panels(1, 2)
currents = np.arange(0, 20.1, 0.5)
for key in ("RS", "LTS", "FS"):
    rates = [settled_rate(cells[key], current) for current in currents]
    left.plot(currents, rates, ".", label=key)
left.set(xlabel="I (mV/ms)", ylabel="settled rate (Hz)")
left.legend()

near_onset = np.arange(3.7, 4.1, 0.01)
onset_rates = [settled_rate(rs, current) for current in near_onset]
right.plot(near_onset, onset_rates, ".")
right.set(title="RS, where it starts to fire", xlabel="I (mV/ms)", ylabel="settled rate (Hz)")

rows = [(current, settled_rate(rs, current)) for current in (5, 10, 20)]
lu.table(["I (mV/ms)", "rate of RS (Hz)"], rows, digits=3)

# %% tags=["claims"]
assert np.allclose([row[1] for row in rows], [10.7, 22.3, 43.6], atol=0.05)
first = np.flatnonzero(onset_rates)[0]
assert 4.5 < onset_rates[first] < 5.5 and np.isclose(near_onset[first], 3.78)
# The balance holds, and the mean of u follows I while that of v hardly moves.
means = []
for current in (10, 20):
    run = lu.simulate(rs, 1000, current=current)
    cycles = (run.t > run.spike_times[-6]) & (run.t <= run.spike_times[-1])
    mean_v, mean_u = run.x[cycles].mean(axis=0)
    assert abs(rs.a * (mean_u - rs.b * mean_v) * run.intervals[-1] / rs.d - 1) < 0.01
    means.append(np.array([rs.b * mean_v, mean_u]))
assert np.allclose(means[1] - means[0], [0, 10], atol=1.1)


def gain(model, low, high):
    return (settled_rate(model, high) - settled_rate(model, low)) / (high - low)


assert 1000 * rs.a / rs.d == 2.5 and round(gain(rs, 10, 20), 1) == 2.1
for model in (rs.replace(d=16), rs.replace(a=0.01)):
    assert 0.45 < gain(model, 10, 20) / gain(rs, 10, 20) < 0.6
# Take the lifts away, and the curve is far steeper, and bends.
assert gain(rs, 5, 10) < 1.15 * gain(rs, 20, 40)
assert gain(rs.replace(d=0), 5, 10) > 1.8 * gain(rs.replace(d=0), 20, 40) > 10 * gain(rs, 20, 40)

# %% [markdown]
r"""
Doubling the current nearly doubles the rate of RS. Away from its onset, the curve is close to a
straight line, and a balance explains why. Let $f$ be in spikes per ms, and let a bar mark a mean
over time. The spikes lift $u$ by $fd$ per ms. Between spikes, the second equation lowers $u$ by
$a\,(\bar u - b\bar v)$ per ms. Once the cell has settled, the two must be equal:

$$f = \frac{a}{d}\,(\bar u - b\bar v).$$

Raising $I$ lifts the parabola, along which the state creeps. So $\bar u$ rises by about as much as
$I$, while $b\bar v$ hardly changes. The slope should then be near $a/d$, which is 2.5 Hz per unit of
current. The table gives 2.1 between $I = 10$ and 20.

But the rate does not grow smoothly from zero. It *jumps* to about 5 Hz, at a current a little below
3.8. Why there?

## Experiment 4 · Where rest is lost

Raising $I$ lifts the parabola, so the two equilibria approach each other. To see where they meet,
complete the square in the equilibrium equation:

$$\begin{aligned}
0.04\left(v + \frac{5 - b}{0.08}\right)^2 &= I_\text{fold} - I, \\
\text{where}\quad I_\text{fold} &= \frac{(5 - b)^2}{0.16} - 140.
\end{aligned}$$

A square cannot be negative. So there are two equilibria for $I < I_\text{fold}$, and none above it.
This is the **fold** of the primer.

Rest may lose its stability sooner. At a focus the eigenvalues are $\sigma \pm i\omega$, so their
sum, the trace of $J$, is $2\sigma$. The focus turns unstable when the trace passes zero, which is a
**Hopf** bifurcation:

$$\begin{aligned}
0.08v + 5 - a &= 0, \\
v &= \frac{a - 5}{0.08}.
\end{aligned}$$

At that $v$, the determinant of $J$ is $a\,(b - a)$. It must equal the product $\omega^2$, so this
Hopf point exists only if $b > a$. Put that $v$ into the completed square. The bracket becomes
$(a - b)/0.08$, and the current is

$$I_\text{Hopf} = I_\text{fold} - \frac{(b - a)^2}{0.16}.$$

**Predict.** For RS, with $a = 0.02$ and $b = 0.2$, which of the two bifurcations ends rest?
"""


# %%
def fold_current(model):
    return (5 - model.b) ** 2 / 0.16 - 140


def hopf_current(model):
    return fold_current(model) - (model.b - model.a) ** 2 / 0.16


print(f"Hopf at I = {hopf_current(rs):.4f}, fold at I = {fold_current(rs):.4f}")

currents = fold_current(rs) - np.linspace(0.9, 0.01, 120) ** 2  # closer together near the fold
rests = []
saddles = []
for current in currents:
    rest, saddle = lu.equilibria(rs, current)
    rests.append(rest)
    saddles.append(saddle)

# %%
stable = np.array([rest.stable for rest in rests])
v_rest = np.array([rest.state[0] for rest in rests])
v_saddle = np.array([saddle.state[0] for saddle in saddles])
real_parts = np.array([rest.eigenvalues.real for rest in rests])

left, right = lu.plot.panels(1, 2, sharex=True)
left.plot(currents[stable], v_rest[stable], "C0", label="rest, stable")
left.plot(currents[~stable], v_rest[~stable], "C0--", label="rest, unstable")
left.plot(currents, v_saddle, "C1--", label="saddle")
left.set(xlabel="I (mV/ms)", ylabel="v at equilibrium (mV)")
right.plot(currents, real_parts, "C0")
right.axhline(0, color="black", lw=0.5)
right.set(xlabel="I (mV/ms)", ylabel="real parts of λ at rest (1/ms)")
for ax in (left, right):
    lu.plot.mark(ax, {"Hopf": hopf_current(rs), "fold": fold_current(rs)})
lu.plot.legend(left)

# %% tags=["claims"]
assert (stable == (currents < hopf_current(rs))).all()
assert not lu.equilibria(rs, fold_current(rs) + 1e-4)
assert np.allclose([hopf_current(rs), fold_current(rs)], [3.7975, 4])
kinds = list(dict.fromkeys(rest.kind for rest in rests))
assert kinds == ["stable node", "stable focus", "unstable focus", "unstable node"]
at_hopf = lu.equilibria(rs, hopf_current(rs))[0]
assert np.allclose(at_hopf.eigenvalues.imag**2, rs.a * (rs.b - rs.a), rtol=1e-4)
# "Only if b > a": otherwise rest is stable right up to the fold.
assert lu.equilibria(rs.replace(a=0.3), fold_current(rs) - 1e-3)[0].stable
# "No small oscillation takes over": just past the Hopf point, a tiny push grows into spikes.
past = hopf_current(rs) + 0.005
pushed = lu.equilibria(rs, past)[0].state + np.array([0.01, 0])
assert lu.simulate(rs, 20_000, 0.1, current=past, x0=pushed).spike_times[-1] > 19_700

# %% [markdown]
r"""
The Hopf bifurcation ends rest, before the fold is reached. The numerical equilibria agree with both
formulas. In the right panel, two real eigenvalues merge into a complex pair (a node becomes a
focus), and the real part of the pair crosses zero. Close to the fold, the pair splits again.

This Hopf point is **subcritical**. No small, stable oscillation takes over from rest, and the cell
goes on to full spikes. Just below $I_\text{Hopf}$, the primer then leads us to expect an unstable
cycle around rest. A small push should stay inside that cycle and die away. A larger one should
escape.
"""

# %%
current = 3.785
v, u = lu.equilibria(rs, current)[0].state
large_push = lu.simulate(rs, 1500, current=current, x0=(v + 1.0, u))
small_push = lu.simulate(rs, 1500, current=current, x0=(v + 0.2, u))

ax = lu.plot.panels(height=2.4)
lu.plot.trace(ax, large_push, lw=1, label="pushed by 1 mV")
lu.plot.trace(ax, small_push, lw=1, label="pushed by 0.2 mV")
ax.set(ylim=(-79, -55), title=f"I = {current}; the spikes are cut off")
lu.plot.legend(ax)

# %% tags=["claims"]
assert current < hopf_current(rs) and large_push.spike_times[-1] > 1300
assert len(small_push.spike_times) == 0 and np.ptp(small_push["v"][-20_000:]) < 0.2
# "The runs of experiment 3 did not start at rest": from near rest, the jump waits for the Hopf point.
for current in (3.78, 3.79):
    near_rest = lu.equilibria(rs, current)[0].state + np.array([0.01, 0])
    assert settled_rate(rs, current) > 0 and fire(rs, current, x0=near_rest).pattern == "silent"

# %% [markdown]
r"""
That is what happens. In a narrow range of currents RS is bistable, as the resonator was. The runs
of experiment 3 did not start at rest, which is why they began to fire at 3.78, a little below
$I_\text{Hopf}$.

## Experiment 5 · A map of firing patterns

RS, IB and CH share $a$ and $b$, so they differ only in where the reset lands. Let us try every
reset on a grid, at $I = 10$. `lu.sweep` runs a simulation for every combination of the values that
it is given, many at a time.

**Predict.** In which part of the $(c, d)$ plane are the longest bursts?
"""

# %%
c_values = np.linspace(-70, -45, 81)
d_values = np.linspace(0.8, 9, 61)
grid = lu.sweep(rs, {"c": c_values, "d": d_values}, 2000, dt=0.1, current=10, x0=(-70, -14))

patterns = np.full(grid.spike_times.shape, "", dtype=object)
sizes = np.full(grid.spike_times.shape, np.nan)  # stays NaN where there are no bursts
for i in range(len(c_values)):
    for j in range(len(d_values)):
        found = lu.firing(grid.spike_times[i, j], 2000)
        patterns[i, j] = found.pattern
        if found.pattern == "bursting":
            sizes[i, j] = found.spikes_per_burst

# %%
left, right = lu.plot.panels(1, 2, height=3.8, sharey=True)
lu.plot.category_map(left, c_values, d_values, patterns)
lu.plot.heat_map(right, c_values, d_values, sizes, "spikes per burst", vmin=0, vmax=20)
for key in ("RS", "IB", "CH"):
    model = cells[key]
    left.plot(model.c, model.d, "ko")
    left.annotate(key, (model.c, model.d), (-16, 3), textcoords="offset points")
left.set(xlabel="c (mV)", ylabel="d (mV/ms)")
right.set(xlabel="c (mV)")
lu.plot.legend(left)

# %% tags=["claims"]
assert set(patterns.ravel()) == {"tonic", "initial burst", "bursting", "irregular"}
# "A few points beside the bursting region are irregular."
assert (patterns == "irregular").sum() < 15
for i, j in np.argwhere(patterns == "irregular"):
    assert (patterns[i - 1 : i + 2, j - 1 : j + 2] == "bursting").any()
i, j = np.unravel_index(np.nanargmax(sizes), sizes.shape)
assert c_values[i] > -55 and d_values[j] < 2 and (patterns[i, :j] == "tonic").all()
# "Bursts need a c to the right of the parabola's lowest point."
assert not (patterns[c_values < -62.5] == "bursting").any()
# "The ladder has more rungs when c is high and d is small."
assert (np.diff(sizes[-1][np.isfinite(sizes[-1])]) <= 0).all()
assert (np.diff(sizes[:, 9][np.isfinite(sizes[:, 9])]) >= 0).all()
# "The resets never get well above the parabola": with a larger d they do, and the burst ends. "The
# drift of u takes back each lift": with a slower drift, the burst ends too.
assert (patterns[:, 0] == "tonic").all()
for c in (-55, -50, -45):
    low = rs.replace(c=c, d=d_values[0])
    assert heights(lu.simulate(low, 1000, 0.1, current=10, x0=(-70, -14))).max() < 0.2
    for model in (low.replace(d=2), low.replace(a=0.01)):
        assert heights(lu.simulate(model, 1000, 0.1, current=10, x0=(-70, -14))).max() > 0.2
        assert fire(model, 10, x0=(-70, -14)).pattern == "bursting"

# %% [markdown]
r"""
The longest bursts are along the lower edge of the bursting region, where $d$ is small and $c$ is
high. Bursts need a $c$ to the right of the parabola's lowest point. The ladder of resets then
climbs to the parabola's right branch, and the first reset well above it starts the long way round.
That ladder has more rungs when $d$ is small, and when $c$ is high, where the parabola is higher.

Below that edge, the drift of $u$ between spikes takes back each small lift. The resets never get
well above the parabola, and the burst never ends: that counts as fast tonic firing. A few points
beside the bursting region are *irregular*: their intervals vary widely, in no fixed pattern.

In this model, the three classes are not separate kinds of thing. They are three points in one
continuous family.

## Experiment 6 · The phase plane, live

Now the neuron runs while you steer it. Your browser takes the RK4 steps, and draws the nullclines
and equilibria again whenever you move a control. Click **Play**, then try these.

- Raise $I$ slowly to 5, and watch the parabola lift until rest is lost.
- At $I = 0$, click in the plane to launch the neuron from there. Find the border between the starts
  that spike and those that do not. Which equilibrium does it pass through?
- Choose the preset TC. Hold $I$ at −10 until $u$ stops falling, then let go by typing 0 in the
  box beside the slider and pressing Enter.
"""

# %%
lu.live(rs, current=0, window=300)

# %% tags=["claims"]
slider = lu.live(rs, current=0, window=300).controls["current"]
assert slider.min <= -10 and slider.max >= 5 > fold_current(rs)
v, u = lu.equilibria(rs)[1].state
assert [len(lu.simulate(rs, 200, x0=(v + dv, u)).spike_times) for dv in (-0.01, 0.01)] == [0, 1]
held = lu.equilibria(cells["TC"], -10)[0].state
assert len(lu.simulate(cells["TC"], 300, x0=held).spike_times) >= 3

# %% [markdown]
r"""
One trajectory shows one path. Two thousand neurons from random starts, not coupled to each other,
show the whole flow. Each starts again somewhere else after a few seconds.

**Predict.** Where in the plane will most of them be at any moment? Then click Play, and switch the
preset while they run.
"""

# %%
lu.live(cells["CH"], current=10, neurons=2000, window=200)

# %% tags=["claims"]
# "Most of them are close to the left branch and the bottom of the parabola, where the flow is slow."
random = np.random.default_rng(0)
starts = random.uniform((-90, -22), (30, 10), (40, 2))
v, u = np.vstack([lu.simulate(cells["CH"], 200, 0.1, current=10, x0=x).x for x in starts]).T
speeds = np.abs(cells["CH"].derivatives(v, u, 10)[0])
assert np.mean((v < -60) & (speeds < 1.5)) > 0.55
assert np.mean(v > -40) < 0.1 and np.median(speeds[v > -40]) > 30

# %% [markdown]
r"""
Most of the neurons are close to the left branch and the bottom of the parabola, where the flow is
slow. The fast horizontal streaks are spikes.

## Find the mistake

A report reads: *"A phasic neuron fires once, at the onset of a steady input, and then stays silent.
Here is the PS regime at I = 5, from rest. It fires one spike, so it is phasic."*
"""

# %%
ps = lu.Izhikevich.preset("PS")
ps_rest = lu.equilibria(ps)[0].state
run = lu.simulate(ps, 28, current=5, x0=ps_rest)
lu.plot.trace(lu.plot.panels(height=2), run)

# %% [markdown]
r"""
What is wrong with the evidence? Decide from experiment 4, with no simulation, whether this cell can
stay silent at $I = 5$. Then open the answer.

<details><summary><b>Answer</b></summary>

The run is too short. For $b = 0.25$, the fold is at $I_\text{fold} \approx 1.02$. So at $I = 5$
there is no equilibrium at which the cell could stay silent. It fires for ever, once every 46.12 ms.
A name in a table describes the response to one particular input, not the cell.

This cell *is* phasic for a weak step, between about $I = 0.34$ and $0.66$. The new rest is stable
there. But the step lifts the parabola faster than $u$ can follow, which leaves the old state beyond
the threshold, once. Try `lu.simulate(ps, 1000, current=0.5, x0=ps_rest)`: it has one spike, at
19.88 ms.

</details>
"""


# %% tags=["claims"]
def ps_spikes(current, model=ps):
    return lu.simulate(model, 3000, 0.05, current=current, x0=ps_rest).spike_times


assert len(run.spike_times) == 1 and abs(np.diff(ps_spikes(5))[-1] - 46.12) < 0.005
assert round(fold_current(ps), 2) == 1.02 and not lu.equilibria(ps, 5)
assert [len(ps_spikes(current)) for current in (0.34, 0.342, 0.5, 0.655)] == [0, 1, 1, 1]
assert len(ps_spikes(0.657)) > 1 and abs(ps_spikes(0.5)[0] - 19.882) < 0.001
assert lu.equilibria(ps, 0.655)[0].stable
# "Faster than u can follow": there is no spike if the current rises slowly, or if u is fast.
stairs = sum(lu.Pulse(0.05, start=100 * k, width=4000) for k in range(10))
assert len(ps_spikes(stairs)) == 0 and len(ps_spikes(0.5, ps.replace(a=0.5))) == 0

# %% [markdown]
r"""
A second report puts the reset inside the right-hand side, *"so that RK4 handles it to fourth
order"*. Its TS neuron fires too slowly. Why?
"""


# %%
def f_with_reset(t, x):
    if x[0] >= 30:
        x[0] = ts.c
        state[1] += ts.d
        resets.append(round(t, 2))
    return np.array(ts.derivatives(x[0], x[1], current=5))


state = np.array([-65.0, -13.0])
resets = []
h = 0.1
for n in range(3000):
    t = n * h
    k1 = f_with_reset(t, state)
    k2 = f_with_reset(t + h / 2, state + h / 2 * k1)
    k3 = f_with_reset(t + h / 2, state + h / 2 * k2)
    k4 = f_with_reset(t + h, state + h * k3)
    state += h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
print("Resets, in ms:", resets)
print("True spikes:", lu.simulate(ts, 300, current=5).spike_times.round(2))

# %% [markdown]
r"""
<details><summary><b>Answer</b></summary>

RK4 calls the right-hand side at trial states that the neuron never visits. Each trial that passes
30 mV fires the reset, so one spike adds $d$ to $u$ several times. The next spike must then wait
longer for $u$ to fall. A right-hand side must only *report* slopes. The reset belongs between
steps.

</details>
"""

# %% tags=["claims"]
upstrokes = np.array(resets)[np.diff(resets, prepend=-5) > 1]
assert len(resets) >= 2 * len(upstrokes) and np.diff(upstrokes).min() > 100
# "The reset belongs between steps": there, the same RK4 and step give the true intervals.
between = lu.simulate(ts, 300, h, current=5, locate_spikes=False)
assert np.allclose(between.intervals, regimes["TS"].intervals[:3], atol=1)
# "Adds d several times": so do the report's intervals, for that many times d.
lifts = len(resets) / len(upstrokes)
repeated = lu.simulate(ts.replace(d=lifts * ts.d), 300, current=5)
assert abs(repeated.intervals.mean() / np.diff(upstrokes).mean() - 1) < 0.05

# %% [markdown]
r"""
## Exercises

If you are stuck, run `lab.hint("step")` in a new cell, with the name that the exercise's
`lab.check` uses. Run it again for a stronger hint. Hints cost no points.

### Exercise 1 · One step, with its reset (2 points)

Take one Euler step of length `h` from the state `v, u`. If the new $v$ is 30 or more, apply the
reset to the new state. All the arguments are numbers. Return the pair of numbers `v, u`. The check
allows an error of $10^{-9}$, so do not round.
"""


# %%
def izhikevich_step(v, u, current, h, a, b, c, d):
    # BEGIN SOLUTION
    v_slope = 0.04 * v**2 + 5 * v + 140 - u + current
    u_slope = a * (b * v - u)
    new_v = v + h * v_slope
    new_u = u + h * u_slope
    if new_v >= 30:
        return c, new_u + d
    return new_v, new_u
    # END SOLUTION


lab.check("step", izhikevich_step)

# %% [markdown]
r"""
### Exercise 2 · Count the bursts (2 points)

`spike_times` is a NumPy array of times in increasing order, and `gap` is a number. Return a list of
whole numbers: how many spikes each burst has. An interval longer than `gap` starts a new burst, and
an interval equal to `gap` does not. A lone spike is a burst of one. For the times 1, 2, 3, 20, 40,
41 and a gap of 10, the answer is `[3, 1, 2]`.

The array may be empty, and the answer is then `[]`. Test for that with `len(spike_times) == 0`,
since `if not spike_times` does not work on an array.
"""


# %%
def burst_sizes(spike_times, gap):
    # BEGIN SOLUTION
    if len(spike_times) == 0:
        return []
    sizes = [1]
    for interval in np.diff(spike_times):
        if interval > gap:
            sizes.append(1)
        else:
            sizes[-1] += 1
    return sizes
    # END SOLUTION


lab.check("bursts", burst_sizes)

# %% [markdown]
r"""
### Exercise 3 · The end of rest (1 point)

The current into `given_onset.model` is raised very slowly from zero. At what current does its rest
stop being stable? Set `onset_current` to one number, to within 0.001 mV/ms.
"""

# %%
given_onset = lab.given("onset")
given_onset

# %%
# BEGIN SOLUTION
# This model has b > a, so it meets the Hopf point before the fold.
onset_current = hopf_current(given_onset.model)
# END SOLUTION
lab.check("onset", onset_current)

# %% [markdown]
r"""
### Exercise 4 · Tune a neuron (2 points)

Find a constant current at which `given_tuning.model` settles to `given_tuning.rate` Hz, to within
0.01 Hz. Set `tuned_current` to that one number, in mV/ms. It lies between 4 and 30.

You may use `settled_rate` from experiment 3. To save a search by hand,
`scipy.optimize.brentq(function, low, high)` finds where a function is zero between two values.
"""

# %%
given_tuning = lab.given("tuning")
given_tuning

# %%
# BEGIN SOLUTION
from scipy.optimize import brentq


def excess_rate(current):
    return settled_rate(given_tuning.model, current) - given_tuning.rate


tuned_current = brentq(excess_rate, 4, 30)
# END SOLUTION
lab.check("tuning", tuned_current)

# %% [markdown]
r"""
### Exercise 5 · Identify a neuron (4 points)

You have an electrode in an Izhikevich neuron whose parameters are hidden.
`given_identify.record(current, duration)` starts it from its rest at $I = 0$, and injects any
current you like from $t = 0$. The result holds three NumPy arrays: the times `.t`, every 0.01 ms,
the voltage `.v` at those times, and `.spike_times`. As in a real experiment, you cannot see $u$.

Set `identified` to the four numbers `(a, b, c, d)`: $a$ and $d$ to within 5 %, $b$ to within 0.002,
and $c$ to within 0.5 mV. The one `recording` below is enough, if you work in this order.

1. The first sample of $v$ is the resting potential. The equilibrium equation at $I = 0$ gives $b$.
2. The first sample after a spike gives $c$.
3. Solve the model's first equation for $u$, with $I = 10$. Take $v'$ from
   `np.gradient(recording.v, recording.t)`. That gives you $u(t)$. Do not trust it high on a spike,
   or at the first sample after a reset.
4. Find $u'$ in the same way. The model's second equation, at $t = 1$ ms, then gives $a$.
5. Do not find $d$ by subtracting the values of $u$ on the two sides of a spike. That can be 20 %
   off. Instead, compute what $u$ would be with no jump. Start it at its resting value $bv$, and
   integrate the second equation along the recorded $v$, with Euler's method. Five samples after the
   first spike, the $u$ of step 3 is higher than this by $d$.
"""

# %%
given_identify = lab.given("identify")
recording = given_identify.record(current=10, duration=200)

# %%
# BEGIN SOLUTION
t = recording.t
v = recording.v
b = (0.04 * v[0] ** 2 + 5 * v[0] + 140) / v[0]

after_reset = np.searchsorted(t, recording.spike_times[0])
c = v[after_reset]

u = 0.04 * v**2 + 5 * v + 140 + 10 - np.gradient(v, t)
u_slope = np.gradient(u, t)
early = np.searchsorted(t, 1.0)
a = u_slope[early] / (b * v[early] - u[early])

later = after_reset + 5
u_without_jump = b * v[0]
for k in range(later):
    u_without_jump += 0.01 * a * (b * v[k] - u_without_jump)
d = u[later] - u_without_jump

print(f"a = {a:.4f}, b = {b:.4f}, c = {c:.2f}, d = {d:.3f}")
identified = (a, b, c, d)
# END SOLUTION
lab.check("identify", identified)

# %% tags=["claims"]
# "That can be 20 % off", for a neuron in the range that the exercise draws from.
model = lu.Izhikevich(a=0.1, b=0.25, c=-65, d=2)
run = lu.simulate(model, 10, current=10, x0=lu.equilibria(model)[0].state)
from_slope = 0.04 * run["v"] ** 2 + 5 * run["v"] + 150 - np.gradient(run["v"], run.t)
k = np.searchsorted(run.t, run.spike_times[0])
assert max(from_slope[k + 1] - from_slope[k - n] for n in (2, 10, 50)) > 1.2 * model.d

# %% [markdown]
r"""
### Exercise 6 · Why inhibition makes a burst (2 points, written)

Explain the rebound burst of the TC cell in experiment 2, in terms of the phase plane. Write a few
sentences between the triple quotes. Say where the state goes during the negative pulse, why the
cell fires on release, why it fires more than once, and why it stops.
"""

# %%
# BEGIN SOLUTION
rebound_explained = """
The negative current lowers the parabola, so rest slides down the line u = bv. In 100 ms, u has time
to follow it to a lower value. On release the parabola jumps back at once, but u is slow. The state
is left below the parabola's lowest point, where v can only rise, and the cell fires. With d = 0.05
the reset hardly lifts u and lands below the parabola again, so more spikes follow. Meanwhile the
state is below the line, so u keeps rising. After the third spike, u rises through the parabola
before v can escape. Then v falls, and the trajectory curls back to rest.
"""
# END SOLUTION
lab.check("rebound", rebound_explained)

# %% tags=["claims"]
tc, rebound = cells["TC"], others["TC"]
inhibition = lu.Pulse(-10, start=20, width=100)
released = rebound.x[np.searchsorted(rebound.t, 120)]
assert released[1] < -16.25 < rebound["u"][0]
# "u has time to follow": a short pulse gives no spike. "But u is slow": nor does a fast u.
assert len(from_rest(tc, lu.Pulse(-10, start=20, width=5), 400).spike_times) == 0
assert len(from_rest(tc.replace(a=1), inhibition, 400).spike_times) == 0
# "The reset hardly lifts u": with a larger d there is one spike.
assert all(tc.derivatives(*tc.reset(*x), 0)[0] > 0 for x in rebound.spike_states)
assert len(from_rest(tc.replace(d=2), inhibition, 400).spike_times) == 1
# "u keeps rising", which ends the burst even with no lifts. Hold u still, and the burst goes on.
assert lu.simulate(tc.replace(d=0), 400, x0=released).spike_times[-1] < 100
assert lu.simulate(tc.replace(a=0, d=0), 400, x0=released).spike_times[-1] > 380
assert np.allclose(rebound.x[-1], rebound.x[0], atol=0.01)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions

The seven classes at $I = 10$, with the two currents that the formulas of experiment 4 give:
"""

# %%
rows = []
for key, model in cells.items():
    rows.append((key, *measure(standard[key]), hopf_current(model), fold_current(model)))
lu.table(["class", *MEASURES, "Hopf (mV/ms)", "fold (mV/ms)"], rows, digits=3)

# %% tags=["claims"]
# "They alone decide where rest is lost": it is lost at the Hopf current, whatever the reset.
for model in cells.values():
    for other in (model, model.replace(c=-50, d=9)):
        assert lu.equilibria(other, hopf_current(model) - 1e-3)[0].stable
        assert not lu.equilibria(other, hopf_current(model) + 1e-3)[0].stable

# %% [markdown]
r"""
- $a$ and $b$ shape the flow between spikes. They alone decide at which current rest is lost, and
  whether the cell rings at a given current.
- $c$ and $d$ place the reset. With the same $a$, $b$ and input, they decide between single spikes
  and bursts.
- A firing pattern belongs to a cell *and* its input. State both, and run for long enough.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. The source of the model and the seven classes. The resonator is also met with
  $b = 0.25$.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press. Phase planes and
  bifurcations of neurons, from the ground up.
- S. H. Strogatz (1994). *Nonlinear Dynamics and Chaos*. Addison-Wesley. A first course on the ideas
  of the primer.

Next: [lab 03, a network of a thousand of these neurons](03_network_raster.ipynb).
"""
