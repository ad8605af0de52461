import pytest

from sparseclust_cli.rendering.latex import escape


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("p ≥ 5", r"p $\geq$ 5"),
        ("Δ ± λ", r"$\Delta$ $\pm$ $\lambda$"),
        ("R²", "R${}^{2}$"),
        (r"\(\ell_1\) penalty", r"$\ell_1$ penalty"),
        (r"\(\hat{\mu}_{k}^2 ≤ 1\)", r"$\hat{\mu}_{k}^2 \leq  1$"),
        ("$5 or $x_1$", r"\$5 or \$x\_1\$"),
    ],
)
def test_signs_and_formulas_are_typeset(text, typeset):
    assert escape(text) == typeset


@pytest.mark.parametrize(
    "body",
    [r"\input{notes}", "x^^41", "x_1_2", "{x", "x}", "a$b", "a%", "a&b", r"\\", r"\hat", " "],
)
def test_any_other_formula_stays_text(body):
    assert escape(rf"\({body}\)") == rf"\textbackslash{{}}({escape(body)}\textbackslash{{}})"
