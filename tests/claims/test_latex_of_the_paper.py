"""Formulas in the LaTeX of Bonsaglio, Fortini, Ventz and Trippa's manuscript, with its spacing and labels."""

import pytest
from deciding import check, verdict

GAMMA = (
    r"h^2 \rho_1^2(1-\rho_1)^2\left[\dfrac{(v_1+2v_2b'(\psi_1))^2}{\rho_1\sigma_1^2}+  "
    r"\dfrac{(v_1+2v_2b'(\psi_0))^2}{(1-\rho_1)\sigma_0^2} +\dfrac{4}{\rho_1}+\dfrac{4}{1-\rho_1}\right]"
)
COROLLARY_2 = (
    r"\frac{\Gamma}{4h^2(1+4h)} + \dfrac{\rho_1(1-\rho_1)^2}{4\sigma_1^2}(v_1+2 v_2 b'(\psi_1))^2+ "
    r"\dfrac{\rho_1^2(1-\rho_1)}{4\sigma_0^2}(v_1+2 v_2 b'(\psi_0))^2"
)
BINARY = r"""\dfrac{\rho_1^2(1-\rho_1)^2}{4}
\left[ \left(  \dfrac{(1-2\theta_1)^2}{\rho_1\sigma_1^2} + \dfrac{(1-2\theta_0)^2}{(1-\rho_1)\sigma_0^2}\right)
\left(1+\dfrac{1}{1+4h} \right)  +\dfrac{4}{\rho_1(1+4h)}+\dfrac{4}{(1-\rho_1)(1+4h)} \right]."""
EXPONENTIAL = (
    r"\rho_1^2(1-\rho_1)^2 \left(   \dfrac{1}{\rho_1}+\dfrac{1}{1-\rho_1}  \right)\left( \dfrac{2}{1+4h}+1 \right)."
)
LIMIT = r"\lim_{t \rightarrow \infty} \text{Var}_{\psi}"
ENTRIES = rf"""\begin{{align}}
\tilde{{\Gamma}}_{{1,1}}&=\Gamma = {LIMIT}(G_{{t+1}}\mid\Sigma_t) \nonumber \\
&={GAMMA}, \label{{varvar}} \\
\tilde{{\Gamma}}_{{2,2}}& = {LIMIT}(G_{{t+1,1}}\mid\Sigma_t) \nonumber \\
&=\dfrac{{\sigma_1^2}}{{\rho_1}}, \label{{varvar3}} \\
\tilde{{\Gamma}}_{{3,3}}& = {LIMIT}(G_{{t+1,0}}\mid\Sigma_t) \nonumber \\
&=\dfrac{{\sigma_0^2}}{{1-\rho_1}}, \label{{varvar2}} \\
\tilde{{\Gamma}}_{{1,2}}&=\tilde{{\Gamma}}_{{2,1}}= {LIMIT}( \Delta M_{{t+1}}\Delta M_{{t+1,1}} \mid\Sigma_t) \\
&=h(1-\rho_1)(v_1+2v_2b'(\psi_1)), \nonumber \\
\tilde{{\Gamma}}_{{1,3}}&=\tilde{{\Gamma}}_{{3,1}}= {LIMIT}( \Delta M_{{t+1}}\Delta M_{{t+1,0}} \mid\Sigma_t) \\
&= h \rho_1(v_1+2v_2b'(\psi_0)), \nonumber \\
\tilde{{\Gamma}}_{{2,3}}&=\tilde{{\Gamma}}_{{3,2}}= {LIMIT}( \Delta M_{{t+1,1}}\Delta M_{{t+1,0}} \mid\Sigma_t) \\
&=0.
\end{{align}}"""
RHO = r"\frac{\sigma_a^{\frac{2h}{2h+1}}}{\sigma_0^{\frac{2h}{2h+1}}+\sigma_1^{\frac{2h}{2h+1}}}"


@pytest.mark.parametrize(
    ("family", "latex", "expected"),
    [
        ("qvf", rf"\rho_a:= {RHO}", "proved"),
        (
            "qvf",
            rf"""\begin{{equation}}
            \widehat p_{{t,a}}  \longrightarrow \rho_a:= {RHO}
             \, \, \text{{a.s. as }}  \small t \rightarrow \infty \label{{limitexp}}
             \end{{equation}}""",
            "proved",
        ),
        ("qvf", r"p_{t,a} \longrightarrow \rho_a  \, \, \text{a.s.  as } \small t \rightarrow \infty.", "proved"),
        ("qvf", r"$t^{1/2}(p_{t,1} - \rho_1) \rightarrow \mathcal{N}\Big(0, \dfrac{\Gamma}{1+4h} \Big),$", "proved"),
        (
            "qvf",
            rf"\begin{{small}}\begin{{equation}}\Gamma = {GAMMA}.\label{{Gamma}}\end{{equation}}\end{{small}}",
            "proved",
        ),
        (
            "qvf",
            rf"$$t^{{1/2}}(\hat{{p}}_{{t,1}} - \rho_1) \longrightarrow \mathcal{{N}}\Big(0, {COROLLARY_2} \Big).$$",
            "refuted",
        ),
        ("qvf", f"var_allocation = {COROLLARY_2}", "refuted"),
        ("normal", f"var_allocation = {COROLLARY_2}", "proved"),
        ("bernoulli", f"var_allocation = {BINARY}", "refuted"),
        ("bernoulli", f"var_allocation = $$\n{BINARY}\n$$", "refuted"),
        ("bernoulli", f"{COROLLARY_2} = {BINARY}", "proved"),
        ("exponential", f"var_allocation = {EXPONENTIAL}", "refuted"),
        ("exponential", f"{COROLLARY_2} = {EXPONENTIAL}", "proved"),
        (
            "normal",
            r"t^{1/2}(\hat{p}_{t,1} - \rho_1) \underset{{\small t \rightarrow \infty}}{\longrightarrow}"
            r"\mathcal{N}(0, \dfrac{\rho_1(1-\rho_1)}{1+4h} ). \label{convnorm}",
            "proved",
        ),
        (
            "qvf",
            r"\widehat t _{1-\alpha, 1-\beta} =  \dfrac{ ( z_{1-\alpha} - z_{1-\beta}   )^2 "
            r"(\eta_{0,0} + \eta_{0,1})}{ (\theta_{0,1} -\theta_{0,0})^2 }",
            "refuted",
        ),
        ("qvf", r"t^{1/2}(p_{t,1} - \rho_0) \rightarrow \mathcal{N}\Big(0, \dfrac{\Gamma}{1+4h} \Big)", "refuted"),
        ("qvf", r"t^{1/2}(p_{t,1} - \rho_1) \rightarrow \mathcal{N}\Big(1, \dfrac{\Gamma}{1+4h} \Big)", "refuted"),
    ],
)
def test_pasted_formula_gets_the_verdict_of_its_plain_form(family, latex, expected):
    assert verdict(latex, family, symbols={}) == expected


def test_the_display_of_all_entries_fails_at_entry_1_3_alone():
    result = check(ENTRIES, symbols={})
    assert result.steps.count("refuted") == 1
    assert set(result.steps) == {"proved", "refuted"}
    assert result.broken == "Gamma[1,3] = h*rho_1*(v_1 + 2*v_2*theta_0)"
