# %% [markdown]
r"""
# Lab 08 · Measuring chaos from spike times

In lab 06 we measured chaos with the equations in hand, but an electrode gives only a list of spike
times. Can we recover the Lyapunov exponent from those alone, and is it better to use the intervals
as they are, or first to restore the signal that made them?

**You will be able to**

- rebuild a system's state space from one signal, and that signal from spike times;
- estimate a Lyapunov exponent from data, and compare two methods in a fair trial;
- tell chaos from noise with controls and surrogates, on a recording of your own.

**Time:** about 3½ hours. **Builds on:** lab 06.

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import math

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("08", student="", revision=2)

# %%
FULL_SIZE = False  # True uses 10 trains in place of 5, up to 10,000 intervals, and takes 2 minutes

# %% [markdown]
r"""
## Theory

In a chaotic system, a small distance $d_0$ between two states grows on average as

$$d(t) \approx d_0\,e^{\Lambda t}.$$

The rate $\Lambda$ is the (largest) **Lyapunov exponent**. Its unit is one over the unit of time.
The motion itself stays on a bounded set of states, the **attractor**.

### Three neurons with a chaotic input

To test a method, we need spike trains whose exponent we know. We get three of them by feeding a
chaotic signal to a simple neuron, which we call a **generator**. The signal is made from $x(t)$ of
**Rössler's system**. Nothing in it has a unit, and a prime means $d/dt$:

$$\begin{aligned}
x' &= -y - z, \\
y' &= x + 0.15\,y, \\
z' &= 0.2 + z\,(x - c), \qquad c = 10.
\end{aligned}$$

Each generator has a rule that turns its input $S(t)$ into spikes. In this lab, $I$ is the
**interval** between two spikes. If we know $I$, we can read the rule backwards, and **restore** one
sample of $S$.

**Integrate-and-fire.** The input is $S = x + 40$. The cell integrates it, fires when the integral
reaches $\Theta = 35$, and starts again from 0. The integral over one interval is $I$ times the mean
of $S$, so this mean is $\Theta/I$. A smooth signal is close to its mean in the middle of the
interval:

$$S \approx \Theta/I \quad \text{at the midpoint.}$$

**Threshold modulation** (after Glass and Mackey). Here the input $S = x/2 + 10$ is the threshold.
After each spike, a ramp rises from 0 with the slope $\alpha = 15$. The cell fires when the ramp
meets $S$. The ramp then has the height $\alpha I$, so

$$S = \alpha I \quad \text{at the end of the interval.}$$

**Leaky integrate-and-fire.** The input is $S = 0.154\,(x + 16)$. The voltage $V$ starts from 0, and
the cell fires when it reaches $\Theta = 1$. With the leak $g = 0.5$ and a constant drive
$S_0 = 0.4$,

$$V' = -g V + S_0 + S.$$

Treat $S$ as constant during one interval. The solution at the time $I$ is then

$$\Theta = (S_0 + S)\,\frac{1 - e^{-gI}}{g}.$$

For a small $gI$, the fraction is about $I - gI^2/2$, and so is $I\,e^{-gI/2}$. Put that in its
place, and solve for $S$:

$$S \approx \frac{\Theta}{I}\,e^{gI/2} - S_0 \quad \text{at the midpoint.}$$

### A cell with chaos of its own

The fourth generator, a **β-cell** of the pancreas, needs no input: it bursts chaotically by itself.
It is built like the models of lab 04, with $V$ in mV and time in seconds:

$$\begin{aligned}
\tau V' &= -3.6\,m_\infty (V - 25) \\
&\quad - (10\,n + 4P)(V + 75), \\
\tau n' &= 0.85\,(n_\infty - n), \\
\tau_P P' &= P_\infty - P.
\end{aligned}$$

Here $m$ is a calcium gate, $n$ is a fast potassium gate, and $P$ is a very slow one. The time
constants are $\tau = 0.02$ s and $\tau_P = 35$ s. Each gate has the steady value
$1/(1 + e^{(V_{1/2} - V)/k})$, with these constants:

| Steady value | $V_{1/2}$ (mV) | $k$ (mV) |
|:--|:--|:--|
| $m_\infty$ | −20 | 12 |
| $n_\infty$ | −16 | 5.6 |
| $P_\infty$ | $V_P$ = −38.5 | 10 |

A spike is counted when $V$ rises through −35 mV. This cell has no input to restore. In its place we
take the **rate** $1/I$, at the midpoint. We must do the same for a real cell, whose rule we do not
know.

### One signal is enough

Rössler's system and the β-cell each have three variables, and we see only one signal, $s(t)$. But
the hidden variables shape what this signal does next. So take $M$ values of it, a **delay**
$\Delta$ apart. They form a **delay vector**,

$$\big(s(t),\; s(t + \Delta),\; \dots,\; s(t + (M - 1)\Delta)\big),$$

which can stand in for the state. Takens proved that, for a large enough **dimension** $M$, these
vectors trace a smoothly distorted copy of the attractor. Such a copy is called an **embedding**,
and it has the same exponent $\Lambda$. Sauer showed that the intervals of an integrate-and-fire
cell can serve as well. We thus have two methods, which differ only in the choice of $s$.

- **Raw:** $s$ is the list of intervals, one value per spike.
- **Resampled:** restore the input by the generator's own formula. Draw a smooth curve, a *cubic
  spline*, through the samples. Then $s$ is this curve, read on a fine and even grid of times.

## Experiment 1 · The true exponents

First we need the right answers. `lu.lyapunov_exponent` finds them from the equations, as in lab 06.

**Predict.** Two runs of Rössler's system start $10^{-9}$ apart. On a logarithmic axis, what will
their distance look like?
"""

# %%
rossler = lu.Rossler()
start = lu.simulate(rossler, 200, 0.02).x[-1]  # a state on the attractor
nudge = np.array([1e-9, 0, 0])
first_run = lu.simulate(rossler, 350, 0.02, x0=start)
second_run = lu.simulate(rossler, 350, 0.02, x0=start + nudge)
separation = np.linalg.norm(first_run.x - second_run.x, axis=1)

exact = {
    "Rössler": lu.lyapunov_exponent(rossler, 10_000, 0.02, runs=8),
    "β-cell (per second)": lu.lyapunov_exponent(lu.BetaCell(), 1000, 0.001, runs=8),
}
rossler_exponent = exact["Rössler"].exponent
beta_exponent = exact["β-cell (per second)"].exponent

# %%
left, right = lu.plot.panels(1, 2, width_ratios=[2, 3])
left.plot(first_run["x"], first_run["y"], lw=0.4)
left.set(title="Rössler's attractor", xlabel="x", ylabel="y")
right.semilogy(first_run.t, separation, lw=0.8, label="distance between the runs")
ends = np.array([0, 260])
right.semilogy(ends, 1e-9 * np.exp(rossler_exponent * ends), "k--", label="10⁻⁹ exp(Λt)")
right.set(xlabel="t", ylabel="distance")
lu.plot.legend(right)
rows = [(name, found.exponent, found.error) for name, found in exact.items()]
lu.table(["system", "Λ", "its standard error"], rows, digits=3)

# %% tags=["claims"]
assert abs(rossler_exponent - 0.0888) < 0.002 and abs(beta_exponent - 0.528) < 0.025

# "Close to a straight line with the slope Λ", and then "it stops growing".
small = np.maximum.accumulate(separation) < 0.1
slope = np.polyfit(first_run.t[small], np.log(separation[small]), 1)[0]
assert abs(slope / rossler_exponent - 1) < 0.35
assert 1 < separation.max() < np.linalg.norm(np.ptp(first_run.x, axis=0))

# %% [markdown]
r"""
On a logarithmic axis, the distance climbs close to a straight line with the slope $\Lambda$. When
it nears the size of the attractor, it stops growing. So **only small distances measure the
exponent**. The two exponents in the table are what we will try to recover from spikes.

## Experiment 2 · From signal to spikes, and back

We make five trains with each generator (ten with `FULL_SIZE`), from different starts.
`lu.restore(intervals, generator)` applies that generator's formula from the theory section, and
returns the times and the samples.

**Predict.** A generator fires only 7 to 16 times during one turn around the attractor. Is that
enough to restore its input?
"""

# %%
generators = {
    "integrate-and-fire": lu.IntegrateAndFire(),
    "threshold": lu.ThresholdModulation(),
    "leaky": lu.LeakyIntegrator(),
    "β-cell": lu.BetaCell(),
}
driven = ["integrate-and-fire", "threshold", "leaky"]
truth = dict.fromkeys(driven, rossler_exponent)
truth["β-cell"] = beta_exponent

train_count = 10 if FULL_SIZE else 5
longest = 10_000 if FULL_SIZE else 5000
trains = {}
for name, generator in generators.items():
    trains[name] = []
    for seed in range(train_count):
        trains[name].append(lu.spike_train(generator, longest, seed).intervals)

# %%
axes = lu.plot.panels(4, 2, height=6.5, width_ratios=[3, 1], sharex="none")
for (left, right), name in zip(axes, generators, strict=True):
    generator = generators[name]
    run = lu.spike_train(generator, 90)
    if name in driven:
        times, samples = lu.restore(run.intervals, generator)
        left.plot(run.t, generator.signal(run["x"]), lw=1, label="true signal")
        left.plot(times, samples, "C1.", label="restored from the intervals")
        left.set(xlabel="t", ylabel="S")
        right.set(xlabel="I")
    else:
        left.plot(run.t, run["v"], lw=1)
        left.set(xlabel="t (s)", ylabel="V (mV)")
        right.set(xlabel="I (s)")
    heights = np.full(len(run.spike_times), 0.03)
    left.plot(run.spike_times, heights, "k|", transform=left.get_xaxis_transform(), label="spike")
    left.set(title=name, xlim=(0, 25))
    left.margins(y=0.15)
    right.hist(trains[name][0], bins=50)
    right.set(title=f"mean {trains[name][0].mean():.3f}", ylabel="count")
lu.plot.legend(axes)

# %% tags=["claims"]
means = np.array([trains[name][0].mean() for name in generators])
assert np.allclose(means, [0.872, 0.554, 0.381, 0.88], rtol=0.02)
assert np.round(6.07 / means[[0, 2]]).tolist() == [7, 16]

# The formulas as the theory prints them, and "within 7 % of the input's SD".
for name in driven:
    run = lu.spike_train(generators[name], 2000)
    gaps, spikes = run.intervals, run.spike_times[1:]
    printed = {
        "integrate-and-fire": (spikes - gaps / 2, 35 / gaps),
        "threshold": (spikes, 15 * gaps),
        "leaky": (spikes - gaps / 2, np.exp(0.5 * gaps / 2) / gaps - 0.4),
    }
    times, samples = lu.restore(gaps, generators[name])
    assert np.allclose((times, samples), printed[name])
    true_input = np.interp(times, run.t, run.model.signal(run["x"]))
    assert np.std(samples - true_input) < 0.07 * true_input.std()

# %% [markdown]
r"""
So few spikes are enough to restore the input. The typical error of a sample is under 7 % of the
input's standard deviation (SD).

Now we write the two methods. Each returns a signal, and the time of each of its values. We measure
every setting in **cycles**, where a cycle is the typical time of one swing of the signal: 6 for
Rössler's system, and 4 s for the β-cell. The even grid has 40 points per cycle.

**Predict.** Which embedding will look more like Rössler's attractor: that of the raw intervals, or
that of the resampled signal?
"""

# %%
CYCLE = {"integrate-and-fire": 6, "threshold": 6, "leaky": 6, "β-cell": 4}


def raw(intervals, name):
    """The intervals themselves, each at the time of the spike that ends it."""
    return np.cumsum(intervals), intervals


def resampled(intervals, name, points_per_cycle=40):
    """The input, restored by the formula of the generator `name`, on an even grid."""
    times, samples = lu.restore(intervals, generators[name])
    curve = CubicSpline(times, samples)
    grid = np.arange(times[0], times[-1], CYCLE[name] / points_per_cycle)
    return grid, curve(grid)


methods = {"raw": raw, "resampled": resampled}

# %%
axes = lu.plot.panels(2, 4, height=4.6)
for (top, bottom), name in zip(axes.T, generators, strict=True):
    intervals = trains[name][0][:1000]
    top.plot(intervals[:-1], intervals[1:], "C1.", ms=1.5)
    top.set(title=name, xlabel="I (s)" if name == "β-cell" else "I")
    times, signal = resampled(intervals, name)
    bottom.plot(signal[:-5], signal[5:], lw=0.2)
    bottom.set(xlabel="rate (1/s)" if name == "β-cell" else "S")
axes[0, 0].set_ylabel("raw:\nthe next I")
axes[1, 0].set_ylabel("resampled:\n1/8 of a cycle later")
lu.plot.show()

# %% tags=["claims"]
# "The typical time of one swing": half of the signal's power lies in faster swings than this.
for name in generators:
    times, signal = resampled(trains[name][0], name)
    power = np.cumsum(np.abs(np.fft.rfft(signal - signal.mean())) ** 2)
    swings = np.searchsorted(power, power[-1] / 2)
    assert abs(times[-1] / swings / CYCLE[name] - 1) < 0.2

# "Each interval nearly fixes the next", which holds for the β-cell alone.
for name in generators:
    intervals = trains[name][0]
    following = intervals[1:][np.argsort(intervals[:-1])]
    scatter = np.median(np.abs(np.diff(following))) / intervals.std()
    assert (scatter < 0.01) == (name == "β-cell")

# %% [markdown]
r"""
The resampled embedding looks more like Rössler's attractor. It is one continuous curve, and nearly
the same band for all three driven generators. The raw embedding is a cloud of separate points, and
each generator bends it in its own way. The β-cell is different: its raw points lie on a thin line,
which means that each interval nearly fixes the next.

A better picture need not give a better number, though. For that we need an estimator.

## Experiment 3 · Wolf's algorithm

With data, we cannot start a second run beside the first. But a long trajectory keeps passing close
to itself, and each such return can serve as a second run. **Wolf's algorithm** walks along the
trajectory, and uses these returns.

1. **Embed** the signal. We take $M = 5$, and a delay of 1/8 of a cycle. We divide the vectors by
   $\sqrt M$ times the signal's SD, so that the attractor has a radius of about 1.
2. **Find the candidates** for a *neighbour*: points whose distance from the present point is
   between $r_\text{min} = 0.01$ and $r_\text{max} = 0.1$. They must be more than two cycles away in
   time, so that they belong to another pass. The gap to the neighbour is our small
   **perturbation**, and $r_\text{max}$ limits its size.
3. **Choose** the candidate whose gap points most nearly along the gap to the last neighbour. That
   old gap has had time to turn into the direction that grows fastest, and we want to keep it.
4. **Evolve** both points for one cycle. We call this a *leg*. If their distance is still in the
   allowed range, keep the neighbour for the next leg. Otherwise replace it, by steps 2 and 3.

In leg number $k$, the distance changes from $d_k$ to $d_k^*$, in the time $t_k$. If it grows
exponentially, then $\ln(d_k^*/d_k) = \Lambda\,t_k$. We add this up over all legs, and solve for
$\Lambda$:

$$\Lambda \approx \frac{\sum_k \ln(d_k^*/d_k)}{\sum_k t_k}.$$

The times $t_k$ are real times in both methods, so both give an exponent per unit of time. Here are
steps 1 to 3. A `KDTree` is an index of the points, which quickly finds those near a given place.
"""

# %%
DIMENSION = 5
R_MIN = 0.01


def embed(signal, delay):
    """Step 1: the delay vectors, one in each row. The delay is a number of samples."""
    count = len(signal) - (DIMENSION - 1) * delay
    columns = []
    for k in range(DIMENSION):
        columns.append(signal[k * delay : k * delay + count])
    return np.column_stack(columns) / (np.sqrt(DIMENSION) * signal.std())


def find_candidates(tree, here, r_max, samples_per_cycle):
    """Step 2: the rows that are near the row `here` in space, but not in time."""
    point = tree.data[here]
    nearby = np.array(tree.query_ball_point(point, r_max))
    distances = np.linalg.norm(tree.data[nearby] - point, axis=1)
    other_pass = np.abs(nearby - here) > 2 * samples_per_cycle
    candidates = nearby[other_pass & (distances > R_MIN)]
    if len(candidates) == 0:  # then we must look twice as far
        return find_candidates(tree, here, 2 * r_max, samples_per_cycle)
    return candidates


def best_aligned(gaps, old_gap):
    """Step 3: which row of `gaps` makes the smallest angle with the line of `old_gap`?"""
    lengths = np.linalg.norm(gaps, axis=1)
    cosines = gaps @ old_gap / (lengths * np.linalg.norm(old_gap))
    return np.argmax(np.abs(cosines))


# %% [markdown]
r"""
Step 4 is the walk. It only notes which two points start each leg. `plain_wolf` then measures their
distances, and applies the formula.
"""


# %%
def walk(points, leg, r_max, samples_per_cycle):
    """Step 4: the row at which each leg starts, and its neighbour. A leg is `leg` samples long."""
    last = len(points) - leg  # from here on, there is no room for a whole leg
    tree = KDTree(points[:last])
    starts = np.arange(0, last, leg)
    neighbours = []
    neighbour = last  # we have no neighbour yet, and any direction will do
    gap = np.ones(DIMENSION)
    for here in starts:
        in_range = R_MIN < math.hypot(*gap) < r_max
        if neighbour >= last or not in_range:
            candidates = find_candidates(tree, here, r_max, samples_per_cycle)
            gaps = points[candidates] - points[here]
            neighbour = candidates[best_aligned(gaps, gap)]
        neighbours.append(neighbour)
        neighbour = neighbour + leg
        gap = points[neighbour] - points[here + leg]
    return starts, np.array(neighbours)


def distance(points, rows, other_rows):
    return np.linalg.norm(points[rows] - points[other_rows], axis=1)


# %%
def plain_wolf(times, signal, cycle, r_max=0.1, evolution=1):
    """Wolf's estimate of Λ, per unit of `times`. A leg lasts `evolution` cycles."""
    samples_per_cycle = cycle / np.diff(times).mean()
    delay = max(1, round(samples_per_cycle / 8))
    leg = max(1, round(samples_per_cycle * evolution))
    points = embed(signal, delay)
    starts, neighbours = walk(points, leg, r_max, samples_per_cycle)
    before = distance(points, starts, neighbours)
    after = distance(points, starts + leg, neighbours + leg)
    durations = times[starts + leg] - times[starts]
    return np.log(after / before).sum() / durations.sum()


example = trains["integrate-and-fire"][0][:5000]
print(f"From the equations: {rossler_exponent:.4f}")
for method in methods:
    times, signal = methods[method](example, "integrate-and-fire")
    print(f"From 5000 intervals, {method}: {plain_wolf(times, signal, cycle=6):.4f}")

# %% [markdown]
r"""
Let us watch the walk on the resampled signal, where the delay is 5 samples and a leg is 40. A new
neighbour never lies exactly in the old direction. The angle between the old gap and the new one is
the **orientation error**.

**Predict.** Will the orientation error be larger in a short record, or in a long one?
"""


# %%
def orientation_error(points, starts, neighbours, leg):
    """The mean angle, in degrees, between the old gap and the new one at a replacement."""
    evolved = neighbours[:-1] + leg
    replaced = neighbours[1:] != evolved
    old = points[evolved] - points[starts[1:]]
    new = points[neighbours[1:]] - points[starts[1:]]
    lengths = np.linalg.norm(old, axis=1) * np.linalg.norm(new, axis=1)
    cosines = np.abs((old * new).sum(axis=1)) / lengths
    return np.degrees(np.arccos(cosines[replaced])).mean()


angles = {}
for length in (200, 500, 1500, 5000):
    times, signal = resampled(example[:length], "integrate-and-fire")
    points = embed(signal, delay=5)
    starts, neighbours = walk(points, leg=40, r_max=0.1, samples_per_cycle=40)
    angles[length] = orientation_error(points, starts, neighbours, leg=40)

# The distances in the last of these walks.
before = distance(points, starts, neighbours)
after = distance(points, starts + 40, neighbours + 40)

# %%
left, middle, right = lu.plot.panels(1, 3, height=3.3, width_ratios=[3, 4, 3])
fastest = np.argmax(after[:25] - before[:25])
for row, label in [(starts[fastest], "trajectory"), (neighbours[fastest], "neighbour")]:
    path = points[row : row + 41]
    left.plot(path[:, 0], path[:, 1], marker="o", markevery=[0], lw=1, label=label)
left.set(title="one leg, from the dots", xlabel="S, scaled", ylabel="one delay later")

for k in range(1, 25):
    t = times[starts[k]]
    middle.semilogy([t, t + 6], [before[k], after[k]], "C2.-", label="leg")
    middle.semilogy([t, t], [after[k - 1], before[k]], "k:", lw=1, label="replacement")
middle.axhline(0.1, color=lu.plot.COLOURS["guide"], lw=0.8, ls="--", label="$r_\\mathrm{max}$")
middle.set(title="evolve and replace", xlabel="t", ylabel="distance")
lu.plot.ticks(middle, [0.01, 0.03, 0.1, 0.3], axis="y")

right.semilogx(list(angles), list(angles.values()), "ko-")
right.set(title="orientation error", xlabel="intervals", ylabel="degrees", ylim=(0, None))
lu.plot.ticks(right, list(angles))
lu.plot.legend(left)

# %% tags=["claims"]
# "Larger in a short record", and "most legs climb".
assert angles[200] > 1.5 * angles[5000] and (after > before).mean() > 0.6

# "Fewer candidates to choose from": give the long record's walk only one in 25 of its candidates.
all_candidates = find_candidates


def find_candidates(*arguments):
    return all_candidates(*arguments)[::25]


thinned = walk(points, 40, 0.1, 40)
find_candidates = all_candidates
assert orientation_error(points, *thinned, 40) > 1.5 * angles[5000]

# "A wrong direction loses growth": the same record, with poorly aligned neighbours.
growth = np.log(distance(points, *np.add(thinned, 40)) / distance(points, *thinned))
assert growth.mean() < 0.93 * np.log(after / before).mean()

# "Both give an exponent per unit of time": a clock that runs twice as slowly halves it.
for method in methods.values():
    times, signal = method(example[:500], "integrate-and-fire")
    assert np.isclose(plain_wolf(2 * times, signal, 12), plain_wolf(times, signal, 6) / 2)

# %% [markdown]
r"""
Most legs climb, and a replacement brings the distance back into its range. The orientation error is
larger in a short record, because there are fewer candidates to choose from. A gap in a wrong
direction grows more slowly, so some of the growth is lost.

## Experiment 4 · A fair trial

Does restoring and resampling beat the raw intervals? A fair trial changes nothing else. Both
methods get the same trains, the same `plain_wolf`, and the same settings in cycles. (The raw method
must round its delay and its leg to whole intervals.) One train could be lucky, so we use them all.

The **error** of an estimate is its difference from the true exponent, in percent of that exponent.
`trial` varies one setting, and collects the errors.
"""


# %%
def errors(name, method, length, noise=0, **settings):
    """The error of `plain_wolf` on each train of a generator, in % of the true exponent."""
    estimates = []
    for seed, train in enumerate(trains[name]):
        intervals = lu.jitter(train[:length], noise, seed)
        times, signal = method(intervals, name)
        estimates.append(plain_wolf(times, signal, CYCLE[name], **settings))
    return 100 * (np.array(estimates) / truth[name] - 1)


def trial(setting, values, **fixed):
    """The errors of both methods on all four generators, for each value of one setting."""
    results = {}
    for value in values:
        settings = {setting: value, **fixed}
        for name in generators:
            for method in methods:
                results[value, name, method] = errors(name, methods[method], **settings)
    return results


# %% [markdown]
r"""
We show each trial in two ways.

- The **figure** has the mean error with its sign. A point below zero is an estimate that is too
  low. The bars are the SD over the trains.
- The **table** has the mean *size* of the error, as "raw / resampled". A star marks a clear winner:
  it leads by more than two standard errors. (The *standard error* of a mean is the SD over the
  square root of the number of trains.) With so few trains, an occasional star is still luck.
"""


# %%
def standard_error(values):
    return values.std(ddof=1) / np.sqrt(len(values))


def score(raw_errors, resampled_errors):
    """The mean sizes of the two errors, as text, with a star for a clear winner."""
    raw_text = f"{np.abs(raw_errors).mean():.1f}"
    resampled_text = f"{np.abs(resampled_errors).mean():.1f}"
    lead = np.abs(raw_errors) - np.abs(resampled_errors)
    if lead.mean() > 2 * standard_error(lead):
        resampled_text += "★"
    if lead.mean() < -2 * standard_error(lead):
        raw_text += "★"
    return f"{raw_text} / {resampled_text}"


def tabulate(results, values, label):
    rows = []
    for value in values:
        row = [value]
        for name in generators:
            row.append(score(results[value, name, "raw"], results[value, name, "resampled"]))
        rows.append(row)
    return lu.table([f"{label} (error in %, raw / resampled)", *generators], rows)


# %%
def draw(results, values, label):
    axes = lu.plot.panels(1, 4, height=2.9, sharey=True)
    for ax, name in zip(axes, generators, strict=True):
        for method, style in [("raw", "C1s-"), ("resampled", "C0o-")]:
            found = np.array([results[value, name, method] for value in values])
            bars = found.std(axis=1, ddof=1)
            ax.errorbar(values, found.mean(axis=1), bars, fmt=style, capsize=2, label=method)
        ax.axhline(0, color="black", lw=0.8, ls="--")
        ax.set(title=name, xscale="log", xlabel=label)
        lu.plot.ticks(ax, [values[0], values[len(values) // 2], values[-1]])
    axes[0].set_ylabel("error (%)")
    lu.plot.legend(axes)


# %% [markdown]
r"""
### The length of the record

**Predict.** Will resampling help more on a short record, or on a long one?
"""

# %%
lengths = [500, 1000, 2000, 5000]
if FULL_SIZE:
    lengths.append(10_000)
by_length = trial("length", lengths)
draw(by_length, lengths, "intervals")
tabulate(by_length, lengths, "intervals")


# %% tags=["claims"]
def size(results, values, names, method):
    return np.mean([np.abs(results[value, name, method]) for value in values for name in names])


# "Roughly half as large", "that lead has shrunk", and "about 5 % against 11 %".
short = {method: size(by_length, [500, 1000, 2000], driven, method) for method in methods}
long = {method: size(by_length, [5000], driven, method) for method in methods}
assert 0.2 < short["resampled"] / short["raw"] < 0.9
assert long["raw"] - long["resampled"] < short["raw"] - short["resampled"]
assert long["resampled"] < 7 and long["raw"] < 10
assert 2 < size(by_length, lengths, ["β-cell"], "raw") < 9
assert 9 < size(by_length, lengths, ["β-cell"], "resampled") < 15

# "The true growth over 5000 intervals itself scatters by a few percent".
for name in driven:
    record = trains[name][0][:5000].sum()
    assert 0.01 < exact["Rössler"].error * np.sqrt(80_000 / record) / rossler_exponent < 0.07

# %% [markdown]
r"""
For the three driven generators, **resampling helps most on a short record**. Up to 2000 intervals,
its error is on average roughly half as large as the raw one. At 5000, that lead has shrunk, and
both methods are within about ten percent. Part of the error is no fault of theirs: the *true*
growth rate over a record of this length itself scatters by a few percent.

For the β-cell, **the raw intervals win**, with an error of about 5 % against 11 %. A likely reason
is that its intervals already form a simple rule, as we saw in experiment 2, while the spline must
invent a rate for the long pauses between bursts.

### Which step does the work?

The resampled method does three things: it restores the input, it makes the times even, and it makes
them fine. We add these one at a time, on records of 1000 intervals.
"""


# %%
def restored_only(intervals, name):
    return lu.restore(intervals, generators[name])


def coarsely_resampled(intervals, name):
    """An even grid, but with only as many points as there are spikes."""
    spikes_per_cycle = CYCLE[name] / intervals.mean()
    return resampled(intervals, name, spikes_per_cycle)


stages = {
    "raw": raw,
    "restored": restored_only,
    "restored, even": coarsely_resampled,
    "restored, even, fine": resampled,
}
by_stage = {}
for stage in stages:
    by_stage[stage] = {}
    for name in generators:
        by_stage[stage][name] = np.abs(errors(name, stages[stage], 1000)).mean()

rows = [(stage, *by_stage[stage].values()) for stage in stages]
lu.table(["mean size of the error (%)", *generators], rows, digits=2)

# %% tags=["claims"]
# "Restoring alone changes nothing" for the threshold generator, and is no cure for the first one.
assert np.isclose(by_stage["restored"]["threshold"], by_stage["raw"]["threshold"])
fine = by_stage["restored, even, fine"]["integrate-and-fire"]
assert fine < 0.85 * by_stage["restored"]["integrate-and-fire"]
assert fine < 0.85 * by_stage["restored, even"]["integrate-and-fire"]
assert by_stage["restored, even"]["β-cell"] > 1.5 * by_stage["restored, even, fine"]["β-cell"]

# %% [markdown]
r"""
Restoring alone is not enough. For the threshold generator it changes nothing at all: $\alpha I$ is
a multiple of $I$, and `embed` divides by the SD. For integrate-and-fire, the gain comes with the
last step: the **fine grid**, which puts points between the spikes. A coarse grid can do harm, as
the β-cell shows.

### Noise

Real intervals are measured with errors. `lu.jitter` adds Gaussian noise to each interval, with an
SD of $D$ times the mean interval. We use records of 5000 intervals.

**Predict.** Will noise of $D = 0.01$, which is 1 % of an interval, raise the estimate or lower it?
"""

# %%
noises = [0.001, 0.003, 0.01]
by_noise = trial("noise", noises, length=5000)
draw(by_noise, noises, "noise D")
tabulate(by_noise, noises, "noise D")


# %% tags=["claims"]
def shift(names, method):
    return np.mean([by_noise[0.01, n, method] - by_length[5000, n, method] for n in names])


assert shift(generators, "resampled") < -1
assert (
    abs(size(by_noise, [0.01], ["leaky"], "raw") - size(by_noise, [0.01], ["leaky"], "resampled"))
    < 9
)
assert shift(["integrate-and-fire"], "raw") < -10 and shift(["threshold"], "raw") > 3
for name in ["integrate-and-fire", "threshold"]:
    assert size(by_noise, [0.01], [name], "resampled") < size(by_noise, [0.01], [name], "raw")
for noise in noises:
    assert size(by_noise, [noise], ["β-cell"], "raw") < size(
        by_noise, [noise], ["β-cell"], "resampled"
    )


# The two effects of noise, apart: choose the pairs on one signal, and measure them on another.
def growth_of(chosen_on, measured_on):
    pairs = np.array(walk(chosen_on, 7, 0.1, 7))
    return np.log(distance(measured_on, *pairs + 7) / distance(measured_on, *pairs)).mean()


clean, noisy = embed(example, 1), embed(lu.jitter(example, 0.01), 1)
assert growth_of(clean, noisy) < 0.8 * growth_of(clean, clean)  # it hides growth
assert growth_of(noisy, noisy) > growth_of(noisy, clean)  # it fakes growth

# %% [markdown]
r"""
Noise can move the estimate either way, because it has two effects.

- It **hides growth**. It lengthens the small gap at the start of a leg by a larger factor than the
  large gap at its end.
- It **fakes growth**. The search favours points that the noise has happened to put in the right
  place. One leg later that luck is over, and the pair seems to have parted.

At $D = 0.01$, the resampled estimates have on average fallen by some percent. The raw estimate has
fallen much further for integrate-and-fire, and it has risen for the threshold generator. So
resampling wins for these two. For the leaky generator the methods are close, and for the β-cell the
raw intervals win at every level of noise.

### The size of the perturbation

So far $r_\text{max}$ was 0.1. We now vary it, on clean records of 2000 intervals.

**Predict.** Only small distances measure the exponent. Is a smaller $r_\text{max}$ then always
better?
"""

# %%
r_maxes = [0.025, 0.05, 0.1, 0.2, 0.4]
by_size = trial("r_max", r_maxes, length=2000)
draw(by_size, r_maxes, "$r_\\mathrm{max}$")
tabulate(by_size, r_maxes, "largest perturbation")

# %% tags=["claims"]
assert size(by_size, [0.025], driven, "resampled") > size(by_size, [0.1], driven, "resampled")
assert size(by_size, [0.025], driven, "raw") > size(by_size, [0.1], driven, "raw")
assert size(by_size, [0.025, 0.05], driven, "raw") > 1.3 * size(
    by_size, [0.025, 0.05], driven, "resampled"
)
assert size(by_size, [0.025, 0.05], ["β-cell"], "raw") < 4
for name in generators:
    assert -52 < by_size[0.4, name, "resampled"].mean() < -25
assert size(by_size, [0.4], ["threshold"], "raw") < size(by_size, [0.4], ["threshold"], "resampled")
assert by_size[0.025, "threshold", "raw"].mean() > 20

# "A narrow range holds few candidates, or none": it is the length of the record that limits them.
empty = {}
for length in (1000, 5000):
    points = embed(resampled(example[:length], "integrate-and-fire")[1], 5)
    for r_max in (0.025, 0.1):
        empty[length, r_max] = np.mean(distance(points, *walk(points, 40, r_max, 40)) > r_max)
assert empty[1000, 0.025] > 2 * max(empty[5000, 0.025], empty[1000, 0.1])

# "The spikes are not to blame": the true x(t) loses as much at 0.4, and nothing at 0.1.
run = lu.simulate(rossler, 4000, 0.025, x0=start, record_every=6)
assert abs(plain_wolf(run.t, run["x"], 6, r_max=0.1) / rossler_exponent - 1) < 0.13
assert plain_wolf(run.t, run["x"], 6, r_max=0.4) / rossler_exponent < 0.75

# %% [markdown]
r"""
A smaller $r_\text{max}$ is not always better. On average over the driven generators, both methods
do worse at 0.025 than at 0.1. In a record of this length, so narrow a range holds few candidates,
and often none. The raw method suffers far more there, except on the β-cell, where it is very
accurate.

At 0.4, the gap is no longer small beside the attractor, and every resampled estimate is too low by
roughly 30 to 40 %. The spikes are not to blame: `plain_wolf` loses as much on the true $x(t)$.

Look also at the raw method on the threshold generator. It is much too high for small
perturbations, and it comes down as they grow, so it wins at 0.4. **An estimate can be right by
accident.** Trust a value only if it stays the same when you change the settings.

### The evolution time

We chose legs of one cycle. Does the result of the trial depend on that choice? We use 2000
intervals again.
"""

# %%
evolutions = [0.5, 1, 2]
by_evolution = trial("evolution", evolutions, length=2000)
tabulate(by_evolution, evolutions, "cycles per leg")

# %% tags=["claims"]
for evolution in (0.5, 1):
    assert size(by_evolution, [evolution], driven, "resampled") < size(
        by_evolution, [evolution], driven, "raw"
    )
assert size(by_evolution, [0.5], ["β-cell"], "resampled") < size(
    by_evolution, [0.5], ["β-cell"], "raw"
)
for method in methods:
    assert -40 < by_evolution[2, "β-cell", method].mean() < -30
assert 55 < np.exp(8 * beta_exponent) < 85

# "The gap outgrows the small distances": start it far smaller, and most of the loss goes.
R_MIN = 0.001
assert errors("β-cell", raw, 2000, evolution=2, r_max=0.005).mean() > -12
R_MIN = 0.01

# %% [markdown]
r"""
The driven generators favour resampling with legs of half a cycle too. For the
β-cell, the winner depends on the setting: with legs of half a cycle, resampling wins. With legs of
two cycles, both methods are about 35 % too low. In those 8 s a small gap would grow about 70 times,
so it leaves the small distances before the leg ends.

### Beside a published trial

Pavlova and Pavlov (2018) found that resampling lowers the error on short records, as we did for the
driven generators. Mandrova (2022), in a bachelor's thesis, compared the two methods on these four
generators. That work reports errors of 1.7 % and 3.5 % for the first two without noise. It also
gives the **drift**: how far the estimate moves when noise is added. Here are its drifts beside
ours, which have a sign and a standard error.
"""

# %%
published_drift = {  # in %, from Mandrova (2022)
    "integrate-and-fire": {"raw": 8.3, "resampled": 0.6},
    "threshold": {"raw": 9.4, "resampled": 3.2},
    "leaky": {"raw": 7.5, "resampled": 2.9},
    "β-cell": {"raw": 4.2, "resampled": 0.9},
}
rows = []
for name in generators:
    for method in methods:
        without_noise = by_length[5000, name, method]
        row = [name, method, f"{np.abs(without_noise).mean():.1f}"]
        for noise in (0.003, 0.01):
            drift = by_noise[noise, name, method] - without_noise
            text = f"{drift.mean():+.1f} ± {standard_error(drift):.1f}"
            row.append(text.replace("-", "−"))
        row.append(published_drift[name][method])
        rows.append(row)
columns = ["error with no noise", "drift, D = 0.003", "drift, D = 0.01", "published drift"]
lu.table(["5000 intervals, in %", "method", *columns], rows)

# %% tags=["claims"]
first_two, last_two = ["integrate-and-fire", "threshold"], ["leaky", "β-cell"]
assert 1.5 < size(by_length, [5000], first_two, "resampled") < 7
drifts = {(n, m): abs(shift([n], m)) for n in generators for m in methods}
assert sum(drifts[n, "resampled"] for n in first_two) < 0.6 * sum(
    drifts[n, "raw"] for n in first_two
)
assert sum(drifts[n, "resampled"] for n in last_two) > 0.6 * sum(drifts[n, "raw"] for n in last_two)
assert drifts["β-cell", "resampled"] > 4
assert np.mean(list(drifts.values())) > np.mean(
    [list(d.values()) for d in published_drift.values()]
)

# %% [markdown]
r"""
For integrate-and-fire and the threshold generator, we agree with the thesis. The resampled estimate
is within a few percent without noise, and it drifts much less than the raw one. For the leaky
generator and the β-cell, we do **not** find that clear advantage. Our drifts at $D = 0.01$ are also
larger on average than the published ones.

This does not show that the thesis is wrong. Its summary does not define $D$, so its noise may not
be ours, and it goes up to 0.01 only for the first two generators. When you publish a trial, give
every definition that a reader needs to repeat it.
"""

# %% [markdown]
r"""
## Experiment 5 · What refinements add

The trial is over, and now we may improve one side. `lu.isi_lyapunov` is Wolf's walk on the
resampled signal. It is not told the generator, so it restores the rate $1/I$, and it takes its
settings from the data. It also has three refinements.

- It smooths the signal slightly.
- It slides each neighbour along its own curve, to the point of closest approach. This removes the
  part of the gap that lies *along* the motion, which on average does not grow.
- It subtracts the share that noise adds to each squared distance.

Another tool, `lu.denoise`, cleans the intervals first. Noise scatters the points off the attractor,
which is nearly a thin sheet. So this function moves each short stretch of the train back onto the
plane that fits the most similar stretches.

We keep the dimension 5 of `plain_wolf`, and use 5000 intervals from each of the first three trains.

**Predict.** Will the refinements remove the error that noise causes?
"""


# %%
def refined_errors(name, noise, denoise=False):
    """The error of `lu.isi_lyapunov` on three trains of a generator, in %."""
    estimates = []
    for seed, train in enumerate(trains[name][:3]):
        intervals = lu.jitter(train[:5000], noise, seed)
        if denoise:
            intervals = lu.denoise(intervals)
        found = lu.isi_lyapunov(intervals, "resampled", dimensions=5, verdict=False)
        estimates.append(found.exponent)
    return 100 * (np.array(estimates) / truth[name] - 1)


compared = {}
for name in generators:
    compared["no noise", "plain", name] = by_length[5000, name, "resampled"][:3]
    compared["no noise", "refined", name] = refined_errors(name, 0)
    compared["D = 0.01", "plain", name] = by_noise[0.01, name, "resampled"][:3]
    compared["D = 0.01", "refined", name] = refined_errors(name, 0.01)
    compared["D = 0.01", "denoised, refined", name] = refined_errors(name, 0.01, denoise=True)

# %%
cases = [
    ("no noise", "plain"),
    ("no noise", "refined"),
    ("D = 0.01", "plain"),
    ("D = 0.01", "refined"),
    ("D = 0.01", "denoised, refined"),
]
rows = []
for noise, estimator in cases:
    row = [noise, estimator]
    for name in generators:
        row.append(f"{np.abs(compared[noise, estimator, name]).mean():.1f}")
    rows.append(row)
lu.table(["mean size of the error (%)", "estimator", *generators], rows)


# %% tags=["claims"]
def refined(noise, estimator, names):
    return np.mean([np.abs(compared[noise, estimator, name]) for name in names])


assert max(refined("no noise", "refined", [name]) for name in generators) < 7
assert abs(refined("no noise", "refined", driven) - refined("no noise", "plain", driven)) < 4
assert refined("no noise", "refined", ["β-cell"]) < 0.6 * refined("no noise", "plain", ["β-cell"])
assert refined("D = 0.01", "refined", generators) > 2 * refined("no noise", "refined", generators)

# With noise, each addition helps some generators and harms others.
for old, new in [("plain", "refined"), ("refined", "denoised, refined")]:
    gains = [
        refined("D = 0.01", old, [name]) - refined("D = 0.01", new, [name]) for name in generators
    ]
    assert min(gains) < -1 and max(gains) > 1

# The published drifts of the resampled estimate are 3.2 % at most.
for estimator, clean in [
    ("plain", "plain"),
    ("refined", "refined"),
    ("denoised, refined", "refined"),
]:
    moves = [
        compared["D = 0.01", estimator, n] - compared["no noise", clean, n] for n in generators
    ]
    assert np.abs(np.mean(moves, axis=1)).max() > 3.2

# "The refined walk has shorter legs".
assert (
    lu.isi_lyapunov(trains["β-cell"][0][:2000], dimensions=5, verdict=False).settings.evolution < 3
)

# "Along the motion, a gap on average does not grow": the same run, one step later.
along = np.linalg.norm(np.diff(first_run.x, axis=0), axis=1)
assert abs(np.polyfit(first_run.t[1:], np.log(along), 1)[0]) < 0.02 * rossler_exponent

# %% [markdown]
r"""
The refinements do **not** remove the error that noise causes. At $D = 0.01$ they help some
generators and harm others, and so does denoising. None of our estimators reaches the small
published drifts for all four.

On clean trains, the refined estimate is within a few percent for all four generators. For the
driven ones, the plain estimate was about as good already, so the real gain is the β-cell. Some of
that gain may come from the settings: the refined walk has shorter legs, and those helped the plain
one too.

With no settings, `lu.isi_lyapunov(intervals)` averages over several dimensions. Its result holds
the mean in `.exponent`, and their SD in `.spread`. Some neurons forget their past within a few
spikes, and resampling does not suit them. For those it measures how fast the error of a forecast
grows, and `.settings.method` tells you so.

The explorer runs the refined walk with the dimension that you choose. Its *period* is our cycle,
measured from the data.

**Explore.**

- Start with integrate-and-fire, and try 1000, 2000 and 5000 intervals. How close to the true
  exponent does the curve end?
- Change the dimension from 5 to 8, and then the delay from 0.1 to 0.3 periods. Does the estimate
  from 5000 intervals stay the same, as a trustworthy one should?
- Lengthen the evolution time to five periods. Which way does the estimate go? Compare with the
  β-cell in experiment 4.
"""

# %%
lu.explore.reconstruction()

# %% tags=["claims"]
usual = lu.isi_lyapunov(example, dimensions=6, verdict=False)
period = usual.settings.period
assert abs(period / 6 - 1) < 0.1
for length in (1000, 2000, 5000):
    found = lu.isi_lyapunov(example[:length], dimensions=6, verdict=False)
    assert abs(found.exponent / rossler_exponent - 1) < 0.25
for change in [{"dimensions": 8}, {"delay": 0.1 * period}, {"delay": 0.3 * period}]:
    changed = lu.isi_lyapunov(example, verdict=False, **{"dimensions": 6, **change})
    assert abs(changed.exponent / usual.exponent - 1) < 0.15
slow = lu.isi_lyapunov(example, dimensions=6, evolution=5 * period, verdict=False)
assert slow.exponent < usual.exponent

# %% [markdown]
r"""
## Experiment 6 · Is it chaos at all?

So far every train was chaotic. We must also try the method on **controls**: trains that we know are
not chaotic.

- With $c = 4$, Rössler's system is **periodic**. We use it with and without 1 % of noise, or
  *jitter*.
- A **quasi-periodic** train is the sum of two rhythms that never come back into step.
- A **shuffled** train has the chaotic train's intervals, in a random order.
- A **Poisson** train has independent random intervals, as in lab 07.

**Predict.** What will the estimate be for the periodic train with jitter? And for the shuffled
intervals?
"""

# %%
random = np.random.default_rng(0)
numbers = np.arange(2000)
periodic = lu.spike_train(lu.IntegrateAndFire(c=4), 2000).intervals
controls = {
    "chaotic": example[:2000],
    "periodic": periodic,
    "periodic, 1 % jitter": lu.jitter(periodic, 0.01),
    "quasi-periodic": 0.87 + 0.1 * np.sin(numbers) + 0.05 * np.sin(np.sqrt(2) * numbers),
    "shuffled": random.permutation(example[:2000]),
    "Poisson": random.exponential(0.87, 2000),
}
estimates = {}
for name, intervals in controls.items():
    estimates[name] = lu.isi_lyapunov(intervals)
rows = [(name, round(found.exponent, 3)) for name, found in estimates.items()]
lu.table(["train", "estimate of Λ"], rows)

# %% tags=["claims"]
jittered = estimates["periodic, 1 % jitter"].exponent
assert jittered > max(0.02, 5 * abs(estimates["periodic"].exponent))
assert estimates["shuffled"].exponent > estimates["chaotic"].exponent

# "Because we chose them for being close": partners taken at random do not part.
points = embed(controls["shuffled"], 1)
starts, neighbours = walk(points, 7, 0.1, 7)
strangers = random.integers(0, len(points) - 7, len(starts))
parting = []
for others in (neighbours, strangers):
    rows, others = starts[others != starts], others[others != starts]
    ratios = distance(points, rows + 7, others + 7) / distance(points, rows, others)
    parting.append(np.log(ratios).mean())
assert parting[0] > 0.7 and abs(parting[1]) < 0.15

# %% [markdown]
r"""
The periodic train with jitter gets a positive estimate, and the shuffled intervals get a larger one
than chaos does. In noise, two points are close only by chance. Because we chose them for being
close, they are almost always further apart one leg later. **A positive estimate is not evidence of
chaos.**

### A test of its own

What sets chaos apart is that it follows a rule. So we try to **forecast** the train. Call the last
five intervals the *past*. Look for a similar past elsewhere in the record, and forecast that the
train will go on as it did there. Chaos must pass two tests.

1. **Nearer is better.** The most similar past gives a much better forecast than a less similar one,
   say the fortieth in order. Under noise it does not, since no likeness of the past removes the
   noise that is still to come.
2. **But not for long.** Far ahead, the forecast is much worse than for the next interval.

**Predict.** Which of the two tests will the quasi-periodic train fail?
"""


# %%
def forecast_miss(intervals, rank, ahead):
    """The median miss, in SDs, of a forecast from the past that is number `rank` in similarity."""
    pasts = embed(intervals[:-ahead], delay=1)
    _, by_similarity = KDTree(pasts).query(pasts, k=rank + 1)
    own = np.arange(len(pasts))
    similar = by_similarity[:, rank]  # column 0 is the past itself
    futures = intervals[DIMENSION - 1 + ahead :]  # one for each past
    return np.median(np.abs(futures[own] - futures[similar])) / intervals.std()


forecasts = {}
rows = []
for name, intervals in controls.items():
    nearest = forecast_miss(intervals, rank=1, ahead=1)
    fortieth = forecast_miss(intervals, rank=40, ahead=1)
    far_ahead = forecast_miss(intervals, rank=1, ahead=200)
    forecasts[name] = (nearest, fortieth, far_ahead)
    rows.append((name, f"{nearest:.3f}", f"{fortieth:.3f}", f"{far_ahead:.3f}"))
columns = ["most similar past", "fortieth past", "most similar, 200 intervals ahead"]
lu.table(["miss of the forecast (SDs)", *columns], rows)

# %% tags=["claims"]
passed = {
    name: (fortieth > 3 * nearest, far_ahead > 4 * nearest)
    for name, (nearest, fortieth, far_ahead) in forecasts.items()
}
assert [name for name in passed if all(passed[name])] == ["chaotic"]
assert passed["quasi-periodic"] == (True, False) and not passed["periodic"][1]
for name in ("periodic, 1 % jitter", "shuffled", "Poisson"):
    assert passed[name] == (False, False)

# "Since no likeness of the past removes the noise": add noise to the chaotic train itself.
buried = lu.jitter(controls["chaotic"], 0.05)
assert forecast_miss(buried, 40, 1) < 1.5 * forecast_miss(buried, 1, 1)

# %% [markdown]
r"""
The quasi-periodic train fails the second test: it is forecast about as well far ahead as for the
next interval. The three noisy trains fail both. Only the chaotic train passes both.

`lu.isi_lyapunov` builds its `.verdict` on these two tests, and on some further checks. One of them
uses **surrogates**: reorderings of the intervals that keep their spectrum, which is the strength of
each frequency in them. A chaotic train must be forecast better than all its surrogates. The verdict
is "chaotic", "not chaotic" or "can't tell", and `.reason` says why. We add two poor records of the
chaotic train: one is short, and the other was read from a coarse clock.
"""

# %%
coarse_clock = np.round(np.cumsum(example[:2000]), 1)  # spike times, to the nearest 0.1
estimates["chaotic, 300 intervals"] = lu.isi_lyapunov(example[:300])
estimates["chaotic, coarse clock"] = lu.isi_lyapunov(np.diff(coarse_clock))
rows = [(name, found.verdict, found.reason) for name, found in estimates.items()]
lu.table(["train", "verdict", "reason"], rows)

# %% tags=["claims"]
verdicts = [found.verdict for found in estimates.values()]
assert verdicts == ["chaotic"] + ["not chaotic"] * 5 + ["can't tell"] * 2
assert not any(found.reliable for found in list(estimates.values())[1:])
assert not lu.isi_lyapunov(buried).chaotic  # "chaos under much noise looks like noise"

# %% [markdown]
r"""
The chaotic train is found, and no control is called chaotic. For the two poor records, the honest
verdict is "can't tell". Even "not chaotic" holds only at the precision of the record, because chaos
under much noise looks like noise. Quote an exponent only if `.reliable` is true: the train is then
chaotic, and the estimate has passed its own checks.

## Experiment 7 · A real recording, and your own

These two trains come from auditory receptors of the locust, which were driven by noise. They were
recorded by Rokem, Watzl, Gollisch, Stemmler, Herz and Samengo (2006), and come with the package
`nitime`. The files do not state their unit, so we must: it is microseconds.

**Predict.** Will their estimates be positive? Will they be called chaotic?
"""

# %%
from IPython.display import display

recorded = []
for path in lu.example_recordings():
    spike_times = lu.read_spikes(path, unit="us")
    analysis = lu.analyse(spike_times)
    recorded.append(analysis)
    print(analysis)
    display(analysis)
if not recorded:
    print("The recordings need the package nitime, which `python3 run.py lab` installs.")
    print("If you installed the course with pip, run `python -m pip install nitime`.")

# %% tags=["claims"]
for analysis in recorded:
    assert analysis.found.exponent > 0 and not analysis.found.chaotic
assert all(len(lu.read_spikes(path, unit="us")) < 1000 for path in lu.example_recordings())

# %% [markdown]
r"""
Both estimates are positive, and neither train is called chaotic. The middle panels show each
interval against the one before it: a cloud, with no sign of a rule. That is what we should expect
of cells that were driven by noise. But read each verdict with care: to find no evidence of chaos in
fewer than 1000 intervals is not to rule it out.

Now try your own recording: spike times or intervals, at least 200 of them. The file may be text,
CSV, Excel, NumPy, MATLAB or HDF5, and for times that are counted in samples, `lu.read_spikes` takes
a `sampling_rate` in Hz. Where the file leaves something open, you will be asked. The file goes no
further than this notebook's kernel, and its times are then in `mine.times`. In a terminal,
`python3 run.py analyse FILE` does the same.
"""

# %%
mine = lu.upload()
mine

# %% [markdown]
r"""
## Find the mistake

*"We recorded a β-cell at $V_P = -40$ mV, with a timing error of 1 %. Its Lyapunov exponent, printed
below, is positive, so the cell is chaotic. Compare it with the exponent of 0.53 that the model has
at −38.5 mV."*
"""

# %%
bursts = lu.spike_train(lu.BetaCell(v_p=-40), 1500).intervals
measured = lu.isi_lyapunov(lu.jitter(bursts, 0.01))
bits = measured.exponent * bursts.mean() / np.log(2)
print(f"{bits:.2f} bits per interval")

# %% tags=["claims"]
assert measured.exponent > 0.02 and not measured.chaotic
assert np.allclose(np.sort(bursts[-4:]), [0.354, 0.415, 0.551, 2.824], atol=0.001)
assert np.allclose(bursts[4:], bursts[:-4], atol=0.001)

# "The estimate comes from the timing error": take that away.
assert abs(lu.isi_lyapunov(bursts, verdict=False).exponent) < 0.2 * measured.exponent

# "A threshold of x + 10 goes negative".
refusal = ""
try:
    lu.spike_train(lu.ThresholdModulation(gain=1), 100)
except ValueError as error:
    refusal = str(error)
assert "pile up" in refusal and first_run["x"].min() < -10

# %% [markdown]
r"""
Look at `bursts[:12]`, `measured.verdict` and `measured.reason`. Then find a second mistake, in the
comparison.

<details><summary><b>Answer</b></summary>

The cell repeats four intervals for ever: 0.354, 0.415, 0.551 and 2.824 s. It is periodic, so its
true exponent is zero. The positive estimate comes from the timing error.

The second mistake is in the units. The printed number is in bits per interval, where one bit is one
doubling of a distance. The 0.53 is in natural logarithms per second. Exercise 1 converts one to the
other.

Here are two more traps. A threshold of $x + 10$ goes negative, and then spikes would pile up:
`lu.spike_train(lu.ThresholdModulation(gain=1), 100)` refuses to run. And a restored sample that is
put at the *start* of its interval is far from the signal: see exercise 3.

</details>

## Exercises

If you are stuck, run `lab.hint("units")` in a new cell, with the name that the exercise's
`lab.check` uses. Run it again for a stronger hint. Hints cost no points.

### Exercise 1 · Units (1 point)

A paper reports an exponent of `given_units.bits` bits per interval, for a train whose mean interval
is `given_units.mean_interval` ms. One bit means that a small error doubles. What is the exponent in
natural logarithms per second? Set `per_second` to one number, to within 0.2 %.
"""

# %%
given_units = lab.given("units")
given_units

# %%
# BEGIN SOLUTION
per_interval = given_units.bits * np.log(2)
seconds_per_interval = given_units.mean_interval / 1000
per_second = per_interval / seconds_per_interval
# END SOLUTION
lab.check("units", per_second)

# %% [markdown]
r"""
### Exercise 2 · How far ahead? (1 point)

A cell has the exponent `given_horizon.exponent`, per second. You know its state with the relative
error `given_horizon.error`. Suppose that this error grows exactly at the rate of the exponent.
After how many seconds has it reached 0.3? Set `horizon` to one number, to within 0.01 s.
"""

# %%
given_horizon = lab.given("horizon")
given_horizon

# %%
# BEGIN SOLUTION
growth = 0.3 / given_horizon.error
horizon = np.log(growth) / given_horizon.exponent
# END SOLUTION
lab.check("horizon", horizon)

# %% [markdown]
r"""
### Exercise 3 · Restore the input (2 points)

An integrate-and-fire generator has the threshold `theta`, a number. Its first spike is at time 0,
and `intervals` is a NumPy array of the intervals that follow. Restore one sample of the input from
each interval. Return `times, values`: two arrays or lists, each as long as `intervals`. The check
allows an error of $10^{-9}$, so do not round.
"""


# %%
def restore_input(intervals, theta):
    # BEGIN SOLUTION
    ends = np.cumsum(intervals)
    times = ends - intervals / 2
    values = theta / intervals
    return times, values
    # END SOLUTION


lab.check("restore", restore_input)

# %% [markdown]
r"""
To see why the times matter, make a run with `sample = lu.spike_train(lu.IntegrateAndFire(), 30)`.
Plot its true input, `sample["x"] + 40`, against `sample.t`. Add your samples from
`sample.intervals`, with `theta=35`. Then move each one to the start of its interval: the error
becomes more than five times as large.
"""

# %% tags=["claims"]
# "The error becomes more than five times as large."
sample = lu.spike_train(lu.IntegrateAndFire(), 30)
middles, restored = restore_input(sample.intervals, theta=35)
misses = [
    np.std(restored - np.interp(places, sample.t, sample["x"] + 40))
    for places in (middles, middles - sample.intervals / 2)
]
assert misses[1] > 5 * misses[0]

# %% [markdown]
r"""
### Exercise 4 · Make a surrogate (3 points)

The simplest surrogate keeps the spectrum of a series, and makes the rest random. (The surrogates of
experiment 6, called IAAFT, go on to restore the original values as well.) Make one in three steps.

1. Take the transform of `series`, a NumPy array of intervals, with `np.fft.rfft`.
2. Give each term its own random phase, drawn evenly from the whole circle, and keep its amplitude.
   Draw only from `random`, which is a NumPy generator such as `np.random.default_rng(0)`.
3. Transform back. Return an array of real numbers as long as `series`, whose length may be odd.

Two terms are special. The first holds the mean, which must not change. The last must be real when
the length is even, so you may leave it as it is. The check allows an error of $10^{-9}$ in the
mean, and of $10^{-6}$ in each amplitude.
"""


# %%
def phase_surrogate(series, random):
    # BEGIN SOLUTION
    spectrum = np.fft.rfft(series)
    phases = random.uniform(0, 2 * np.pi, len(spectrum))
    phases[0] = 0
    phases[-1] = 0
    turned = spectrum * np.exp(1j * phases)
    return np.fft.irfft(turned, len(series))
    # END SOLUTION


lab.check("surrogate", phase_surrogate)

# %% [markdown]
r"""
### Exercise 5 · Five suspects (3 points)

`given_suspects.trains` is a NumPy array with five rows. Each row is a train of intervals, in ms.
Exactly one train is chaotic. Which is it, and what is its exponent?

- Draw the **return map** of each train: every interval against the one before it.
- Decide by the two tests of experiment 6. A chaotic train can be forecast one interval ahead, but
  not many intervals ahead.
- Then measure its exponent. These trains come from no smooth signal, so use the raw intervals:
  `lu.isi_lyapunov(intervals, "raw", dimensions=(2, 3)).exponent`. Take care with the unit.

Set `chaotic_suspect` to the pair `(index, exponent)`. The index is the number of the row, from 0 to
4. The exponent is in natural logarithms per second, to within 10 %.
"""

# %%
given_suspects = lab.given("suspects")
given_suspects


# %%
# BEGIN SOLUTION
def forecast_error(intervals, ahead):
    """Return how much the futures of two nearly equal intervals differ, in ms."""
    by_size = np.argsort(intervals[:-ahead])
    futures = intervals[by_size + ahead]
    return np.median(np.abs(np.diff(futures)))


axes = lu.plot.panels(1, 5, height=2.2)
axes[0].set_ylabel("the next I (ms)")
error_growth = []
for row, intervals in enumerate(given_suspects.trains):
    error_growth.append(forecast_error(intervals, 30) / forecast_error(intervals, 1))
    axes[row].plot(intervals[:-1], intervals[1:], ".", ms=1)
    axes[row].set(title=f"{row}: error × {error_growth[row]:.1f}", xlabel="I (ms)")

# Only in the chaotic train is a forecast far better 1 interval ahead than 30 intervals ahead.
index = np.argmax(error_growth)
estimate = lu.isi_lyapunov(given_suspects.trains[index], "raw", dimensions=(2, 3), verdict=False)
chaotic_suspect = (index, 1000 * estimate.exponent)
# END SOLUTION
lab.check("suspects", chaotic_suspect)

# %% [markdown]
r"""
### Exercise 6 · Review a claim (2 points, written)

A manuscript finds a positive Lyapunov exponent in 400 intervals from a cortical neuron, and
concludes that the cortex is chaotic. Write a short review, as text between the triple quotes. Name
three things that you would ask for before you believed the claim, each with its reason. End by
saying whether good results would show that the *neuron* itself makes the chaos.
"""

# %%
# BEGIN SOLUTION
review = """
First, controls: noise and jittered periodic trains also give positive estimates. So the most
similar past must forecast the train better than a less similar one, and lose that skill further
ahead. Second, a longer record: with 400 intervals there are few close neighbours, and the estimate
should be shown to settle as the record grows. Third, robustness: the value should hold over
dimensions, perturbation sizes and evolution times, in stated units. Even then the neuron need not
be the source. An integrate-and-fire cell has no chaos of its own, yet its intervals carry the
exponent of its input.
"""
# END SOLUTION
lab.check("review", review)

# %%
lab.summary()

# %% [markdown]
r"""
## Conclusions
"""

# %%
rows = []
for name in generators:
    row = [name]
    for results, value in [(by_length, 1000), (by_length, 5000), (by_noise, 0.01)]:
        row.append(score(results[value, name, "raw"], results[value, name, "resampled"]))
    row.append(f"{np.abs(compared['no noise', 'refined', name]).mean():.1f}")
    rows.append(row)
columns = ["1000 intervals", "5000 intervals", "5000, D = 0.01", "5000, refined"]
lu.table(["error in %, raw / resampled", *columns], rows)

# %% [markdown]
r"""
- Spike times carry the dynamics of what drives them. With 5000 clean intervals, either method gives
  the exponent to about ten percent or better.
- For the driven generators, restoring and resampling the input beats the raw intervals. Its lead is
  largest on short records and with small perturbations. At $D = 0.01$, it wins for two of the
  three.
- For the β-cell, which has no input to restore, the raw intervals win at our usual settings. That
  result turns round with shorter legs.
- An estimator returns a number for any train. Only controls, and a test of its own, say whether
  that number means chaos.

That is the thread of the whole course: compute it, then try in earnest to show that it is wrong.

### Further reading

- A. Wolf, J. B. Swift, H. L. Swinney and J. A. Vastano (1985). Determining Lyapunov exponents from
  a time series. *Physica D* 16, 285–317. The algorithm.
- F. Takens (1981). Detecting strange attractors in turbulence. In *Dynamical Systems and
  Turbulence*, Lecture Notes in Mathematics 898, 366–381. Delay vectors.
- T. Sauer (1994). Reconstruction of dynamical systems from interspike intervals. *Physical Review
  Letters* 72, 3811–3814. Embedding from intervals.
- A. N. Pavlov, O. V. Sosnovtseva, E. Mosekilde and V. S. Anishchenko (2001). Chaotic dynamics from
  interspike intervals. *Physical Review E* 63, 036205. Exponents from restored signals.
- O. N. Pavlova and A. N. Pavlov (2018). Improving the quality of extracting dynamics from
  interspike intervals via a resampling approach. *Communications in Nonlinear Science and Numerical
  Simulation* 57, 221–230. Resampling on short records.
- L. A. Mandrova (2022). *A method for computing the largest Lyapunov exponent more accurately from
  the signals of neuron models* (in Russian). Summary of a bachelor's thesis, Saratov State
  University. The published errors and drifts of experiment 4.
- O. E. Rössler (1976). An equation for continuous chaos. *Physics Letters A* 57, 397–398. The
  chaotic signal.
- L. Glass and M. C. Mackey (1979). A simple model for phase locking of biological oscillators.
  *Journal of Mathematical Biology* 7, 339–352. Threshold modulation.
- A. Sherman, J. Rinzel and J. Keizer (1988). Emergence of organized bursting in clusters of
  pancreatic β-cells by channel sharing. *Biophysical Journal* 54, 411–425. The model from which
  this lab's β-cell is simplified.
- P. Grassberger, R. Hegger, H. Kantz, C. Schaffrath and T. Schreiber (1993). On noise reduction
  methods for chaotic data. *Chaos* 3, 127–141. Local projection, the idea behind `lu.denoise`.
- J. Theiler, S. Eubank, A. Longtin, B. Galdrikian and J. D. Farmer (1992). Testing for nonlinearity
  in time series: the method of surrogate data. *Physica D* 58, 77–94. Surrogates with random
  phases.
- T. Schreiber and A. Schmitz (1996). Improved surrogate data for nonlinearity tests. *Physical
  Review Letters* 77, 635–638. IAAFT, the iterated amplitude-adjusted Fourier transform.
- A. Rokem, S. Watzl, T. Gollisch, M. Stemmler, A. V. M. Herz and I. Samengo (2006). Spike-timing
  precision underlies the coding efficiency of auditory receptor neurons. *Journal of
  Neurophysiology* 95, 2541–2552. The recordings.
"""
