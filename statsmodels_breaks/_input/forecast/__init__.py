"""Build the regressors of the periods after the sample, with forecasts fed into their lags."""
