"""The benchmarks of `make bench`, and the cluster of real processes that the chaos tests share."""
