refrast_generate(refrast_core generate_formats.py refrast/format/format_table.inc)
