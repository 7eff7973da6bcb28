# %% [markdown]
r"""
# Lab 07 · A noisy neuron, by one equation and by a million samples

A cell in the cortex is bombarded by thousands of inputs, and no two of its intervals are alike. If
we cannot predict the next spike, can we still compute exactly how likely each interval is, without
simulating a single one?

**You will be able to**

- replace many small synaptic kicks by white noise, and simulate it without bias;
- solve the Fokker–Planck equation for the density of the voltage, and read the intervals off it;
- say when a neuron fires regularly, and when nearly at random.

**Time:** about 3 hours. **Builds on:** lab 01, and the mean, variance and density of a random
number. Put your id below, then Run ▸ Run All Cells.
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
$C\,V' = -g_L(V - V_L) + I$. When $V$ reaches a threshold, the cell spikes, waits for a refractory
time, and starts again from a reset. In this lab $V$ is in absolute mV.

| $C$ | $g_L$ | $\tau = C/g_L$ | $V_L$ | threshold $V_\text{th}$ | reset $V_r$ | refractory time |
|:--|:--|:--|:--|:--|:--|:--|
| 0.2 nF | 20 nS | 10 ms | −70 mV | −50 mV | −60 mV | 2 ms |

The time from leaving the reset to reaching the threshold is the **first-passage time**. An
**interval** is that plus the refractory time. The intervals' standard deviation (SD) over their
mean is the **CV**, the coefficient of variation: 0 for a clock, and 1 for a Poisson process, whose
spikes come at random.

### From kicks to noise

There are $N_E$ excitatory synapses. Each spikes as a Poisson process at the rate $\nu_E$ (per ms),
and each spike delivers a charge $J_E$ (pC), which kicks $V$ up by $J_E/C$ (mV). The $N_I$
inhibitory ones kick it down. In a short time $dt$ the number of kicks has the same mean and
variance, $N\nu\,dt$. So the charge has the mean $\mu\,dt$ and the variance $\sigma_C^2\,dt$, with

$$\mu = N_E J_E \nu_E - N_I J_I \nu_I, \qquad \sigma_C^2 = N_E J_E^2 \nu_E + N_I J_I^2 \nu_I.$$

The means subtract, but **the variances add**. If the kicks are small and many, their sum is
Gaussian, and only these two numbers matter. With $V_{ss} = V_L + \mu\tau/C$ and
$\sigma^2 = \sigma_C^2\,\tau/C^2$, both $V_{ss}$ and $\sigma$ in mV,

$$dV = -(V - V_{ss})\,\frac{dt}{\tau} + \sigma\sqrt{\frac{dt}{\tau}}\;z,$$

where $z$ is a fresh standard normal number in each $dt$. This is **white noise**. Stepping it just
as it is written is the **Euler–Maruyama** method.

### From noise to a density

Imagine very many such neurons, all leaving the reset at $t = 0$, and let $\rho(V, t)\,dV$ be the
fraction that is near $V$ and has not yet fired. Probability flows past each $V$ with a **flux**
$\Phi$ (per ms), carried by the drift and spread by the noise. What flows in and does not flow out
piles up, and that is the **Fokker–Planck equation**:

$$\frac{\partial\rho}{\partial t} = -\frac{\partial\Phi}{\partial V}, \qquad
\Phi = -\frac{V - V_{ss}}{\tau}\,\rho - \frac{\sigma^2}{2\tau}\frac{\partial\rho}{\partial V}.$$

It starts with everything at $V_r$, a *delta*. Neurons that touch the threshold are removed, so
$\rho = 0$ there. The area left under $\rho$ is the **survival** $S(t)$, and the flux out at the
threshold, $-S'(t)$, is the density of the first-passage time.

## Experiment 1 · When do kicks become noise?

We build three Poisson inputs with the *same* $V_{ss} = -52$ mV and $\sigma = 4$ mV, from ever
smaller and more frequent kicks, and compare their intervals with those under white noise.

**Predict.** A kick of 0.85 mV is nearly a tenth of the way from reset to threshold. Is that small
enough?
"""


# %%
def kicked(kick, v_ss=-52, sigma=4):
    """The neuron whose kicks of ±`kick` mV have this mean and variance."""
    difference, total = (v_ss + 70) / (10 * kick), sigma**2 / (10 * kick**2)  # kicks a ms
    excitatory, inhibitory = (total + difference) / 2, (total - difference) / 2
    charge = 0.2 * kick
    return lu.PoissonLIF(
        n_e=1000, j_e=charge, rate_e=excitatory, n_i=1000, j_i=charge, rate_i=inhibitory
    )


lif = lu.NoisyLIF(v_ss=-52, sigma=4)
samples = {
    f"kicks of {kick} mV": lu.sample_intervals(kicked(kick), 40_000) for kick in (0.85, 0.4, 0.1)
}
white = lu.sample_intervals(lif, 100_000, dt=0.02)

axes, edges = lu.plot.panels(1, 3, height=2.8, sharey=True), np.arange(0, 100, 2.5)
for ax, (name, intervals) in zip(axes, samples.items(), strict=True):
    lu.plot.histogram(ax, intervals, edges, label="Poisson kicks")
    lu.plot.histogram(ax, white, edges, fill=False, color="black", label="white noise")
    ax.set(title=name, xlabel="interval (ms)")
axes[0].set_ylabel("density (1/ms)")
lu.plot.legend(axes)
rows = [
    (name, x.mean(), x.std() / np.sqrt(len(x)))
    for name, x in (samples | {"white noise": white}).items()
]
lu.table(["input", "mean interval (ms)", "its standard error"], rows, digits=3)

# %% tags=["claims"]
assert np.allclose(
    list(kicked(0.4).diffusion_limit().parameters.values()), list(lif.parameters.values())
)
gaps = [abs(x.mean() / white.mean() - 1) for x in samples.values()]
assert gaps[0] > gaps[1] > gaps[2] and 0.02 < gaps[0] < 0.12 and gaps[2] < 0.02

# %% [markdown]
r"""
Even the large kicks give nearly the right shape, with a mean that is some percent too long. The gap
closes as the kicks shrink. From here on we use white noise.

## Experiment 2 · Before the threshold matters

With no threshold the equation is solved by a Gaussian, which slides towards $V_{ss}$ and widens:

$$\text{mean} = V_{ss} - (V_{ss} - V_r)\,e^{-t/\tau}, \qquad
\text{variance} = \tfrac12\sigma^2\,(1 - e^{-2t/\tau}).$$

Here it is against the Euler–Maruyama method, written out.

**Predict.** Which settles sooner, the mean or the spread?
"""

# %%
random, dt, tau = np.random.default_rng(0), 0.05, 10
paths = [np.full(5000, -60.0)]
for _ in range(800):
    v = paths[-1]
    paths.append(
        v - (v - lif.v_ss) * dt / tau + lif.sigma * np.sqrt(dt / tau) * random.normal(size=len(v))
    )
paths, t = np.array(paths), dt * np.arange(801)


def free(t, v_ss, sigma):
    return v_ss - (v_ss + 60) * np.exp(-t / tau), sigma * np.sqrt((1 - np.exp(-2 * t / tau)) / 2)


def gaussian(v, mean, sd):
    return np.exp(-0.5 * ((v - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi))


# %%
mean, sd = free(t, lif.v_ss, lif.sigma)
left, right = lu.plot.panels(1, 2)
left.plot(t, paths[:, :12], color="0.7", lw=0.5)
left.plot(t, mean, "C0", label="mean")
left.plot(t, np.transpose([mean - sd, mean + sd]), "C0--", label="± SD")
left.set(xlabel="t (ms)", ylabel="V (mV), with no threshold")
v = np.linspace(-66, -42, 300)
for i in (20, 100, 800):
    lu.plot.histogram(right, paths[i], v[::6], label="5000 neurons")
    right.plot(v, gaussian(v, mean[i], sd[i]), "C0")
    right.text(mean[i], 1.08 * gaussian(0, 0, sd[i]), f"{t[i]:g} ms", ha="left")
right.set(xlabel="V (mV)", ylabel="ρ (1/mV)", ylim=(0, 0.39))
lu.plot.legend(left)

# %% tags=["claims"]
assert np.abs(paths.mean(axis=1) - mean).max() < 0.2 and np.abs(paths.std(axis=1) - sd).max() < 0.15
assert np.allclose((mean, sd), lif.free(t))

# %% [markdown]
r"""
The variance, which relaxes twice as fast. This solution is also how we put a delta on a grid. With
a spacing $h$ in mV, we wait until the Gaussian is $c$ grid cells wide, at

$$t_0 = -\tfrac12\tau\,\ln\!\big(1 - 2c^2h^2/\sigma^2\big),$$

and start from there. So early on, the threshold has not yet been felt.

## Experiment 3 · Solving the equation

The **method of lines** keeps $\rho$ at grid points only, and replaces derivatives in $V$ by central
differences. What remains is one ordinary differential equation for each point, which SciPy's
adaptive Runge–Kutta solver can take. We use $V_{ss} = V_\text{th}$, the one case with a closed
form: with $d = (V_\text{th} - V_r)/\sigma$ and $q = e^{2t/\tau} - 1$, the survival is
$\operatorname{erf}(d/\sqrt q)$, where the error function $\operatorname{erf}(x)$ is the area under
$e^{-s^2}/\sqrt\pi$ from $-x$ to $x$.

**Predict.** If we halve $h$, how many more steps will the solver need?
"""

# %%
from scipy.integrate import solve_ivp
from scipy.special import erf


def method_of_lines(v_ss, sigma, cells, end, lowest=-75.0):
    v, h = np.linspace(lowest, -50, cells + 1, retstep=True)

    def slope(t, rho):
        carried = (v - v_ss) * rho / tau
        drift = (carried[2:] - carried[:-2]) / (2 * h)
        diffusion = sigma**2 / (2 * tau) * (rho[2:] - 2 * rho[1:-1] + rho[:-2]) / h**2
        return np.pad(drift + diffusion, 1)  # ρ stays 0 at both ends

    start = -tau / 2 * np.log(1 - 2 * (1.0 * h) ** 2 / sigma**2)  # one cell wide
    rho = np.pad(gaussian(v[1:-1], *free(start, v_ss, sigma)), 1)
    solution = solve_ivp(slope, (start, end), rho, rtol=1e-6, atol=1e-9)
    return solution.t, v, solution.y.T


exact_survival, rows = erf(10 / 3 / np.sqrt(np.expm1(2 * 15 / tau))), []
for cells in (100, 200, 400):
    times, v, rho = method_of_lines(-50, 3, cells, end=15)
    survival = np.trapezoid(rho[-1], v)
    rows.append((cells, len(times), survival, survival - exact_survival))
print(f"The exact survival at 15 ms is {exact_survival:.5f}.")
lu.table(["cells", "steps taken", "survival at 15 ms", "error"], rows, digits=5)

# %% tags=["claims"]
assert 3.3 < rows[2][1] / rows[1][1] < 4.2 and 3.5 < rows[1][3] / rows[2][3] < 4.5

# %% [markdown]
r"""
The error falls as $h^2$, but halving $h$ takes four times the steps. The system is **stiff**, as in
lab 01: the finest wiggles on the grid decay at a rate near $2\sigma^2/(\tau h^2)$, and an explicit
method must resolve them.

There is a second weakness. Where drift beats diffusion across one cell,
$|V - V_{ss}|\,h > \sigma^2$, central differences oscillate, and the density goes negative.
`lu.first_passage` cures both. It takes implicit steps, and it computes the flux between two grid
cells as if $\rho$ were exponential between them, which is exact for a steady flow and can never
drain one below zero. It also chooses its own domain, grid and end time.
"""

# %%
weak = lu.first_passage(lu.NoisyLIF(v_ss=-45, sigma=0.5))
_, coarse_v, coarse_rho = method_of_lines(-45, 0.5, cells=200, end=5)
solved = lu.first_passage(lu.NoisyLIF(v_ss=-50, sigma=3))

(bad, shapes), (remaining, leaving) = lu.plot.panels(2, 2, height=5.4)
bad.plot(coarse_v, coarse_rho[-1], "C1.-", label="central differences")
bad.plot(fine := np.linspace(-58, -52, 400), weak.rho_at(5, fine), "C0", label="labutil")
bad.set(
    title="weak noise: V_ss = −45, σ = 0.5, at 5 ms",
    xlim=(-58, -52),
    xlabel="V (mV)",
    ylabel="ρ (1/mV)",
)
for time in (2, 6, 15):
    shapes.plot(solved.v, row := solved.rho_at(time, solved.v), "C0")
    shapes.text(
        solved.v[row.argmax()],
        row.max() + 0.008,
        f"{time} ms",
        ha="center",
    )
shapes.set(
    title="V_ss = −50, σ = 3", xlim=(-64, -50), ylim=(0, 0.36), xlabel="V (mV)", ylabel="ρ (1/mV)"
)

marks = np.arange(2.0, 60, 3)
d, q = 10 / 3, np.expm1(2 * marks / tau)
closed_form = 2 * d * (q + 1) * np.exp(-(d**2) / q) / (np.sqrt(np.pi) * tau * q**1.5)
remaining.plot(solved.t, solved.survival, marks, erf(d / np.sqrt(q)), "k.")
remaining.set(xlim=(0, 60), xlabel="t (ms)", ylabel="survival S")
leaving.plot(solved.t + 2, solved.density)
leaving.plot(marks + 2, closed_form, "k.", label="closed form")
leaving.set(xlim=(0, 60), xlabel="interval = t + 2 ms", ylabel="density (1/ms)")
lu.plot.legend(bad)
solved

# %% tags=["claims"]
assert coarse_rho[-1].min() < -0.05 and weak.rho.min() >= 0
assert np.abs(solved.isi_density(marks + 2) - closed_form).max() < 5e-5

# %% [markdown]
r"""
The density drifts up, is cut off at the threshold, and drains away. Its outflow, delayed by the
refractory time, is the density of intervals: a quick rise, and a long exponential tail.

**Explore.**

- Move $t$, and watch the density drain fastest when the dotted line is at the peak of the
  intervals.
- Set $V_{ss} = -45$ and $\sigma = 1$. Then find a setting with about the same rate, and as large a
  CV as you can.
- Put $V_{ss}$ below the threshold, and lower $\sigma$. What happens to the rate, and to the CV?
"""

# %%
lu.explore.density()

# %% [markdown]
r"""
## Experiment 4 · A million neurons

The equation and the simulation share no code, so each tests the other. We stop $10^6$ neurons at 15
ms, and make a histogram of the $N$ that we use, in $n$ bins from −70 to −50 mV. Its error is the
root of the summed squared distance from the *continuous* $\rho$. That has two parts. Counting noise
contributes about $S\,n/(20N)$ to its square. And a staircase cannot follow a curve, which
contributes a term in $1/n^2$.

**Predict.** A common rule says to use $n = \sqrt N$ bins. Is it right?
"""

# %%
voltages = lu.sample_voltages(solved.lif, t=15, n=10**6, dt=0.01)  # NaN for those that have fired
fine = np.linspace(-70, -50, 20_001)[:-1] + 0.0005
truth, survival = solved.rho_at(15, fine), np.interp(15, solved.t, solved.survival)


def histogram_error(size, cells):
    """Average over separate groups of `size` neurons."""
    groups = voltages.reshape(-1, size)[:20]
    heights = (
        np.array([np.histogram(g, cells, (-70, -50))[0] for g in groups]) * cells / (20 * size)
    )
    stairs = heights[:, ((fine + 70) * cells / 20).astype(int)]
    return np.sqrt(20 * np.mean((stairs - truth) ** 2))


sizes, counts = (
    np.array([1000, 4000, 20_000, 100_000, 500_000]),
    np.geomspace(10, 2000, 41).astype(int),
)
errors = np.array([[histogram_error(size, cells) for cells in counts] for size in sizes])
# The squared error is A n + B / n². Fit that, since the lowest point of a flat curve is noisy.
fits = [
    np.linalg.lstsq(np.transpose([counts, counts**-2.0]) / e[:, None] ** 2, 1 + 0 * e)[0]
    for e in errors
]
best = np.array([(2 * b / a) ** (1 / 3) for a, b in fits])
powers = [np.polyfit(np.log(sizes), np.log(y), 1)[0] for y in (errors[:, -8], best)]
print(f"With many bins, the error goes as N^{powers[0]:.2f}. The best n goes as N^{powers[1]:.2f}.")
print(f"At N = 100,000 the best n is {best[3]:.0f}, where √N is {np.sqrt(1e5):.0f}.")

# %%
(whole, by_size), (by_cells, choice) = lu.plot.panels(2, 2, height=5.4)
lu.plot.histogram(whole, voltages, np.linspace(-64, -50, 57), label="10⁶ neurons")
whole.plot(fine, truth, label="Fokker–Planck")
whole.set(xlim=(-64, -50), xlabel="V (mV)", ylabel="ρ at 15 ms (1/mV)")
by_size.loglog(sizes, errors[:, -8], "C2o-")
lu.plot.slope(by_size, sizes, 0.6 * errors[-1, -8], -0.5)
by_size.set(title=f"n = {counts[-8]}", xlabel="neurons N", ylabel="error")
by_cells.loglog(counts, errors[3], "C2o-", ms=3)
by_cells.set(title="N = 100,000", xlabel="bins n", ylabel="error")
lu.plot.ticks(by_cells, [0.01, 0.02, 0.05], axis="y")
choice.loglog(sizes, best, "C2o-", label="measured")
choice.loglog(sizes, np.sqrt(sizes), "C1", label="√N")
lu.plot.slope(choice, sizes, 0.75 * best[-1], 1 / 3, "slope 1/3")
choice.set(xlabel="neurons N", ylabel="best n")
lu.plot.ticks(choice, [30, 100, 300], axis="y")
lu.plot.legend(whole)

# %% tags=["claims"]
assert np.allclose(powers, [-0.5, 1 / 3], atol=0.03) and abs(best[3] - 163) < 12
assert abs(np.isfinite(voltages).mean() - survival) < 0.002

# %% [markdown]
r"""
The two routes agree. Sampling converges slowly, though: one more digit costs a hundred times the
neurons. And the rule is wrong. Balancing $n/N$ against $1/n^2$ gives a best $n \propto N^{1/3}$.
The two lines cross, so a test at a single $N$ could seem to confirm $\sqrt N$. **To test a power
law, measure the power.**

## Experiment 5 · The spikes between the steps

Euler–Maruyama looks at $V$ only at the ends of each step. A noisy path can cross the threshold and
come back in between, unseen. Given both ends, at the distances $d_0$ and $d_1$ below the threshold,
the path between them is a *Brownian bridge*, and the chance that it touched is

$$p = \exp\!\Big(-\frac{2\,d_0 d_1}{\sigma^2\,dt/\tau}\Big).$$

The correction fires the neuron with that chance. We judge both against the exact mean, known as
Siegert's formula.

**Predict.** Without the correction, how much does the error shrink when the step is ten times
smaller?
"""

# %%
exact_mean = 1000 / lu.siegert(lif).rate - lif.refractory
steps, ax, bias = np.array([1, 0.3, 0.1, 0.03, 0.01]), lu.plot.panels(), {}
for bridge, name in [(False, "plain"), (True, "with the bridge")]:
    draws = [lu.sample_intervals(lif, 300_000, dt, bridge=bridge) - lif.refractory for dt in steps]
    bias[name] = np.array([100 * (x.mean() / exact_mean - 1) for x in draws])
    noise = [100 * x.std() / np.sqrt(len(x)) / exact_mean for x in draws]
    ax.errorbar(steps, bias[name], 2 * np.array(noise), fmt="o-", label=name)
ax.axhline(0, color="black", lw=0.5)
ax.set(xscale="log", xlabel="dt (ms)", ylabel="error in the mean first passage (%)")
lu.plot.ticks(ax, steps)
lu.plot.legend(ax)
lu.table(
    ["error in % at dt (ms)", *steps], [(name, *values.round(1)) for name, values in bias.items()]
)

# %% tags=["claims"]
assert np.allclose(
    [bias["plain"][[2, 4]], bias["with the bridge"][[2, 4]]],
    [[6.45, 2.12], [-0.505, -0.054]],
    atol=0.4,
)

# %% [markdown]
r"""
Only about threefold: the error goes as $\sqrt{dt}$, the size of one noisy step. Even at 0.01 ms the
plain method is 2 % out, far more than its sampling error of about 0.1 % (the bars, of two standard
errors, hide behind the dots). More neurons would only make the wrong answer more precise. With the
bridge, the error is proportional to $dt$.

## Experiment 6 · Regular, or random?

The rate and the CV have exact formulas, as integrals, and `lu.siegert` evaluates them over a whole
map. Two curves divide it.

- Firing is **rare** on the scale of $1/\tau$, and driven by fluctuations alone, when the threshold
  is more than one SD of the free voltage above $V_{ss}$: below the curve
  $\sigma/\sqrt2 = V_\text{th} - V_{ss}$.
- Firing is **regular** when the noise-free neuron fires, after a time $\tau\ln(1/r)$ with
  $r = (V_\text{th} - V_{ss})/(V_r - V_{ss})$, and the noise jitters that time by less than its own
  length: below the curve $(\sigma/\sqrt2)\sqrt{1 - r^2} = (V_{ss} - V_\text{th})\ln(1/r)$.

**Predict.** Where is the CV closest to 1?
"""

# %%
centres, widths = np.linspace(-70, -40, 121), np.linspace(0.2, 15, 100)
exact = lu.siegert(lif, v_ss=centres[:, None], sigma=widths)
above = np.linspace(-49.99, -40, 200)
r = (-50 - above) / (-60 - above)
regular = np.sqrt(2) * (above + 50) * np.log(1 / r) / np.sqrt(1 - r**2)

left, right = lu.plot.panels(1, 2, height=3.8, sharey=True)
shown = np.where(exact.rate > 0.1, exact.rate, np.nan)
lu.plot.heat_map(left, centres, widths, shown, "rate (Hz); grey is below 0.1", norm="log")
lu.plot.heat_map(right, centres, widths, exact.cv, "CV")
right.contour(centres, widths, np.abs(exact.cv.T - 1), [0.05], colors="white", linewidths=1)
for ax in (left, right):
    ax.plot(centres, np.sqrt(2) * (-50 - centres), "k--", label="rare below this")
    ax.plot(above, regular, "C1", lw=2, label="regular below this")
    ax.set(xlabel="V_ss (mV)", ylim=(0.2, 15))
left.set_ylabel("σ (mV)")
right.set_title("white: CV = 0.95 and 1.05")
lu.plot.legend(left)

# %% tags=["claims"]
assert (
    np.abs(exact.cv[exact.rate < 1] - 1).max() < 0.2
    and np.abs(exact.cv[exact.rate < 0.1] - 1).max() < 0.03
)
assert (
    exact.cv[-1, 0] < 0.02
    and exact.cv.max() > 1.1
    and (exact.rate[np.abs(exact.cv - 1) < 0.01] > 20).any()
)

# %% [markdown]
r"""
Well above the threshold the drift fires the cell, like a clock. Well below it, only a rare
fluctuation does, and the cell has forgotten its reset long before the next: the output is nearly
Poisson, with a CV of 1. But the CV also passes through 1 at high rates and strong noise, where the
intervals are not exponential at all. Exercise 6 looks there.

## Find the mistake

*"The leak pulls V towards −70 mV, so V cannot go below that, and I set ρ = 0 there. For V_ss = −60
and σ = 8, the mean first-passage time is the area under the survival curve."*
"""

# %%
times, v, rho = method_of_lines(v_ss=-60, sigma=8, cells=40, end=300, lowest=-70)
claimed = np.trapezoid(np.trapezoid(rho, v), times)
sampled = lu.sample_intervals(lu.NoisyLIF(v_ss=-60, sigma=8), 100_000).mean() - 2
print(f"The report: {claimed:.1f} ms. A simulation: {sampled:.1f} ms.")

# %% tags=["claims"]
assert (
    abs(claimed - 28.7) < 0.2
    and abs(sampled - 70.6) < 1.5
    and np.allclose(rho, rho[:, ::-1], atol=1e-8)
)

# %% [markdown]
r"""
Why is the report's answer so short? And a second report finds a survival of 3.00 at 15 ms. What
single line of checking would have caught that?

<details><summary><b>Answer</b></summary>

Inhibitory noise *does* take $V$ below −70 mV, and $\rho = 0$ does not mean a wall: it means that
whatever arrives is removed. The reset lies midway between the two ends, so half of the neurons
leave by the wrong one, and are counted as spikes. The lower end must lie so far down that nothing
reaches it.

A survival above 1 means that the scheme creates probability. That report had divided the difference
of two *neighbours* by $2h$, and had a stray ½ in the drift. Always check that what is left and what
has flowed out add up to 1.

</details>

## Exercises

### Exercise 1 · From synapses to noise (2 points)

The neuron of the theory section has the synapses below, with charges in pC and rates in Hz. Find
`(v_ss, sigma)`, each to within 0.01 mV.
"""

# %%
given = lab.given("diffusion")
given

# %%
# BEGIN SOLUTION
arrivals = np.array([given.n_e * given.rate_e, given.n_i * given.rate_i]) / 1000  # a ms
kicks = np.array([given.j_e, -given.j_i]) / 0.2  # mV
white_noise = (-70 + 10 * arrivals @ kicks, np.sqrt(10 * arrivals @ kicks**2))
# END SOLUTION
lab.check("diffusion", white_noise)

# %% [markdown]
r"""
### Exercise 2 · Rate and CV (1 point)

From an array of first-passage times and the refractory time, all in ms, return the rate in Hz and
the CV.
"""


# %%
def rate_and_cv(passage_times, refractory):
    # BEGIN SOLUTION
    intervals = passage_times + refractory
    return 1000 / intervals.mean(), intervals.std() / intervals.mean()
    # END SOLUTION


lab.check("statistics", rate_and_cv)

# %% [markdown]
r"""
### Exercise 3 · The flux (3 points)

Given `rho` on the even grid `v`, return the flux $\Phi$ of the theory section *halfway between*
each pair of grid points, to second order in $h$. With it, `-np.diff(flux(...)) / h` is a scheme
that conserves probability exactly. Can you see why?
"""


# %%
def flux(rho, v, v_ss, sigma, tau):
    # BEGIN SOLUTION
    v_between, rho_between = (v[1:] + v[:-1]) / 2, (rho[1:] + rho[:-1]) / 2
    return -(v_between - v_ss) * rho_between / tau - sigma**2 / (2 * tau) * np.diff(rho) / np.diff(
        v
    )
    # END SOLUTION


lab.check("flux", flux)

# %% [markdown]
r"""
### Exercise 4 · The typical interval (1 point)

What is the *median* interval of `given.lif`, to within 0.05 ms? `lu.first_passage` gives `.t` and
`.survival`.
"""

# %%
given = lab.given("median")
given

# %%
# BEGIN SOLUTION
own = lu.first_passage(given.lif)
median_interval = np.interp(0.5, 1 - own.survival, own.t) + given.lif.refractory
# END SOLUTION
lab.check("median", median_interval)

# %% [markdown]
r"""
### Exercise 5 · Listen to the input (3 points)

You record only the spikes of a neuron like ours, and measure the rate and the CV below. What input
is it getting? Find `(v_ss, sigma)`, each to within 0.05 mV. The maps give a first guess, and
`scipy.optimize.root` can finish.
"""

# %%
given = lab.given("infer")
given

# %%
# BEGIN SOLUTION
from scipy.optimize import least_squares


def mismatch(guess):
    found = lu.siegert(lu.NoisyLIF(*guess))
    return found.rate / given.rate - 1, found.cv / given.cv - 1


inferred = least_squares(mismatch, (-50, 5), bounds=([-70, 0.2], [-40, 15])).x
# END SOLUTION
lab.check("infer", inferred)

# %% [markdown]
r"""
### Exercise 6 · Is it Poisson? (2 points, written)

A paper says: *"The mean over the SD of the intervals, the Fano factor, is 1. So the neuron is a
Poisson process."* Correct its terms. Then test its logic: plot the density of intervals for
$V_{ss} = -58$ and $\sigma = 14$ beside the exponential density with the same mean, and say what you
see.
"""

# %%
# BEGIN SOLUTION
strong, x = lu.first_passage(lu.NoisyLIF(v_ss=-58, sigma=14)), np.linspace(0, 80, 400)
ax = lu.plot.panels(height=2.6)
ax.plot(x, strong.isi_density(x), label=f"the neuron, CV = {strong.cv:.2f}")
ax.plot(x, np.exp(-x / strong.mean_isi) / strong.mean_isi, label="Poisson, CV = 1")
ax.set(xlabel="interval (ms)", ylabel="density (1/ms)")
lu.plot.legend(ax)
poisson_reply = """
The mean over the SD is 1/CV. The Fano factor is the variance over the mean of spike counts, and for long
windows and independent intervals it equals CV squared. A Poisson process has CV = 1, but the converse fails:
this neuron has a CV near 1, yet it has no intervals below the refractory time, and a sharp peak soon after it.
 One number cannot identify a distribution: compare the whole density.
"""
# END SOLUTION
lab.check("poisson", poisson_reply)

# %% tags=["claims"]
assert abs(strong.cv - 1) < 0.06 and strong.density.max() > 1.2 / strong.mean_isi

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions

Three independent routes to the same numbers:
"""

# %%
rows = []
for v_ss, sigma in [(-45, 1), (-50, 3), (-52, 4), (-60, 8)]:
    neuron = lu.NoisyLIF(v_ss, sigma)
    formula, equation = lu.siegert(neuron), lu.first_passage(neuron)
    x = lu.sample_intervals(neuron, 50_000, dt=0.02)
    rows.append(
        (
            v_ss,
            sigma,
            formula.rate,
            equation.rate,
            1000 / x.mean(),
            formula.cv,
            equation.cv,
            x.std() / x.mean(),
        )
    )
routes = ["exact", "Fokker–Planck", "sampled"]
lu.table(["V_ss", "σ", *(f"Hz, {r}" for r in routes), *(f"CV, {r}" for r in routes)], rows)

# %% tags=["claims"]
assert all(
    np.allclose(row[3:5], row[2], rtol=0.02) and np.allclose(row[6:], row[5], rtol=0.02)
    for row in rows
)

# %% [markdown]
r"""
- Many small kicks act only through their mean and their variance.
- One deterministic equation gives the whole distribution, to more digits than a million samples do.
- A simulation has a bias as well as a sampling error. More samples shrink only the second.
- A neuron driven by its mean input is regular, and one driven by fluctuations is nearly Poisson.

### Further reading

- W. Gerstner, W. M. Kistler, R. Naud and L. Paninski (2014). *Neuronal Dynamics*. Cambridge
  University Press.

Next: [lab 08, telling chaos from noise by spike times alone](08_isi_lyapunov.ipynb).
"""
