# Runs an R study for mcgrid. bridge-process.ts describes the exchange, and requests.ts the requests.
# The study gets the global environment to itself, and nothing that it defines there is seen here.
local(envir = new.env(parent = baseenv()), { # nolint: cyclocomp_linter. It counts the whole file as one function.
  folder <- normalizePath(commandArgs(trailingOnly = TRUE), winslash = "/")
  global <- globalenv()

  # R gives these errors no class. The first kind are mistakes in the code wherever they are raised.
  mistakes <- paste0(
    "^object '.*' not found|^could not find function|^unused argument|^argument .* is missing, with no default|",
    "^there is no package called|is not an exported object from|^attempt to apply non-function"
  )
  exhausted <- "cannot allocate|memory exhausted|memory limit|could not allocate memory"
  singular <- "^system is computationally singular|system is exactly singular|^the leading minor of order"

  state <- new.env()
  state$seen <- c(
    "base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel", "splines", "stats",
    "stats4", "tcltk", "tools", "utils"
  )

  # A list that mcgrid reads as an object, where the study's own are read as names and values.
  record <- function(...) `class<-`(list(...), "record")

  # The last line of the study's own files among the calls that are running.
  place <- function() {
    calls <- sys.calls()
    callers <- sys.parents()
    for (frame in rev(seq_along(calls))) {
      reference <- attr(calls[[frame]], "srcref")
      # Compiled code places a call in a function without braces at the statement that made the function.
      caller <- if (callers[[frame]] > 0L) attr(sys.function(callers[[frame]]), "srcref")
      if (identical(attr(caller, "srcfile"), attr(reference, "srcfile")) && isTRUE(caller[1] > reference[1])) {
        reference <- caller
      }
      file <- attr(reference, "srcfile")$filename
      if (!is.null(file) && !grepl("^(/|<|.:)", sub(folder, "files", file, fixed = TRUE)) && file.exists(file)) {
        return(paste0(file, ":", reference[[1]]))
      }
    }
    ""
  }

  # Evaluates `code`, and gives the error that stops it, if any, with its place.
  attempt <- function(code) {
    where <- ""
    tryCatch(
      withCallingHandlers(code, error = function(error) where <<- place()),
      error = function(error) `attr<-`(error, "place", where)
    )
  }

  described <- function(error) {
    record(text = enc2utf8(conditionMessage(error)[1]), place = c(attr(error, "place"), "")[[1]])
  }

  failure <- function(error) {
    if (grepl(mistakes, conditionMessage(error)[1]) || grepl(exhausted, conditionMessage(error)[1])) {
      state$mistake <- error
      stop(error)
    }
    described(error)
  }

  # Vectors and lists with no attribute but names, which is all that mcgrid reads.
  plain <- function(value, depth = 2L) {
    if (is.list(value) && depth > 0L) {
      value <- unclass(value)
      items <- vector("list", length(value))
      names(items) <- names(value)
      # Most items are bare numbers, and a call for each would be most of the bridge's cost.
      for (i in seq_along(items)) {
        item <- value[[i]]
        items[i] <- list(if (is.double(item) && is.null(attributes(item))) item else plain(item, depth - 1L))
      }
      return(items)
    }
    if (is.null(value)) return(NULL)
    if (isS4(value) && !is.null(dim(value))) value <- as.vector(value)
    if (is.character(value) || is.factor(value)) return(enc2utf8(as.character(value)))
    if ((is.logical(value) || is.numeric(value)) && is.null(attributes(value))) return(value)
    if (is.numeric(value) || is.logical(value)) return(`names<-`(as.double(value), names(drop(value))))
    paste0("<", if (is.function(value)) "function" else class(value)[[1]], ">")
  }

  note_warning <- function(warning) {
    if (getOption("warn") >= 2L) return()
    text <- paste0(state$method, conditionMessage(warning)[1])
    if (getOption("warn") >= 0L) state$warned <- c(state$warned, enc2utf8(text))
    tryInvokeRestart("muffleWarning")
  }

  new_packages <- function() {
    names <- loadedNamespaces()
    names <- names[!names %in% state$seen]
    state$seen <- c(state$seen, names)
    sapply(names, function(name) getNamespaceVersion(name)[[1]], simplify = FALSE)
  }

  # Passes a function its second argument only if it asks for one.
  taking <- function(f) {
    arguments <- formals(f)
    if (length(arguments) > 1L && identical(as.character(arguments[2]), "")) f else function(first, second) f(first)
  }

  run_file <- function(file) {
    source(file, local = global, keep.source = TRUE, encoding = "UTF-8")
    study <- global$study
    if (!is.list(study)) stop("it defines no study. End it with: study <- list(replicate = function(p) ...)")
    # As in TypeScript, a bootstrap's fields may be in a list of their own.
    study <- c(study[names(study) != "bootstrap"], study[["bootstrap"]])
    state$study <- list2env(lapply(Filter(is.function, study), taking))
    study
  }

  load_study <- function(request, seed) {
    setwd(file.path(folder, request$folder))
    seed()
    definition <- if (request$file != "") run_file(request$file)
    for (package in request$packages) requireNamespace(package, quietly = TRUE)
    lapack <- if (La_library() == "") La_version() else basename(La_library())
    record(version = paste0(getRversion(), " (", lapack, ")"), definition = plain(definition, 3L))
  }

  prepare <- function(request, seed) {
    state$cell <- request
    state$design <- request$values
    for (name in request$tables) state$design[[name]] <- list2DF(state$design[[name]])
    seed()
    if (is.null(request$columns) && !is.null(state$study$prepare)) state$design <- state$study$prepare(state$design)
    record()
  }

  result <- function(value) {
    if (inherits(value, "try-error")) value <- attr(value, "condition")
    if (inherits(value, "condition")) failure(value) else plain(value)
  }

  outcome <- function(entry, name) {
    if (is.function(entry)) {
      if (length(state$cell$methods) > 0L && !name %in% state$cell$methods) return(NULL)
      state$method <- paste0(name, ": ")
      entry <- attempt(entry())
      state$method <- ""
    }
    if (is.object(entry)) result(entry) else plain(entry)
  }

  data_frame <- function(values, columns) {
    dim(values) <- c(length(values) / length(columns), length(columns))
    data <- lapply(seq_along(columns), function(j) {
      if (length(columns[[j]]$words) > 0L) columns[[j]]$words[values[, j] + 1] else values[, j]
    })
    list2DF(`names<-`(data, vapply(columns, `[[`, "", "name")))
  }

  outcomes_of <- function(request, index) {
    columns <- state$cell$columns
    if (is.null(columns)) {
      entries <- state$study$replicate(state$design, request$first + index - 1)
    } else {
      data <- data_frame(request$data[[index]], columns)
      if (request$resamples) data <- state$study$resample(data, state$design)
      entries <- state$study$statistic(data, state$design)
    }
    if (!is.list(entries) || is.null(names(entries)) || inherits(entries, "condition")) return(result(entries))
    entries <- unclass(entries)
    outcomes <- `names<-`(vector("list", length(entries)), names(entries))
    for (i in seq_along(entries)) outcomes[i] <- list(outcome(entries[[i]], names(entries)[[i]]))
    outcomes
  }

  replicate_range <- function(request, seed) {
    outcomes <- warned <- vector("list", request$count)
    done <- 0L
    finish <- function(returned) {
      outcomes[done + 1L] <<- list(returned)
      done <<- done + 1L
      if (!is.null(state$warned)) warned[[done]] <<- as.list(state$warned)
      state$warned <- NULL
    }
    carry_on <- function() {
      while (done < request$count) {
        seed(done + 1L)
        finish(outcomes_of(request, done + 1L))
      }
    }
    # Catching errors once for the range, and not for each replication, saves a few microseconds in each.
    while (done < request$count) {
      error <- attempt(carry_on())
      if (is.null(error)) break
      if (!is.null(state$mistake)) error <- state$mistake
      if (grepl(exhausted, conditionMessage(error)[1])) return(error)
      if (!grepl(singular, conditionMessage(error)[1])) {
        return(record(outcomes = outcomes[seq_len(done)], warned = warned, mistake = described(error)))
      }
      finish(described(error))
    }
    record(outcomes = outcomes, warned = warned)
  }

  answer <- function(request) {
    seed <- function(index = 1L) assign(".Random.seed", request$seeds[[index]], envir = global)
    state$warned <- state$method <- state$mistake <- NULL
    state$doing <- request$do
    action <- switch(request$do, load = load_study, prepare = prepare, replicate = replicate_range)
    reply <- attempt(withCallingHandlers(action(request, seed), warning = note_warning))
    if (inherits(reply, "error")) {
      error <- described(reply)
      reply <- if (grepl(exhausted, error$text)) record(exhausted = error) else record(mistake = error)
    }
    reply$warnings <- as.list(state$warned)
    reply$packages <- new_packages()
    reply
  }

  # No connection stays open between requests, since a study may close them all.
  exchange <- function() {
    requests <- file("stdin")
    asked <- readLines(requests, 1L)
    close(requests)
    if (length(asked) == 0L) return(FALSE)
    path <- file.path(folder, c("request", "draft", "reply"))
    reply <- answer(unserialize(readBin(path[[1]], "raw", file.size(path[[1]]))))
    writeBin(serialize(reply, NULL, version = 2L), path[[2]])
    file.rename(path[[2]], path[[3]])
    while (sink.number() > 0L) sink()
    cat("\006")
    flush(stdout())
    TRUE
  }

  # The study finds this before R's own.
  attach(name = "mcgrid", warn.conflicts = FALSE, list(set.seed = function(...) {
    if (identical(state$doing, "replicate")) {
      state$warned <- c(state$warned, "set.seed was called, so later draws ignore mcgrid's seed. Remove it")
    }
    set.seed(...)
  }))
  # R's compiler passes over small functions, and those that are made afresh in each call.
  for (name in c("plain", "outcome", "outcomes_of", "replicate_range")) assign(name, compiler::cmpfun(get(name)))
  options(keep.source = TRUE)
  # The order of a factor's levels, and so its base level, must not depend on the machine.
  Sys.setlocale("LC_COLLATE", "C")
  if (!l10n_info()$`UTF-8`) suppressWarnings(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
  while (exchange()) next
})
