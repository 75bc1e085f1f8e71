from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledger import limits
from ledger.errors import Refused
from ledger.notation.parser import parse
from ledger.notation.tokens import Flaw
from tests.support import ev, figure, near, two_years


def worked(formula):
    return figure([*two_years(), ev("formula", 2016, figure="mine", formula=formula)], "mine", 2016)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("1 + 2 * 3", "7"),
        ("[1 + 2] × 3 − 8 ÷ 4", "7"),
        ("10 - 3 - 2", "5"),
        ("2 ^ 3 ^ 2", "512"),
        ("-2 ^ 2", "-4"),
        ("2% * $1.5m", "30000"),
        ("=MIN(3, 2, 5) + max(1, 4)", "6"),
        ("mine = √(16) + sqrt(9)", "7"),
        ("round(2.345, 2) + round_down(1.99) + round(1250, -2)", "1303.35"),
        ("Annual_Revenue(t - 1) + annual_revenue(2015-16) + nil", "2000"),
        ("0.1 + 0.2", "0.3"),
    ],
)
def test_arithmetic(formula, value):
    assert worked(formula) == Decimal(value)


@pytest.mark.parametrize(
    ("formula", "told"),
    [
        ("(1 + 2", "character 1, .* never closed"),
        ("1 + 2)", "character 6, .* never opened"),
        ("1 + * 2", "character 5, .* missing before"),
        ("2 (1 + 3)", "To multiply, write"),
        ("tar(1 + cpi_change)", "give its year"),
        ("1 +", "missing after"),
        ("1,500 + 2", "thousands separator"),
        ("1,5", "point for decimals"),
        ("tar < 5", "<= or >="),
        ("(tar <= 5) + 1", "whole of one side"),
        ("sqrt(1, 2)", "takes 1"),
        ("__import__('os').system('x')", "give its year"),
        ("tar if 1 else 2", "sign is missing"),
        ("tar(t-21)", "20 years away"),
        ("(" * 41 + "1" + ")" * 41, "steps deep"),
        ("-" * 900 + "1", "steps deep"),
        ("1" + " + 1" * limits.FORMULA_LENGTH, "longer than"),
    ],
)
def test_a_flaw_is_named_with_its_place(formula, told):
    with pytest.raises(Flaw, match=told):
        parse(formula)


PIECES = st.sampled_from(
    [
        *"+-*/^()[],=<%$.×√ ",
        *("<=", "0", "2", "0.5", "99", "1e9", "$5", "3%", "min(", "round(", "sqrt(", "(t-1)"),
        *("tar", "wacc", "annual_revenue", "cpi_index[june]", "input[A]", "mine", "none", "é"),
    ]
)


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(PIECES, max_size=14).map("".join))
def test_any_text_is_parsed_or_refused_at_a_place_within_it(text):
    try:
        steps = parse(text).steps
    except Flaw:
        return
    assert all(text[each.place.at :].startswith(each.place.text) for each in steps)


def _joined(inner):
    return st.tuples(inner, st.sampled_from("+-*/^"), inner).map("({0[0]} {0[1]} {0[2]})".format)


TERMS = st.sampled_from(["0", "-1", "0.5", "99", "$7", "2%", "cpi_change", "tar", "wacc", "mine"])


@settings(max_examples=150)
@given(st.recursive(TERMS, lambda inner: _joined(inner) | inner.map("sqrt({})".format)))
def test_any_well_formed_formula_is_worked_or_refused(formula):
    try:
        value = worked(formula)
    except Refused as refusal:
        assert "column formula" in str(refusal)  # noqa: PT017
    else:
        assert value is None or value.is_finite()


def _combined(inner):
    def combine(parts):
        (left, a), sign, (right, b) = parts
        return f"({left} {sign} {right})", {"+": a + b, "-": a - b, "*": a * b}[sign]

    return st.tuples(inner, st.sampled_from("+-*"), inner).map(combine)


@given(st.recursive(st.integers(-99, 99).map(lambda n: (str(n), n)), _combined, max_leaves=10))
def test_whole_numbers_give_what_python_gives(case):
    formula, value = case
    assert worked(formula) == near(value, 0)
