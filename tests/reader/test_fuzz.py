"""Seeded tests over many formulas."""

import random

import pytest
import sympy as sp

from derive import ReadError, parse

PIECES = r"""
x y d e i f T 2 10 0 . , + - / : = < ^ _ ! ' | ( ) [ ] { } { } & \\ \, \frac \sqrt \sin \log \int \sum \lim
\left( \right) \left. \right| \cdot \pm \to \infty \pi \partial \hat \mathrm \text \binom \dots \over dx
_{i=1}^n _0^1 ^2 \begin{pmatrix} \end{pmatrix} \begin{cases} \end{cases} \SI \dv \abs \Gamma \max ² √ $ \
"""


def test_only_read_errors_come_out():
    generator, read = random.Random(5), 0
    for _ in range(6000):
        latex = " ".join(generator.choices(PIECES.split(), k=generator.randint(1, 7)))
        try:
            assert isinstance(parse(latex), sp.Basic), latex
            read += 1
        except ReadError as error:
            assert 0 <= error.position <= len(latex), latex
    assert read > 100


def expression(generator, depth):
    if depth == 0:
        return generator.choice([*sp.symbols("x y z a b"), sp.Integer(generator.randint(2, 9))])
    a, b = expression(generator, depth - 1), expression(generator, depth - 1)
    return generator.choice(
        [a + b, a - b, a * b, a / (b**2 + 1), a**2, sp.sqrt(a**2 + 1), sp.sin(a), sp.cos(a) ** 2]
    )


def test_an_independent_reader_agrees():
    other = pytest.importorskip("latex2sympy2_extended")
    generator = random.Random(3)
    for _ in range(12):
        latex = sp.latex(expression(generator, 2), mul_symbol="dot")
        values = [
            reading.subs(
                {symbol: sp.Rational(ord(symbol.name), 70) for symbol in reading.free_symbols}
            ).evalf()
            for reading in (parse(latex), other.latex2sympy(latex))
        ]
        assert float(values[0]) == pytest.approx(float(values[1])), latex
