"""Elementary functions in plain arithmetic, since a call to the C library would not vectorise.

Each is good to a few ulp. Both sides of a choice are computed, so that it needs no branch.
"""

import math

import numpy as np

from labutil._engine.codegen.compiling import inline

ROUNDER = 1.5 * 2.0**52  # adding this leaves a float's nearest integer in its lowest bits
BIAS = 1023  # of the exponent in a float's bits
LN2_HIGH = 0.6931471803691238  # ln 2 in two parts; the first times an integer is exact
LN2_LOW = 1.9082149292705877e-10
TAYLOR = tuple(1 / math.factorial(power) for power in range(20))
ODD = tuple(2 / (2 * k + 1) for k in range(12))  # of the series for ln((1 + s)/(1 − s))
_U = np.uint64
_ROOT_HALF = _U(0x3FE6A09E667F3BCD)  # the bits of √½
_TOP_HALF = _U(0xFFFFFFFFF8000000)  # the first 26 digits, two of which have an exact product


def _parts_of_half_pi() -> tuple[float, ...]:
    """Return π/2 as a sum of short floats, each of whose products with an integer is exact."""
    bits = 0x1921FB54442D18469898CC51701B839A252049C1114CF98E8  # π/2 × 2¹⁹²
    parts = []
    for length in (20, 20, 20, 20, 53):
        rest = bits.bit_length() - length
        parts.append(math.ldexp(bits >> rest, rest - 192))
        bits &= (1 << rest) - 1
    return tuple(parts)


def _exp_series() -> tuple[float, ...]:
    """Return ten terms for (eʳ − 1 − r)/r² on |r| ≤ ln(2)/2, as good as twelve of Taylor's.

    Each higher term is traded for the lower terms of a Chebyshev polynomial, which is small there.
    """
    terms, reach = np.array(TAYLOR[2:]), math.log(2) / 2
    for degree in range(len(terms) - 1, 9, -1):
        chebyshev = np.polynomial.chebyshev.cheb2poly([0] * degree + [1])
        chebyshev /= reach ** np.arange(degree + 1)
        terms[: degree + 1] -= terms[degree] * chebyshev / chebyshev[-1]
    return tuple(terms[:10].tolist())


EXP_SERIES = _exp_series()
HALF_PI = _parts_of_half_pi()
LARGEST_ANGLE = 1e10  # a state this large has blown up, and its sine is NaN


@inline
def _bits(x: float) -> np.uint64:
    return np.float64(x).view(np.uint64)


@inline
def _power_of_two(bits: np.uint64) -> float:
    return _U(bits << _U(52)).view(np.float64)


@inline
def _exp_in_parts(x: float, rest: float) -> tuple[float, float, float]:
    """Return e**(x + rest) as (1 + p) × a × b, where a and b are powers of 2, and |p| < 0.42.

    There are two, as their product may lie outside the normal floats when the result does not.
    For no `rest`, pass −0.0, whose addition the compiler can leave out.
    """
    x = -746.0 if x < -746.0 else x  # comparisons, because min and max would drop a NaN
    x = 711.0 if x > 711.0 else x
    shifted = x * (1 / math.log(2)) + (ROUNDER + 2 * BIAS)
    k = shifted - (ROUNDER + 2 * BIAS)
    r = x - k * LN2_HIGH - k * LN2_LOW + rest

    c = EXP_SERIES
    high = c[5] + r * (c[6] + r * (c[7] + r * (c[8] + r * c[9])))
    p = r + r * r * (c[0] + r * (c[1] + r * (c[2] + r * (c[3] + r * (c[4] + r * high)))))

    bits = _bits(shifted)
    half = bits >> _U(1)
    return p, _power_of_two(half), _power_of_two(bits - half)


@inline
def exp(x: float) -> float:
    p, a, b = _exp_in_parts(x, -0.0)
    return (p * a + a) * b


@inline
def expm1(x: float) -> float:
    p, a, b = _exp_in_parts(x, -0.0)
    scale = a * b
    near, far = p * scale + (scale - 1), (1 + p) * a * b
    return far if x > 700 else near


@inline
def tanh(x: float) -> float:
    m = expm1(-2 * abs(x))
    return math.copysign(m / (2 + m), x)


@inline
def cosh(x: float) -> float:
    p, a, b = _exp_in_parts(abs(x), -0.0)
    half = (1 + p) * (0.5 * a) * b
    return half + 0.25 / half


@inline
def sinh(x: float) -> float:
    m = expm1(abs(x))
    near, far = 0.5 * (m + m / (m + 1)), cosh(x)
    return math.copysign(far if abs(x) > 700 else near, x)


@inline
def _top(x: float) -> float:
    return _U(_bits(x) & _TOP_HALF).view(np.float64)


@inline
def _log_in_parts(x: float) -> tuple[float, float]:
    """Return ln x as a float and its small remainder, for a positive, finite x."""
    is_tiny = x < 1e-300
    bits = _bits(x * (2.0**100 if is_tiny else 1.0))
    # x = 2**k (1 + f), with 1 + f between √½ and √2.
    twos = (bits + (_bits(1.0) - _ROOT_HALF)) >> _U(52)
    k = _U(twos | _bits(2.0**52)).view(np.float64) - (2.0**52 + BIAS) - (100.0 if is_tiny else 0.0)
    f = _U(bits - ((twos - _U(BIAS)) << _U(52))).view(np.float64) - 1

    # ln(1 + f) = f − f²/2 + s (f²/2 + series), with s = f/(2 + f).
    s = f / (2 + f)
    c, z = ODD, s * s
    z2 = z * z
    odd = c[1] + z2 * (c[3] + z2 * (c[5] + z2 * (c[7] + z2 * (c[9] + z2 * c[11]))))
    even = c[2] + z2 * (c[4] + z2 * (c[6] + z2 * (c[8] + z2 * c[10])))
    top = _top(f)
    square, square_rest = 0.5 * top * top, 0.5 * (f - top) * (f + top)
    small = s * (square + square_rest + z * odd + z2 * even) - square_rest + k * LN2_LOW

    # Each sum keeps what its rounding loses.
    first = f - square
    second = k * LN2_HIGH + first
    small += ((f - first) - square) + ((k * LN2_HIGH - second) + first)
    total = second + small
    return total, (second - total) + small


@inline
def log(x: float) -> float:
    value = _log_in_parts(x)[0]
    value = x if x == math.inf else value
    edge = -math.inf if x == 0 else math.nan
    return value if x > 0 else edge


@inline
def log1p(x: float) -> float:
    u = 1 + x
    lost = (x - (u - 1)) / u  # by the rounding of 1 + x
    return log(u) + (lost if abs(lost) < 1 else 0.0)


@inline
def power(x: float, y: float) -> float:
    """Return x**y as e**(y ln x). The product has extra digits, since e** magnifies its error."""
    high, low = _log_in_parts(abs(x))
    rough = y * log(abs(x))
    top = _top(y) * _top(high)
    rest = (y - _top(y)) * _top(high) + y * ((high - _top(high)) + low)
    is_usual = abs(rough) < 1000
    p, a, b = _exp_in_parts(top if is_usual else rough, rest if is_usual else 0.0)
    value = (1 + p) * a * b

    is_whole = np.floor(y) == y
    is_odd = is_whole & (np.floor(y / 2) != y / 2)
    value = math.copysign(value, x) if is_odd else value
    value = math.nan if (-math.inf < x) & (x < 0) & (not is_whole) else value
    return 1.0 if (y == 0) | (x == 1) | ((x == -1) & (abs(y) == math.inf)) else value


@inline
def _sine(x: float, quarters: int) -> float:
    """Return the sine of x plus some quarter turns."""
    shifted = x * (2 / math.pi) + ROUNDER
    k, q = shifted - ROUNDER, HALF_PI
    r = x - k * q[0] - k * q[1] - k * q[2] - k * q[3] - k * q[4]
    c, z = TAYLOR, r * r
    high = c[11] - z * (c[13] - z * (c[15] - z * c[17]))
    sine = r - r * z * (c[3] - z * (c[5] - z * (c[7] - z * (c[9] - z * high))))
    high = c[10] - z * (c[12] - z * (c[14] - z * c[16]))
    cosine = 1 - z * (c[2] - z * (c[4] - z * (c[6] - z * (c[8] - z * high))))

    quadrant = _bits(shifted) + _U(quarters)
    value = cosine if quadrant & _U(1) else sine
    value = -value if quadrant & _U(2) else value
    return value if abs(x) < LARGEST_ANGLE else math.nan


@inline
def sin(x: float) -> float:
    return _sine(x, 0)


@inline
def cos(x: float) -> float:
    return _sine(x, 1)


@inline
def tan(x: float) -> float:
    return sin(x) / cos(x)
