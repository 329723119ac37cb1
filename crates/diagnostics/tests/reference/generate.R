# Writes r_values.txt. Run it from this folder. The chains come from a recurrence that the Rust tests repeat exactly.
suppressMessages({library(posterior); library(coda); library(mcmc); library(sandwich)})

make_chain <- function(seed, n, rho) {
  state <- seed; x <- 0; draws <- numeric(n)
  for (i in seq_len(n)) {
    state <- (16807 * state) %% 2147483647
    u <- state / 2147483647
    x <- rho * x + (u * u * u - 0.25)
    draws[i] <- x
  }
  draws
}
cases <- list(fast = c(1000, 0.2), slow = c(4001, 0.97), antithetic = c(777, -0.4), short = c(53, 0.5), tied = c(500, 0.6))
packages <- c("posterior", "coda", "mcmc", "sandwich")
sink("r_values.txt")
cat("# From generate.R, with R ", format(getRversion()), paste0(", ", packages, " ", sapply(packages, \(p) format(packageVersion(p)))), ".\n", sep = "")
for (case in names(cases)) {
  n <- cases[[case]][1]
  all <- sapply(1:3, \(chain) make_chain(123456789 * chain, n, cases[[case]][2]) * (1 + chain / 8))
  if (case == "tied") all <- floor(all * 8)
  x <- all[, 1]
  put <- function(name, values) cat(case, name, sprintf("%.14g", as.numeric(values)), "\n")
  put("spread", c(mean(all), median(all), sd(all), mad(all), quantile(all, 0.05), HPDinterval(mcmc(c(all)), 0.9)))
  put("rhat", c(rhat(all), rhat_basic(all), rhat_basic(all, split = FALSE), rhat(x)))
  squares <- anova(lm(c(all) ~ factor(col(all))))
  put("scale_reduction", c(1 + (squares$F[1] - 1) / n, squares$Sum[1] / sum(squares$Sum)))
  put("ess", suppressWarnings(c(ess_bulk(all), ess_tail(all), ess_quantile(all, 0.3), ess_mean(all), ess_basic(all, split = FALSE), ess_mean((all - mean(all))^2), ess_bulk(x))))
  put("mcse", suppressWarnings(c(mcse_mean(all), mcse_quantile(all, c(0.05, 0.5)))))
  put("correlation", c(acf(x, 50, "covariance", FALSE)$acf[c(1, 51)], ccf(all[, 2], x, 50, plot = FALSE)$acf[c(51, 54, 101)]))
  fit <- lm(x ~ 1)
  for (kernel in c("Bartlett", "Parzen", "Tukey-Hanning", "Quadratic Spectral")) {
    widths <- c(7, 150.5, bwAndrews(fit, kernel = kernel, prewhite = 0))
    if (kernel != "Tukey-Hanning") widths <- c(widths, bwNeweyWest(fit, kernel = kernel, prewhite = 0))
    put(sub(" ", "-", kernel), sapply(widths, \(b) n * kernHAC(fit, bw = b, kernel = kernel, prewhite = 0, adjust = FALSE, tol = 0)))
  }
  put("batches", c(n * batchSE(mcmc(all), 12)[1]^2, n * olbm(x, 12), spectrum0.ar(x)$spec))
  put("initseq", unlist(initseq(x)[c("var.pos", "var.dec", "var.con")]))
  put("geweke", c(geweke.diag(mcmc(x))$z, geweke.diag(mcmc(x^2), 0.25, 0.4)$z))
  put("heidelberger", heidel.diag(mcmc(x + 2 * sd(x) * (seq_len(n) < n / 8)))[c(2, 3, 5, 6)])
  put("raftery", raftery.diag(mcmc(x), 0.25, 0.125, 0.9)$resmatrix[1:3])
}
put("normal_quantile", qnorm(c(1e-300, 1e-12, 0.01, 0.3, 0.975)))
put("t", c(pt(c(-1, 0.001, 2.5, 40), c(1, 3.5, 1e6, 20), lower.tail = FALSE), qt(c(0.975, 0.975, 1e-8), c(1, 1e6, 7))))
put("chi_squared", pchisq(c(0.1, 6.075, 300, 4900), c(1, 1, 7, 5000), lower.tail = FALSE))
put("f", pf(c(0.2, 3, 200), c(3, 50, 4), c(10, 1e6, 80), lower.tail = FALSE))
