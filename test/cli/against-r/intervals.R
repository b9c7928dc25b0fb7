# The 90% intervals of boot.ci for a mean, on the draws in a file of --save-replications.
# Arguments: that file, the data, and the column whose values are the units that were drawn.
library(boot)
arguments <- commandArgs(TRUE)
draws <- read.csv(arguments[1])
data <- read.csv(arguments[2])
units <- split(data$y, data[[arguments[3]]])

statistic <- function(units, drawn) {
  y <- unlist(units[drawn])
  c(mean(y), var(y) / length(y))
}
fit <- boot(units, statistic, R = nrow(draws))
fit$t <- cbind(draws$estimate, draws$se^2)
influence <- empinf(data = units, statistic = statistic, type = "jack", stype = "i")
ci <- boot.ci(fit, conf = 0.9, type = c("perc", "basic", "stud", "bca"), L = influence)

# boot reads a quantile at rank (B + 1)p, and gives that rank. `type7` is R's default quantile at the same p.
ends <- function(interval, values, scale) {
  list(boot = interval[4:5], type7 = fit$t0[1] + scale * unname(quantile(values, interval[2:3] / (fit$R + 1))))
}
deviations <- draws$estimate - fit$t0[1]
cat(jsonlite::toJSON(digits = NA, list(
  percentile = ends(ci$percent, deviations, 1),
  basic = ends(ci$basic, deviations, -1),
  "percentile-t" = ends(ci$student, deviations / draws$se, -sqrt(fit$t0[2])),
  bca = ends(ci$bca, deviations, 1)
)))
