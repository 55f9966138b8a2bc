"""The papers that a methods section can cite, and a type of string that records its citations."""

from __future__ import annotations

# The short name by which the text cites each paper, and its full reference in APA style.
REFERENCES = {
    "Benjamini and Hochberg 1995": (
        "Benjamini, Y., & Hochberg, Y. (1995). Controlling the false discovery rate: A practical "
        "and powerful approach to multiple testing. Journal of the Royal Statistical Society, "
        "Series B, 57, 289-300."
    ),
    "Brown and Forsythe 1974": (
        "Brown, M. B., & Forsythe, A. B. (1974). Robust tests for the equality of variances. "
        "Journal of the American Statistical Association, 69, 364-367."
    ),
    "Brunner and Munzel 2000": (
        "Brunner, E., & Munzel, U. (2000). The nonparametric Behrens-Fisher problem: Asymptotic "
        "theory and a small-sample approximation. Biometrical Journal, 42, 17-25."
    ),
    "Brunner, Domhof and Langer 2002": (
        "Brunner, E., Domhof, S., & Langer, F. (2002). Nonparametric analysis of longitudinal data "
        "in factorial experiments. Wiley."
    ),
    "Brunner, Konietschke, Pauly and Puri 2017": (
        "Brunner, E., Konietschke, F., Pauly, M., & Puri, M. L. (2017). Rank-based procedures in "
        "factorial designs: Hypotheses about non-parametric treatment effects. Journal of the "
        "Royal Statistical Society, Series B, 79, 1463-1485."
    ),
    "Clopper and Pearson 1934": (
        "Clopper, C. J., & Pearson, E. S. (1934). The use of confidence or fiducial limits "
        "illustrated in the case of the binomial. Biometrika, 26, 404-413."
    ),
    "Cochran 1950": (
        "Cochran, W. G. (1950). The comparison of percentages in matched samples. Biometrika, 37, "
        "256-266."
    ),
    "Conover 1999": ("Conover, W. J. (1999). Practical nonparametric statistics (3rd ed.). Wiley."),
    "Conover and Iman 1981": (
        "Conover, W. J., & Iman, R. L. (1981). Rank transformations as a bridge between parametric "
        "and nonparametric statistics. The American Statistician, 35, 124-129."
    ),
    "Critchlow and Fligner 1991": (
        "Critchlow, D. E., & Fligner, M. A. (1991). On distribution-free multiple comparisons in "
        "the one-way analysis of variance. Communications in Statistics - Theory and Methods, 20, "
        "127-139."
    ),
    "Cuzick 1985": (
        "Cuzick, J. (1985). A Wilcoxon-type test for trend. Statistics in Medicine, 4, 87-90."
    ),
    "Dunn 1964": (
        "Dunn, O. J. (1964). Multiple comparisons using rank sums. Technometrics, 6, 241-252."
    ),
    "Durbin 1951": (
        "Durbin, J. (1951). Incomplete blocks in ranking experiments. British Journal of "
        "Psychology, Statistical Section, 4, 85-90."
    ),
    "Fligner and Killeen 1976": (
        "Fligner, M. A., & Killeen, T. J. (1976). Distribution-free two-sample tests for scale. "
        "Journal of the American Statistical Association, 71, 210-213."
    ),
    "Friedman 1937": (
        "Friedman, M. (1937). The use of ranks to avoid the assumption of normality implicit in "
        "the analysis of variance. Journal of the American Statistical Association, 32, 675-701."
    ),
    "Hodges and Lehmann 1962": (
        "Hodges, J. L., Jr., & Lehmann, E. L. (1962). Rank methods for combination of independent "
        "experiments in analysis of variance. The Annals of Mathematical Statistics, 33, 482-497."
    ),
    "Hodges and Lehmann 1963": (
        "Hodges, J. L., Jr., & Lehmann, E. L. (1963). Estimates of location based on rank tests. "
        "The Annals of Mathematical Statistics, 34, 598-611."
    ),
    "Holm 1979": (
        "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics, 6, 65-70."
    ),
    "Jonckheere 1954": (
        "Jonckheere, A. R. (1954). A distribution-free k-sample test against ordered alternatives. "
        "Biometrika, 41, 133-145."
    ),
    "Kawaguchi, Koch and Wang 2011": (
        "Kawaguchi, A., Koch, G. G., & Wang, X. (2011). Stratified multivariate Mann-Whitney "
        "estimators for the comparison of two treatments with randomization based covariance "
        "adjustment. Statistics in Biopharmaceutical Research, 3, 217-231."
    ),
    "Kruskal and Wallis 1952": (
        "Kruskal, W. H., & Wallis, W. A. (1952). Use of ranks in one-criterion variance analysis. "
        "Journal of the American Statistical Association, 47, 583-621."
    ),
    "Landis, Heyman and Koch 1978": (
        "Landis, J. R., Heyman, E. R., & Koch, G. G. (1978). Average partial association in "
        "three-way contingency tables: A review and discussion of alternative tests. International "
        "Statistical Review, 46, 237-254."
    ),
    "Mack and Wolfe 1981": (
        "Mack, G. A., & Wolfe, D. A. (1981). K-sample rank tests for umbrella alternatives. "
        "Journal of the American Statistical Association, 76, 175-181."
    ),
    "Mann and Whitney 1947": (
        "Mann, H. B., & Whitney, D. R. (1947). On a test of whether one of two random variables is "
        "stochastically larger than the other. The Annals of Mathematical Statistics, 18, 50-60."
    ),
    "Miettinen and Nurminen 1985": (
        "Miettinen, O., & Nurminen, M. (1985). Comparative analysis of two rates. Statistics in "
        "Medicine, 4, 213-226."
    ),
    "Nemenyi 1963": (
        "Nemenyi, P. B. (1963). Distribution-free multiple comparisons [Doctoral dissertation]. "
        "Princeton University."
    ),
    "Page 1963": (
        "Page, E. B. (1963). Ordered hypotheses for multiple treatments: A significance test for "
        "linear ranks. Journal of the American Statistical Association, 58, 216-230."
    ),
    "Pearson 1900": (
        "Pearson, K. (1900). On the criterion that a given system of deviations from the probable "
        "in the case of a correlated system of variables is such that it can be reasonably "
        "supposed to have arisen from random sampling. Philosophical Magazine, Series 5, 50, "
        "157-175."
    ),
    "Pirie 1985": (
        "Pirie, W. R. (1985). Page test for ordered alternatives. In S. Kotz & N. L. Johnson "
        "(Eds.), Encyclopedia of statistical sciences (Vol. 6, pp. 553-555). Wiley."
    ),
    "Pratt 1959": (
        "Pratt, J. W. (1959). Remarks on zeros and ties in the Wilcoxon signed rank procedures. "
        "Journal of the American Statistical Association, 54, 655-667."
    ),
    "Prentice 1979": (
        "Prentice, M. J. (1979). On the problem of m incomplete rankings. Biometrika, 66, 167-170."
    ),
    "Quade 1967": (
        "Quade, D. (1967). Rank analysis of covariance. Journal of the American Statistical "
        "Association, 62, 1187-1200."
    ),
    "Quade 1979": (
        "Quade, D. (1979). Using weighted rankings in the analysis of complete blocks with "
        "additive block effects. Journal of the American Statistical Association, 74, 680-683."
    ),
    "Rayner and Best 1997": (
        "Rayner, J. C. W., & Best, D. J. (1997). Extensions to the Kruskal-Wallis test and a "
        "generalised median test with extensions. Journal of Applied Mathematics and Decision "
        "Sciences, 1, 13-25."
    ),
    "Rayner and Best 1999": (
        "Rayner, J. C. W., & Best, D. J. (1999). Nonparametric tests for data in randomised blocks "
        "with ordered alternatives. Journal of Applied Mathematics and Decision Sciences, 3, "
        "143-153."
    ),
    "Schuirmann 1987": (
        "Schuirmann, D. J. (1987). A comparison of the two one-sided tests procedure and the power "
        "approach for assessing the equivalence of average bioavailability. Journal of "
        "Pharmacokinetics and Biopharmaceutics, 15, 657-680."
    ),
    "Skillings and Mack 1981": (
        "Skillings, J. H., & Mack, G. A. (1981). On the use of a Friedman-type statistic in "
        "balanced and unbalanced block designs. Technometrics, 23, 171-177."
    ),
    "Tango 1998": (
        "Tango, T. (1998). Equivalence test and confidence interval for the difference in "
        "proportions for the paired-sample design. Statistics in Medicine, 17, 891-908."
    ),
    "van Elteren 1960": (
        "van Elteren, P. H. (1960). On the combination of independent two-sample tests of "
        "Wilcoxon. Bulletin of the International Statistical Institute, 37, 351-361."
    ),
    "Westfall and Young 1993": (
        "Westfall, P. H., & Young, S. S. (1993). Resampling-based multiple testing: Examples and "
        "methods for p-value adjustment. Wiley."
    ),
    "Wilcoxon 1945": (
        "Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin, 1, "
        "80-83."
    ),
    "Wilson 1927": (
        "Wilson, E. B. (1927). Probable inference, the law of succession, and statistical "
        "inference. Journal of the American Statistical Association, 22, 209-212."
    ),
}


class Cited(str):
    """Text with the short names of the papers that it cites. Join such texts with `joined`."""

    papers: frozenset[str] = frozenset()


def cite(text: str, paper: str | None) -> Cited:
    """Add the short name of a paper in `REFERENCES` to the text, in brackets. None adds nothing."""
    cited = Cited(f"{text} ({paper})" if paper else text)
    cited.papers = frozenset([paper] if paper else [])
    return cited


def reworded(text: str, words: str) -> Cited:
    """Return ``words`` as a text that cites the same papers as ``text``."""
    other = Cited(words)
    other.papers = joined(text).papers
    return other


def joined(*parts: str, joint: str = "") -> Cited:
    """Join the parts into one text, which cites every paper that any part cites."""
    whole = Cited(joint.join(parts))
    whole.papers = whole.papers.union(*(x.papers for x in parts if isinstance(x, Cited)))
    return whole
