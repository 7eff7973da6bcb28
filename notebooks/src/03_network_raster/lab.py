# %% [markdown]
r"""
# Lab 03 · A rhythm from a thousand neurons

Electrodes on the scalp pick up waves of about ten cycles per second, made by many neurons acting
together. Can such a rhythm arise in a randomly wired network with steady input and no cell that
leads it, and how would we know that it is real?

**You will be able to**

- simulate a network of spiking neurons, and read its raster, population rate and spectrum;
- tell a rhythm from none, and report a frequency with its spread;
- find what causes a behaviour by taking parts away, and which results depend on the step;
- change a network's weights and cells, and test what the change does.

**Time:** about 2 hours. **Builds on:** lab 02.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import timeit
from time import process_time

import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("03", student="")

# %% [markdown]
r"""
## Theory

Each neuron $i$ is an Izhikevich neuron, as in lab 02. Its input has a constant part $I_i$ and a
part $S_i$ from the other neurons, both in mV/ms:

$$
\begin{aligned}
v_i' &= 0.04v_i^2 + 5v_i + 140 - u_i + I_i + S_i(t),\\
u_i' &= a_i\,(b_i v_i - u_i).
\end{aligned}
$$

When $v_i \ge 30$ mV, the neuron spikes: $v_i$ is reset to $c_i$, and $u_i$ grows by $d_i$.

Neurons act on each other through **synapses**. When neuron $j$ spikes, it adds a square pulse to the
input of every neuron $i$. The pulse has the height $W_{ij}$ (mV/ms), called the **weight**, and the
length $T$ (ms). Let $n_j(t)$ be the number of spikes that $j$ fired in the last $T$ ms. Then

$$S_i(t) = \sum_j W_{ij}\, n_j(t).$$

A pulse adds $W_{ij}$ to $v_i'$ for a time $T$, so one spike moves its target's voltage by about
$W_{ij}T$ millivolts. We call that product the pulse's **charge**. The default is $T = 0.5$ ms.

A neuron is either **excitatory**, with all its outgoing weights positive, or **inhibitory**, with
all of them negative. No two are alike. Each $U$ below is a fresh random number, uniform between 0
and 1.

| | Number | $a$ | $b$ | $c$ | $d$ | $I_i$ | Weights it sends |
|:--|:--|:--|:--|:--|:--|:--|:--|
| Excitatory | 800 | 0.02 | 0.2 | $-65 + 15U^2$ | $8 - 6U^2$ | $5U$ | $0.5U$ |
| Inhibitory | 200 | $0.02 + 0.08U$ | $0.25 - 0.05U$ | −65 | 2 | $2U$ | $-U$ |

The excitatory cells range from regular spiking to chattering, and the inhibitory ones from
low-threshold to fast spiking. The random numbers come from a **seed**: the same seed, the same
network. All cells start at $v = -65$ mV and $u = bv$. Every neuron sends a synapse to every neuron,
which is called **all-to-all** wiring.

We use Euler's method with $h = 0.5$ ms and the grid reset. After lab 01 that should worry you, and
experiment 4 comes back to it. Here is the whole simulation, for a pulse that lasts one step. The
arrays `v`, `u`, `cells.a` and so on have one entry per neuron, and `cells.current` holds the $I_i$.
"""


# %%
def euler_step(v, u, current, cells, h):
    """Return every neuron's new v and u, and the numbers of the neurons that fired."""
    dv = 0.04 * v**2 + 5 * v + 140 - u + current
    du = cells.a * (cells.b * v - u)
    v = v + h * dv
    u = u + h * du
    fired = np.flatnonzero(v >= 30)
    v[fired] = cells.c[fired]
    u[fired] += cells.d[fired]
    return v, u, fired


# %%
def simulate_plainly(network, duration, h=0.5):
    """Return two arrays: the time of each spike, and the neuron that fired it."""
    cells = network.cells
    weights = network.weights  # weights[i, j] goes from j to i
    v = np.full(network.size, -65.0)
    u = cells.b * v
    fired = []
    times, neurons = [], []
    for step in range(1, round(duration / h) + 1):
        synaptic = weights[:, fired].sum(axis=1)  # from the spikes of the step before
        v, u, fired = euler_step(v, u, cells.current + synaptic, cells, h)
        for neuron in fired:
            times.append(step * h)
            neurons.append(neuron)
    return np.array(times), np.array(neurons)


network = lu.IzhikevichNetwork(n_excitatory=800, n_inhibitory=200, seed=0)
times, neurons = simulate_plainly(network, duration=200)
fast = network.run(duration=200, dt=0.5)
same = np.array_equal(times, fast.times) and np.array_equal(neurons, fast.neurons)
print(f"{len(times)} spikes in 200 ms. labutil's compiled loop gives exactly the same ones: {same}")


# %% tags=["claims"]
def altered(cells, weights, duration=1000, start=None):
    """Run the plain loop with any cells, weights and start. Return the spikes, and the last v, u."""
    v, u = start or (np.full(1000, -65.0), -65 * cells.b)
    fired, groups = [], []
    for _ in range(2 * duration):
        v, u, fired = euler_step(v, u, cells.current + weights[:, fired].sum(axis=1), cells, 0.5)
        groups.append(fired)
    at = np.repeat(0.5 * np.arange(1, len(groups) + 1), [len(group) for group in groups])
    return lu.Raster(at, np.concatenate(groups), 800, 200, duration), (v, u)


def first_difference(one, other):
    different = set(zip(one.times, one.neurons, strict=True))
    different ^= set(zip(other.times, other.neurons, strict=True))
    return min(different)[0]


assert same
# "A tiny difference grows", with synapses or without them.
nudged = (np.full(1000, -65 + 1e-12), -65 * network.cells.b)
for matrix in (network.weights, 0 * network.weights):
    pair = [altered(network.cells, matrix, 1500, start)[0] for start in (None, nudged)]
    assert 300 < first_difference(*pair) < 1200
    assert np.isclose(pair[0].rate(), pair[1].rate(), rtol=0.1)
# "One spike moves its target's voltage by about WT": a cell at rest, and an extra current W for T.
for weight, length in [(0.5, 0.5), (0.25, 1.0), (-1, 0.5)]:
    pushed = lu.simulate(lu.Izhikevich(), length, current=weight, x0=(-70, -14))
    assert 0.7 < (pushed["v"][-1] + 70) / (weight * length) < 1

# %% [markdown]
r"""
We compared only 200 ms for a reason. A tiny difference grows in this simulation: change the starting
voltages by $10^{-12}$ mV, and several hundred milliseconds later some spikes differ. (That happens
even with no synapses.) Computers round their sums in slightly different ways, so your numbers below
may differ a little from a friend's. Averages and their spread are what can be reproduced.

## Experiment 1 · Raster, rate and spectrum

A **raster** has a dot for each spike, with time across and the neuron's number up. Below it is the
**population rate**: the spikes per neuron per second (Hz), counted each millisecond and smoothed over
5 ms. On the right is the **spectrum** of the activity, which says how much of its variation lies at
each frequency. Experiment 2 shows how it is computed.

**Predict.** The input is constant, and the wiring is random. Will the dots be spread evenly?
"""

# %%
spikes = network.run(duration=1000, dt=0.5)
lu.plot.network(spikes)
for population in ("excitatory", "inhibitory"):
    print(f"Mean {population} rate: {spikes.rate(population):.1f} Hz")

# %% [markdown]
r"""
No, the dots are not spread evenly. They line up in vertical bands, called **volleys**, which are
roughly 100 ms apart and which both populations join. (Most seeds give sharper volleys than this one,
as the explorer below will show.) Most excitatory cells join only a few of the volleys, and many
never fire. The rhythm belongs to the population.

The spectrum has its peak at the frequency of the volleys. A repeating wave that is not a pure sine
also has peaks at multiples of its frequency, called **harmonics**. The small peak near 20 Hz is one.

## Experiment 2 · Is it a rhythm, and how fast?

To find the frequency we take four steps.

1. Count the spikes in each millisecond. Smooth the counts: replace each by an average of its
   neighbours, weighted by a Gaussian bell with a standard deviation (SD) of 5 ms.
2. Take $\log(1 + \text{count})$, so that one giant volley does not hide the small ones.
3. Drop the first 200 ms. All cells start alike, so many fire together at first, even with no
   synapses.
4. Fade the two ends in and out (a *Hann window*). Split the signal into sine waves (the *Fourier
   transform*), and take each one's squared amplitude. That is a *periodogram*. Find its highest
   peak between 2 and 100 Hz.
"""

# %%
from scipy.ndimage import gaussian_filter1d
from scipy.signal import periodogram


def highest_peak(spikes):
    counts = spikes.counts(width=1.0).astype(float)
    smooth = gaussian_filter1d(counts, sigma=5)
    activity = np.log(1 + smooth)
    settled = activity[200:]
    # fs is the number of samples per second. nfft pads with zeros, to sample the peak more finely.
    frequencies, power = periodogram(settled, fs=1000, window="hann", nfft=20_000)
    band = (frequencies >= 2) & (frequencies <= 100)
    highest = power[band].argmax()
    return frequencies[band][highest]


print(f"Our peak: {highest_peak(spikes):.2f} Hz. labutil's: {spikes.rhythm().frequency:.2f} Hz.")

# %% tags=["claims"]
import scipy.signal


def volleys(spikes):
    """Return the time and the height in Hz of each volley after the first 200 ms."""
    t, rate = spikes.population_rate()
    found, _ = scipy.signal.find_peaks(rate, prominence=2, distance=60)
    found = found[t[found] > 200]
    return t[found], rate[found]


each = np.bincount(spikes.neurons, minlength=1000)[:800]
assert np.median(each) < 5 and (each == 0).sum() > 50
assert np.isclose(highest_peak(spikes), spikes.rhythm().frequency)
gap = np.median(np.diff(volleys(spikes)[0]))
assert 85 < gap < 115 and abs(highest_peak(spikes) - 1000 / gap) < 1
by_population = [
    np.histogram(spikes.times[chosen], 40, (200, 1000))[0]
    for chosen in (spikes.excitatory, ~spikes.excitatory)
]
assert np.corrcoef(by_population)[0, 1] > 0.5
hz, power = spikes.spectrum()
assert abs(hz[hz > 15][power[hz > 15].argmax()] - 2 * highest_peak(spikes)) < 1

# "All cells start alike, so many fire together at first": scatter the starts, with no synapses.
random = np.random.default_rng(0)
scattered = (random.uniform(-80, -60, 1000), random.uniform(-14, -4, 1000))
alike, unlike = (
    altered(network.cells, 0 * network.weights, 600, start)[0] for start in (None, scattered)
)
usual = alike.counts(10, 200).mean()
assert alike.counts(10).max() > 5 * usual and unlike.counts(10).max() < 2.5 * usual

# F is near 1 for independent spikes, and near n when they come in groups of n.
for n in (1, 10):
    at = np.repeat(random.uniform(0, 20_000, 4000), n)
    grouped = lu.Raster(np.sort(at), np.zeros(len(at), int), 1, 0, 20_000)
    assert np.isclose(grouped.synchrony(), n, rtol=0.15)

# %% [markdown]
r"""
But *every* spectrum has a highest peak, even that of noise. We need a second measure, of whether
the neurons act together at all. Count the population's spikes in bins of 10 ms, and take the **Fano
factor**

$$F = \frac{\text{variance of the counts}}{\text{mean of the counts}}.$$

If many neurons fire independently, the counts have a variance about equal to their mean (they follow
Poisson's law), and $F \approx 1$. Now replace each of those spikes by a group of $n$. Every count
becomes $n$ times as large, so the mean grows $n$-fold and the variance $n^2$-fold, and $F \approx n$.

`spikes.synchrony()` returns $F$, without the first 200 ms. The method `spikes.rhythm()` returns
`None` unless the count swings far more than it would if the neurons were independent, in at least
three volleys. (Rhythms faster than 60 Hz need another test, which lab 09 uses.)

One network may be a lucky case, so we build twenty. As a **control**, we run the same twenty
uncoupled, with every weight set to zero. In the code, a **gain** multiplies all the weights that one
population sends.

**Predict.** Where will the highest peak of the uncoupled networks lie?
"""


# %%
def ensemble(network, dt=None, seeds=20):
    """Run the network for 1000 ms with each of several seeds."""
    return [network.replace(seed=seed).run(1000, dt) for seed in range(seeds)]


uncoupled = network.replace(excitatory_gain=0, inhibitory_gain=0)
runs = {"default": ensemble(network), "uncoupled": ensemble(uncoupled)}

ax = lu.plot.panels()
for name, marker in [("default", "o"), ("uncoupled", "s")]:
    peaks = [highest_peak(run) for run in runs[name]]
    fanos = [run.synchrony() for run in runs[name]]
    ax.semilogy(peaks, fanos, marker, label=name)
ax.axhline(3, color=lu.plot.COLOURS["guide"], ls="--", lw=0.8, label="F = 3")
ax.set(xlabel="highest peak of the spectrum (Hz)", ylabel="Fano factor F", xlim=(0, None))
lu.plot.legend(ax)


# %%
def mean_and_sd(values):
    return f"{np.mean(values):.1f} ± {np.std(values, ddof=1):.1f}"


def median_and_range(values):
    if not values:
        return None
    return f"{np.median(values):.1f} ({min(values):.1f}–{max(values):.1f})"


def summary(group):
    """Return the two rates, the median F, how many runs have a rhythm, and its frequency."""
    excitatory = mean_and_sd([run.rate("excitatory") for run in group])
    inhibitory = mean_and_sd([run.rate("inhibitory") for run in group])
    fano = np.median([run.synchrony() for run in group])
    rhythms = [run.rhythm() for run in group]
    found = [rhythm.frequency for rhythm in rhythms if rhythm is not None]
    return excitatory, inhibitory, fano, f"{len(found)} of {len(group)}", median_and_range(found)


# %%
def compare(*names):
    header = ["network", "excitatory (Hz)", "inhibitory (Hz)", "median F", "have a rhythm"]
    rows = [(name, *summary(runs[name])) for name in names]
    return lu.table([*header, "its median (range), Hz"], rows, digits=2)


compare("default", "uncoupled")


# %% tags=["claims"]
def median_frequency(name):
    return np.median([highest_peak(s) for s in runs[name]])


def mean_rate(name):
    return np.mean([s.rate("excitatory") for s in runs[name]])


assert all(s.rhythm() for s in runs["default"]) and not any(s.rhythm() for s in runs["uncoupled"])
assert 9.8 < median_frequency("default") < 11
assert sum(7 < highest_peak(s) < 13 for s in runs["uncoupled"]) >= 5
assert sum(s.synchrony() > spikes.synchrony() for s in runs["default"]) > 15  # "Most seeds ..."

# "Because that is how fast their active cells fire": make them faster, and the peaks leave 10 Hz.
driven = ensemble(uncoupled.replace(input_gain=2), seeds=8)
for group, low, high in [(runs["uncoupled"], 8, 12), (driven, 16, 22)]:
    each = np.bincount(group[0].neurons[group[0].times > 200]) / 0.8
    assert low < np.median(each[each > 0]) < high
assert sum(7 < highest_peak(s) < 13 for s in driven) <= 1

# %% [markdown]
r"""
The table gives each rate as the mean ± SD over the seeds. The coupled networks agree on about 10 Hz.
The highest peaks of the uncoupled networks are scattered, but many lie near 10 Hz too, because that
is how fast their active cells fire, each on its own. So a peak at 10 Hz does not tell the two groups
apart. The Fano factor does, by a wide margin.

## Experiment 3 · Where the rhythm comes from

To find a cause, remove it. We set one population's gain to zero, and keep the other's at 1.

**Predict.** Which does the rhythm need: excitation, inhibition, or both?
"""

# %%
removals = {
    "uncoupled": uncoupled,
    "no excitation": network.replace(excitatory_gain=0),
    "no inhibition": network.replace(inhibitory_gain=0),
}
axes = lu.plot.panels(3, 1, height=5.4, sharex=True)
for ax, name in zip(axes, removals, strict=True):
    runs[name] = ensemble(removals[name])
    lu.plot.raster(ax, runs[name][0])
    ax.set_title(name)
    ax.label_outer()
lu.plot.legend(axes, markerscale=6)
compare("default", *removals)

# %% tags=["claims"]
assert sum(bool(s.rhythm()) for s in runs["no excitation"]) <= 2
assert all(s.rhythm() for s in runs["no inhibition"])
assert 4.5 < median_frequency("no inhibition") < 6
assert mean_rate("no inhibition") > 8 * mean_rate("default")

for seed in range(3):
    intact = network.replace(seed=seed)
    cells, matrix = intact.cells, intact.weights
    freed = intact.replace(inhibitory_gain=0).weights

    # "Cells with a strong input fire first": early spikes of a volley come from such cells, and
    # once their input is cut to that of a cell that is silent alone, no excitatory cell fires.
    run = runs["default"][seed]
    before_peak = volleys(run)[0][:, None] - run.times
    drive = cells.current[run.neurons]
    first = ((before_peak > 15) & (before_peak < 35)).any(axis=0) & run.excitatory
    later = (np.abs(before_peak) < 5).any(axis=0) & run.excitatory
    assert drive[first].mean() > drive[later].mean()
    capped, _ = altered(cells._replace(current=np.minimum(cells.current, 3)), matrix)
    assert capped.rhythm() is None and not capped.excitatory[capped.times > 200].any()
    # "They excite others": cells that are silent alone join in, but not without excitation.
    alone = runs["uncoupled"][seed].neurons
    assert len(np.setdiff1d(run.neurons[run.times > 200], alone)) > 0
    unexcited = runs["no excitation"][seed]
    assert len(np.setdiff1d(unexcited.neurons[unexcited.times > 200], alone)) == 0

    # "The volley ends because each spike raises u": with d = 0, it never ends.
    endless, _ = altered(cells._replace(d=0 * cells.d), matrix, 200)
    assert endless.counts(10, 50).min() > 1000
    # "The next must wait for u to decay": double a, and the wait is much shorter.
    quicker, _ = altered(cells._replace(a=2 * cells.a), matrix)
    assert quicker.rhythm().frequency > 1.4 * highest_peak(run)

    # Without inhibition "every cell fires a long burst" and "u climbs much higher", "so the wait
    # is longer": after the first volley, give the cells the u of the intact network instead.
    bursting = runs["no inhibition"][seed]
    assert np.bincount(bursting.neurons, minlength=1000).min() > 5 * len(volleys(bursting)[0])
    _, (v, high_u) = altered(cells, freed, 50)
    _, (_, low_u) = altered(cells, matrix, 50)
    assert high_u.mean() > low_u.mean() + 10
    waits = []
    for u in (high_u, low_u):
        rest, _ = altered(cells, freed, 250, (v, u))
        waits.append(50 + np.argmax(rest.counts() > 100))
    assert waits[1] < 0.7 * waits[0], waits

# %% [markdown]
r"""
The rhythm needs excitation, and does not need inhibition. Cells with a strong constant input fire
first. They excite others, which would be silent on their own, and a volley builds up. It ends
because each spike raises the cell's own $u$ by $d$, and the next volley must wait for $u$ to decay.
The clock is the recovery variable of lab 02: double every cell's $a$, and the rhythm is much faster.

Inhibition keeps the volleys small. Without it, every cell fires a long burst and $u$ climbs much
higher, so the wait is longer, and the frequency falls to about half. The next two maps show the
networks between these cases. Each square is the median of three seeds, and any frequency above
12 Hz gets the colour of 12 Hz.
"""


# %%
def rhythm_frequency(spikes):
    rhythm = spikes.rhythm()
    return np.nan if rhythm is None else rhythm.frequency


gains_e = np.linspace(0, 1.6, 9)
gains_i = np.linspace(0, 3, 7)
synchrony = np.zeros((len(gains_e), len(gains_i)))
frequency = np.zeros((len(gains_e), len(gains_i)))
for i, gain_e in enumerate(gains_e):
    for j, gain_i in enumerate(gains_i):
        changed = network.replace(excitatory_gain=gain_e, inhibitory_gain=gain_i)
        group = ensemble(changed, seeds=3)
        synchrony[i, j] = np.median([run.synchrony() for run in group])
        frequency[i, j] = np.median([rhythm_frequency(run) for run in group])

# %%
left, right = lu.plot.panels(1, 2, height=3.5, sharey=True)
lu.plot.heat_map(left, gains_e, gains_i, synchrony, "Fano factor F", norm="log")
lu.plot.heat_map(right, gains_e, gains_i, frequency, "frequency (Hz)", vmax=12)
for ax in (left, right):
    ax.plot(1, 1, "o", mfc="white", mec="black", label="default")
    ax.set(xlabel="excitatory gain", ylabel="inhibitory gain")
    ax.label_outer()
right.set_title("grey: no rhythm in one seed or more")
lu.plot.legend(left)

# %% tags=["claims"]
assert (synchrony[-1] > 10 * synchrony[0]).all() and synchrony[5, -1] < synchrony[5, 0] / 10
assert frequency[-1, 0] < 6 < frequency[5, 2]

# %% [markdown]
r"""
Synchrony grows with excitation. Where excitation is strong, inhibition holds the synchrony back.
Where excitation wins, at the lower right, the volleys are huge and slow.

**Explore.**

- Lower the excitatory gain until the rhythm is gone. Does the spectrum lose its highest peak?
- Put that gain back to 1, and raise the input gain, which multiplies every $I_i$, to 1.5. Does the
  rhythm speed up, and does the synchrony survive?
- Put that gain back too, and change only the seed. Which changes more, the frequency or the
  synchrony?
"""

# %%
lu.explore.network()

# %% tags=["claims"]
weak = network.replace(excitatory_gain=0.2).run()
assert weak.rhythm() is None and weak.spectrum()[1].max() > 5 * np.median(weak.spectrum()[1])
assert network.replace(input_gain=1.5).run().rhythm().frequency > 1.3 * highest_peak(spikes)
peaks, fanos = np.transpose([(highest_peak(s), s.synchrony()) for s in runs["default"]])
assert peaks.max() < 1.5 * peaks.min() and fanos.max() > 10 * fanos.min()

# %% [markdown]
r"""
## Experiment 4 · The step and the pulse

The step $h$ belongs to the *method*, and a result should stop depending on it as it shrinks. The
pulse length $T$ belongs to the *model*, and may matter a great deal. Many programs tie the two
together by holding a pulse for one step. labutil keeps them apart, so the charge is the same at any
$h$.

**Predict.** With a finer step, which will change more: the firing rate, or the rhythm's frequency?
"""

# %%
steps = [0.5, 0.1, 0.02]
pulses = [0.5, 1.0]
names = []
for pulse in pulses:
    for h in steps:
        name = f"T = {pulse}, h = {h}"
        runs[name] = ensemble(network.replace(pulse=pulse), h, seeds=8)
        names.append(name)
compare(*names)

# %%
left, right = lu.plot.panels(1, 2, sharex=True)
for pulse, colour, shift in [(0.5, "C0", 0.95), (1.0, "C1", 1.05)]:
    for h in steps:
        group = runs[f"T = {pulse}, h = {h}"]
        places = np.full(len(group), shift * h)  # shifted, to keep the two colours apart
        style = {"color": colour, "alpha": 0.6, "label": f"T = {pulse} ms"}
        left.semilogx(places, [run.rate("excitatory") for run in group], "o", **style)
        right.semilogx(places, [highest_peak(run) for run in group], "o", **style)
left.set(xlabel="h (ms)", ylabel="excitatory rate (Hz)", yscale="log")
right.set(xlabel="h (ms)", ylabel="frequency (Hz)", ylim=(0, None))
lu.plot.ticks(left, steps)
lu.plot.ticks(left, [3, 10, 30, 100], axis="y")
lu.plot.legend(left)

# %% tags=["claims"]
assert all(9.5 < median_frequency(f"T = 0.5, h = {h}") < 11.2 for h in steps)
assert mean_rate("T = 0.5, h = 0.02") > 1.3 * mean_rate("T = 0.5, h = 0.5")
assert mean_rate("T = 1.0, h = 0.02") > 2.5 * mean_rate("T = 1.0, h = 0.5")
assert mean_rate("T = 1.0, h = 0.5") > 4 * mean_rate("T = 0.5, h = 0.5")
assert (
    mean_rate("T = 0.5, h = 0.02") > mean_rate("T = 0.5, h = 0.1") > mean_rate("T = 0.5, h = 0.5")
)

# "Doubling the pulse doubles the charge, and gives a different network": undo the extra charge.
same_charge = network.replace(pulse=1.0, excitatory_gain=0.5, inhibitory_gain=0.5)
runs["same charge"] = ensemble(same_charge, seeds=8)
assert np.isclose(mean_rate("same charge"), mean_rate("T = 0.5, h = 0.5"), rtol=0.25)
assert 9.5 < median_frequency("same charge") < 11.2

# The two clusters, and the small volleys that make the difference.
long_pulse = [s for h in steps for s in runs[f"T = 1.0, h = {h}"]]
slow = [s for s in long_pulse if highest_peak(s) < 6]
quick = [s for s in long_pulse if 8 < highest_peak(s) < 11.5]
assert len(slow) >= 4 and len(quick) >= 4 and len(slow) + len(quick) >= 20
assert np.median([volleys(s)[1].min() for s in slow]) > 300
assert np.median([volleys(s)[1].min() / volleys(s)[1].max() for s in quick]) < 0.2


# Experiment 2's logarithm, "so that one giant volley does not hide the small ones": leave it out.
def peak_without_log(spikes):
    hz, power = periodogram(spikes.population_rate()[1][200:], 1000, "hann", nfft=20_000)
    return hz[hz >= 2][power[hz >= 2].argmax()]


assert sum(peak_without_log(s) < 8 for s in quick) >= 2

# %% [markdown]
r"""
With a finer step, the firing rate changes much more than the frequency. Each dot is one seed. In the
default network, the frequency hardly moves with $h$, so we may call it a property of the equations.
The firing rate has not converged at $h = 0.5$ ms: it rises with each finer step. Quote such a rate
only together with its step.

Doubling the pulse doubles the charge, and gives a different network. (If we halve the weights as
well, the default behaviour returns.) Its rate is very far from converged at $h = 0.5$ ms. Most of
its seeds fall into two clusters. Some fire only huge volleys, at about half the default frequency.
Others fire small volleys between the huge ones, and have their peak near the default frequency. No
single number would describe both. Look at the rasters behind a few of these dots, as in
`lu.plot.network(runs["T = 1.0, h = 0.1"][2])`.

## Experiment 5 · The network of the 2003 paper

Izhikevich's own network differs from ours in details that are easy to miss.

| | Ours | The paper's |
|:--|:--|:--|
| Input | constant | Gaussian noise, redrawn each ms, with SD 5 (excitatory) or 2 (inhibitory) |
| Random numbers | one for each parameter | one for both $c$ and $d$; one for both $a$ and $b$ |
| Pulse | 0.5 ms | 1 ms |
| Step | Euler, 0.5 ms | 1 ms: two half steps of $v$, then one step of $u$ from the new $v$ |

**Predict.** With a 1 ms pulse, will it have the huge volleys of experiment 4?
"""

# %%
runs["2003 paper"] = ensemble(lu.IzhikevichNetwork.preset("2003"))
left, right = lu.plot.panels(1, 2, width_ratios=[2, 1])
lu.plot.raster(left, runs["2003 paper"][0])
left.set_title("the paper's network, one seed")
for name in ("default", "2003 paper"):
    frequencies, _ = runs[name][0].spectrum()
    spectra = [run.spectrum()[1] for run in runs[name]]
    power = np.mean(spectra, axis=0)
    right.plot(frequencies, power / power.max(), label=name)
right.set(xlim=(0, 50), xlabel="frequency (Hz)", ylabel="relative power", title="mean of 20 seeds")
right.legend()
compare("default", "2003 paper")

# %% tags=["claims"]
fano = {name: np.median([s.synchrony() for s in runs[name]]) for name in ("default", "2003 paper")}
assert 3 < fano["2003 paper"] < fano["default"] / 2 and 7 < mean_rate("2003 paper") < 8.3
assert 7.5 < median_frequency("2003 paper") < 9
assert any(highest_peak(s) > 14 for s in runs["2003 paper"])
assert max(s.population_rate()[1][200:].max() for s in runs["2003 paper"]) < 100  # none is huge

# %% [markdown]
r"""
No, the paper's network has no huge volleys, although its pulse lasts 1 ms. Its volleys are even
looser than ours typically are: compare the Fano factors. They come at about 8 Hz, but in some seeds
a faster oscillation makes the highest peak. Two networks that would both be described as "800
excitatory and 200 inhibitory Izhikevich neurons" give different numbers. A result can be reproduced
only from the whole recipe.

## Experiment 6 · Larger networks

With $N$ neurons connected all to all, there are $N^2$ weights, and each spike sends a pulse to $N$
targets. The alternative is **sparse** wiring, in which each neuron sends $K$ synapses to random
targets. labutil multiplies the weights by $1000/N$ or by $1000/K$, so that the mean input stays that
of our 1000 neurons.

We count the pulses that a run delivers, and measure its **processor time**, which leaves out the
time that other programs take.

**Predict.** How will the computing time *per neuron* change with $N$ in each case?
"""


# %%
def measure_cost(n, connections):
    """Return the spikes of a run of n neurons, and its pulses and its µs, both per neuron."""
    large = lu.IzhikevichNetwork(4 * n // 5, n // 5, connections=connections)
    result = large.run()  # this also draws the weights, which we do not want to time
    repeats, seconds = timeit.Timer(large.run, timer=process_time).autorange()
    targets = n if connections is None else connections
    delivered = len(result.times) * targets
    return result, delivered / n, 1e6 * seconds / repeats / n


FULL_SIZE = False  # True goes on to 8000 and 128,000 neurons, and needs about 1 GB of memory

wirings = {"all to all": None, "sparse, K = 200": 200}
sizes = {
    "all to all": 500 * 2 ** np.arange(5 if FULL_SIZE else 4),
    "sparse, K = 200": 500 * 2 ** np.arange(9 if FULL_SIZE else 6),
}
costs = {}
for name, connections in wirings.items():
    costs[name] = [measure_cost(n, connections) for n in sizes[name]]

# %%
left, right = lu.plot.panels(1, 2, sharex=True)
rows = []
for name in wirings:
    results, delivered, microseconds = zip(*costs[name], strict=True)
    left.loglog(sizes[name], delivered, "o-", label=name)
    right.semilogx(sizes[name], microseconds, "o-", label=name)
    largest = results[-1]
    rows.append((name, largest.size, largest.rate(), largest.rhythm().frequency))
left.set(xlabel="number of neurons N", ylabel="pulses per neuron, in 1000 ms")
right.set(xlabel="number of neurons N", ylabel="µs per neuron, for 1000 ms", ylim=(0, None))
lu.plot.ticks(left, sizes["sparse, K = 200"][::2])
lu.plot.legend(left)
lu.table(["wiring", "largest N", "rate (Hz)", "rhythm (Hz)"], rows, digits=3)

# %% tags=["claims"]
assert all(9 < row[-1] < 12 for row in rows)
# "Each spike has N targets, so ...": with K targets instead, the growth is gone.
for name, expected in zip(wirings, (1, 0), strict=True):
    growth = np.polyfit(np.log(sizes[name]), np.log([cost[1] for cost in costs[name]]), 1)[0]
    assert abs(growth - expected) < 0.3, (name, growth)
# "So that the mean input stays that of our 1000 neurons": 800 × 0.25 − 200 × 0.5.
for connections in wirings.values():
    doubled = lu.IzhikevichNetwork(1600, 400, connections=connections)
    assert np.isclose(doubled.weights.sum(axis=1).mean(), 100, rtol=0.02)

# %% [markdown]
r"""
The work per neuron stays about constant with sparse wiring, and grows with $N$ all to all. A run has
two jobs. Stepping a neuron takes the same arithmetic in any network. Delivering the pulses does not
(left). With sparse wiring each spike has $K$ targets, so the pulses per neuron do not grow with $N$.
All to all, each spike has $N$ targets, so the pulses per neuron grow in proportion to $N$, and those
of the whole network as $N^2$.

The times (right) depend on your computer. Expect the all-to-all curve to climb once delivering takes
longer than stepping. You may need `FULL_SIZE` to see that clearly. The sparse curve may rise too,
probably because a large network does not fit into the processor's fastest memory. In both of the
largest networks, the rhythm is still near 10 Hz.

## Experiment 7 · Change the cells and the weights

So far we have changed whole populations at once. What happens if one part of a network has a faster
clock than the rest?

`network.editable()` returns the same network as a `lu.Network`, whose arrays you may change.
`weights[i, j]` is $W_{ij}$, and `cells["a"]` holds every neuron's $a$. We divide the neurons into two
groups, A and B, each with half of both populations. Then we make two changes.

1. **The cells.** We double $a$ in group B, so that its cells recover twice as fast.
2. **The weights.** We also cut every synapse between the groups. Each neuron then loses half of its
   synapses, so we double the other weights to keep its mean input.

**Predict.** After the first change, will the network keep its 10 Hz, follow the faster group, or
settle halfway? What will the second change do?
"""

# %%
in_b = np.zeros(1000, dtype=bool)
in_b[400:800] = True  # half of the excitatory cells
in_b[900:] = True  # half of the inhibitory cells
in_a = ~in_b
between_groups = in_b[:, None] != in_b[None, :]  # True at [i, j] if i and j are in different groups


def run_three_versions(seed):
    mine = network.replace(seed=seed).editable()
    unchanged = mine.run()

    mine.cells["a"][in_b] *= 2
    joined = mine.run()

    mine.weights[between_groups] = 0
    mine.weights *= 2
    cut = mine.run()
    return {"unchanged": unchanged, "B is faster": joined, "B is faster, and cut off": cut}


versions = [run_three_versions(seed) for seed in range(8)]

# %%
axes = lu.plot.panels(3, 1, height=5.6, sharex=True)
rows = []
for ax, name in zip(axes, versions[0], strict=True):
    lu.plot.raster(ax, versions[2][name])  # a seed with sharp volleys
    ax.set_yticks([0, 400, 800, 900, 1000], labels=[])
    ax.set_yticks([200, 600, 850, 950], labels=["A", "B", "A", "B"], minor=True)
    ax.tick_params(which="minor", length=0, pad=7)
    ax.set(title=name, ylabel="group")
    ax.label_outer()
    peaks_a = [highest_peak(version[name].select(in_a)) for version in versions]
    peaks_b = [highest_peak(version[name].select(in_b)) for version in versions]
    rows.append((name, median_and_range(peaks_a), median_and_range(peaks_b)))
lu.plot.legend(axes, markerscale=6)
lu.table(["network", "group A: median (range), Hz", "group B: median (range), Hz"], rows)


# %% tags=["claims"]
def group_frequencies(group_runs):
    """Return the median frequency of A and of B, counting a run with no rhythm as 0 Hz."""
    found = [[rhythm_frequency(s.select(group)) for group in (in_a, in_b)] for s in group_runs]
    return np.median(np.nan_to_num(found), axis=0)


unchanged, joined, cut = (group_frequencies([v[name] for v in versions]) for name in versions[0])
assert np.array_equal(versions[0]["unchanged"].times, spikes.times)
assert np.allclose(unchanged, 10.3, atol=0.7) and np.allclose(cut, (10.3, 17), atol=1)
assert np.allclose(joined, 16, atol=1) and abs(joined[0] - joined[1]) < 0.5
assert joined[0] > cut.mean() + 1  # "not halfway"

one_way = {"A to B": [], "B to A": [], "B's inhibition to A": [], "cut only": []}
for seed in range(8):
    mine = network.replace(seed=seed).editable()
    whole = mine.weights.copy()
    mine.weights = 2 * whole * ~between_groups
    # "So we double the other weights to keep its mean input."
    assert np.isclose(mine.weights.sum(), whole.sum(), rtol=0.02)
    one_way["cut only"].append(mine.run())
    mine.cells["a"][in_b] *= 2
    for name, listeners in [("A to B", in_b), ("B to A", in_a)]:
        weights = np.where(listeners[:, None], whole, mine.weights)
        one_way[name].append(mine.replace(weights=weights).run())
    weights = np.where(in_a[:, None] & ~network.excitatory, whole, mine.weights)
    one_way["B's inhibition to A"].append(mine.replace(weights=weights).run())
pace = {name: group_frequencies(group) for name, group in one_way.items()}
# "Because of its larger a": the cut alone leaves both groups near 10 Hz.
assert np.allclose(pace["cut only"], 10.3, atol=1)
# "Through the synapses from B to A": with these A follows, and with the opposite ones it does not.
assert pace["B to A"][0] > 15 and pace["A to B"][0] < 11.5
# "Group B is ready first": its spikes lead A's. And "A joins some of the volleys only weakly".
for version in versions:
    counts_a, counts_b = (version["B is faster"].select(g).counts(1, 200) for g in (in_a, in_b))
    assert counts_a[4:] @ counts_b[:-4] > counts_a[:-4] @ counts_b[4:]
    assert counts_a.sum() < 0.8 * counts_b.sum()
# "Its spikes excite the cells of A": B's inhibition alone does not set A's pace.
assert pace["B's inhibition to A"][0] < 11.5

# %% [markdown]
r"""
The network follows the faster group. The rasters show one seed, and the table sums up eight. After
the first change both groups have their volleys at about 16 Hz, although no cell of group A was
changed. Group B is ready for the next volley first, and its spikes excite the cells of A. Group A
joins some of these volleys only weakly.

The cut tests this explanation. Without the synapses from B, group A returns to about 10 Hz. Group B
stays fast, at about 17 Hz, because of its larger $a$. So the frequency of a group does not tell us
what its own cells are like: they may be following others.

**Try it.** Change `run_three_versions`, and predict each result before you run it.

- Cut in one direction only. `mine.weights[np.ix_(in_a, in_b)] = 0` removes the synapses from B to A,
  and `mine.weights[np.ix_(in_a, in_a)] *= 2` makes up for them. Which direction matters?
- Make the fast group smaller. How few cells can still set the pace?
- Let each spike take 3 ms to arrive, with `mine.delay = 3`.

You can also start from nothing. `lu.Network(model, weights)` takes any model that spikes, one of your
own included. Run `help(lu.Network)` to see its settings.

## Find the mistake

A student runs this, sees stripes, and reports: *"The coupled network oscillates at the frequency
printed below, like the brain's 10 Hz alpha waves."*
"""

# %%
cells = network.cells
weights = network.weights
v = np.full(1000, -65.0)
u = cells.b * v
fired = []
times, neurons = [], []
for step in range(1, 1201):
    synaptic = weights[:, fired].sum(axis=1)
    current = cells.current + synaptic
    v, u, fired = euler_step(v, u, cells.current, cells, 0.5)
    for neuron in fired:
        times.append(step * 0.5)
        neurons.append(neuron)

suspect = lu.Raster(np.array(times), np.array(neurons), 800, 200, duration=600)
ax = lu.plot.panels(height=2.6)
lu.plot.raster(ax, suspect)
lu.plot.legend(ax, markerscale=6)
print(f"Highest peak: {highest_peak(suspect):.1f} Hz")

# %% tags=["claims"]
assert suspect.rhythm() is None and 8 <= highest_peak(suspect) <= 13
# "The network is uncoupled." It is the run `alike` of experiment 2, whose control scatters the starts.
assert np.array_equal(suspect.times, alike.times)
stripes = suspect.counts(10)
assert stripes[:5].std() > stripes[5:20].std() > stripes[40:].std()
assert unlike.counts(10)[5:20].std() < stripes[5:20].std() / 1.5
assert altered(cells, weights, 600)[0].rhythm()
# The three other slips. Exercise 6 has the control of the last.
assert (
    (weights[:, :800] >= 0).all() and (weights.T[:800] >= 0).all() and (weights.T[800:] <= 0).all()
)
mistyped, _ = altered(cells._replace(b=np.where(network.excitatory, 0.02, cells.b)), weights)
assert not mistyped.excitatory.any()

# %% [markdown]
r"""
Find the mistake in the program, and the two errors of reasoning that let it go unnoticed.

<details><summary><b>Answer</b></summary>

`current` is computed and never used: the step takes `cells.current`, the constant input alone. The
network is uncoupled.

The first error of reasoning is to trust the stripes. They appear only because all cells start alike,
and they fade. The second is to trust the highest peak, although every spectrum has one.
`suspect.rhythm()` is `None`. The control of experiment 2 would have caught the mistake at once:
setting the weights to zero changes nothing.

Three more mistakes to look for in your own networks:

- `weights[fired].sum(axis=0)` uses $W$ transposed. The sign of a synapse then depends on who
  receives it, and not on who sends it.
- Typing $b = 0.02$ for the excitatory cells silences them all.
- Halving $h$ while holding each pulse for one step halves the charge. See exercise 6.

</details>

## Exercises

Each exercise ends with a check. If you are stuck, run `lab.hint("fano")`, with the name from that
check, in a new cell. Each call shows one more hint, and hints cost no points.

### Exercise 1 · Each neuron's rate (1 point)

A network of `size` neurons (an int) has run for `duration` ms (a float). `neurons` is an array of
ints: `neurons[k]` is the number, from 0 to `size − 1`, of the neuron that fired spike `k`. Return an
array of `size` floats: every neuron's rate in Hz, to within 0.001 Hz.
"""


# %%
def neuron_rates(neurons, size, duration):
    # BEGIN SOLUTION
    counts = np.bincount(neurons, minlength=size)
    seconds = duration / 1000
    return counts / seconds
    # END SOLUTION


lab.check("rates", neuron_rates)

# %% [markdown]
r"""
### Exercise 2 · Balance (2 points)

A network is wired all to all, with the weights of the table in the theory section. `given_balance`
holds the sizes of its two populations, and their rates in Hz. By what gain must the inhibitory
weights be multiplied, at those rates, for the mean synaptic input to be zero? Work it out with no
simulation, and give one number, to within 0.1 %.
"""

# %%
given_balance = lab.given("balance")
given_balance

# %%
# BEGIN SOLUTION
# A population's mean input is (its size) × (its rate) × (its mean weight) × T, and T cancels.
# U has the mean 1/2, so the mean weights are 0.25 and −0.5.
excitation = given_balance.n_excitatory * given_balance.rate_excitatory * 0.25
inhibition = given_balance.n_inhibitory * given_balance.rate_inhibitory * 0.5
balancing_gain = excitation / inhibition
# END SOLUTION
lab.check("balance", balancing_gain)

# %% [markdown]
r"""
### Exercise 3 · The Fano factor (2 points)

`times` is an array of spike times in ms, in rising order. Count them in bins of `width` ms from
`start` to `end` (three floats), and leave out any that lie outside. A whole number of bins will fit.
Return the Fano factor of the counts as one number, to within 0.1 %. For $m$ bins, the variance may
divide by $m$ or by $m - 1$. `np.histogram` does the counting.
"""


# %%
def fano_factor(times, start, end, width):
    # BEGIN SOLUTION
    n_bins = round((end - start) / width)
    counts, _ = np.histogram(times, bins=n_bins, range=(start, end))
    return counts.var() / counts.mean()
    # END SOLUTION


lab.check("fano", fano_factor)

# %% [markdown]
r"""
### Exercise 4 · Synapses that do not depend on the step (3 points)

Return an array with one float per neuron: its $S_i(t)$ as the theory section defines it, to within
0.0001 mV/ms.

- `weights` is a square array, in which `weights[i, j]` is $W_{ij}$.
- `times` is an array of floats in rising order, and `neurons` an array of ints. Spike `k` was fired
  by `neurons[k]` at `times[k]`. Some spikes may lie after `t`.
- `t` and `pulse` are floats, in ms. A pulse is on from the time of its spike up to, but not
  including, that time plus `pulse`.
"""


# %%
def synaptic_input(weights, times, neurons, t, pulse):
    # BEGIN SOLUTION
    begun = times <= t
    not_over = t < times + pulse
    senders = neurons[begun & not_over]
    return weights[:, senders].sum(axis=1)
    # END SOLUTION


lab.check("synapses", synaptic_input)

# %% [markdown]
r"""
### Exercise 5 · The frequency of a recording (3 points)

The array `given_frequency.times` holds all the spike times, in ms, of a made-up population over
`given_frequency.duration` ms. At what frequency does its whole pattern of activity repeat? Give one
number, in Hz, to within 0.06 Hz. Bin the times with `np.histogram`, and use `periodogram` as in
experiment 2. Plot the counts before you trust the highest peak of their spectrum.
"""

# %%
given_frequency = lab.given("frequency")
given_frequency

# %%
# BEGIN SOLUTION
from scipy.signal import find_peaks

edges = np.arange(given_frequency.duration + 1)  # bins of 1 ms
counts, _ = np.histogram(given_frequency.times, edges)
frequencies, power = periodogram(counts, fs=1000, window="hann", nfft=200_000)
power = power / power.max()
clear_peaks, _ = find_peaks(power, height=0.05)
highest = frequencies[power.argmax()]

left, right = lu.plot.panels(1, 2, height=2.4)
left.plot(gaussian_filter1d(counts[:600].astype(float), sigma=2))
left.set(xlabel="t (ms)", ylabel="spikes per ms")
right.plot(frequencies, power)
right.set(xlim=(0, 2.5 * highest), xlabel="frequency (Hz)", ylabel="relative power")
print(f"Large and small volleys alternate. The highest peak, {highest:.2f} Hz, is a harmonic.")
recorded_frequency = frequencies[clear_peaks[0]]  # the lowest of the clear peaks
# END SOLUTION
lab.check("frequency", recorded_frequency)

# %% tags=["claims"]
assert abs(highest - 2 * recorded_frequency) < 0.06

# %% [markdown]
r"""
### Exercise 6 · Referee a claim (2 points, written)

A manuscript uses the loop `simulate_plainly` and says: *"When we halved h to 0.25 ms, the volleys
became much weaker. The rhythm is therefore mostly made by numerical errors."* Write a short
referee's report, as text between the triple quotes. Say what else changed when $h$ was halved, what
test the authors should make, and what it will show. Support your report with a run of your own,
such as `ensemble(lu.IzhikevichNetwork(pulse=...), dt=...)`.
"""

# %%
# BEGIN SOLUTION
for h, pulse in [(0.5, 0.5), (0.25, 0.25), (0.25, 0.5)]:
    trials = ensemble(lu.IzhikevichNetwork(pulse=pulse), dt=h, seeds=5)
    median_fano = np.median([trial.synchrony() for trial in trials])
    print(f"h = {h}, T = {pulse}: F = {median_fano:.0f}")

referee_report = """
The loop holds each pulse for one step, so halving h also halved the pulse, and with it the charge of
every synapse. The authors changed the model along with the method, to a network with half the
coupling. They should keep the pulse at 0.5 ms, which is then two steps, and compare several seeds.
When I do that, the Fano factor stays high and the rhythm stays near 10 Hz, while with the halved
pulse the Fano factor collapses. The rhythm is not made by numerical errors, though the firing rate
does depend on the step.
"""
# END SOLUTION
lab.check("referee", referee_report)

# %% tags=["claims"]
kept, halved = (ensemble(network.replace(pulse=pulse), 0.25, seeds=5) for pulse in (0.5, 0.25))
assert np.median([s.synchrony() for s in kept]) > 5 * np.median([s.synchrony() for s in halved])
assert 9.5 < np.median([highest_peak(s) for s in kept]) < 11.2
# "Halving h also halved the pulse": the plain loop at h = 0.25 is the network with T = 0.25.
plain_times, _ = simulate_plainly(network, 100, h=0.25)
assert np.array_equal(plain_times, network.replace(pulse=0.25).run(100, 0.25).times)
# Experiment 4, "the charge is the same at any h": labutil holds a pulse of 0.5 ms for two steps.
v, u = np.full(1000, -65.0), -65 * cells.b
at, by = np.array([]), np.array([], dtype=int)
for step in range(400):
    synaptic = synaptic_input(weights, at, by, 0.25 * step, pulse=0.5)
    v, u, fired = euler_step(v, u, cells.current + synaptic, cells, 0.25)
    at, by = np.append(at, np.full(len(fired), 0.25 * (step + 1))), np.append(by, fired)
assert np.array_equal(at, network.run(100, 0.25).times)
# "And with it the charge": double the weights, and the volleys are back.
restored = ensemble(network.replace(pulse=0.25, excitatory_gain=2, inhibitory_gain=2), 0.25, 5)
assert np.median([s.synchrony() for s in restored]) > 5 * np.median([s.synchrony() for s in halved])

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
compare("default", "T = 0.5, h = 0.02", *removals, "T = 1.0, h = 0.5", "2003 paper")

# %% [markdown]
r"""
- A random network with steady input makes a rhythm of about 10 Hz. Excitation gathers the volleys,
  recovery spaces them, and inhibition limits their size. If some cells recover faster, they set the
  pace for the cells that they reach.
- A spectral peak is not a rhythm. Measure synchrony too, drop the start, and run an uncoupled
  control.
- The frequency survives a finer step, and the firing rate does not. Check each result that you mean
  to report, over several seeds.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. The neuron, and the network of experiment 5.
- U. Fano (1947). Ionization yield of radiations. II. The fluctuations of the number of ions.
  *Physical Review* 72, 26–29. The origin of the Fano factor.
- F. J. Harris (1978). On the use of windows for harmonic analysis with the discrete Fourier
  transform. *Proceedings of the IEEE* 66, 51–83. Spectra, and the Hann window.
- D. Hansel, G. Mato, C. Meunier and L. Neltner (1998). On numerical simulations of integrate-and-fire
  neural networks. *Neural Computation* 10, 467–483. How the step can change a network's synchrony.
- E. Hairer, S. P. Nørsett and G. Wanner (1993). *Solving Ordinary Differential Equations I: Nonstiff
  Problems*, 2nd edition. Springer. Euler's method.

Next: [lab 04, where a spike comes from](04_hh_reduction.ipynb).
"""
