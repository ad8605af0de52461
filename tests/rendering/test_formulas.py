"""Mathematics is typeset in every format, and all else stays text."""

import pytest
from matplotlib.mathtext import MathTextParser

from sparseclust_cli.rendering import formulas, html, latex, markdown, style
from sparseclust_cli.rendering.document import (
    Heading,
    Paragraph,
    Span,
    plain,
    typeset,
    with_formulas,
)
from tests.support import compile_latex

EVERY_COMMAND = [
    *(rf"\{name}" for name in (*formulas._CHARACTERS, *formulas._OPERATORS)),
    *(rf"\{name}" + "{A}" * arity for name, arity in formulas._ARITY.items()),
    *(r"x \le y", r"\|x\|_2^2", r"\hat\mu_k", r"x_\log", "x'_1", r"{x_1}_2", r"\text{AR}", "_1"),
]


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("p ≥ 5", r"p $\geq$ 5"),
        ("Δ ± λ", r"$\Delta$ $\pm$ $\lambda$"),
        ("R²", "R${}^{2}$"),
        (r"\(\ell_1\) penalty", r"$\ell _{1}$ penalty"),
        (r"\(\hat{\mu}_{k}^2 ≤ 1\)", r"$\hat{\mu}_{k}^{2}\leq 1$"),
        ("$5 or $x_1$", r"\$5 or \$x\_1\$"),
    ],
)
def test_latex_typesets_signs_and_formulas(text, written):
    assert latex.text(typeset(text)) == written


@pytest.mark.parametrize(
    ("source", "characters", "markup"),
    [
        (r"\mu", "μ", "<i>μ</i>"),
        (r"\ell_1", "ℓ₁", "<i>ℓ</i><sub>1</sub>"),  # noqa: RUF001
        ("n_k<2", "n_k < 2", "<i>n</i><sub><i>k</i></sub> &lt; 2"),
        (r"\frac{1}{n+1}", "1/(n+1)", "1/(<i>n</i>+1)"),
        (r"\mathrm{AR}^{2}", "AR²", "AR<sup>2</sup>"),
    ],
)
def test_other_formats_spell_a_formula(source, characters, markup):
    formula = formulas.parse(source)
    assert (formula.unicode(), formula.html()) == (characters, markup)


@pytest.mark.parametrize(
    "body",
    [
        r"\input{notes}",
        "x^^41",
        "x_1_2",
        "x^1'",
        "{x",
        "x}",
        "a$b",
        "a%",
        "a&b",
        r"\\",
        r"\hat",
        " ",
    ],
)
def test_any_other_formula_stays_text_and_is_pointed_out(body):
    text = rf"\({body}\)"
    assert latex.text(typeset(text)) == latex.text(text)
    assert plain(typeset(text)) == text
    assert formulas.untypeset(text) == text


def test_only_text_that_opts_in_is_typeset(tmp_path):
    """A feature's name or an error's text may look like a formula."""
    text = r"\(\mu\) <b>"
    for writer in (html, markdown, latex):
        opted, *others = (
            writer.render([Heading("T"), block], tmp_path)
            for block in (
                with_formulas(Paragraph(text)),
                Paragraph(text),
                with_formulas(Paragraph(Span(text, "verbatim"))),
            )
        )
        assert others[0] == others[1] != opted
        assert "<b>" not in opted


@pytest.mark.parametrize("source", EVERY_COMMAND)
def test_matplotlib_can_draw_every_command(source):
    assert formulas.parse(source)
    drawn = style.typeset(rf"$5 \ \({source}\) $", 99)
    assert drawn.startswith(r"\$5")
    assert drawn.endswith(r"\$")
    MathTextParser("path").parse(drawn)


def test_a_figure_never_breaks_a_line_inside_a_formula():
    assert style.typeset(r"when \(a + b = c\) holds", 8) == "when\n$a+b=c$\nholds"


def test_tex_compiles_every_command(tmp_path):
    blocks = [with_formulas(Paragraph(rf"\({source}\)")) for source in EVERY_COMMAND]
    (tmp_path / "all.tex").write_text(latex.render(blocks, tmp_path))
    assert "Output written" in compile_latex(tmp_path / "all.tex")
