"""Reports and plots. They format what they are given and compute no statistic."""
