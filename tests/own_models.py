"""Models of the kind that a student writes, each with something known in closed form."""

import math

import labutil as lu


class Leaky(lu.Model):
    tau: float = 10.0
    threshold: float = 1.0
    variables = {"v": (-1, 1)}

    def derivatives(self, v, current):
        return (current - v) / self.tau

    def reset(self, v):
        return 0.0


def squared(x, y):
    return x * x + y * y


class Spiral(lu.Model):
    """In polar form, r' = (current + cubic r² − quintic r⁴) r and θ' = omega."""

    omega: float = 1.0
    cubic: float = -1.0
    quintic: float = 0.0
    variables = {"x": (-2, 2), "y": (-2, 2)}
    threshold = 0.0
    time_unit = ""

    def derivatives(self, x, y, current):
        growth = current + self.cubic * squared(x, y) - self.quintic * squared(x, y) ** 2
        return growth * x - self.omega * y, growth * y + self.omega * x


class Pendulum(lu.Model):
    variables = {"angle": (-4, 4), "speed": (-3, 3)}

    def derivatives(self, angle, speed, current):
        return speed, current - math.sin(angle) - 0.5 * speed


class Cubic(lu.Model):
    variables = {"x": (-2, 2)}

    def derivatives(self, x, current):
        return (current + x - x**3,)
