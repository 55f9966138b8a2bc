# Writes trials.json: simulated trials, and R's analyses of them. It needs coin and jsonlite.
# Run it in this folder: Rscript make_trials.R
suppressMessages(library(coin))
set.seed(20)
out <- list()

# A baseline: the residuals of lm, as scores for coin.
d <- data.frame(
  arm = factor(sample(rep(c("a", "b", "c"), c(14, 19, 12)))),
  site = factor(sample(rep(1:3, c(20, 10, 15)))),
  base = sample(1:7, 45, TRUE),
  age = round(rnorm(45, 50, 9))
)
d$post <- round(d$base + d$age / 15 + as.integer(d$arm) / 2 + rexp(45) * 2)
ancova <- function(covariates, strata) {
  d$block <- if (strata) d$site else factor(1)
  share <- function(x) ave(x, d$block, FUN = function(v) rank(v) / (length(v) + 1) - 0.5)
  d$left <- resid(lm(share(d$post) ~ 0 + sapply(d[covariates], share)))
  test <- function(data, ...) independence_test(left ~ arm | block, data, ...)
  list(
    covariates = I(covariates), strata = strata,
    chisq = as.numeric(statistic(test(d, teststat = "quadratic"))),
    trend = as.numeric(statistic(test(d, scores = list(arm = 1:3)))),
    resampled = as.numeric(pvalue(
      test(d, teststat = "quadratic", distribution = approximate(200000))
    )),
    f = anova(lm(left ~ arm, d))[1, "F value"]
  )
}
out$baseline <- list(data = d, fits = list(
  ancova("base", FALSE), ancova(c("base", "age"), FALSE),
  ancova("base", TRUE), ancova(c("base", "age"), TRUE)
))

# Strata: aov on the ranks.
p <- expand.grid(c = factor(1:2), b = factor(1:4), a = factor(1:3), block = factor(1:4))
p$y <- with(p, round(
  2 * (as.integer(a) + as.integer(b) / 2 + rnorm(12)[interaction(block, a)] + rexp(96))
))
source("strata.R")
two <- subset(p, c == 1)
out$strata <- list(data = p, fits = c(
  lapply(c(
    "a * b + Error(block)", "a + b + Error(block)", "a * b + Error(block/a)",
    "a + b + Error(block/b)", "a * b + Error(block/(a + b))", "a * b + Error(block/(a * b))"
  ), strata, two),
  lapply(c(
    "a * b * c + Error(block/a/b)", "a * b * c + Error(block/a)", "a * b + c + Error(block/a/b)",
    "a * b * c + Error(block/c/(a + b))"
  ), strata, p)
))

# Lost plots: lm's predictions fill them in, and each costs the residual a degree of freedom.
gone <- c(3, 18, 40)
two$r <- NA
two$r[-gone] <- rank(two$y[-gone])
within <- lm(r ~ block * a + a * b, two)
two$r[gone] <- predict(within, two[gone, ])
squares <- anova(lm(r ~ block * a + a * b, two))[c("a", "block:a", "b", "a:b"), "Mean Sq"]
out$lost <- list(
  rows = gone - 1, df = df.residual(within),
  statistic = c(squares[1] / squares[2], squares[3:4] / sigma(within)^2)
)

# Equivalence: wilcox.test at each end of the margin.
margins <- function(x, y, paired, exact) {
  at <- function(mu, side) {
    wilcox.test(x, y, side, mu = mu, paired = paired, exact = exact, correct = FALSE)$p.value
  }
  list(
    new = x, old = y, paired = paired, margin = c(-0.4055, 0.6055),
    above = at(-0.4055, "greater"), below = at(0.6055, "less")
  )
}
out$margins <- list(
  margins(rexp(14), rexp(19), FALSE, TRUE), margins(rexp(16), rexp(16), TRUE, TRUE),
  margins(round(3 * rexp(330), 1), round(3 * rexp(350), 1), FALSE, FALSE),
  margins(round(10 * rexp(1200)) / 2, round(10 * rexp(1200)) / 2, TRUE, FALSE)
)

out$binomial <- lapply(list(c(15, 30, 1 / 3), c(9, 11, 0.5), c(61, 200, 0.27)), function(x) {
  at <- function(side) binom.test(x[1], x[2], x[3], side)$p.value
  list(right = x[1], n = x[2], p = x[3], greater = at("greater"), less = at("less"))
})
jsonlite::write_json(out, "trials.json", digits = NA, auto_unbox = TRUE, dataframe = "columns")
