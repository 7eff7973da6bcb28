"""Izhikevich's simple model: IEEE Trans. Neural Networks 14, 1569 (2003)."""

from labutil.models.model import Model


class Izhikevich(Model):
    """A quadratic membrane potential v with a slow recovery variable u.

    Examples
    --------
    >>> Izhikevich.preset("CH")
    Izhikevich(a=0.02, b=0.2, c=-50.0, d=2.0)
    """

    a: float = 0.02  # 1/ms, the rate of recovery
    b: float = 0.2  # 1/ms, how strongly u follows v
    c: float = -65.0  # mV, v after a spike
    d: float = 6.0  # mV/ms, what a spike adds to u

    variables = {"v": (-90.0, 35.0), "u": (-22.0, 10.0)}
    units = {"v": "mV", "u": "mV/ms"}
    current_unit, current_range = "mV/ms", (-10.0, 25.0)
    threshold = 30.0

    def derivatives(self, v: float, u: float, current: float) -> tuple[float, float]:
        dv = 0.04 * v**2 + 5 * v + 140 - u + current
        du = self.a * (self.b * v - u)
        return dv, du

    def reset(self, v: float, u: float) -> tuple[float, float]:
        return self.c, u + self.d

    def start(self) -> tuple[float, float]:
        return self.c, self.b * self.c

    def validate(self) -> None:
        if self.c >= self.threshold:
            raise ValueError(
                f"The reset c = {self.c:g} must lie below the peak of {self.threshold:g} mV."
            )

    presets = {
        "TS": dict(a=0.02, b=0.2, c=-65, d=6),  # tonic spiking
        "PS": dict(a=0.02, b=0.25, c=-65, d=6),  # phasic spiking
        "C": dict(a=0.02, b=0.2, c=-50, d=2),  # chattering
        "FS": dict(a=0.1, b=0.2, c=-65, d=2),  # fast spiking, both a regime and a cortical class
        "RS": dict(a=0.02, b=0.2, c=-65, d=8),  # regular spiking
        "IB": dict(a=0.02, b=0.2, c=-55, d=4),  # intrinsically bursting
        "LTS": dict(a=0.02, b=0.25, c=-65, d=2),  # low-threshold spiking
        "TC": dict(a=0.02, b=0.25, c=-65, d=0.05),  # thalamo-cortical
        "RZ": dict(a=0.1, b=0.26, c=-65, d=2),  # resonator
    }
    presets["CH"] = presets["C"]  # the name that the cortical class goes by
