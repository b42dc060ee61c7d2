# The sanitizers test preset preloads this library, so it is not sanitized itself.
add_library(keep_loaded MODULE sanitizers/keep_loaded.cpp)
set_target_properties(keep_loaded PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
