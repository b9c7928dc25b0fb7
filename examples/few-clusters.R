# Tests of a slope with few clusters: Cameron, Gelbach and Miller (2008), Tables 2 and 3 of the working paper.
#   mcgrid run examples/few-clusters.R --set G=5,10,20,30 --set errors=homoskedastic,heteroskedastic --reps 1000
library(sandwich)

cluster_size <- 30
draws <- 399

# A row for each cluster, with the sums that least squares needs.
cluster_sums <- function(x, y, cluster) rowsum(cbind(n = 1, x = x, y = y, xx = x * x, xy = x * y), cluster)

# The slopes and their clustered errors in many samples at once, which lm and vcovCL would take far longer over.
# Each sum is a matrix, with a row for each cluster and a column for each sample.
fit_many <- function(n, x, y, xx, xy) {
  clusters <- nrow(y)
  each <- function(values) rep(values, each = clusters)
  rows <- colSums(n)
  mean_x <- colSums(x) / rows
  spread <- colSums(xx) - rows * mean_x^2
  slope <- (colSums(xy) - mean_x * colSums(y)) / spread
  constant <- colSums(y) / rows - slope * mean_x
  residuals <- y - each(constant) * n - each(slope) * x
  scores <- xy - each(constant) * x - each(slope) * xx - each(mean_x) * residuals
  factor <- clusters / (clusters - 1) * (rows - 1) / (rows - 2)
  list(slope = slope, se = sqrt(factor * colSums(scores^2)) / spread)
}

# A draw within rounding of t counts in both tails.
equal_tailed <- function(t, drawn) {
  list(p_value = min(1, 2 * mean(drawn >= t - 1e-9), 2 * mean(drawn <= t + 1e-9)), quantities = "slope")
}

pairs_t <- function(sums, slope) {
  picks <- matrix(sample.int(nrow(sums), nrow(sums) * draws, replace = TRUE), nrow(sums))
  fits <- do.call(fit_many, lapply(as.data.frame(sums), function(sum) array(sum[picks], dim(picks))))
  (fits$slope - slope) / fits$se
}

# Under the null, y = a + x + r. Each cluster's r gets a random sign.
wild_t <- function(sums) {
  signs <- matrix(sample(c(-1, 1), nrow(sums) * draws, replace = TRUE), nrow(sums))
  s <- lapply(as.data.frame(sums), array, dim(signs))
  a <- sum(sums[, "y"] - sums[, "x"]) / sum(sums[, "n"])
  null_y <- a * s$n + s$x
  null_xy <- a * s$x + s$xx
  fits <- fit_many(s$n, s$x, null_y + signs * (s$y - null_y), s$xx, null_xy + signs * (s$xy - null_xy))
  (fits$slope - 1) / fits$se
}

jackknife_se <- function(sums, slope) {
  others <- as.data.frame(rep(colSums(sums), each = nrow(sums)) - sums)
  slopes <- (others$xy - others$x * others$y / others$n) / (others$xx - others$x^2 / others$n)
  sqrt((nrow(sums) - 1) * mean((slopes - slope)^2))
}

study <- list(
  title = "Tests of a slope with few clusters",
  parameters = list(G = 10, errors = c("homoskedastic", "heteroskedastic")),
  replicate = function(p) {
    cluster <- rep(seq_len(p$G), each = cluster_size)
    x <- rnorm(p$G)[cluster] + rnorm(length(cluster))
    noise <- rnorm(length(cluster))
    y <- x + rnorm(p$G)[cluster] + if (p$errors == "homoskedastic") noise else 1 + 3 * x * noise

    fit <- lm(y ~ x)
    slope <- coef(fit)[["x"]]
    clustered_se <- sqrt(vcovCL(fit, cluster = cluster, type = "HC1")["x", "x"])
    t <- (slope - 1) / clustered_se
    sums <- cluster_sums(x, y, cluster)
    # Drawn here and not in a method's function, so that --methods leaves every method's draws alone.
    pairs <- pairs_t(sums, slope)
    wild <- wild_t(sums)
    wald <- function(se) {
      list(
        statistic = (slope - 1) / se, critical_value = 1.96, tail = "both", level = 0.05,
        quantities = "slope", measures = "rejection"
      )
    }
    list(
      iid = wald(sqrt(vcov(fit)["x", "x"])),
      cluster = wald(clustered_se),
      cr3 = wald(jackknife_se(sums, slope)),
      `pairs-t` = equal_tailed(t, pairs),
      `wild-t` = equal_tailed(t, wild)
    )
  }
)
