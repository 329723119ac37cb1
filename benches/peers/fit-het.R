# Times JAGS on the airlines data, for each effective draw of its slowest parameter. Argument: the data file.
# It gets the glm module, a centred variance term, and its compilation and adaptation for free.
suppressMessages(library(rjags))
load.module("glm", quiet = TRUE)
airlines <- read.csv(commandArgs(TRUE)[1])
x <- model.matrix(~ log(output) + I(log(output)^2) + log(price), airlines)
code <- "model {
  for (t in 1:n) { y[t] ~ dnorm(inprod(x[t, ], beta), exp(-gamma[1] - gamma[2] * z[t])) }
  for (j in 1:4) { beta[j] ~ dnorm(0, 1e-8) }
  for (j in 1:2) { gamma[j] ~ dnorm(0, 1e-6) }
}"
data <- list(n = nrow(x), x = x, y = log(airlines$cost), z = airlines$load - mean(airlines$load))
model <- jags.model(textConnection(code), data, list(gamma = c(-4, 0)), quiet = TRUE)
requests <- file("stdin", "r")
cat("ready\n")
while (length(readLines(requests, 1)) > 0) {
  seconds <- system.time(draws <- coda.samples(model, c("beta", "gamma"), 5000, progress.bar = "none"))[["elapsed"]]
  cat(seconds / min(apply(draws[[1]], 2, posterior::ess_bulk)), "\n")
}
