#!/usr/bin/python3
"""make_workloads.py DIR: writes the ten 1920x1080 benchmark scenes and their data.

Needs Debian's python3-numpy, and glmark2-data for the Stanford bunny.
"""
import pathlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

BUNNY = pathlib.Path("/usr/share/glmark2/models/bunny.obj")
RESTART = 0xFFFFFFFF
# The workloads draw from it in turn, so their order is part of their definition.
RANDOM = np.random.default_rng(1)

VERTEX_INTERFACE = """layout(location = 0) in vec4 a;
layout(location = 1) in vec4 b;
layout(location = 0) out vec4 v;
"""
FRAGMENT_INTERFACE = "layout(location = 0) in vec4 v;\nlayout(location = 0) out vec4 color;\n"
CAMERA = """\
vec4 project(vec3 p) { return vec4(p.x * 1.125, -p.y * 2.0, (p.z - 0.5) * 1.02, p.z); }
"""
TERRAIN_VS = CAMERA + """void main() {
  gl_Position = project(vec3(a.x * 3.0, a.y * 0.6 + a.z * 1.2, 3.5 + a.z * 1.2 - a.y * 0.6));
  v = b;
}"""
BUNNY_VS = CAMERA + """void main() {
  vec3 place = vec3(gl_InstanceIndex % 4, gl_InstanceIndex / 4 % 2, gl_InstanceIndex / 8);
  gl_Position =
      project(a.xyz * vec3(1, 1, -1) + place * vec3(2.2, 2.2, 2.0) + vec3(-3.3, -1.1, 5.5));
  v = b;
}"""
MOVED_VS = """layout(push_constant) uniform P { vec2 at; };
void main() { gl_Position = a + vec4(at, 0, 0); v = b; }"""
LIT_FS = """void main() {
  vec3 n = normalize(v.xyz), l = normalize(vec3(0.4, 0.7, 0.6));
  float shine = pow(max(dot(n, normalize(l + vec3(0, 0, 1))), 1e-4), 32.0);
  color = vec4(vec3(0.7, 0.5, 0.3) * (0.1 + max(dot(n, l), 0.0)) + shine, 1.0);
}"""
TEXTURE_FS = """layout(binding = 0) uniform sampler2D map;
void main() { color = texture(map, v.xy); }"""
LIGHTS_FS = """void main() {
  vec3 p = vec3(gl_FragCoord.xy / 1080.0, 0.0), sum = vec3(0.0);
  for (int i = 0; i < 32; ++i) {
    vec3 d = vec3(float(i & 7) * 0.25, float(i >> 3) * 0.3, 0.1) - p;
    float q = dot(d, d);
    if (q < 0.5) sum += v.rgb * d.z * inversesqrt(q) / (1.0 + 40.0 * q);
  }
  color = vec4(sum, 1.0);
}"""

PIPELINE = """stages = ["vs", "fs"]
vertexInputState.vertexBindingDescriptions = [{ binding = 0, stride = 32 }]
vertexInputState.vertexAttributeDescriptions = [
  { location = 0, format = "R32G32B32A32_SFLOAT", offset = 0 },
  { location = 1, format = "R32G32B32A32_SFLOAT", offset = 16 },
]
"""
DEPTH = """\
depthStencilState = { depthTestEnable = true, depthWriteEnable = true, depthCompareOp = "LESS" }
"""
OVER = ('colorBlendState.attachments = [{ blendEnable = true, srcColorBlendFactor = "SRC_ALPHA", '
        'dstColorBlendFactor = "ONE_MINUS_SRC_ALPHA", '
        'dstAlphaBlendFactor = "ONE_MINUS_SRC_ALPHA" }]\n')
STRIPS = 'inputAssemblyState = { topology = "TRIANGLE_STRIP", primitiveRestartEnable = true }\n'
COUNT_WINDING = """depthStencilState.stencilTestEnable = true
depthStencilState.front = { compareOp = "ALWAYS", passOp = "INCREMENT_AND_WRAP" }
depthStencilState.back = { compareOp = "ALWAYS", passOp = "DECREMENT_AND_WRAP" }
colorBlendState.attachments = [{ colorWriteMask = 0 }]
"""
COVER = """depthStencilState.stencilTestEnable = true
depthStencilState.front.compareOp = "NOT_EQUAL"
depthStencilState.back.compareOp = "NOT_EQUAL"
"""
TEXTURE = """[images.map]
format = "R8G8B8A8_UNORM"
extent = [1024, 1024]
mipLevels = 11
file = "texture.map.bin"

[samplers.trilinear]
magFilter = "LINEAR"
minFilter = "LINEAR"
mipmapMode = "LINEAR"
"""


def image(name: str, format_name: str, samples: int) -> str:
    return (f'[images.{name}]\nformat = "{format_name}"\nextent = [1920, 1080]\n'
            f'samples = {samples}\n')


def shader(name: str, stage: str, source: str) -> str:
    return f'[shaders.{name}]\nstage = "{stage}"\nglsl = """\n#version 450\n{source}\n"""\n'


@dataclass
class Workload:
    name: str
    description: str
    vertices: Array
    commands: list[str]
    states: list[str] = field(default_factory=lambda: [""])  # One for each pipeline.
    vertex_shader: str = "void main() { gl_Position = a; v = b; }"
    fragment_shader: str = "void main() { color = v; }"
    indices: Array | None = None
    depth_format: str = ""
    samples: int = 1
    texels: Array | None = None

    def pass_table(self) -> str:
        target = '"samples", resolveImage = "color"' if self.samples > 1 else '"color"'
        lines = ["[[passes]]",
                 f"colorAttachments = [{{ image = {target}, clearValue = [0.2, 0.2, 0.2, 1] }}]"]
        if self.depth_format:
            lines.append('depthAttachment = { image = "depth", clearValue = 1.0 }')
        if "S8" in self.depth_format:
            lines.append('stencilAttachment = { image = "depth", clearValue = 0 }')
        binds = ['"bindPipeline", pipeline = "p0"', '"bindVertexBuffers", buffers = ["vertices"]']
        if self.indices is not None:
            binds.append('"bindIndexBuffer", buffer = "indices", indexType = "UINT32"')
        commands = [f"  {{ cmd = {command} }}," for command in binds + self.commands]
        return "\n".join([*lines, "commands = [", *commands, "]", ""])

    def write(self, folder: pathlib.Path) -> None:
        tables = [f'version = 1\ndescription = "{self.description}"\n',
                  image("color", "R8G8B8A8_UNORM", 1)]
        if self.texels is not None:
            self.texels.tofile(folder / "texture.map.bin")
            tables.append(TEXTURE)
        if self.samples > 1:
            tables.append(image("samples", "R8G8B8A8_UNORM", self.samples))
        if self.depth_format:
            tables.append(image("depth", self.depth_format, self.samples))
        for buffer, data, kind in (("vertices", self.vertices, "<f4"),
                                   ("indices", self.indices, "<u4")):
            if data is not None:
                data.astype(kind).tofile(folder / f"{self.name}.{buffer}.bin")
                tables.append(f'[buffers.{buffer}]\nfile = "{self.name}.{buffer}.bin"\n')
        tables += [shader("vs", "VERTEX", VERTEX_INTERFACE + self.vertex_shader),
                   shader("fs", "FRAGMENT", FRAGMENT_INTERFACE + self.fragment_shader)]
        tables += [f"[pipelines.p{n}]\n{PIPELINE}{state}" for n, state in enumerate(self.states)]
        (folder / f"{self.name}.toml").write_text("\n".join([*tables, self.pass_table()]))


def draw(count: int, first: int = 0) -> str:
    return f'"draw", vertexCount = {count}, firstVertex = {first}'


def draw_indexed(indices: Array, instances: int = 1) -> str:
    return f'"drawIndexed", indexCount = {indices.size}, instanceCount = {instances}'


def quads(count: int, half_width: float, half_height: float, spread: float) -> Array:
    """Six vertices each, of a position and a random colour."""
    corners = np.array([[-1, -1], [1, -1], [-1, 1], [-1, 1], [1, -1], [1, 1]])
    vertices = RANDOM.random((count, 6, 8))
    centres = RANDOM.uniform(-spread, spread, (count, 1, 2))
    vertices[..., :2] = corners * np.array([half_width, half_height]) + centres
    vertices[..., 2:4] = 0.5, 1
    return vertices


def fill() -> Workload:
    layers = quads(16, 1, 1, 0)
    layers[..., 2] = np.linspace(0.9, 0.1, 16)[:, None] + 0.01 * layers[..., 0]
    return Workload("fill", "16 full-screen layers, back to front, depth tested", layers,
                    [draw(96)], [DEPTH], depth_format="D32_SFLOAT")


def terrain(name: str, description: str, side: int, state: str = "") -> Workload:
    x, z = np.meshgrid(np.linspace(-1, 1, side), np.linspace(-1, 1, side))
    y = 0.2 * np.sin(7 * x) * np.cos(5 * z) + 0.04 * np.sin(31 * x + 23 * z)
    one = np.ones_like(x)
    vertices = np.stack([x, y, z, one, 0.4 + y, 0.6 + y, 0.3 * one, one], 2)
    rows = np.arange(side * side).reshape(side, side)
    strips = np.stack([rows[:-1], rows[1:]], 2).reshape(side - 1, -1)
    indices = np.hstack([strips, np.full((side - 1, 1), RESTART)])
    return Workload(name, description, vertices, [draw_indexed(indices)], [STRIPS + DEPTH + state],
                    TERRAIN_VS, indices=indices, depth_format="D32_SFLOAT")


def bunnies() -> Iterator[Workload]:
    lines = [line.split() for line in BUNNY.read_text().splitlines()]
    points = np.array([words[1:4] for words in lines if words[:1] == ["v"]], float)
    faces = np.array([[corner.split("/")[0] for corner in words[1:4]]
                      for words in lines if words[:1] == ["f"]], int) - 1
    first, second, third = (points[faces[:, corner]] for corner in range(3))
    normals = np.zeros_like(points)
    np.add.at(normals, faces, np.cross(second - first, third - first)[:, None])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True) + 1e-30
    one = np.ones((len(points), 1))
    herd = Workload("bunnies", "16 instances of the Stanford bunny, lit per pixel",
                    np.hstack([points, one, normals, one]), [draw_indexed(faces, 16)],
                    [DEPTH + 'rasterizationState.cullMode = "BACK"\n'], BUNNY_VS, LIT_FS, faces,
                    "D32_SFLOAT")
    yield herd
    yield replace(herd, name="multisample", description="4 bunnies at 4 samples, resolved",
                  commands=[draw_indexed(faces, 4)], samples=4)


def stencil() -> Workload:
    shapes = np.concatenate([quads(100, 0.5, 0.5, 0.5), quads(1, 1, 1, 0)])
    shapes[:-1, :, :2] += RANDOM.uniform(-0.6, 0.6, (100, 6, 2))
    return Workload("stencil", "Stencil-then-cover: 200 large two-sided triangles", shapes,
                    [draw(600), '"bindPipeline", pipeline = "p1"', draw(6, 600)],
                    [COUNT_WINDING, COVER], depth_format="D32_SFLOAT_S8_UINT")


def texture() -> Workload:
    level = RANDOM.integers(0, 256, (128, 128, 4)).repeat(8, 0).repeat(8, 1)
    levels = []
    for _ in range(11):
        levels.append(level.astype("u1").ravel())
        level = (level[::2, ::2] + level[1::2, ::2] + level[::2, 1::2] + level[1::2, 1::2]) // 4
    ground = quads(4, 1, 1, 0)
    ground[..., 3] = 3 - 2 * ground[..., 1]
    coordinates = np.stack([ground[..., 0] * ground[..., 3], ground[..., 3]], 2)
    ground[..., 4:6] = coordinates + RANDOM.random((4, 1, 2))
    ground[..., :3] *= ground[..., 3:4]
    bind = '"bindDescriptor", binding = 0, image = "map", sampler = "trilinear"'
    return Workload("texture", "4 blended full-screen layers in perspective, trilinear", ground,
                    [bind, draw(24)], [OVER], fragment_shader=TEXTURE_FS,
                    texels=np.concatenate(levels))


def draws() -> Workload:
    places = RANDOM.uniform(-0.98, 0.98, (5000, 2)).round(4)
    commands = [command for x, y in places
                for command in (f'"pushConstants", f32 = [{x}, {y}]', draw(6))]
    return Workload("draws", "5,000 draws of a 24-pixel quad, each with its own push constants",
                    quads(1, 24 / 1920, 24 / 1080, 0), commands, vertex_shader=MOVED_VS)


def workloads() -> Iterator[Workload]:
    yield fill()
    yield Workload("blend", "2,000 translucent 128-pixel sprites",
                   quads(2000, 128 / 1920, 128 / 1080, 0.9), [draw(12000)], [OVER])
    yield terrain("terrain", "A million small triangles in strips with primitive restart", 708)
    yield terrain("wireframe", "100,000 triangles in polygon mode LINE", 224,
                  'rasterizationState.polygonMode = "LINE"\n')
    yield from bunnies()
    yield stencil()
    yield texture()
    yield Workload("shader", "One full-screen pass that sums 32 point lights in a loop",
                   quads(1, 1, 1, 0), [draw(6)], fragment_shader=LIGHTS_FS)
    yield draws()


def main() -> None:
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    if not BUNNY.exists():
        sys.exit(f"{BUNNY} is missing: install glmark2-data")
    folder = pathlib.Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for workload in workloads():
        workload.write(folder)


if __name__ == "__main__":
    main()
