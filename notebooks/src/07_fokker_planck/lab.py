# %% [markdown]
r"""
# Lab 07 · A noisy neuron, by one equation and by a million samples

A cell in the cortex receives thousands of inputs, and no two intervals between its spikes are
alike. If we cannot predict the next spike, can we still compute how likely each interval is,
without simulating a single one?

**You will be able to**

- replace many small synaptic kicks by white noise, and simulate it with little bias;
- solve the Fokker–Planck equation for the density of the voltage, and read the intervals from it;
- say when a neuron fires regularly, and when nearly at random.

**Time:** about 3 hours. **Builds on:** labs 01 and 04, partial derivatives, and the mean, variance and
density of a random number.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("07", student="")

# %% [markdown]
r"""
## Theory

### The neuron

The **leaky integrate-and-fire** neuron keeps only the capacitor and the leak of lab 04:

$$C\,\frac{dV}{dt} = -g_L\,(V - V_L) + I.$$

Here $V$ is the voltage across the membrane (mV), $t$ is the time (ms), and $I$ is the input current
(nA). When $V$ reaches a threshold, the cell spikes, waits for a refractory time, and starts again
from a reset. In this lab $V$ is the absolute voltage, not the distance from rest.

| Quantity | Symbol | Value |
|:--|:--|:--|
| capacitance | $C$ | 0.2 nF |
| leak conductance | $g_L$ | 20 nS = 0.02 nA/mV |
| time constant | $\tau = C/g_L$ | 10 ms |
| resting voltage | $V_L$ | −70 mV |
| threshold | $V_\text{th}$ | −50 mV |
| reset | $V_r$ | −60 mV |
| refractory time | | 2 ms |

The time from leaving the reset to reaching the threshold is the **first-passage time**. An
**interval** is that time plus the refractory time, and the **rate** is 1 divided by the mean interval.
The standard deviation (SD) of the intervals, divided by their mean, is the **CV**, the coefficient
of variation.

A clock has a CV of 0. In a **Poisson process**, a spike is equally likely at every moment, whatever
came before. Its intervals have an exponential density, and a CV of 1.
"""

# %%
C = 0.2  # nF
TAU = 10.0  # ms
V_LEAK = -70.0  # mV
V_THRESHOLD = -50.0  # mV
V_RESET = -60.0  # mV
REFRACTORY = 2.0  # ms

# %% tags=["claims"]
membrane = lu.PoissonLIF()
assert (membrane.c, membrane.g_l, membrane.tau, membrane.v_l) == (C, 20, TAU, V_LEAK)
for neuron in (membrane, lu.NoisyLIF()):
    assert (neuron.v_threshold, neuron.v_reset) == (V_THRESHOLD, V_RESET)
    assert (neuron.tau, neuron.refractory) == (TAU, REFRACTORY)

# %% [markdown]
r"""
### One kick

A spike that arrives at a synapse delivers a charge $J$ (pC) in a very short time. The voltage jumps
by $k = J/C$ (mV), which we call a **kick**. Then the leak pulls it back. At the time $t$ after one
kick, a cell that was at rest has

$$V(t) = V_L + k\,e^{-t/\tau}.$$

Below the threshold the equation is linear, so the responses to many kicks add up.
"""


# %%
def response(t, arrival, kick):
    """The change in V (mV) at the times t, from one kick that comes at the time `arrival`."""
    since = t - arrival
    return np.where(since >= 0, kick * np.exp(-since / TAU), 0)


t = np.linspace(0, 80, 1601)
random = np.random.default_rng(0)
arrivals = random.uniform(0, 80, size=120)
many = V_LEAK + sum(response(t, arrival, 0.5) for arrival in arrivals)

left, right = lu.plot.panels(1, 2, height=2.8)
left.plot(t, V_LEAK + response(t, 10, 0.5), lu.plot.COLOURS["excitatory"], label="excitatory")
left.plot(t, V_LEAK + response(t, 10, -0.5), lu.plot.COLOURS["inhibitory"], label="inhibitory")
left.set(title="one kick of ±0.5 mV", xlabel="t (ms)", ylabel="V (mV)")
right.plot(t, many, lu.plot.COLOURS["excitatory"])
right.set(title="120 excitatory kicks at random times", xlabel="t (ms)", ylabel="V (mV)")
lu.plot.legend(left)

# %% tags=["claims"]
# "The voltage jumps by J/C", and "the responses to many kicks add up": step the membrane's own
# equation, with each charge as a brief current.
tiny = 0.001
pulses = np.bincount((arrivals / tiny).astype(int), minlength=80_000) * 0.5 * C / tiny
stepped = [V_LEAK]
for current in pulses:
    stepped.append(stepped[-1] + tiny * (-0.02 * (stepped[-1] - V_LEAK) + current) / C)
assert np.abs(np.array(stepped[::50]) - many).max() < 0.01 and many.max() < V_THRESHOLD

# %% [markdown]
r"""
One kick is far too small to fire the cell. Many kicks lift the voltage, and also make it wander.

### From kicks to noise

There are $N_E$ excitatory synapses. Spikes arrive at each as a Poisson process with the rate
$\nu_E$ (per ms), and each spike delivers the charge $J_E$. There are also $N_I$ inhibitory synapses
with the rate $\nu_I$, and each of their spikes takes the charge $J_I$ away.

1. In a short time $dt$, the number of excitatory spikes has the mean $N_E\,\nu_E\,dt$. For a
   Poisson process, the variance of this number equals its mean.
2. The charge is $J_E$ times the number. That multiplies the mean by $J_E$, and the variance by
   $J_E^2$.
3. For inhibition the factors are $-J_I$ and $(-J_I)^2 = J_I^2$.
4. The two inputs are independent, so we add their means, and we add their variances.

The total charge in $dt$ thus has the mean $\mu\,dt$ and the variance $\sigma_C^2\,dt$, with

$$\begin{aligned}
\mu &= N_E J_E \nu_E - N_I J_I \nu_I, \\
\sigma_C^2 &= N_E J_E^2 \nu_E + N_I J_I^2 \nu_I.
\end{aligned}$$

Here $\mu$ is the mean current (nA), and $\sigma_C^2$ is in pC² per ms. Inhibition lowers the mean,
but **it raises the variance**.

If the kicks are small and many, their sum is nearly Gaussian. We can then write the charge as
$\mu\,dt + \sigma_C\sqrt{dt}\;z$, where $z$ is a Gaussian random number with mean 0 and variance 1,
drawn afresh for each $dt$. Such an input is called **white noise**. Put this charge in place of
$I\,dt$ in the neuron's equation, and divide by $C$:

$$dV = -(V - V_L)\,\frac{dt}{\tau} + \frac{\mu}{C}\,dt + \frac{\sigma_C}{C}\sqrt{dt}\;z.$$

Two new names, both in mV, make this shorter. The *steady state* $V_{ss}$ is where $V$ would settle
with no noise and no threshold, and $\sigma$ is the strength of the noise:

$$\begin{aligned}
V_{ss} &= V_L + \mu\,\tau/C, \\
\sigma^2 &= \sigma_C^2\,\tau/C^2, \\
dV &= -(V - V_{ss})\,\frac{dt}{\tau} + \sigma\sqrt{\frac{dt}{\tau}}\;z.
\end{aligned}$$

The first term of $dV$ is the **drift**, and the second is the noise. To take steps of a fixed $dt$
with this formula is the **Euler–Maruyama** method.

### From noise to a density

Imagine very many such neurons, an **ensemble**, that all leave the reset at $t = 0$. Let
$\rho(V, t)\,dV$ be the fraction of them that has not yet fired and lies between $V$ and $V + dV$.
The **density** $\rho$ is in 1/mV. The **flux** $\Phi(V, t)$ is the net fraction that passes $V$
upwards, per ms. It has two parts.

**The drift** moves the neurons near $V$ with the velocity $a = -(V - V_{ss})/\tau$. In the time
$dt$, those within a distance $a\,dt$ pass $V$. They are the fraction $\rho\,a\,dt$, so their flux
is $a\rho$.

**The noise** moves each neuron by about $\ell = \sigma\sqrt{dt/\tau}$. To keep the counting simple,
let it move exactly $\ell$, up or down with equal chance, which has the right mean and variance. The
strip of width $\ell$ below $V$ holds the fraction $\ell\,\rho(V - \ell/2)$, and half of it crosses
upwards. Half of the strip above $V$ crosses downwards. The net fraction is

$$\tfrac12\ell\,\big[\rho(V - \tfrac12\ell) - \rho(V + \tfrac12\ell)\big]
\approx -\tfrac12\ell^2\,\frac{\partial\rho}{\partial V}.$$

Divide by $dt$, and use $\ell^2/dt = \sigma^2/\tau$. This part of the flux is called **diffusion**,
and it runs from high density to low. The two parts together are

$$\Phi = -\frac{V - V_{ss}}{\tau}\,\rho - \frac{\sigma^2}{2\tau}\,\frac{\partial\rho}{\partial V}.$$

Last, take the thin slice from $V$ to $V + dV$. Its content $\rho\,dV$ grows at the rate
$\Phi(V) - \Phi(V + dV)$: what flows in, minus what flows out. Divide by $dV$, and you have the
**Fokker–Planck equation**:

$$\frac{\partial\rho}{\partial t} = -\frac{\partial\Phi}{\partial V}.$$

At $t = 0$ the density is a *delta*: an infinitely narrow peak at $V_r$, with the area 1. A neuron
that touches the threshold is removed at once, which we express as $\rho = 0$ there. The area that is
left under $\rho$ is the **survival** $S(t)$, the chance of no spike yet. The flux out through the
threshold equals $-dS/dt$, and it is the density of the first-passage time.

## Experiment 1 · When do kicks become noise?

We build three Poisson inputs with the *same* $V_{ss} = -52$ mV and $\sigma = 4$ mV, from ever
smaller and more frequent kicks of $\pm k$. Let $\lambda_E = N_E\nu_E$ and $\lambda_I = N_I\nu_I$ be
the numbers of kicks per ms. With $J_E = J_I = Ck$, the formulas for $V_{ss}$ and $\sigma^2$ give
their difference and their total:

$$\begin{aligned}
\lambda_E - \lambda_I &= (V_{ss} - V_L)/(\tau k), \\
\lambda_E + \lambda_I &= \sigma^2/(\tau k^2).
\end{aligned}$$

We compare the intervals under these inputs with those under white noise. The **standard error** of
a sampled mean is its typical random error: the SD divided by the square root of the number of samples.

**Predict.** A kick of 0.85 mV is nearly a tenth of the way from the reset to the threshold. Is it
small enough to count as white noise?
"""


# %%
def neuron_with_kicks(kick, v_ss, sigma):
    """The neuron whose Poisson kicks of ±`kick` mV give this V_ss and σ."""
    difference = (v_ss - V_LEAK) / (TAU * kick)
    total = sigma**2 / (TAU * kick**2)
    excitatory = (total + difference) / 2  # kicks per ms
    inhibitory = (total - difference) / 2
    charge = C * kick
    # The rates are in Hz. 1000 synapses at 1 Hz each give 1 kick per ms.
    return lu.PoissonLIF(
        n_e=1000, j_e=charge, rate_e=excitatory, n_i=1000, j_i=charge, rate_i=inhibitory
    )


lif = lu.NoisyLIF(v_ss=-52, sigma=4)
white = lu.sample_intervals(lif, 100_000, dt=0.02)
samples = {}
for kick in (0.85, 0.4, 0.1):
    neuron = neuron_with_kicks(kick, lif.v_ss, lif.sigma)
    samples[f"kicks of {kick} mV"] = lu.sample_intervals(neuron, 40_000)


def standard_error(values):
    return values.std() / np.sqrt(len(values))


# %%
axes = lu.plot.panels(1, 3, height=2.8, sharey=True)
edges = np.arange(0, 100, 2.5)
rows = []
for ax, name in zip(axes, samples, strict=True):
    lu.plot.histogram(ax, samples[name], edges, label="Poisson kicks")
    lu.plot.histogram(ax, white, edges, fill=False, color="black", label="white noise")
    ax.set(title=name, xlabel="interval (ms)")
    rows.append((name, samples[name].mean(), standard_error(samples[name])))
rows.append(("white noise", white.mean(), standard_error(white)))
axes[0].set_ylabel("density (1/ms)")
lu.plot.legend(axes)
lu.table(["input", "mean interval (ms)", "its standard error (ms)"], rows, digits=3)

# %% tags=["claims"]
for kick in (0.85, 0.4, 0.1):
    limit = neuron_with_kicks(kick, -52, 4).diffusion_limit()
    assert np.allclose([limit.v_ss, limit.sigma], [-52, 4])

# "About 3 % too long" for both larger kicks, whose order is lost in the noise, and then "about 1 %".
gaps = [intervals.mean() / white.mean() - 1 for intervals in samples.values()]
assert np.allclose(gaps, [0.03, 0.03, 0.01], atol=0.008)

# "Many small kicks act only through their mean and their variance": another mix of them.
uneven = lu.PoissonLIF(n_e=1000, j_e=0.02, rate_e=196 / 3, n_i=1000, j_i=0.04, rate_i=71 / 3)
assert np.allclose([uneven.diffusion_limit().v_ss, uneven.diffusion_limit().sigma], [-52, 4])
mixed = lu.sample_intervals(uneven, 20_000)
assert np.allclose([mixed.mean(), mixed.std()], [white.mean(), white.std()], rtol=0.03)

# "Inhibition lowers the mean, but it raises the variance": take it away, with no threshold.
both = neuron_with_kicks(0.4, -52, 4).replace(v_threshold=100)
with_inhibition = lu.sample_voltages(both, 80, 10_000)
without = lu.sample_voltages(both.replace(n_i=0), 80, 10_000)
assert without.mean() > with_inhibition.mean() + 10 and without.var() < 0.8 * with_inhibition.var()
assert abs(with_inhibition.mean() + 52) < 0.12 and abs(with_inhibition.var() - 4**2 / 2) < 0.4

# %% [markdown]
r"""
Kicks of 0.85 mV are almost small enough. They give nearly the right shape, with a mean interval
that is about 3 % too long. Kicks of 0.4 mV do hardly better, but at 0.1 mV the gap is down to about
1 %. From here on we use white noise.

## Experiment 2 · Before the threshold matters

With no threshold, we call the voltage *free*. Its mean $m$ and its SD $s$ follow from one
Euler–Maruyama step. The noise has the mean 0, so only the drift moves $m$. The drift also multiplies
each distance from the mean by $1 - dt/\tau$. It thus multiplies the variance $s^2$ by
$(1 - dt/\tau)^2 \approx 1 - 2\,dt/\tau$, and then the noise adds $\sigma^2\,dt/\tau$. Per unit of
time,

$$\begin{aligned}
dm/dt &= -(m - V_{ss})/\tau, \\
d(s^2)/dt &= (\sigma^2 - 2s^2)/\tau.
\end{aligned}$$

From the start $m = V_r$ and $s = 0$, the solutions are

$$\begin{aligned}
m &= V_{ss} - (V_{ss} - V_r)\,e^{-t/\tau}, \\
s^2 &= \tfrac12\sigma^2\,(1 - e^{-2t/\tau}).
\end{aligned}$$

The free density is the Gaussian with this mean and SD. Note that the SD settles at $\sigma/\sqrt2$,
not at $\sigma$. We test all this against the Euler–Maruyama method, written out.

**Predict.** Which settles sooner, the mean or the variance?
"""


# %%
def free_mean_and_sd(t, v_ss, sigma):
    mean = v_ss - (v_ss - V_RESET) * np.exp(-t / TAU)
    variance = sigma**2 / 2 * (1 - np.exp(-2 * t / TAU))
    return mean, np.sqrt(variance)


def gaussian(v, mean, sd):
    return np.exp(-0.5 * ((v - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


def euler_maruyama_step(v, v_ss, sigma, dt, random):
    z = random.normal(size=len(v))
    drift = -(v - v_ss) * dt / TAU
    noise = sigma * np.sqrt(dt / TAU) * z
    return v + drift + noise


dt = 0.05
t = dt * np.arange(801)
random = np.random.default_rng(0)
paths = np.full((len(t), 5000), V_RESET)  # a row for each time, and a column for each neuron
for i in range(1, len(t)):
    paths[i] = euler_maruyama_step(paths[i - 1], lif.v_ss, lif.sigma, dt, random)
mean, sd = free_mean_and_sd(t, lif.v_ss, lif.sigma)

# %%
left, right = lu.plot.panels(1, 2)
left.plot(t, paths[:, :12], color="0.7", lw=0.5)
left.plot(t, mean, "C0", label="formula")
left.plot(t, mean + sd, "C0--", label="mean ± SD")
left.plot(t, mean - sd, "C0--")
left.set(title="12 of the neurons", xlabel="t (ms)", ylabel="V (mV), with no threshold")

v = np.linspace(-66, -42, 300)
for i in (20, 100, 800):
    curve = gaussian(v, mean[i], sd[i])
    lu.plot.histogram(right, paths[i], v[::6], label="5000 neurons")
    right.plot(v, curve, "C0")
    right.text(mean[i], 1.08 * curve.max(), f"{t[i]:g} ms")
right.set(title="the density at three times", xlabel="V (mV)", ylabel="ρ (1/mV)", ylim=(0, 0.39))
lu.plot.legend(left)

# %% tags=["claims"]
assert np.abs(paths.mean(axis=1) - mean).max() < 0.2 and np.abs(paths.std(axis=1) - sd).max() < 0.15
assert np.allclose((mean, sd), lif.free(t))

# The time constants are τ and τ/2: the neurons have then gone 1 − 1/e of the way.
assert abs(t[np.argmax(paths.mean(axis=1) > -52 - 8 / np.e)] - TAU) < 0.6
assert abs(t[np.argmax(paths.var(axis=1) > 8 - 8 / np.e)] - TAU / 2) < 0.6

# "Only the drift moves m": take the noise away.
quiet = np.array([V_RESET])
for _ in t[1:]:
    quiet = euler_maruyama_step(quiet, -52, 0, dt, random)
assert abs(quiet[0] - paths[-1].mean()) < 0.15

# The two parts of the flux: count the net crossings of −55 mV in one step, with and without noise.
before = random.normal(-57, 2, 4_000_000)
height = gaussian(-55, -57, 2)
gradient = -(-55 + 57) / 2**2 * height
for sigma in (0, 4):
    after = euler_maruyama_step(before, -52, sigma, dt, random)
    counted = (np.mean(after > -55) - np.mean(before > -55)) / dt
    assert np.isclose(counted, 3 / TAU * height - sigma**2 / (2 * TAU) * gradient, rtol=0.06)

# %% [markdown]
r"""
The variance settles sooner than the mean. Its time constant is $\tau/2 = 5$ ms, and that of the
mean is $\tau = 10$ ms. The Gaussian fits the simulated neurons at each of the three times.

## Experiment 3 · Solving the equation

Put the flux into the Fokker–Planck equation. With the short name $f = (V - V_{ss})\,\rho/\tau$, it
reads

$$\frac{\partial\rho}{\partial t} = \frac{\partial f}{\partial V}
+ \frac{\sigma^2}{2\tau}\,\frac{\partial^2\rho}{\partial V^2}.$$

The **method of lines** keeps $\rho$ only at the points $V_i$ of a grid. The gap between two points
is a *cell*, and its width is $h$ (mV). **Central differences** replace the derivatives in $V$:

$$\frac{d\rho_i}{dt} = \frac{f_{i+1} - f_{i-1}}{2h}
+ \frac{\sigma^2}{2\tau}\,\frac{\rho_{i+1} - 2\rho_i + \rho_{i-1}}{h^2}.$$

This is one ordinary differential equation for each point. We give them to SciPy's `solve_ivp`,
which uses an explicit Runge–Kutta method and chooses its own steps. The grid runs from far below
the reset up to the threshold, with $\rho = 0$ at both ends.

A delta is too narrow for any grid. We start a little later, from the free Gaussian of experiment 2,
when its SD is one cell wide. Setting $s = h$ and solving for the time gives

$$t_0 = -\tfrac12\tau\,\ln\!\big(1 - 2h^2/\sigma^2\big).$$

At that time, practically no neuron has reached the threshold.
"""

# %%
from scipy.integrate import solve_ivp


def central_differences(t, rho, v, v_ss, sigma):
    """dρ/dt at each point of the grid v."""
    h = v[1] - v[0]
    f = (v - v_ss) * rho / TAU
    drift = (f[2:] - f[:-2]) / (2 * h)
    curvature = (rho[2:] - 2 * rho[1:-1] + rho[:-2]) / h**2
    diffusion = sigma**2 / (2 * TAU) * curvature
    return np.pad(drift + diffusion, 1)  # a 0 at each end, where ρ does not change


def starting_density(v, v_ss, sigma):
    """The time t0, and ρ at that time."""
    h = v[1] - v[0]
    t0 = -TAU / 2 * np.log(1 - 2 * h**2 / sigma**2)
    mean, sd = free_mean_and_sd(t0, v_ss, sigma)
    return t0, np.pad(gaussian(v[1:-1], mean, sd), 1)


def method_of_lines(scheme, v, v_ss, sigma, end):
    """The times that the solver chose, and a row of ρ for each."""
    t0, rho = starting_density(v, v_ss, sigma)
    solution = solve_ivp(scheme, (t0, end), rho, args=(v, v_ss, sigma), rtol=1e-6, atol=1e-9)
    return solution.t, solution.y.T


# %% [markdown]
r"""
We test this at $V_{ss} = V_\text{th}$, where the answer is known in closed form. We quote it without
proof:

$$\begin{aligned}
b &= (V_\text{th} - V_r)/\sigma, \\
q &= e^{2t/\tau} - 1, \\
S &= \operatorname{erf}\big(b/\sqrt q\big), \\
-\frac{dS}{dt} &= \frac{2b\,(q + 1)}{\sqrt\pi\,\tau\,q^{3/2}}\;e^{-b^2/q}.
\end{aligned}$$

The *error function* $\operatorname{erf}(x)$ is the area under $e^{-y^2}/\sqrt\pi$ from $y = -x$ to
$y = x$.

**Predict.** If we halve $h$, how many times more steps will the solver need?
"""

# %%
from scipy.special import erf


def closed_form(t, sigma):
    """The survival and the density of the first-passage time, when V_ss is the threshold."""
    b = (V_THRESHOLD - V_RESET) / sigma
    q = np.exp(2 * t / TAU) - 1
    survival = erf(b / np.sqrt(q))
    density = 2 * b * (q + 1) * np.exp(-(b**2) / q) / (np.sqrt(np.pi) * TAU * q**1.5)
    return survival, density


exact_survival, _ = closed_form(15, sigma=3)
rows = []
for cells in (100, 200, 400):
    v = np.linspace(-75, V_THRESHOLD, cells + 1)
    times, rho = method_of_lines(central_differences, v, v_ss=-50, sigma=3, end=15)
    survival = np.trapezoid(rho[-1], v)  # the area under the last row
    rows.append((cells, len(times) - 1, survival, survival - exact_survival))
print(f"With σ = 3 mV, the exact survival at 15 ms is {exact_survival:.5f}.")
lu.table(["cells", "steps taken", "survival at 15 ms", "error"], rows, digits=5)

# %% tags=["claims"]
from scipy.sparse import diags_array

assert 3.3 < rows[2][1] / rows[1][1] < 4.2 and 3.5 < rows[1][3] / rows[2][3] < 4.5

implicit_steps = []
for cells, explicit_steps, _, _ in rows:
    grid = np.linspace(-75, -50, cells + 1)
    t0, start = starting_density(grid, -50, 3)
    # "Practically no neuron has reached the threshold."
    centre, width = free_mean_and_sd(t0, -50, 3)
    assert np.isclose(width, 25 / cells) and centre + 30 * width < V_THRESHOLD

    # "A zigzag decays at a rate near 2σ²/(τh²)", and "the step must stay below about 3 over it".
    zigzag = (-1.0) ** np.arange(cells + 1)
    fastest = 2 * 3**2 / (TAU * width**2)
    change = central_differences(0, zigzag, grid, -50, 3)
    assert np.allclose(change[1:-1], -fastest * zigzag[1:-1], rtol=0.01)
    assert 2.7 < fastest * 15 / explicit_steps < 3.5

    # The explicit method is the cause: an implicit one, at the same tolerances, has no such limit.
    pattern = diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(cells + 1, cells + 1))
    options = {"args": (grid, -50, 3), "rtol": 1e-6, "atol": 1e-9, "jac_sparsity": pattern}
    implicit = solve_ivp(central_differences, (t0, 15), start, "BDF", **options)
    implicit_steps.append(len(implicit.t))
assert implicit_steps[2] < 1.4 * implicit_steps[1] and implicit_steps[2] < rows[2][1] / 5

# %% [markdown]
r"""
When we halve $h$, the solver needs about four times as many steps, and the error becomes four times
smaller. The system is **stiff**, as in lab 01. Put the zigzag $\rho_i = (-1)^i$ into the diffusion
term, and you find that it decays at the rate $2\sigma^2/(\tau h^2)$. This explicit method is stable
only while its step stays below about 3 divided by that rate, so the step shrinks as $h^2$.

There is a second weakness. The drift carries a neuron across one cell in the time
$\tau h/|V - V_{ss}|$, and the noise does so in about $\tau h^2/\sigma^2$. Where the drift is the
faster, that is where $|V - V_{ss}|\,h > \sigma^2$, central differences can oscillate, and the
density goes negative.

`lu.first_passage` cures both weaknesses. It takes implicit steps (the Crank–Nicolson method). And
it computes the flux as if $\rho$ followed an exponential curve between two grid points (the
Scharfetter–Gummel flux). With this flux, nothing flows out of a point where $\rho = 0$. The function
also chooses its own grid and end time.
"""

# %%
coarse_v = np.linspace(-75, V_THRESHOLD, 201)
_, coarse_rho = method_of_lines(central_differences, coarse_v, v_ss=-45, sigma=0.5, end=5)
weak = lu.first_passage(lu.NoisyLIF(v_ss=-45, sigma=0.5))

ax = lu.plot.panels(height=2.8)
v = np.linspace(-58, -52, 400)
ax.plot(coarse_v, coarse_rho[-1], "C1.-", label="central differences, 200 cells")
ax.plot(v, weak.rho_at(5, v), "C0", label="lu.first_passage")
ax.set(title="weak noise: V_ss = −45 mV and σ = 0.5 mV, at 5 ms")
ax.set(xlim=(-58, -52), xlabel="V (mV)", ylabel="ρ (1/mV)")
lu.plot.legend(ax)

# %% tags=["claims"]
from scipy.special import exprel

assert coarse_rho[-1].min() < -0.05 and weak.rho.min() >= 0

# "Where the drift is the faster": make h smaller, or σ larger, until it is not. Here |V − V_ss| < 16.
for cells, sigma in [(1600, 0.5), (200, 2)]:
    assert 16 * 25 / cells <= sigma**2
    _, smooth = method_of_lines(
        central_differences, np.linspace(-75, -50, cells + 1), -45, sigma, 5
    )
    assert smooth.min() > -1e-6


# The exponential flux cures it, on the same coarse grid and with the same explicit steps.
def fitted(t, rho, v, v_ss, sigma):
    h = v[1] - v[0]
    peclet = -(v[1:] + v[:-1] - 2 * v_ss) * h / sigma**2
    passing = sigma**2 / (2 * TAU * h) * (rho[:-1] / exprel(-peclet) - rho[1:] / exprel(peclet))
    return np.pad(-np.diff(passing) / h, 1)


assert method_of_lines(fitted, coarse_v, -45, 0.5, 5)[1].min() > -1e-6

# %% [markdown]
r"""
Central differences swing below zero behind the peak, and `lu.first_passage` does not. Here is its
whole solution for our test case, $V_{ss} = -50$ mV and $\sigma = 3$ mV.
"""

# %%
solved = lu.first_passage(lu.NoisyLIF(v_ss=-50, sigma=3))
marks = np.arange(2.0, 60, 3)
survival_marks, density_marks = closed_form(marks, sigma=3)

left, middle, right = lu.plot.panels(1, 3, height=3)
for moment in (2, 6, 15):
    curve = solved.rho_at(moment, solved.v)
    left.plot(solved.v, curve, "C0", label="lu.first_passage")
    left.text(solved.v[curve.argmax()], curve.max() + 0.008, f"{moment} ms", ha="center")
left.set(xlim=(-64, -50), ylim=(0, 0.36), xlabel="V (mV)", ylabel="ρ (1/mV)")
middle.plot(solved.t, solved.survival)
middle.plot(marks, survival_marks, "k.", label="closed form")
middle.set(xlim=(0, 60), xlabel="t (ms)", ylabel="survival S")
right.plot(solved.t + REFRACTORY, solved.density)
right.plot(marks + REFRACTORY, density_marks, "k.")
right.set(xlim=(0, 60), xlabel="interval = t + 2 ms", ylabel="density (1/ms)")
lu.plot.legend(left)
solved

# %% tags=["claims"]
assert np.abs(solved.isi_density(marks + 2) - density_marks).max() < 5e-5
assert np.abs(np.interp(marks, solved.t, solved.survival) - survival_marks).max() < 2e-4
assert np.ptp(np.diff(np.log(solved.isi_density([40, 50, 60, 70])))) < 0.02  # an exponential tail

# "The steps give it a small error of its own", which smaller steps remove.
steady = lu.first_passage(lu.NoisyLIF(-45, 0.5))
for step, low, high in [(0.1, 0.015, 0.05), (0.01, 0, 0.012)]:
    unfired = np.isfinite(lu.sample_voltages(steady.lif, 11, 50_000, step)).mean()
    assert low <= abs(unfired - np.interp(11, steady.t, steady.survival)) < high

# Explore 1: the area under ρ falls fastest at the peak of the intervals.
shown = lu.first_passage(lif)
moments = np.arange(0.5, 80, 0.5)
areas = [np.trapezoid(shown.rho_at(moment, shown.v), shown.v) for moment in moments]
peak = moments[shown.isi_density(moments + 2).argmax()]
assert abs(moments[np.gradient(areas).argmin()] - peak) <= 1

# Explore 2: within the sliders' ranges, the same rate comes with a CV of 0.1 and of over 0.9.
clock = lu.first_passage(lu.NoisyLIF(-45, 1))
erratic = lu.first_passage(lu.NoisyLIF(-53.5, 15))
assert abs(erratic.rate - clock.rate) < 1 and round(clock.cv, 1) == 0.1 and erratic.cv > 0.9

# Explore 3: the rate falls steeply, and the CV ends near 1.
fading = [lu.first_passage(lu.NoisyLIF(-55, sigma)) for sigma in (4, 3, 2, 1.5)]
assert (np.diff([result.rate for result in fading]) < 0).all()
assert fading[-1].rate < fading[0].rate / 1000 and abs(fading[-1].cv - 1) < 0.01

# %% [markdown]
r"""
The density drifts up, is cut off at the threshold, and drains away (left). The area under it is the
survival (middle). Its outflow, delayed by the refractory time, is the density of intervals (right),
which has a quick rise and a long exponential tail.

**Explore.** The explorer solves the equation, and also simulates an ensemble. The ensemble's steps
of 0.1 ms give it a small error of its own, which is the subject of experiment 5.

- Move $t$. The dotted line on the right marks the interval of a neuron that fires at that moment.
  The density on the left drains fastest when this line is at the peak.
- Set $V_{ss} = -45$ mV and $\sigma = 1$ mV, and note the rate and the CV. Then find a setting with
  about the same rate, and as large a CV as you can.
- Set $V_{ss} = -55$ mV, and lower $\sigma$ from 4 to 1.5 mV. What happens to the rate, and to the
  CV?
"""

# %%
lu.explore.density()

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

With $V_{ss} = -45$ mV and $\sigma = 1$ mV, the CV is about 0.1. With $V_{ss} = -53.5$ mV and
$\sigma = 15$ mV, the rate is almost the same, and the CV is above 0.9. The rate alone does not tell
you what the input is.

With $V_{ss} = -55$ mV, lowering the noise makes the rate more than a thousand times smaller, and the
CV ends close to 1. Less noise has not made the firing regular. Experiment 6 returns to this.

</details>

## Experiment 4 · A million neurons

The equation and the simulation are separate routes to the same density, and each tests the other.
We simulate $10^6$ neurons of the test case for 15 ms, and compare the two routes in accuracy and in
cost. The cost is *processor time*, added up over all the cores that do the work.

**Predict.** Which gives the more accurate survival at 15 ms, the equation or a million neurons?
"""

# %%
from time import process_time

began = process_time()
voltages = lu.sample_voltages(solved.lif, t=15, n=10**6, dt=0.01)  # NaN for those that have fired
ensemble_cost = process_time() - began
waiting = np.isfinite(voltages)

began = process_time()
for _ in range(50):  # one solution is too quick to time well
    lu.first_passage(solved.lif)
equation_cost = (process_time() - began) / 50
survival = np.interp(15, solved.t, solved.survival)

rows = [
    ("10⁶ neurons, up to 15 ms", abs(waiting.mean() - exact_survival), 1000 * ensemble_cost),
    ("the equation, for all times", abs(survival - exact_survival), 1000 * equation_cost),
]
print(f"The standard error of the sampled survival is {standard_error(waiting):.5f}.")
print(f"The ensemble took {ensemble_cost / equation_cost:.0f} times the equation's processor time.")
lu.table(["route", "error in the survival", "processor time (ms)"], rows, digits=2)

# %% tags=["claims"]
assert abs(waiting.mean() - exact_survival) < 0.002
assert 7 < standard_error(waiting) / abs(survival - exact_survival) < 14
# The work: "over a billion steps" against "a few hundred steps on a few hundred points".
assert 10**6 * waiting.mean() * 15 / 0.01 > 1e9
assert 200 < len(solved.t) < 600 and 200 < len(solved.v) < 600

# %% [markdown]
r"""
The equation is the more accurate: its error is about a tenth of the ensemble's standard error. It
also does far less work. The neurons take over a billion steps in all, and the equation takes a few
hundred steps on a few hundred grid points.

### How many bins?

To see the density, we make a histogram of $N$ neurons. It has $n$ bins over the range $L = 20$ mV
from −70 to −50 mV, and each bin has the width $w = L/n$. We define its error $E$ by

$$E^2 = \int (\text{histogram} - \rho)^2\,dV.$$

The error has two parts.

- **Counting noise.** A bin holds about $N\rho w$ neurons, and the variance of this count is about
  equal to its mean. The height of the bar is the count divided by $Nw$, so its variance is
  $\rho/(Nw)$. The integral of $\rho$ is $S$, so this part of $E^2$ is $S/(Nw)$.
- **Flat bars.** At the distance $x$ from the middle of a bin, a flat bar misses the curve by
  $x\,\partial\rho/\partial V$. The mean of $x^2$ over a bin is $w^2/12$. This part of $E^2$ is thus
  $Rw^2/12$, where $R$ is the integral of $(\partial\rho/\partial V)^2$.

With $w = L/n$, the sum is

$$E^2 \approx \frac{S\,n}{L\,N} + \frac{R\,L^2}{12\,n^2}.$$

**Predict.** A common rule says to use $n = \sqrt N$ bins. Does that give the smallest error?
"""

# %%
LOWEST = -70.0  # mV
L = V_THRESHOLD - LOWEST
dv = 0.001
fine_v = np.arange(LOWEST + dv / 2, V_THRESHOLD, dv)
true_rho = solved.rho_at(15, fine_v)


def histogram_error(size, bins):
    """The error E for `size` neurons. We average E² over up to 20 separate groups of them."""
    width = L / bins
    bin_of_point = ((fine_v - LOWEST) / width).astype(int)
    squares = []
    for group in voltages.reshape(-1, size)[:20]:
        counts, _ = np.histogram(group, bins, range=(LOWEST, V_THRESHOLD))
        heights = counts / (size * width)
        squares.append(np.sum((heights[bin_of_point] - true_rho) ** 2) * dv)
    return np.sqrt(np.mean(squares))


sizes = np.array([1000, 4000, 20_000, 100_000, 500_000])
bin_counts = np.geomspace(10, 2000, 41).astype(int)
errors = {}
for size in sizes:
    errors[size] = np.array([histogram_error(size, bins) for bins in bin_counts])

# %% [markdown]
r"""
For each $N$, the curve of the error against $n$ has a flat and slightly noisy bottom. We fit a
parabola to the points near the bottom, on logarithmic axes, and take its lowest point as the best
$n$. A power law is a straight line on such axes, and its slope is the power.
"""


# %%
def best_bin_count(errors):
    near_bottom = errors < 1.3 * errors.min()
    a, b, _ = np.polyfit(np.log(bin_counts[near_bottom]), np.log(errors[near_bottom]), 2)
    return np.exp(-b / (2 * a))  # a x² + b x + c is lowest at x = −b/2a


def power(x, y):
    slope, _ = np.polyfit(np.log(x), np.log(y), 1)
    return slope


best = np.array([best_bin_count(errors[size]) for size in sizes])
with_1000_bins = np.array([histogram_error(size, 1000) for size in sizes])
print(f"With 1000 bins, the error goes as N to the power {power(sizes, with_1000_bins):.2f}.")
print(f"The best n goes as N to the power {power(sizes, best):.2f}.")
print(f"At N = 100,000 the best n is {best[3]:.0f}, and √N is {np.sqrt(100_000):.0f}.")

R = np.sum(np.gradient(true_rho, dv) ** 2) * dv
counting_noise = survival * bin_counts / (L * 100_000)
flat_bars = R * L**2 / (12 * bin_counts**2)

# %%
axes = lu.plot.panels(2, 2, height=5.4)
whole, by_size, by_bins, choice = axes.flat
lu.plot.histogram(whole, voltages, np.linspace(-64, -50, 57), label="10⁶ neurons")
whole.plot(fine_v, true_rho, label="Fokker–Planck")
whole.set(xlim=(-64, -50), xlabel="V (mV)", ylabel="ρ at 15 ms (1/mV)")
by_size.loglog(sizes, with_1000_bins, "C2o-", label="measured")
lu.plot.slope(by_size, sizes, 0.6 * with_1000_bins[-1], -0.5)
by_size.set(title="n = 1000", xlabel="neurons N", ylabel="error E")
by_bins.loglog(bin_counts, errors[100_000], "C2o", ms=3)
by_bins.loglog(bin_counts, np.sqrt(counting_noise + flat_bars), "k", lw=0.8, label="formula for E")
by_bins.set(title="N = 100,000", xlabel="bins n", ylabel="error E")
lu.plot.ticks(by_bins, [0.01, 0.02, 0.05], axis="y")
choice.loglog(sizes, best, "C2o-")
choice.loglog(sizes, np.sqrt(sizes), "C1", label="√N")
lu.plot.slope(choice, sizes, 0.75 * best[-1], 1 / 3, "slope 1/3")
choice.set(xlabel="neurons N", ylabel="best n")
lu.plot.ticks(choice, [30, 100, 300], axis="y")
lu.plot.legend(whole)

# %% tags=["claims"]
assert np.allclose([power(sizes, with_1000_bins), power(sizes, best)], [-0.5, 1 / 3], atol=0.03)
assert abs(best[3] - 163) < 12
assert abs(best[3] - L * (R * 100_000 / (6 * survival)) ** (1 / 3)) < 12
assert np.allclose(errors[100_000], np.sqrt(counting_noise + flat_bars), rtol=0.1)
assert best[0] > np.sqrt(sizes[0]) and best[-1] < np.sqrt(sizes[-1]) / 2  # the lines cross

# "The error has two parts": take each away, and the other is left.
for bins in (100, 400):
    exact_bars = true_rho.reshape(bins, -1).mean(axis=1)
    no_counting = np.sum((np.repeat(exact_bars, len(fine_v) // bins) - true_rho) ** 2) * dv
    assert np.isclose(no_counting, R * L**2 / (12 * bins**2), rtol=0.05)
    groups = voltages.reshape(-1, 10_000)
    counts = np.array([np.histogram(group, bins, (-70, -50))[0] for group in groups])
    no_flatness = L * np.mean((counts * bins / (10_000 * L) - exact_bars) ** 2)
    assert np.isclose(no_flatness, survival * bins / (L * 10_000), rtol=0.1)

# %% [markdown]
r"""
The two routes give the same density (top left). But sampling converges slowly (top right): with a
fixed, large number of bins, an error ten times smaller costs a hundred times as many neurons.

The rule $n = \sqrt N$ does not give the smallest error. Our formula for $E$ fits the measurements
(bottom left). Set its derivative with respect to $n$ to zero, and you get

$$n = L\,\Big(\frac{R\,N}{6\,S}\Big)^{1/3}.$$

The best $n$ grows as $N^{1/3}$, and the measurements agree (bottom right). The two lines cross, so
a test at a single $N$ could seem to confirm $\sqrt N$. **To test a power law, measure the power.**

## Experiment 5 · The spikes between the steps

The Euler–Maruyama method looks at $V$ only at the ends of each step. In between, a noisy path can
cross the threshold and come back, unseen. A noisy path with both ends fixed is called a *Brownian
bridge*. If its ends lie at the distances $d_0$ and $d_1$ (mV) below the threshold, the chance that
it touched the threshold is

$$p = \exp\!\Big(-\frac{2\,d_0\,d_1}{\sigma^2\,dt/\tau}\Big).$$

We quote this without proof. The chance is large only if the ends are within about one noise step,
$\ell = \sigma\sqrt{dt/\tau}$, of the threshold. The **bridge correction** fires the neuron with the
chance $p$ after each step. `lu.sample_intervals` and `lu.sample_voltages` use it unless you turn it
off.

We measure the **bias**, the error that remains however many neurons we take, with and without the
correction. The exact mean first-passage time is an integral, known as **Siegert's formula**, which
`lu.siegert` evaluates. The neuron is that of experiment 1.

**Predict.** Without the correction, how much does the error shrink when the step is ten times
smaller?
"""

# %%
exact_mean = 1000 / lu.siegert(lif).rate - REFRACTORY  # ms
steps = [1, 0.3, 0.1, 0.03, 0.01]
bias = {}
uncertainty = {}
for name, bridge in [("plain", False), ("with the bridge", True)]:
    bias[name] = []
    uncertainty[name] = []
    for dt in steps:
        passage = lu.sample_intervals(lif, 300_000, dt, bridge=bridge) - REFRACTORY
        bias[name].append(100 * (passage.mean() - exact_mean) / exact_mean)
        uncertainty[name].append(100 * standard_error(passage) / exact_mean)

ax = lu.plot.panels()
for name in bias:
    ax.errorbar(steps, bias[name], 2 * np.array(uncertainty[name]), fmt="o-", label=name)
ax.axhline(0, color="black", lw=0.5)
ax.set(xscale="log", xlabel="dt (ms)", ylabel="error in the mean first passage (%)")
lu.plot.ticks(ax, steps)
lu.plot.legend(ax)
rows = zip(steps, np.round(bias["plain"], 1), np.round(bias["with the bridge"], 1), strict=True)
lu.table(["dt (ms)", "error, plain (%)", "error, with the bridge (%)"], rows)

# %% tags=["claims"]
plain = np.array(bias["plain"])
bridged = np.array(bias["with the bridge"])
# "Each unseen crossing delays a spike": count those crossings too, and the delay goes.
assert np.allclose([plain[[2, 4]], bridged[[2, 4]]], [[6.45, 2.12], [-0.505, -0.054]], atol=0.4)
assert 2.6 < plain[2] / plain[4] < 3.6 and abs(power(steps, plain) - 0.5) < 0.06
assert np.allclose(np.round(list(uncertainty.values()), 1), 0.1)
assert np.allclose(bridged, bridged[0] * np.array(steps), atol=0.4)  # proportional to dt

# "As if the threshold were higher by about 0.6ℓ."
for dt, measured in zip(steps[2:], plain[2:], strict=True):
    raised = lif.replace(v_threshold=-50 + 0.6 * 4 * np.sqrt(dt / TAU))
    delay = 1000 / lu.siegert(raised).rate - REFRACTORY - exact_mean
    assert np.isclose(100 * delay / exact_mean, measured, rtol=0.15)

# "More neurons would only make the wrong answer more precise."
more = lu.sample_intervals(lif, 1_200_000, 0.1, seed=1, bridge=False) - REFRACTORY
assert abs(100 * (more.mean() / exact_mean - 1) - plain[2]) < 0.4

# %% [markdown]
r"""
Without the correction, a step ten times smaller makes the error only about three times smaller.
Each unseen crossing delays a spike, and the neuron behaves as if its threshold were higher by about
$0.6\,\ell$. Since $\ell$ goes as $\sqrt{dt}$, so does the error.

Even at $dt = 0.01$ ms the plain method is wrong by 2 %, far more than its standard error of about
0.1 %. (The error bars show two standard errors, and hide behind the dots.) More neurons would only
make the wrong answer more precise. With the bridge, the error is much smaller, and proportional to
$dt$.

## Experiment 6 · Regular, or random?

The CV has an exact formula too, and `lu.siegert` evaluates the rate and the CV over a whole map of
inputs. Two rough arguments suggest where the behaviour changes.

**Rare firing.** If $V_{ss}$ is below the threshold, only the noise can fire the cell. It seldom does
so if the threshold is many SDs of the free voltage above $V_{ss}$. The distance is one SD on the
line

$$\sigma/\sqrt2 = V_\text{th} - V_{ss}.$$

**Regular firing.** If $V_{ss}$ is above the threshold, the drift alone fires the cell.

1. The mean $m$ of experiment 2 reaches the threshold at the time $T = \tau\ln(1/r)$, where
   $r = (V_{ss} - V_\text{th})/(V_{ss} - V_r)$.
2. At that time the SD of the voltage is $s = (\sigma/\sqrt2)\sqrt{1 - r^2}$, and the mean rises with
   the velocity $a = (V_{ss} - V_\text{th})/\tau$.
3. A neuron that is $s$ behind the mean fires about $s/a$ later.

Firing is regular if this jitter $s/a$ is much less than $T$. The two are equal on the curve

$$\frac{\sigma}{\sqrt2}\sqrt{1 - r^2} = (V_{ss} - V_\text{th})\ln(1/r).$$

The top axis of each map gives the mean current $\mu = (V_{ss} - V_L)\,C/\tau$.

**Predict.** Where on the map is the CV close to 1?
"""


# %%
def rare_boundary(v_ss):
    """The σ at which the threshold is one SD above v_ss."""
    return np.sqrt(2) * (V_THRESHOLD - v_ss)


def regular_boundary(v_ss):
    """The σ at which the jitter equals T."""
    r = (v_ss - V_THRESHOLD) / (v_ss - V_RESET)
    return np.sqrt(2) * (v_ss - V_THRESHOLD) * np.log(1 / r) / np.sqrt(1 - r**2)


def mean_current(v_ss):
    return (v_ss - V_LEAK) * C / TAU


def steady_state(mu):
    return V_LEAK + mu * TAU / C


v_ss_values = np.linspace(-70, -40, 121)
sigma_values = np.linspace(0.2, 15, 100)
exact = lu.siegert(lif, v_ss=v_ss_values[:, None], sigma=sigma_values)

# %%
below = np.linspace(-70, -50, 200)
above = np.linspace(-49.99, -40, 200)
visible_rate = np.where(exact.rate > 0.1, exact.rate, np.nan)

left, right = lu.plot.panels(1, 2, height=4.2, sharey=True)
rate_label = "rate (Hz); grey is below 0.1"
lu.plot.heat_map(left, v_ss_values, sigma_values, visible_rate, rate_label, norm="log")
lu.plot.heat_map(right, v_ss_values, sigma_values, exact.cv, "CV; white lines at 0.95 and 1.05")
right.contour(v_ss_values, sigma_values, exact.cv.T, [0.95, 1.05], colors="white", linewidths=1)
for ax in (left, right):
    ax.plot(below, rare_boundary(below), "k--", label="rare well below this line")
    ax.plot(above, regular_boundary(above), "C1", lw=2, label="regular well below this curve")
    ax.set(xlabel="V_ss (mV)", ylim=(0.2, 15))
    top = ax.secondary_xaxis("top", functions=(mean_current, steady_state))
    top.set_xlabel("μ (nA)")
left.set_ylabel("σ (mV)")
lu.plot.legend(left)

# %% [markdown]
r"""
How far below is "well below"? We take one point on each boundary, and then lower the noise.
"""

# %%
rows = []
for v_ss, boundary in [(-55, rare_boundary), (-45, regular_boundary)]:
    for fraction in (1, 0.5, 0.25):
        sigma = fraction * boundary(v_ss)
        found = lu.siegert(lu.NoisyLIF(v_ss, sigma))
        rows.append((float(v_ss), fraction, sigma, found.rate, found.cv))
lu.table(["V_ss (mV)", "σ / σ on the boundary", "σ (mV)", "rate (Hz)", "CV"], rows, digits=3)

# %% tags=["claims"]
assert np.isclose(mean_current(-52), lu.PoissonLIF().n_e * 0.1 * 5 / 1000 - 250 * 0.1 * 5.6 / 1000)
assert np.isclose(steady_state(mean_current(-52)), lu.PoissonLIF().diffusion_limit().v_ss)

# "On the boundaries themselves", and "at a quarter of that noise": along them, not at one point.
along = np.linspace(-60.5, -50.2, 30)
assert lu.siegert(lif, along, rare_boundary(along)).rate.min() > 10
assert lu.siegert(lif, along, rare_boundary(along) / 4).rate.max() < 0.1
along = np.linspace(-49, -40, 30)
assert np.allclose(lu.siegert(lif, along, regular_boundary(along)).cv, 0.5, atol=0.08)
assert lu.siegert(lif, along, regular_boundary(along) / 4).cv.max() < 0.21

# "The drift alone fires the cell" above the threshold, and "only the noise can" below it.
silent, ticking = lu.siegert(lif, [-52, -45], 0.01).rate
assert silent == 0 and np.isclose(ticking, 1000 / (TAU * np.log(3) + REFRACTORY), rtol=1e-4)
# The jitter is s/a: a twentieth of T at a twentieth of the boundary's noise.
found = lu.siegert(lif, -45, regular_boundary(-45) / 20)
assert np.isclose(found.cv * 1000 / found.rate, TAU * np.log(3) / 20, rtol=0.02)

# Where firing is rare, the CV is between the white lines, and the intervals are nearly exponential.
assert np.abs(exact.cv[exact.rate < 1] - 1).max() < 0.05
seldom = lu.first_passage(lu.NoisyLIF(-55, 2))
assert np.abs(seldom.survival - np.exp(-seldom.t / seldom.mean_isi)).max() < 0.01

# "Because it forgets its reset": a lower reset changes nothing. From a reset so near the threshold
# that the cell can fire before it forgets, the CV is far from 1.
lower = lu.siegert(seldom.lif.replace(v_reset=-70))
assert np.allclose([lower.rate, lower.cv], [seldom.rate, seldom.cv], rtol=0.01)
assert lu.siegert(seldom.lif.replace(v_reset=-50.2)).cv > 1.5

# "Being driven by the noise is not enough."
found = lu.siegert(lif)
assert round(found.rate) == 32 and round(found.cv, 2) == 0.62
assert lu.siegert(lif.replace(v_reset=-70)).rate < 0.85 * found.rate
assert exact.cv.max() > 1.1 and (exact.rate[np.abs(exact.cv - 1) < 0.01] > 40).any()

# %% [markdown]
r"""
On the boundaries themselves, firing is neither rare nor regular. The rate on the dashed line is
over 10 Hz, and the CV on most of the solid curve is about 0.5. Now take a quarter of that
noise. Below the dashed line, the rate is then under 0.1 Hz. Below the solid curve, the CV is then
about 0.2 or less.

The CV is close to 1 in the region between the white lines. Its lower left part is where firing is
rare. There the output is nearly Poisson, because the cell forgets its reset long before it fires
again. Being driven by the noise is not enough. The neuron of experiment 1 has its $V_{ss}$ below the
threshold, but it fires at 32 Hz, and its CV is only 0.62.

The same region also runs up, as a narrow band, to strong noise and high rates. Is the output Poisson
there too? Exercise 6 asks you to look.

## Find the mistake

**The first report** says: *"The leak pulls V towards −70 mV, so V cannot go below that, and I set
ρ = 0 there. The mean first-passage time is the area under the survival curve. Here it is for
V_ss = −60 mV and σ = 8 mV."*
"""

# %%
v = np.linspace(V_LEAK, V_THRESHOLD, 41)
times, rho = method_of_lines(central_differences, v, v_ss=-60, sigma=8, end=300)
survival_curve = np.trapezoid(rho, v)
reported = np.trapezoid(survival_curve, times)

sampled = lu.sample_intervals(lu.NoisyLIF(v_ss=-60, sigma=8), 100_000).mean() - REFRACTORY
print(f"The report: {reported:.1f} ms. A simulation: {sampled:.1f} ms.")


# %% tags=["claims"]
def fired(times, rho, v, sigma):
    """The flux through the threshold, added up over time."""
    gradient = np.gradient(rho, v, axis=1, edge_order=2)[:, -1]
    return np.trapezoid(-(sigma**2) / (2 * TAU) * gradient, times)


assert abs(reported - 28.7) < 0.2 and abs(sampled - 70.6) < 1.5

# "Half of the neurons leave by the lower end", "because the reset and V_ss lie midway".
assert survival_curve[-1] < 0.001 and abs(fired(times, rho, v, 8) - 0.5) < 0.02
assert fired(*method_of_lines(central_differences, v, -55, 8, 150), v, 8) > 0.7

# The lower end is the cause: move it far down, and the answer and the sum come right.
deep = np.linspace(-100, -50, 51)
deep_times, deep_rho = method_of_lines(central_differences, deep, -60, 8, 600)
assert abs(np.trapezoid(np.trapezoid(deep_rho, deep), deep_times) - 70.6) < 0.5
assert abs(fired(deep_times, deep_rho, deep, 8) - 1) < 0.05

# "Inhibitory kicks do take V below −70 mV": with no inhibition, nothing does.
both = neuron_with_kicks(0.5, -60, 8)
assert (lu.sample_voltages(both, 20, 10_000) < V_LEAK).mean() > 0.02
assert not (lu.sample_voltages(both.replace(n_i=0, rate_e=2), 20, 10_000) < V_LEAK).any()

# %% [markdown]
r"""
**The second report** says: *"By the product rule, ∂f/∂V is ρ/τ plus (V − V_ss)/τ times ∂ρ/∂V. I
used that form for the test case of experiment 3."*
"""


# %%
def second_report(t, rho, v, v_ss, sigma):
    h = v[1] - v[0]
    gradient = (rho[2:] - rho[1:-1]) / (2 * h)
    drift = rho[1:-1] / TAU + (v[1:-1] - v_ss) / (2 * TAU) * gradient
    curvature = (rho[2:] - 2 * rho[1:-1] + rho[:-2]) / h**2
    diffusion = sigma**2 / (2 * TAU) * curvature
    return np.pad(drift + diffusion, 1)


v = np.linspace(-75, V_THRESHOLD, 201)
times, rho = method_of_lines(second_report, v, v_ss=-50, sigma=3, end=15)
print(f"The report's survival at 15 ms: {np.trapezoid(rho[-1], v):.2f}.")

# %% tags=["claims"]
assert round(np.trapezoid(rho[-1], v), 2) == 3.00 and round(exact_survival, 2) == 0.72


def mended(factor):
    """The report's scheme, with the second term of its drift `factor` times as large."""

    def scheme(t, rho, v, v_ss, sigma):
        term = (v[1:-1] - v_ss) / (2 * TAU) * np.diff(rho)[1:] / (2 * (v[1] - v[0]))
        return second_report(t, rho, v, v_ss, sigma) + (factor - 1) * np.pad(term, 1)

    return scheme


# "Two slips": with one mended the scheme still creates probability, and with both it does not.
assert np.trapezoid(method_of_lines(mended(2), v, -50, 3, 15)[1][-1], v) > 1.5
assert abs(np.trapezoid(method_of_lines(mended(4), v, -50, 3, 15)[1][-1], v) - 0.72) < 0.02

# "The two terms cancel in the total", and a quarter of the second does not cancel the first.
_, start = starting_density(v, -50, 3)
assert np.isclose(np.trapezoid(second_report(0, start, v, -50, 3), v), 0.75 / TAU)
assert abs(np.trapezoid(mended(4)(0, start, v, -50, 3), v)) < 1e-9

# "One check catches both", and a right scheme passes it.
assert np.trapezoid(rho[-1], v) + fired(times, rho, v, 3) > 3
times, rho = method_of_lines(central_differences, v, -50, 3, 15)
assert abs(np.trapezoid(rho[-1], v) + fired(times, rho, v, 3) - 1) < 0.005

# %% [markdown]
r"""
Why is the first report's time so short? What is wrong in the second report's code? And which one
check would have caught both?

<details><summary><b>Answer</b></summary>

**The first report.** Inhibitory kicks *do* take $V$ below −70 mV. And $\rho = 0$ is not a wall: it
removes every neuron that arrives. Because the reset and $V_{ss}$ lie midway between the two ends of
the grid, half of the neurons leave by the lower end, and the report counts them as spikes. The
lower end must lie so far down that practically nothing reaches it.

**The second report.** A survival is a probability, and cannot be 3.00. The right value is 0.72. The
product rule is fine, but the code has two slips. It divides the difference of two *neighbours* by
$2h$, although they are only $h$ apart. And it has $2\tau$ for $\tau$ in the drift. The two terms of
the drift should cancel when they are added up over the grid. Here the second has only a quarter of
its size, so the first creates probability.

**The check.** What is left, plus what has flowed out through the threshold, must add up to 1. The
sum is about ½ in the first report, and over 3 in the second.

</details>

## Exercises

If you are stuck, run `lab.hint("diffusion")` in a new cell, with the name that the exercise's
`lab.check` uses. Each call shows one more hint, and hints cost no points.

### Exercise 1 · From synapses to noise (2 points)

The neuron of the theory section has the synapses in `given_diffusion`. Their numbers are `n_e` and
`n_i`, their charges `j_e` and `j_i` are in pC, and their rates `rate_e` and `rate_i` are in **Hz**.
Which white noise stands for this input? Set `white_noise` to the pair of numbers `(v_ss, sigma)`,
in mV, each to within 0.01 mV.
"""

# %%
given_diffusion = lab.given("diffusion")
given_diffusion

# %%
# BEGIN SOLUTION
capacitance = 0.2  # nF
tau = 10  # ms
lambda_e = given_diffusion.n_e * given_diffusion.rate_e / 1000  # kicks per ms
lambda_i = given_diffusion.n_i * given_diffusion.rate_i / 1000
mu = lambda_e * given_diffusion.j_e - lambda_i * given_diffusion.j_i
sigma_c_squared = lambda_e * given_diffusion.j_e**2 + lambda_i * given_diffusion.j_i**2
v_ss = -70 + mu * tau / capacitance
sigma = np.sqrt(sigma_c_squared * tau) / capacitance
white_noise = (v_ss, sigma)
# END SOLUTION
lab.check("diffusion", white_noise)

# %% [markdown]
r"""
### Exercise 2 · Rate and CV (1 point)

Write `rate_and_cv`. It takes a NumPy array of first-passage times and one number, the refractory
time, all in ms. It returns a pair of numbers: the rate in Hz, and the CV of the intervals.

Do not round them. The check uses 20,000 times, and allows an error of $10^{-6}$ Hz in the rate and
$10^{-4}$ in the CV. Both usual forms of the SD pass (`ddof=0` and `ddof=1` in NumPy).
"""


# %%
def rate_and_cv(passage_times, refractory):
    # BEGIN SOLUTION
    intervals = passage_times + refractory
    rate = 1000 / intervals.mean()
    cv = intervals.std() / intervals.mean()
    return rate, cv
    # END SOLUTION


lab.check("statistics", rate_and_cv)

# %% [markdown]
r"""
### Exercise 3 · The flux (3 points)

Write `flux`. The NumPy array `v` is an evenly spaced, rising grid (mV), and the array `rho` holds
the density at its points. `v_ss`, `sigma` and `tau` are numbers, in mV, mV and ms. Return the flux
$\Phi$ of the theory section *halfway between* each pair of neighbouring points, as an array with
one value fewer than `v`.

Your error must be of second order, that is, fall as $h^2$. The check uses smooth densities on grids
with $h \le 0.05$ mV, and wants each value within $2 \times 10^{-4}$ per ms of the exact flux.

With this function, `-np.diff(flux(...)) / h` is $d\rho/dt$ at the inner points. Such a scheme
cannot create probability, because whatever leaves one point enters its neighbour.
"""


# %%
def flux(rho, v, v_ss, sigma, tau):
    # BEGIN SOLUTION
    h = v[1] - v[0]
    v_between = (v[:-1] + v[1:]) / 2
    rho_between = (rho[:-1] + rho[1:]) / 2
    gradient = np.diff(rho) / h
    drift = -(v_between - v_ss) * rho_between / tau
    diffusion = -(sigma**2) / (2 * tau) * gradient
    return drift + diffusion
    # END SOLUTION


lab.check("flux", flux)

# %% tags=["claims"]
# "Cannot create probability": not even from a rough density, as the second report's scheme does.
grid = np.linspace(-75, -50, 101)
rough = np.pad(np.random.default_rng(0).random(81), 10)
assert abs(np.diff(flux(rough, grid, -50, 3, TAU)).sum()) < 1e-12
assert second_report(0, rough, grid, -50, 3).sum() > 1

# %% [markdown]
r"""
### Exercise 4 · The typical interval (1 point)

Half of all intervals are longer than the **median**. What is the median interval of the neuron
`given_median.lif`? Set `median_interval` to one number, in ms, to within 0.05 ms.

The result of `lu.first_passage` has the arrays `.t` and `.survival`. The times in `.t` are too far
apart for the nearest one to be good enough: **interpolate** between them.
"""

# %%
given_median = lab.given("median")
given_median

# %%
# BEGIN SOLUTION
passage = lu.first_passage(given_median.lif)
has_fired = 1 - passage.survival  # np.interp needs values that rise
median_passage = np.interp(0.5, has_fired, passage.t)
median_interval = median_passage + given_median.lif.refractory
# END SOLUTION
lab.check("median", median_interval)

# %% tags=["claims"]
assert np.diff(passage.t)[np.searchsorted(has_fired, 0.5) - 1] > 4 * 0.05  # "too far apart"

# %% [markdown]
r"""
### Exercise 5 · Listen to the input (3 points)

You record only the spikes of a neuron like ours, and measure `given_infer.rate` (Hz) and
`given_infer.cv`. What input is it getting? Set `inferred` to the pair of numbers `(v_ss, sigma)`,
in mV, each to within 0.05 mV.

`lu.siegert(lu.NoisyLIF(v_ss, sigma))` gives the `.rate` and the `.cv` for any input.
`scipy.optimize.root` can find where both match yours. It needs a first guess: read one from the
maps of experiment 6, or start from $V_{ss} = -52$ mV and $\sigma = 4$ mV.
"""

# %%
given_infer = lab.given("infer")
given_infer

# %%
# BEGIN SOLUTION
from scipy.optimize import root


def mismatch(guess):
    v_ss, sigma = guess
    found = lu.siegert(lu.NoisyLIF(v_ss, sigma))
    return found.rate - given_infer.rate, found.cv - given_infer.cv


inferred = root(mismatch, (-52, 4)).x
# END SOLUTION
lab.check("infer", inferred)

# %% [markdown]
r"""
### Exercise 6 · Is it Poisson? (2 points, written)

A paper says: *"The mean of the intervals divided by their SD, the Fano factor, is 1. So the
neuron is a Poisson process."* What is wrong with this? Write a short reply, on both its terms and its logic.
(The **Fano factor** is the variance of the number of spikes in a window of time, divided by the mean
of that number.)

For evidence, use a new cell to plot the density of intervals for $V_{ss} = -58$ mV and $\sigma = 14$ mV, and say what
you see. The result of `lu.first_passage` has the function `.isi_density(x)`, for intervals `x` in
ms, and the numbers `.cv` and `.mean_isi`. Beside it, draw the density $e^{-x/M}/M$ of a Poisson
process with the same mean interval $M$.
"""

# %%
# BEGIN SOLUTION
strong = lu.first_passage(lu.NoisyLIF(v_ss=-58, sigma=14))
x = np.linspace(0, 80, 400)
exponential = np.exp(-x / strong.mean_isi) / strong.mean_isi

ax = lu.plot.panels(height=2.6)
ax.plot(x, strong.isi_density(x), label=f"the neuron, CV = {strong.cv:.2f}")
ax.plot(x, exponential, label="Poisson, CV = 1")
ax.set(xlabel="interval (ms)", ylabel="density (1/ms)")
lu.plot.legend(ax)

poisson_reply = """
The mean of the intervals divided by their SD is 1/CV, not the Fano factor. That describes
counts of spikes. For long windows and independent intervals, it equals the CV squared.

A Poisson process has a CV of 1, but a CV of 1 does not prove a Poisson process. This neuron has a
CV near 1, yet it has no intervals below the refractory time, and a sharp peak soon after it.
One number cannot identify a distribution: compare the whole density.
"""
# END SOLUTION
lab.check("poisson", poisson_reply)

# %% tags=["claims"]
assert abs(strong.cv - 1) < 0.05 and strong.density.max() > 1.5 / strong.mean_isi
assert strong.t[strong.density.argmax()] < 3 and strong.isi_density(1.9) == 0

# "The Fano factor equals the CV squared", for a neuron whose CV is not 1.
spike_times = np.cumsum(white)
counts, _ = np.histogram(spike_times, np.arange(0, spike_times[-1], 1000))
assert np.isclose(counts.var() / counts.mean(), lu.siegert(lif).cv ** 2, rtol=0.1)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions

Three separate routes lead to the same numbers: the exact formulas, the Fokker–Planck equation, and
50,000 sampled intervals.
"""

# %%
rows = []
for v_ss, sigma in [(-45.0, 1), (-50.0, 3), (-52.0, 4), (-60.0, 8)]:
    neuron = lu.NoisyLIF(v_ss, sigma)
    formula = lu.siegert(neuron)
    equation = lu.first_passage(neuron)
    intervals = lu.sample_intervals(neuron, 50_000, dt=0.02)
    rates = [formula.rate, equation.rate, 1000 / intervals.mean()]
    cvs = [formula.cv, equation.cv, intervals.std() / intervals.mean()]
    rows.append([v_ss, sigma, *rates, *cvs])

rate_names = ["rate (Hz), exact", "equation", "sampled"]
cv_names = ["CV, exact", "equation", "sampled"]
lu.table(["V_ss (mV)", "σ (mV)", *rate_names, *cv_names], rows)

# %% tags=["claims"]
for row in rows:
    assert np.allclose(row[3:5], row[2], rtol=0.02) and np.allclose(row[6:], row[5], rtol=0.02)

# %% [markdown]
r"""
- Many small kicks act only through their mean and their variance.
- One deterministic equation gives the whole distribution of intervals. It is more accurate than a
  million samples, for far less work.
- A simulation has a bias as well as a sampling error. More samples shrink only the second.
- A neuron that its mean input drives well above the threshold fires regularly, if the noise is weak.
  A neuron that only the noise can fire is nearly Poisson, if it fires rarely.

### Further reading

The neuron and its noise:

- W. Gerstner, W. M. Kistler, R. Naud and L. Paninski (2014). *Neuronal Dynamics: From Single Neurons
  to Networks and Models of Cognition*. Cambridge University Press. A textbook for the whole lab,
  with the Fokker–Planck equation.
- L. Lapicque (1907). Recherches quantitatives sur l'excitation électrique des nerfs traitée comme
  une polarisation. *J. Physiol. Pathol. Gén.* 9, 620–635. The membrane as a leaky capacitor.
- R. B. Stein (1965). A theoretical analysis of neuronal variability. *Biophys. J.* 5, 173–194. The
  neuron with Poisson kicks.
- A. J. F. Siegert (1951). On the first passage time probability problem. *Phys. Rev.* 81, 617–623.
- N. Brunel (2000). Dynamics of sparsely connected networks of excitatory and inhibitory spiking
  neurons. *J. Comput. Neurosci.* 8, 183–208. The rate and the CV, put to work in a network.

The methods:

- G. Maruyama (1955). Continuous Markov processes and stochastic equations. *Rend. Circ. Mat.
  Palermo* 4, 48–90.
- E. Gobet (2000). Weak approximation of killed diffusion using Euler schemes. *Stoch. Proc. Appl.*
  87, 167–197. The bias at a threshold, with and without the bridge.
- W. E. Schiesser (1991). *The Numerical Method of Lines: Integration of Partial Differential
  Equations*. Academic Press.
- J. R. Dormand and P. J. Prince (1980). A family of embedded Runge–Kutta formulae. *J. Comput. Appl.
  Math.* 6, 19–26. The default method of `solve_ivp`.
- J. Crank and P. Nicolson (1947). A practical method for numerical evaluation of solutions of
  partial differential equations of the heat-conduction type. *Proc. Camb. Phil. Soc.* 43, 50–67.
- D. L. Scharfetter and H. K. Gummel (1969). Large-signal analysis of a silicon Read diode
  oscillator. *IEEE Trans. Electron Devices* 16, 64–77.
- D. W. Scott (1979). On optimal and data-based histograms. *Biometrika* 66, 605–610.

Next: [lab 08, telling chaos from noise by spike times alone](08_isi_lyapunov.ipynb). Or go
straight to [lab 09](09_populations.ipynb), where the equation of this lab stands in for a whole
network.
"""
