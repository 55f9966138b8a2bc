# Writes pairs.json: paired and two-sample data, and what R computes for them.
#
#   Rscript tests/oracle/make_pairs.R
#
# It needs the packages coin and jsonlite.
suppressMessages({library(coin); library(jsonlite)})
set.seed(11)

paired <- function(n, levels) {
  draw <- function() if (levels) sample(levels, n, TRUE) else sample(10^6, n)
  before <- draw()
  after <- draw() + if (levels) rbinom(n, 1, 0.5) else 10^5
  test <- function(zeros, ...) wilcoxsign_test(after ~ before, zero.method = zeros, ...)
  r <- lapply(c(drop = "Wilcoxon", pratt = "Pratt"), function(zeros) list(
    z = as.numeric(statistic(test(zeros))),
    exact = as.numeric(pvalue(test(zeros, distribution = "exact"))),
    greater = as.numeric(pvalue(test(zeros, distribution = "exact", alternative = "greater")))
  ))
  if (!levels) {
    w <- wilcox.test(after, before, paired = TRUE, conf.int = TRUE, exact = TRUE)
    r$shift <- unname(c(w$estimate, w$conf.int))
  }
  c(list(after = after, before = before), r)
}

groups <- function(m, n) {
  y <- sample(10^6, m + n)
  w <- wilcox.test(y[1:m], y[-(1:m)], conf.int = TRUE, conf.level = 0.9, exact = TRUE)
  list(a = y[1:m], b = y[-(1:m)], exact = w$p.value, shift = unname(c(w$estimate, w$conf.int)))
}

blocks <- function(t, b) {
  y <- matrix(sample(12, t * b, TRUE), b, t)
  d <- data.frame(y = c(y), g = factor(col(y)), b = factor(row(y)))
  aligned <- rank(round(d$y - ave(d$y, d$b), 9))
  wilcoxon <- suppressWarnings(pairwise.wilcox.test(
    d$y, d$g, p.adjust.method = "BH", paired = TRUE, exact = FALSE, correct = FALSE
  ))
  list(
    y = y, quade = unname(quade.test(y)$statistic), wilcoxon = I(na.omit(c(wilcoxon$p.value))),
    aligned = as.numeric(statistic(independence_test(aligned ~ g | b, d, teststat = "quadratic")))
  )
}

strata <- function(k) {
  counts <- array(rpois(4 * k, 6) + 1, c(2, 2, k))
  test <- mantelhaen.test(counts, correct = FALSE)
  list(counts = c(counts), chi2 = unname(test$statistic), odds = unname(c(test$estimate, test$conf.int)))
}

cases <- list(
  paired = Map(paired, c(8, 15, 30, 45, 12, 40, 150), c(0, 0, 0, 0, 5, 7, 30)),
  groups = Map(groups, c(4, 7, 20, 45), c(6, 15, 20, 30)),
  blocks = Map(blocks, c(3, 4, 6), c(6, 12, 25)),
  strata = lapply(c(2, 3, 8), strata),
  versions = list(R = paste(R.version$major, R.version$minor, sep = "."), coin = format(packageVersion("coin")))
)
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
writeLines(toJSON(cases, auto_unbox = TRUE, digits = NA), file.path(here, "pairs.json"))
