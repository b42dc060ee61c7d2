# These tests run the tool itself.
add_dependencies(test_compare_cli refrast)
