# One function for each command, and the command's JSON as R's own classes.

shuttle_bounds <- function(x = NULL, margins = NULL, ...) {
  intervals(ask("bounds", x, list(margins = margins, ...)))
}

shuttle_audit <- function(x = NULL, margins = NULL, ...) {
  intervals(ask("audit", x, list(margins = margins, ...)))
}

shuttle_protect <- function(x, ...) {
  options <- list(margins = NULL, ...)
  if (isTRUE(options[["choose_margins"]])) {
    details <- ask("protect", x, options)
    margins <- vapply(details$margins, paste, "", collapse = ":")
    return(structure(data.frame(margin = margins), details = details))
  }

  folder <- private_folder()
  on.exit(unlink(folder, recursive = TRUE))
  path <- file.path(folder, "published.csv")
  details <- ask("protect", x, options, extra = c("--output", path))
  if (!file.exists(path)) {
    stop(errorCondition("stopped before a safe table was found", details = details, class = "shuttle_error"))
  }
  frame <- utils::read.csv(path, colClasses = "character", check.names = FALSE, na.strings = NULL, encoding = "UTF-8")

  # The file guards labels from spreadsheets with an apostrophe.
  frame[] <- lapply(frame, function(labels) sub("^'([-+=@])", "\\1", labels))
  frame[[ncol(frame)]] <- suppressWarnings(as.numeric(frame[[ncol(frame)]]))

  # This frame is for publishing, so it must not carry the true values of its hidden cells.
  structure(frame, details = details[intersect(c("safe", "policy", "primaries", "secondaries"), names(details))])
}

shuttle_test <- function(x, margins = NULL, ...) {
  name <- deparse1(substitute(x))
  details <- ask("test", x, list(margins = margins, ...))
  if (!is.null(details[["tests"]])) {
    return(structure(labelled(details$by, details$tests), details = details))
  }

  fields <- with_infinities(details)
  number <- function(field) if (is.null(fields[[field]])) NA_real_ else fields[[field]]
  result <- list(
    p.value = number("pValue"),
    method = paste0(fields$test, " (", kind_of_p_value(fields), ")"),
    data.name = name,
    details = details
  )
  label <- c(g2 = "G-squared", x2 = "X-squared", probability = "probability", score = "U", linear = "sum", sum = "sum")
  if (!is.null(fields[["observed"]])) result$statistic <- stats::setNames(fields$observed, label[[fields$statistic]])
  if (!is.null(fields[["df"]])) result$parameter <- c(df = fields$df)
  if (!is.null(fields[["contrast"]]) || fields$alternative != "two-sided") {
    result$alternative <- sub("-", ".", fields$alternative, fixed = TRUE)
  }
  if (!is.null(fields[["oddsRatio"]])) {
    result$estimate <- c("odds ratio" = fields$oddsRatio)
    result$conf.int <- structure(c(number("oddsRatioLower95"), number("oddsRatioUpper95")), conf.level = 0.95)
    # Over strata, the p-value of a test of fit is not about the common odds ratio.
    if (fields$df == 1) result$null.value <- c("odds ratio" = 1)
  }
  if (!is.null(fields[["cells"]])) {
    cells <- labelled(fields$variables, fields$cells)
    by_levels <- lapply(cells[seq_along(fields$variables)], function(labels) factor(labels, unique(labels)))
    values <- cells[ncol(cells) - 2:0]
    result[c("observed", "expected", "residuals")] <- lapply(values, function(column) tapply(column, by_levels, sum))
  }
  structure(result, class = "htest")
}

kind_of_p_value <- function(fields) {
  if (is.null(fields[["pValue"]])) {
    "stopped early"
  } else if (fields$exact) {
    "exact"
  } else if (fields$upperLimit) {
    "sampled; the p-value is a 95% upper limit"
  } else {
    paste("sampled; standard error", format(fields[["standardError"]], digits = 2))
  }
}

shuttle_count <- function(x = NULL, margins = NULL, ...) {
  details <- ask("count", x, list(margins = margins, ...), accept = no_table_fits)
  counts <- if (is.null(details[["counts"]])) list(details) else details[["counts"]]
  structure(labelled(details[["by"]], counts), details = details)
}

shuttle_sample <- function(x = NULL, margins = NULL, ...) {
  details <- ask("sample", x, list(margins = margins, ...))
  cells <- labelled(details$variables, details$cells)
  draws <- details$tables
  frame <- cells[rep(seq_len(nrow(cells)), length(draws)), , drop = FALSE]
  values <- list(draw = rep(seq_along(draws), each = nrow(cells)), count = as.numeric(unlist(lapply(draws, `[[`, "counts"))))
  values$logWeight <- rep(unlist(lapply(draws, `[[`, "logWeight")), each = nrow(cells))
  details[c("cells", "tables")] <- NULL
  structure(as_frame(c(frame, values)), details = details)
}

intervals <- function(details) {
  cells <- lapply(details$cells, function(cell) if (is.null(cell[["upper"]])) replace(cell, "upper", Inf) else cell)
  details$cells <- NULL
  structure(labelled(details$variables, cells), details = details)
}

# JSON has null for an infinite number, and lists each one's sign under "infinite".
with_infinities <- function(fields) {
  replace(fields, names(fields[["infinite"]]), lapply(fields[["infinite"]], `*`, Inf))
}

# A row for each item: its levels, and then its plain fields.
labelled <- function(variables, items) {
  items <- lapply(items, with_infinities)
  labels <- lapply(seq_along(variables), function(v) vapply(items, function(item) item$levels[[v]], ""))
  names(labels) <- unlist(variables)
  plain <- unique(unlist(lapply(items, function(item) names(item)[!vapply(item, is.list, NA)])))
  fields <- setdiff(plain, c("formatVersion", "seconds"))
  column <- function(field) unlist(lapply(items, function(item) if (is.null(item[[field]])) NA else item[[field]]))
  as_frame(c(labels, sapply(fields, column, simplify = FALSE)))
}

as_frame <- function(columns) {
  list2DF(stats::setNames(columns, make.unique(as.character(names(columns)))))
}
