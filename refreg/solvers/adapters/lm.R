# R's lm, add1, qr and svd behind refreg's JSON-lines protocol. R has only doubles.
suppressMessages(library(jsonlite))
options(warn = -1)

numbers <- function(values) as.numeric(unlist(values))
rows <- function(values) matrix(numbers(values), nrow = length(values), byrow = TRUE)
vec <- function(values) I(unname(values))  # stays an array in JSON, even with one entry

frame_of <- function(x) setNames(as.data.frame(x), sprintf("v%d", seq_len(ncol(x))))

fit_model <- function(input, variables = NULL) {
  data <- frame_of(rows(input$x))
  if (is.null(variables)) variables <- names(data)
  y <- numbers(input$y)
  w <- if (is.null(input$weights)) NULL else numbers(input$weights)
  lm(reformulate(c(if (input$intercept) "1" else "0", variables), "y"), data, weights = w)
}

# R leaves rows of weight zero out of these measures; the suite keeps their places.
in_place <- function(model, values, filler) {
  if (is.null(model$weights)) return(vec(values))
  vec(replace(rep(filler, length(model$weights)), model$weights != 0, values))
}

full_rank <- function(model) model$rank == length(coef(model))

op_fit <- function(input) {
  # To lm, NaN means a missing value, whose row is left out.
  if (anyNA(numbers(c(input$x, input$y)))) return(NULL)
  model <- fit_model(input)
  if (!length(model$residuals)) return(list(coefficients = vec(coef(model))))
  s <- summary(model)
  output <- list(
    rank = model$rank, df = model$df.residual, rss = deviance(model), residual_sd = s$sigma,
    r_squared = s$r.squared, adjusted_r_squared = s$adj.r.squared, f_value = s$fstatistic[[1]],
    fitted = vec(fitted(model)), residuals = vec(residuals(model)),
    weighted_residuals = in_place(model, weighted.residuals(model), 0),
    leverages = in_place(model, hatvalues(model), 0))
  # R reports a column that it drops as NA, and predicts with 0 in its place.
  by_term <- function(column) vec(replace(coef(model), !is.na(coef(model)), s$coefficients[, column]))
  c(output, list(
    coefficients = vec(replace(coef(model), is.na(coef(model)), 0)),
    standard_errors = by_term(2), t_values = by_term(3), covariance = unname(vcov(model))))
}

op_simple <- function(input) {
  model <- fit_model(input)
  if (!full_rank(model) || !length(model$residuals)) stop("lm finds no slope")
  s <- summary(model)
  slope <- s$coefficients["v1", ]
  output <- list(
    slope = slope[[1]], slope_standard_error = slope[[2]], slope_t = slope[[3]],
    f_value = s$fstatistic[[1]], rss = deviance(model), df = model$df.residual)
  if (!input$intercept) return(output)
  first <- s$coefficients[1, ]
  c(output, list(intercept = first[[1]], intercept_standard_error = first[[2]], intercept_t = first[[3]]))
}

op_inference <- function(input) {
  model <- fit_model(input)
  new <- frame_of(rows(input$new_x))
  band <- function(kind) unname(predict(model, new, interval = kind, level = input$level, weights = 1)[, 2:3, drop = FALSE])
  s <- summary(model)
  f <- s$fstatistic
  output <- list(
    rank = model$rank, f_p_value = pf(f[[1]], f[[2]], f[[3]], lower.tail = FALSE),
    standardized_residuals = in_place(model, rstandard(model), NA),
    studentized_residuals = in_place(model, rstudent(model), NA),
    cooks_distance = in_place(model, cooks.distance(model), NA),
    atkinson_t = in_place(model, dffits(model) * sqrt(model$df.residual / model$rank), NA),
    predicted = vec(predict(model, new)),
    confidence_intervals = band("confidence"), prediction_intervals = band("prediction"))
  if (!full_rank(model)) return(output)
  c(output, list(
    p_values = vec(s$coefficients[, 4]),
    coefficient_intervals = unname(confint(model, level = input$level))))
}

# step() chooses by AIC, so the F-to-enter loop is written here, on add1's table,
# with no guard of its own.
op_select <- function(input) {
  label <- function(indices) sprintf("v%d", numbers(indices) + 1)
  chosen <- label(input$forced)
  free <- setdiff(label(seq_along(input$x[[1]]) - 1), c(chosen, label(input$excluded)))
  model <- fit_model(input, chosen)
  output <- list(rss = deviance(model), drops = numeric(), f_values = numeric())
  while (length(free)) {
    table <- add1(model, reformulate(c(chosen, free)), test = "F")[free, ]
    best <- table[which.max(table[["F value"]]), ]
    if (!nrow(best) || best[["F value"]] <= input$f_in) break
    chosen <- c(chosen, rownames(best))
    free <- setdiff(free, chosen)
    model <- fit_model(input, chosen)
    output <- Map(c, output, list(best$RSS, best[["Sum of Sq"]], best[["F value"]]))
  }
  c(list(selected = vec(as.integer(sub("v", "", chosen)) - 1)), lapply(output, vec))
}

op_qr <- function(input) {
  factors <- qr(rows(input$a), LAPACK = input$pivoting)
  # Unasked, qr() moves nearly dependent columns to the end, and so factors another matrix.
  if (!input$pivoting && (is.unsorted(factors$pivot) || factors$rank < min(dim(factors$qr)))) return(NULL)
  list(q = qr.Q(factors), r = qr.R(factors), permutation = vec(factors$pivot - 1))
}

op_svd <- function(input) with(svd(rows(input$a)), list(u = u, singular_values = vec(d), v = v))

# Older versions of jsonlite write at most 15 digits, so doubles go out as strings of 17.
all_digits <- function(values) {
  if (is.double(values)) values[] <- sprintf("%.17g", values)
  values
}

operations <- list(
  fit = op_fit, simple = op_simple, inference = op_inference, select = op_select,
  qr = op_qr, svd = op_svd)
requests <- file("stdin", "r")
while (length(line <- readLines(requests, 1))) {
  request <- parse_json(line)
  operation <- operations[[request$operation]]
  reply <- tryCatch({
    output <- if (!is.null(operation)) operation(request$input)
    if (is.null(output)) list(unsupported = TRUE)
    else list(output = lapply(Filter(Negate(is.null), output), all_digits))
  }, error = function(e) list(refused = conditionMessage(e)))
  cat(toJSON(c(list(id = request$id), reply), auto_unbox = TRUE), "\n", sep = "")
  flush(stdout())
}
