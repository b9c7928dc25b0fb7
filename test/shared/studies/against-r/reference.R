# Estimates of four studies on the simulated example data, by R's own estimators. From the project's root:
#
#   Rscript test/shared/studies/against-r/reference.R > test/shared/studies/against-r/reference.csv
#
# It needs the packages sandwich, MASS and gmm. The column "source" names the R function that gave a number. It says
# "formula" where no package has the estimator, and the paper's formula is written out here from R's fits.
# lintr does not see a variable that is used only in a model formula, hence the nolint marks.
suppressPackageStartupMessages({
  library(sandwich)
  library(gmm)
})

read_example <- function(name) {
  table <- read.csv(file.path("examples/data", name), skip = 3, check.names = FALSE)
  as.matrix(table[grepl("^[0-9]{6}$", table[[1]]), -1])
}
all_factors <- read_example("factors.csv")
all_returns <- read_example("portfolios.csv") - all_factors[, "RF"]
periods <- nrow(all_returns)
first_month <- "1964-01"
lags <- 3

# A function that prints rows of one case, for a method, some quantities and a measure.
printer <- function(case) {
  function(method, quantities, measure, values, source) {
    stopifnot(length(quantities) == length(values))
    cat(sprintf("%s,%s,%s,%s,%.12g,%s\n", case, method, quantities, measure, values, source), sep = "")
  }
}

se <- function(covariance) sqrt(diag(covariance))
wald <- function(estimate, covariance) drop(estimate %*% solve(covariance, estimate))
moments <- function(series) cov.wt(as.matrix(series), method = "ML")$cov
slopes <- function(fit) t(coef(fit)[-1, , drop = FALSE])
of_asset <- function(returns, i, names) paste0(colnames(returns)[i], ":", names)
newey_west <- function(fit) NeweyWest(fit, lag = lags, prewhite = FALSE)

# The gmm package looks up a formula's variables only in `data`. No constant is added.
variables <- function(y, x, z) data.frame(y = unname(y), x = I(unname(x)), z = I(unname(z)))
two_stage <- function(y, x, z) tsls(y ~ 0 + x, ~ 0 + z, data = variables(y, x, z))

# sandwich's long-run covariance of the rows of any matrix, which it does not centre.
estfun.series <- function(x, ...) x$rows # nolint: object_name_linter. An S3 method.
long_run <- function(rows) {
  series <- structure(list(rows = rows), class = "series")
  meatHAC(series, weights = 1 - (0:lags) / (lags + 1), adjust = FALSE)
}

# Shanken and Zhou (2007).
beta_pricing <- function(put, returns, factors) {
  n <- ncol(returns)
  k <- ncol(factors)
  quantities <- c("zero-beta", colnames(factors))
  first <- lm(returns ~ factors)
  betas <- slopes(first)
  means <- colMeans(returns)
  x <- cbind(1, betas)
  sigma <- moments(resid(first))
  padded <- rbind(0, cbind(0, moments(factors)))
  inflation <- function(g) 1 + wald(g[-1], moments(factors))
  whiten <- function(values, covariance) backsolve(chol(covariance), values, transpose = TRUE)

  weights <- list(ols = diag(n), wls = diag(diag(sigma)), gls = sigma)
  for (method in names(weights)) {
    white_x <- whiten(x, weights[[method]]) # nolint: object_usage_linter.
    monthly <- t(coef(lm(whiten(t(returns), weights[[method]]) ~ 0 + white_x)))
    put(method, quantities, "se-fama-macbeth", se(vcov(lm(monthly ~ 1))), "lm")
    shanken <- inflation(colMeans(monthly)) * (moments(monthly) - padded) + padded
    put(method, quantities, "se", se(shanken / periods), "formula")
    errors <- t(returns) - x %*% t(monthly)
    variances <- inflation(colMeans(monthly)) * diag(moments(t(errors))) / periods
    put(paste0("pricing-error-", method), colnames(returns)[2], "estimate", mean(errors[2, ]), "lm")
    put(paste0("pricing-error-", method), colnames(returns)[2], "se", sqrt(variances[2]), "formula")
  }
  fits <- list(ols = lm(means ~ betas), wls = lm(means ~ betas, weights = 1 / diag(sigma)))
  for (method in names(fits)) {
    put(method, quantities, "estimate", coef(fits[[method]]), "lm")
    put(method, "model", "r2", summary(fits[[method]])$r.squared, "lm")
  }
  gls <- coef(MASS::lm.gls(means ~ betas, W = sigma, inverse = TRUE))
  put("gls", quantities, "estimate", gls, "lm.gls")
  unexplained <- function(regressors) deviance(lm(whiten(means, cov(returns)) ~ 0 + whiten(regressors, cov(returns))))
  put("gls", "model", "r2", 1 - unexplained(x) / unexplained(x[, 1]), "lm")

  # Maximum likelihood by Gauss-Newton steps, where mcgrid solves an eigenproblem.
  scaled_errors <- function(g) drop(whiten(means - x %*% g, sigma)) / sqrt(inflation(g))
  ml <- unname(gls)
  for (step in 1:50) {
    errors <- numericDeriv(quote(scaled_errors(ml)), "ml", central = TRUE)
    ml <- ml - qr.solve(attr(errors, "gradient"), c(errors))
  }
  put("ml", quantities, "estimate", ml, "formula")
  put("lrt", "model", "statistic", (periods - (n + k + 3) / 2) * log(1 + sum(scaled_errors(ml)^2)), "formula")
  cst <- sum(scaled_errors(gls)^2) * (periods - n + 1) / (n - k - 1)
  put("cst-gls", "model", "p-value", pf(cst, n - k - 1, periods - n + 1, lower.tail = FALSE), "formula")

  exposure <- drop(scale(factors, scale = FALSE) %*% solve(moments(factors), gls[-1]))
  covariance <- long_run(sweep(returns, 2, x %*% gls) - resid(first) * exposure) # nolint: object_usage_linter.
  gmm2 <- lm(whiten(means, covariance) ~ 0 + whiten(x, covariance))
  put("gmm2", quantities, "estimate", coef(gmm2), "formula")
  put("gmm2", quantities, "se", se(summary(gmm2)$cov.unscaled / periods), "formula")
  put("gmm2-j", "model", "statistic", periods * deviance(gmm2), "formula")

  # Theorem 1 of Zhou (1994) on all N (K + 1) moments, where mcgrid partials the betas out.
  z <- cbind(1, factors)
  priced <- function(g) sweep(factors, 2, colMeans(factors) - g)
  restricted <- t(coef(lm(I(returns - ml[1]) ~ 0 + priced(ml[-1]))))
  conditions <- function(theta) {
    errors <- returns - theta[1] - priced(theta[2:(k + 1)]) %*% t(matrix(theta[-(1:(k + 1))], n))
    errors[, rep(seq_len(n), each = k + 1)] * z[, rep(seq_len(k + 1), n)]
  }
  theta <- c(ml, restricted)
  g <- numericDeriv(quote(colMeans(conditions(theta))), "theta", central = TRUE)
  d <- attr(g, "gradient")
  w <- solve(kronecker(sigma, crossprod(z) / periods))
  m <- diag(length(g)) - d %*% solve(t(d) %*% w %*% d, t(d) %*% w)
  zhou <- periods * drop(c(g) %*% MASS::ginv(m %*% long_run(conditions(theta)) %*% t(m)) %*% c(g))
  put("gmm1-j", "model", "statistic", zhou, "formula")
  put("gmm1-j", "model", "p-value", pchisq(zhou, n - k - 1, lower.tail = FALSE), "formula")

  own <- coef(summary(first)[[2]])
  put("time-series", of_asset(returns, 2, c("alpha", colnames(factors))), "estimate", own[, 1], "lm")
  put("time-series", of_asset(returns, 2, c("alpha", colnames(factors))), "se", own[, 2], "lm")
  put("time-series", of_asset(returns, 2, "alpha"), "p-value", own[1, 4], "lm")

  grs <- anova(first, lm(returns ~ 0 + factors), test = "Wilks")[2, ]
  put("grs", "model", "statistic", grs[["approx F"]], "anova.mlm")
  put("grs", "model", "p-value", grs[["Pr(>F)"]], "anova.mlm")
  put("factor-mean", colnames(factors), "se", se(vcov(lm(factors ~ 1))), "lm")
}

# Meng, Hu and Bai (2011).
noisy_factors <- function(put, returns, factors) {
  m <- ncol(factors)
  k <- ncol(returns) - 1
  centre <- function(series) scale(series, scale = FALSE)

  # Each takes one asset's return y and the other returns z.
  k_class <- function(constant) {
    function(y, z) {
      correlation <- min(cancor(cbind(y, factors), z)$cor)
      stage <- lm(factors ~ z)
      h <- fitted(stage) - constant(correlation^2 / (1 - correlation^2)) * resid(stage)
      two_stage(y, cbind(1, factors), cbind(1, h))
    }
  }
  olive <- function(y, z) {
    h <- z %*% cov(z, factors)
    two_stage(y, cbind(1, factors), cbind(1, h))
  }
  nagar <- (k - m - 1) / periods
  estimators <- list(
    ols = list("lm", function(y, z) lm(y ~ factors)),
    "2sls" = list("tsls", function(y, z) two_stage(y, cbind(1, factors), cbind(1, z))),
    liml = list("formula", k_class(identity)),
    b2sls = list("formula", k_class(function(root) nagar / (1 - nagar))),
    fuller1 = list("formula", k_class(function(root) root - 1 / (periods - k - 1))),
    fuller4 = list("formula", k_class(function(root) root - 4 / (periods - k - 1))),
    olive = list("formula", olive)
  )
  of_first_asset <- of_asset(returns, 1, c("alpha", colnames(factors)))
  for (method in names(estimators)) {
    source <- estimators[[method]][[1]]
    fits <- lapply(seq_len(k + 1), function(i) estimators[[method]][[2]](returns[, i], returns[, -i]))
    put(method, of_first_asset, "estimate", coef(fits[[1]]), source)
    put(method, of_first_asset, "se", se(vcov(fits[[1]])), source)
    betas <- t(sapply(fits, coef))[, -1] # nolint: object_usage_linter.
    fama_macbeth <- lm(t(coef(lm(t(returns) ~ betas))) ~ 1)
    put(method, c("zero-beta", colnames(factors)), "estimate", coef(fama_macbeth), source)
    put(method, c("zero-beta", colnames(factors)), "se", se(vcov(fama_macbeth)), source)
    put(method, "model", "r2", summary(lm(colMeans(returns) ~ betas))$r.squared, source)
    error <- lm(resid(lm(t(returns) ~ betas))[2, ] ~ 1)
    put(paste0("pricing-error-", method), colnames(returns)[2], "estimate", coef(error), source)
    put(paste0("pricing-error-", method), colnames(returns)[2], "se", se(vcov(error)), source)
  }

  # OLIVE is GMM with the identity as its weight, and gmm2 takes its weight from OLIVE's factor model.
  weighted_gmm <- function(i, weight) {
    data <- variables(centre(returns)[, i], centre(factors), centre(returns)[, -i])
    coef(gmm(y ~ 0 + x, ~ 0 + z, weightsMatrix = weight, vcov = "iid", data = data))
  }
  loadings <- t(sapply(seq_len(k + 1), weighted_gmm, weight = diag(k)))
  of_last_asset <- of_asset(returns, k + 1, colnames(factors))
  put("olive", of_last_asset, "estimate", loadings[k + 1, ], "gmm")
  sections <- lm(t(centre(returns)) ~ 0 + loadings)
  recovered <- coef(sections)[, 1] + colMeans(factors)
  put("true-factor", rep(first_month, m), colnames(factors), recovered, "lm")
  implied <- moments(t(fitted(sections))) + diag(rowMeans(resid(sections)^2))
  put("gmm2", of_last_asset, "estimate", weighted_gmm(k + 1, solve(implied[1:k, 1:k])), "gmm")
}

# Anatolyev and Mikusheva.
weak_factors <- function(put, returns, factors) {
  quantities <- colnames(factors)
  k <- ncol(factors)
  first <- lm(returns ~ factors)
  betas <- slopes(first) # nolint: object_usage_linter.
  means <- colMeans(returns)
  of_means <- newey_west(lm(factors ~ 1))
  put("factor-mean", quantities, "se", se(of_means), "NeweyWest")
  variances <- prcomp(resid(first))$sdev^2
  put("first-pass", paste0("pc-", 1:5), "share", variances[1:5] / sum(variances), "prcomp")

  second <- lm(means ~ 0 + betas)
  inflation <- 1 + wald(coef(second), moments(factors))
  shanken <- inflation * moments(t(coef(lm(t(resid(first)) ~ 0 + betas)))) / periods + of_means
  put("two-pass", quantities, "estimate", coef(second), "lm")
  put("two-pass", quantities, "se", se(shanken), "formula")
  put("two-pass", quantities, "se-white", se(inflation * vcovHC(second, "HC0") + of_means), "formula")
  put("pricing-error-two-pass", colnames(returns)[2], "estimate", resid(second)[2], "lm")
  unpriced <- resid(lm(t(resid(first)) ~ 0 + betas))[2, ]
  put("pricing-error-two-pass", colnames(returns)[2], "se", sqrt(inflation * mean(unpriced^2) / periods), "formula")
  put("two-pass-wald", "model", "statistic", wald(coef(second), shanken), "formula")

  block <- cut(seq_len(periods), floor(periods * (0:4) / 4), labels = FALSE)
  b <- lapply(c(1:4, 1:3), function(j) slopes(lm(returns ~ factors, subset = block == j)))
  rotations <- lapply(1:4, function(j) {
    x <- cbind(b[[j]], rowMeans(b[[j]] - b[[j + 1]]))
    z <- cbind(b[[j + 2]], b[[j + 2]] - b[[j + 3]])
    fit <- two_stage(means, x, z)
    put(paste0("rotation-", j), quantities, "estimate", coef(fit)[1:k], "tsls")
    list(premia = coef(fit)[1:k], influence = (estfun(fit) %*% bread(fit))[, 1:k] / length(means))
  })
  average <- function(part) Reduce(`+`, lapply(rotations, `[[`, part)) / 4
  iv <- crossprod(average("influence"))
  put("four-split", quantities, "estimate", average("premia"), "tsls")
  put("four-split", quantities, "se", se(iv + of_means), "formula")
  put("four-split-spec", "model", "statistic", wald(average("premia") - colMeans(factors), iv), "formula")
}

# Soderlind (2015).
model_comparison <- function(put, returns, f, h) {
  assets <- colnames(returns)
  fits <- list(lm(returns ~ f), lm(returns ~ h))
  alphas <- lapply(fits, function(fit) coef(fit)[1, ])
  put("pricing-error-use", assets, "estimate", alphas[[1]], "lm")
  put("pricing-error-versus", assets, "estimate", alphas[[2]], "lm")

  # Eqs. 4 to 6, from sandwich's scores and bread.
  is_intercept <- function(fit) grepl("(Intercept)", colnames(vcov(fit)), fixed = TRUE)
  influence <- lapply(fits, function(fit) (estfun(fit) %*% bread(fit))[, is_intercept(fit)])
  covariance <- long_run(influence[[1]] - influence[[2]]) / periods
  put("individual", assets, "se", se(covariance), "formula")
  put("joint", "model", "statistic", wald(alphas[[1]] - alphas[[2]], covariance), "formula")
  if (!all(colnames(f) %in% colnames(h))) {
    return()
  }

  extra <- !colnames(h) %in% colnames(f)
  wald_on <- function(fit, chosen) wald(c(coef(fit))[chosen], newey_west(fit)[chosen, chosen])
  spanning <- lm(h[, extra] ~ f)
  put("extra-alphas", "model", "statistic", wald_on(spanning, is_intercept(spanning)), "NeweyWest")
  put("extra-loadings", "model", "statistic", wald_on(fits[[2]], rep(c(FALSE, extra), length(assets))), "NeweyWest")
  if (sum(extra) == 1) {
    put("direction", "model", "statistic", anova(fits[[2]], fits[[1]], test = "Wilks")[2, "approx F"], "anova.mlm")
  }
}

general_factors <- function(put, returns, models) {
  for (name in names(models)) {
    betas <- slopes(lm(returns ~ models[[name]])) # nolint: object_usage_linter.
    fit <- MASS::lm.gls(colMeans(returns) ~ 0 + betas, W = cov(returns), inverse = TRUE)
    put(paste0("premium-", name), colnames(models[[name]]), "estimate", coef(fit), "lm.gls")
    put(paste0("pricing-error-", name), colnames(returns), "estimate", resid(fit), "lm.gls")
  }
}

use <- function(...) all_factors[, c(...), drop = FALSE]
three <- use("Mkt-RF", "SMB", "HML")
six_assets <- all_returns[, c(1, 5, 11, 15, 21, 25)]

cat("case,method,quantity,measure,value,source\n")
beta_pricing(printer("beta-pricing"), all_returns, three)
noisy_factors(printer("noisy-factors"), six_assets, use("Mkt-RF", "HML"))
weak_factors(printer("weak-factors"), all_returns, three)
invisible({
  model_comparison(printer("two extra factors"), six_assets, use("Mkt-RF"), three)
  model_comparison(printer("one extra factor"), six_assets, use("Mkt-RF", "SMB"), three)
  model_comparison(printer("models that are not nested"), six_assets, use("Mkt-RF", "Mom"), three)
})
put_footnote <- function(method, ...) if (method == "joint") printer("footnote 2")("joint-other-assets", ...)
model_comparison(put_footnote, six_assets, use("Mkt-RF"), three)
general_factors(printer("general factors"), six_assets, list(use = use("Mkt-RF"), versus = three))
