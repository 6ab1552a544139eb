\name{shuttle}
\alias{shuttle}
\alias{shuttle_audit}
\alias{shuttle_bounds}
\alias{shuttle_count}
\alias{shuttle_protect}
\alias{shuttle_sample}
\alias{shuttle_test}
\title{Bounds, Audits and Exact Tests for Tables of Counts}
\description{
  Each function calls the \command{shuttle} command of the same name. The command is looked for on the \env{PATH}, unless
  \env{SHUTTLE_PROGRAM} names it. The table reaches it through a pipe, and an interrupt stops it.
}
\usage{
shuttle_test(x, margins = NULL, ...)
shuttle_count(x = NULL, margins = NULL, ...)
shuttle_sample(x = NULL, margins = NULL, ...)
shuttle_bounds(x = NULL, margins = NULL, ...)
shuttle_audit(x = NULL, margins = NULL, ...)
shuttle_protect(x, ...)
}
\arguments{
  \item{x}{A table, an array, a data frame of counts or of records, or the path of a file. Factors keep the order of their
    levels.}
  \item{margins}{The margins that are fixed: a formula such as \code{~ Hair * Eye + Sex}, a list of vectors of names, or the
    command's own notation, such as \code{"all-2"}. A formula's left side names the column of counts. Of a data frame, only the
    columns in the formula are kept. With \code{model = "logistic"}, the formula is that of \code{\link[stats]{glm}}.}
  \item{...}{Options of the command: \code{time_limit = 5} is \code{--time-limit 5}, and \code{TRUE} sets a flag. A named
    list gives \code{NAME=VALUE} pairs, as in \code{scores = list(dose = c(1, 2, 5))}. \code{against} and \code{tables} take
    what \code{margins} does. \code{release} takes a data frame or table in which \code{NA} is a hidden figure, a path, or a
    list of those. \code{threads}, \code{silos} and \code{cluster} say where the job runs.}
}
\value{
  \code{shuttle_test} returns an object of class \code{"htest"}, whose \code{details} hold all of the command's JSON. With
  \code{residuals = TRUE} it also has \code{observed}, \code{expected} and \code{residuals}. With \code{by} it returns a data
  frame with a row for each group.

  The others return a data frame, with the rest of the command's JSON in the attribute \code{"details"}. Bounds and audits have
  a row for each cell, and samples a row for each cell of each draw. A count gives \code{tables} as text, since it may be too
  large for a double. \code{shuttle_protect} gives the table to publish, with its totals, and with \code{NA} for each hidden
  figure.

  A refusal is an error of class \code{"shuttle_error"}, with the command's own message and its exit code as \code{status}.
}
\examples{
if (nzchar(Sys.which(Sys.getenv("SHUTTLE_PROGRAM", "shuttle")))) {
  shuttle_test(UCBAdmissions, ~ Dept * (Admit + Gender), against = ~ .^2, seed = 1)
}
}
