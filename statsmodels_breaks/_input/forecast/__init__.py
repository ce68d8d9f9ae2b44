"""The regressors of the periods after the sample, with forecasts fed back into them."""
