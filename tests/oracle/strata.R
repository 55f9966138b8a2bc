# For the scripts in this folder: the table of aov on the ranks, with each term's stratum.
strata <- function(right, data) {
  tables <- summary(aov(as.formula(paste("rank(y) ~", right)), data))
  rows <- lapply(names(tables), function(name) {
    x <- tables[[name]][[1]]
    data.frame(
      stratum = sub("Error: ", "", name), term = trimws(rownames(x)), df_num = x$Df,
      df_denom = x$Df[nrow(x)], statistic = x[["F value"]], pvalue = x[["Pr(>F)"]]
    )[-nrow(x), ]
  })
  list(right = right, anova = do.call(rbind, rows))
}
