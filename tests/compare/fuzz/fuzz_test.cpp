#include <gmock/gmock.h>

#include <cstdlib>
#include <cstring>
#include <set>

#include "compare/fuzz/campaign.h"
#include "refrast/render.h"
#include "refrast/state/dynamic_state.h"
#include "vk/device/worker/child_device.h"

namespace refrast::fuzz {
namespace {

using testing::HasSubstr;

size_t countDraws(const Scene& scene) {
  size_t draws = 0;
  for (const Pass& pass : scene.passes)
    draws += std::count_if(pass.commands.begin(), pass.commands.end(), reduce::isDraw);
  return draws;
}

// The reference, with a fault planted in how it reads the state.
reduce::Subject plantedFault(const std::function<void(GraphicsState&)>& misread) {
  return {referenceProfile(),
          [misread](Scene scene) {
            for (Id id = 0; id < scene.pipelines.size() && countDraws(scene) > 0; ++id) {
              misread(reduce::changePipeline(scene, id).graphics);
            }
            return render(scene, {.threads = 1});
          },
          {.threads = 1}};
}

void flipCulling(GraphicsState& state) {
  if (state.cullMode == VK_CULL_MODE_FRONT_BIT) state.cullMode = VK_CULL_MODE_BACK_BIT;
}

void crashOnMax(GraphicsState& state) {
  for (const auto& blend : state.blendAttachments) {
    if (blend.blendEnable && blend.colorBlendOp == VK_BLEND_OP_MAX)
      throw Error(Error::Kind::device, "SIGSEGV");
  }
}

TEST(Generator, MakesValidScenesOverAllTheState) {
  const Target target = referenceTarget();
  std::set<VkPrimitiveTopology> topologies;
  std::set<VkFormat> formats;
  for (uint64_t seed = 1; seed <= 300; ++seed) {
    const Scene scene = generateScene(seed, target);
    ASSERT_NO_THROW(validate(scene)) << scene.description;
    for (const Image& image : scene.images) formats.insert(image.format);
    for (const Pipeline& pipeline : scene.pipelines) {
      topologies.insert(pipeline.state->graphics.topology);
    }
  }
  EXPECT_EQ(topologies.size(), VK_PRIMITIVE_TOPOLOGY_PATCH_LIST + 1u);
  EXPECT_GT(formats.size(), 40u);
}

TEST(Generator, UsesEveryBlendFactor) {
  const Target target = referenceTarget();
  std::set<VkBlendFactor> factors;
  for (uint64_t seed = 1; seed <= 150; ++seed) {
    const Scene scene = generateScene(seed, target, parseTopics("blend"));
    for (const Pipeline& pipeline : scene.pipelines) {
      const auto& blend = pipeline.state->graphics.blendAttachments[0];
      factors.insert({blend.srcColorBlendFactor, blend.dstColorBlendFactor,
                      blend.srcAlphaBlendFactor, blend.dstAlphaBlendFactor});
    }
  }
  EXPECT_EQ(factors.size(), VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA + 1u);
}

TEST(Generator, UsesEveryDynamicState) {
  const Target target = referenceTarget();
  std::set<VkDynamicState> states;
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    const Scene scene = generateScene(seed, target, parseTopics("dynamic,lines,stages"));
    ASSERT_NO_THROW(validate(scene)) << scene.description;
    for (const Pipeline& pipeline : scene.pipelines)
      states.insert(pipeline.state->dynamicStates.begin(), pipeline.state->dynamicStates.end());
  }
  for (const DynamicStateInfo& each : dynamicStateTable())
    EXPECT_TRUE(states.contains(each.state)) << each.command;
}

TEST(Generator, ASeedGivesOneScene) {
  const Target target = referenceTarget();
  const Frame first = render(generateScene(7, target));
  EXPECT_NE(render(generateScene(8, target)), first);
  EXPECT_EQ(render(generateScene(7, target)), first);
}

TEST(Generator, VariesOnlyWhatIsAskedFor) {
  const Target target = referenceTarget();
  int stencilled = 0;
  for (uint64_t seed = 1; seed <= 20; ++seed) {
    const Scene scene = generateScene(seed, target, parseTopics("Stencil, cull"));
    for (const Pipeline& pipeline : scene.pipelines) {
      const GraphicsState& state = pipeline.state->graphics;
      stencilled += state.stencilTestEnable ? 1 : 0;
      EXPECT_FALSE(state.depthTestEnable || state.blendAttachments[0].blendEnable);
    }
  }
  EXPECT_GT(stencilled, 10);
  EXPECT_THAT([] { parseTopics("stencel"); },
              testing::ThrowsMessage<Error>(HasSubstr("did you mean \"stencil\"")));
}

// REFRAST_FUZZ_SCENES sets their number. A scene that fails is reduced and saved.
TEST(Campaign, FindsNoFaultInTheReference) {
  const char* asked = std::getenv("REFRAST_FUZZ_SCENES");
  const uint64_t count = asked ? std::stoull(asked) : 100;
  const Target target = referenceTarget();
  reduce::Subject subject = plantedFault([](GraphicsState&) {});
  subject.oracle.allPixels = true;
  Campaign campaign(target, subject, {});
  for (uint64_t seed = 1; seed <= count; ++seed) {
    const Group* group = campaign.run(seed);
    if (!group) continue;
    const std::string path = testing::TempDir() + "seed-" + std::to_string(seed) + ".toml";
    writeSceneFile(group->file, path);
    ADD_FAILURE() << path << ": " << group->file.scene.description;
  }
  EXPECT_EQ(campaign.scenes(), count);
}

TEST(Campaign, GroupsThePlantedFaultsByCause) {
  const Target target = referenceTarget();
  const reduce::Subject subject = plantedFault([](GraphicsState& state) {
    flipCulling(state);
    crashOnMax(state);
  });
  Campaign campaign(target, subject, {parseTopics("cull,blend")});
  for (uint64_t seed = 1; seed <= 20; ++seed) campaign.run(seed);
  std::map<std::string, size_t> counts;
  for (const Group& group : campaign.groups()) {
    counts[group.name] = group.seeds.size();
    EXPECT_EQ(countDraws(group.file.scene), 1u) << group.name;
  }
  EXPECT_GT(counts["cullMode"], 1u);
  EXPECT_TRUE(counts.contains("crash+blendEnable+colorBlendOp"));
  EXPECT_THAT(campaign.refusals(), testing::IsEmpty());
}

TEST(Campaign, GroupsAFaultWhicheverStencilOpsShowIt) {
  const Target target = referenceTarget();
  const reduce::Subject subject = plantedFault(flipCulling);
  Campaign campaign(target, subject, {parseTopics("cull,stencil")});
  for (uint64_t seed = 1; seed <= 15; ++seed) campaign.run(seed);
  EXPECT_GT(campaign.faults(), 2u);
  for (const Group& group : campaign.groups())
    EXPECT_THAT(group.name, testing::AnyOf("cullMode", "cullMode+stencilTestEnable"));
}

TEST(Campaign, GroupsAFaultWhicheverPrimitivesShowIt) {
  const Target target = referenceTarget();
  const reduce::Subject subject =
      plantedFault([](GraphicsState& state) { state.logicOpEnable = false; });
  Campaign campaign(target, subject, {parseTopics("logic-op,topology,stages,polygon-mode")});
  for (uint64_t seed = 1; seed <= 12; ++seed) campaign.run(seed);
  EXPECT_GT(campaign.faults(), 5u);
  for (const Group& group : campaign.groups())
    EXPECT_THAT(group.name, testing::AnyOf("logicOpEnable", "logicOp+logicOpEnable"));
}

TEST(Reducer, FindsOneGuiltyDrawAmongADozen) {
  Scene scene = generateScene(3, referenceTarget(), parseTopics("interpolation"));
  PipelineState guilty = *scene.pipelines[0].state;
  guilty.graphics.cullMode = VK_CULL_MODE_FRONT_BIT;
  guilty.graphics.lineWidth = 3;
  const Id id = addPipeline(scene, "guilty", guilty);
  std::vector<Command>& commands = scene.passes[0].commands;
  const Command draw = commands.back();
  commands.insert(commands.end(), 12, draw);
  // A second pass clears what the innocent draws have drawn.
  scene.passes.push_back(scene.passes[0]);
  scene.passes[1].commands = {cmd::BindPipeline{id}, draw};

  const reduce::Subject subject = plantedFault(flipCulling);
  const std::optional<reduce::Fault> fault = findFault(scene, subject);
  ASSERT_TRUE(fault);
  reduce::Reducer reducer(scene, *fault, subject);
  reducer.isolate();
  reducer.polish();
  const Scene& small = reducer.scene();
  EXPECT_EQ(reducer.needsText(), "cullMode = FRONT");
  ASSERT_EQ(small.pipelines.size(), 1u);
  EXPECT_EQ(small.pipelines[0].name, "guilty");
  EXPECT_EQ(countDraws(small), 1u);
  EXPECT_EQ(small.buffers[0].contents.size(), 3 * 4 * sizeof(float));
  EXPECT_TRUE(findFault(small, subject));
}

TEST(Reducer, LeavesNoComponentUndefined) {
  // Alpha would be wrong even if the shader wrote nothing.
  Scene scene = generateScene(3, referenceTarget(), parseTopics("interpolation"));
  for (Id id = 0; id < scene.pipelines.size(); ++id)
    reduce::changePipeline(scene, id).graphics.alphaToOneEnable = true;
  const reduce::Subject subject =
      plantedFault([](GraphicsState& state) { state.alphaToOneEnable = false; });
  reduce::Reducer reducer(scene, findFault(scene, subject).value(), subject);
  reducer.isolate();
  const Finding finding = reducer.fault().finding.value();
  Oracle oracle(reducer.scene(), referenceProfile());
  EXPECT_EQ(oracle.allowed(finding.plane, finding.x, finding.y).undefinedCause, "");
}

TEST(Reducer, DoesNotSlipIntoAnotherFault) {
  // The second fault needs one sample, so none of these scenes has it until it is simplified.
  const reduce::Subject subject = plantedFault([](GraphicsState& state) {
    flipCulling(state);
    if (state.rasterizationSamples <= 1) state.sampleMask = ~0u;
  });
  int reduced = 0;
  for (uint64_t seed = 1; seed <= 12; ++seed) {
    Scene scene = generateScene(seed, referenceTarget(), parseTopics("multisample"));
    if (scene.pipelines[0].state->graphics.rasterizationSamples <= 1) continue;
    for (Id id = 0; id < scene.pipelines.size(); ++id) {
      GraphicsState& state = reduce::changePipeline(scene, id).graphics;
      state.cullMode = VK_CULL_MODE_FRONT_BIT;
      state.sampleMask = ~1u;
    }
    const std::optional<reduce::Fault> fault = findFault(scene, subject);
    if (!fault) continue;
    reduce::Reducer reducer(scene, *fault, subject);
    reducer.isolate();
    EXPECT_EQ(reducer.causeName(), "cullMode") << "seed " << seed;
    ++reduced;
  }
  EXPECT_GT(reduced, 3);
}

TEST(Reducer, DropsStateThatOnlyBringsAPrimitiveIntoView) {
  Scene scene = generateScene(3, referenceTarget(), parseTopics("cull"));
  for (Id id = 0; id < scene.pipelines.size(); ++id) {
    GraphicsState& state = reduce::changePipeline(scene, id).graphics;
    state.cullMode = VK_CULL_MODE_FRONT_BIT;
    state.depthClampEnable = true;
  }
  for (Buffer& buffer : scene.buffers) {
    if (!buffer.name.starts_with("positions")) continue;
    const float beyondFar = 2;
    for (size_t z = 2 * sizeof(float); z < buffer.contents.size(); z += 4 * sizeof(float))
      std::memcpy(&buffer.contents[z], &beyondFar, sizeof beyondFar);
  }
  const reduce::Subject subject = plantedFault(flipCulling);
  reduce::Reducer reducer(scene, findFault(scene, subject).value(), subject);
  reducer.isolate();
  EXPECT_EQ(reducer.causeName(), "cullMode");
}

TEST(Reducer, StopsWhenToldAndKeepsTheFault) {
  const Scene scene = generateScene(1, referenceTarget());
  const reduce::Subject subject =
      plantedFault([](GraphicsState&) { throw Error(Error::Kind::device, "SIGFPE"); });
  int allowed = 1;
  reduce::Reducer reducer(scene, *findFault(scene, subject), subject,
                          [&] { return allowed-- > 0; });
  reducer.isolate();
  EXPECT_EQ(reducer.trials(), 1u);
  EXPECT_EQ(findFault(reducer.scene(), subject)->cause, "SIGFPE");
}

TEST(Campaign, FindsTheFlatWireframeFaultOfSwiftShader) {
  ChildDevice device("swiftshader", {.device = {.validation = true}});
  const Target target = {device.profile(),
                         [&](VkFormat format) { return device.formatSupport(format); }};
  const reduce::Subject subject = {
      device.profile(), [&](const Scene& scene) { return device.render(scene); }, {.threads = 1}};
  Campaign campaign(target, subject, {});
  bool found = false;
  for (uint64_t seed = 315; seed <= 325 && !found; ++seed) {
    const Group* group = campaign.run(seed);
    found = group && group->name == "Flat+polygonMode-LINE";
  }
  EXPECT_TRUE(found);
  EXPECT_THAT(campaign.refusals(), testing::IsEmpty());
}

}  // namespace
}  // namespace refrast::fuzz
