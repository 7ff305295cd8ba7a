"""Other programs' layouts, filled with what statsmodels finds for data of our own."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf

_draw = np.random.default_rng(5)
FRAME = pd.DataFrame({"dose": _draw.uniform(1, 9, 24).round(2), "age": _draw.integers(20, 70, 24)})
FRAME["gain"] = (3 + 0.8 * FRAME.dose - 0.05 * FRAME.age + _draw.normal(0, 1, 24)).round(2)
FRAME["site"] = ["east", "north", "west"] * 8
M = smf.ols("gain ~ dose + age", FRAME).fit()
N, K, SD = 24, 3, np.sqrt(M.scale)


def rows(form, constant, fit=M, names=None):
    table = zip(fit.params, fit.bse, fit.tvalues, fit.pvalues, *fit.conf_int().to_numpy().T)
    names = names or [constant, *fit.params.index[1:]]
    return [form.format(name, *row) for name, row in zip(names, table)]


def lines(*args):
    return "\n".join(rows(*args))


def stata():
    first, *rest = rows("{:>12} | {:10.7g} {:10.7g} {:8.2f} {:7.3f} {:12.7g} {:11.7g}", "_cons")
    return f"""
. regress gain dose age

      Source |       SS           df       MS      Number of obs   =        {N}
-------------+----------------------------------   F(2, 21)        = {M.fvalue:9.2f}
       Model | {M.ess:11.9g}         2 {M.mse_model:11.9g}   Prob > F        = {M.f_pvalue:9.4f}
    Residual | {M.ssr:11.9g}        21 {M.scale:11.9g}   R-squared       = {M.rsquared:9.4f}
-------------+----------------------------------   Adj R-squared   = {M.rsquared_adj:9.4f}
       Total | {M.centered_tss:11.9g}        23 {M.mse_total:11.9g}   Root MSE        = {SD:9.5g}

------------------------------------------------------------------------------
        gain |      Coef.   Std. Err.      t    P>|t|     [95% Conf. Interval]
-------------+----------------------------------------------------------------
{rest[0]}
{rest[1]}
{first}
------------------------------------------------------------------------------
""".replace(" 0.", "  .")


def stata_robust_with_a_factor():
    """As `import delimited` does, it holds the data in single precision."""
    singles = FRAME.astype({"dose": "float32", "gain": "float32"})
    fit = smf.ols("gain ~ site + dose", singles).fit(cov_type="HC1", use_t=True)
    form = "{:>12} | {:10.8g} {:10.8g} {:8.2f} {:7.3f} {:12.8g} {:11.8g}"
    first, north, west, dose = rows(form, "", fit, ["_cons", "north", "west", "dose"])
    return f"""
Linear regression                               Number of obs     =         {N}
                                                F(3, 20)          = {float(fit.fvalue):10.2f}
                                                Prob > F          = {float(fit.f_pvalue):10.4f}
                                                R-squared         = {fit.rsquared:10.4f}
                                                Root MSE          = {np.sqrt(fit.scale):10.5g}

------------------------------------------------------------------------------
             |               Robust
        gain | Coefficient  std. err.      t    P>|t|     [95% conf. interval]
-------------+----------------------------------------------------------------
{dose}
             |
        site |
{north}
{west}
             |
{first}
------------------------------------------------------------------------------
"""


def sas():
    return f"""
                             The REG Procedure
                               Model: MODEL1
                         Dependent Variable: gain

                  Number of Observations Used          {N}

                           Analysis of Variance
                                   Sum of          Mean
 Source                  DF       Squares        Square   F Value   Pr > F

 Model                    2 {M.ess:13.5f} {M.mse_model:13.5f} {M.fvalue:9.2f}   <.0001
 Error                   21 {M.ssr:13.5f} {M.scale:13.5f}
 Corrected Total         23 {M.centered_tss:13.5f}

           Root MSE        {SD:13.5f}    R-Square   {M.rsquared:8.4f}
           Dependent Mean  {FRAME.gain.mean():13.5f}    Adj R-Sq   {M.rsquared_adj:8.4f}
           Coeff Var       {100 * SD / FRAME.gain.mean():13.5f}
           AIC             {N * np.log(M.ssr / N) + 2 * K:13.5f}
           SBC             {N * np.log(M.ssr / N) + np.log(N) * K:13.5f}

                           Parameter Estimates
                   Parameter     Standard
   Variable   DF    Estimate        Error  t Value  Pr > |t|     95% Confidence Limits

{lines("   {:10}  1 {:11.5f} {:12.5f} {:8.2f} {:9.4f} {:12.5f} {:12.5f}", "Intercept")}
"""


def matlab():
    return f"""
Linear regression model:
    gain ~ 1 + dose + age

Estimated Coefficients:
                   Estimate      SE        tStat       pValue
                   ________    _______    ________    ________
{lines("    {:11} {:11.5g} {:10.5g} {:11.5g} {:11.5g}", "(Intercept)")}

Number of observations: {N}, Error degrees of freedom: 21
Root Mean Squared Error: {SD:.3g}
R-squared: {M.rsquared:.3g},  Adjusted R-Squared: {M.rsquared_adj:.3g}
F-statistic vs. constant model: {M.fvalue:.3g}, p-value = {M.f_pvalue:.3g}
"""


def excel():
    return f"""SUMMARY OUTPUT

Regression Statistics
Multiple R|{np.sqrt(M.rsquared):.9G}
R Square|{M.rsquared:.9G}
Adjusted R Square|{M.rsquared_adj:.9G}
Standard Error|{SD:.9G}
Observations|{N}

ANOVA
|df|SS|MS|F|Significance F
Regression|2|{M.ess:.9G}|{M.mse_model:.9G}|{M.fvalue:.9G}|{M.f_pvalue:.6G}
Residual|21|{M.ssr:.9G}|{M.scale:.9G}
Total|23|{M.centered_tss:.9G}

|Coefficients|Standard Error|t Stat|P-value|Lower 95%|Upper 95%
{lines("{}|{:.9G}|{:.9G}|{:.9G}|{:.6G}|{:.9G}|{:.9G}", "Intercept")}
""".replace("|", "\t")


def excel_with_decimal_commas():
    return excel().replace(".", ",")


def julia():
    fit = smf.ols("gain ~ site + dose", FRAME).fit()
    names = "(Intercept)", "site: north", "site: west", "dose"
    return f"""
gain ~ 1 + site + dose

Coefficients:
{"─" * 72}
                 Coef.  Std. Error      t  Pr(>|t|)  Lower 95%  Upper 95%
{"─" * 72}
{lines("{:11} {:10.6g} {:11.6g} {:6.2f} {:9.4f} {:10.6g} {:10.6g}", "", fit, names)}
{"─" * 72}
"""


def eviews():
    quinn = (-2 * M.llf + 2 * K * np.log(np.log(N))) / N
    watson = sm.stats.durbin_watson(M.resid)
    return f"""Dependent Variable: GAIN
Method: Least Squares
Date: 12/23/26   Time: 09:30
Included observations: {N}

Variable      Coefficient   Std. Error   t-Statistic   Prob.

{lines("{:12} {:12.6f} {:12.6f} {:12.6f} {:8.4f}", "", M, ["C", "DOSE", "AGE"])}

R-squared            {M.rsquared:9.6f}    Mean dependent var     {FRAME.gain.mean():9.6f}
Adjusted R-squared   {M.rsquared_adj:9.6f}    S.D. dependent var     {FRAME.gain.std():9.6f}
S.E. of regression   {SD:9.6f}    Akaike info criterion  {M.aic / N:9.6f}
Sum squared resid    {M.ssr:9.5f}    Schwarz criterion      {M.bic / N:9.6f}
Log likelihood       {M.llf:9.5f}    Hannan-Quinn criter.   {quinn:9.6f}
F-statistic          {M.fvalue:9.5f}    Durbin-Watson stat     {watson:9.6f}
Prob(F-statistic)    {M.f_pvalue:9.6f}
"""


def spss():
    first, *rest = rows("|{}|{:.3f}|{:.3f}|BETA|{:.3f}|{:.3f}", "(Constant)")
    betas = (M.params[name] * FRAME[name].std() / FRAME.gain.std() for name in ("dose", "age"))
    rest = [row.replace("BETA", f"{beta:.3f}") for row, beta in zip(rest, betas)]
    return (
        f"""Model Summary
Model|R|R Square|Adjusted R Square|Std. Error of the Estimate
1|{np.sqrt(M.rsquared):.3f}a|{M.rsquared:.3f}|{M.rsquared_adj:.3f}|{SD:.5f}
a Predictors: (Constant), age, dose

ANOVAa
Model||Sum of Squares|df|Mean Square|F|Sig.
1|Regression|{M.ess:.3f}|2|{M.mse_model:.3f}|{M.fvalue:.3f}|<.001b
|Residual|{M.ssr:.3f}|21|{M.scale:.3f}||
|Total|{M.centered_tss:.3f}|23|||
a Dependent Variable: gain

Coefficientsa
Model||Unstandardized Coefficients||Standardized Coefficients|t|Sig.
||B|Std. Error|Beta||
1{first.replace("BETA", "")}
{rest[0]}
{rest[1]}
a Dependent Variable: gain
"""
    ).replace("|", "\t")


def minitab():
    table = sm.stats.anova_lm(M)
    sequential = "\n".join(
        "  {:9} {:.0f} {:8.3f} {:8.3f} {:8.2f} {:8.3f}".format(name, *table.loc[name])
        for name in ("dose", "age")
    )
    corrected = M.aic + 2 + 2 * (K + 1) * (K + 2) / (N - K - 2)
    return f"""Regression Analysis: gain versus dose, age

Coefficients

Term         Coef  SE Coef        95% CI        T-Value  P-Value
{lines("{0:8} {1:8.4f} {2:8.4f}  ({5:7.4f}, {6:7.4f}) {3:8.2f} {4:8.3f}", "Constant")}

Model Summary

       S    R-sq  R-sq(adj)   AICc    BIC
{SD:.6f}  {M.rsquared:.2%}     {M.rsquared_adj:.2%}  {corrected:.2f}  {M.bic + np.log(N):.2f}

Analysis of Variance

Source      DF   Seq SS   Seq MS  F-Value  P-Value
Regression   2 {M.ess:8.3f} {M.mse_model:8.3f} {M.fvalue:8.2f} {M.f_pvalue:8.3f}
{sequential}
Error       21 {M.ssr:8.3f} {M.scale:8.3f}
Total       23 {M.centered_tss:8.3f}
"""


def statsmodels_with_more_tables():
    return f"{M.summary()}\n{sm.stats.anova_lm(M)}\n{M.conf_int(0.1)}\n"


LAYOUTS = [
    *(stata, stata_robust_with_a_factor, sas, matlab, excel, excel_with_decimal_commas),
    *(julia, eviews, spss, minitab),
]
