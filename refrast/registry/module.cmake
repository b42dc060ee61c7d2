refrast_generate(refrast_core generate_registry.py refrast/registry/tables.cpp)
