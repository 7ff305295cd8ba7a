"""How programs spell what they print. Each entry is a regular expression, in any letter case."""

from refreg.verifying.statement import UNDEFINED_TERMS

# These labels are for the classical F test, whatever the standard errors are.
OF_AN_ANOVA = [
    r"F\({regression_df},{f_df}\) {regression_ms} / {residual_ms} {f_value}",
    r"\[p-value {f_p_value}\]",
]
# Labels beside numbers. {quantity} stands for a number, and a space for any spaces. They are tried
# in order, so a label comes before any that is a part of it.
LABELS = [
    r"F-statistic {f_value} on {regression_df} and {f_df} DF, p-value {f_p_value}",
    r"F-statistic vs\. constant model {f_value}, p-value {f_p_value}",
    r"R\^2 {regression_ss} / {total_ss} {r_squared}",
    *OF_AN_ANOVA,
    r"F\({regression_df},{f_df}\) {f_value}",
    r"(?:Prob \(F-statistic\)|Prob > F|P-value\(F\)) {f_p_value}",
    r"F-statistic {f_value}",
    r"Residual standard error {residual_sd} on {df} degrees of freedom",
    r"(?:Residual standard error|Root MSE|Root Mean Squared Error) {residual_sd}",
    r"(?:S\.E\. of regression|^Standard Error|^S(?= =)) {residual_sd}",
    r"Adj(?:usted|\.)? R[- ]Sq(?:uared?)?(?: \(uncentered\))? {adjusted_r_squared}",
    r"R-Sq\(adj\) {adjusted_r_squared}",
    r"(?:Uncentered )?R[- ]Sq(?:uared?)?(?: \(uncentered\))? {r_squared}",
    r"Multiple R {multiple_r}",
    r"(?:Sum squared resid|SSR) {rss}",
    r"Scale {residual_ms}",
    r"(?:Dependent Mean|Mean dependent var) {mean_y}",
    r"S\.D\. dependent var {sd_y}",
    r"Coeff Var {coefficient_of_variation}",
    r"(?:Log[- ]likelihood|'log Lik\.') {log_likelihood}",
    r"(?:AIC|Akaike (?:info )?criterion) {aic}",
    r"(?:BIC|SBC|Schwarz criterion) {bic}",
    r"Hannan-Quinn(?: criter\.)? {hannan_quinn}",
    r"Cond(?:\.|ition) No\. {condition_number}",
    r"The condition number is large, {condition_number}",
    r"using observations 1-{observations}$",
    r"(?:Observations(?: Used)?|Number of obs) {observations}",
    r"\([nT] {observations}\)",
    r"(?:Df Residuals|Error degrees of freedom) {df}",
    r"Df Model {regression_df}",
    rf"\({{{UNDEFINED_TERMS}}} not defined because of singularities\)",
]

# The headings of columns. Where a heading has several lines, this is its last. A number in the
# heading of confidence limits gives their level.
_PERCENT = r"\d\d(?:[.,]\d+)? ?%"
BY_TERM = {
    r"estim\S*|coef\.?|coefficients?|params|B|(?-i:beta)": ["coefficients"],
    r"(?:std\.? ?|standard[ _])?e(?:rr(?:or|ors|\.)?|\S*…\S*)|b?se|SE Coef": ["standard_errors"],
    r"[tz](?:[-_ ]?(?:values?|stat(?:istic)?|ratio))?|stati\S*": ["t_values"],
    r"pr?\(? ?> ?\|[tz]\|\)?|p(?:[-_. ]?val\S*)?|prob\.|sig\.": ["p_values"],
    r"(?-i:Beta)": ["standardized_coefficients"],
    rf"conf\.l\S*|\[0\.[0-4]\d*|[0-4]?\d(?:\.\d+)? ?%|lower (?:{_PERCENT}|bound)": ["lower_limits"],
    rf"conf\.h\S*|0\.[5-9]\d*\]|[5-9]\d(?:\.\d+)? ?%|upper (?:{_PERCENT}|bound)": ["upper_limits"],
    rf"\[{_PERCENT} conf\. interval\]|{_PERCENT} (?:CI|Confidence Limits)|bound bound": [
        "lower_limits",
        "upper_limits",
    ],
    "DF": [""],
}
BY_SOURCE = {
    "df": ["df"],
    r"(?:Seq |Type I )?SS|Sum Sq|(?:Sum of )?Squares|(?-i:sumsq)|sum_sq": ["ss"],
    r"(?:Adj|Type I[IV]+) SS|(?-i:SumSq)": ["partial_ss"],
    r"(?:Adj |Seq )?MS|Mean[ _]?Sq|(?:Mean )?Square": ["ms"],
    r"F(?:[- ]value)?|stati\S*": ["f"],
    r"Pr ?\(?> ?F\)?|p(?:[-. ]?val\S*)?|Significance F|Sig\.": ["p"],
}
# Those of a table with one row, which is about the whole fit.
OF_THE_FIT = {
    r"r\.squ\S*|R Square|R-sq": ["r_squared"],
    r"adj\.r\S*|Adjusted R Square|R-sq\(adj\)": ["adjusted_r_squared"],
    r"(?-i:R)": ["multiple_r"],
    r"sigma|Std\. Error of the Estimate|(?-i:S)": ["residual_sd"],
    r"stati\S*": ["f_value"],
    r"p\.val\S*": ["f_p_value"],
    r"logLik|ll\(model\)": ["log_likelihood"],
    "AIC": ["aic"],
    "AICc": ["aicc"],
    "BIC": ["bic"],
    r"devia\S*": ["rss"],
    r"df\.re\S*": ["df"],
    r"(?-i:df)(?! AIC)": ["regression_df"],
    "nobs": ["observations"],
    **{
        f"(?-i:{title})": [f"residual_quantiles[{k}]"]
        for k, title in enumerate(["Min", "1Q", "Median", "3Q", "Max"])
    },
}
Z_HEADING = r"z(?:[-_ ]?(?:value|stat(?:istic)?))?|.*\|z\|.*"

# The rows of an analysis of variance that are about no one term, and what each column holds there.
SOURCES = {
    "Regression|Model": {
        "df": "regression_df",
        "ss": "regression_ss",
        "ms": "regression_ms",
        "f": "f_value",
        "p": "f_p_value",
    },
    "Residuals?(?: Error)?|Error": {"df": "df", "ss": "rss", "ms": "residual_ms"},
    "(?:(?:Un)?corrected )?Total": {"df": "total_df", "ss": "total_ss", "ms": "total_ms"},
}

# Text with digits that claims nothing.
FURNITURE = [
    r"^Signif\. codes: 0 \S+ 0\.001 \S+ 0\.01 \S+ 0\.05 \S+ 0\.1 \S \S 1$".replace(" ", r"\s+"),
    r"\bDate: (?:\w{3}, \d\d \w{3} \d{4}|[-/\d]{8,10}(?: \d\d:\d\d)?)",
    r"\bTime: [:\d]{5,8}",
    r"^\[\d+\] ",  # the number of a note, or of an entry in a vector
    r"(?<=~ )1(?= \+)",
]

# Text whose numbers look like those of the fit, and are not.
OTHER_NUMBERS = [
    r"\b(?:Centered|Pseudo|Within|Between|Overall) R-?(?:squared|2)[ :=]*\S+",
    r"^Statistics based on the original data:\s*(?:.+\n)+",
    r"^Restricted estimates:(?:\n.*)*",
    r"(?:Prob\()?Wald F-statistic\)?[\t ]+\S+",
]

# What the text may say of its model. The first group is the name.
RESPONSE = r"Dep(?:\.|endent) Variable: (.+?)(?= (?:R-sq|AIC|No\. Obs|Adj\.)|$)"
WEIGHTS = r"^(?:Variable used as weight|Weight|Weighting series): (\S+)$"
IS_WEIGHTED = r"^Weighted Residuals:|^Model: WLS|^\(sum of wgt"
IS_UNCENTRED = r"R-squared \(uncentered\)"
# Standard errors that depend on more than the data, and so are not judged.
OTHER_ERRORS = (
    r"Covariance Type: (?!nonrobust|(?i:HC)[0-3])|\bHAC\b|adjusted for \S+ clusters|clustered by"
    r"|cluster correlation|\bHC3a\b|^(?:Bootstrap|Jackknife)"
)
# What a call or a term may show, and refreg cannot build.
UNMODELLED = {
    r"\boffset ?[=(]": "an offset",
    r"\bsubset ?[=(]": "a subset",
    r"\b(?:ns|bs|cr|cc)\(": "a spline",
    r"\bcontrasts ?=|\.[LQ]\b|\[[SHD]\.|\.Linear\b": "contrasts",
}
