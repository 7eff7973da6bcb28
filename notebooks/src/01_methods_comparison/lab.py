# %% [markdown]
r"""
# Lab 01 · Three ways to step a neuron through time

A computer cannot follow a differential equation continuously: it takes steps, and each step is a
little wrong. How far can you trust a spike time computed this way, and what does more accuracy cost?

**You will be able to**

- derive and write Euler's method, the implicit Euler method and the Runge–Kutta method RK4;
- measure a method's order, and explain why a spike can destroy it;
- tell an accuracy problem from a stability problem, and choose a method and a step for each.

**Time:** about 2½ hours.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import warnings
from time import process_time

import numpy as np

import labutil as lu

lu.plot.use_style()
warnings.simplefilter("ignore", lu.StepWarning)  # this lab takes too long a step on purpose
lab = lu.Lab("01", student="")

# %% [markdown]
r"""
## Theory

### The neuron

Izhikevich's model describes a neuron by its membrane potential $v$ and a recovery variable $u$,
which stands for the slow currents that pull $v$ back down. A prime means $d/dt$, with $t$ in ms.
The table below explains the other symbols.

$$
\begin{aligned}
v' &= 0.04v^2 + 5v + 140 - u + I,\\
u' &= a\,(bv - u).
\end{aligned}
$$

Once $v$ is high enough, the $v^2$ term would carry it to infinity in a finite time. That runaway is
the rise, or **upstroke**, of a spike. The model cuts it off with a **reset**: when $v \ge 30$ mV,

$$v \leftarrow c, \qquad u \leftarrow u + d.$$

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
rows = [(key, names[key], model.a, model.b, model.c, model.d) for key, model in regimes.items()]
lu.table(["regime", "name", "a", "b", "c", "d"], rows)

# %% tags=["claims"]
from scipy.integrate import quad


# "The v² term would carry it to infinity in a finite time." Time is the integral of dv / v'.
def time_to_rise(top, square):
    return quad(lambda s: np.exp(s) / (square * np.exp(2 * s) + 5 * np.exp(s) + 158), 3, top)[0]


assert time_to_rise(60, square=0.04) - time_to_rise(30, square=0.04) < 1e-6
assert time_to_rise(60, square=0) - time_to_rise(30, square=0) > 5

# %% [markdown]
r"""
### The methods

Gather the variables into one vector $x = (v, u)$, so that the model reads $x' = f(t, x)$. We want
$x_i \approx x(t_i)$ on a grid of times $t_i = ih$, where $h$ is the **step**. Integrating over one
step gives, with no approximation yet,

$$x(t_{i+1}) = x(t_i) + \int_{t_i}^{t_i + h} f\big(t, x(t)\big)\,dt.$$

The integral is $h$ times the mean slope over the step. We do not know $x(t)$ inside the step, so
each method is a different guess at that mean.

**Euler's method** takes the slope at the start of the step:

$$x_{i+1} = x_i + h f(t_i, x_i).$$

**Implicit Euler** takes the slope at the end:

$$x_{i+1} = x_i + h f(t_{i+1}, x_{i+1}).$$

Here the unknown $x_{i+1}$ is on both sides, so every step must solve an equation. A method that
needs no such solving is called **explicit**.

**Runge–Kutta methods** try out slopes inside the step. The **midpoint** method takes half an Euler
step, and uses the slope that it finds there for the whole step. **RK4** takes four slopes, called
stages. Each stage uses the one before it to guess the state:

$$
\begin{aligned}
k_1 &= f(t_i,\; x_i),\\
k_2 &= f(t_i + \tfrac h2,\; x_i + \tfrac h2 k_1),\\
k_3 &= f(t_i + \tfrac h2,\; x_i + \tfrac h2 k_2),\\
k_4 &= f(t_i + h,\; x_i + h k_3),\\
x_{i+1} &= x_i + \tfrac h6\,(k_1 + 2k_2 + 2k_3 + k_4).
\end{aligned}
$$

The weights are those of Simpson's rule for an integral: 1/6 at each end, and 4/6 in the middle,
which $k_2$ and $k_3$ share.

### Order

How wrong is one step? Taylor's theorem says that

$$x(t + h) = x(t) + h\,x'(t) + \tfrac12 h^2 x'' + \dots$$

Euler's step keeps the first two terms, so it falls short by about $\tfrac12 h^2 x''$. For the
implicit step, expand backward from $t + h$, and then solve for $x(t + h)$:

$$
\begin{aligned}
x(t) &= x(t + h) - h\,x'(t + h) + \tfrac12 h^2 x'' + \dots,\\
x(t + h) &= x(t) + h\,x'(t + h) - \tfrac12 h^2 x'' + \dots
\end{aligned}
$$

The implicit step keeps the first two terms of the last line, so it goes too far by the same amount.
To reach an end time $t_n$ takes $t_n/h$ steps, each with an error proportional to $h^2$. In both
methods, the final error is therefore proportional to $h^2/h = h$.

A method whose final error is proportional to $h^p$ has **order** $p$. The midpoint step matches the
Taylor series up to and including $h^2$, and RK4 up to $h^4$. The same count then gives them the
orders 2 and 4. All this assumes that $x(t)$ is smooth. Remember that assumption.

## Experiment 1 · The methods, written out

Here is Euler's method in full. Its arguments are the start `x_0`, the end time `t_n`, the function
`f` and the step `h`. It returns the times `t`, and an array `x` whose row `x[i]` is the state at
`t[i]`.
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

The other two methods have the same arguments and the same loop, and differ only in how they find
`x[i + 1]`. You will write `runge_kutta` and `implicit_euler` in exercises 2 and 4. Until then we use
labutil's, and first check that its `euler` is the one above. The test problem is the first 6 ms of
the TS regime, before any spike. RK4 with a very small step stands in for the true curve.

**Predict.** As the spike nears, the voltage curves upward. Will Euler's method lag behind it, or
run ahead?
"""


# %%
def f(t, x, a=0.02, b=0.2, current=5.0):
    v, u = x
    dv = 0.04 * v**2 + 5 * v + 140 - u + current
    du = a * (b * v - u)
    return np.array([dv, du])


x_0 = [-65, -13]
t, ours = euler(x_0, 6, f, 0.25)
t, theirs = lu.euler(x_0, 6, f, 0.25)
print("Our euler and labutil's agree:", np.allclose(ours, theirs))

# %%
classic = {"euler": lu.euler, "implicit_euler": lu.implicit_euler, "rk4": lu.runge_kutta}

ax = lu.plot.panels()
t, exact = lu.runge_kutta(x_0, 6, f, 0.005)
ax.plot(t, exact[:, 0], color="black", lw=0.8, label="true curve")
for method, solver in classic.items():
    t, x = solver(x_0, 6, f, 0.25)
    ax.plot(t, x[:, 0], "o", **lu.plot.method_style(method))
ax.set(xlabel="t (ms)", ylabel="v (mV)")
lu.plot.legend(ax)

# %% tags=["claims"]
assert np.allclose(ours, theirs, rtol=1e-13)
lead = {m: solver(x_0, 6, f, 0.25)[1][:, 0] - exact[::50, 0] for m, solver in classic.items()}
assert lead["euler"][-1] < -1 and lead["implicit_euler"][-1] > 1 and abs(lead["rk4"]).max() < 0.01
# "Where the curve bends upward": for its first 1.4 ms it bends down, and the two change places.
assert abs(0.005 * np.diff(exact[:, 0]).argmin() - 1.4) < 0.05
assert (lead["euler"][1:6] > 0).all() and (lead["implicit_euler"][1:6] < 0).all()
assert abs(lead["euler"][1:6]).max() < 0.05
# One step is wrong by h²x''/2, either way. On a straight line, neither method is wrong.
for method, sign in [("euler", -1), ("implicit_euler", 1)]:
    one_step = classic[method](1.0, 0.01, lambda t, x: x, 0.01)[1][-1]
    assert np.isclose(one_step - np.exp(0.01), sign * 0.01**2 / 2, rtol=0.03)
    assert np.isclose(classic[method](0.0, 6, lambda t, x: 2, 0.25)[1][-1], 12)
# "Two details there are common traps."
assert np.arange(0, 1 + 0.3, 0.3)[-1] > 1.1 and 2.1 / 0.3 == 7.000000000000001
whole_numbers = np.array(x_0)
whole_numbers[0] = -64.5
assert whole_numbers[0] == -64

# %% [markdown]
r"""
With $h = 0.25$ ms, Euler's method lags behind as the spike nears. Where the curve bends upward, the
slope at the start of a step is the smallest slope in that step, and the slope at the end is the
largest. So Euler lags, and implicit Euler runs ahead. (For its first 1.4 ms the curve bends slightly
down, and there the two change places, by too little to see.) RK4's dots sit on the curve.

## Experiment 2 · Four regimes, three methods

Now add the spikes in the simplest way: after each step, reset if $v \ge 30$. We call this the
**grid reset**, since a spike can then happen only at a grid time.

From here on we use `lu.simulate`, which runs the same methods as machine code, and calls the step
`dt`. Let us see that it agrees with the plain version.
"""


# %%
def reset(x, c=-65.0, d=6.0):
    v, u = x
    if v >= 30:
        return c, u + d
    return v, u


def run(key, method, h, locate=False, duration=300):
    """Simulate one regime. Unless `locate` is true, use the grid reset."""
    return lu.simulate(regimes[key], duration, dt=h, method=method, current=5, locate_spikes=locate)


t, plain = lu.runge_kutta(x_0, 300, f, 0.1, reset=reset)
compiled = run("TS", "rk4", 0.1).x
difference = np.abs(plain - compiled).max()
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

# %%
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
counts, rows = {}, []
for h in (0.5, 0.1):
    for method in classic:
        counts[method, h] = [len(run(key, method, h).spike_times) for key in regimes]
        rows.append([lu.METHODS[method].label, h, *counts[method, h]])
true_counts = [len(true[key]) for key in regimes]
rows.append(["truth", None, *true_counts])
lu.table(["spikes counted by", "h (ms)", *regimes], rows)

# %% tags=["claims"]
right = true_counts
assert doubt < 1e-8
for method in classic:
    assert counts[method, 0.1] == right
    assert counts[method, 0.5][:2] == right[:2] and counts[method, 0.5][3] != right[3]
    assert abs(run("FS", method, 0.1).spike_times[-1] - true["FS"][-1]) > 1
assert counts["euler", 0.5][2] == right[2] == counts["rk4", 0.5][2] + 1
assert run("FS", "implicit_euler", 0.5).spike_times[9] < true["FS"][9]
assert all(run("FS", m, 0.5).spike_times[9] > true["FS"][9] for m in ("euler", "rk4"))

# %% [markdown]
r"""
At $h = 0.5$ ms the three methods do not agree on the number of spikes. Every trace looks like a
neuron, and yet all three miscount the fast-spiking cell. Implicit Euler fires it too early, and the
other two too late. RK4 even loses a chattering spike that Euler keeps. At $h = 0.1$ ms the counts
are right, but the last FS spike is still wrong by more than a millisecond, with RK4 as with the
others. **A plausible picture is not evidence of a correct one.** Why does a fourth-order method do
no better than this?

## Experiment 3 · Measuring the order

Suppose that the error is $Kh^p$, for some constant $K$. Taking logarithms gives

$$\log(\text{error}) = p \log h + \log K.$$

On logarithmic axes, that is a straight line of slope $p$. We measure three errors.

1. The error in $v$ at 6 ms in the TS regime, before the first spike, where the solution is smooth.
2. The largest error in the first five spike times of the PS regime, with the grid reset.
3. The same with each spike **located**. When a step ends above 30 mV, we search for the shorter
   step that ends exactly on 30 mV, reset there, and then take the rest of the step.

**Predict.** What slope will RK4 have in each case?
"""

# %%
methods = ["euler", "implicit_euler", "midpoint", "rk4"]
steps = np.geomspace(0.04, 0.0025, 9)
v_true = run("TS", "dop853", 0.01, duration=6)["v"][-1]


def voltage_error(method, h):
    v_end = run("TS", method, h, duration=6)["v"][-1]
    return abs(v_end - v_true)


def spike_error(times):
    return np.abs(times[:5] - true["PS"][:5]).max()


errors = {"smooth": {}, "grid reset": {}, "located": {}}
for m in methods:
    errors["smooth"][m] = [voltage_error(m, h) for h in steps]
    errors["grid reset"][m] = [spike_error(run("PS", m, h).spike_times) for h in steps]
    errors["located"][m] = [spike_error(run("PS", m, h, locate=True).spike_times) for h in steps]

# %%
axes = lu.plot.panels(1, 3, height=3.8, sharey=True)
for ax, case in zip(axes, ["smooth", "grid reset", "located"], strict=True):
    for m, error in errors[case].items():
        ax.loglog(steps, error, "o-", ms=6 if m == "euler" else 3, **lu.plot.method_style(m))
    lu.plot.slope(ax, steps, errors[case]["rk4"][-1] / 10, 1 if case == "grid reset" else 4)
    lu.plot.ticks(ax, [0.0025, 0.01, 0.04])
    what = "v (mV)" if case == "smooth" else "spike time (ms)"
    ax.set(title=case, xlabel="h (ms)", ylabel=f"error in {what}")
lu.plot.legend(axes)

# %% [markdown]
r"""
RK4 has a slope near 4 on the smooth problem, 1 with the grid reset, and 4 again with located spikes.
On the smooth problem each method has the order that the theory promised. (The two Euler methods lie
on top of each other: as $h$ shrinks, their errors become equal and opposite. RK4's smallest
errors may leave the line, probably through rounding.)

With the grid reset, **every method is first order**. Two things go wrong at each spike. It is
noticed up to a whole step late. And during that delay $v$ shoots far past 30 mV and pulls $u$ up, so
the neuron restarts with too large a $u$, which delays the next spike further. Later spikes inherit
all these delays. Locating the spike removes both faults, and gives each method its order back.

A popular shortcut is to find the crossing on a straight line between the two ends of the step.
Here it is, written out. It also shows the logic of any located reset.
"""


# %%
def interpolated_spikes(method, h):
    """Return the first five PS spike times, with each crossing found on a straight line."""
    model = regimes["PS"]
    state = model.start()
    now = 0.0
    times = []
    for _ in range(5):
        part = lu.simulate(model, 60, h, method, current=5, x0=state, locate_spikes=False)
        i = round(part.spike_times[0] / h) - 1  # the last sample before the spike
        before = part.x[i]
        after = part.spike_states[0]  # one step later, before any reset
        fraction = (30 - before[0]) / (after[0] - before[0])
        v, u = before + fraction * (after - before)
        now += part.t[i] + fraction * h
        times.append(now)
        state = model.reset(v, u)
    return np.array(times)


# %%
def fitted_order(error):
    slope, _ = np.polyfit(np.log(steps), np.log(error), 1)
    return slope


cases = ["smooth", "grid reset", "straight line", "located"]
errors["straight line"] = {}
orders = {}
for m in methods:
    errors["straight line"][m] = [spike_error(interpolated_spikes(m, h)) for h in steps]
    orders[m] = [fitted_order(errors[case][m]) for case in cases]
rows = [(lu.METHODS[m].label, *orders[m]) for m in methods]
lu.table(["measured order", *cases], rows, digits=2)

# %% tags=["claims"]
expected = [[1, 1, 1, 1], [1, 1, 1, 1], [2, 1, 2, 2], [4, 1, 2, 4]]
assert np.abs(np.array(list(orders.values())) - expected).max() < 0.4, orders
below, above = (run("TS", m, steps[-1], duration=6)["v"][-1] - v_true for m in methods[:2])
assert np.isclose(below, -above, rtol=0.02)


# "Two things go wrong at each spike." Put in the late reset alone, and then the larger u too.
def delay_of_last_spike(h, u_overshoots):
    model, state, now = regimes["FS"], regimes["FS"].start(), 0.0
    for _ in true["FS"]:
        on_grid = lu.simulate(model, 30, h, "rk4", 5, state, locate_spikes=False)
        located = lu.simulate(model, 30, h, "rk4", 5, state)
        assert 0 <= on_grid.spike_times[0] - located.spike_times[0] <= h
        assert (on_grid.spike_states[0] > located.spike_states[0]).all()
        now += on_grid.spike_times[0]
        state = model.reset(*(on_grid if u_overshoots else located).spike_states[0])
    return now - true["FS"][-1]


both, late_only = delay_of_last_spike(0.1, True), delay_of_last_spike(0.1, False)
assert np.isclose(both, run("FS", "rk4", 0.1).spike_times[-1] - true["FS"][-1])
assert 3 * 0.1 < late_only < both / 2  # more than one step: "later spikes inherit" it
assert abs(run("FS", "rk4", 0.1, locate=True).spike_times[-1] - true["FS"][-1]) < 0.001

# "A straight line misses a curve by an amount proportional to h²." The control is "located".
misses = [(exact[1100 - k, 0] + exact[1100 + k, 0]) / 2 - exact[1100, 0] for k in (2, 4)]
assert np.isclose(misses[1] / misses[0], 4, rtol=0.01)

# %% [markdown]
r"""
A straight line misses a curve by an amount proportional to $h^2$, so it holds RK4 to second order.
**A simulation has the order of its crudest part.** Exercise 5 builds a better interpolation.

**Explore.** The triangles mark the true spike times.

- In the FS regime, find the largest $h$ at which RK4's last spike is within 1 ms of the truth. Then
  tick *locate spikes*, and find that step again.
- Does locating the spikes help Euler as much?
- Untick it again, and raise $h$ to 5 ms. Tick all four methods. Which one fails, and which ones go
  on to the end but draw nonsense?

In your own code, `lu.simulate` may warn you that a step is far too long; this lab's first cell turns
that off. It warns only of the worst cases, so a run with no warning can still be wrong.
"""

# %%
lu.explore.methods()


# %% tags=["claims"]
def largest_good_step(method, locate):
    for h in [1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01]:
        times = run("FS", method, h, locate).spike_times
        if len(times) == len(true["FS"]) and abs(times[-1] - true["FS"][-1]) < 1:
            return h


assert largest_good_step("rk4", False) == 0.02 and largest_good_step("rk4", True) == 1
assert largest_good_step("euler", False) == 0.01 and largest_good_step("euler", True) == 0.02
for method in ("euler", "implicit_euler", "midpoint"):
    assert abs(len(run("FS", method, 5).spike_times) - len(true["FS"])) >= 4
# "It warns only of the worst cases": Euler is over 1 ms off at both steps, and one gets a warning.
for h, is_warned in [(5, True), (0.1, False)]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert abs(run("FS", "euler", h).spike_times[10] - true["FS"][10]) > 1
    assert any("far too long" in str(w.message) for w in caught) == is_warned
np.testing.assert_raises(lu.SimulationError, run, "FS", "rk4", 5)

# %% [markdown]
r"""
## Experiment 4 · Stability, and a stiff problem

So far, implicit Euler has been no more accurate than Euler, for more work. To see what it is for,
apply each method to the simplest equation, $x' = \lambda x$, where $\lambda$ is a constant in 1/ms.
Its solution, $e^{\lambda t}$, is called a **mode**. Near a steady state, a small motion is usually a
sum of modes.

The constant may be complex: $\lambda = -\alpha + \mathrm{i}\omega$, where $\mathrm{i}^2 = -1$. The
mode is then $e^{-\alpha t}(\cos\omega t + \mathrm{i}\sin\omega t)$, an oscillation that decays at
the rate $\alpha$ and has the angular frequency $\omega$.

Write $z = h\lambda$. Euler's step is $x_{i+1} = x_i + z x_i$. The implicit step is
$x_{i+1} = x_i + z x_{i+1}$, which we solve for $x_{i+1}$. For RK4, put each stage into the next. In
every case, one step multiplies $x$ by a factor $R$ that depends only on $z$:

$$
\begin{aligned}
R_\text{Euler} &= 1 + z,\\
R_\text{implicit} &= \frac1{1 - z},\\
R_\text{RK4} &= 1 + z + \frac{z^2}2 + \frac{z^3}6 + \frac{z^4}{24}.
\end{aligned}
$$

After $n$ steps, $x$ has been multiplied by $R^n$.
So the computed mode decays only where $|R| < 1$. That part of the complex plane is the method's
**stability region**, and is shaded below. The true mode decays in the whole left half of the plane,
where the real part of $z$ is negative.
"""

# %%
real, imaginary = np.meshgrid(np.linspace(-4, 3, 300), np.linspace(-3.3, 3.3, 300))
z = real + 1j * imaginary
growth = {
    "euler": 1 + z,
    "implicit_euler": 1 / (1 - z),
    "rk4": 1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24,
}
axes = lu.plot.panels(1, 3, sharey=True)
for ax, (method, factor) in zip(axes, growth.items(), strict=True):
    ax.contourf(real, imaginary, abs(factor), [0, 1], colors=lu.plot.COLOURS[method], alpha=0.6)
    ax.axhline(0, color="black", lw=0.5)
    ax.axvline(0, color="black", lw=0.5)
    ax.set(title=lu.METHODS[method].label, xlabel="real part of hλ", aspect="equal")
axes[0].set_ylabel("imaginary part of hλ")
lu.plot.show()

# %% tags=["claims"]
assert all(np.allclose(factor, lu.METHODS[m].growth(z)) for m, factor in growth.items())
assert abs(lu.METHODS["euler"].growth(-1.99)) < 1 < abs(lu.METHODS["euler"].growth(-2.01))
assert abs(lu.METHODS["rk4"].growth(-2.78)) < 1 < abs(lu.METHODS["rk4"].growth(-2.79))
assert (abs(growth["implicit_euler"][z.real < 0]) < 1).all()

# %% [markdown]
r"""
For a real, negative $\lambda$, Euler needs $h|\lambda| < 2$ and RK4 needs $h|\lambda| < 2.79$.
Implicit Euler is stable on the whole left half of the plane, at any step.

That matters when a problem is **stiff**: it has a very fast mode, but the solution we want is slow.
Take a patch of membrane whose voltage follows a slow sine wave, with a very short time constant,
$\tau = 0.001$ ms:

$$v' = \frac{10\sin(t/10) - v}{\tau}, \qquad v(0) = 0.$$

Any small error in $v$ obeys $x' = -x/\tau$, so here $\lambda = -1/\tau$. This equation has an exact
solution, which we use to measure the errors.

**Predict.** The solution is a gentle sine wave with a period of 63 ms. What step does Euler need?
"""

# %%
calls = []


def patch(t, v, tau=0.001):
    calls.append(t)  # to count the work
    return (10 * np.sin(t / 10) - v) / tau


def patch_solution(t, tau=0.001):
    lag = tau / 10
    wave = np.sin(t / 10) - lag * np.cos(t / 10)
    fast_mode = lag * np.exp(-t / tau)
    return 10 * (wave + fast_mode) / (1 + lag**2)


# %%
trials = [("euler", 0.0021, 0.25), ("euler", 0.0019, 60), ("implicit_euler", 2, 60)]
axes = lu.plot.panels(1, 3)
work = []
for ax, (method, h, t_n) in zip(axes, trials, strict=True):
    calls.clear()
    t, v = classic[method](0.0, t_n, patch, h)
    error = np.abs(v - patch_solution(t)).max()
    name = lu.METHODS[method].label
    work.append((name, h, t_n, len(calls), error))
    ax.plot(t, v, ".-" if h > 1 else "-", **lu.plot.method_style(method))
    ax.set(title=f"{name}, h = {h} ms", xlabel="t (ms)", ylabel="v (mV)")
lu.table(["method", "h (ms)", "ms simulated", "calls of f", "largest error (mV)"], work, digits=2)

# %% tags=["claims"]
assert work[0][4] > 50 and work[1][4] < 0.002 and work[2][4] < 0.002
assert work[1][3] > 100 * work[2][3] and round(20 * np.pi) == 63
t, v = lu.euler(0.0, 0.25, patch, 0.0021)
wobble = (v - patch_solution(t))[10:-1]
assert (wobble[1:] / wobble[:-1] < -1).all()
# "The step is set by a fast mode": slow that mode down, and Euler is stable at the long step too.
assert np.abs(lu.euler(0.0, 6, patch, 2)[1]).max() > 1000
assert np.abs(lu.euler(0.0, 60, lambda t, v: patch(t, v, tau=2), 2)[1]).max() <= 10

# %% [markdown]
r"""
Euler needs a step below $2\tau = 0.002$ ms, however slow the wave is. Just above that step, its
error flips its sign and grows at every step (left: note the short time axis). Just below it, all is
well (middle), but the step is set by a fast mode that we cannot even see. Implicit Euler draws the
same curve with a step about a thousand times as long (right). It needs less than a hundredth of the
calls of $f$, even counting those spent on solving its equations.

## Experiment 5 · Why the implicit step fails on the upstroke

Stability at any step does not mean that a step can always be *taken*. For our neuron, the implicit
step from $(v_i, u_i)$ to the new state $(v, u)$ can be solved by hand. Its two equations are

$$
\begin{aligned}
v &= v_i + h\,(0.04v^2 + 5v + 140 - u + I),\\
u &= u_i + ha\,(bv - u).
\end{aligned}
$$

The second is linear in $u$, and gives

$$u = \frac{u_i + hab\,v}{1 + ha}.$$

Put this into the first, move every term to one side, and collect the powers of $v$. That leaves the
quadratic $Av^2 + Bv + C = 0$, with

$$
\begin{aligned}
A &= 0.04h,\\
B &= 5h - 1 - \frac{h^2ab}{1 + ha},\\
C &= v_i + h\Big(140 + I - \frac{u_i}{1 + ha}\Big).
\end{aligned}
$$

We want the lower of its two roots, which tends to $v_i$ as $h \to 0$. The roots merge at
$v = -B/(2A)$ when $C = B^2/(4A)$. For a larger $C$ there is no real root at all. In the figure we
take the TS regime, and hold $u_i$ at −13 mV/ms.

**Predict.** $C$ grows with $v_i$. Is there a root for every $v_i$ up to 30 mV?
"""


# %%
def quadratic(v_i, h, u_i=-13.0, a=0.02, b=0.2, current=5.0):
    A = 0.04 * h
    B = 5 * h - 1 - h**2 * a * b / (1 + h * a)
    C = v_i + h * (140 + current - u_i / (1 + h * a))
    return A, B, C


hs = np.linspace(0.06, 1, 941)
A, B, C_at_0 = quadratic(0, hs)
last_start = B**2 / (4 * A) - C_at_0  # the v_i at which the roots merge, as C = v_i + C_at_0
highest_root = -B / (2 * A)

# %%
left, right = lu.plot.panels(1, 2)
v = np.linspace(-70, -5, 200)
for v_i in (-60, -51, -42):
    left.plot(v, np.polyval(quadratic(v_i, 0.5), v), label=f"$v_i$ = {v_i} mV".replace("-", "−"))
left.axhline(0, color="black", lw=0.5)
left.set(title="h = 0.5 ms", xlabel="new v (mV)", ylabel="Av² + Bv + C (mV)")
left.legend()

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

implicit, rows = {}, []
for h in (0.5, 0.1, 0.02):
    implicit[h] = [run(key, "implicit_euler", h) for key in regimes]
    shares = [f"{result.forced_spikes} of {len(result.spike_times)}" for result in implicit[h]]
    rows.append([h, *shares])
lu.table(["spikes from steps with no root, at h (ms)", *regimes], rows)

# %% tags=["claims"]
assert np.allclose(np.interp([0.5, 0.1], hs, last_start), [-50.85, -0.17], atol=0.005)
assert abs(hs[highest_root >= 30].max() - 0.135) < 0.0011
assert all(r.forced_spikes == len(r.spike_times) for r in implicit[0.5])
assert all(r.forced_spikes > len(r.spike_times) / 2 for r in implicit[0.1])
assert all(r.forced_spikes == 0 for r in implicit[0.02])
one_step = lu.simulate(regimes["TS"], 0.5, 0.5, "implicit_euler", 5, (-60, -13))
assert np.isclose(one_step["v"][1], min(np.roots(quadratic(-60, 0.5))), rtol=1e-10)
assert abs(min(np.roots(quadratic(-60, 1e-4))) + 60) < 0.001

# "The v² term is the cause": with a linear f, the same step from the same state has a root.
np.testing.assert_raises(lu.SimulationError, lu.implicit_euler, [-42, -13], 0.5, f, 0.5)
without_square = lu.implicit_euler(
    [-42, -13], 0.5, lambda t, x: f(t, x) - [0.04 * x[0] ** 2, 0], 0.5
)
assert np.isfinite(without_square[1]).all()

# "The true neuron is about to spike", and the skipped time is "one more reason" for firing early:
# give each FS spike the time that it skipped, and more than half of the lead is gone.
forced = implicit[0.5][3]
starts = forced.x[np.round(forced.spike_times[:14] / 0.5).astype(int) - 1]
needed = np.array([lu.simulate(regimes["FS"], 5, current=5, x0=x).spike_times[0] for x in starts])
assert (needed > 1).all() and (needed < 2).all() and (starts[:, 0] < -40).all()
early = true["FS"][13] - forced.spike_times[13]
assert abs(early - (needed - 0.5).sum()) < early / 2

# %% [markdown]
r"""
No: unless $h$ is small, the root is lost far below 30 mV. On the left, the parabola lifts off the
axis as $v_i$ rises, and its two roots merge and vanish. The solid curve on the right shows where
that happens, for each $h$, and the dashed curve shows the highest $v$ that a step can reach. The root
is lost because of the $v^2$ term, the same term that makes the spike. When it is lost, the true
neuron is about to fire.

So `lu.simulate` takes "no root" as a spike: it sets $v = 30$, updates $u$ implicitly, resets, and
counts the event in `forced_spikes`. The table shows that at $h = 0.5$ ms every spike is of this
kind. Such a spike skips most of the upstroke, which is one more reason why implicit Euler fired
early in experiment 2. For a general $f$, a missing root need not mean a spike, so
`lu.implicit_euler` stops with an error that names the time.

## Experiment 6 · What accuracy costs

First we measure the time that one step takes, in plain Python and as machine code. We use
**processor time**, which leaves out the time that other programs take. The numbers still depend on
your computer.

**Predict.** RK4 calls $f$ four times per step, and Euler once. For spike times that are right to
0.01 ms, is RK4 the most expensive method, or the cheapest?
"""


# %%
def processor_time(job, *arguments):
    """Return the seconds that one call takes. Repeat a short job: the clock may be coarse."""
    start = process_time()
    repeats = 0
    while process_time() - start < 0.1:
        job(*arguments)
        repeats += 1
    return (process_time() - start) / repeats


step_time = {m: processor_time(run, "TS", m, 0.002) / 150_000 for m in methods}
rows = []
for m, solver in classic.items():
    plain_time = processor_time(solver, x_0, 5, f, 0.01, reset) / 500
    ratio = round(plain_time / step_time[m])
    rows.append((lu.METHODS[m].label, 1e6 * plain_time, 1e6 * step_time[m], ratio))
setup_time = processor_time(run, "TS", "rk4", 0.01, False, 0.01)  # a run of a single step
print(f"Each call of lu.simulate also takes about {1000 * setup_time:.1f} ms to set up.")
lu.table(["µs per step", "plain Python", "compiled", "ratio"], rows, digits=2)

# %% [markdown]
r"""
As machine code, an RK4 step may cost much less than four Euler steps. A likely reason is that every
step has other work too, such as storing the state and testing for a spike. The table leaves out
**compiling**, the making of that machine code. It happens the first time that you use a kind of model
with a method, and labutil keeps the result on disk.

Next we halve the step again and again, with located spikes, and find the error of each run as in
experiment 3. The cost of a run is its number of steps times the compiled time per step. This leaves
out the time for locating the spikes, and the time to set up, which includes labutil's check of the
step. In the cheapest runs below, setting up can take longer than all the steps together.
"""

# %%
ladders = {
    "euler": 0.2 / 2 ** np.arange(10),
    "implicit_euler": 0.2 / 2 ** np.arange(10),
    "midpoint": 0.2 / 2 ** np.arange(8),
    "rk4": 0.8 / 2 ** np.arange(7),
}
ax = lu.plot.panels(height=3.6)
enough = {}  # for each method: the largest step with an error below 0.01 ms, and its cost
for m, ladder in ladders.items():
    spikes = [run("PS", m, h, locate=True, duration=200).spike_times for h in ladder]
    error = np.array([spike_error(times) for times in spikes])
    cost = 1000 * step_time[m] * 200 / ladder  # in ms
    first = np.flatnonzero(error < 0.01)[0]
    enough[m] = (ladder[first], cost[first])
    ax.loglog(cost, error, "o-", **lu.plot.method_style(m))
ax.axhline(0.01, color=lu.plot.COLOURS["guide"], lw=0.8, ls="--", label="0.01 ms")
ax.set(xlabel="time spent on the steps of a 200 ms run (ms)", ylabel="error in spike time (ms)")
lu.plot.legend(ax)

# %% tags=["claims"]
fewest_calls = {"euler": 1, "implicit_euler": 1, "midpoint": 2, "rk4": 4}
calls_needed = {m: fewest_calls[m] * 200 / enough[m][0] for m in methods}
assert enough["rk4"][0] > 100 * enough["euler"][0]
assert all(calls_needed[m] >= 4 * calls_needed["rk4"] for m in methods[:3])
# "RK4's order lets it": the grid reset takes that order away, and RK4's advantage with it.
on_grid = errors["grid reset"]
assert (np.divide(on_grid["euler"], on_grid["rk4"]) < 10).all()
# Conclusions: RK4 with located spikes "is the default of lu.simulate".
by_default = lu.simulate(regimes["PS"], 200, 0.2, current=5)
assert np.array_equal(by_default.x, run("PS", "rk4", 0.2, locate=True, duration=200).x)

# %% [markdown]
r"""
For an error of 0.01 ms, RK4 is the cheapest method: its curve crosses the dashed line furthest to
the left. From one dot to the next the step is halved and the cost doubles. A faster computer or a
compiler moves a curve to the left, but its slope is set by the order. RK4's order lets it take less
than a hundredth of Euler's steps, which easily pays for its four stages.

## Find the mistake

A student writes the implicit step with SciPy's root finder, and runs the TS regime at $h = 0.5$ ms.
The call `root(equation, guess, args=...)` searches for a `y` at which `equation(y, *args)` is zero.
The report says: *"Implicit Euler is second order, and stable at any step. It shows that the spikes
of the explicit methods are made by numerical errors: the neuron really settles near −37 mV."*
"""

# %%
from scipy.optimize import root


def equation(y, old, new_time, h):
    return y - old - h * f(new_time, y)


def reported_run(h, n_steps):
    states = [np.array([-65.0, -13.0])]
    for i in range(n_steps):
        old = states[-1]
        new = root(equation, old, args=(old, (i + 1) * h, h)).x
        states.append(np.array(reset(new)))
    return np.array(states)


states = reported_run(h=0.5, n_steps=600)
ax = lu.plot.panels(height=2.2)
ax.plot(0.5 * np.arange(601), states[:, 0], **lu.plot.method_style("implicit_euler"))
ax.set(xlabel="t (ms)", ylabel="v (mV)", ylim=(-80, 35))
lu.plot.show()

# %% tags=["claims"]
A, B, _ = quadratic(0, 0.5)
assert round(-B / (2 * A), 1) == -37.5
assert abs(np.median(states[:, 0]) + 37.5) < 1 and states[:, 0].max() < 0
assert f(0, states[-1])[0] > 1
assert not root(equation, states[-1], args=(states[-1], 0, 0.5)).success
# "A solver failing in silence": at a step that always has a root, the same program fires.
assert np.diff(reported_run(h=0.02, n_steps=400)[:, 0]).min() < -80

# %% [markdown]
r"""
There is one mistake in the program and one more in the report. Find both before you open the
answer. As a start, is `f(0, states[-1])` zero, as it would be if the neuron had settled?

<details><summary><b>Answer</b></summary>

The result of `root` has a flag, `.success`, which the program never reads. When the equation has no
root, `root` does not raise an error: it returns the point where it gave up, near the bottom of the
parabola of experiment 5. For $h = 0.5$ ms that is at about −37.5 mV, step after step. The flat line
is a solver failing in silence, at a state where $v'$ is far from zero.

Also, implicit Euler is first order, as experiment 3 measured. Stability and accuracy are different
things.

</details>

## Exercises

Each exercise ends with a check. If you are stuck, run `lab.hint("rk4")`, with the name from that
check, in a new cell. Each call shows one more hint, and hints cost no points.

### Exercise 1 · A spike time you can defend (1 point)

Your neuron is `given_spike_time.model`, and its input is `given_spike_time.current`. From the
default start, when does it fire its **third** spike? Give one number, the time in ms, to within
0.001 ms. Call `lu.simulate` for 400 ms with the method and step of your choice, and halve the step
until your number stops changing.
"""

# %%
given_spike_time = lab.given("spike_time")
given_spike_time

# %%
# BEGIN SOLUTION
for dt in (0.04, 0.02, 0.01):
    trial = lu.simulate(given_spike_time.model, 400, dt, "rk4", current=given_spike_time.current)
    print(f"dt = {dt}: {trial.spike_times[2]:.6f} ms")
third_spike = trial.spike_times[2]
# END SOLUTION
lab.check("spike_time", third_spike)

# %% [markdown]
r"""
### Exercise 2 · Write RK4 (3 points)

Write `runge_kutta` on the pattern of `euler` in experiment 1, with the same arguments and results.
You may call `time_grid`. Remember that `f` may depend on `t`, and that the last step may be short.

- `x_0` is a list of one or more numbers, which may be whole. `t_n` and `h` are floats.
- `f(t, x)` takes a time and a one-dimensional array, and returns an array of the same length.
- Return `t, x`: an array of times, and an array of floats with one row per time.

The check wants each state within 0.001 of RK4's own, and a measured order within 0.5 of 4.
"""


# %%
def runge_kutta(x_0, t_n, f, h):
    # BEGIN SOLUTION
    t = time_grid(t_n, h)
    x = np.zeros((len(t), len(x_0)))
    x[0] = x_0
    for i in range(len(t) - 1):
        step = t[i + 1] - t[i]
        k1 = f(t[i], x[i])
        k2 = f(t[i] + step / 2, x[i] + step / 2 * k1)
        k3 = f(t[i] + step / 2, x[i] + step / 2 * k2)
        k4 = f(t[i] + step, x[i] + step * k3)
        mean_slope = (k1 + 2 * k2 + 2 * k3 + k4) / 6
        x[i + 1] = x[i] + step * mean_slope
    return t, x
    # END SOLUTION


lab.check("rk4", runge_kutta)

# %% [markdown]
r"""
### Exercise 3 · The edge of stability (2 points)

Near rest, many neurons oscillate like a damped spring, with $\lambda = -\alpha \pm \mathrm{i}\omega$.
Your values, in 1/ms, are `given_stability.alpha` and `given_stability.omega`. Above what step does
Euler's method turn this decaying oscillation into a growing one? Use $R$ from experiment 4. Give one
number, the step in ms, to within 0.1 %.
"""

# %%
given_stability = lab.given("stability")
given_stability

# %%
# BEGIN SOLUTION
# R = 1 + hλ has the real part 1 − hα and the imaginary part ±hω.
# So |R|² = 1 − 2hα + h²(α² + ω²). This is 1 at h = 0, and again when h(α² + ω²) = 2α.
alpha = given_stability.alpha
omega = given_stability.omega
largest_step = 2 * alpha / (alpha**2 + omega**2)
# END SOLUTION
lab.check("stability", largest_step)

# %% [markdown]
r"""
### Exercise 4 · Write implicit Euler, honestly (3 points)

Write `implicit_euler`, with the same arguments and results as in exercise 2. Solve each step with
`scipy.optimize.root`, or in another way that works on a stiff problem too, such as Newton's method.
If a step cannot be solved, raise a `RuntimeError` whose message holds the time at the start or at
the end of that step.

The result of `root` has the solution `.x`, the flag `.success`, and the **residual** `.fun`, which
is the value of your function at `.x`. Accept a step whenever the flag is true. The flag is cautious:
it can be false although the residual is tiny, say below $10^{-12}$. You may accept such a step too.

The check wants each state within 0.001 of the method's own, and a measured order within 0.5 of 1.
"""


# %%
def implicit_euler(x_0, t_n, f, h):
    # BEGIN SOLUTION
    def residual(y, old, new_time, step):
        return y - old - step * f(new_time, y)

    t = time_grid(t_n, h)
    x = np.zeros((len(t), len(x_0)))
    x[0] = x_0
    for i in range(len(t) - 1):
        step = t[i + 1] - t[i]
        found = root(residual, x[i], args=(x[i], t[i + 1], step))
        tiny_residual = np.abs(found.fun).max() < 1e-12
        if not (found.success or tiny_residual):
            raise RuntimeError(f"The step from t = {t[i]:g} has no solution.")
        x[i + 1] = found.x
    return t, x
    # END SOLUTION


lab.check("implicit", implicit_euler)

# %% [markdown]
r"""
### Exercise 5 · Locate a crossing to fourth order (3 points)

A step from `t` to `t + h` takes the voltage from `v0`, below the `threshold`, to `v1`, above it.
You also know the slopes $v'$ at the two ends, `slope0` and `slope1`. These four facts fix a cubic.
Return the time at which that cubic crosses the threshold, as one number, to within 0.0001 ms. All
the arguments are floats, and the cubic crosses only once inside the step.

Write the cubic in $s = (\text{time} - t)/h$, which runs from 0 to 1, and mind that $dv/ds = h\,v'$.
With `from scipy.optimize import brentq`, the call `brentq(g, low, high)` finds a zero of a function
`g` between two points.
"""


# %%
def crossing_time(t, h, v0, v1, slope0, slope1, threshold):
    # BEGIN SOLUTION
    from scipy.optimize import brentq

    # The cubic is c0 + c1 s + c2 s² + c3 s³. Its value and slope at s = 0 give:
    c0 = v0
    c1 = h * slope0
    # At s = 1 we need c1 + c2 + c3 = rise, and c1 + 2 c2 + 3 c3 = end_slope. Solve for c3 and c2.
    rise = v1 - v0
    end_slope = h * slope1
    c3 = c1 + end_slope - 2 * rise
    c2 = rise - c1 - c3

    def above_threshold(s):
        return c0 + c1 * s + c2 * s**2 + c3 * s**3 - threshold

    s = brentq(above_threshold, 0, 1)
    return t + h * s
    # END SOLUTION


lab.check("crossing", crossing_time)

# %% tags=["claims"]
# The exercise's title: the cubic's crossing is fourth order. Here v = exp(2t).
misses = []
for h in (0.2, 0.1):
    v0, v1 = np.exp([-h, h])
    misses.append(crossing_time(-h / 2, h, v0, v1, 2 * v0, 2 * v1, 1.0))
assert np.isclose(misses[0] / misses[1], 16, rtol=0.05)

# %% [markdown]
r"""
### Exercise 6 · Advice to a colleague (2 points, written)

A colleague resets on the grid and writes: *"I moved from Euler to RK4, so my spike times are now
fourth-order accurate. If I need more, I will go implicit."* Reply in a short paragraph, as text
between the triple quotes. Say what is wrong with each sentence, what to do instead, and how to
confirm that it worked.
"""

# %%
# BEGIN SOLUTION
advice = """
With the reset on the grid, each spike is noticed up to one step late, and later spikes inherit the
delay. That error is proportional to h, so the spike times are first order whatever the method.
Going implicit buys stability, not accuracy: implicit Euler is first order too, this neuron is not
stiff, and on the upstroke the implicit equation may have no root. Keep RK4, locate each crossing
inside its step, and reset there. Then halve h a few times: on average, the change in a spike time
should shrink about 16-fold each time.
"""
# END SOLUTION
lab.check("advice", advice)

# %% tags=["claims"]
# "This neuron is not stiff": its fastest decay allows Euler steps far longer than accuracy does.
for key, model in regimes.items():
    lowest = run(key, "rk4", 0.1, locate=True)["v"].min()
    rates = np.linalg.eigvals([[0.08 * lowest + 5, -1], [model.a * model.b, -model.a]])
    assert 2 / np.abs(rates).max() > 1

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
header = [f"order: {case}" for case in cases]
header += ["h for an error of 0.01 ms (ms)", "its cost (ms)"]
rows = [(lu.METHODS[m].label, *orders[m], *enough[m]) for m in methods]
lu.table(["method", *header], rows, digits=2)

# %% [markdown]
r"""
- All these methods estimate the mean slope over a step. They differ in how fast the error shrinks
  with $h$ (order), and in which steps keep a decaying mode decaying (stability).
- A reset breaks the smoothness that order relies on. With the grid reset, every method is first
  order.
- Implicit Euler pays on stiff problems. On the upstroke of a spike its equation may have no root,
  and a program must notice that.
- For this neuron, RK4 with located spikes is the cheapest of the four ways to an accurate spike
  time. It is the default of `lu.simulate`, and the next lab relies on it.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. Four pages that introduce the model.
- E. M. Izhikevich (2007). *Dynamical Systems in Neuroscience*. MIT Press.
- E. Hairer, S. P. Nørsett and G. Wanner (1993). *Solving Ordinary Differential Equations I: Nonstiff
  Problems*, 2nd edition. Springer. Euler's method, the midpoint method, RK4 and DOP853.
- E. Hairer and G. Wanner (1996). *Solving Ordinary Differential Equations II: Stiff and
  Differential-Algebraic Problems*, 2nd edition. Springer. Stability regions and implicit methods.
- D. Hansel, G. Mato, C. Meunier and L. Neltner (1998). On numerical simulations of integrate-and-fire
  neural networks. *Neural Computation* 10, 467–483. What a reset on the grid costs.
- M. J. Shelley and L. Tao (2001). Efficient and accurate time-stepping schemes for integrate-and-fire
  neuronal networks. *Journal of Computational Neuroscience* 11, 111–119. Resets of higher order.

Next: [lab 02, the regimes of the Izhikevich neuron](02_izhikevich_regimes.ipynb).
"""
