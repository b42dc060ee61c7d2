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
  if(REFRAST_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${REFRAST_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_link_options(${target} PUBLIC -fsanitize=${REFRAST_SANITIZE})
  endif()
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
