get_target_property(layerFolder refrast_capture_layer FOLDER_FROM_TOOL)
set_source_files_properties(capture/run_program.cpp PROPERTIES
  COMPILE_DEFINITIONS REFRAST_LAYER_FOLDER="${layerFolder}")
# The tool is defined later in this folder, and is of no use for a capture without the layer.
cmake_language(DEFER CALL add_dependencies refrast refrast_capture_layer)
