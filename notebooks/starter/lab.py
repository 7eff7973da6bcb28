# %% [markdown]
r"""
# A leaky membrane

A patch of membrane stores charge, and lets it leak away. How fast does its voltage follow a current?

Unless your id is in the cell below, put it there. Then choose Run ▸ Run All Cells.
"""

# %%
import numpy as np

import labutil as lu

lu.plot.use_style()
lab = lu.Lab("starter", student="")

# %% [markdown]
r"""
## Experiment

Measured from rest, the voltage obeys $\tau\,dv/dt = -v + RI$. Here the time constant is
$\tau = 10$ ms, and a current with $RI = 15$ mV is switched on at $t = 0$.
"""

# %%
run = lu.simulate(lu.LIF(tau=10), duration=60, current=15, x0=0)
ax = lu.plot.panels(height=2.2)
lu.plot.trace(ax, run)

# %% [markdown]
r"""
The voltage rises towards 15 mV, and ever more slowly: $v(t) = RI\,(1 - e^{-t/\tau})$.

### Exercise 1 · The charging curve (2 points)

Write that formula as a function of three numbers: `t` and `tau` in ms, and `drive`, which is $RI$,
in mV. Return the voltage in mV, to within 0.001 mV. For a hint, run `lab.hint("charging")`.
"""


# %%
def voltage(t, tau, drive):
    # BEGIN SOLUTION
    return drive * (1 - np.exp(-t / tau))
    # END SOLUTION


lab.check("charging", voltage)

# %% [markdown]
r"""
### Exercise 2 · Half way (1 point)

Your membrane's time constant, in ms, is `given_half.tau`. When does its voltage reach half of its
final value? Give one number, the time in ms, to within 0.01 ms.
"""

# %%
given_half = lab.given("half")
given_half

# %%
# BEGIN SOLUTION
half_time = given_half.tau * np.log(2)
# END SOLUTION
lab.check("half", half_time)

# %% [markdown]
r"""
### Exercise 3 · Why it slows down (2 points, written)

The current is steady. Why, then, does the voltage stop rising? Answer in two or three sentences,
between the triple quotes.
"""

# %%
# BEGIN SOLUTION
reason = """
The leak grows with the voltage, so ever less of the current is left to charge the membrane. At
v = RI, all of it leaks away.
"""
# END SOLUTION
lab.check("reason", reason)

# %%
lab.summary()
