# Benchmark workloads and kernel micro-benchmarks.
