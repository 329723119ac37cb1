# Times posterior's summary. Arguments: a file of little-endian doubles, and its variables, chains and draws.
arguments <- commandArgs(TRUE)
shape <- rev(as.integer(arguments[2:4]))
draws <- posterior::as_draws_array(array(readBin(arguments[1], "double", prod(shape), endian = "little"), shape))
measures <- c(posterior::default_summary_measures(), posterior::default_convergence_measures(), "mcse_mean")
requests <- file("stdin", "r")
cat("ready\n")
while (length(readLines(requests, 1)) > 0) {
  cat(system.time(posterior::summarise_draws(draws, measures))[["elapsed"]], "\n")
}
