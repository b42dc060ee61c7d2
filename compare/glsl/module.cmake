# Debian's glslang has no RTTI, which UndefinedBehaviorSanitizer's check of dynamic types needs.
if(REFRAST_SANITIZE MATCHES "undefined")
  set_source_files_properties(glsl/glsl.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=vptr)
endif()
