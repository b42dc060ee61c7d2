# Micro-benchmarks of the renderer's kernels. The workloads in this folder need no building.
find_package(benchmark REQUIRED)
add_executable(bench_kernels kernels.cpp)
refrast_configure(bench_kernels COLD)
target_link_libraries(bench_kernels PRIVATE refrast_core benchmark::benchmark)
add_test(NAME bench_kernels_run COMMAND bench_kernels --benchmark_min_time=0)
