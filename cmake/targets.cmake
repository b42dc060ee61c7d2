# Settings shared by every target of the project.

# Results must not depend on the compiler or the CPU, so nothing is contracted into FMA.
# COLD marks code outside the renderer's loops, which is built at -O1 to keep builds short.
# A parent project with no build type still gets an optimised renderer.
function(refrast_configure target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "COLD" "" "")
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/generated)
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -fno-math-errno -fno-semantic-interposition
    -Wall -Wextra -Wno-missing-field-initializers
    $<$<BOOL:${REFRAST_WERROR}>:-Werror>
    $<$<OR:$<CONFIG:Release>,$<CONFIG:>>:$<IF:$<BOOL:${arg_COLD}>,-O1,-O2>>)
  # Kernels are built for AVX-512, AVX2 (or NEON) and a portable fallback.
  target_compile_definitions(${target} PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
  # Every arm64 CPU has NEON, so there is nothing to choose at run time. Highway's attributes for
  # that choice ask for AES too, which some CPUs lack; the second name is what turns them off.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
    target_compile_definitions(${target} PRIVATE HWY_COMPILE_ONLY_STATIC TOOLCHAIN_MISS_SYS_AUXV_H)
    target_compile_options(${target} PRIVATE -fsigned-char)
  endif()
  if(REFRAST_UNITY)
    cmake_language(EVAL CODE "cmake_language(DEFER CALL refrast_group_by_folder ${target})")
  endif()
  if(REFRAST_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${REFRAST_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${REFRAST_SANITIZE})
  endif()
endfunction()

# Compiles each folder's sources as one unit, which saves most of the time spent on headers. So
# file-local names must be unique in their folder. Highway kernels include themselves, and stay apart.
function(refrast_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    get_source_file_property(generated ${source} GENERATED)
    cmake_path(ABSOLUTE_PATH source)
    if(NOT generated)
      file(STRINGS ${source} kernel REGEX "foreach_target.h")
      cmake_path(GET source PARENT_PATH folder)
      file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${folder})
      string(MAKE_C_IDENTIFIER ${folder} group)
      if(NOT kernel)
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
      endif()
    endif()
  endforeach()
endfunction()

# Sets `variable` to the C++ sources below the given folders.
function(refrast_sources variable)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# Runs scripts/`script` on the Vulkan registry to make generated/`output` for `target`.
function(refrast_generate target script output)
  set(path ${PROJECT_BINARY_DIR}/generated/${output})
  cmake_path(GET path PARENT_PATH folder)
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(OUTPUT ${path}
    COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/scripts/${script} ${REFRAST_VK_XML} ${path}
    DEPENDS ${PROJECT_SOURCE_DIR}/scripts/${script} ${REFRAST_VK_XML}
    VERBATIM)
  target_sources(${target} PRIVATE ${path})
endfunction()
