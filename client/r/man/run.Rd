\name{run}
\alias{run}
\alias{estimate}
\alias{bootstrap}
\alias{merge_parts}
\title{Run a Monte Carlo Experiment, Estimate or Bootstrap}
\description{
  \code{run} simulates a study over a grid. \code{estimate} applies its estimators once to your data, and
  \code{bootstrap} resamples them. \code{merge_parts} joins runs that were given \code{part = "K/N"}.
  Each calls the \command{mcgrid} command, which it finds on the \env{PATH} or in
  \env{MCGRID_COMMAND}.
}
\usage{
run(study, ..., progress = interactive())
estimate(study, ...)
bootstrap(study, ..., progress = interactive())
merge_parts(folders, out = NULL, progress = interactive())
}
\arguments{
  \item{study}{A built-in study, a preset, or the path of a study in R, Python or TypeScript.}
  \item{...}{For \code{run}, the fields of an experiment file, such as \code{grid}, \code{replications} and
    \code{seed}; otherwise the command's flags. Both are written in snake case, as in \code{risk_free}. A data frame can
    stand wherever a data file can. \code{threads}, \code{out} and \code{coordinator} say where the work runs.}
  \item{folders}{The folders of all the parts, or one folder that holds them.}
  \item{out}{A folder for the merged ledger.}
  \item{progress}{Whether to draw a progress bar.}
}
\value{
  A data frame with a row for each cell, method, quantity and measure. Its attributes \code{provenance}, \code{notes},
  \code{failures} and \code{status} hold the rest of the result. Bad input raises an error of class
  \code{mcgrid_input_error}, and a run that cannot go on one of class \code{mcgrid_run_error}.
}
\examples{
\dontrun{
run("beta-pricing", grid = list(T = c(60, 120)), replications = 2000)
estimate("clustered-panel", data = mtcars, y = "mpg", x = c("wt", "hp"), cluster = "carb")
}
}
