# Writes whole_plots.json: split plots whose whole plots are not in blocks, and R's aov on their ranks.
# It needs jsonlite. Run it in this folder: Rscript make_whole_plots.R
set.seed(31)
# Three levels of a with 2, 3 and 5 trays, at each of two levels of d: the numbers are in proportion.
trays <- expand.grid(a = rep(1:3, c(2, 3, 5)), d = c(1, 2, 2))
trays$tray <- seq_len(nrow(trays))
p <- merge(trays, expand.grid(b = 1:4, c = 1:2))
p$y <- with(p, round(2 * (a / 2 + b / 3 + a * b / 8 + rnorm(30)[tray] + rexp(nrow(p)))))
p[c("a", "b", "c", "d", "tray")] <- lapply(p[c("a", "b", "c", "d", "tray")], factor)

source("strata.R")
one <- subset(p, c == 1)
fits <- c(
  lapply(c(
    "a * b + Error(tray)", "b * a + Error(tray)", "a + b + Error(tray)", "a * b + Error(tray/b)",
    "a * d * b + Error(tray)", "a + d + b + Error(tray)", "a * b + d + Error(tray)"
  ), strata, one),
  lapply(c(
    "a * b * c + Error(tray)", "a * b * c + Error(tray/b)", "a * b * c + Error(tray/(b * c))",
    "a * b + c + Error(tray/c)"
  ), strata, p)
)

# With lost subplots, the interaction has the F of least squares, with a term for each tray.
gone <- c(3, 18, 40, 77, 101)
lost <- anova(lm(rank(y) ~ tray + a * b, one[-gone, ]))
# Numbers of trays that are out of proportion. The subplot factor does not depend on the order.
left_out <- c(1, 3, 4, 16:20, 26:29)
uneven <- lapply(
  c("a + d + b + Error(tray)", "a * d * b + Error(tray)"), strata, subset(one, !tray %in% left_out)
)
jsonlite::write_json(
  list(
    data = p, fits = fits, uneven = list(left_out = as.character(left_out), fits = uneven),
    lost = list(rows = gone - 1, statistic = lost["a:b", "F value"], df = lost["Residuals", "Df"])
  ),
  "whole_plots.json", digits = NA, auto_unbox = TRUE, dataframe = "columns"
)
