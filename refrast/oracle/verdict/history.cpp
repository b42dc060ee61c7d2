#include "refrast/oracle/verdict/history.h"

#include <fmt/core.h>

#include <map>

#include "refrast/fragment/blend.h"
#include "refrast/oracle/verdict/value_text.h"
#include "refrast/registry/enums.h"

namespace refrast::oracle {
namespace {

using Event = Explanation::Event;

const char* outcomeOf(Truth passes) {
  constexpr std::array words = {"fails", "may pass or fail", "passes"};
  return words[static_cast<size_t>(passes)];
}

// "tint = (0.5, 0.25..0.26)  depth = 1", from names such as "tint.x".
std::string describeSlots(std::span<const ir::Slot> slots, std::span<const ValueSet> values) {
  const auto variable = [&](size_t i) {
    const std::string& name = slots[i].name;
    if (name.empty()) return fmt::format("location {}", slots[i].location);
    return name.size() > 2 && name[name.size() - 2] == '.' ? name.substr(0, name.size() - 2) : name;
  };
  std::string text;
  for (size_t first = 0, end = 0; first < slots.size(); first = end) {
    std::string components, list;
    for (; end < slots.size() && variable(end) == variable(first); ++end) {
      if (slots[end].name.size() > variable(end).size()) components += slots[end].name.back();
      list += (end > first ? ", " : "") +
              describe(values[end], slots[end].type == ScalarType::floating);
    }
    text += fmt::format("{}{}{}{} = {}", first > 0 ? "  " : "", variable(first),
                        components.empty() ? "" : ".", components,
                        end - first > 1 ? "(" + list + ")" : list);
  }
  return text;
}

std::string describeBlend(const ColorOutput& output, const BlendFactors& factors, int first,
                          int last) {
  const BlendEquation equation = blendEquation(output.blend, first);
  const std::string part = first == 3 ? "alpha" : "colour";
  if (equation.op == VK_BLEND_OP_MIN || equation.op == VK_BLEND_OP_MAX) {
    return fmt::format("{}: {} of source and destination", part, shortEnumName(equation.op));
  }
  const auto values = [&](const std::array<Interval, 4>& all) {
    std::vector<std::string> texts;
    for (int c = first; c <= last; ++c) {
      if (output.writeMask >> c & 1) texts.push_back(describe(all[c]));
    }
    std::string list = texts.front();
    const bool alike = std::count(texts.begin(), texts.end(), list) == std::ssize(texts);
    for (size_t i = 1; i < texts.size() && !alike; ++i) list += ", " + texts[i];
    return list;
  };
  return fmt::format("{}: source * {} ({}) {} destination * {} ({})", part,
                     shortEnumName(equation.sourceFactor), values(factors.source),
                     shortEnumName(equation.op), shortEnumName(equation.destinationFactor),
                     values(factors.destination));
}

class Recorder final : public Observer {
 public:
  Recorder(const Scene& scene, const Framebuffer& framebuffer)
      : scene_(scene), framebuffer_(framebuffer) {}

  struct Entry {
    Event event;
    bool passed = false, inDoubt = false;
    std::string failure;
  };

  void begin(const Fragment& fragment, uint32_t sample) override {
    entry_ = &entries[fragment.shape->index];
    draw_ = fragment.shape->primitive->draw;
    prefix_ = framebuffer_.samples() > 1 ? fmt::format("sample {}: ", sample) : "";
    entry_->inDoubt |= (fragment.certain >> sample & 1) == 0;
  }

  void survival(const char* test, const char* anchor, Truth survives) override {
    constexpr std::array words = {"drops the sample", "may drop the sample", "keeps the sample"};
    note(test, words[static_cast<size_t>(survives)], anchor);
    count(survives, fmt::format("dropped by {}", test));
  }

  void depthBounds(const Codes& stored, Truth passes) override {
    note("depth bounds",
         fmt::format("stored {} in {}..{}: {}", depth(stored), draw_->state->minDepthBounds,
                     draw_->state->maxDepthBounds, outcomeOf(passes)),
         "fragops-dbt");
    count(passes, "fails the depth bounds test");
  }

  void stencilTest(const VkStencilOpState& face, const StencilSet& stored, Truth passes) override {
    note("stencil test",
         fmt::format("reference {} {} stored {}, both masked by {:#x}: {}", face.reference & 0xFF,
                     shortEnumName(face.compareOp), describe(stored), face.compareMask & 0xFF,
                     outcomeOf(passes)),
         "fragops-stencil");
    count(passes, "fails the stencil test");
  }

  void stencilOp(VkStencilOp op, const StencilSet& before, const StencilSet& after) override {
    note("stencil op",
         fmt::format("{} of {} gives {}", shortEnumName(op), describe(before), describe(after)),
         "fragops-stencil");
  }

  void depthTest(const Codes& fragment, const Codes& stored, Truth passes) override {
    note("depth test",
         fmt::format("{} {} stored {}: {}", depth(fragment),
                     shortEnumName(draw_->state->depthCompareOp), depth(stored), outcomeOf(passes)),
         "fragops-depth");
    count(passes, "fails the depth test");
  }

  void passed() override { entry_->passed = true; }

  void color(const ColorOutput& output, const BlendFactors& factors, const TexelCodes& before,
             const TexelCodes& after) override {
    if (output.mode == ColorOutput::Mode::blend && !output.cause) {
      if ((output.writeMask & 7) != 0)
        note("blending", describeBlend(output, factors, 0, 2), "framebuffer-blending");
      if ((output.writeMask & 8) != 0)
        note("blending", describeBlend(output, factors, 3, 3), "framebuffer-blending");
    } else if (output.mode == ColorOutput::Mode::logicOp) {
      note("logic op", shortEnumName(output.logicOp), "framebuffer-logicop");
    }
    const bool masked = output.writeMask != (1u << output.format->componentCount) - 1;
    note("write",
         fmt::format(
             "{} = {}{}{}", describe(scene_, framebuffer_.surfaces[output.slot].first),
             describe(*output.format, after),
             output.hidesDestination() ? "" : " over " + describe(*output.format, before),
             masked ? ", mask " + flagNames<VkColorComponentFlagBits>(output.writeMask) : ""),
         "framebuffer");
  }

  // Each alternative repeats most steps, so a step is kept once.
  void note(const char* stage, const std::string& text, const char* anchor) {
    constexpr ptrdiff_t maxOfStage = 12;
    std::vector<Explanation::Step>& steps = entry_->event.steps;
    const std::string whole = prefix_ + text;
    const auto isOfStage = [&](const Explanation::Step& step) { return step.stage == stage; };
    const auto isSame = [&](const Explanation::Step& step) {
      return isOfStage(step) && step.text == whole;
    };
    if (std::none_of(steps.begin(), steps.end(), isSame) &&
        std::count_if(steps.begin(), steps.end(), isOfStage) <
            maxOfStage + framebuffer_.samples()) {
      steps.push_back({stage, whole, anchor});
    }
  }

  std::map<uint32_t, Entry> entries;  // By primitive.

 private:
  std::string depth(const Codes& codes) const {
    return describe(*framebuffer_.surfaces[depthSlot].format, {codes});
  }

  void count(Truth passes, const std::string& failure) {
    if (passes == Truth::yes) return;
    entry_->inDoubt = true;
    entry_->failure = failure;
  }

  const Scene& scene_;
  const Framebuffer& framebuffer_;
  Entry* entry_ = nullptr;
  const Draw* draw_ = nullptr;
  std::string prefix_;
};

Event beginEvent(const Scene& scene, const Framebuffer& framebuffer, uint32_t index,
                 const Pixel& pixel) {
  constexpr std::array kinds = {"", "point", "line", "triangle", "patch", "primitive"};
  const Primitive& primitive = framebuffer.primitive(index);
  Event event{*placeOf(framebuffer, index)};
  event.title = describe(scene, event.place) + ", ";
  if (const Fill* fill = primitive.fill) {
    const Surface& surface = framebuffer.surfaces[fill->slot];
    event.title += fill->name;
    event.outcome = fmt::format(
        "{} = {}", describe(scene, surface.first),
        describe(*surface.format, surface.filled(*fill, pixel.x, pixel.y, pixel.layer)));
  } else {
    event.title +=
        fmt::format("{} {}", kinds[static_cast<size_t>(primitive.kind)], primitive.number);
    explainGeometry(primitive, pixel, event);
  }
  return event;
}

void explainShading(Fragments& fragments, const Fragment& fragment, Event& event) {
  const Draw* draw = fragment.shape->primitive->draw;
  if (!draw || !draw->linkage->fragment || fragment.shape->cause) return;
  const ir::Program& program = *draw->linkage->fragmentProgram;
  const bool eachSample = shadingRate(*draw) == ShadingRate::sample;
  for (uint32_t s = 0; s < (eachSample ? draw->samples() : 1); ++s) {
    if (eachSample && (fragment.possible >> s & 1) == 0) continue;
    FragmentShading& shading = fragments.inspect(fragment, s);
    const std::string prefix = eachSample ? fmt::format("sample {}: ", s) : "";
    if (!program.inputs.empty()) {
      event.steps.push_back({"shader inputs",
                             prefix + describeSlots(program.inputs, shading.inputs()),
                             "shaders-interpolation-decorations"});
    }
    if (!program.outputs.empty()) {
      event.steps.push_back({"shader outputs",
                             prefix + describeSlots(program.outputs, shading.outputs()),
                             "spirvenv-op-prec"});
    }
  }
}

}  // namespace

std::vector<Event> pixelHistory(const Scene& scene, std::span<const Snapshot> snapshots,
                                const Pixel& pixel) {
  const Framebuffer& framebuffer = *snapshots.front().framebuffer;
  const std::vector<uint32_t> near = framebuffer.near(Rect::pixel(pixel.x, pixel.y));
  uint32_t end = 0;
  for (const Snapshot& snapshot : snapshots) end = std::max(end, snapshot.end);

  Recorder recorder(scene, framebuffer);
  PixelReplay replay;
  Waiver nearly = Waiver::nearby();
  nearly.rules ^=
      Waiver::bit(Rule::farEdge) | Waiver::bit(Rule::nearEdge) | Waiver::bit(Rule::sampleMask);
  replay.loadPixel(framebuffer, end, near, pixel.x, pixel.y, pixel.layer, nearly);
  for (const Fragment& fragment : replay.fragments().list()) {
    recorder.entries[fragment.shape->index].event =
        beginEvent(scene, framebuffer, fragment.shape->index, pixel);
  }
  replay.loadPixel(framebuffer, end, near, pixel.x, pixel.y, pixel.layer, {});
  for (const Fragment& fragment : replay.fragments().list()) {
    Event& event = recorder.entries[fragment.shape->index].event;
    if (event.title.empty()) event = beginEvent(scene, framebuffer, fragment.shape->index, pixel);
    explainShading(replay.fragments(), fragment, event);
  }
  replay.observe(&recorder);
  for (const Snapshot& snapshot : snapshots) {
    for (uint32_t s = 0; s < framebuffer.samples(); ++s)
      replay.possibilities({&framebuffer, end, snapshot.slot}, s);
  }

  std::vector<Event> events;
  for (auto& [index, entry] : recorder.entries) {
    Event& event = events.emplace_back(std::move(entry.event));
    if (!event.outcome.empty()) continue;
    if (entry.passed) {
      event.outcome = entry.inDoubt ? "may be written" : "written";
    } else {
      event.outcome = entry.failure.empty() ? "is not drawn" : entry.failure;
    }
  }
  return events;
}

}  // namespace refrast::oracle
