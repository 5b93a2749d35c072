# Simulates six stocks, and records what mgcv makes of Models 4, 10 and 12 for their last year.
# The stored files came from mgcv 1.8-41. Run it in this folder: Rscript make_reference.R
library(mgcv)
set.seed(2013)

simulate <- function(stock, n) {
  year <- 1980 + seq_len(n + 1)
  x <- matrix(round(rnorm(4 * (n + 1)), 3), ncol = 4, dimnames = list(NULL, paste0("x", 1:4)))
  jacks <- round(rlnorm(n + 1, 10, 0.7))
  arch <- runif(1, 0, 0.8) * sin(pi * seq(0, 1, length = n + 1))
  effect <- 0.3 * x[, 1] - runif(1, 0, 0.3) * x[, 2]^2
  index <- round(exp(5 + 0.8 * log(jacks) + arch + effect + rnorm(n + 1, 0, 0.3)))
  data.frame(stock, year, index, jacks, x)  # jacks and x are those of the year before
}

summarise <- function(fit, data, model, terms = "") {
  data.frame(
    stock = data$stock[1], model, terms, prediction = predict(fit, data[nrow(data), ]),
    variance = fit$sig2, edf = sum(fit$edf), gcv = fit$gcv.ubre, log_likelihood = c(logLik(fit))
  )
}

inputs <- do.call(rbind, Map(simulate, LETTERS[1:6], c(14, 18, 22, 26, 30, 30)))
fits <- list()
for (data in split(inputs, inputs$stock)) {
  train <- head(data, -1)
  ratio <- gam(index ~ s(year, by = jacks, bs = "cr", k = 3) - 1, data = train, weights = 1 / jacks)
  trend <- gam(log(index) ~ log(jacks) + s(year, bs = "cr", k = 3), data = train)
  fits <- c(fits, list(summarise(ratio, data, 4), summarise(trend, data, 10)))
  for (size in 1:4) for (terms in combn(paste0("x", 1:4), size, simplify = FALSE)) {
    smooths <- sprintf("s(%s, bs = 'cr', k = 3)", terms)
    fit <- gam(reformulate(c("log(jacks)", smooths), "log(index)"), data = train)
    fits <- c(fits, list(summarise(fit, data, 12, paste(terms, collapse = " "))))
  }
}
fits <- do.call(rbind, fits)
fits[4:8] <- signif(fits[4:8], 8)
write.csv(inputs, "simulated_stocks.csv", row.names = FALSE, quote = FALSE)
write.csv(fits, "mgcv_fits.csv", row.names = FALSE, quote = FALSE)
