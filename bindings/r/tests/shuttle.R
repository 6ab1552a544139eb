# Holds the package to R's own tests, through the command that SHUTTLE_PROGRAM or the PATH names.
library(shuttle)

same <- function(actual, expected, tolerance = 1e-6) {
  stopifnot(isTRUE(all.equal(as.vector(actual), as.vector(expected), tolerance = tolerance)))
}

# processx keeps two pipes to the supervisor that ends the command if R itself is killed.
files <- function() grep("^supervisor_", list.files(c(tempdir(), "."), all.files = TRUE), invert = TRUE, value = TRUE)
files_before <- files()

# A matrix, a table, counts and records are one table.
tea <- matrix(c(3, 1, 1, 3), 2, dimnames = list(guess = c("milk", "tea"), truth = c("milk", "tea")))
counts <- as.data.frame(as.table(tea))
records <- cbind(id = 1:8, counts[rep(1:4, counts$Freq), 1:2])
theirs <- fisher.test(tea)
for (ours in list(shuttle_test(unname(tea)), shuttle_test(counts, Freq ~ .), shuttle_test(records, ~ guess + truth))) {
  stopifnot(inherits(ours, "htest"))
  same(ours$p.value, theirs$p.value)
  same(ours$estimate, theirs$estimate, 1e-4)
}
same(shuttle_test(diag(2) * 4)$conf.int[2], Inf)
same(shuttle_test(tea, residuals = TRUE)$residuals, suppressWarnings(chisq.test(tea))$residuals)

# Formulas give margins.
nested <- shuttle_test(UCBAdmissions, ~ Dept * (Admit + Gender), against = ~ .^2, seed = 1)
deviance <- function(margins) loglin(UCBAdmissions, margins, eps = 1e-9, iter = 200, print = FALSE)$lrt
same(nested$statistic, deviance(list(c(1, 3), 2:3)) - deviance(list(1:2, c(1, 3), 2:3)))

# Groups have a row each.
groups <- shuttle_test(UCBAdmissions, by = "Dept")
each <- apply(UCBAdmissions, 3, function(table) fisher.test(table)$p.value)
same(groups$pValue, each)
same(groups$holmPValue, p.adjust(each, "holm"))
same(groups$bhPValue, p.adjust(each, "BH"))

# A trend follows the levels of a factor, not the rows. Of 126 ways to place four cures, 3 reach the greatest sum of scores.
doses <- c("low", "mid, or \"so\"", "high")
trial <- data.frame(dose = factor(rep(doses[c(3, 1, 2)], each = 3), doses), cured = c(1, 1, 1, 0, 0, 0, 1, 0, 0))
same(shuttle_test(trial, statistic = "linear", alternative = "greater")$p.value, 3 / 126)

# A logistic model is written as for glm.
term <- shuttle_test(trial, cured ~ 1, model = "logistic", term = "dose")
fit <- suppressWarnings(glm(cured ~ dose, binomial, trial))
same(term$statistic, fit$null.deviance - fit$deviance)

# Bounds are Frechet's, and options reach the command.
visits <- as.table(matrix(c(1, 8, 15, 12, 41, 57, 34, 29, 17, 22, 2, 11, 1, 13, 6, 9), 4))
dimnames(visits) <- list(district = c("north", "south", "east", "west"), age = c("-17", "18-44", "45-64", "65+"))
bounds <- shuttle_bounds(visits, ~ district + age, threads = 1)
same(bounds$upper, pmin(rowSums(visits)[bounds$district], colSums(visits)[bounds$age]))
same(attr(bounds, "details")$run$threads, 1)

# A protected table hides its small cells, carries no true values, and passes an audit.
published <- shuttle_protect(visits, small = 2)
stopifnot(is.na(published$count[published$district == "north" & published$age == "-17"]))
stopifnot(is.null(attr(published, "details")$cells))
stopifnot(identical(shuttle_audit(release = published, small = 2)$verdict, rep("safe", sum(is.na(published$count)))))

stopifnot(identical(shuttle_count(tea, "all-1")$tables, "5"))
stopifnot(identical(shuttle_count(array(tea, c(2, 2, 3)), "all-1", by = "Var3")$tables, rep("5", 3)))
draws <- shuttle_sample(tea, list("guess", "truth"), samples = 20, seed = 1)
same(xtabs(count ~ draw + guess, draws), rep(4, 40))

refusal <- tryCatch(shuttle_bounds(visits, ~height, release = visits), shuttle_error = identity)
stopifnot(refusal$status == 2, grepl("unknown variable 'height'", conditionMessage(refusal)))

# An interrupt ends the command.
if (.Platform$OS.type == "unix") {
  system(sprintf("(sleep 2; kill -INT %d)", Sys.getpid()), wait = FALSE)
  outcome <- tryCatch(shuttle_test(visits, method = "sis", samples = 1e12, threads = 1), interrupt = function(cause) "stopped")
  commands <- unlist(lapply(ps::ps_children(ps::ps_handle()), ps::ps_cmdline))
  stopifnot(identical(outcome, "stopped"), !"--samples" %in% commands)
}

stopifnot(identical(files(), files_before))
