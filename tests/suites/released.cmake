# The reference's bytes for a released scene never change.
add_test(NAME released/same_bytes
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/released/same_bytes $<TARGET_FILE:refrast::tool>)
