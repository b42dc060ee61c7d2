"""generate_command_table.py VK_XML OUTPUT: writes the rows behind vk/front/command_table.h."""

import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from pathlib import Path

# The commands of Vulkan 1.4 that vk/front names, for a vk.xml from before it, with the suffixes
# of their aliases.
VULKAN_1_4 = {
    "vkCmdBindDescriptorSets2": ["KHR"],
    "vkCmdBindIndexBuffer2": ["KHR"],
    "vkCmdPushConstants2": ["KHR"],
    "vkCmdPushDescriptorSet": ["KHR"],
    "vkCmdPushDescriptorSet2": ["KHR"],
    "vkCmdPushDescriptorSetWithTemplate": ["KHR"],
    "vkCmdPushDescriptorSetWithTemplate2": ["KHR"],
    "vkCmdSetLineStipple": ["EXT", "KHR"],
    "vkCopyImageToImage": ["EXT"],
    "vkCopyImageToMemory": ["EXT"],
    "vkCopyMemoryToImage": ["EXT"],
    "vkGetDeviceImageSubresourceLayout": ["KHR"],
    "vkMapMemory2": ["KHR"],
    "vkTransitionImageLayout": ["EXT"],
    "vkUnmapMemory2": ["KHR"],
}


def main() -> None:
    commands = [command for command in ET.parse(sys.argv[1]).getroot().iterfind("commands/command")
                if "vulkan" in command.get("api", "vulkan").split(",")]
    defined = {command.findtext("proto/name", ""): command
               for command in commands if "alias" not in command.attrib}
    originals = {name: name for name in defined}
    originals |= {command.attrib["name"]: command.attrib["alias"]
                  for command in commands if "alias" in command.attrib}
    for name, suffixes in VULKAN_1_4.items():
        originals |= {name + suffix: name for suffix in ["", *suffixes]}
    aliases = defaultdict(list)
    for name in sorted(originals, key=lambda name: (name != originals[name], name)):
        aliases[originals[name]].append(name)

    lines = ["// Generated from vk.xml by scripts/generate_command_table.py."]
    for name, original in sorted(originals.items()):
        command = defined.get(original, ET.Element("command"))
        parent = command.findtext("param/type", "VkDevice")
        on_device = str(parent in ("VkDevice", "VkQueue", "VkCommandBuffer")).lower()
        names = "".join(alias + "\\0" for alias in aliases[original])
        lines.append(f'{{"{name}", "{names}", "{command.get("tasks", "")}", {on_device}}},')
    Path(sys.argv[2]).write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
