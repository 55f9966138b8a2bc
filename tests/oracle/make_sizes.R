# Writes sizes.json: tied, unbalanced data, with U, V, effect sizes and quartiles from R.
# Run it in this folder: Rscript make_sizes.R. It needs coin, effectsize, rstatix and jsonlite.
set.seed(22)
d <- data.frame(g = factor(rep(c("a", "b", "c"), c(11, 17, 8))), y = sample(9, 36, TRUE))
d$y <- d$y + 2 * (d$g == "a")
two <- droplevels(subset(d, g != "c"))
p <- data.frame(before = sample(12, 21, TRUE), after = sample(3:14, 21, TRUE))
long <- data.frame(y = c(p$after, p$before), g = factor(rep(1:2, each = 21)))
panel <- data.frame(y = sample(5, 36, TRUE) + 1:4 %/% 3, g = factor(1:4), b = gl(9, 4))
size <- function(x) as.numeric(x[[1]])
a <- two$y[two$g == "a"]
b <- two$y[two$g == "b"]
out <- list(
  data = d, pairs = p, panel = panel,
  groups = list(
    U_a = unname(wilcox.test(b, a, exact = FALSE)$statistic),
    rank_biserial = size(effectsize::rank_biserial(b, a)),
    r = unname(rstatix::wilcox_effsize(two, y ~ g)$effsize)
  ),
  signed = list(
    T_plus = unname(wilcox.test(p$after, p$before, paired = TRUE, exact = FALSE)$statistic),
    rank_biserial = size(effectsize::rank_biserial(p$after, p$before, paired = TRUE)),
    r = unname(rstatix::wilcox_effsize(long, y ~ g, paired = TRUE)$effsize)
  ),
  epsilon_squared = size(effectsize::rank_epsilon_squared(y ~ g, data = d, ci = NULL)),
  kendall_w = unname(rstatix::friedman_effsize(panel, y ~ g | b)$effsize),
  described = lapply(split(d$y, d$g), function(y) {
    unname(c(length(y), quantile(y, c(0.5, 0.25, 0.75, 0, 1)), mean(y), sd(y)))
  })
)
jsonlite::write_json(out, "sizes.json", digits = NA, auto_unbox = TRUE, dataframe = "columns")
