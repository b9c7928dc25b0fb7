# Needs the mcgrid command, on the PATH or in MCGRID_COMMAND.
command <- mcgrid:::find_command()
problem <- function(call) tryCatch(call, error = identity)

rows <- mcgrid::run("beta-pricing", grid = list(T = c(60, 90), K = 1), methods = "gls", replications = 50, seed = 3)
flags <- "run beta-pricing --set T=60,90 --set K=1 --methods gls --reps 50 --seed 3 --format csv"
printed <- read.csv(text = system2(command, flags, stdout = TRUE))
stopifnot(
  identical(names(rows), names(printed)),
  isTRUE(all.equal(rows$value, printed$value, tolerance = 1e-15)),
  attr(rows, "provenance")$seed == "3"
)

study <- tempfile(fileext = ".R")
writeLines("study <- list(parameters = list(n = 1), replicate = function(p) list(twice = 2 * p$n))", study)
own <- mcgrid::run(study, grid = list(n = 2:3), replications = 5, threads = 1)
stopifnot(identical(as.numeric(subset(own, measure == "mean")$value), c(4, 6)))

# Digits beyond the 15th decide these slopes.
cars <- transform(mtcars, mpg = mpg / 3 + 1e6, carb = factor(carb))
fit <- mcgrid::estimate("clustered-panel", data = cars, y = "mpg", x = c("wt", "hp"), cluster = "carb")
slopes <- subset(fit, method == "ols" & measure == "estimate" & quantity %in% c("wt", "hp"))$value
stopifnot(isTRUE(all.equal(slopes, unname(coef(lm(mpg ~ wt + hp, cars))[-1]), tolerance = 1e-8)))

draws <- mcgrid::bootstrap("clustered-panel", data = cars, y = "mpg", x = "wt", cluster = "carb", replications = 99)
stopifnot("bootstrap-p-value" %in% draws$measure)

misspelt <- problem(mcgrid::run("beta-pricing", common_drews = "T"))
stopifnot(inherits(misspelt, "mcgrid_input_error"), grepl("Did you mean common_draws", conditionMessage(misspelt)))
stopifnot(grepl("missing or infinite", conditionMessage(problem(mcgrid::run("beta-pricing", seed = NA)))))

idle <- tryCatch(
  mcgrid::run("beta-pricing", exclude = data.frame(K = 3), replications = 5),
  warning = conditionMessage
)
stopifnot(grepl("matches no cell", idle))

parts <- tempfile()
in_part <- function(...) suppressWarnings(mcgrid::run("beta-pricing", methods = "ols", replications = 9, ...))
for (k in 1:2) in_part(part = paste0(k, "/2"), out = file.path(parts, k))
stopifnot(identical(suppressWarnings(mcgrid::merge_parts(parts))$value, in_part()$value))

# An interrupt at the first sign of progress. The folder is free again only if the command has ended.
out <- tempfile()
ending <- tryCatch(
  withCallingHandlers(
    mcgrid::run("beta-pricing", replications = 2e5, threads = 1, out = out, progress = TRUE),
    message = function(progress) tools::pskill(Sys.getpid(), tools::SIGINT)
  ),
  interrupt = function(condition) "interrupted"
)
stopifnot(identical(ending, "interrupted"))
stopifnot(nrow(mcgrid::run("beta-pricing", replications = 5, out = out)) > 0)

Sys.setenv(MCGRID_COMMAND = "no-such-command")
stopifnot(grepl("npm install", conditionMessage(problem(mcgrid::run("beta-pricing")))))
