# The report's page is built into the program, so that the tool needs no data folder for it.
file(GLOB pageFiles CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/page/*.html
  ${CMAKE_CURRENT_LIST_DIR}/page/*.css ${CMAKE_CURRENT_LIST_DIR}/page/*.js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pageFiles})
set(pageEntries "")
foreach(path IN LISTS pageFiles)
  cmake_path(GET path FILENAME name)
  file(READ ${path} text)
  string(APPEND pageEntries "{\"${name}\", R\"page(${text})page\"},\n")
endforeach()
set(pageSource ${PROJECT_BINARY_DIR}/generated/compare/report/page_files.cpp)
configure_file(${CMAKE_CURRENT_LIST_DIR}/page_files.cpp.in ${pageSource} @ONLY)
target_sources(refrast_compare PRIVATE ${pageSource})
