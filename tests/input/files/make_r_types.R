# Writes the R files that test unusual types. Run it here: Rscript make_r_types.R.
# It needs lubridate, hms, bit64, data.table, units, zoo and survival.
types <- data.frame(g = c("a", "a", "b", "b"), y = c(1, 3, 2, 4), z = c(2, 1, 4, 5))
seconds <- c(59, 61, 3600, 90000)
types$duration <- lubridate::dseconds(seconds)
types$hms <- hms::hms(seconds)
types$itime <- data.table::as.ITime(c(59, 61, 3600, 86399))
types$idate <- data.table::as.IDate("2024-03-01") + 0:3
types$big <- bit64::as.integer64("9007199254740992") + 0:3
types$grams <- units::set_units(seconds, "g")
types$as_is <- I(seconds)
types$scaled <- scale(seconds, FALSE, FALSE)
types$series <- ts(seconds)
types$no_zone <- structure(1709247600 + 86400 * c(0, 0, 1, 1), class = c("POSIXct", "POSIXt"), tzone = "")
types$odd_zone <- structure(types$no_zone, tzone = "Nowhere/Town")
types$tokyo <- as.POSIXct("2024-03-01", tz = "Asia/Tokyo") + 86400 * c(0, 0, 1, 1)
types$period <- lubridate::seconds_to_period(seconds)
types$interval <- lubridate::interval(types$tokyo, types$tokyo + seconds)
types$month <- zoo::as.yearmon(2024 + 0:3 / 12)
types$survival <- survival::Surv(seconds, c(1, 0, 1, 1))
types$broken_down <- as.POSIXlt(types$tokyo)
types$listed <- as.list(seconds)
types$complex <- complex(real = seconds, imaginary = 1)
types$matrix <- cbind(u = 1:4, v = 4:1)
types$frame <- data.frame(p = 1:4, q = 1:4, r = 1:4, s = 1:4)
types$own <- structure(seconds, class = c("scaled_by", "numeric"), by = c(1, -1, 1, -1))
types$own_factor <- structure(factor(types$g), class = c("coded", "factor"))
saveRDS(types, "types.rds")
saveRDS(types[c("period", "interval")], "only-periods.rds")

# as.character() stores the numbers, and paste0() makes R write out the texts.
set.seed(1)
x <- c(0.1 + 0.2, 0.3, 1e5, 123456, 1e15, 1 / 3, 1e-4, 0.00012, 0, -2.5, NaN, NA, Inf, -Inf, 1e-300,
       signif(rnorm(45) * 10^sample(-12:14, 45, TRUE), sample(1:15, 45, TRUE)))
i <- c(NA, -1L, 100001L, 1:57)
spelled <- function(x) ifelse(is.na(x) & !is.nan(x), NA, paste0(x))
texts <- list(real = as.character(x), real_by_r = spelled(x + 0), whole = as.character(i), whole_by_r = spelled(i + 0L))
options(scipen = 5)
texts <- c(texts, list(fixed = as.character(x), fixed_by_r = spelled(x + 0)))
options(scipen = 0)
texts <- structure(texts, class = "data.frame", row.names = c(NA, -60L))
saveRDS(texts, "deferred.rds")
writeBin(serialize(texts, NULL, xdr = FALSE), "deferred-binary.rds")

counts <- data.frame(none = c(10, 8, 3), mild = c(6, 7, 5), moderate = c(3, 4, 6), severe = c(1, 1, 6))
named <- function(names) `row.names<-`(counts, names)
saveRDS(list(real = named(c(0.5, 10, 100)), from_zero = named(c(0L, 10L, 100L)), positive = named(c(5L, 10L, 100L)),
             filtered = cbind(arm = c("x", "a", "b", "c"), rbind(0, counts))[2:4, ]), "row-names.rds")
frame <- function(y) data.frame(y = y)
saveRDS(list(frame(0), a = frame(1), frame(2), b = frame(3), b = frame(4), `0` = frame(5)), "partly-named.rds")
saveRDS(ftable(Titanic), "ftable.rds")

data <- counts
model <- glm(none ~ mild, poisson, data)
save(data, model, file = "model.RData")
bytes <- as.raw(1:3)
save(data, bytes, file = "bytes.RData")
for (i in 1:2000) assign(paste0("v", i), i)
save(list = c("data", paste0("v", 1:2000)), file = "crowded.RData")
