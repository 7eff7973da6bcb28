import dataclasses
import pickle

import numpy as np
import pytest

import labutil as lu
from tests.own_models import Leaky


def test_a_model_is_an_immutable_value():
    model = lu.Izhikevich(c=-65)
    assert model == lu.Izhikevich.preset("TS") == pickle.loads(pickle.dumps(model))
    assert len({model, model.replace(), model.replace(d=2)}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.a = 1


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: lu.Izhikevich(e=1), "Unknown Izhikevich parameter 'e'.*a, b, c, d"),
        (lambda: lu.Izhikevich().replace(A=1), "Did you mean 'a'"),
        (lambda: lu.Izhikevich.preset("rs"), "Did you mean 'RS'"),
        (lambda: lu.Izhikevich(a=np.nan), "a must be one finite number"),
        (lambda: lu.Izhikevich(a="0.02"), "a must be one finite number"),
        (lambda: lu.Izhikevich(c=30), "below the peak"),
        (lambda: Leaky(tua=1), "Did you mean 'tau'"),
        (lambda: lu.Pulse(1, 0, -1), "width must be zero or positive"),
        (lambda: lu.Sine(1, 0), "period must be positive"),
        (lambda: lu.PulseTrain(1, period=5, widht=1), "Did you mean 'width'"),
    ],
)
def test_bad_parameters(make, words):
    with pytest.raises(ValueError, match=words):
        make()


PLANE = {"v": (0, 1), "w": (0, 1)}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (dict(variables=("v", "w")), "needs `variables`"),
        (dict(variables={"v": (1, 0)}), "needs `variables`"),
        (dict(derivatives=lambda self, v, w: 0), r"def derivatives\(self, v, w, current\)"),
        (
            dict(derivatives=lambda self, w, v, current: 0),
            r"def derivatives\(self, v, w, current\)",
        ),
        (dict(reset=lambda self, v, w: (0, w)), "needs a `threshold`"),
        (dict(tau=3.0), "write `tau: float = 3.0`"),
        (dict(derivatives=lambda self, v, w, current: -v), "must return 2 value"),
        (dict(derivatives=lambda self, v, w, current: [-v, -w]), "no list or array"),
        (
            dict(derivatives=lambda self, v, w, current: (self.leak(v), w), leak=lambda s, v: v),
            "could not be compiled.*not other methods.*leak",
        ),
    ],
)
def test_slips_in_a_students_model(body, words):
    sound = dict(variables=PLANE, derivatives=lambda self, v, w, current: (-v, -w))
    with pytest.raises(ValueError, match=words):
        lu.simulate(type("Mine", (lu.Model,), sound | body)(), 1)


def test_stimuli_and_their_sums():
    t = np.array([0, 1.9, 2, 5, 6.5, 7.5])
    assert list(lu.Pulse(3, 2, 3)(t)) == [0, 0, 3, 0, 0, 0]
    assert list(lu.PulseTrain(2, 5, 2)(t)) == [2, 2, 0, 2, 2, 0]
    total = np.float64(1) + sum([lu.Pulse(3, 2, 3), lu.Sine(2, 10, 0.5)]) - 2
    assert np.allclose(total(t), [0, 0, 3, 0, 0, 0] + 2 * np.sin(np.pi * t / 5) - 0.5)
