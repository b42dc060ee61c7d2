# A sanitized build is not one to ship.
if(NOT REFRAST_SANITIZE)
  foreach(how install deb git)
    add_test(NAME package/${how} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/use_from_outside
      ${how} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
    set_tests_properties(package/${how} PROPERTIES
      ENVIRONMENT ${driverEnvironment} TIMEOUT 1200 RESOURCE_LOCK install)
  endforeach()
endif()

# Listed here so that clang-tidy knows how they are compiled.
foreach(name cpu_only judge released plugin plugin_host)
  add_library(outside_${name} OBJECT EXCLUDE_FROM_ALL package/outside/${name}.cpp)
  refrast_configure(outside_${name})
endforeach()
