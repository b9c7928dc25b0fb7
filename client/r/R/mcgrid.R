# Runs `mcgrid call`, which takes its arguments and gives its answer as JSON.

refuse <- function(..., kind = "input") {
  stop(errorCondition(paste0(...), class = c(paste0("mcgrid_", kind, "_error"), "mcgrid_error")))
}

find_command <- function() {
  named <- Sys.getenv("MCGRID_COMMAND")
  wanted <- if (nzchar(named)) named else c("mcgrid", "node_modules/.bin/mcgrid")
  found <- Filter(nzchar, Sys.which(wanted))
  if (length(found) == 0) {
    refuse(
      "The command ", wanted[1], " was not found. With Node 20.19 or later, run `npm install`, `npm pack` and ",
      "`npm install --global ./mcgrid-*.tgz` in mcgrid's clone; or set MCGRID_COMMAND to its path.",
      kind = "run"
    )
  }
  found[[1]]
}

# write.csv alone would keep only 15 digits.
write_table <- function(table, path) {
  table <- as.data.frame(table, optional = TRUE)
  is_text <- !vapply(table, is.numeric, NA)
  table[] <- lapply(table, function(x) if (is.numeric(x)) sprintf("%.17g", as.double(x)) else as.character(x))
  has_labels <- is.character(attr(table, "row.names"))
  utils::write.csv(table, path, row.names = has_labels, quote = which(is_text), fileEncoding = "UTF-8")
  path
}

plain_vector <- function(value, name) {
  if (!is.atomic(value)) refuse(name, " is a ", class(value)[1], ". Give numbers, text, a path or a data frame.")
  if (anyNA(value) || any(is.infinite(value))) refuse(name, " has a missing or infinite value. Remove it.")
  if (name %in% c("precision", "parameters")) as.list(value) else if (is.object(value)) as.character(value) else value
}

# The value as JSON can hold it, with each table written to a file that is named after its argument.
plain <- function(value, name, folder) {
  if (is.null(value) || name %in% c("cells", "exclude")) return(value)
  if (length(dim(value)) == 2) return(write_table(value, file.path(folder, paste0(name, ".csv"))))
  if (!is.list(value)) return(plain_vector(value, name))
  parts <- if (is.null(names(value))) sprintf("%s-%d", name, seq_along(value)) else names(value)
  structure(Map(plain, value, parts, folder), names = names(value))
}

# Shows the notes and the progress bar until the command ends, and returns its exit status.
follow <- function(arguments, output) {
  # A study in R runs in the caller's own installation, with its libraries.
  own <- c(
    MCGRID_RSCRIPT = Sys.getenv("MCGRID_RSCRIPT", file.path(R.home("bin"), "Rscript")),
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep)
  )
  environment <- c(Sys.getenv()[setdiff(names(Sys.getenv()), names(own))], own)
  process <- processx::process$new(
    find_command(), arguments,
    stdin = "|", stdout = output, stderr = "|", env = environment, encoding = "UTF-8"
  )
  # The command stops when its input closes, so it outlives neither an interrupt nor this process.
  on.exit({
    close(process$get_input_connection())
    process$wait(10000)
    process$kill()
  })
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    text <- process$read_error()
    if (nzchar(text)) message(text, appendLF = FALSE)
  }
  process$wait()
  process$get_exit_status()
}

call_mcgrid <- function(name, arguments, progress) {
  if (!all(nzchar(names(arguments)))) refuse("Name every argument after the study, as in replications = 1000.")
  folder <- tempfile("mcgrid-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  files <- file.path(folder, c("arguments.json", "answer.json"))
  jsonlite::write_json(plain(arguments, "", folder), files[1], auto_unbox = TRUE, digits = I(17), null = "null")
  status <- follow(c("call", name, files[1], "--while-input", if (progress) "--progress"), files[2])

  answer <- tryCatch(jsonlite::read_json(files[2], simplifyVector = TRUE), error = function(error) {
    refuse("mcgrid ended with status ", status, " and no answer. See its message above.", kind = "run")
  })
  tidy <- function(text) gsub(paste0(folder, "/"), "", text, fixed = TRUE)
  if (!is.null(answer$error)) refuse(tidy(answer$error), kind = if (status == 2) "input" else "run")
  for (text in answer$warnings) warning(tidy(text), call. = FALSE)
  rows <- list2DF(lapply(answer$columns, function(x) if (length(x) == 0) logical() else x))
  numbers <- intersect(c("value", "mcse", "interval_lower", "interval_upper"), names(rows))
  rows[numbers] <- lapply(rows[numbers], as.double)
  attributes(rows) <- c(attributes(rows), answer[setdiff(names(answer), c("columns", "warnings"))])
  rows
}

run <- function(study, ..., progress = interactive()) {
  call_mcgrid("run", list(study = study, ...), progress)
}

estimate <- function(study, ...) {
  call_mcgrid("estimate", list(study = study, ...), FALSE)
}

bootstrap <- function(study, ..., progress = interactive()) {
  call_mcgrid("bootstrap", list(study = study, ...), progress)
}

# Not merge, which would hide base R's.
merge_parts <- function(folders, out = NULL, progress = interactive()) {
  call_mcgrid("merge", list(folders = folders, out = out), progress)
}
