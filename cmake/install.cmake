# cmake --install, find_package(refrast) and the .deb.
include(CMakePackageConfigHelpers)
set(packageFolder ${CMAKE_INSTALL_LIBDIR}/cmake/refrast)

set(exported refrast_core refrast_vk refrast_compare refrast)
set(exportNames refrast vk compare tool)
foreach(target name IN ZIP_LISTS exported exportNames)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
endforeach()
add_executable(refrast::tool ALIAS refrast)

# The headers keep their folders, below one of our own: include/refrast/vk/device.h. Those of the
# CPU library are also reached as include/refrast/*.h, so the plain include folder is enough.
set(includeFolder ${CMAKE_INSTALL_INCLUDEDIR}/refrast)
install(TARGETS ${exported} EXPORT refrast
  INCLUDES DESTINATION ${includeFolder} ${CMAKE_INSTALL_INCLUDEDIR})
file(GLOB publicHeaders CONFIGURE_DEPENDS refrast/*.h)
install(FILES ${publicHeaders} DESTINATION ${includeFolder}/refrast)
install(FILES vk/device.h DESTINATION ${includeFolder}/vk)
install(FILES compare/scene_file.h DESTINATION ${includeFolder}/compare)
foreach(path IN LISTS publicHeaders)
  cmake_path(GET path FILENAME header)
  configure_file(cmake/forwarding_header.h.in forwarding/${header} @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/forwarding/${header} DESTINATION ${includeFolder})
endforeach()

install(DIRECTORY tests/scenes DESTINATION ${CMAKE_INSTALL_DATADIR}/refrast)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
include(cmake/notices.cmake)

install(EXPORT refrast NAMESPACE refrast:: FILE refrast-targets.cmake DESTINATION ${packageFolder})
# Every release keeps the programs of earlier ones working.
write_basic_package_version_file(refrast-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/refrast-config.cmake cmake/link_dependencies.cmake cmake/scene_tests.cmake
  ${PROJECT_BINARY_DIR}/refrast-config-version.cmake DESTINATION ${packageFolder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The refrast maintainers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # The libraries are static, so a program that links them needs these as well.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libvulkan-dev, glslang-dev, spirv-tools, libhwy-dev, \
libasmjit-dev, libfmt-dev, libpng-dev, libtomlplusplus-dev, nlohmann-json3-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "mesa-vulkan-drivers | vulkan-icd")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "vulkan-validationlayers, vulkan-tools")
  include(CPack)
endif()
