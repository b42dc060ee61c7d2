// What the parts of a FrameBuilder share.
#pragma once

#include <map>
#include <set>

#include "vk/layer/handover.h"
#include "vk/layer/layer.h"

namespace refrast::capture {

enum class Access {
  read,
  write,      // Some of the contents may stay, or be read.
  overwrite,  // None of the earlier contents matter.
};

class FrameNotes {
 public:
  void omit(const std::string& what) { omissions_.add(what); }
  const Omissions& omissions() const { return omissions_; }

  // "texture", then "texture_2" and so on.
  std::string uniqueName(const std::string& stem);

  // A scene's images share no memory, so a read of what an alias wrote is an omission.
  void noteAccess(const std::shared_ptr<Resource>& resource, Access access);
  bool isSpoiled(const std::shared_ptr<Resource>& resource) const {
    return spoiled_.contains(resource);
  }

 private:
  Omissions omissions_;
  std::map<std::string, size_t> names_;
  std::set<std::shared_ptr<Resource>> spoiled_;
};

}  // namespace refrast::capture
