# %% [markdown]
r"""
# Lab 03 · A rhythm from a thousand neurons

Electrodes on the scalp pick up waves of about ten cycles a second, made by many neurons acting
together. Can such a rhythm arise in a randomly wired network with steady input and no cell in
charge, and how would we know that it is real?

**You will be able to**

- simulate a network of spiking neurons, and read its raster, population rate and spectrum;
- tell a rhythm from none, and report a frequency with its spread;
- find what causes a behaviour by taking parts away, and which results depend on the step.

**Time:** about 2 hours. **Builds on:** lab 02. Put your id below, then Run ▸ Run All Cells.
"""

# %%
import timeit

import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("03", student="")

# %% [markdown]
r"""
## Theory

Each neuron $i$ is an Izhikevich neuron, as in lab 02. Its input has a constant part $I_i$ and a
part $S_i$ from the other neurons, both in mV/ms:

$$v_i' = 0.04v_i^2 + 5v_i + 140 - u_i + I_i + S_i(t), \qquad u_i' = a_i(b_i v_i - u_i).$$

Neurons talk through **synapses**. When neuron $j$ spikes, it adds a square pulse of height $W_{ij}$
(mV/ms) and length $T$ (ms) to the input of every neuron $i$:

$$S_i(t) = \sum_j W_{ij} \times (\text{the number of spikes of } j \text{ in the last } T \text{ ms}).$$

So one spike moves its target's voltage by about $W_{ij}T$ millivolts. We call that product the
pulse's **charge**. The default is $T = 0.5$ ms.

A neuron is either **excitatory**, with all its outgoing weights positive, or **inhibitory**, with
all of them negative. No two are alike. Each $U$ below is a fresh random number, uniform between 0
and 1.

| | Number | $a$ | $b$ | $c$ | $d$ | $I_i$ | Weights it sends |
|:--|:--|:--|:--|:--|:--|:--|:--|
| Excitatory | 800 | 0.02 | 0.2 | $-65 + 15U^2$ | $8 - 6U^2$ | $5U$ | $0.5U$ |
| Inhibitory | 200 | $0.02 + 0.08U$ | $0.25 - 0.05U$ | −65 | 2 | $2U$ | $-U$ |

The excitatory cells range from regular spiking to chattering, and the inhibitory ones from
low-threshold to fast spiking. The random numbers come from a **seed**: the same seed, the same
network. All cells start at $v = -65$ and $u = bv$.

We use Euler's method with $h = 0.5$ ms and the grid reset, as is customary for this model. After
lab 01 that should worry you, and experiment 4 comes back to it. Here is the whole simulation, for a
pulse that lasts one step.
"""


# %%
def simulate_plainly(network, duration, h=0.5):
    a, b, c, d, constant = network.cells
    weights = network.weights  # weights[i, j] goes from j to i
    v = np.full(network.size, -65.0)
    u, fired, spikes = b * v, [], []
    for step in range(1, round(duration / h) + 1):
        current = constant + weights[:, fired].sum(axis=1)
        v, u = v + h * (0.04 * v**2 + 5 * v + 140 - u + current), u + h * a * (b * v - u)
        fired = np.flatnonzero(v >= 30)
        v[fired], u[fired] = c[fired], u[fired] + d[fired]
        spikes += [(step * h, neuron) for neuron in fired]
    return np.array(spikes).T


network = lu.IzhikevichNetwork(n_excitatory=800, n_inhibitory=200, seed=0)
times, neurons = simulate_plainly(network, duration=200)
fast = network.run(duration=200, dt=0.5)
same = np.array_equal(times, fast.times) and np.array_equal(neurons, fast.neurons)
print(f"{len(times)} spikes in 200 ms. labutil's compiled loop gives exactly the same ones: {same}")

# %% tags=["claims"]
assert same

# %% [markdown]
r"""
We compared only 200 ms for a reason. The network is chaotic: a difference in the last digit of a
sum grows until, some hundreds of milliseconds later, the spikes differ. Your numbers below may
differ a little from a friend's. Averages and their spread are what can be reproduced.

## Experiment 1 · Raster, rate and spectrum

A **raster** has a dot for each spike, with time across and the neuron's number up. Below it is the
**population rate**: the spikes of all neurons, counted each millisecond and smoothed over 5 ms. On
the right is that signal's **spectrum**, which says how much of its variation lies at each
frequency.

**Predict.** The input is constant, and the wiring is random. Will the dots be spread evenly?
"""

# %%
spikes = network.run(duration=1000, dt=0.5)
lu.plot.network(spikes)
print(
    f"Excitatory: {spikes.rate('excitatory'):.1f} Hz. Inhibitory: {spikes.rate('inhibitory'):.1f} Hz."
)

# %% [markdown]
r"""
The dots line up in vertical **volleys**, roughly 100 ms apart, which both populations join. (Most
seeds give sharper volleys than this one, as the explorer below will show.) Most excitatory cells
join only a few of the volleys, and many never fire. The rhythm belongs to the population. The
spectrum has its peak at the frequency of the volleys. Any wave that is not a pure sine also has
peaks at multiples of its frequency, called **harmonics**.

## Experiment 2 · Is it a rhythm, and how fast?

To find the frequency we take four steps.

1. Count the spikes in each millisecond, and smooth the counts with a Gaussian of 5 ms.
2. Take $\log(1 + \text{count})$, so that one giant volley does not drown the others.
3. Drop the first 200 ms. All cells start alike, so they fire together at first whatever the wiring.
4. Fade the two ends in and out (a *Hann window*). Split the signal into sine waves (the *Fourier
   transform*), and take each one's squared amplitude. That is a *periodogram*. Find its highest
   peak between 2 and 100 Hz.
"""

# %%
from scipy.ndimage import gaussian_filter1d
from scipy.signal import periodogram


def highest_peak(spikes):
    activity = np.log1p(gaussian_filter1d(spikes.counts(width=1.0).astype(float), sigma=5))[200:]
    # fs: samples a second. nfft pads with zeros, which samples the peak more finely.
    frequencies, power = periodogram(activity, fs=1000, window="hann", nfft=20_000)
    band = (frequencies >= 2) & (frequencies <= 100)
    return frequencies[band][power[band].argmax()]


print(f"By hand: {highest_peak(spikes):.2f} Hz. labutil: {spikes.rhythm().frequency:.2f} Hz.")

# %% tags=["claims"]
assert (
    np.median(each := np.bincount(spikes.neurons, minlength=1000)[:800]) < 5
    and (each == 0).sum() > 50
)
assert np.isclose(highest_peak(spikes), spikes.rhythm().frequency)
assert 8 < spikes.rhythm().frequency < 12.5 and spikes.rate("excitatory") < 0.8 * highest_peak(
    spikes
)

# %% [markdown]
r"""
But *every* spectrum has a highest peak, even that of noise. We need a second measure, of whether
the neurons act together at all. Count the population's spikes in bins of 10 ms, and take the **Fano
factor**

$$F = \frac{\text{variance of the counts}}{\text{mean of the counts}}.$$

If many neurons fire independently, the counts have a variance equal to their mean (they follow
Poisson's law), and $F \approx 1$. If they fire in groups of $n$, then $F \approx n$. This is
`spikes.synchrony()`. The method `spikes.rhythm()` returns `None` unless $F > 3$ and there are at
least three volleys.

One network is an anecdote, so we build twenty, and as a control the same twenty with every weight
set to zero.

**Predict.** Where will the highest peak of the uncoupled networks lie?
"""


# %%
def ensemble(network, dt=None, seeds=20):
    return [network.replace(seed=seed).run(1000, dt) for seed in range(seeds)]


uncoupled = network.replace(excitatory_gain=0, inhibitory_gain=0)
runs = {"default": ensemble(network), "uncoupled": ensemble(uncoupled)}

ax = lu.plot.panels()
for (name, group), marker in zip(runs.items(), "os", strict=True):
    ax.semilogy(
        [highest_peak(s) for s in group], [s.synchrony() for s in group], marker, label=name
    )
ax.axhline(3, color=lu.plot.COLOURS["guide"], ls="--", lw=0.8, label="F = 3")
ax.set(xlabel="highest peak of the spectrum (Hz)", ylabel="Fano factor F", xlim=(0, None))
lu.plot.legend(ax)


# %%
def summary(group):
    """Return the rates as mean ± SD over seeds, the median F, and the rhythm's frequency."""
    rates = np.array([[s.rate("excitatory"), s.rate("inhibitory")] for s in group])
    row = [f"{column.mean():.1f} ± {column.std(ddof=1):.1f}" for column in rates.T]
    found = [rhythm.frequency for s in group if (rhythm := s.rhythm())]
    spread = f"{np.median(found):.1f} ({min(found):.1f}–{max(found):.1f})" if found else None
    return *row, np.median([s.synchrony() for s in group]), f"{len(found)} of {len(group)}", spread


def compare(*names):
    header = ["excitatory (Hz)", "inhibitory (Hz)", "F", "have a rhythm", "median (range), Hz"]
    return lu.table(
        ["network", *header], [(name, *summary(runs[name])) for name in names], digits=2
    )


compare("default", "uncoupled")


# %% tags=["claims"]
def median_frequency(name):
    return np.median([highest_peak(s) for s in runs[name]])


def mean_rate(name):
    return np.mean([s.rate("excitatory") for s in runs[name]])


assert all(s.rhythm() for s in runs["default"]) and not any(s.rhythm() for s in runs["uncoupled"])
assert 9.8 < median_frequency("default") < 11
assert sum(7 < highest_peak(s) < 13 for s in runs["uncoupled"]) >= 5

# %% [markdown]
r"""
The coupled networks agree on about 10 Hz. Many of the uncoupled ones have their highest peak near
there too, because that is how fast their active cells fire, each on its own. The peak cannot tell
the two groups apart. The Fano factor can, with room to spare.

## Experiment 3 · Where the rhythm comes from

To find a cause, remove it. A **gain** multiplies all the weights that one population sends.

**Predict.** Which does the rhythm need: excitation, inhibition, or both?
"""

# %%
lesions = {
    "uncoupled": uncoupled,
    "no excitation": network.replace(excitatory_gain=0),
    "no inhibition": network.replace(inhibitory_gain=0),
}
axes = lu.plot.panels(3, 1, height=5.4, sharex=True)
for ax, (name, lesioned) in zip(axes, lesions.items(), strict=True):
    runs[name] = ensemble(lesioned)
    lu.plot.raster(ax, runs[name][0])
    ax.set_title(name)
    ax.label_outer()
lu.plot.legend(axes, markerscale=6)
compare("default", *lesions)

# %% tags=["claims"]
assert sum(bool(s.rhythm()) for s in runs["no excitation"]) <= 2
assert all(s.rhythm() for s in runs["no inhibition"])
assert 4.5 < median_frequency("no inhibition") < 6 and mean_rate("no inhibition") > 8 * mean_rate(
    "default"
)

# %% [markdown]
r"""
Excitation makes the volleys. A few cells with a strong input fire first, and recruit others, which
recruit more. The volley ends when the cells that fired have raised their own $u$, and the next must
wait for $u$ to decay. The clock is the recovery variable of lab 02.

Inhibition is not needed for a rhythm here, but it keeps the volleys small. Without it every cell
fires a long burst, $u$ climbs much higher, and the rhythm slows to about half. The map shows the
ground between these cases, with the median of three seeds in each cell.
"""

# %%
gains_e, gains_i = np.linspace(0, 1.6, 9), np.linspace(0, 3, 7)
synchrony, frequency = np.full((2, len(gains_e), len(gains_i)), np.nan)
for i, gain_e in enumerate(gains_e):
    for j, gain_i in enumerate(gains_i):
        group = ensemble(network.replace(excitatory_gain=gain_e, inhibitory_gain=gain_i), seeds=3)
        synchrony[i, j] = np.median([s.synchrony() for s in group])
        frequency[i, j] = np.median([r.frequency if (r := s.rhythm()) else np.nan for s in group])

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
Synchrony grows with excitation, and inhibition holds it back. Where excitation wins outright, at
the lower right, the volleys are huge and slow.

**Explore.**

- Lower the excitatory gain until the rhythm is gone. Does the spectrum lose its highest peak?
- Raise the input gain. Does the rhythm speed up, and does the synchrony survive?
- Change only the seed. Which features of the picture stay?
"""

# %%
lu.explore.network()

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
steps, pulses = [0.5, 0.1, 0.02], [0.5, 1.0]
left, right = lu.plot.panels(1, 2, sharex=True)
for pulse, colour in zip(pulses, ("C0", "C1"), strict=True):
    groups = [ensemble(network.replace(pulse=pulse), h, seeds=8) for h in steps]
    runs |= {f"T = {pulse}, h = {h}": group for h, group in zip(steps, groups, strict=True)}
    for ax, measure in [(left, lambda s: s.rate("excitatory")), (right, highest_peak)]:
        values = np.array([[measure(s) for s in group] for group in groups])
        shifted = np.repeat(steps, 8) * (0.95 if pulse == 0.5 else 1.05)  # to keep the dots apart
        ax.semilogx(shifted, values.ravel(), "o", color=colour, alpha=0.6, label=f"T = {pulse} ms")
left.set(xlabel="h (ms)", ylabel="excitatory rate (Hz)", yscale="log")
right.set(xlabel="h (ms)", ylabel="frequency (Hz)", ylim=(0, None))
lu.plot.ticks(left, steps)
lu.plot.ticks(left, [3, 10, 30, 100], axis="y")
lu.plot.legend(left)
compare(*(f"T = {pulse}, h = {h}" for pulse in pulses for h in steps))

# %% tags=["claims"]
assert all(9.5 < median_frequency(f"T = 0.5, h = {h}") < 11.2 for h in steps)
assert mean_rate("T = 0.5, h = 0.02") > 1.3 * mean_rate("T = 0.5, h = 0.5")
assert mean_rate("T = 1.0, h = 0.02") > 2.5 * mean_rate("T = 1.0, h = 0.5")
assert mean_rate("T = 1.0, h = 0.5") > 4 * mean_rate("T = 0.5, h = 0.5")
for h in steps:
    peaks = [highest_peak(s) for s in runs[f"T = 1.0, h = {h}"]]
    assert min(peaks) < 6 and max(peaks) > 8

# %% [markdown]
r"""
Each dot is a seed. In the default network, the frequency hardly
moves with $h$, so we may call it a property of the equations. The firing rate is not converged at
$h = 0.5$ ms, and keeps rising as the step shrinks. Quote such a rate only together with its step.

Doubling the pulse doubles the charge, and gives a different network, whose rate is very far from
converged at $h = 0.5$ ms. Its seeds fall into two clusters. Some fire only huge volleys, at about
half the default frequency. Others fit smaller volleys in between, and peak near twice that. No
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
    power = np.mean([s.spectrum()[1] for s in runs[name]], axis=0)
    right.plot(frequencies, power / power.max(), label=name)
right.set(xlim=(0, 50), xlabel="frequency (Hz)", ylabel="relative power", title="mean of 20 seeds")
right.legend()
compare("default", "2003 paper")

# %% tags=["claims"]
fano = {name: np.median([s.synchrony() for s in runs[name]]) for name in ("default", "2003 paper")}
assert 3 < fano["2003 paper"] < fano["default"] / 2 and 7 < mean_rate("2003 paper") < 8.3
assert 7.5 < median_frequency("2003 paper") < 9
assert any(highest_peak(s) > 14 for s in runs["2003 paper"])

# %% [markdown]
r"""
No. Its volleys are looser than ours typically are: compare the Fano factors. On average they come
at about 8 Hz, but in some seeds a faster oscillation makes the highest peak. Two networks that
would both be described as "800 excitatory and 200 inhibitory Izhikevich neurons" give different
numbers. A result can be reproduced only from the whole recipe.

## Experiment 6 · Larger networks

With $N$ neurons connected all to all, there are $N^2$ weights, and each spike touches $N$ of them.
The alternative is **sparse** wiring, in which each neuron sends $K$ synapses to random targets.
Either way labutil scales the weights by 1000 over the number of synapses a neuron sends, so that
the mean input stays the same.

**Predict.** How will the computing time *for each neuron* change with $N$ in each case?
"""

# %%
FULL_SIZE = False  # True goes on to 8000 and 128,000 neurons, and needs about 1 GB of memory

wirings = {"all to all": (None, 4 + FULL_SIZE), "sparse, K = 200": (200, 6 + 3 * FULL_SIZE)}
ax, rows = lu.plot.panels(), []
for name, (connections, doublings) in wirings.items():
    sizes, costs = 500 * 2 ** np.arange(doublings), []
    for n in sizes:
        large = lu.IzhikevichNetwork(4 * n // 5, n // 5, connections=connections)
        result = large.run()  # also draws the weights, which we do not want to time
        costs.append(1e6 * min(timeit.repeat(large.run, number=1, repeat=3)) / n)
    ax.semilogx(sizes, costs, "o-", label=name)
    rows.append((name, n, n * (connections or n), result.rate(), result.rhythm().frequency))
ax.set(xlabel="number of neurons N", ylabel="µs a neuron, for 1000 ms", ylim=(0, None))
lu.plot.ticks(ax, sizes)
lu.plot.legend(ax)
lu.table(["wiring", "largest N", "synapses", "rate (Hz)", "rhythm (Hz)"], rows, digits=3)

# %% tags=["claims"]
assert all(9 < row[-1] < 12 for row in rows)

# %% [markdown]
r"""
Stepping a neuron costs the same in any network. With sparse wiring, so does delivering its spikes,
and the curve is nearly flat: the whole run costs in proportion to $N$. All to all, each spike has
$N$ targets, so the curve climbs once that work outgrows the stepping, and the whole run heads for
$N^2$. On a busy computer, you may need `FULL_SIZE` to see it. Memory follows the number of synapses
in the same way. The rhythm is still near 10 Hz in both.

## Find the mistake

A student runs this, sees stripes, and reports: *"The coupled network oscillates at the frequency
printed below, like the brain's 10 Hz alpha waves."*
"""

# %%
a, b, c, d, constant = network.cells
weights, v, u, fired, log = network.weights, np.full(1000, -65.0), -65 * b, [], []
for step in range(1, 1201):
    current = constant + weights[:, fired].sum(axis=1)
    v, u = v + 0.5 * (0.04 * v**2 + 5 * v + 140 - u + constant), u + 0.5 * a * (b * v - u)
    fired = np.flatnonzero(v >= 30)
    v[fired], u[fired] = c[fired], u[fired] + d[fired]
    log += [(0.5 * step, neuron) for neuron in fired]

times, neurons = np.array(log).T
suspect = lu.Raster(times, neurons.astype(int), n_excitatory=800, n_inhibitory=200, duration=600)
ax = lu.plot.panels(height=2.6)
lu.plot.raster(ax, suspect)
lu.plot.legend(ax, markerscale=6)
print(f"Highest peak: {highest_peak(suspect):.1f} Hz")

# %% tags=["claims"]
assert suspect.rhythm() is None and 8 <= highest_peak(suspect) <= 13
assert np.array_equal(suspect.times, uncoupled.run(600).times)
slipped = lu.Izhikevich(b=0.02, d=2)
assert not len(lu.simulate(slipped, 500, current=5, x0=(-65, -1.3)).spike_times)

# %% [markdown]
r"""
Find the slip in the program, and the two errors of reasoning that let it go unnoticed.

<details><summary><b>Answer</b></summary>

`current` is computed and never used: the step takes `constant`. The network is uncoupled. The early
stripes appear only because all cells start alike, and they fade. And the highest peak is no
evidence, since every spectrum has one. `suspect.rhythm()` is `None`. The control of experiment 2
would have caught it at once: setting the weights to zero changes nothing.

Three more slips to look for in your own networks:

- `weights[fired].sum(axis=0)` uses $W$ transposed. The sign of a synapse then depends on who
  receives it, and not on who sends it.
- Typing $b = 0.02$ for the excitatory cells silences them all.
- Halving $h$ while holding each pulse for one step halves the charge. See exercise 6.

</details>

## Exercises

### Exercise 1 · Each neuron's rate (1 point)

`neurons[k]` is the number, from 0 to `size − 1`, of the neuron that fired spike `k`. Return an
array with every neuron's rate in Hz, over a run of `duration` ms. Then try it on `spikes.neurons`:
how many cells never fire?
"""


# %%
def neuron_rates(neurons, size, duration):
    # BEGIN SOLUTION
    return 1000 * np.bincount(neurons, minlength=size) / duration
    # END SOLUTION


lab.check("rates", neuron_rates)

# %% [markdown]
r"""
### Exercise 2 · Balance (2 points)

A network is wired all to all, with the weights of the table in the theory section. Its populations
have the sizes below, and fire at the rates below, in Hz. By what gain must the inhibitory weights
be multiplied, at those rates, for the mean synaptic input to be zero? Work it out on paper, to 0.1
%.
"""

# %%
given = lab.given("balance")
given

# %%
# BEGIN SOLUTION
# Each population gives (its size) × (its rate) × (its mean weight) × T, and U has the mean 1/2.
excitation = given.n_excitatory * given.rate_excitatory * 0.25
inhibition = given.n_inhibitory * given.rate_inhibitory * 0.5
balancing_gain = excitation / inhibition
# END SOLUTION
lab.check("balance", balancing_gain)

# %% [markdown]
r"""
### Exercise 3 · The Fano factor (2 points)

Count the spike `times` in bins of `width` ms from `start` to `end`, and return the Fano factor of
the counts. A whole number of bins will fit. `np.histogram` does the counting.
"""


# %%
def fano_factor(times, start, end, width):
    # BEGIN SOLUTION
    counts, _ = np.histogram(times, bins=round((end - start) / width), range=(start, end))
    return counts.var() / counts.mean()
    # END SOLUTION


lab.check("fano", fano_factor)

# %% [markdown]
r"""
### Exercise 4 · Synapses that do not depend on the step (3 points)

Return the array of all $S_i(t)$, as the theory section defines it. Spike `k` was fired by
`neurons[k]` at `times[k]`, and some spikes may lie after `t`. A pulse is on from the time of its
spike up to, but not including, that time plus `pulse`.
"""


# %%
def synaptic_input(weights, times, neurons, t, pulse):
    # BEGIN SOLUTION
    on = (times <= t) & (t < times + pulse)
    return weights[:, neurons[on]].sum(axis=1)
    # END SOLUTION


lab.check("synapses", synaptic_input)

# %% [markdown]
r"""
### Exercise 5 · The frequency of a recording (3 points)

`given.times` holds the pooled spike times, in ms, of a made-up population over `given.duration` ms.
At what frequency does its pattern of activity repeat? Answer in Hz, to within 0.06. Bin the times
with `np.histogram`, and use `periodogram` as in experiment 2. Plot the counts before you trust the
highest peak of their spectrum.
"""

# %%
given = lab.given("frequency")
given

# %%
# BEGIN SOLUTION
counts, _ = np.histogram(given.times, bins=10_000, range=(0, given.duration))
frequencies, power = periodogram(counts, fs=1000, window="hann", nfft=200_000)
top = frequencies[power.argmax()]
first = np.argmax(power > power.max() / 20)  # the foot of the lowest clear peak
near = np.abs(frequencies - frequencies[first]) < 0.5
recorded_frequency = frequencies[near][power[near].argmax()]

left, right = lu.plot.panels(1, 2, height=2.4)
left.plot(gaussian_filter1d(counts[:600].astype(float), 2))
left.set(xlabel="t (ms)", ylabel="spikes a ms")
right.plot(frequencies, power / power.max())
right.set(xlim=(0, 2.5 * top), xlabel="frequency (Hz)", ylabel="relative power")
print(f"Large and small volleys alternate. The highest peak, {top:.2f} Hz, is a harmonic.")
# END SOLUTION
lab.check("frequency", recorded_frequency)

# %% [markdown]
r"""
### Exercise 6 · Referee a claim (2 points, written)

A manuscript uses the loop `simulate_plainly` and says: *"When we halved h to 0.25 ms, the volleys
became much weaker. The rhythm is therefore largely a numerical artefact."* Write a short referee's
report. What else changed when $h$ was halved? What test should the authors make, and what will it
show? Support your report with a run of your own.
"""

# %%
# BEGIN SOLUTION
trials = {
    "h = 0.5, T = 0.5": network,
    "h = 0.25, T = 0.25": network.replace(pulse=0.25),
    "h = 0.25, T = 0.5": network,
}
for name, h in zip(trials, (0.5, 0.25, 0.25), strict=True):
    median = np.median([s.synchrony() for s in ensemble(trials[name], h, seeds=5)])
    print(f"{name}: F = {median:.0f}")

referee_report = """
The loop holds each pulse for one step, so halving h also halved the pulse, and with it the charge of
every synapse. The authors changed the model along with the method, to a network with half the
coupling. They should keep the pulse at 0.5 ms, which is now two steps, and compare several seeds.
When I do that, the Fano factor stays high and the rhythm stays near 10 Hz, while with the halved
pulse the Fano factor collapses. The rhythm is not an artefact, though the firing rate does depend
on the step.
"""
# END SOLUTION
lab.check("referee", referee_report)

# %% tags=["claims"]
kept, halved = (ensemble(trials[f"h = 0.25, T = {pulse}"], 0.25, seeds=5) for pulse in (0.5, 0.25))
assert np.median([s.synchrony() for s in kept]) > 5 * np.median([s.synchrony() for s in halved])
assert 9.5 < np.median([highest_peak(s) for s in kept]) < 11.2

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
compare("default", "T = 0.5, h = 0.02", *lesions, "T = 1.0, h = 0.5", "2003 paper")

# %% [markdown]
r"""
- A random network with steady input makes a rhythm of about 10 Hz. Excitation gathers the volleys,
  recovery spaces them, and inhibition limits their size.
- A spectral peak is not a rhythm. Measure synchrony too, drop the start, and run an uncoupled
  control.
- The frequency survives a finer step, and the firing rate does not. Check each result that you mean
  to report, over several seeds.

### Further reading

- E. M. Izhikevich (2003). Simple model of spiking neurons. *IEEE Transactions on Neural Networks*
  14, 1569–1572. The network of experiment 5.

Next: [lab 04, where a spike comes from](04_hh_reduction.ipynb).
"""
