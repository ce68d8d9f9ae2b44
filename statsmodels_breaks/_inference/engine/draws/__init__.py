"""The draws: weights, the sieve and the bootstrap. They know no statistic."""
