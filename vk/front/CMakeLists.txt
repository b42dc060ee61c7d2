# Follows a program's calls. It knows nothing of what is then done with them.
refrast_sources(sources .)
add_library(refrast_front STATIC ${sources})
refrast_configure(refrast_front COLD)
# The hooks are many small templates, which take long to optimise and gain little.
target_compile_options(refrast_front PRIVATE -O0)
refrast_generate(refrast_front generate_command_table.py vk/front/command_table.inc)
target_link_libraries(refrast_front PUBLIC refrast_vk fmt::fmt)
