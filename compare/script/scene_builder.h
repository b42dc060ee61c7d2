// Runs a Script's steps, turning each into commands and expectations of a SceneFile.
#pragma once

#include <map>
#include <tuple>

#include "compare/script/script.h"

namespace refrast::script {

// Throws Error with the line of the step at fault.
SceneFile buildScene(Script script);

class SceneBuilder {
 public:
  explicit SceneBuilder(Scene scene) : file_{std::move(scene)} {}

  void run(const std::vector<Step>& steps);
  SceneFile finish() { return std::move(file_); }

  // scene_builder.cpp. A pipeline must not change, or move, once it has been used.
  void clear(const Framebuffer& framebuffer, const ClearValues& values);
  void draw(const PipelineSetup& pipeline, const Bindings& bindings, const DrawCall& call);
  void dispatch(const PipelineSetup& pipeline, const Bindings& bindings, cmd::Dispatch groups);
  void pushConstants(Bytes values) { pushConstants_ = std::move(values); }

  // resource_use.cpp. The expectations' Ids and lines are filled in.
  void copy(const Resource& from, const Resource& to);
  void update(const Resource& resource, const std::vector<BufferExpectation::Value>& values);
  void expect(const Resource& resource, ImageExpectation expectation);
  void expect(const Resource& resource, BufferExpectation expectation);
  void expect(const Resource& resource, const Resource& other, LikenessExpectation expectation);

 private:
  enum class Access { read, write };

  // An image or buffer of the scene, and the expectations that are about its present contents.
  struct Object {
    Id id = noId;
    bool stale = false;  // The resource's other object was written since.
    bool written = false;
    std::vector<std::function<void(Id)>> watchers;
  };
  struct Objects {
    Object image, buffer;
  };

  // resource_use.cpp. Each of these may end the open pass, to copy.
  Id image(const Resource& resource, Access access);
  Id buffer(const Resource& resource, Access access);
  void snapshotImage(Object& object);
  void snapshotBuffer(Object& object);
  void copyImage(Id from, Id to);
  void addOutside(Command command);
  template <class T>
  void addOutside(T command) {
    addOutside(Command(std::move(command), line_));
  }
  std::string uniqueName(const std::string& name);

  // scene_builder.cpp
  Pass passFor(const Framebuffer& framebuffer);
  Attachment attachment(const Target& target);
  std::vector<Command> bindDescriptors(const Bindings& bindings);
  std::map<uint32_t, VertexData> vertexData(const PipelineSetup& pipeline, const Bindings& bindings,
                                            const DrawCall& call);
  Id graphicsPipeline(const PipelineSetup& pipeline, const Framebuffer& framebuffer,
                      const std::map<uint32_t, VertexData>& vertices, const DrawCall& call);

  SceneFile file_;
  int line_ = 0;
  uint64_t stepCount_ = 0;
  DataBudget budget_;
  std::map<const Resource*, Objects> objects_;
  std::map<std::string, uint32_t> nameUses_;
  // By topology, and by whether the draw has its own positions.
  std::map<std::tuple<const PipelineSetup*, VkPrimitiveTopology, bool>, Id> pipelines_;
  std::optional<Framebuffer> openFramebuffer_;  // Of the last pass, while draws may join it.
  Bytes pushConstants_;
  Resource zeros_ = {"zeros", 0, vectorType(Scalar::u8, 1), Bytes(32)};
};

}  // namespace refrast::script
