# The Vulkan layer behind `refrast capture`. It lies in a folder of its own, where the loader finds
# it only when told to, and at the same place relative to the tool whether built or installed.
set(installFolder ${CMAKE_INSTALL_LIBDIR}/refrast)
file(RELATIVE_PATH folderFromTool ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/refrast)
cmake_path(SET buildFolder NORMALIZE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${folderFromTool})

refrast_sources(sources .)
add_library(refrast_capture_layer MODULE ${sources})
refrast_configure(refrast_capture_layer COLD)
# The hooks are many small templates, which take long to optimise and gain little. Only the loops
# over the buffers' bytes are worth it.
target_compile_options(refrast_capture_layer PRIVATE -O0)
set_source_files_properties(buffer_uses.cpp PROPERTIES COMPILE_OPTIONS -O1)
target_link_libraries(refrast_capture_layer PRIVATE refrast_front)
# It stays loaded between a program's instances, so that frames are counted across them.
target_link_options(refrast_capture_layer PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map,--as-needed,--gc-sections,-z,nodelete)
set_target_properties(refrast_capture_layer PROPERTIES
  OUTPUT_NAME VkLayer_refrast_capture
  LIBRARY_OUTPUT_DIRECTORY ${buildFolder}
  FOLDER_FROM_TOOL ${folderFromTool})

configure_file(manifest.json.in ${buildFolder}/VkLayer_refrast_capture.json @ONLY)
install(TARGETS refrast_capture_layer LIBRARY DESTINATION ${installFolder})
install(FILES ${buildFolder}/VkLayer_refrast_capture.json DESTINATION ${installFolder})
