target_link_libraries(refrast_compare PRIVATE OpenMP::OpenMP_CXX Threads::Threads)
