# %% [markdown]
r"""
# Lab 09 · From one noisy neuron to a network

A small piece of cortex holds thousands of neurons, and the noise that each one hears is the spikes
of the others. Can one equation tell us how fast such a network fires, and when it falls into a
rhythm, without simulating a single neuron?

**You will be able to**

- compute how the rate of a population answers a step or a sine in its input;
- find the steady rate of a network, and say whether it is stable;
- tell a rhythm from the ringing of a finite network, and say where the equation fails.

**Time:** about 4 hours. **Builds on:** labs 03 and 07, and complex numbers.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("09", student="")

# %% [markdown]
r"""
## Theory

### What we keep from lab 07

Our neuron is the leaky integrate-and-fire neuron with white noise. In a short time $dt$ (ms), its
voltage $V$ (mV) changes by

$$dV = -(V - V_{ss})\,\frac{dt}{\tau} + \sigma\sqrt{\frac{dt}{\tau}}\;z.$$

Here $\tau$ is the time constant (ms), and $z$ is a Gaussian random number with mean 0 and
variance 1. The input is described by two numbers, both in mV. $V_{ss}$ is where $V$ would settle
with no noise and no threshold, and $\sigma$ is the strength of the noise. At the threshold
$V_\text{th}$ the neuron spikes. It waits for the refractory time $t_\text{ref}$ (ms), and starts
again from the reset $V_r$.

A **population** is a very large number of such neurons. They all have the same $V_{ss}$ and
$\sigma$, but each has its own random numbers. The density $\rho$ (1/mV) says how their voltages are
spread. The flux $\Phi$ is the net fraction of them that passes a voltage upwards, per ms. Lab 07
derived the Fokker–Planck equation for these two:

$$\begin{aligned}
\Phi &= -\frac{V - V_{ss}}{\tau}\,\rho - \frac{\sigma^2}{2\tau}\,\frac{\partial\rho}{\partial V}, \\
\frac{\partial\rho}{\partial t} &= -\frac{\partial\Phi}{\partial V}.
\end{aligned}$$

At the threshold, $\rho = 0$.

### Neurons that come back

Lab 07 followed each neuron only until its first spike. Three steps let us follow it for ever.

1. The **population rate** $\nu(t)$ is the fraction of the neurons that fire per ms. A neuron fires
   when it passes the threshold, so $\nu$ is the flux there. (In the formulas, $\nu$ is per ms. In
   figures and in code it is in Hz, which is 1000 times that number.)
2. The neurons that fired at the time $t - t_\text{ref}$ come back at the time $t$. We put them in
   at the reset, at the rate $\nu(t - t_\text{ref})$.
3. The neurons that fired after $t - t_\text{ref}$ are still refractory, and are not part of $\rho$.
   Their fraction $R$ is the integral of $\nu$ over the last $t_\text{ref}$. For a steady rate, this
   is $R = \nu\,t_\text{ref}$.

Every neuron is either part of $\rho$ or refractory. At all times, therefore,

$$\int\rho\;dV + R = 1.$$

### The network

We study the network of Brunel (2000). Its neurons are all alike, but four in five of them excite
their targets, and the others inhibit them. A spike arrives at its targets after a **delay**, and
gives each a **kick**, a sudden jump in $V$. Input that arrives in the refractory time is lost.

| Quantity | Symbol | Value |
|:--|:--|:--|
| neurons | $N$ | 10,000 excitatory + 2500 inhibitory |
| time constant | $\tau$ | 20 ms |
| threshold and reset | $V_\text{th}$, $V_r$ | 20 mV and 10 mV |
| refractory time | $t_\text{ref}$ | 2 ms |
| excitatory synapses onto each neuron | $C$ | 1000, from neurons chosen at random |
| inhibitory synapses onto each neuron | $C/4$ | 250, chosen likewise |
| excitatory kick | $J$ | 0.1 mV |
| inhibitory kick | $-gJ$ | $g$ has no unit, and we vary it |
| delay | $D$ | 1.5 ms |

These are the usual symbols for this network, and three things differ from lab 07. Voltages are
measured from rest, so rest is 0 mV. $C$ is a number of synapses, not a capacitance. And $J$ is a
voltage, not a charge.

Each neuron also gets kicks of the size $J$ from outside the network, as a Poisson process of its
own. There are $\eta\,V_\text{th}/(J\tau)$ of them per ms. The **drive** $\eta$ (eta) has no unit,
and we vary it too.

### The input of one neuron

Take a Poisson stream of $\lambda$ kicks per ms, each of the size $k$ (mV). As in lab 07, the number
of kicks in the time $dt$ has the mean $\lambda\,dt$, and the same variance. So the stream adds
$k\lambda\,dt$ to the mean of $dV$, and $k^2\lambda\,dt$ to its variance.

Compare this with the equation for $dV$. There, $V_{ss}$ adds $V_{ss}\,dt/\tau$ to the mean, and the
variance is $\sigma^2 dt/\tau$. The stream therefore adds $\tau\lambda k$ to $V_{ss}$, and
$\tau\lambda k^2$ to $\sigma^2$.

Our neuron gets three streams. The spikes that arrive now were fired one delay ago, so in this table
$\nu$ stands for $\nu(t - D)$.

| Stream | $\lambda$ | $k$ | adds to $V_{ss}$ | adds to $\sigma^2$ |
|:--|:--|:--|:--|:--|
| from outside | $\eta V_\text{th}/(J\tau)$ | $J$ | $\eta V_\text{th}$ | $\eta V_\text{th} J$ |
| excitatory | $C\nu$ | $J$ | $CJ\tau\nu$ | $CJ^2\tau\nu$ |
| inhibitory | $C\nu/4$ | $-gJ$ | $-CJ\tau\nu\,g/4$ | $CJ^2\tau\nu\,g^2/4$ |

Add up each of the last two columns:

$$\begin{aligned}
V_{ss} &= \eta V_\text{th} + A\,\nu(t - D), \\
\sigma^2 &= \eta V_\text{th} J + B\,\nu(t - D),
\end{aligned}$$

where $A$ (mV ms) and $B$ (mV² ms) are short for

$$\begin{aligned}
A &= CJ\tau\,(1 - g/4), \\
B &= CJ^2\tau\,(1 + g^2/4).
\end{aligned}$$

At $\eta = 1$, the input from outside would just bring $V_{ss}$ to the threshold. At $g = 4$,
excitation and inhibition cancel in $V_{ss}$, and above that, inhibition is the stronger. They never
cancel in $\sigma^2$: **inhibition lowers the mean, but adds to the variance.**

Excitatory and inhibitory neurons have the same $V_{ss}$ and $\sigma$, so one density describes them
all. It gives the rate, the rate gives the input, and the input moves the density. A theory in which
each neuron feels only the mean rate of the others is called a **mean-field** theory. The number $N$
appears nowhere in it.

We have assumed that the kicks are small, that the spikes arrive as Poisson processes, and that the
noise of each neuron is independent of that of the others. Experiment 6 tests the first and the last
of these.

## Experiment 1 · How fast does a population answer?

We start with no network. The neurons are those of lab 07, with $\tau = 10$ ms, the threshold at
−50 mV and the reset at −60 mV. They fire steadily, and then $V_{ss}$ steps up.

Here is a plain way to solve the equation. Take a grid of voltages with the spacing $h$ (mV), and
let $p = \rho h$ be the fraction of the neurons at each point. In one step $dt$, a neuron hops one
point up with the chance $c_+$, hops one point down with the chance $c_-$, or stays. We choose them
so that a hop has the same mean and the same mean square as $dV$.

1. The mean of $dV$ is $m = -(V - V_{ss})\,dt/\tau$. The mean of a hop is $h\,c_+ - h\,c_-$.
2. The mean square of $dV$ is its variance plus $m^2$, that is, $q = \sigma^2 dt/\tau + m^2$. The
   mean square of a hop is $h^2c_+ + h^2c_-$.
3. So $c_+ - c_- = m/h$, and $c_+ + c_- = q/h^2$. Add these two equations, and subtract them:

$$\begin{aligned}
c_+ &= \tfrac12\,(q/h^2 + m/h), \\
c_- &= \tfrac12\,(q/h^2 - m/h).
\end{aligned}$$

The grid ends one point below the threshold, and a neuron that hops up from there has fired. We must
keep $dt$ and $h$ small enough that none of the three chances is negative where there are neurons.
"""


# %%
def hop(p, v, v_ss, sigma, tau, dt):
    """One step. Return the new fractions p on the grid v, and the fraction that has fired."""
    h = v[1] - v[0]
    m = -(v - v_ss) * dt / tau
    q = sigma**2 * dt / tau + m**2
    up = p * (q / h**2 + m / h) / 2
    down = p * (q / h**2 - m / h) / 2
    down[0] = 0  # nothing leaves through the lower end
    new_p = p - up - down
    new_p[1:] += up[:-1]
    new_p[:-1] += down[1:]
    return new_p, up[-1]


# %%
def follow_density(lif, v, inputs, duration, dt):
    """Start at the reset, and return the times, the rates (Hz) and the last p.

    inputs(t, rates) gives V_ss and σ at the time t. It may look at the list of the rates so far.
    """
    reset = np.abs(v - lif.v_reset).argmin()
    refractory_steps = round(lif.refractory / dt)
    times = dt * np.arange(round(duration / dt))
    p = np.zeros(len(v))
    p[reset] = 1
    rates = []
    for step, t in enumerate(times):
        v_ss, sigma = inputs(t, rates)
        p, fired = hop(p, v, v_ss, sigma, lif.tau, dt)
        rates.append(1000 * fired / dt)
        if step >= refractory_steps:
            p[reset] += rates[step - refractory_steps] * dt / 1000  # these come back
    return times, np.array(rates), p


# %% [markdown]
r"""
We start all neurons at the reset, and let the density settle for 100 ms. Then we step $V_{ss}$ from
−52 to −50 mV. `lu.population_rate` solves the same equation much faster. It chooses its own grid,
and starts in the steady state.

**Predict.** The mean voltage of neurons with no threshold needs $\tau\ln 2 \approx 7$ ms to go half
of the way to its new value. How long does the rate need?
"""


# %%
def step_up(before, after, when):
    """Return V_ss as a function of the time."""
    return lambda t: before if t < when else after


noisy = lu.NoisyLIF(v_ss=-52, sigma=4)
v = np.arange(-75, -50, 0.25)
late_step = step_up(-52, -50, when=100)
t, plain_rate, p = follow_density(noisy, v, lambda t, rates: (late_step(t), 4), 150, dt=0.02)
fast = lu.population_rate(noisy, 150, v_ss=late_step)

gap = np.interp(fast.t, t, plain_rate) - fast.rate
refractory = plain_rate[-1] / 1000 * noisy.refractory
print(f"After the step, the two rates differ by at most {np.abs(gap[fast.t > 100]).max():.2f} Hz.")
print(f"At the end, the area under ρ is {p.sum():.3f}, and R is {refractory:.3f}.")

# %%
left, right = lu.plot.panels(1, 2, height=2.8)
left.plot(v[::2], p[::2] / 0.25, "C2.", label="follow_density")
left.plot(fast.v, fast.rho_at(150), "C0", label="lu.population_rate")
left.set(title="the density at the end", xlim=(-66, -50), xlabel="V (mV)", ylabel="ρ (1/mV)")
right.plot(t[::100], plain_rate[::100], "C2.")
right.plot(fast.t, fast.rate, "C0")
right.set(title="the rate", xlabel="t (ms)", ylabel="rate (Hz)")
lu.plot.legend(left)

# %% tags=["claims"]
assert np.abs(gap[fast.t > 100]).max() < 0.5 and p.min() >= 0
assert abs(p.sum() + refractory - 1) < 1e-4 and round(p.sum(), 2) == 0.91
assert (noisy.tau, noisy.v_threshold, noisy.v_reset, noisy.refractory) == (10, -50, -60, 2)
assert v[1:-1][np.diff(p, 2).argmin()] == -60  # the corner

# "A hop has the same mean and the same mean square as dV."
one_point = (v == -57).astype(float)
moved, _ = hop(one_point, v, -52, 4, 10, 0.02)
assert np.isclose(moved @ (v + 57), 0.01) and np.isclose(moved @ (v + 57) ** 2, 0.032 + 0.01**2)

# "The rest are refractory": with no refractory time the area is 1, and the rate "10 % too high".
_, restless, all_p = follow_density(noisy.replace(refractory=0), v, lambda *_: (-50, 4), 80, 0.02)
assert np.isclose(all_p.sum(), 1)
assert np.isclose(restless[-1], plain_rate[-1] / p.sum(), rtol=1e-3)
assert round(100 * (restless[-1] / plain_rate[-1] - 1)) == 10

# %% [markdown]
r"""
Our rate begins at 0, because no neuron starts near the threshold. The density soon forgets this
start, and from the step on, the two rates agree to within 0.5 Hz. The density has a corner at the
reset, where the neurons come back, and falls to 0 at the threshold.

Note that the area under $\rho$ is only 0.91: the rest of the neurons are refractory. It is a common
mistake to forget them, and to scale $\rho$ up to the area 1. Here that would make the rate 10 % too
high.

Now we test the density against $10^5$ separate neurons, which take Euler–Maruyama steps. We draw
their first voltages from the steady density. Lab 07 found that such steps miss some spikes, as if
the threshold were higher by about 0.6 times the noise step $\sigma\sqrt{dt/\tau}$. To make up for
that, we lower the threshold by the same amount.
"""

# %%
from scipy.integrate import cumulative_trapezoid


def steady_neurons(lif, n, dt, random):
    """Draw the voltages of n neurons, and the steps for which each must still wait."""
    steady = lu.population_rate(lif, duration=1)
    area_below = cumulative_trapezoid(steady.rho_at(0), steady.v, initial=0)
    places = random.random(n)
    v = np.interp(places, area_below, steady.v)
    is_refractory = places > area_below[-1]
    waits = random.integers(1, round(lif.refractory / dt) + 1, size=n)
    return v, np.where(is_refractory, waits, 0)


# %%
def simulate_neurons(lif, v_ss, n, duration):
    """Return the rate (Hz) of n unconnected neurons in each ms. v_ss is a function of the time."""
    dt = 0.1
    random = np.random.default_rng(0)
    v, waits = steady_neurons(lif, n, dt, random)
    noise_step = lif.sigma * np.sqrt(dt / lif.tau)
    counts = np.zeros(duration)
    for t in dt * np.arange(round(duration / dt)):
        v += -(v - v_ss(t)) * dt / lif.tau + noise_step * random.standard_normal(n)
        v[waits > 0] = lif.v_reset
        waits -= 1
        fired = v >= lif.v_threshold - 0.6 * noise_step
        waits[fired] = round(lif.refractory / dt)
        counts[int(t + dt / 2)] += fired.sum()
    return 1000 * counts / n


# %% [markdown]
r"""
We try strong noise, and also weak noise with $V_{ss}$ above the threshold. For comparison, the
dashed curve goes from the old steady rate to the new one with the time constant $\tau$, as the mean
voltage would with no threshold.

**Predict.** With weak noise, will the rate go straight to its new value, and stay there?
"""

# %%
regular = lu.NoisyLIF(v_ss=-46, sigma=1)
answers = []
axes = lu.plot.panels(1, 2)
for ax, lif, after in zip(axes, [noisy, regular], [-50, -45], strict=True):
    v_ss = step_up(lif.v_ss, after, when=10)
    density = lu.population_rate(lif, 60, v_ss=v_ss)
    sampled = simulate_neurons(lif, v_ss, n=100_000, duration=60)
    old, new = lu.siegert(lif, v_ss=[lif.v_ss, after]).rate
    since = np.maximum(density.t - 10, 0)
    halfway = since[np.argmax(density.rate > (old + new) / 2)]
    print(
        f"σ = {lif.sigma:g} mV: from {old:.1f} to {new:.1f} Hz, half of the way in {halfway:.1f} ms."
    )
    answers.append((density, sampled, halfway))

    ax.plot(np.arange(60) + 0.5, sampled, "C1.", label="10⁵ neurons")
    ax.plot(density.t, density.rate, "C0", label="density")
    ax.plot(density.t, new + (old - new) * np.exp(-since / lif.tau), "k--", lw=0.8, label="with τ")
    title = f"σ = {lif.sigma:g} mV, and V_ss from {lif.v_ss:g} to {after} mV".replace("-", "−")
    ax.set(title=title, xlabel="t (ms)", ylabel="rate (Hz)")
lu.plot.legend(axes)

# %% tags=["claims"]
from scipy.signal import find_peaks

for density, sampled, halfway in answers:
    binned = density.rate.reshape(60, -1).mean(axis=1)
    assert np.sqrt(np.mean((sampled - binned) ** 2)) < 1.3 and halfway < 1
    assert abs(sampled.mean() / binned.mean() - 1) < 0.01

# "Some neurons are always just below the threshold": with none there, the first ms shows nothing.
for start, least, most in [("steady", 6, 12), ("reset", 0, 0.001)]:
    old, new = (
        lu.population_rate(noisy, 1, v_ss=step_up(-52, v_ss, 0.01), start=start).rate[-1]
        for v_ss in (-52, -50)
    )
    assert least <= abs(new - old) < most

# "The peaks are about one interval apart", at another rate too. With irregular firing, they go.
for lif, after in [(regular, -45), (regular.replace(v_ss=-41), -40)]:
    ringing = lu.population_rate(lif, 70, v_ss=step_up(lif.v_ss, after, 10))
    final = lu.siegert(lif, after)
    peaks, _ = find_peaks(ringing.rate, prominence=1)
    assert len(peaks) >= 4 and final.cv < 0.13
    assert np.allclose(np.diff(ringing.t[peaks[1:]]), 1000 / final.rate, rtol=0.05)
blurred = lu.population_rate(regular.replace(sigma=6), 70, v_ss=step_up(-46, -45, 10))
assert len(find_peaks(blurred.rate, prominence=0.1)[0]) <= 1

# "To make up for that": without the lower threshold, the rate is some per cent too low.
lifted = noisy.replace(v_threshold=-50 + 0.6 * 0.4)
assert simulate_neurons(lifted, lambda t: -52, 20_000, 100).mean() < 0.97 * lu.siegert(noisy).rate

# %% [markdown]
r"""
In both cases, the rate goes half of the way in less than 1 ms, and the neurons agree with the
density. **A population answers much faster than its neurons' time constant.** It can, because some
neurons are always just below the threshold, and those need to move only a little.

With weak noise, the rate also **rings**: it swings around its new value, and the swings fade. These
neurons fire regularly. The step makes a group of them fire together, and one interval later the
same group fires again. The peaks are about one interval apart, which is 13 ms at the new rate of
78 Hz.

## Experiment 2 · Gain and phase

Now we add a small sine to the input. Let $a$ be its amplitude (mV), $f$ its frequency, and
$\omega = 2\pi f$. In the formulas $f$ is per ms, like $\nu$, and in figures and code it is in Hz.
If $a$ is small, the rate soon swings around its steady value $\nu_0$ with the same frequency:

$$\begin{aligned}
V_{ss}(t) &= V_0 + a\cos(\omega t), \\
\nu(t) &= \nu_0 + a\,|G|\cos(\omega t + \varphi).
\end{aligned}$$

Here $V_0$ is the steady part of $V_{ss}$. The **gain** $|G|$ (Hz per mV) says how large the swing
of the rate is, for each mV of the sine. The **phase** $\varphi$ says when it comes, and a negative
phase is a **lag**. We keep both in one complex number, the **linear response**
$G = |G|\,e^{i\varphi}$.

To measure $G$, we take three steps.

1. Write the cosine in $\nu$ as the mean of $e^{i(\omega t + \varphi)}$ and
   $e^{-i(\omega t + \varphi)}$.
2. Multiply $\nu$ by $e^{-i\omega t}$. The first of these two terms becomes the constant $aG/2$. The
   second term, and $\nu_0$, go round in circles in the complex plane.
3. Take the mean over whole periods, in which the circles give 0. What is left is

$$G = \frac{2}{a}\times\text{mean of }\big(\nu\,e^{-i\omega t}\big).$$

`lu.linear_response` gets $G$ straight from the equation, with no steps in time.

**Predict.** A *passive membrane* is a neuron with no threshold. Its voltage follows a slow sine
fully. Above $1/(2\pi\tau) = 16$ Hz it follows less and less, and at high frequencies its swing
falls as $1/f$. Does the population's rate do the same?
"""


# %%
def measure_response(lif, frequency):
    """G in Hz/mV, for a frequency in Hz that is a multiple of 10."""
    a = 0.05  # mV
    omega = 2 * np.pi * frequency / 1000  # per ms
    run = lu.population_rate(lif, 400, v_ss=lambda t: lif.v_ss + a * np.cos(omega * t))
    settled = run.t > 300  # 100 ms, which hold whole periods
    turned = run.rate[settled] * np.exp(-1j * omega * run.t[settled])
    return 2 / a * turned.mean()


def slope_of_rate(lif):
    """How much the steady rate rises per mV of V_ss."""
    lower, higher = lu.siegert(lif, v_ss=[lif.v_ss - 0.01, lif.v_ss + 0.01]).rate
    return (higher - lower) / 0.02


regular = lu.NoisyLIF(v_ss=-45, sigma=1)
frequencies = np.geomspace(1, 10_000, 400)
tried = [10, 30, 80, 200]
responses = {lif: lu.linear_response(lif, frequencies) for lif in (noisy, regular)}
measured = {lif: [measure_response(lif, f) for f in tried] for lif in (noisy, regular)}

# %%
left, right = lu.plot.panels(1, 2, sharex=True)
for lif, colour in [(noisy, "C0"), (regular, "C1")]:
    name = f"V_ss = {lif.v_ss:g} mV, σ = {lif.sigma:g} mV".replace("-", "−")
    left.loglog(frequencies, np.abs(responses[lif]), colour, label=name)
    left.plot(tried, np.abs(measured[lif]), "k.", label="measured with a sine")
    right.plot(frequencies, np.angle(responses[lif], deg=True), colour)
    right.plot(tried, np.angle(measured[lif], deg=True), "k.")
    print(f"{name}: the steady rate is {lu.siegert(lif).rate:.1f} Hz.", end=" ")
    print(f"Its slope is {slope_of_rate(lif):.2f} Hz/mV,", end=" ")
    print(f"and the gain at 1 Hz is {abs(responses[lif][0]):.2f} Hz/mV.")
lu.plot.slope(left, [300, 10_000], 0.33, -0.5, "slope −1/2")
lu.plot.levels(right, {"−45°": -45})
lu.plot.ticks(left, [1, 10, 100], axis="y")
left.set(xlabel="frequency f (Hz)", ylabel="gain |G| (Hz/mV)")
right.set(xlabel="frequency f (Hz)", ylabel="phase φ (degrees)")
lu.plot.legend(left)

# %% tags=["claims"]
for lif in (noisy, regular):
    assert np.allclose(measured[lif], lu.linear_response(lif, tried), rtol=0.02)
    assert np.isclose(abs(responses[lif][0]), slope_of_rate(lif), rtol=0.001)
    # The formula for high frequencies.
    limit = lu.siegert(lif).rate / lif.sigma * np.sqrt(2 / (2 * np.pi * 100 * lif.tau))
    highest = lu.linear_response(lif, [100_000])[0]
    assert np.isclose(abs(highest), limit, rtol=0.05) and abs(np.angle(highest, deg=True) + 45) < 3
assert round(1000 / (2 * np.pi * noisy.tau)) == 16
assert abs(lu.linear_response(noisy, [50])[0]) > 0.95 * slope_of_rate(noisy)
assert round(1 / np.hypot(1, 2 * np.pi * 0.05 * noisy.tau), 1) == 0.3

# The resonance lies at the firing rate, moves with it, and goes when the firing is irregular.
for lif in (regular, regular.replace(v_ss=-40)):
    gains = np.abs(lu.linear_response(lif, frequencies))
    assert np.isclose(frequencies[gains.argmax()], lu.siegert(lif).rate, rtol=0.03)
gains = np.abs(responses[regular])
assert 8.5 < gains.max() / gains[0] < 9.5 and round(float(lu.siegert(regular).rate)) == 78
assert np.isclose(frequencies[find_peaks(gains)[0][1]], 2 * 78, rtol=0.05)
gains = np.abs(lu.linear_response(regular.replace(sigma=8), frequencies))
assert gains.max() < 1.05 * gains[0]

# %% [markdown]
r"""
No, the population follows much faster sines. With strong noise, its gain has hardly fallen at
50 Hz, where the swing of a passive membrane is down to 0.3 of its full size. The measured points
lie on the curves, which have three parts.

- **At low frequencies**, the gain is the slope of the steady rate against $V_{ss}$, and the phase
  is 0. (The steady rate against the input is often called the *f–I curve*.)
- **At the firing rate**, the regular neurons have a **resonance**, a peak in the gain. At 78 Hz,
  their gain is about nine times that slope. There are smaller peaks at multiples of this frequency.
  Strong noise removes them all.
- **At high frequencies**, the gain falls only as $1/\sqrt f$, and the lag tends to 45°. With weak
  noise, this happens much later. We quote the limit without proof:

$$|G| \approx \frac{\nu_0}{\sigma}\sqrt{\frac{2}{\omega\tau}}.$$

## Experiment 3 · The rate that makes itself

Now we connect the neurons, and look for a **steady state**, in which the rate does not change. The
delay then plays no part.

1. Suppose that the network fires at the rate $\nu$.
2. The theory gives the $V_{ss}$ and the $\sigma$ that each neuron then gets.
3. Siegert's formula, from lab 07, gives the rate of a neuron with this input. Call it the
   **output**, $F(\nu)$.

This neuron is one of the network's own, so its rate must be the one that we supposed:

$$F(\nu) = \nu.$$

Such a rate is called **self-consistent**. It lies where the curve $F$ crosses the diagonal. SciPy's
`brentq` finds a zero of $F(\nu) - \nu$ between two rates at which this difference has opposite
signs. We give it 0 and 500 Hz, the highest rate that a refractory time of 2 ms allows.

**Predict.** With $\eta = 2$ and no connections, the neurons fire at about 100 Hz. We add
connections with $g = 5$, so that inhibition is a quarter stronger than excitation. Where does
$V_{ss}$ end up?
"""

# %%
from scipy.optimize import brentq


def network_input(rate, g, eta):
    """V_ss and σ (mV), when the network fires at `rate` Hz."""
    C, J, tau, v_threshold = 1000, 0.1, 20, 20
    nu = rate / 1000  # per ms
    A = C * J * tau * (1 - g / 4)
    B = C * J**2 * tau * (1 + g**2 / 4)
    v_ss = eta * v_threshold + A * nu
    variance = eta * v_threshold * J + B * nu
    return v_ss, np.sqrt(variance)


def output(rate, g, eta):
    """F, in Hz."""
    v_ss, sigma = network_input(rate, g, eta)
    cell = lu.NoisyLIF(tau=20, v_threshold=20, v_reset=10, refractory=2)
    return lu.siegert(cell, v_ss, sigma).rate


def self_consistent_rate(g, eta):
    return brentq(lambda rate: output(rate, g, eta) - rate, 0, 500)


# %%
left, right = lu.plot.panels(1, 2)
supposed = np.linspace(0, 400, 400)
left.plot(supposed, supposed, "k--", lw=0.8, label="diagonal")
for g, colour in [(3, "C1"), (4, "C2"), (5, "C0")]:
    rate = self_consistent_rate(g, eta=2)
    left.plot(supposed, output(supposed, g, eta=2), colour, label=f"g = {g}")
    left.plot(rate, rate, "o", color=colour)
    right.plot(g, rate, "o", color=colour, zorder=3)
left.set(title="η = 2", xlabel="supposed rate ν (Hz)", ylabel="output F (Hz)")

g_values = np.linspace(2, 8, 61)
right.semilogy(g_values, [self_consistent_rate(g, eta=2) for g in g_values], "k")
right.set(title="the crossing, for each g", xlabel="g", ylabel="self-consistent rate (Hz)")
lu.plot.ticks(right, [10, 30, 100, 300], axis="y")
lu.plot.legend(left)

# %% [markdown]
r"""
`lu.BrunelNetwork` is this network, and its `.mean_field()` finds the same crossing. The table also
splits $V_{ss}$ into its three parts, in mV, and gives the CV of one neuron's intervals.
"""

# %%
network = lu.BrunelNetwork(g=5, eta=2, delay=1.5, seed=0)
rows = []
for g, eta in [(3, 2), (4, 2), (5, 2), (6, 2), (6, 4)]:
    rate = self_consistent_rate(g, eta)
    state = network.replace(g=g, eta=eta).mean_field()
    v_ss, _ = network_input(rate, g, eta)
    outside = 20.0 * eta
    excitation = 1000 * 0.1 * 20 * rate / 1000  # CJτν
    inhibition = -excitation * g / 4
    cv = float(lu.siegert(state.lif).cv)
    rows.append((g, eta, rate, state.rate, outside, excitation, inhibition, v_ss, cv))
names = [
    "g",
    "η",
    "our rate (Hz)",
    "labutil's",
    "outside",
    "excitation",
    "inhibition",
    "V_ss",
    "CV",
]
lu.table(names, rows, digits=3)

# %% tags=["claims"]
assert (network.size, network.connections, network.inhibitory_connections) == (12_500, 1000, 250)
assert (network.j, network.tau, network.v_threshold, network.v_reset) == (0.1, 20, 20, 10)
assert network.refractory == 2 and network.n_excitatory == 10_000
assert all(np.isclose(row[2], row[3], rtol=1e-6) for row in rows)
assert all(np.isclose(sum(row[4:7]), row[7]) for row in rows)
assert abs(output(0, 5, 2) - 100) < 1.5
assert np.array_equal(np.round(rows[2][4:8]), [40, 76, -95, 21]) and round(rows[2][2]) == 38
assert round(rows[0][2]) == 327 and rows[0][8] < 0.15 and rows[0][7] > 200
assert all(abs(row[7] - 20) < 5 and row[8] > 0.5 for row in rows[2:])


def balance(g, eta):
    return 1000 * (eta - 1) * 20 / -(1000 * 0.1 * 20 * (1 - g / 4))


assert np.allclose([balance(5, 2), balance(6, 4)], [40, 60]) and round(rows[4][2]) == 56

# The inhibition answers a change. Double the drive with it, and with the rate that it hears frozen.
answering = network_input(self_consistent_rate(6, 4), 6, 4)[0] - rows[3][7]
frozen = network_input(rows[3][2], 6, 4)[0] - rows[3][7]
assert round(answering) == 7 and round(frozen) == 40

# "Inhibition adds to the variance": real kicks, with no threshold, have the theory's mean and SD.
kicked = lu.PoissonLIF(1, 0.02, 20_000 + 38_000, 250, 0.1, 38, g_l=10, v_l=0, v_threshold=500)
voltages = lu.sample_voltages(kicked.replace(v_reset=20), 80, 2000, seed=0)
v_ss, sigma = network_input(38, 5, 2)
assert abs(voltages.mean() - v_ss) < 0.5 and np.isclose(voltages.var(), sigma**2 / 2, rtol=0.12)

# %% [markdown]
r"""
At $(g, \eta) = (5, 2)$, $V_{ss}$ ends up at 21 mV, very near the threshold. It is the small
difference of large parts: 40 mV from outside, plus 76 mV of excitation, minus 95 mV of inhibition.
This is called **balance**.

Nobody has tuned it. If $V_{ss}$ rises, the rate rises, and the extra inhibition pushes $V_{ss}$
back. The last two rows show this: 40 mV more from outside raises $V_{ss}$ by only 7 mV. We can thus
estimate the rate without Siegert's formula. Put $V_{ss} \approx V_\text{th}$ into the equation for
$V_{ss}$, and solve for $\nu$:

$$\begin{aligned}
V_\text{th} &\approx \eta V_\text{th} + A\nu, \\
\nu &\approx (\eta - 1)\,V_\text{th}/(-A).
\end{aligned}$$

This gives 40 Hz for $(g, \eta) = (5, 2)$ and 60 Hz for $(6, 4)$, where the true rates are 38 and
56 Hz.

With $g = 3$, excitation is the stronger, and there is no balance. $V_{ss}$ is far above the
threshold, and the neurons fire at 327 Hz. Their CV is small: they fire regularly, unlike the
balanced ones.

## Experiment 4 · Four states

A steady state exists, but will the network stay in it? To find out, we feed the density its own
rate, one delay late. Our plain `follow_density` can already do that. For the first 20 ms we hold
the input at its steady value, while the neurons spread out from the reset.
"""

# %%
dt = 0.01
delay_steps = round(1.5 / dt)
fast_network = network.replace(g=6, eta=4)
steady = fast_network.mean_field()


def own_rate_as_input(t, rates):
    earlier_rate = steady.rate if t < 20 else rates[-delay_steps]
    return network_input(earlier_rate, g=6, eta=4)


v = np.arange(-30, 20, 0.5)
t, plain_rate, p = follow_density(steady.lif, v, own_rate_as_input, 250, dt)
fast = fast_network.density(250)  # the same equation, by labutil

rows = []
for name, late in [("follow_density", plain_rate[t > 200]), ("labutil", fast.rate[fast.t > 200])]:
    rows.append((name, late.min(), late.max()))
print(f"At (g, η) = (6, 4), the steady rate is {steady.rate:.1f} Hz. After 200 ms:")
lu.table(["solver", "lowest rate (Hz)", "highest rate (Hz)"], rows, digits=3)

# %% tags=["claims"]
assert np.allclose(rows[1][1:], [13, 130], atol=1.5) and p.min() >= 0
peaks, _ = find_peaks(plain_rate[t > 200], prominence=50)
assert np.isclose(1000 / (dt * np.diff(peaks).mean()), fast.settled().frequency, rtol=0.01)

# "Our coarse grid and steps": with half the spacing, most of the gap goes.
delay_steps = round(1.5 / 0.004)
_, finer, _ = follow_density(steady.lif, np.arange(-30, 20, 0.25), own_rate_as_input, 200, 0.004)
gap = rows[1][2] - rows[0][2]
assert 2 < gap < 7 and abs(rows[1][2] - finer[-5000:].max()) < gap / 2

# %% [markdown]
r"""
This network does not stay in its steady state. Its rate swings between about 13 and 130 Hz,
although the input from outside is constant. The gap of a few Hz between the solvers comes from our
coarse grid and steps.

From here on we use labutil's solver, `.density()`. It starts in the steady state, and disturbs it
with one brief dip in $V_{ss}$.

Next we simulate all 12,500 neurons and their 15.6 million synapses, with `.run()`, at the four
settings that Brunel chose. We measure the rate in bins of 0.5 ms, and leave out the first 100 ms.
As in lab 03, the spectrum says how much of the rate's variation lies at each frequency. SciPy's
`welch` makes it less noisy, by averaging the spectra of pieces of the run.

**Predict.** Can the population have a rhythm of 180 Hz, if its neurons fire at only 60 Hz?
"""

# %%
from scipy.signal import welch


def binned_rate(spikes, width, start=0):
    """The population rate (Hz) of a spiking network, in bins of `width` ms."""
    return 1000 * spikes.counts(width, start) / (spikes.size * width)


def spectrum(spikes, piece=200):
    """Frequencies (Hz), and the power at each (Hz² per Hz), from pieces of up to `piece` ms."""
    rate = binned_rate(spikes, width=0.5, start=100)
    bins_per_piece = min(2 * piece, len(rate))
    # fs is the number of bins per second, and nfft makes the frequencies 1 Hz apart.
    return welch(rate, fs=2000, nperseg=bins_per_piece, nfft=2000)


def highest_peak(spikes):
    frequencies, power = spectrum(spikes)
    return frequencies[power.argmax()]


# %%
durations = {(3, 2): 150, (6, 4): 600, (5, 2): 900, (4.5, 0.9): 2000}  # ms
runs = {}
densities = {}
for (g, eta), duration in durations.items():
    runs[g, eta] = network.replace(g=g, eta=eta).run(duration)
    densities[g, eta] = network.replace(g=g, eta=eta).density(duration, dt=0.5)

# %%
titles = [
    "synchronous, regular",
    "fast rhythm, irregular",
    "asynchronous",
    "slow rhythm, irregular",
]
windows = [15, 50, 100, 300]  # the last ms of each run
axes = lu.plot.panels(4, 2, height=8.4, sharex="row")
for (left, right), state, title, window in zip(axes, runs, titles, windows, strict=True):
    density = densities[state]
    shown = density.t > durations[state] - window
    few = runs[state].sample(30)
    left.plot(few.times, few.neurons, "k|", ms=2.5)
    left.set(title=f"(g, η) = {state}: {title}", ylabel="30 of the neurons")
    rate = binned_rate(runs[state], width=0.5)
    right.plot(density.t[shown], rate[shown], "C1", ds="steps-mid", lw=1, label="12,500 neurons")
    right.plot(density.t[shown], density.rate[shown], "C0", ds="steps-mid", label="density")
    right.set(xlim=(durations[state] - window, durations[state]), ylabel="rate (Hz)")
    right.set_ylim(bottom=0)
for ax in axes[-1]:
    ax.set_xlabel("t (ms)")
lu.plot.legend(axes)

# %%
rows = []
for state, spikes in runs.items():
    settled = densities[state].settled()
    rhythm = settled.frequency if settled.kind == "rhythm" else "none"
    rows.append((state, settled.mean, spikes.rate(start=100), rhythm, highest_peak(spikes)))
names = [
    "g, η",
    "mean rate (Hz): density",
    "network",
    "rhythm (Hz): density",
    "network's highest peak",
]
lu.table(names, rows, digits=3)


# %% tags=["claims"]
def intervals_of(spikes):
    """Those of 200 neurons, after the first 100 ms."""
    few = spikes.sample(200)
    return np.concatenate(
        [np.diff(few.times[(few.neurons == k) & (few.times > 100)]) for k in range(200)]
    )


assert network.size * 1250 == 15_625_000
clockwork, quick, flat, slow = rows
assert all(abs(row[2] / row[1] - 1) < 0.05 for row in rows[:3])
assert round(slow[2]) in (5, 6) and slow[2] < 0.97 * slow[1] and round(slow[1], 1) == 6.5

cvs = [intervals_of(spikes).std() / intervals_of(spikes).mean() for spikes in runs.values()]
assert cvs[0] < 0.15 and min(cvs[1:]) > 0.4
assert np.allclose(clockwork[3:], 1000 / 1.5, rtol=0.01)
assert np.isclose(np.median(intervals_of(runs[3, 2])), 3)
assert np.allclose(quick[3:], 180, rtol=0.06) and np.allclose(quick[1:3], 60, rtol=0.05)
assert flat[3] == "none" and densities[5, 2].settled().kind == "steady" and 80 < flat[4] < 160
assert binned_rate(runs[5, 2], 0.5, 100).std() > 15
assert round(slow[3]) == 27 and 15 <= slow[4] <= 25

# The slow volleys of the network are uneven in size, and those of the density are not.
heights = []
for rate in (densities[4.5, 0.9].rate, binned_rate(runs[4.5, 0.9], 0.5)):
    rate = np.convolve(rate[1000:], np.ones(6) / 6, "valid")
    heights.append(rate[find_peaks(rate, prominence=5, distance=40)[0]])
assert heights[0].std() < 0.02 * heights[0].mean() and heights[1].std() > 0.3 * heights[1].mean()

# %% [markdown]
r"""
Yes: at (6, 4), the population's rhythm is three times as fast as its neurons fire. The word
**synchronous** describes the population: its rate swings. The word **regular** describes one
neuron: its intervals are alike. These are separate things.

- **(3, 2)** is synchronous and regular. Sharp volleys come every 1.5 ms, and a typical neuron joins
  every second one. (Half of the neurons in one bin of 0.5 ms make a rate of 1000 Hz. The limit of
  500 Hz holds only for the mean over a longer time.)
- **(6, 4)** has a **fast rhythm** of about 180 Hz. But each neuron fires irregularly, and joins
  only about one cycle in three.
- **(5, 2)** is **asynchronous** and irregular. The density's rate is constant. The network's rate
  is far from constant, and experiment 6 asks why. Its spectrum has a highest peak, as every
  spectrum does. We return to that in *Find the mistake*.
- **(4.5, 0.9)** has a **slow rhythm**. The density gives even waves at 27 Hz. The network's volleys
  are uneven, and slower, at about 20 Hz.

The density gets the mean rate of the first three states to within 5 %. In the last, it says 6.5 Hz,
and the network fires at only 5 or 6 Hz, depending on its random wiring and input. Do not expect the
peaks of the two curves to come at the same moments.

## Experiment 5 · Where does the steady state give way?

Disturb a steady state a little, and call the rate's distance from $\nu_0$ the **wobble**. A small
wobble is a sum of **modes**, each of the form

$$b\,e^{\gamma t}\cos(2\pi f t + \varphi).$$

The size $b$ and the phase $\varphi$ depend on the disturbance. The **growth** $\gamma$ (gamma) and
the frequency $f$ belong to the network. Like $f$, $\gamma$ is per ms in the formulas, and per
second in figures and code. The complex number $\gamma + 2\pi i f$ is called an *eigenvalue*.
(Lab 05 uses the same idea for one neuron.)

A mode with a negative growth fades, and is called **damped**. A mode with $f = 0$ fades or grows
without swinging. The steady state is **stable** if all its modes are damped. `.mean_field()` gives
the `.growth` and the `.frequency` of the **leading mode**. That is the one with the largest growth.
(It leaves out damped modes above 1000 Hz.) We test it on the density, with a very small dip.
"""

# %%
axes = lu.plot.panels(1, 2, height=2.9)
wobbles = {}
for ax, (g, eta) in zip(axes, [(5, 2), (6, 4)], strict=True):
    state = network.replace(g=g, eta=eta).mean_field()
    density = network.replace(g=g, eta=eta).density(35, nudge=0.5)
    wobble = density.rate - state.rate
    late = density.t > 10
    envelope = np.exp(state.growth * density.t / 1000)
    b = np.max(wobble[late] / envelope[late])  # the only number that we fit
    wobbles[g, eta] = (density.t[late], wobble[late] / (b * envelope[late]), state)

    ax.plot(density.t, wobble, "C0", label="density")
    ax.plot(density.t, b * envelope, "k--", lw=0.8, label="± b exp(γt)")
    ax.plot(density.t, -b * envelope, "k--", lw=0.8)
    title = f"({g}, {eta}): γ = {state.growth:+.0f} per s, f = {state.frequency:.0f} Hz"
    ax.set(title=title.replace("-", "−"), xlabel="t (ms)", ylabel="wobble (Hz)")
lu.plot.legend(axes)

# %% tags=["claims"]
for times, scaled, state in wobbles.values():
    peaks, _ = find_peaks(scaled, prominence=0.5)
    assert len(peaks) >= 3 and scaled[peaks].min() > 0.8
    assert np.isclose(1000 / np.diff(times[peaks]).mean(), state.frequency, rtol=0.03)
assert wobbles[5, 2][2].growth < 0 < wobbles[6, 4][2].growth

# %% [markdown]
r"""
The wobble fades at (5, 2) and grows at (6, 4), in both cases as the leading mode says. So we can
map the stability without any run in time. The map has about 400 settings.

**Predict.** Inhibition held the rate in balance in experiment 3. Does more inhibition always make
the steady state more stable?
"""

# %%
g_values = np.linspace(3, 8, 21)
eta_values = np.concatenate([[0.85, 0.875, 0.9, 0.925, 0.95, 1, 1.1], np.linspace(1.25, 4, 12)])
growth = np.zeros((len(g_values), len(eta_values)))
frequency = np.zeros_like(growth)
for i, g in enumerate(g_values):
    for k, eta in enumerate(eta_values):
        state = network.replace(g=g, eta=eta).mean_field()
        growth[i, k] = state.growth
        frequency[i, k] = state.frequency
growing_frequency = np.where(growth > 0, frequency, np.nan)

# %%
left, right = lu.plot.panels(1, 2, height=3.8)
colours = {"cmap": "RdBu_r", "vmin": -250, "vmax": 250}
lu.plot.heat_map(left, g_values, eta_values, growth, "per s", **colours)
lu.plot.heat_map(right, g_values, eta_values, growing_frequency, "Hz", norm="log")
left.contour(g_values, eta_values, growth.T, [0], colors="black", linewidths=1)
for ax in (left, right):
    for g, eta in runs:
        ax.plot(g, eta, "wo", mec="black", ms=6, clip_on=False, label="the four states")
    ax.set(xlabel="inhibition g", ylabel="drive η", yscale="log")
    lu.plot.ticks(ax, [0.9, 1, 1.5, 2, 3, 4], axis="y")
left.plot([], [], "k", lw=1, label="γ = 0")
left.set(title="the growth γ")
right.set(title="the frequency f; grey is stable")
lu.plot.legend(left)

# %% tags=["claims"]
from scipy.ndimage import label

g_grid, eta_grid = np.meshgrid(g_values, eta_values, indexing="ij")
unstable = growth > 0
excited = unstable & (frequency > 600)
inhibited = unstable & (frequency > 150) & (frequency < 200)
weakly_driven = unstable & (frequency < 40)
assert np.array_equal(unstable, excited | inhibited | weakly_driven) and growth.size == 399
assert g_grid[excited].max() < 4 and excited[0].all()
assert g_grid[inhibited].min() > 5 and eta_grid[inhibited].min() > 2
assert eta_grid[weakly_driven].max() < 1 and 3.5 <= g_grid[weakly_driven].min() < 5
assert label(inhibited)[1] == label(weakly_driven)[1] == 1

# %% [markdown]
r"""
No, more inhibition can also make the steady state unstable. It is stable in the middle of the map,
and becomes unstable on three sides. Each side holds one of the three synchronous states.

- On the left, excitation is the stronger, and the growing mode is above 600 Hz.
- At the top right, inhibition and drive are strong, and the mode is between 150 and 200 Hz.
- At the bottom, in a small patch, the drive alone is too weak to bring $V_{ss}$ to the threshold.
  The mode is below 40 Hz.

### Once round the loop

How can inhibition make a rhythm? Follow a wobble with the frequency $f$ and the amplitude 1 once
round the network. As in experiment 2, a complex factor gives a sine's change in size and in phase.

1. The spikes arrive after the delay $D$. That is a lag of the angle $\omega D$, or the factor
   $e^{-i\omega D}$.
2. They make $V_{ss}$ swing, with the factor $A$, and $\sigma^2$, with the factor $B$.
3. The population answers $V_{ss}$ with the response $G$. It answers $\sigma^2$ with a response of
   its own, which we call $H$ (Hz per mV²).

The wobble thus comes back multiplied by the **loop gain**

$$L = (A\,G + B\,H)\,e^{-i\omega D}.$$

It has no unit. (With $G$ and $H$ in Hz, we need $A$ and $B$ per Hz, so we divide them by 1000.)

If $L = 1$, the wobble comes back exactly as it left, and keeps itself going. It neither grows nor
fades, so this must be what happens on the border $\gamma = 0$. We test that at the top of the map.
"""


# %%
def loop_gain(network, frequency):
    lif = network.mean_field().lif  # the neuron, with its steady input
    A = network.population.mean_gain  # our A, in mV per Hz
    B = network.population.variance_gain
    G = lu.linear_response(lif, frequency)
    H = lu.linear_response(lif, frequency, modulate="variance")
    omega = 2 * np.pi * frequency / 1000  # per ms
    return (A * G + B * H) * np.exp(-1j * omega * network.delay)


border_g = brentq(lambda g: network.replace(g=g, eta=4).mean_field().growth, 5, 6)
border = network.replace(g=border_g, eta=4)
border_frequency = border.mean_field().frequency
L = loop_gain(border, border_frequency)
print(f"At η = 4, the growth is 0 at g = {border_g:.2f}, with f = {border_frequency:.0f} Hz.")
print(f"There, L has the size {abs(L):.3f} and the phase {np.angle(L, deg=True):z.1f}°.")

# %% [markdown]
r"""
So the gains of experiment 2 give the border of the map. They also give an estimate of the
frequency. For $L = 1$, the lags round the loop must add up to one whole period.

1. With strong inhibition $A$ is negative, and a change of sign is half a period.
2. The population adds a lag of between 0 and a quarter of a period. At (6, 4), $G$ alone lags by
   about 40°, and the term $BH$ brings this to about 80°.
3. The delay must supply the rest, which is between a quarter and a half of the period $1/f$. So
   $1/(4f) < D < 1/(2f)$. Solved for $f$, this is

$$\frac{1}{4D} < f < \frac{1}{2D}.$$

**Predict.** What happens to the fast rhythm if we double the delay? And if we make it very short?
"""

# %%
delays = np.linspace(0.75, 4, 27)
left, right = lu.plot.panels(1, 2, height=3, sharex=True)
modes = {}
for (g, eta), colour in [((6, 4), "C0"), ((4.5, 0.9), "C2")]:
    modes[g, eta] = [network.replace(g=g, eta=eta, delay=D).mean_field() for D in delays]
    left.plot(delays, [mode.growth for mode in modes[g, eta]], colour, label=f"({g}, {eta})")
    right.plot(delays, [mode.frequency for mode in modes[g, eta]], colour)
left.axhline(0, color="black", lw=0.5)
band = {"color": "0.9", "label": "from 1/(4D) to 1/(2D)"}
right.fill_between(delays, 1000 / (4 * delays), 1000 / (2 * delays), **band)
left.set(xlabel="delay D (ms)", ylabel="growth γ (per s)")
right.set(xlabel="delay D (ms)", ylabel="frequency f (Hz)", ylim=(0, 400))
lu.plot.legend(left)

# %% tags=["claims"]
assert abs(L - 1) < 0.002
for D, mode, slow_mode in zip(delays, modes[6, 4], modes[4.5, 0.9], strict=True):
    assert mode.stable == (D < 1.2) and not slow_mode.stable
    assert slow_mode.frequency < 1000 / (4 * D) / 3
    if not mode.stable:
        assert 1000 / (4 * D) < mode.frequency < 1000 / (2 * D)
        # "The population adds a lag of between 0 and a quarter of a period."
        answer = -loop_gain(fast_network.replace(delay=0), mode.frequency)
        assert -90 < np.angle(answer, deg=True) < 0
assert all(fast_network.replace(delay=D).mean_field().stable for D in (0.1, 0.5, 1.2))
assert network.replace(g=4.5, eta=0.9, delay=0.1).mean_field().stable
alone = lu.linear_response(steady.lif, steady.frequency)
with_noise = -loop_gain(fast_network.replace(delay=0), steady.frequency)
assert np.allclose(np.angle([alone, with_noise], deg=True), [-40, -80], atol=3)
assert [round(modes[6, 4][k].frequency) for k in (6, 18)] == [190, 114]
assert np.allclose(delays[[6, 18]], [1.5, 3])


# The delay is the cause in the spiking network too: shorten it and the rhythm goes, or double it.
def power_between(spikes, low, high):
    frequencies, power = spectrum(spikes)
    return power[(frequencies >= low) & (frequencies < high)].mean()


prompt = fast_network.replace(delay=0.5).run(300)
assert spectrum(prompt)[1].max() < spectrum(runs[6, 4])[1].max() / 8
assert 1000 / 12 < highest_peak(fast_network.replace(delay=3).run(300)) < 120
# And so is the inhibition: without the mean's feedback, this delay makes no rhythm.
assert network.replace(g=4, eta=4).mean_field().stable

# %% [markdown]
r"""
**The delay sets the fast rhythm.** Doubling it lowers the mode from 190 to 114 Hz, and wherever the
mode grows, it lies in the band that we estimated. With a delay of 1.2 ms or less, the steady state
is stable. The slow rhythm is of another kind: it lies far below the band, and it is still there at
0.75 ms. It does need some delay: at 0.1 ms, that steady state is stable too.

The mode describes a *small* wobble. The full-grown rhythms of experiment 4 are a little slower:
182 Hz against the mode's 190 Hz, and 27 Hz against 29 Hz.

### The noise swings too

It is tempting to keep $\sigma$ at its steady value, and to let only $V_{ss}$ follow the rate. That
drops the term $BH$ from the loop gain. The steady rate stays right, so the mistake is easy to miss.
"""

# %%
rows = []
for g, eta in [(6, 4), (5, 2), (4.5, 0.9)]:
    population = network.replace(g=g, eta=eta).population
    full = population.mean_field()
    constant_noise = population.lif.replace(sigma=full.lif.sigma)
    wrong = population.replace(lif=constant_noise, variance_gain=0).mean_field()
    for name, state in [("follows the rate", full), ("held constant", wrong)]:
        rows.append(((g, eta), name, state.rate, state.growth, state.frequency))
lu.table(["g, η", "σ", "steady rate (Hz)", "growth (per s)", "frequency (Hz)"], rows, digits=3)

# %% tags=["claims"]
assert all(np.isclose(rows[k][2], rows[k + 1][2]) for k in (0, 2, 4))
assert [round(rows[k][4]) for k in (0, 4)] == [190, 29]
assert round(densities[6, 4].settled().frequency) == 182
assert round(rows[1][4]) == 260 and rows[5][3] < 0 < rows[4][3]

# %% [markdown]
r"""
With $\sigma$ held constant, the fast mode has 260 Hz in place of 190 Hz, and the slow rhythm is
missed altogether: its growth comes out negative.

**Explore.** The explorer shows the density as it moves, and its rate. Tick *spiking network* to run
the 12,500 neurons as well. Each change then takes longer, so clear the box before you drag.

- Set $g = 6$ and $\eta = 2$, and raise $\eta$. Where does the ringing stop fading? Compare with the
  map.
- Set $g = 5$ and $\eta = 4$, where the steady state is stable. Can the delay alone start a rhythm?
  Does it change the steady rate?
- Go back to $g = 5$, $\eta = 2$ and a delay of 1.5 ms, and tick the box. Then set the delay to
  3 ms. The steady state is still stable. What does the spiking network do?
"""

# %%
lu.explore.population()

# %% tags=["claims"]
assert [network.replace(g=6, eta=eta).mean_field().stable for eta in (3.2, 3.3)] == [True, False]
driven = [network.replace(eta=4, delay=D).mean_field() for D in (1.5, 1.8, 1.9)]
assert [state.stable for state in driven] == [True, True, False]
assert len({state.rate for state in driven}) == 1

sluggish = network.replace(delay=3)
mode = sluggish.mean_field()
assert (round(mode.growth), round(mode.frequency)) == (-27, 82)
assert round(network.mean_field().growth) == -135
ringing = sluggish.run(600)
assert abs(highest_peak(ringing) - 82) < 10
assert spectrum(ringing)[1].max() > 2 * spectrum(runs[5, 2])[1].max()

# %% [markdown]
r"""
<details><summary><b>What you should find</b></summary>

At $g = 6$, the ringing stops fading between $\eta = 3.2$ and 3.3.

At (5, 4), a rhythm starts when the delay reaches 1.9 ms. The steady rate does not change at all.
Close to a border, the size of the waves changes very slowly, and is hard to judge by eye. Go by the
sign of the growth, which the explorer prints.

At (5, 2), a delay of 3 ms raises the growth from −135 to −27 per second, and lowers the mode to
82 Hz. The density rings for longer, but still comes to rest. The spiking network does not come to
rest. It shows clear waves near 80 Hz, which are easy to take for a rhythm.

</details>

## Experiment 6 · What the density saves, and what it misses

### The cost

We run the network at (5, 2) with more and more neurons. Each neuron keeps its 1250 synapses, so the
density is the same for all of them. We count the work in *updates* per ms of simulated time. The
network updates each neuron in each step of 0.1 ms, and delivers each spike to 1250 targets, on
average. For the density we count our plain solver of experiment 4, which updates 100 grid points in
each step of 0.01 ms. The processor times are those of labutil's own solvers.

We also measure how much the network's rate varies, as its SD in bins of 1 ms.

**Predict.** If the network has four times as many neurons, what happens to this SD?
"""

# %%
from time import process_time

sized = {}
rows = []
for n_excitatory in (2500, 5000, 10_000, 20_000):
    began = process_time()
    spikes = network.replace(n_excitatory=n_excitatory, n_inhibitory=n_excitatory // 4).run(500)
    seconds = process_time() - began
    updates = spikes.size / 0.1 + 1250 * len(spikes.times) / 500
    rate = binned_rate(spikes, width=1, start=100)
    sized[spikes.size] = spikes
    rows.append((f"{spikes.size} neurons", round(updates, -3), seconds, rate.mean(), rate.std()))

began = process_time()
settled = network.density(500).settled()
rows.append(("density", round(100 / 0.01), process_time() - began, settled.mean, 0))
names = [
    "",
    "updates per ms",
    "labutil's processor time (s)",
    "mean rate (Hz)",
    "SD of the rate (Hz)",
]
lu.table(names, rows, digits=3)

# %% tags=["claims"]
sizes = np.array(list(sized))
work, means, sds = (np.array([row[k] for row in rows[:4]]) for k in (1, 3, 4))
assert np.allclose(work / sizes, work[0] / sizes[0], rtol=0.06) and len(v) == 100
assert 65 < work[2] / rows[4][1] < 78 and settled.amplitude < 1e-6
assert np.allclose(means, settled.mean, rtol=0.05)
assert abs(np.polyfit(np.log(sizes), np.log(sds), 1)[0] + 0.5) < 0.12
assert abs(sds[0] - 41) < 7 and round(np.sqrt(1000 * 38 / 3125), 1) == 3.5

# %% [markdown]
r"""
The network's work grows in proportion to $N$, and at 12,500 neurons it is about 70 times that of
the density. (The times depend on your computer.) Every size has nearly the density's mean rate. But
the rate of a finite network varies, and four times as many neurons only halve its SD. The density,
whose rate does not vary, stands for a network with infinitely many neurons.

### Finite size, and shared input

Why does the rate vary so much? One cause is simply that we count a finite number of spikes.

1. In a bin of the width $w$ (ms), $N$ neurons fire $N\nu w$ spikes, on average.
2. If they fire independently, the variance of this count is about equal to its mean.
3. The rate is the count divided by $Nw$, so its SD is $\sqrt{N\nu w}/(Nw) = \sqrt{\nu/(Nw)}$.

With $\nu = 0.038$ per ms, $N = 3125$ and $w = 1$ ms, this **counting noise** is 0.0035 per ms, or
3.5 Hz. We measured about 40 Hz, so there must be a second cause.

Each neuron listens to 1250 of the $N$ neurons, its *senders*. Any two neurons thus have about the
fraction $1250/N$ of their senders in common, which is 40 % for $N = 3125$. That part of their noise
is the same. The theory assumed that none of it is. To test this **shared input**, we keep
$N = 3125$ and make two more runs. In the first, the neurons are not connected, and each gets white
noise of its own with the network's $V_{ss}$ and $\sigma$. In the second, we change only the wiring:
all listen to the very same 1250 neurons.
"""

# %%
small = network.replace(n_excitatory=2500, n_inhibitory=625)
lif = small.mean_field().lif
own_noise = simulate_neurons(lif, lambda t: lif.v_ss, n=small.size, duration=400)

senders = np.zeros(small.size)
senders[:1000] = 0.1  # mV, from the first 1000 excitatory neurons
senders[2500:2750] = -0.5  # from the first 250 inhibitory ones
rewired = small.editable()
rewired.weights = np.tile(senders, (small.size, 1))  # the same row for every neuron

sharing = {
    "nothing shared": own_noise,
    "40 % shared": binned_rate(sized[3125], width=1, start=100),
    "all senders shared": binned_rate(rewired.run(500), width=1, start=100),
}
axes = lu.plot.panels(1, 3, height=2.6, sharey=True)
for ax, (name, rate) in zip(axes, sharing.items(), strict=True):
    ax.plot(rate[:150], "C1", lw=1, label="3125 neurons")
    ax.axhline(settled.mean, color="C0", lw=0.8, label="density")
    ax.set(title=f"{name}: SD = {rate.std():.1f} Hz", xlabel="t (ms)")
axes[0].set_ylabel("rate (Hz)")
lu.plot.legend(axes)

# %% tags=["claims"]
none, some, everything = (rate.std() for rate in sharing.values())
assert np.isclose(none, 3.5, rtol=0.15) and 1.5 < everything / some < 2.6
listens = (small.editable().weights.tocsr()[:50] != 0).toarray().astype(float)
assert np.isclose((listens[:25] @ listens[25:].T).mean() / 1250, 0.4, atol=0.01)

# "The loop is not the main cause": share the noise, with no connections.
random = np.random.default_rng(0)
voltages, waits = steady_neurons(lif, 1000, 0.1, random)
counts = np.zeros(600)
for step in range(6000):
    z = np.sqrt(0.4) * random.standard_normal() + np.sqrt(0.6) * random.standard_normal(1000)
    voltages += (lif.v_ss - voltages) * 0.1 / lif.tau + lif.sigma * np.sqrt(0.1 / lif.tau) * z
    voltages[waits > 0] = lif.v_reset
    fired = voltages >= lif.v_threshold
    waits = np.where(fired, 20, waits - 1)
    counts[step // 10] += fired.sum()
assert 24 < counts.std() < 37  # of 1000 neurons in 1 ms, so in Hz

# "It is the sharing, and not N itself": with all senders shared, 1250 neurons vary as much as 3125.
tiny = network.replace(n_excitatory=1000, n_inhibitory=250).run(500)
assert np.isclose(binned_rate(tiny, 1, 100).std(), everything, rtol=0.25)

# %% [markdown]
r"""
With nothing shared, only the counting noise is left. With all senders shared, the SD is about twice
that of the random wiring.

The first run also took away the loop, but the loop is not the main cause. Unconnected neurons that
share 40 % of their noise still have an SD of roughly 30 Hz. So it is mainly through shared input
that a finite network differs from the density: one chance event in the senders pushes many neurons
at once.

### Kicks that are not small

At (4.5, 0.9), the network fired less than the density said. To see whether white noise is to blame,
we take one neuron out of that network. We give it independent Poisson kicks of $k$ and $-gk$, in
place of white noise with the same $V_{ss}$ and $\sigma$. With $\lambda_E$ and $\lambda_I$ of these
kicks per ms, the theory says

$$\begin{aligned}
\lambda_E - g\,\lambda_I &= V_{ss}/(\tau k), \\
\lambda_E + g^2\lambda_I &= \sigma^2/(\tau k^2).
\end{aligned}$$

Subtract the first equation from the second. The left side becomes $(g^2 + g)\,\lambda_I$, which
gives $\lambda_I$. Then the first gives $\lambda_E$. The network itself has $k = J = 0.1$ mV.
"""


# %%
def rate_with_kicks(lif, k, g):
    """The rate (Hz) under Poisson kicks of k and −gk mV, with the V_ss and σ of `lif`."""
    from_mean = lif.v_ss / (lif.tau * k)
    from_variance = lif.sigma**2 / (lif.tau * k**2)
    lambda_i = (from_variance - from_mean) / (g**2 + g)
    lambda_e = from_mean + g * lambda_i
    # With 1 nF, a charge in pC is a kick in mV, and 50 nS give τ = 20 ms.
    cell = lu.PoissonLIF(c=1, g_l=50, v_l=0, v_threshold=20, v_reset=10)
    cell = cell.replace(n_e=1, j_e=k, rate_e=1000 * lambda_e)
    cell = cell.replace(n_i=1, j_i=g * k, rate_i=1000 * lambda_i)
    return 1000 / lu.sample_intervals(cell, 15_000, seed=0).mean()


slow_state = network.replace(g=4.5, eta=0.9).mean_field()
rows = []
for k in (0.2, 0.1, 0.05):
    rate = rate_with_kicks(slow_state.lif, k, g=4.5)
    rows.append((f"kicks of {k} mV", rate, round(100 * (rate / slow_state.rate - 1))))
rows.append(("white noise", slow_state.rate, None))
lu.table(["input", "rate (Hz)", "difference from white noise (%)"], rows, digits=3)

# %% tags=["claims"]
losses = np.array([1 - row[1] / slow_state.rate for row in rows[:3]])
assert (np.diff(losses) < 0).all() and abs(losses[1] - 0.08) < 0.022
assert slow_state.lif.v_ss < 20
# "At (5, 2), the same kicks cost only about 1 %."
balanced = network.mean_field()
assert abs(1 - rate_with_kicks(balanced.lif, 0.1, g=5) / balanced.rate - 0.01) < 0.02

# %% [markdown]
r"""
Kicks of 0.1 mV look tiny beside a threshold of 20 mV, yet they lower this neuron's rate by about
8 %. That explains a part of the gap, and with smaller kicks this part shrinks. For the rest we can
only guess. Shared input, the step of 0.1 ms, and spikes that are not a Poisson process may all play
a part.

How small is small enough depends on the state: at (5, 2), the same kicks cost only about 1 %.

## Find the mistake

**The first report** says: *"The network hears its own rate one delay later. So I start from 10 Hz,
and replace ν by F(ν) every 1.5 ms. At (g, η) = (5, 2), the rate never settles. The network has a
rhythm with a period of 3 ms, or 333 Hz."*
"""


# %%
def repeat_output(g, eta, rounds):
    rates = [10.0]
    for _ in range(rounds):
        rates.append(output(rates[-1], g, eta))
    return np.array(rates)


ax = lu.plot.panels(height=2.2)
ax.plot(1.5 * np.arange(21), repeat_output(g=5, eta=2, rounds=20), "C1o-")
ax.set(title="the first report", xlabel="t (ms)", ylabel="rate (Hz)")
lu.plot.show()

# %% tags=["claims"]
assert np.ptp(repeat_output(5, 2, 200)[-2:]) > 95


def slope_of_output(g):
    crossing = self_consistent_rate(g, 2)
    return (output(crossing + 0.01, g, 2) - crossing) / 0.01


# The slope is the cause: where it lies between −1 and 1, the same loop settles.
assert round(slope_of_output(5), 1) == -1.5 and -1 < slope_of_output(4.5) < 0
assert np.isclose(repeat_output(4.5, 2, 200)[-1], self_consistent_rate(4.5, 2))
# The slope is the loop gain at 0 Hz. At 333 Hz, the loop gain is "only about 0.7" in size.
assert np.isclose(loop_gain(network, 0), slope_of_output(5), rtol=0.01)
assert round(abs(loop_gain(network, 333)), 1) == 0.7
# "Move only half of the way."
rate = 10
for _ in range(30):
    rate = (rate + output(rate, 5, 2)) / 2
assert np.isclose(rate, balanced.rate)

# %% [markdown]
r"""
**The second report** says: *"I ran the spiking network at (5, 2). The spectrum of its rate has a
clear peak between 100 and 150 Hz, and it is there for every seed. So the steady state is
unstable, and the mean-field theory is wrong."*
"""

# %%
frequencies, power = spectrum(runs[5, 2], piece=40)
ax = lu.plot.panels(height=2.4)
ax.plot(frequencies, power, "C1")
ax.set(
    title="the second report", xlim=(0, 400), xlabel="frequency (Hz)", ylabel="power (Hz² per Hz)"
)
lu.plot.show()

# %% tags=["claims"]
assert round(balanced.frequency) == 124 and 100 <= frequencies[power.argmax()] <= 150
heights = np.array([power_between(spikes, 80, 160) for spikes in sized.values()])
assert all(power_between(s, 80, 160) > 2 * power_between(s, 5, 45) for s in sized.values())
assert abs(np.polyfit(np.log(sizes), np.log(heights), 1)[0] + 1) < 0.35

assert runs[5, 2].rhythm() is None and abs(runs[6, 4].rhythm().frequency - 180) < 15

# A true rhythm stays: in a network twice as large, the SD is still that of the density or more.
larger = fast_network.replace(n_excitatory=20_000, n_inhibitory=5000).run(300)
endless = densities[6, 4].rate[400:].std()
assert round(endless, -1) == 40 and 0.9 < binned_rate(larger, 0.5, 100).std() / endless < 1.45


# "Noise rings the damped mode." Give the density, which was at rest, some noise in what it hears.
# It then has the peak. With the same noise and no loop, it has none.
def peak_over_floor(loop):
    noise = np.random.default_rng(0).normal(0, 2, 1000)

    def inputs(t, rates):
        heard = rates[-60] if loop and t > 50 else balanced.rate
        return network_input(heard + noise[int(t)], 5, 2)

    _, rate, _ = follow_density(balanced.lif, v, inputs, 900, 0.025)
    _, power = welch(rate[4000:], fs=40_000, nperseg=4000)
    return power[8:16].mean() / power[1:5].mean()


assert peak_over_floor(loop=True) > 3 and peak_over_floor(loop=False) < 1

# %% [markdown]
r"""
Both reports find a rhythm where the density has none. What has each of them really found? Which
test would show it?

<details><summary><b>Answer</b></summary>

**The first report** has found a property of its own loop. Near the crossing, each round multiplies
the distance from the steady rate by the slope of $F$. Here that slope is −1.5, so the distance
changes its sign and grows. With $g = 4.5$ the slope is between −1 and 0, and the same loop settles.

The rounds are not time. $F$ is the rate that a neuron reaches under a *steady* input, and its slope
is the loop gain at 0 Hz. At 333 Hz, the size of the loop gain is only about 0.7. As a test, change
the method: move only half of the way to $F(\nu)$ in each round, and the "rhythm" is gone. To find
the steady rate, use `brentq`. To judge its stability, use the growth.

**The second report** has found a real peak, but not an unstable state. The steady state has a
damped mode at 124 Hz. The noise of a finite network disturbs it all the time, so it never stops
ringing, like a bell in the rain. That gives a broad peak near the mode's frequency.

As a test, make the network larger, with the same number of synapses per neuron. The power of this
peak falls about as $1/N$, as did the variance of the rate in experiment 6. A true rhythm stays. At
(6, 4), even the density's rate has an SD of about 40 Hz. Lab 03's `.rhythm()` agrees: it finds a
rhythm in our run at (6, 4), and none at (5, 2).

</details>

## Exercises

If you are stuck, run `lab.hint("input")` in a new cell, with the name that the exercise's
`lab.check` uses. Each call shows one more hint, and hints cost no points.

### Exercise 1 · The input in another network (1 point)

Your network has the neurons of the theory section, with $\tau = 20$ ms and $V_\text{th} = 20$ mV,
but other synapses. In `given_input`, `c_e` and `c_i` are the numbers of excitatory and inhibitory
synapses onto each neuron. `j` is $J$ in mV, and `g` and `eta` are $g$ and $\eta$.

Suppose that all neurons fire at `given_input.rate`, in **Hz**. (This need not be the
self-consistent rate, so $V_{ss}$ may be far from the threshold.) What input does each one get? Set
`network_noise` to the pair of numbers `(v_ss, sigma)`, in mV, each to within 0.01 mV.
"""

# %%
given_input = lab.given("input")
given_input

# %%
# BEGIN SOLUTION
tau = 20  # ms
j = given_input.j
nu = given_input.rate / 1000  # per ms
from_outside = given_input.eta * 20 / (j * tau)
counts = np.array([from_outside, given_input.c_e * nu, given_input.c_i * nu])  # kicks per ms
kicks = np.array([j, j, -given_input.g * j])
v_ss = tau * np.sum(counts * kicks)
variance = tau * np.sum(counts * kicks**2)
network_noise = (v_ss, np.sqrt(variance))
# END SOLUTION
lab.check("input", network_noise)

# %% [markdown]
r"""
### Exercise 2 · Predict the answer to a sine (1 point)

A population of the neuron `given_sine.lif` gets a small sine on top of its $V_{ss}$. The sine has
the amplitude `given_sine.amplitude` (mV) and the frequency `given_sine.frequency` (Hz). Use the
linear response, not a run in time, to predict two things. What is the highest rate in each cycle?
And how long after each peak of the input does it come?

Set `peak_and_lag` to this pair of numbers: the rate in Hz, to within 0.05 Hz, and the time in
**ms**, to within 0.02 ms.
"""

# %%
given_sine = lab.given("sine")
given_sine

# %%
# BEGIN SOLUTION
steady_rate = lu.siegert(given_sine.lif).rate
response = lu.linear_response(given_sine.lif, given_sine.frequency)
highest_rate = steady_rate + given_sine.amplitude * np.abs(response)
period = 1000 / given_sine.frequency  # ms
lag = -np.angle(response) / (2 * np.pi) * period
peak_and_lag = (highest_rate, lag)
# END SOLUTION
lab.check("sine", peak_and_lag)

# %% [markdown]
r"""
### Exercise 3 · The delay that starts a rhythm (1 point)

Take `lu.BrunelNetwork` with your own `given_onset.g` and `given_onset.eta`. Its steady state is
stable with a delay of 0.5 ms, and unstable with a delay of 3 ms. At which delay does it lose its
stability? Set `critical_delay` to one number, in ms, to within 0.002 ms.
"""

# %%
given_onset = lab.given("onset")
given_onset


# %%
# BEGIN SOLUTION
def growth_with(delay):
    own_network = lu.BrunelNetwork(g=given_onset.g, eta=given_onset.eta, delay=delay)
    return own_network.mean_field().growth


critical_delay = brentq(growth_with, 0.5, 3, xtol=0.0001)
# END SOLUTION
lab.check("onset", critical_delay)

# %% tags=["claims"]
for g in (5.5, 7.5):
    for eta in (3, 4):
        ends = [network.replace(g=g, eta=eta, delay=D).mean_field().stable for D in (0.5, 3)]
        assert ends == [True, False]

# %% [markdown]
r"""
### Exercise 4 · Every steady rate (2 points)

With strong excitation and a weak drive, $F$ can cross the diagonal three times. One call of
`brentq` then finds only one of the crossings. Write `steady_rates`, which finds them all.

Its argument `output` is a function like our $F$. It takes just one argument, a rate in Hz or an
array of rates. The number `highest` is a rate in Hz. Return a list or an array of all the rates
between 0 and `highest` at which `output(rate)` equals `rate`, in rising order, each to within
0.001 Hz. In the check, the curve really crosses the diagonal at each of them, and they lie at least 1 Hz
from each other and from `highest`.

When it passes, try it on `lambda rate: output(rate, g=3, eta=0.7)`, up to 500 Hz. That network can
be almost silent, or fire at 300 Hz, with the same drive. The crossing between these two is
unstable.
"""


# %%
def steady_rates(output, highest):
    # BEGIN SOLUTION
    def excess(rate):
        return output(rate) - rate

    grid = np.arange(0, highest + 0.5, 0.5)
    is_above = excess(grid) > 0
    crossings = []
    for k in np.flatnonzero(is_above[:-1] != is_above[1:]):
        low, high = grid[k], grid[k + 1]
        crossings.append(brentq(excess, low, high))
    return crossings
    # END SOLUTION


lab.check("crossings", steady_rates)

# %% tags=["claims"]
three = steady_rates(lambda rate: output(rate, g=3, eta=0.7), 500)
bistable = network.replace(g=3, eta=0.7)
assert np.allclose(three, bistable.mean_field(which=0).rates, atol=0.001)
assert len(three) == 3 and three[0] < 0.001 and round(three[2], -1) == 300
assert not bistable.mean_field(which=1).stable
assert bistable.density(100, which=0).rate.max() < 0.001
assert np.isclose(bistable.density(200, which=-1).settled().mean, 300, rtol=0.1)

# %% [markdown]
r"""
### Exercise 5 · Read a mode from a wobble (2 points)

Write `growth_and_frequency`. The NumPy array `t` holds evenly spaced times (ms), and the array
`rate` holds the population rate (Hz) at those times. That rate is the number `steady_rate` (Hz)
plus one mode of experiment 5, which may grow or fade. Return a pair of numbers: the mode's growth
$\gamma$, **per second**, and its frequency $f$, in Hz.

Each must be within 1 % of the true value. In the check, there is no noise, and there are at least
five cycles, with at least 500 samples in each.
"""


# %%
def growth_and_frequency(t, rate, steady_rate):
    # BEGIN SOLUTION
    from scipy.signal import find_peaks

    wobble = rate - steady_rate
    peaks, _ = find_peaks(wobble)
    seconds = t[peaks] / 1000
    frequency = 1 / np.diff(seconds).mean()
    growth, _ = np.polyfit(seconds, np.log(wobble[peaks]), 1)
    return growth, frequency
    # END SOLUTION


lab.check("wobble", growth_and_frequency)

# %% [markdown]
r"""
### Exercise 6 · The rate from a histogram of voltages (3 points)

You have recorded the voltages of a population in a steady state, leaving out the refractory
neurons. This gives you the *shape* of the density: $\rho$ times a factor that you do not know. How
fast do the neurons fire?

Write `rate_from_shape`. The NumPy array `v` is an evenly spaced, rising grid (mV), and the array
`shape` holds the shape at its points. The last point is the threshold, where the shape is 0. The
numbers `sigma`, `tau` and `refractory` are in mV, ms and ms. Return one number, the rate in Hz, to
within 0.5 %.

You are not told $V_{ss}$ or the reset, and you do not need them. The check uses exact shapes, on
grids with a spacing of 0.01 mV or less.
"""


# %%
def rate_from_shape(shape, v, sigma, tau, refractory):
    # BEGIN SOLUTION
    slope = (shape[-1] - shape[-2]) / (v[-1] - v[-2])
    outflow = -(sigma**2) / (2 * tau) * slope  # the drift carries nothing where ρ is 0
    area = np.trapezoid(shape, v)
    total = area + outflow * refractory  # this would be 1 for the true density
    return 1000 * outflow / total
    # END SOLUTION


lab.check("shape", rate_from_shape)

# %% [markdown]
r"""
### Exercise 7 · Can the density be trusted here? (2 points, written)

A colleague models 500 neurons in a dish as
`lu.BrunelNetwork(n_excitatory=400, n_inhibitory=100, connections=100, j=1)`. Here `connections` is
$C$, and the defaults are $g = 5$ and $\eta = 2$. The colleague writes: *"The steady state is
stable, and a finer grid changes the density's rate by less than 0.1 %. So the rate of the spiking
network will be constant, and within 0.1 % of the density's."*

Write a short reply, as text between the triple quotes. It is marked like this:

- **1 point** for saying what the finer grid does and does not test, and for naming two assumptions
  of the theory that fit this network badly, each with a number that shows it.
- **1 point** for evidence from a run of your own, in a new cell. Give the SD of the network's rate
  in bins of 1 ms, compare it with the counting noise, and say what you conclude.
"""

# %%
# BEGIN SOLUTION
dish = lu.BrunelNetwork(n_excitatory=400, n_inhibitory=100, connections=100, j=1, seed=0)
dish_rate = binned_rate(dish.run(1000), width=1, start=100)
counting_noise = 1000 * np.sqrt(dish_rate.mean() / 1000 / dish.size)
print(f"The density's rate is {dish.mean_field().rate:.1f} Hz.")
print(f"The network's is {dish_rate.mean():.1f} Hz, with an SD of {dish_rate.std():.0f} Hz.")
print(f"The counting noise is {counting_noise:.0f} Hz.")

trust_reply = """
A finer grid tests whether the equation is solved well. It does not test whether the equation
describes this network. The theory assumes small kicks, but here an inhibitory kick is 5 mV, half of
the way from the reset to the threshold. It also assumes independent noise, but any two neurons
share 100/400, a quarter, of their senders.

In my run, the rate is far from constant. Its SD is about three times the counting noise or more, so
the neurons do not fire independently. A stable steady state only says that an infinite network
would come to rest. For this one, simulate the spikes.
"""
# END SOLUTION
lab.check("trust", trust_reply)

# %% tags=["claims"]
assert dish.mean_field().stable
coarse, fine = (dish.density(200, resolution=r).settled().mean for r in (1, 2))
assert abs(coarse / fine - 1) < 0.001
assert dish_rate.std() > 2.8 * counting_noise

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions

The table sets our results beside those that Brunel (2000) gives in his table 1. The two columns
marked "paper" are quoted from there, and the others were computed above. Our network is a single
run, so its values change a little with the seed.
"""

# %%
paper = {  # the rate and the frequency (Hz) in the paper's theory, and then in its simulation
    (6, 4): (55.8, 190, 60.7, 180),
    (5, 2): (38.0, None, 37.7, None),
    (4.5, 0.9): (6.5, 29, 5.5, 22),
}
rows = []
for (g, eta), (theory_rate, theory_f, simulated_rate, simulated_f) in paper.items():
    state = network.replace(g=g, eta=eta).mean_field()
    settled = densities[g, eta].settled()
    spikes = runs[g, eta]
    rates = [state.rate, theory_rate, settled.mean, spikes.rate(start=100), simulated_rate]
    rows.append([(g, eta), "rate (Hz)", *rates])
    if not state.stable:
        rhythms = [state.frequency, theory_f, settled.frequency, highest_peak(spikes), simulated_f]
        rows.append(["", "rhythm (Hz)", *rhythms])
names = [
    "g, η",
    "",
    "steady state and its mode",
    "paper: theory",
    "density",
    "network",
    "paper: network",
]
lu.table(names, rows, digits=3)

# %% tags=["claims"]
assert len(rows) == 5
assert all(np.isclose(row[2], row[3], rtol=0.004) for row in rows)
assert all(np.isclose(row[5], row[6], rtol=0.08) for row in rows[:3])

# %% [markdown]
r"""
- Put the neurons that fire back at the reset, and the Fokker–Planck equation describes a
  population. Its rate answers an input much faster than the time constant of its neurons.
- Feed the rate back into the mean *and* the variance of the input, and the equation describes a
  network, at a cost that does not depend on the number of neurons.
- With enough drive, strong inhibition holds the mean input near the threshold. With a delay, it can
  also make a fast rhythm, in which each neuron still fires irregularly.
- The density assumes infinitely many neurons, and small kicks. A finite network can ring even when
  its steady state is stable, so **a peak in a spectrum does not prove a rhythm**.

### Further reading

The network:

- N. Brunel (2000). Dynamics of sparsely connected networks of excitatory and inhibitory spiking
  neurons. *J. Comput. Neurosci.* 8, 183–208. The network of this lab, its four states, and the map
  of its stability.
- N. Brunel and V. Hakim (1999). Fast global oscillations in networks of integrate-and-fire neurons
  with low firing rates. *Neural Comput.* 11, 1621–1671. The fast rhythm, and the effects of finite
  size.
- D. J. Amit and N. Brunel (1997). Model of global spontaneous activity and local structured
  activity during delay periods in the cerebral cortex. *Cereb. Cortex* 7, 237–252. The
  self-consistent rate.
- C. van Vreeswijk and H. Sompolinsky (1996). Chaos in neuronal networks with balanced excitatory
  and inhibitory activity. *Science* 274, 1724–1726. Balance that needs no tuning.

The population:

- W. Gerstner, W. M. Kistler, R. Naud and L. Paninski (2014). *Neuronal Dynamics: From Single
  Neurons to Networks and Models of Cognition*. Cambridge University Press. A textbook for the whole
  lab.
- B. W. Knight (1972). Dynamics of encoding in a population of neurons. *J. Gen. Physiol.* 59,
  734–766. The resonance at the firing rate, and how noise removes it.
- N. Brunel, F. S. Chance, N. Fourcaud and L. F. Abbott (2001). Effects of synaptic noise and
  filtering on the frequency response of spiking neurons. *Phys. Rev. Lett.* 86, 2186–2189. The gain
  at high frequencies.
- M. J. E. Richardson (2007). Firing-rate response of linear and nonlinear integrate-and-fire
  neurons to modulated current-based and conductance-based synaptic drive. *Phys. Rev. E*
  76, 021919. How to compute the response without steps in time.
"""
