#!/usr/bin/python3
"""generate_registry.py VK_XML OUTPUT: writes the tables behind refrast/registry/."""
import pathlib
import re
import sys
from dataclasses import dataclass
from xml.etree.ElementTree import Element, parse

SCALAR_KINDS = {
    "float": "real", "double": "real", "VkBool32": "boolean", "char": "character",
    "int": "signedInteger", "size_t": "unsignedInteger", "VkDeviceSize": "unsignedInteger",
    "VkDeviceAddress": "unsignedInteger", "VkSampleMask": "unsignedInteger",
    **{f"int{bits}_t": "signedInteger" for bits in (8, 16, 32, 64)},
    **{f"uint{bits}_t": "unsignedInteger" for bits in (8, 16, 32, 64)},
}


@dataclass
class Enumerant:
    name: str
    extension: str | None
    alias: bool


def for_vulkan(element: Element) -> bool:
    return "vulkan" in element.get("api", element.get("supported", "vulkan")).split(",")


def children(element: Element, path: str) -> list[Element]:
    return [child for child in element.findall(path) if for_vulkan(child)]


def name_of(element: Element) -> str:
    return element.get("name") or element.findtext("name") or element.findtext("proto/name") or ""


def quoted(text: str | None) -> str:
    return "nullptr" if text is None else f'"{text}"'


def declaration(member: Element) -> str:
    """The member's C text, without its comment."""
    parts = [(c.text or "") * (c.tag != "comment") + (c.tail or "") for c in member]
    return (member.text or "") + "".join(parts)


class Registry:
    """The part of vk.xml that vulkan_core.h declares."""

    def __init__(self, root: Element) -> None:
        self.tags = [tag.attrib["name"] for tag in root.findall("tags/tag")]
        self.types = {name_of(t): t for t in children(root, "types/type")}
        self.all_commands = {name_of(c): c for c in children(root, "commands/command")}
        self.providers = children(root, "feature") + [
            e for e in children(root, "extensions/extension")
            if not e.get("platform") and not e.get("provisional")]
        self.required = {
            name_of(item) for provider in self.providers if "video" not in name_of(provider)
            for block in children(provider, "require") for item in block}
        self.enums = {
            name_of(e): e for e in root.findall("enums")
            if name_of(e) in self.required and name_of(e) in self.types}
        self.structs = {
            name: t for name, t in self.types.items()
            if t.get("category") in ("struct", "union") and name in self.required
            and not t.get("alias") and all(":" not in declaration(m) for m in t.findall("member"))}
        self.commands = [name for name in self.all_commands
                         if name.startswith("vkCmd") and name in self.required]
        self.enum_index = {name: index for index, name in enumerate(self.enums)}
        self.struct_index = {name: index for index, name in enumerate(self.structs)}

    def resolve(self, name: str) -> str:
        alias = self.types[name].get("alias")
        return self.resolve(alias) if alias else name

    def enumerants(self, enum: str) -> list[Enumerant]:
        """Core values first, then those of extensions, then aliases."""
        found = {name_of(e): Enumerant(name_of(e), None, "alias" in e.attrib)
                 for e in children(self.enums[enum], "enum")}
        for provider in self.providers:
            extension = name_of(provider) if provider.tag == "extension" else None
            for block in children(provider, "require"):
                for e in children(block, f"enum[@extends='{enum}']"):
                    if not e.get("protect"):
                        found.setdefault(
                            name_of(e), Enumerant(name_of(e), extension, "alias" in e.attrib))
        return sorted(found.values(), key=lambda e: e.alias)

    def short_name(self, enum: str, name: str) -> str:
        prefix = [word.upper() for word in re.findall(r"[A-Z][a-z]+|\d+", enum)
                  if word not in ("Flag", "Bits")]
        words = name.split("_")
        if words[-1] in self.tags and len(words) > len(prefix) + 1:
            words.pop()
        if words[-1] == "BIT":
            words.pop()
        while prefix and len(words) > 1 and words[0] == prefix.pop(0):
            words.pop(0)
        return "_".join(words)

    def enum_tables(self) -> list[str]:
        lines, infos = [], []
        for enum, element in self.enums.items():
            rows = [
                f'{{"{e.name}", "{self.short_name(enum, e.name)}", int64_t({e.name}), '
                f'{quoted(e.extension)}, {str(e.alias).lower()}}},' for e in self.enumerants(enum)]
            if rows:
                lines += [f"constexpr Enumerant valuesOf{enum}[] = {{", *rows, "};"]
            flags = str(element.get("type") == "bitmask").lower()
            infos.append(f'{{"{enum}", {flags}, {f"valuesOf{enum}" if rows else "{}"}}},')
        return lines + ["constexpr EnumInfo enumTable[] = {", *infos, "};"]

    def member_kind(self, type_name: str) -> tuple[str, str]:
        """The Member::Kind of a type, and the enum that names its values."""
        element = self.types[type_name]
        category = element.get("category")
        if category == "enum":
            return "enumeration", type_name
        if category == "bitmask":
            return "flags", element.get("requires") or element.get("bitvalues") or ""
        if category == "handle":
            return "handle", ""
        if type_name in self.structs:
            return "structure", ""
        return SCALAR_KINDS.get(type_name, "opaque"), ""

    def member_row(self, owner: str, member: Element) -> str:
        name, type_name = name_of(member), self.resolve(member.findtext("type", ""))
        stars = declaration(member).count("*")
        kind, enum = self.member_kind(type_name) if stars < 2 else ("opaque", "")
        key = re.sub(r"^p+([A-Z])", lambda match: match[1].lower(), name) if stars else name
        size = "1" if kind == "opaque" else f"sizeof({type_name})"
        in_place = "[" in declaration(member) and kind != "opaque" and not stars
        count = f"sizeof({owner}::{name}) / {size}" if in_place else "1"
        enum_info = f"enumTable + {self.enum_index[enum]}" if enum in self.enums else "nullptr"
        index = self.struct_index.get(type_name)
        struct = f"structTable + {index}" if kind == "structure" else "nullptr"
        length = quoted(member.get("altlen", member.get("len")) if stars else None)
        return (f'{{"{name}", "{key}", Member::Kind::{kind}, offsetof({owner}, {name}), {size}, '
                f'{count}, {str(stars > 0).lower()}, {length}, {enum_info}, {struct}}},')

    def member_table(self, owner: str, members: list[Element]) -> list[str]:
        return [f"constexpr Member membersOf{owner}[] = {{",
                *(self.member_row(owner, member) for member in members), "};"]

    def struct_tables(self) -> list[str]:
        lines, infos = [f"extern const StructInfo structTable[{len(self.structs)}];"], []
        for name, element in self.structs.items():
            members = children(element, "member")
            lines += self.member_table(name, members)
            s_type = members[0].get("values", "VK_STRUCTURE_TYPE_MAX_ENUM")
            infos.append(f'{{"{name}", sizeof({name}), {s_type}, '
                         f'"{element.get("structextends", "")}", membersOf{name}}},')
        aliases = [f'{{"{name}", structTable + {self.struct_index[self.resolve(name)]}}},'
                   for name, element in self.types.items()
                   if element.get("alias") and self.resolve(name) in self.structs]
        return lines + ["const StructInfo structTable[] = {", *infos, "};",
                        "constexpr StructAlias aliasTable[] = {", *aliases, "};"]

    def command_tables(self) -> list[str]:
        lines, infos = [], []
        for name in self.commands:
            original = self.all_commands[name].get("alias", name)
            parameters = children(self.all_commands[original], "param")[1:]
            owner = "ParametersOf" + name
            fields = "".join(declaration(p).replace("const ", "") + ";" for p in parameters)
            lines.append(f"struct {owner} {{ {fields} }};")
            if parameters:
                lines += self.member_table(owner, parameters)
            infos.append(f'{{"{name}", sizeof({owner}), VK_STRUCTURE_TYPE_MAX_ENUM, "", '
                         f'{"membersOf" + owner if parameters else "{}"}}},')
        return lines + ["constexpr StructInfo commandTable[] = {", *infos, "};"]

    def source(self) -> str:
        # 64-bit flags are constants of one shared integer type, not enums.
        c_enums = [name for name, e in self.enums.items() if e.get("bitwidth") != "64"]
        return "\n".join([
            "// Generated from vk.xml by scripts/generate_registry.py.",
            "#include <cstddef>",
            '#include "refrast/registry/structs.h"',
            "namespace refrast::registry {",
            "namespace {",
            *self.enum_tables(), *self.struct_tables(), *self.command_tables(),
            f"constexpr const char* tagTable[] = {{{', '.join(map(quoted, self.tags))}}};",
            "}",
            "std::span<const EnumInfo> enums() { return enumTable; }",
            "std::span<const StructInfo> structs() { return structTable; }",
            "std::span<const StructAlias> structAliases() { return aliasTable; }",
            "std::span<const StructInfo> commands() { return commandTable; }",
            "std::span<const char* const> vendorTags() { return tagTable; }",
            *(f"template <> const EnumInfo& enumInfo<{name}>() "
              f"{{ return enumTable[{self.enum_index[name]}]; }}" for name in c_enums),
            *(f"template <> const StructInfo& structInfo<{name}>() "
              f"{{ return structTable[{index}]; }}" for name, index in self.struct_index.items()),
            "}", ""])


if __name__ == "__main__":
    pathlib.Path(sys.argv[2]).write_text(Registry(parse(sys.argv[1]).getroot()).source())
