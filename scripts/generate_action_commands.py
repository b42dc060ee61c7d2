"""Lists the commands that act, for the capture layer: generate_action_commands.py VK_XML OUTPUT."""

import sys
import xml.etree.ElementTree as ET
from pathlib import Path

# They only set state, but it changes what the draws after them do.
MODE_SWITCHES = {"vkCmdBeginTransformFeedbackEXT", "vkCmdBeginConditionalRenderingEXT"}


def main() -> None:
    root = ET.parse(sys.argv[1]).getroot()
    # Commands of core Vulkan all have hooks of their own.
    in_header = {command.attrib["name"]
                 for extension in root.iterfind("extensions/extension")
                 if "vulkan" in extension.get("supported", "").split(",")
                 and not extension.get("platform")
                 for command in extension.iterfind("require/command")}
    acting = {command.findtext("proto/name", "") for command in root.iterfind("commands/command")
              if "action" in command.get("tasks", "").split(",")}
    names = sorted((acting | MODE_SWITCHES) & in_header)
    lines = [f"addOmission<{number}>(hooks, REFRAST_CALL({name}));\n"
             for number, name in enumerate(names)]
    Path(sys.argv[2]).write_text("// Generated from vk.xml.\n" + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
