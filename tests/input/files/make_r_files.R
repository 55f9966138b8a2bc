# Writes the R files of this folder. Run it here: Rscript make_r_files.R. It needs haven.
trial <- data.frame(
  g = factor(c("b", "a", "b", "a", "b", "a", NA), c("b", "unused", "a")),
  y = ordered(c("top", "low", "mid", "low", "top", "mid", "low"), c("low", "mid", "top")),
  falling = 7:1,
  whole = c(1L, NA, 3L, 4L, 5L, 6L, 7L),
  real = c(0.5, NA, NaN, Inf, -1, 2, 3),
  flag = c(TRUE, FALSE, NA, TRUE, TRUE, FALSE, FALSE),
  text = c("caf\u00e9", iconv("caf\u00e9", "UTF-8", "latin1"), "NA", NA, "\u4e2d", "x", "x"),
  day = as.Date("2024-02-28") + c(0:5, NA),
  time = as.POSIXct("2024-03-31 00:30", tz = "Europe/Paris") + 3600 * 0:6,
  span = as.difftime(c(25, 20, 1:5), units = "hours")
)
saveRDS(trial, "trial.rds")
saveRDS(trial, "trial-xz-2.rds", compress = "xz", version = 2)
saveRDS(trial, "trial-ascii.rds", ascii = TRUE, compress = "bzip2")
other <- data.frame(y = 1:4, g = c("u", "u", "v", "v"), row.names = c("p", "q", "r", "s"))
helper <- function() file.create("ran")
delayedAssign("promised", file.create("ran"))
save(promised, other, file = "promise.RData", eval.promises = FALSE)
save(helper, other, trial, file = "several.RData")
saveRDS(list(first = other, second = trial), "list.rds")
saveRDS(matrix(c(1, 5, 2, 8, 3, 4), 2, dimnames = list(c("g1", "g2"), c("A", "B", "C"))), "matrix.rds")
saveRDS(helper, "function.rds")
saveRDS(structure(list(y = 1:2e9), class = "data.frame", row.names = c(NA, -2e9L)), "huge.rds")
answers <- c(`10` = 1, `5` = 2, `-` = 3, Refused = 98)
y <- haven::labelled_spss(c(1, 1, 2, 2, 3, 3, 98), answers, na_values = 98, label = "Pain at rest")
saveRDS(tibble::tibble(y = y, g = rep(c("a", "b"), c(3, 4))), "haven.rds")
