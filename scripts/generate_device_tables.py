"""Writes vk/common/availability.h's tables: generate_device_tables.py VK_XML SPIRV_H OUTPUT."""

import re
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

NEVER = "~0u"
FEATURES, PROPERTIES = "VkPhysicalDeviceFeatures2", "VkPhysicalDeviceProperties2"


def version_constant(name: str) -> str:
    match = re.fullmatch(r"VK_(?:[A-Z]+_)?VERSION_(\d)_(\d)", name)
    return f"VK_API_VERSION_{match[1]}_{match[2]}" if match else NEVER


def for_vulkan(element: ET.Element, attribute: str = "api") -> bool:
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def device_extensions(root: ET.Element) -> list[ET.Element]:
    return [each for each in root.iterfind("extensions/extension")
            if for_vulkan(each, "supported") and each.get("type") == "device"
            and not each.get("platform")]


def struct_rows(root: ET.Element) -> list[str]:
    structs = {each.attrib["name"]: each
               for each in root.iterfind("types/type[@category='struct']")}

    def provided_by(provider: ET.Element) -> set[str]:
        names = (each.attrib["name"] for each in provider.iterfind("require/type"))
        return {structs[name].get("alias", name) for name in names if name in structs}

    versions = {name: version_constant(feature.attrib["name"])
                for feature in filter(for_vulkan, root.iterfind("feature"))
                for name in provided_by(feature)}
    extensions: dict[str, list[str]] = {}
    for extension in device_extensions(root):
        for name in provided_by(extension):
            extensions.setdefault(name, []).append(f'"{extension.get("name")}"')
    rows = []
    for name, struct in structs.items():
        extends = struct.get("structextends", "").split(",")
        if {FEATURES, PROPERTIES} & set(extends) and (name in versions or name in extensions):
            rows.append(f'{{"{name}", {str(FEATURES in extends).lower()}, '
                        f'{versions.get(name, NEVER)}, {{{", ".join(extensions.get(name, []))}}}}}')
    return rows


def extension_rows(root: ET.Element) -> list[str]:
    rows = []
    for extension in device_extensions(root):
        needs = extension.get("requires", "") + extension.get("depends", "")
        extensions = re.findall(r"VK_(?!(?:[A-Z]+_)?VERSION)\w+", needs)
        names = ", ".join(f'"{name}"' for name in extensions)
        rows.append(f'{{"{extension.get("name")}", '
                    f'{version_constant(extension.get("promotedto", ""))}, {{{names}}}}}')
    return rows


def spirv_rows(root: ET.Element, spirv_header: str) -> list[str]:
    numbers = dict(re.findall(r"SpvCapability(\w+) = (\d+)", spirv_header))
    bits = {each.attrib["name"]: 1 << int(each.attrib["bitpos"])
            for each in root.iter("enum") if "bitpos" in each.attrib}
    rows = []
    for item in [*root.iter("spirvcapability"), *root.iter("spirvextension")]:
        name = item.attrib["name"]
        for way in item.iterfind("enable"):
            key = way.get("feature") or way.get("member") or way.get("extension") or ""
            rows.append(f'{{"{name}", {numbers.get(name, NEVER)}, '
                        f'{version_constant(way.get("version", ""))}, "{key}", '
                        f'{bits.get(way.get("value", ""), 1)}}}')
    return rows


def table(row_type: str, function: str, rows: list[str]) -> str:
    body = "".join(f"    {row},\n" for row in rows)
    return (f"std::span<const {row_type}> {function}() {{\n"
            f"  static constexpr {row_type} rows[] = {{\n{body}  }};\n  return rows;\n}}\n")


def main() -> None:
    root = ET.parse(sys.argv[1]).getroot()
    spirv_header = Path(sys.argv[2]).read_text(encoding="utf-8")
    Path(sys.argv[3]).write_text(
        '// Generated from vk.xml.\n#include "vk/common/availability.h"\n\nnamespace refrast {\n'
        + table("DeviceStruct", "deviceStructs", struct_rows(root))
        + table("DeviceExtension", "deviceExtensions", extension_rows(root))
        + table("SpirvEnabler", "spirvEnablers", spirv_rows(root, spirv_header))
        + "}  // namespace refrast\n", encoding="utf-8")


if __name__ == "__main__":
    main()
