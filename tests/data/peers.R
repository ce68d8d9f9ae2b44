# Prints R's figures as JSON. The arguments are the CSV files that make_peers.py writes.
suppressMessages({library(strucchange); library(AER); library(jsonlite)})
files <- commandArgs(trailingOnly = TRUE)
nile <- read.csv(files[1]); macro <- read.csv(files[2]); phillips <- read.csv(files[3])

figures <- function(formula, data, point, monitored) {
  plain <- Fstats(formula, data = data, from = 0.15)
  robust <- Fstats(formula, data = data, from = 0.15, vcov. = function(m) vcovHC(m, type = "HC0"))
  dated <- breakpoints(formula, data = data, h = 0.15)
  chow <- sctest(formula, data = data, type = "Chow", point = point)
  functional <- function(type) unname(sctest(plain, type = type)$statistic)
  process <- function(type, ...) {
    fluctuation <- efp(formula, data = data, type = type, ...)
    list(statistic = unname(sctest(fluctuation)$statistic), path = as.numeric(fluctuation$process))
  }
  scores <- gefp(formula, fit = lm, data = data)
  history <- mefp(formula, data = data[1:monitored, , drop = FALSE], type = "OLS-CUSUM")
  watched <- monitor(history, data = data, verbose = FALSE)
  list(
    cusum = process("OLS-CUSUM"), mosum = process("OLS-MOSUM", h = 0.15),
    recursive = process("Rec-CUSUM"),
    nyblom = list(statistic = unname(sctest(scores, functional = meanL2BB)$statistic)),
    monitor = list(
      history = monitored, alarm = watched$breakpoint, path = as.numeric(watched$process),
      boundary = watched$border((monitored + 1):nrow(data))
    ),
    f_path = as.numeric(plain$Fstats), wald_path = as.numeric(robust$Fstats),
    ave = functional("aveF"), exp = functional("expF"),
    sup_pvalue = unname(sctest(plain)$p.value),
    # Not the RSS table: its recursive residuals go wrong where a regime's first rows are
    # collinear, as from 1980Q4 (775.02 there, against 777.29 from these residuals).
    ssr = sapply(0:3, function(k) sum(residuals(dated, breaks = k)^2)),
    bic = unname(summary(dated)$RSS["BIC", 1:4]),
    breakpoints = lapply(1:3, function(k) I(breakpoints(dated, breaks = k)$breakpoints)),
    intervals = lapply(1:2, function(k) unname(confint(dated, breaks = k)$confint)),
    chow = list(point = point, statistic = unname(chow$statistic), pvalue = unname(chow$p.value))
  )
}

iv <- ivreg(y ~ w1 + x1 + x2 | w1 + z1 + z2 + z3 + z4, data = phillips)
versions <- sapply(c("strucchange", "sandwich", "AER"), function(p) as.character(packageVersion(p)))
cat(toJSON(list(
  versions = as.list(versions),
  nile = figures(volume ~ 1, nile, 28, 20),
  macrodata = figures(infl ~ unemp + tbilrate, macro, 82, 50),
  ivreg = list(
    params = unname(coef(iv)), nonrobust = unname(sqrt(diag(vcov(iv)))),
    HC1 = unname(sqrt(diag(vcovHC(iv, type = "HC1"))))
  )
), digits = NA, auto_unbox = TRUE))
