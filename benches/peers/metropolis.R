# Times mcmc::metrop on a 10-dimensional standard normal.
library(mcmc)
log_density <- compiler::cmpfun(function(x) -0.5 * sum(x * x))
steps <- 100000
requests <- file("stdin", "r")
cat("ready\n")
while (length(readLines(requests, 1)) > 0) {
  cat(system.time(metrop(log_density, numeric(10), steps, scale = 0.75))[["elapsed"]] / steps, "\n")
}
