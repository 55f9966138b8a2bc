# Writes oracle.json: random designs of each family, and what R computes for them.
#
#   Rscript tests/oracle/make_oracle.R
#
# It needs the packages coin, vcdExtra, kSamples and jsonlite.
suppressMessages({library(coin); library(vcdExtra); library(kSamples); library(jsonlite)})
set.seed(20)

layouts <- list(
  `one-way` = function(t) list(rep(1:t, sample(4:12, t, TRUE))),
  `complete blocks` = function(t) rep(list(1:t), sample(5:12, 1)),
  `balanced incomplete blocks` = function(t) combn(t + 2, t, simplify = FALSE),
  `general blocks` = function(t) lapply(1:6, function(i) sample(rep(1:t, 3), sample(3:(3 * t), 1)))
)

chi2 <- function(test) as.numeric(statistic(test))
quadratic <- function(d, scores) {
  independence_test(y ~ g | b, d, teststat = "quadratic", ytrafo = function(data) scores)
}
linear <- function(d, scores) {
  independence_test(y ~ as.numeric(g) | b, d, ytrafo = function(data) as.matrix(scores))
}

analyse <- function(family, t, categories) {
  blocks <- layouts[[family]](t)
  d <- data.frame(g = factor(unlist(blocks)), b = factor(rep(seq_along(blocks), lengths(blocks))))
  d$y <- if (categories) sample(categories, nrow(d), TRUE)^2 else sample(nrow(d))
  k <- ave(d$y, d$b, FUN = length)
  x <- ave(d$y, d$b, FUN = rank) / (k + 1)
  r <- list(
    location = chi2(quadratic(d, cbind(x))),
    linear = chi2(linear(d, x)),
    normal = chi2(quadratic(d, cbind(qnorm(x)))),
    skillings_mack = chi2(quadratic(d, cbind((x - 0.5) * sqrt(12 * (k + 1))))),
    mean_score = chi2(quadratic(d, cbind(d$y))),
    correlation = chi2(linear(d, d$y))
  )
  # Several polynomials at once give the sum of the components up to that order.
  balanced <- family %in% c("complete blocks", "balanced incomplete blocks")
  if (!(balanced && categories)) {
    order <- min(3, max(tapply(d$y, d$b, function(y) length(unique(y)))) - 1)
    r$cumulative <- I(sapply(1:order, function(j) chi2(quadratic(d, unclass(poly(x, j))[, 1:j, drop = FALSE]))))
  }
  if (categories) {
    general <- cmh_test(factor(y) ~ g | b, d)
    r$general_association <- chi2(general)
    r$general_df <- general@statistic@df
  } else if (balanced) {
    r$anderson <- chi2(cmh_test(factor(x) ~ g | b, d))
  }
  if (family == "one-way") {
    r$kruskal <- chi2(kruskal_test(y ~ g, d))
    r$van_der_waerden <- chi2(normal_test(y ~ g, d, ties.method = "mid-ranks"))^(1 + (t == 2))  # a z for two groups
    r$jonckheere <- I(unname(jt.test(y ~ g, data = d)$JT[1:3]))
    r$spearman <- cor(d$y, as.numeric(d$g), method = "spearman")
    r$f <- anova(lm(rank(y) ~ g, d))[["F value"]][1]
    r$conover <- I(na.omit(c(pairwise.t.test(rank(d$y), d$g, p.adjust.method = "holm")$p.value)))
    if (categories) {
      counts <- xtabs(~ g + y, d)
      r$vcd <- I(unname(CMHtest(counts, cscores = sort(unique(d$y)))$table[c("cor", "rmeans", "general"), "Chisq"]))
    }
    if (t == 2) r$exact <- as.numeric(pvalue(wilcox_test(y ~ g, d, distribution = "exact")))
  }
  if (family == "complete blocks") r$friedman <- chi2(friedman_test(y ~ g | b, d))
  if (balanced) r$f <- anova(lm(x ~ b + g, d))[["F value"]][2]
  list(family = family, y = d$y, g = as.integer(d$g), b = as.integer(d$b), expected = r)
}

grid <- expand.grid(family = names(layouts), t = 2:4, categories = c(0, 3, 5), stringsAsFactors = FALSE)
cases <- unname(Map(analyse, grid$family, grid$t, grid$categories))

small <- lapply(list(c(4, 4, 4), c(3, 5, 6), c(2, 3, 3, 4)), function(sizes) {
  d <- data.frame(y = sample(8, sum(sizes), TRUE), g = rep(seq_along(sizes), sizes))
  p <- qn.test(y ~ g, data = d, test = "KW", method = "exact", Nsim = 1e7)$qn[3]
  list(y = d$y, g = d$g, p = unname(p))
})

versions <- sapply(c("coin", "vcdExtra", "kSamples"), function(p) format(packageVersion(p)))
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
lines <- function(items) paste(sapply(items, toJSON, auto_unbox = TRUE, digits = NA), collapse = ",\n")
writeLines(
  sprintf('{"versions": %s,\n"cases": [\n%s\n],\n"exact_kruskal": [\n%s\n]}',
          toJSON(as.list(versions), auto_unbox = TRUE), lines(cases), lines(small)),
  file.path(here, "oracle.json")
)
