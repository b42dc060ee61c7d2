#include "vk/layer/session.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "vk/layer/frame_capture.h"

namespace refrast::capture {
namespace {

uint64_t numberIn(const char* variable) {
  const char* text = std::getenv(variable);
  return text ? std::strtoull(text, nullptr, 10) : 0;
}

// The file stays open: its lock tells `refrast capture` which process drew the frame.
bool claim(const std::string& path) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (file < 0) return false;
  struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  fcntl(file, F_SETLK, &lock);
  return true;
}

bool writeWhole(const std::string& path, const Bytes& bytes) {
  const std::string partial = path + ".partial";
  std::FILE* file = std::fopen(partial.c_str(), "wbe");
  if (!file) return false;
  const bool written = std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size();
  return std::fclose(file) == 0 && written && std::rename(partial.c_str(), path.c_str()) == 0;
}

}  // namespace

Session::Session()
    : frame_(numberIn(frameVariable)),
      submit_(numberIn(submitVariable)),
      takesSnapshots_(numberIn(snapshotsVariable) == 1) {
  const char* folder = std::getenv(folderVariable);
  if (!folder) {
    tracking = false;
    return;
  }
  folder_ = folder;
  progressFile_ = open((folder_ + progressFile).c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
}

void Session::saveProgress() const {
  // It only words the message for a frame that never came, so a failure may pass.
  [[maybe_unused]] const ssize_t written = pwrite(progressFile_, &progress_, sizeof progress_, 0);
}

Session::Insertion Session::insertion() const {
  // One thread may record while another has yet to submit and present what came before.
  constexpr uint64_t framesAhead = 4, submitsAhead = 16;
  const uint64_t done = frame_ ? progress_.presents : progress_.submits,
                 wanted = frame_ ? frame_ : submit_;
  if (!takesSnapshots_ || done >= wanted) return Insertion::never;
  return wanted - done <= (frame_ ? framesAhead : submitsAhead) ? Insertion::soon
                                                                : Insertion::later;
}

FrameCapture* Session::beginSubmit(LayerDevice& device, bool hasWork) {
  deliverIfReady(device, 0);
  if (hasWork) ++progress_.submits;
  saveProgress();
  const bool wanted =
      frame_ ? progress_.presents + 1 == frame_ : hasWork && progress_.submits == submit_;
  if (!wanted) return nullptr;
  if (!device.capture) device.capture = std::make_unique<FrameCapture>(device);
  if (hasWork && !device.capture->hasWork()) ++workingDevices_;
  return device.capture.get();
}

void Session::endSubmit(LayerDevice& device) {
  if (submit_ != 0) end(device);
}

void Session::present(LayerDevice& device) {
  deliverIfReady(device, 0);
  ++progress_.presents;
  saveProgress();
  if (progress_.presents == frame_) end(device);
}

void Session::end(LayerDevice& device) {
  if (!claim(folder_ + claimFile)) {
    device.queues.awaitOthers(VK_NULL_HANDLE);  // From now on, the queues no longer take turns.
    tracking = false;
    return;
  }
  if (!device.capture) device.capture = std::make_unique<FrameCapture>(device);
  endedOn_ = &device;
  // The work may wait for something that the program has yet to do, so this must give up.
  deliverIfReady(device, 1);
}

void Session::deliverIfReady(LayerDevice& device, double seconds) {
  if (endedOn_ != &device || !device.capture) return;
  try {
    if (!device.capture->wait(seconds)) return;
    deliver(device.capture->finish(workingDevices_ > (device.capture->hasWork() ? 1 : 0)));
  } catch (const std::exception& error) {
    deliver({.failure = error.what()});
  }
}

void Session::deliver(const CapturedFrame& frame) const {
  tracking = false;
  const std::string path = folder_ + resultFile;
  if (writeWhole(path, frame.toWire().bytes())) return;
  const CapturedFrame failure = {.failure = "cannot write " + path + ": " + std::strerror(errno)};
  writeWhole(path, failure.toWire().bytes());
}

Session& session() {
  static Session* const instance = new Session;
  return *instance;
}

}  // namespace refrast::capture
