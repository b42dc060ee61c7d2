// A pass's attachments in AmberScript: their part of each pipeline, and their clears.
#pragma once

#include "compare/script/amber_writer/declarations.h"

namespace refrast::script {

class AttachmentWriter {
 public:
  AttachmentWriter(const Scene& scene, Declarations& declarations, std::string& commands)
      : scene_(scene), declarations_(declarations), commands_(commands) {}

  void begin(const Pass& pass);
  // Declares a pipeline of these lines and the attachments, and returns its name. Before the
  // pass's first draw it also writes the load operations.
  std::string prepareDraw(const std::string& name, const std::string& lines);
  void clear(const cmd::ClearAttachments& command);
  void end();

 private:
  const Attachment& depthStencil() const;
  std::string colorLine(const ImageView& view, size_t location);
  std::string scratchLine();
  std::string depthStencilLine();
  std::string attachmentLines();
  std::string graphicsPipeline(const std::string& name, const std::string& lines);
  std::string fillPipeline(const std::string& shader, const std::string& attachments);
  void drawColor(const ImageView& view, const VkClearColorValue& value, const VkRect2D& rect);
  bool clearsDepthStencil();
  void writeClear(const std::string& pipeline, const std::string& color, bool withDepthStencil);
  void writeLoads(const std::string& pipeline);

  const Scene& scene_;
  Declarations& declarations_;
  std::string& commands_;
  const Pass* pass_ = nullptr;
  VkExtent2D extent_ = {};
  bool loadsPending_ = false;
  VkClearDepthStencilValue depthStencilValue_ = {};
  std::set<Id> drawnImages_;                     // Depth and stencil images.
  std::map<Id, std::string> multisampleOwners_;  // The pipeline of each multisampled image.
};

}  // namespace refrast::script
