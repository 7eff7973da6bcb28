# %% [markdown]
r"""
# Lab 01 · Three ways to step a neuron through time

A computer cannot follow a differential equation continuously: it takes steps, and each step is a
little wrong. How far can you trust a spike time computed this way, and what does more trust cost?

**You will be able to**

- derive and write Euler's method, the implicit Euler method and the Runge–Kutta method RK4;
- measure a method's order, and explain why a spike can destroy it;
- tell an accuracy problem from a stability problem, and choose a method and a step for each.

**Time:** about 2½ hours. Put your id in the cell below, then choose Run ▸ Run All Cells.
"""

# %%
import timeit

import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("01", student="")

# %% [markdown]
r"""
## Theory

### The neuron

Izhikevich's model describes a neuron by its membrane potential $v$ and a recovery variable $u$,
which stands for the slow currents that pull $v$ back down. A prime means $d/dt$, with $t$ in ms.

$$v' = 0.04v^2 + 5v + 140 - u + I, \qquad u' = a\,(bv - u)$$

Once $v$ is high enough, the $v^2$ term would carry it to infinity in a finite time. That runaway is
the upstroke of a spike. The model cuts it off with a **reset**:

$$\text{when } v \ge 30 \text{ mV}: \qquad v \leftarrow c, \quad u \leftarrow u + d.$$

| Symbol | Unit | Meaning |
|:--|:--|:--|
| $v$ | mV | membrane potential |
| $u$, $I$ | mV/ms | recovery and input currents, each divided by the membrane's capacitance |
| $a$ | 1/ms | rate of recovery |
| $b$ | 1/ms | how strongly $u$ follows $v$ |
| $c$ | mV | potential just after a spike |
| $d$ | mV/ms | what a spike adds to $u$ |

We use four sets of parameters, called regimes, always with $I = 5$, $v(0) = c$ and $u(0) = bc$, for
300 ms. Lab 02 asks why they behave as they do, and whether they deserve their names.
"""

# %%
names = {"TS": "tonic spiking", "PS": "phasic spiking", "C": "chattering", "FS": "fast spiking"}
regimes = {key: lu.Izhikevich.preset(key) for key in names}
lu.table(
    ["regime", "name", "a", "b", "c", "d"],
    [(key, names[key], m.a, m.b, m.c, m.d) for key, m in regimes.items()],
)

# %% [markdown]
r"""
### The methods

Gather the variables into one vector $x = (v, u)$, so that the model reads $x' = f(t, x)$. We want
$x_i \approx x(t_i)$ on a grid of times $t_i = ih$, where $h$ is the **step**. Integrating over one
step gives, with no approximation yet,

$$x(t_{i+1}) = x(t_i) + \int_{t_i}^{t_i + h} f\big(t, x(t)\big)\,dt.$$

The integral is $h$ times the mean slope over the step. We do not know $x(t)$ inside the step, so
each method is a different guess at that mean.

**Euler** takes the slope at the start: $\;x_{i+1} = x_i + h f(t_i, x_i)$.

**Implicit Euler** takes the slope at the end: $\;x_{i+1} = x_i + h f(t_{i+1}, x_{i+1})$. The
unknown is now on both sides, so every step must solve an equation.

**Runge–Kutta methods** scout ahead. The **midpoint** method takes half an Euler step, and uses the
slope it finds there for the whole step. **RK4** takes four slopes, called stages, and averages
them with the weights of Simpson's rule:

$$
\begin{aligned}
k_1 &= f(t_i,\; x_i), & k_2 &= f(t_i + \tfrac h2,\; x_i + \tfrac h2 k_1),\\
k_3 &= f(t_i + \tfrac h2,\; x_i + \tfrac h2 k_2), & k_4 &= f(t_i + h,\; x_i + h k_3),
\end{aligned}
\qquad x_{i+1} = x_i + \frac h6\,(k_1 + 2k_2 + 2k_3 + k_4).
$$

### Order

Taylor's theorem says that $x(t + h) = x + hx' + \tfrac12 h^2 x'' + \dots$ Euler's step keeps the
first two terms, so it is wrong by about $\tfrac12 h^2 x''$. The implicit step is wrong by the same
amount with the opposite sign. Reaching a fixed time takes a number of steps proportional to $1/h$,
so in both the final error is proportional to $h$.

A method whose final error is proportional to $h^p$ has **order** $p$. The midpoint step matches the
Taylor series through $h^2$ and RK4 through $h^4$, which gives them orders 2 and 4. All this assumes
that $x(t)$ is smooth. Keep an eye on that assumption.

## Experiment 1 · The methods, written out

Here is Euler's method in full. Its arguments are the start `x_0`, the end time `t_n`, the function
`f` and the step `h`.
"""


# %%
def time_grid(t_n, h):
    """Return 0, h, 2h, ..., t_n. If h does not divide t_n, the last step is shorter."""
    steps = int(np.ceil(t_n / h - 1e-9))  # 1e-9, because 2.1 / 0.3 gives 7.000000000000001
    return np.append(h * np.arange(steps), t_n)


def euler(x_0, t_n, f, h):
    t = time_grid(t_n, h)
    x = np.zeros((len(t), len(x_0)))  # floats, even if x_0 holds whole numbers
    x[0] = x_0
    for i in range(len(t) - 1):
        step = t[i + 1] - t[i]
        x[i + 1] = x[i] + step * f(t[i], x[i])
    return t, x


# %% [markdown]
r"""
Two details there are common traps. The tempting `np.arange(0, t_n + h, h)` can step past `t_n`. And
an array made like an `x_0` of whole numbers silently truncates every state that is stored in it.

The other two methods have the same arguments and the same loop, and differ only in its last line.
You will write `runge_kutta` and `implicit_euler` in exercises 2 and 4. Until then we use labutil's,
and first check that its `euler` is the one above. The test problem is the neuron's first 6 ms,
before any spike.

**Predict.** As the spike nears, the voltage curves upward. Will Euler's method lag behind it, or
run ahead?
"""


# %%
def f(t, x, a=0.02, b=0.2, current=5.0):
    v, u = x
    return np.array([0.04 * v**2 + 5 * v + 140 - u + current, a * (b * v - u)])


x_0 = [-65, -13]
classic = {"euler": lu.euler, "implicit_euler": lu.implicit_euler, "rk4": lu.runge_kutta}
print(
    "Ours and labutil's agree:",
    np.allclose(euler(x_0, 6, f, 0.25)[1], lu.euler(x_0, 6, f, 0.25)[1]),
)

ax = lu.plot.panels()
t, exact = lu.runge_kutta(x_0, 6, f, 0.005)
ax.plot(t, exact[:, 0], color="black", lw=0.8, label="converged")
for method, solver in classic.items():
    t, x = solver(x_0, 6, f, 0.25)
    ax.plot(t, x[:, 0], "o", **lu.plot.method_style(method))
ax.set(xlabel="t (ms)", ylabel="v (mV)")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.allclose(euler(x_0, 6, f, 0.25)[1], lu.euler(x_0, 6, f, 0.25)[1], rtol=1e-13)
ends = {m: solver(x_0, 6, f, 0.25)[1][-1, 0] - exact[-1, 0] for m, solver in classic.items()}
assert ends["euler"] < -1 and ends["implicit_euler"] > 1 and abs(ends["rk4"]) < 0.01

# %% [markdown]
r"""
With $h = 0.25$ ms, Euler lags, because the slope at the start of each step is the smallest slope in
it. Implicit Euler runs ahead for the mirror reason. RK4's dots sit on the curve.

## Experiment 2 · Four regimes, three methods

Now add the spikes in the simplest way: after each step, reset if $v \ge 30$. We call this the
**grid reset**, since a spike can then happen only at a grid time.

From here on we use `lu.simulate`, which runs the same methods as machine code, and calls the step
`dt`. Let us see that it agrees with the plain version.
"""


# %%
def reset(x, c=-65.0, d=6.0):
    v, u = x
    return (c, u + d) if v >= 30 else (v, u)


def run(key, method, h, locate=False, duration=300):
    return lu.simulate(regimes[key], duration, h, method, current=5, locate_spikes=locate)


t, x = lu.runge_kutta(x_0, 300, f, 0.1, reset=reset)
difference = np.abs(x - run("TS", "rk4", 0.1).x).max()
print(f"Largest difference between plain Python and lu.simulate: {difference:.0e}")

# %% tags=["claims"]
assert difference < 1e-6

# %% [markdown]
r"""
To judge the methods we need the true spike times. We take them from DOP853, a Runge–Kutta method of
order 8, with a small step and with each spike located inside its step, as experiment 3 explains.
Halving that step shows how far the reference itself can be trusted.

**Predict.** At $h = 0.5$ ms, will the three methods agree on the number of spikes?
"""

# %%
true = {key: run(key, "dop853", 0.01, locate=True).spike_times for key in regimes}
halved = {key: run(key, "dop853", 0.005, locate=True).spike_times for key in regimes}
doubt = max(np.abs(true[key] - halved[key]).max() for key in regimes)
print(f"Halving the reference's step moves no spike by more than {doubt:.0e} ms.")

axes = lu.plot.panels(4, 2, height=7, sharex=True, sharey=True)
for row, key in zip(axes, regimes, strict=True):
    for ax, h in zip(row, (0.5, 0.1), strict=True):
        for method in classic:
            lu.plot.trace(ax, run(key, method, h), lw=0.9, **lu.plot.method_style(method))
        ax.plot(true[key], np.full(len(true[key]), 39), "kv", ms=4, label="true spike time")
        ax.set(title=f"{key}, h = {h} ms", ylim=(-88, 48))
        ax.label_outer()
lu.plot.legend(axes)

# %%
counts = {
    (method, h): [len(run(key, method, h).spike_times) for key in regimes]
    for h in (0.5, 0.1)
    for method in classic
}
rows = [(lu.METHODS[method].label, h, *found) for (method, h), found in counts.items()]
lu.table(
    ["spikes counted by", "h (ms)", *regimes], [*rows, ("truth", None, *map(len, true.values()))]
)

# %% tags=["claims"]
right = [len(times) for times in true.values()]
assert doubt < 1e-8
for method in classic:
    assert counts[method, 0.1] == right
    assert counts[method, 0.5][:2] == right[:2] and counts[method, 0.5][3] != right[3]
    assert abs(run("FS", method, 0.1).spike_times[-1] - true["FS"][-1]) > 1
assert counts["euler", 0.5][2] == right[2] != counts["rk4", 0.5][2]
assert run("FS", "implicit_euler", 0.5).spike_times[9] < true["FS"][9]
assert all(run("FS", m, 0.5).spike_times[9] > true["FS"][9] for m in ("euler", "rk4"))

# %% [markdown]
r"""
At $h = 0.5$ ms every trace looks like a neuron, and yet all three methods miscount the fast-spiking
cell. Implicit Euler fires it too early, and the other two too late. RK4 even loses a chattering
spike that Euler keeps. At $h = 0.1$ ms the counts are right, but the last FS spike is still more
than a millisecond out, with RK4 as with the others. **A plausible picture is not evidence of a
correct one.** But why is a fourth-order method doing no better than this?

## Experiment 3 · Measuring the order

If the error is $Kh^p$, then $\log(\text{error}) = p \log h + \log K$: on logarithmic axes, a
straight line of slope $p$. We measure three errors.

1. The error in $v$ at 6 ms, before the first spike, where the solution is smooth.
2. The largest error in the first five spike times of the PS regime, with the grid reset.
3. The same with each spike **located**. When a step ends above 30 mV, we search for the shorter
   step that ends exactly on 30 mV, reset there, and then take the rest of the step.

**Predict.** What slope will RK4 have in each case?
"""

# %%
methods = ["euler", "implicit_euler", "midpoint", "rk4"]
steps = 0.04 / 2 ** np.arange(0, 4.1, 0.5)
v_true = run("TS", "dop853", 0.01, duration=6)["v"][-1]


def spike_error(times):
    return np.abs(np.subtract(times[:5], true["PS"][:5])).max()


errors = {"smooth": {}, "grid reset": {}, "located": {}}
for m in methods:
    errors["smooth"][m] = [abs(run("TS", m, h, duration=6)["v"][-1] - v_true) for h in steps]
    errors["grid reset"][m] = [spike_error(run("PS", m, h).spike_times) for h in steps]
    errors["located"][m] = [spike_error(run("PS", m, h, locate=True).spike_times) for h in steps]

# %%
axes = lu.plot.panels(1, 3, height=3.8, sharey=True)
for ax, (case, by_method) in zip(axes, errors.items(), strict=True):
    for m, error in by_method.items():
        ax.loglog(steps, error, "o-", ms=6 if m == "euler" else 3, **lu.plot.method_style(m))
    lu.plot.slope(ax, steps, by_method["rk4"][-1] / 10, 1 if case == "grid reset" else 4)
    lu.plot.ticks(ax, [0.0025, 0.01, 0.04])
    what = "v (mV)" if case == "smooth" else "spike time (ms)"
    ax.set(title=case, xlabel="h (ms)", ylabel=f"error in {what}")
lu.plot.legend(axes)

# %% [markdown]
r"""
On the smooth problem each method has the order that the theory promised. (The two Euler methods lie
on top of each other: as $h$ shrinks, their errors become equal and opposite.) With the grid reset,
**every method is first order**. The spike is noticed up to a whole step late, the reset is late by
as much, and every later spike inherits the delay. Locating the spike gives each method its order
back.

A popular half measure is to find the crossing on a straight line between the two ends of the step.
Here it is, written out. It also shows the logic of any located reset.
"""


# %%
def interpolated_spikes(method, h, model=regimes["PS"]):
    """Return the first five spike times, with each crossing found on a straight line."""
    times, state = [0.0], model.start()
    for _ in range(5):
        part = lu.simulate(model, 60, h, method, 5, state, locate_spikes=False)
        i = round(part.spike_times[0] / h) - 1  # the last sample before the spike
        before, after = part.x[i], part.spike_states[0]
        fraction = (30 - before[0]) / (after[0] - before[0])
        times.append(times[-1] + part.t[i] + fraction * h)
        state = model.reset(*(before + fraction * (after - before)))
    return times[1:]


errors["straight line"] = {
    m: [spike_error(interpolated_spikes(m, h)) for h in steps] for m in methods
}
cases = ["smooth", "grid reset", "straight line", "located"]
orders = {
    m: [np.polyfit(np.log(steps), np.log(errors[c][m]), 1)[0] for c in cases] for m in methods
}
lu.table(["measured order", *cases], [(lu.METHODS[m].label, *orders[m]) for m in methods], digits=2)

# %% tags=["claims"]
expected = [[1, 1, 1, 1], [1, 1, 1, 1], [2, 1, 2, 2], [4, 1, 2, 4]]
assert np.abs(np.array(list(orders.values())) - expected).max() < 0.4, orders
assert np.isclose(errors["smooth"]["euler"][-1], errors["smooth"]["implicit_euler"][-1], rtol=0.02)

# %% [markdown]
r"""
A straight line misses a curve by an amount proportional to $h^2$, so it holds RK4 to second order.
**A simulation has the order of its crudest part.** Exercise 5 builds a better interpolation.

**Explore.** The triangles mark the true spike times.

- In the FS regime, find the largest $h$ at which RK4's last spike is within 1 ms of the truth. Then
  tick *locate spikes* and look again.
- Does locating the spikes help Euler as much?
- Untick it again, and raise $h$ to 5 ms. Which methods fail outright, and which return nonsense
  without complaint?
"""

# %%
lu.explore.methods()

# %% [markdown]
r"""
## Experiment 4 · Stability, and a stiff problem

So far, implicit Euler has been no more accurate than Euler, for more work. To see what it is for,
apply each method to $x' = \lambda x$. Its solution, $e^{\lambda t}$, is called a **mode**, and near
a steady state any motion is a sum of modes. With a complex $\lambda = -\alpha + i\omega$, in 1/ms,
the mode is $e^{-\alpha t}(\cos\omega t + i\sin\omega t)$: a decaying oscillation. One step
multiplies $x$ by a factor $R$ that depends only on $z = h\lambda$:

$$R_\text{Euler} = 1 + z, \qquad R_\text{implicit} = \frac1{1 - z}, \qquad
R_\text{RK4} = 1 + z + \frac{z^2}2 + \frac{z^3}6 + \frac{z^4}{24}.$$

The true mode decays whenever the real part of $z$ is negative. The computed one decays only where
$|R| < 1$, the method's **stability region**, which is shaded below.
"""

# %%
z = np.linspace(-4, 3, 300) + 1j * np.linspace(-3.3, 3.3, 300)[:, None]
growth = {
    "euler": 1 + z,
    "implicit_euler": 1 / (1 - z),
    "rk4": 1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24,
}
axes = lu.plot.panels(1, 3, sharey=True)
for ax, (method, factor) in zip(axes, growth.items(), strict=True):
    ax.contourf(z.real, z.imag, abs(factor), [0, 1], colors=lu.plot.COLOURS[method], alpha=0.6)
    ax.axhline(0, color="black", lw=0.5)
    ax.axvline(0, color="black", lw=0.5)
    ax.set(title=lu.METHODS[method].label, xlabel="real part of hλ", aspect="equal")
axes[0].set_ylabel("imaginary part of hλ")
lu.plot.show()

# %% tags=["claims"]
assert all(np.allclose(factor, lu.METHODS[m].growth(z)) for m, factor in growth.items())
assert abs(lu.METHODS["rk4"].growth(-2.78)) < 1 < abs(lu.METHODS["rk4"].growth(-2.79))
assert (abs(growth["implicit_euler"][z.real < 0]) < 1).all()

# %% [markdown]
r"""
For a real, negative $\lambda$, Euler needs $h|\lambda| < 2$ and RK4 needs $h|\lambda| < 2.79$.
Implicit Euler is stable on the whole left half of the plane, at any step.

That matters when a problem is **stiff**: it has a very fast mode, but the solution we want is slow.
Take a tiny patch of membrane, with a time constant $\tau = 0.001$ ms, that follows a slow command
voltage: $v' = (10\sin(t/10) - v)/\tau$. Here $\lambda = -1/\tau$.

**Predict.** The solution is a gentle sine wave with a period of 63 ms. What step does Euler need?
"""

# %%
tau, calls = 0.001, []


def patch(t, v):
    calls.append(t)
    return (10 * np.sin(t / 10) - v) / tau


axes, work = lu.plot.panels(1, 3), []
trials = [("euler", 0.0021, 0.25), ("euler", 0.0019, 60), ("implicit_euler", 2, 60)]
for ax, (method, h, t_n) in zip(axes, trials, strict=True):
    calls.clear()
    t, v = classic[method](0.0, t_n, patch, h)
    ax.plot(t, v, ".-" if h > 1 else "-", **lu.plot.method_style(method))
    ax.set(title=f"{lu.METHODS[method].label}, h = {h} ms", xlabel="t (ms)", ylabel="v (mV)")
    w = tau / 10
    solution = 10 * (np.sin(t / 10) - w * np.cos(t / 10) + w * np.exp(-t / tau)) / (1 + w**2)
    work.append((lu.METHODS[method].label, h, t_n, len(calls), np.abs(v - solution).max()))
lu.table(["method", "h (ms)", "ms simulated", "calls of f", "largest error (mV)"], work, digits=2)

# %% tags=["claims"]
assert work[0][4] > 50 and work[1][4] < 0.002 and work[2][4] < 0.002
assert work[1][3] > 100 * work[2][3]

# %% [markdown]
r"""
Just above $h = 2\tau$, Euler's error flips its sign and grows at every step (note the short time
axis). Just below, all is well, but the step is set by a mode that we cannot even see. Implicit
Euler draws the same curve with a step a thousand times as long, and with less than a hundredth of
the calls of $f$, even counting those spent on solving its equations.

## Experiment 5 · Why the implicit step fails on the upstroke

Stability at any step does not mean that a step can always be *taken*. For our neuron, the implicit
step from $(v_i, u_i)$ to $(v, u)$ can be solved by hand. The second equation gives
$u = (u_i + hab\,v)/(1 + ha)$, and putting that into the first leaves a quadratic:

$$0.04h\,v^2 + Bv + C = 0, \qquad B = 5h - 1 - \frac{h^2ab}{1 + ha}, \qquad
C = v_i + h\Big(140 + I - \frac{u_i}{1 + ha}\Big).$$

The lower root is the one that tends to $v_i$ as $h \to 0$. But if $B^2 < 0.16hC$ there is no real
root at all.

**Predict.** $C$ grows with $v_i$. Does the root last all the way up to 30 mV?
"""


# %%
def quadratic(v_i, h, u_i=-13.0, a=0.02, b=0.2, current=5.0):
    B = 5 * h - 1 - h**2 * a * b / (1 + h * a)
    C = v_i + h * (140 + current - u_i / (1 + h * a))
    return 0.04 * h, B, C


left, right = lu.plot.panels(1, 2)
v = np.linspace(-70, -5, 200)
for v_i in (-60, -51, -42):
    left.plot(v, np.polyval(quadratic(v_i, 0.5), v), label=f"$v_i$ = {v_i} mV".replace("-", "−"))
left.axhline(0, color="black", lw=0.5)
left.set(title="h = 0.5 ms", xlabel="new v (mV)", ylabel="0.04h v² + Bv + C (mV)")
left.legend()

hs = np.linspace(0.06, 1, 941)
A, B, C_at_0 = quadratic(0, hs)
last_start, highest_root = B**2 / (4 * A) - C_at_0, -B / (2 * A)
right.plot(hs, last_start, "k", label="highest $v_i$ that has a root")
right.plot(hs, highest_root, "k--", label="v that this step reaches")
right.axhline(30, color=lu.plot.COLOURS["guide"], lw=0.8, label="30 mV")
right.set(xlabel="h (ms)", ylabel="v (mV)", ylim=(-65, 80))
right.legend()
lu.plot.show()

# %%
for h in (0.5, 0.1):
    print(f"h = {h} ms: no root from v above {np.interp(h, hs, last_start):.2f} mV.")
print(f"The root can reach 30 mV only for h up to {hs[highest_root >= 30].max():.3f} ms.")

implicit = {h: [run(key, "implicit_euler", h) for key in regimes] for h in (0.5, 0.1, 0.02)}
rows = [(h, *(f"{r.forced_spikes} of {len(r.spike_times)}" for r in implicit[h])) for h in implicit]
lu.table(["spikes from steps with no root, at h (ms)", *regimes], rows)

# %% tags=["claims"]
assert np.allclose(np.interp([0.5, 0.1], hs, last_start), [-50.85, -0.17], atol=0.005)
assert abs(hs[highest_root >= 30].max() - 0.135) < 0.0011
assert all(r.forced_spikes == len(r.spike_times) for r in implicit[0.5])
assert all(r.forced_spikes > len(r.spike_times) / 2 for r in implicit[0.1])
assert all(r.forced_spikes == 0 for r in implicit[0.02])
one_step = lu.simulate(regimes["TS"], 0.5, 0.5, "implicit_euler", 5, (-60, -13))
assert np.isclose(one_step["v"][1], min(np.roots(quadratic(-60, 0.5))), rtol=1e-10)

# %% [markdown]
r"""
On the left, the parabola lifts off the axis as $v_i$ rises, and its two roots merge and vanish. On
the right, that happens far below the peak unless $h$ is small. The missing root is the method's way
of saying that $v$ is running away to infinity, and that is exactly what a spike is in this model.

So `lu.simulate` takes "no root" as a spike: it sets $v = 30$, updates $u$ implicitly, resets, and
counts the event in `forced_spikes`. At $h = 0.5$ ms every spike is of this kind, and it skips most
of the upstroke, which is one more reason why implicit Euler fired early in experiment 2. For a
general $f$ no such reading is possible, so `lu.implicit_euler` stops and names the time.

## Experiment 6 · What accuracy costs

First, the time that one step takes, in plain Python and as machine code. The numbers depend on your
computer.

**Predict.** RK4 calls $f$ four times a step. For spike times good to 0.01 ms, is it the dearest
method or the cheapest?
"""


# %%
def seconds(job, *arguments):
    return min(timeit.repeat(lambda: job(*arguments), number=1, repeat=3))


speed = {}
for method, solver in classic.items():
    plain = seconds(solver, x_0, 20, f, 0.01, reset) / 2_000
    compiled = seconds(run, "TS", method, 0.001) / 300_000
    speed[method] = (1e6 * plain, 1e6 * compiled, round(plain / compiled))
lu.table(
    ["µs a step", "plain Python", "compiled", "ratio"],
    [(lu.METHODS[method].label, *times) for method, times in speed.items()],
    digits=2,
)

# %%
ax, enough = lu.plot.panels(height=3.6), {}
for method in methods:
    ladder = 0.8 / 2.0 ** (np.arange(7) if method == "rk4" else np.arange(2, 12))
    error = [spike_error(run("PS", method, h, True, 200).spike_times) for h in ladder]
    cost = [1000 * seconds(run, "PS", method, h, True, 200) for h in ladder]
    ax.loglog(cost, error, "o-", **lu.plot.method_style(method))
    good = [(h, c) for h, c, e in zip(ladder, cost, error, strict=True) if e < 0.01]
    enough[method] = good[0]
ax.axhline(0.01, color=lu.plot.COLOURS["guide"], lw=0.8, ls="--", label="0.01 ms")
ax.set(xlabel="computing time for 200 ms of the PS regime (ms)", ylabel="error in spike time (ms)")
lu.plot.legend(ax)

# %% tags=["claims"]
assert enough["rk4"][0] > 100 * enough["euler"][0]

# %% [markdown]
r"""
Each dot halves the step, with spikes located. The curves start steeply because a short run's time
goes mostly on setting it up. Compiling makes every step much cheaper, but cannot change a slope.
Order does: for 0.01 ms, RK4 needs less than a hundredth of Euler's steps, which easily pays for its
four stages.

## Find the mistake

A student writes the implicit step with SciPy's root finder, and runs the TS regime at $h = 0.5$ ms.
The report says: *"Implicit Euler is second order and unconditionally stable. It shows that the
spikes of the explicit methods are numerical artefacts: the neuron really settles near −37 mV."*
"""

# %%
from scipy.optimize import root

states, h = [np.array([-65.0, -13.0])], 0.5
for i in range(600):
    old = states[-1]
    new = root(lambda y, old=old, t=(i + 1) * h: y - old - h * f(t, y), old).x
    states.append(np.array(reset(new)))

ax = lu.plot.panels(height=2.2)
ax.plot(h * np.arange(601), np.array(states)[:, 0], **lu.plot.method_style("implicit_euler"))
ax.set(xlabel="t (ms)", ylabel="v (mV)", ylim=(-80, 35))
lu.plot.show()

# %% tags=["claims"]
assert abs(np.median(np.array(states)[:, 0]) + 37.5) < 1 and np.array(states)[:, 0].max() < 0
assert f(0, states[-1])[0] > 1
assert not root(lambda y: y - states[-1] - h * f(0, y), states[-1]).success

# %% [markdown]
r"""
There is one mistake in the program and one more in the report. Find both before you open the
answer. As a start, is `f(0, states[-1])` zero, as it would be if the neuron had settled?

<details><summary><b>Answer</b></summary>

The program never reads `.success`. When the equation has no root, `root` does not raise an error:
it returns the point where it gave up, near the bottom of the parabola of experiment 5. For
$h = 0.5$ ms that is at about −37.5 mV, step after step. The flat line is a solver failing in
silence, at a state where $v'$ is far from zero.

Also, implicit Euler is first order, as experiment 3 measured. Stability and accuracy are different
virtues.

</details>

## Exercises

### Exercise 1 · A spike time you can defend (1 point)

Your neuron is `given.model`, and its input is `given.current`. From the default start, when does it
fire its **third** spike? Give the time in ms, to within 0.001 ms. Call `lu.simulate` with the
method and step of your choice, and halve the step to see whether you have converged.
"""

# %%
given = lab.given("spike_time")
given

# %%
# BEGIN SOLUTION
for dt in (0.04, 0.02, 0.01):
    trial = lu.simulate(given.model, 400, dt, "rk4", current=given.current)
    print(f"dt = {dt}: {trial.spike_times[2]:.6f} ms")
third_spike = trial.spike_times[2]
# END SOLUTION
lab.check("spike_time", third_spike)

# %% [markdown]
r"""
### Exercise 2 · Write RK4 (3 points)

Write `runge_kutta` on the pattern of `euler` in experiment 1, with the same arguments and results.
You may call `time_grid`. Remember that `f` may depend on `t`, and that the last step may be short.
"""


# %%
def runge_kutta(x_0, t_n, f, h):
    # BEGIN SOLUTION
    t = time_grid(t_n, h)
    x = np.zeros((len(t), len(x_0)))
    x[0] = x_0
    for i, step in enumerate(np.diff(t)):
        k1 = f(t[i], x[i])
        k2 = f(t[i] + step / 2, x[i] + step / 2 * k1)
        k3 = f(t[i] + step / 2, x[i] + step / 2 * k2)
        k4 = f(t[i] + step, x[i] + step * k3)
        x[i + 1] = x[i] + step * (k1 + 2 * k2 + 2 * k3 + k4) / 6
    return t, x
    # END SOLUTION


lab.check("rk4", runge_kutta)

# %% [markdown]
r"""
### Exercise 3 · The edge of stability (2 points)

Near rest, many neurons ring like a damped spring, with $\lambda = -\alpha \pm i\omega$. Your
$\alpha$ and $\omega$, in 1/ms, are below. Above what step, in ms, does Euler's method turn this
decaying oscillation into a growing one? Use $R$ from experiment 4, and answer to within 0.1 %.
"""

# %%
given = lab.given("stability")
given

# %%
# BEGIN SOLUTION
# |1 + hλ|² = (1 − hα)² + (hω)², which is 1 at h = 0 and again at:
largest_step = 2 * given.alpha / (given.alpha**2 + given.omega**2)
# END SOLUTION
lab.check("stability", largest_step)

# %% [markdown]
r"""
### Exercise 4 · Write implicit Euler, honestly (3 points)

Write `implicit_euler` with the same arguments and results as `euler`. Solve each step with
`scipy.optimize.root`. If a step cannot be solved, raise a `RuntimeError` that names the time.

`.success` errs on the side of caution: it can be false when the residual `.fun` is already as small
as rounding allows. You may accept such a step.
"""


# %%
def implicit_euler(x_0, t_n, f, h):
    # BEGIN SOLUTION
    def residual(y, old, time, step):
        return y - old - step * f(time, y)

    t = time_grid(t_n, h)
    x = np.zeros((len(t), len(x_0)))
    x[0] = x_0
    for i, step in enumerate(np.diff(t)):
        found = root(residual, x[i], args=(x[i], t[i + 1], step))
        if not (found.success or np.abs(found.fun).max() < 1e-12):
            raise RuntimeError(f"The step from t = {t[i]:g} has no solution.")
        x[i + 1] = found.x
    return t, x
    # END SOLUTION


lab.check("implicit", implicit_euler)

# %% [markdown]
r"""
### Exercise 5 · Locate a crossing to fourth order (3 points)

A step from `t` to `t + h` takes the voltage from `v0`, below the `threshold`, to `v1`, above it.
You also know the slopes $v'$ at the two ends, `slope0` and `slope1`. Four facts fix a cubic. Return
the time at which that cubic crosses the threshold.

Write the cubic in $s = (\text{time} - t)/h$, which runs from 0 to 1, and mind that $dv/ds = h\,v'$.
`scipy.optimize.brentq` finds a root between two points.
"""


# %%
def crossing_time(t, h, v0, v1, slope0, slope1, threshold):
    # BEGIN SOLUTION
    from scipy.optimize import brentq

    def cubic(s):
        rise = v1 - v0
        bend = (1 - s) * (h * slope0 - rise) - s * (h * slope1 - rise)
        return v0 + s * rise + s * (1 - s) * bend

    return t + h * brentq(lambda s: cubic(s) - threshold, 0, 1)
    # END SOLUTION


lab.check("crossing", crossing_time)

# %% [markdown]
r"""
### Exercise 6 · Advice to a colleague (2 points, written)

A colleague resets on the grid and writes: *"I moved from Euler to RK4, so my spike times are now
fourth-order accurate. If I need more, I will go implicit."* Reply in a short paragraph. Say what is
wrong with each sentence, what to do instead, and how to confirm that it worked.
"""

# %%
# BEGIN SOLUTION
advice = """
With the reset on the grid, each spike is noticed up to one step late, and later spikes inherit the
delay. That error is proportional to h, so the spike times are first order whatever the method.
Going implicit buys stability, not accuracy: implicit Euler is first order too, this neuron is not
stiff, and on the upstroke the implicit equation may have no root. Keep RK4, locate each crossing
inside its step, and reset there. Then halve h a few times: the change in a spike time should shrink
about 16-fold each time.
"""
# END SOLUTION
lab.check("advice", advice)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
lu.table(
    ["method", *(f"order: {case}" for case in cases), "h for 0.01 ms (ms)", "its cost (ms)"],
    [(lu.METHODS[m].label, *orders[m], *enough[m]) for m in methods],
    digits=2,
)

# %% [markdown]
r"""
- All these methods estimate the mean slope over a step. They differ in how fast the error shrinks
  with $h$ (order), and in which steps keep a decaying mode decaying (stability).
- A reset breaks the smoothness that order relies on. Unless the spike is located, every method is
  first order.
- Implicit Euler pays on stiff problems. On the upstroke of a spike its equation may have no root,
  and a program must notice that.
- For this neuron, RK4 with located spikes is the cheapest of the four ways to an accurate spike
  time. It is the default of `lu.simulate`, and the next lab relies on it.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. Four pages that introduce the model.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press.

Next: [lab 02, the regimes of the Izhikevich neuron](02_izhikevich_regimes.ipynb).
"""
