// Vulkan spec, fragops: runs one sample's fragments through the tests and into an attachment.
// A doubt about coverage or about a test forks the sample's state into alternatives.
#pragma once

#include "refrast/oracle/fragment/alternative.h"
#include "refrast/oracle/fragment/fragments.h"

namespace refrast::oracle {

// Is told of each step in each alternative.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void begin(const Fragment& fragment, uint32_t sample) = 0;
  virtual void survival(const char* test, const char* anchor, Truth survives) = 0;
  virtual void depthBounds(const Codes& stored, Truth passes) = 0;
  virtual void stencilTest(const VkStencilOpState& face, const StencilSet& stored,
                           Truth passes) = 0;
  virtual void stencilOp(VkStencilOp op, const StencilSet& before, const StencilSet& after) = 0;
  virtual void depthTest(const Codes& fragment, const Codes& stored, Truth passes) = 0;
  virtual void passed() = 0;
  virtual void color(const ColorOutput& output, const BlendFactors& factors,
                     const TexelCodes& before, const TexelCodes& after) = 0;
};

class SampleReplay {
 public:
  explicit SampleReplay(Fragments& fragments) : fragments_(fragments) {}

  // `colorSlot` may be noId. Queries count the primitives from `firstCounted` on.
  std::span<const Alternative> run(uint32_t sample, uint32_t colorSlot,
                                   uint32_t firstCounted = noId);
  bool widened() const { return widened_; }

  Observer* observer = nullptr;

 private:
  // A fragment that may cover the sample.
  struct Touch {
    Touch(const Fragment& of, bool inDoubt) : fragment(&of), optional(inDoubt) {}

    const Fragment* fragment;
    bool optional;
    // Bits as in Alternative: the sides of shared edges that it covers, and the edges that no
    // later fragment has.
    uint64_t edges = 0, sides = 0, lastEdges = 0;
    std::optional<FragmentDepth> depth;

    const Shape& shape() const { return *fragment->shape; }
    const Draw& draw() const { return shape().draw(); }
  };
  struct EdgeUse {
    uint64_t key;
    uint32_t touch;
    bool side;
  };

  void findTouches();
  void numberEdges();
  void start();
  size_t fork(size_t alternative);
  void settle(uint64_t finishedEdges);
  void applyInAnyOrder(std::span<Touch> touches);
  void applyPatch(std::span<Touch> touches);
  void apply(Touch& touch);
  bool narrowDepth(const Codes& seen);
  void applyFill(const Touch& touch, Alternative& alternative) const;
  void realize(Alternative& alternative);

  // In the order of the pipeline. Each takes an index, since a fork moves the alternatives.
  void cover(Touch& touch, size_t i);
  bool isHidden(Touch& touch, size_t i);
  bool survivesShading(const Touch& touch, size_t i);
  bool survives(Truth survival, const Cause* cause, const Touch& touch, size_t i);
  bool survivesAlpha(const Touch& touch, size_t i);
  void testBounds(Touch& touch, size_t i);
  void testStencil(Touch& touch, size_t i, const VkStencilOpState& face);
  void testDepth(Touch& touch, size_t i, const VkStencilOpState& face, const FragmentDepth& depth);
  void updateStencil(const Touch& touch, size_t i, const VkStencilOpState& face, VkStencilOp op);
  void finish(Touch& touch, size_t i);
  void writeColor(const Touch& touch, size_t i);
  // Makes all that the fragment may write undefined.
  void spoil(const Touch& touch, size_t i, const Cause& cause);
  const FragmentDepth& depthOf(Touch& touch);

  Fragments& fragments_;
  uint32_t sample_ = 0, colorSlot_ = noId, firstCounted_ = noId;
  bool widened_ = false;
  std::vector<Touch> touches_;
  std::vector<EdgeUse> edgeUses_;
  std::vector<Alternative> alternatives_, before_, after_;
};

}  // namespace refrast::oracle
