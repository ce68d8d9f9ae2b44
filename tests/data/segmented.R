# Writes segmented.json: the kinks that R's segmented finds in the global temperature.
suppressMessages(library(segmented))
data <- read.csv("docs/examples/temperature.csv")
line <- function(start) {
  set.seed(1)
  # It finds a local minimum, so the best of several starts is kept.
  fits <- lapply(-10:10, function(shift) segmented(lm(temperature ~ year, data), psi = start + shift))
  fit <- fits[[which.min(sapply(fits, deviance))]]
  numbers <- function(values) paste(sprintf("%.10g", values), collapse = ", ")
  sprintf('{"dates": [%s], "slopes": [%s], "ssr": %s}', numbers(fit$psi[, "Est."]),
          numbers(cumsum(coef(fit)[2:(2 + length(start))])), numbers(sum(residuals(fit)^2)))
}
writeLines(sprintf('{"segmented": "%s", "1": %s, "3": %s}', packageVersion("segmented"),
                   line(1970), line(c(1910, 1940, 1970))), "tests/data/segmented.json")
