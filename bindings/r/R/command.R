# Runs the command, and turns arguments into its options.

no_table_fits <- 3L
stopped_early <- 4L

# These take one list with commas. Any other option is repeated for each item of a vector.
comma_lists <- c("across", "by", "categorical", "covariates", "largest", "outcomes", "term", "variables")
margin_lists <- c("against", "margins", "tables")

option_words <- function(options) {
  words <- character()
  for (i in seq_along(options)) {
    name <- gsub("[._]", "-", names(options)[i])
    value <- options[[i]]
    if (length(name) == 0 || name == "") {
      stop("every further argument needs the name of an option, such as time_limit = 5", call. = FALSE)
    }
    if (name %in% c("detach", "format", "output", "report")) {
      stop("'", name, "' is not available here, since the result is returned; use the command itself", call. = FALSE)
    }
    if (isTRUE(value)) {
      words <- c(words, paste0("--", name))
    } else if (length(value) > 0 && !isFALSE(value)) {
      words <- c(words, rbind(paste0("--", name), option_values(name, value)))
    }
  }
  enc2utf8(words)
}

option_values <- function(name, value) {
  if (name %in% margin_lists && is.list(value)) {
    paste0("[", vapply(value, paste, "", collapse = ","), "]", collapse = "")
  } else if (!is.null(names(value))) {
    paste0(names(value), "=", vapply(value, function(items) paste(csv_fields(as_text(items)), collapse = ","), ""))
  } else if (name %in% comma_lists) {
    paste(as_text(value), collapse = ",")
  } else {
    as_text(unlist(value))
  }
}

# The command's JSON result. The table goes through a pipe, and never to a file.
run_shuttle <- function(words, input, accept = integer()) {
  program <- Sys.which(Sys.getenv("SHUTTLE_PROGRAM", "shuttle"))
  if (program == "") {
    stop("the shuttle command was not found; put it on the PATH, or name it in SHUTTLE_PROGRAM", call. = FALSE)
  }
  process <- processx::process$new(
    program, c(words, "--format", "json"), stdin = "|", stdout = "|", stderr = "|", encoding = "UTF-8", supervise = TRUE
  )
  on.exit(stop_process(process))
  send(process, input)
  streams <- receive(process)
  process$wait()

  status <- process$get_exit_status()
  lines <- sub("^shuttle: ", "", strsplit(streams$errors, "\r?\n")[[1]])
  is_note <- startsWith(lines, "note: ")
  details <- tryCatch(jsonlite::parse_json(streams$output), error = function(cause) NULL)
  if (is.null(details) || !status %in% c(0L, stopped_early, accept)) {
    text <- if (all(is_note)) paste("shuttle ended with code", status) else paste(lines[!is_note], collapse = "\n")
    stop(errorCondition(text, status = status, details = details, class = "shuttle_error"))
  }
  for (note in lines[is_note]) message(note)
  for (text in details$warnings) warning(warningCondition(text, class = "shuttle_warning"))
  details
}

# A command that has refused its options no longer reads, and its own message then says why.
send <- function(process, input) {
  piece <- 65536
  tryCatch(
    for (start in seq(1, by = piece, length.out = ceiling(length(input) / piece))) {
      left <- input[start:min(start + piece - 1, length(input))]
      while (length(left <- process$write_input(left)) > 0) Sys.sleep(0.002)
    },
    error = function(cause) NULL
  )
  close(process$get_input_connection())
}

receive <- function(process, seconds = Inf) {
  output <- errors <- list("")
  deadline <- proc.time()[["elapsed"]] + seconds
  while ((process$is_incomplete_output() || process$is_incomplete_error()) && proc.time()[["elapsed"]] < deadline) {
    process$poll_io(200)
    output[[length(output) + 1]] <- process$read_output()
    errors[[length(errors) + 1]] <- process$read_error()
  }
  list(output = paste(output, collapse = ""), errors = paste(errors, collapse = ""))
}

# After an interrupt, the command gets the time to stop its silos or cancel its job on a cluster.
stop_process <- function(process) {
  on.exit(process$kill())
  if (process$is_alive()) {
    process$interrupt()
    receive(process, seconds = 10)
  }
}
