# The performance measures of Morris, White and Crowther (2019), Table 6, from a file of --save-replications.
# Their Monte Carlo errors for sd, model-se-error and relative-precision assume normal estimates.
draws <- read.csv(commandArgs(TRUE)[1])
good <- subset(draws, is.na(failure) | failure == "")
own <- subset(good, method == "part")
n <- nrow(own)
error <- own$estimate - own$truth
share <- function(hits) c(mean(hits), sqrt(mean(hits) * (1 - mean(hits)) / length(hits)))
margin <- function(size) qt(1 - size / 2, own$df) * own$se

model_se <- sqrt(mean(own$se^2))
relative <- model_se / sd(own$estimate)
both <- merge(own, subset(good, method == "all"), by = "rep", suffixes = c("", "_base"))
gain <- var(both$estimate_base) / var(both$estimate)

# The paper has no ratio of MSEs, so its error is the jackknife's.
squares <- cbind(both$estimate - both$truth, both$estimate_base - both$truth)^2
without <- (sum(squares[, 1]) - squares[, 1]) / (sum(squares[, 2]) - squares[, 2])

ends <- subset(good, method == "own")
width <- ends$upper - ends$lower

cat(jsonlite::toJSON(digits = NA, list(
  pairs = nrow(both),
  part = list(
    mse = c(mean(error^2), sqrt(sum((error^2 - mean(error^2))^2) / (n * (n - 1)))),
    "model-se" = c(model_se, sqrt(var(own$se^2) / (4 * n * model_se^2))),
    "model-se-error" = 100 * c(
      relative - 1,
      relative * sqrt(var(own$se^2) / (4 * n * model_se^4) + 1 / (2 * (n - 1)))
    ),
    "relative-precision" = 100 * c(
      gain - 1,
      2 * gain * sqrt((1 - cor(both$estimate, both$estimate_base)^2) / (nrow(both) - 1))
    ),
    "mse-ratio" = c(sum(squares[, 1]) / sum(squares[, 2]), sd(without) * (nrow(both) - 1) / sqrt(nrow(both))),
    coverage90 = share(abs(error) <= margin(0.1)),
    "bias-eliminated-coverage" = share(abs(own$estimate - mean(own$estimate)) <= margin(0.05)),
    rejection1 = share(abs(own$estimate) > margin(0.01))
  ),
  own = list(
    coverage = share(ends$lower <= ends$truth & ends$truth <= ends$upper),
    "interval-width" = c(mean(width), sd(width) / sqrt(length(width)))
  )
)))
