# Writes a user's table as the CSV that the command reads, and a formula as its options.

# Factors with more levels than this are identifiers, whose order means nothing, and would not fit on a command line.
max_ordered_levels <- 1000

as_text <- function(values) {
  text <- if (is.numeric(values)) sprintf("%.15g", as.double(values)) else enc2utf8(as.character(values))
  replace(text, is.na(values), NA)
}

csv_fields <- function(text) {
  ifelse(grepl("[,\"\r\n]", text), paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\""), text)
}

csv_bytes <- function(frame, missing) {
  columns <- lapply(frame, function(column) replace(csv_fields(as_text(column)), is.na(column), missing))
  lines <- c(paste(csv_fields(as_text(names(frame))), collapse = ","), do.call(paste, c(unname(columns), sep = ",")))
  charToRaw(paste0(lines, "\n", collapse = ""))
}

# A row for each cell of an array, with the counts last. Dimensions and levels that have no names are numbered.
long_form <- function(x) {
  x <- if (inherits(x, "ftable")) as.table(x) else as.array(x)
  labels <- lapply(seq_along(dim(x)), function(i) {
    if (is.null(dimnames(x)[[i]])) as.character(seq_len(dim(x)[i])) else dimnames(x)[[i]]
  })
  given <- c(names(dimnames(x)), character(length(labels)))[seq_along(labels)]
  names(labels) <- ifelse(given == "", paste0("Var", seq_along(labels)), given)
  frame <- expand.grid(labels, KEEP.OUT.ATTRS = FALSE, stringsAsFactors = FALSE)
  frame[[make.unique(c(names(labels), "count"))[length(labels) + 1]]] <- as.vector(x) + 0
  frame
}

level_orders <- function(frame) {
  is_ordered <- vapply(frame, function(column) is.factor(column) && nlevels(column) <= max_ordered_levels, NA)
  lapply(frame[is_ordered], function(column) levels(column)[!is.na(levels(column))])
}

# The variables of each term on the right of a formula, where a dot stands for all of the table's.
formula_terms <- function(formula, variables) {
  blank <- structure(rep(list(logical()), length(variables)), names = variables, class = "data.frame")
  parsed <- stats::terms(formula, data = blank)
  used <- as.list(attr(parsed, "variables"))[-1]
  factors <- attr(parsed, "factors")
  lapply(seq_along(attr(parsed, "term.labels")), function(term) {
    vapply(used[factors[, term] > 0], function(variable) {
      if (!is.name(variable)) {
        stop("a formula can only name columns, and not ", deparse(variable), "; make that a column first", call. = FALSE)
      }
      as.character(variable)
    }, "")
  })
}

# As in loglm and xtabs, the right side has the margins, and the left side names any column of counts.
margin_options <- function(options, frame, is_array) {
  if (inherits(options[["margins"]], "formula") && length(options[["margins"]]) == 3) {
    options$count_column <- as.character(options[["margins"]][[2]])
  }
  counts <- c(options[["count_column"]], if (!is_array) intersect(names(frame), c("Freq", "freq", "count")))
  variables <- setdiff(names(frame), c(counts, options[["by"]]))
  is_formula <- vapply(options, inherits, NA, "formula") & names(options) %in% margin_lists
  for (name in names(options)[is_formula]) {
    margins <- formula_terms(options[[name]], variables)
    options[[name]] <- if (length(margins) == 0) "[]" else margins
  }
  if (any(is_formula) && !is_array && is.null(options[["variables"]])) {
    options$variables <- intersect(variables, unlist(options[is_formula]))
  }
  options
}

# As in glm, the response is cbind(successes, failures), or a column whose second level is the outcome.
logistic_options <- function(options, frame) {
  formula <- options[["margins"]]
  options$margins <- NULL
  response <- all.vars(formula[[2]])
  if (length(formula) != 3 || !all(response %in% names(frame)) || (is.call(formula[[2]]) && length(response) != 2)) {
    stop("the left side of a logistic model is a column, or cbind(successes, failures)", call. = FALSE)
  }
  if (length(response) == 2) {
    options$outcomes <- response
  } else {
    column <- frame[[response]]
    outcomes <- if (is.factor(column)) levels(column) else as_text(sort(unique(column)))
    if (length(outcomes) != 2) stop("the response '", response, "' must have two levels", call. = FALSE)
    options$response <- paste0(response, "=", outcomes[2])
  }
  terms <- formula_terms(formula, setdiff(names(frame), c(options[["count_column"]], options[["by"]])))
  options$covariates <- vapply(terms, paste, "", collapse = ":")
  named <- intersect(c(unlist(terms), unlist(strsplit(as.character(options[["term"]]), ":"))), names(frame))
  options$categorical <- union(options[["categorical"]], Filter(function(name) is.factor(frame[[name]]), named))
  options
}

ask <- function(command, x, options, extra = character(), accept = integer()) {
  input <- raw()
  words <- c(command, extra)
  names(options) <- gsub("[.-]", "_", names(options))
  if (is.character(x) && length(x) == 1) {
    words <- c(words, normalizePath(x, mustWork = FALSE))
    options <- margin_options(options, list(), is_array = TRUE)
  } else if (!is.null(x)) {
    frame <- x
    if (!is.data.frame(x)) {
      frame <- long_form(x)
      options$count_column <- names(frame)[ncol(frame)]
    }
    options$levels <- utils::modifyList(level_orders(frame), as.list(options[["levels"]]))
    is_logistic <- identical(options[["model"]], "logistic") && inherits(options[["margins"]], "formula")
    if (is_logistic && !is.data.frame(x)) {
      frame[-ncol(frame)] <- lapply(frame[-ncol(frame)], function(labels) factor(labels, unique(labels)))
    }
    options <- if (is_logistic) logistic_options(options, frame) else margin_options(options, frame, !is.data.frame(x))
    words <- c(words, "-")
    input <- csv_bytes(frame, missing = "NA")
  }

  folder <- private_folder()
  on.exit(unlink(folder, recursive = TRUE))
  releases <- options[["release"]]
  if (is.data.frame(releases) || is.array(releases)) releases <- list(releases)
  options$release <- vapply(seq_along(releases), function(i) release_file(releases[[i]], folder, i), "")
  run_shuttle(c(words, option_words(options)), input, accept)
}

private_folder <- function() {
  folder <- tempfile("shuttle-")
  dir.create(folder, mode = "0700")
  folder
}

release_file <- function(release, folder, number) {
  if (is.character(release) && length(release) == 1) {
    return(normalizePath(release, mustWork = FALSE))
  }
  path <- file.path(folder, paste0("release", number, ".csv"))
  writeBin(csv_bytes(if (is.data.frame(release)) release else long_form(release), missing = "x"), path)
  path
}
