# Writes reference.json. Run it in this folder: Rscript reference.R
set.seed(1)
draw <- function(rows, columns) matrix(round(rnorm(rows * columns), 2), rows)
x <- draw(9, 5)
start <- draw(2, 5)
phi <- draw(2, 5) / 2
a <- draw(5, 5)
b <- draw(5, 5)
ties <- c(3, -1, 0, 3, NaN, 2, -1, 0, 7, 3, -Inf)

# R takes the values before the first with the latest first.
recursive <- function(coefficients, before) {
  sapply(1:5, function(j) stats::filter(x[, j], coefficients[, j], "recursive", init = rev(before[, j])))
}
each <- function(values) matrix(values, length(values), 5)
var2 <- rbind(start, x)
for (t in 3:11) var2[t, ] <- var2[t, ] + (a / 4) %*% var2[t - 1, ] + (b / 4) %*% var2[t - 2, ]
signs <- diag(sign(diag(qr.R(qr(x)))))

# Each name is an expression of the toolbox, and each value is what R makes of it.
expressions <- list(
  "cumulativeSums(x)" = apply(x, 2, cumsum),
  "lag(x, 2)" = embed(x, 3)[, 11:15],
  "lag(x, 2, start)" = head(rbind(start, x), 9),
  "lag(x, 1, 0)" = head(rbind(0, x), 9),
  "difference(x)" = diff(x),
  "difference(x, 4)" = diff(x, 4),
  "difference(x, 2, start)" = diff(rbind(start, x), 2),
  "Matrix.beside(...aligned(x, lag(x), lag(x, 2)))" = embed(x, 3),
  "arFilter(x, 0.9)" = recursive(each(0.9), each(0)),
  "arFilter(x, phi.rowRange(1), start.rowRange(1).transposed())" = recursive(t(phi[2, ]), t(start[2, ])),
  "arFilter(x, [0.5, -0.3, 0.1], [1, 2, 3])" = recursive(each(c(0.5, -0.3, 0.1)), each(1:3)),
  "arFilter(x, phi, start)" = recursive(phi, start),
  "arFilter(x, [a.scaled(0.25), b.scaled(0.25)], start)" = var2[3:11, ],
  "sequence(0, 0.7, 0.1)" = seq(0, 0.7, 0.1),
  "sequence(5, 0, -2)" = seq(5, 0, -2),
  "groupSums(x, [7, 2, 2, 9, 7, 7, 2, 9, 2])" = rowsum(x, c(7, 2, 2, 9, 7, 7, 2, 9, 2)),
  "sorted(x)" = apply(x, 2, sort),
  "order([3, -1, 0, 3, NaN, 2, -1, -0, 7, 3, -Infinity])" = order(ties) - 1,
  "order(x.reshaped(45))" = order(x) - 1,
  "quantile(x.column(1), [0, 0.05, 0.5, 0.9, 1])" = unname(quantile(x[, 2], c(0, 0.05, 0.5, 0.9, 1))),
  "[x.mean(), x.variance(), x.min(), x.max()]" = c(mean(x), var(c(x)), min(x), max(x)),
  "x.columnVariances()" = apply(x, 2, var),
  "x.reshaped(15, 3)" = matrix(x, 15),
  "x.exp().scaled(1, 1).log()" = log(exp(x) + 1),
  "qr(x).q" = qr.Q(qr(x)) %*% signs,
  "qr(x).r" = signs %*% qr.R(qr(x)),
  "svd(x).values" = svd(x)$d,
  "svd(x).u.map((it) => Math.abs(it))" = abs(svd(x)$u),
  "svd(x.transposed()).u.map((it) => Math.abs(it))" = abs(svd(x)$v),
  "generalisedEigen(a.plus(a.transposed()), gram(x)).values" = sort(eigen(solve(crossprod(x), a + t(a)))$values),
  "trace(a)" = sum(diag(a)),
  "[determinant(a), determinant(b)]" = c(det(a), det(b)),
  "logDeterminant(gram(x, 1e200))" = c(determinant(crossprod(x) * 1e200)$modulus)
)

p <- c(1e-12, 1e-4, 0.025, 0.3, 0.499, 0.6, 0.95, 1 - 1e-9)
law <- function(cdf, quantile, ...) {
  # R's quantiles lose digits far out, so its cdf is solved here, from them as a start.
  points <- mapply(function(level, guess) {
    gap <- function(s) log(cdf(guess * exp(s), ..., lower.tail = level < 0.5) / min(level, 1 - level))
    guess * exp(uniroot(gap, c(-1e-3, 1e-3), extendInt = "yes", tol = 1e-15)$root)
  }, p, sapply(quantile(p, ...), function(guess) if (guess == 0) 1e-20 else guess))
  list(points = points, cdf = cdf(points, ...))
}
laws <- list(
  "standardNormal" = law(pnorm, qnorm),
  "studentT(1)" = law(pt, qt, 1),
  "studentT(4.5)" = law(pt, qt, 4.5),
  "studentT(5000)" = law(pt, qt, 5000),
  "chiSquare(1)" = law(pchisq, qchisq, 1),
  "chiSquare(7)" = law(pchisq, qchisq, 7),
  "chiSquare(5000)" = law(pchisq, qchisq, 5000),
  "fisherF(1, 3)" = law(pf, qf, 1, 3),
  "fisherF(25, 700)" = law(pf, qf, 25, 700)
)

# Points that cut each distribution into cells, and the cdf at them.
cells <- function(cdf, quantile, ...) {
  points <- unique(quantile(c(0.001, 0.01, 1:9 / 10, 0.99, 0.999), ...))
  points <- points[cdf(points, ...) < 1]
  list(points = I(points), cdf = I(cdf(points, ...)))
}
draws <- list(
  "exponential()" = cells(pexp, qexp),
  "gamma(0.4)" = cells(pgamma, qgamma, 0.4),
  "studentT(3)" = cells(pt, qt, 3),
  "bernoulli(0.3)" = cells(pbinom, qbinom, 1, 0.3),
  "binomial(10, 0.2)" = cells(pbinom, qbinom, 10, 0.2),
  "binomial(60, 0.55)" = cells(pbinom, qbinom, 60, 0.55),
  "binomial(1e6, 0.9)" = cells(pbinom, qbinom, 1e6, 0.9),
  "poisson(0.5)" = cells(ppois, qpois, 0.5),
  "poisson(24)" = cells(ppois, qpois, 24),
  "poisson(25.5)" = cells(ppois, qpois, 25.5),
  "poisson(1e7)" = cells(ppois, qpois, 1e7)
)

inputs <- list(x = x, start = start, phi = phi, a = a, b = b)
matrices <- lapply(expressions, function(it) unname(as.matrix(it)))
jsonlite::write_json(
  list(inputs = inputs, expressions = matrices, p = p, laws = laws, draws = draws),
  "reference.json",
  digits = I(17)
)
