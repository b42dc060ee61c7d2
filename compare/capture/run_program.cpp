#include "compare/capture/run_program.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <limits>
#include <optional>
#include <thread>

#include "compare/files/input.h"
#include "refrast/base/fail.h"
#include "vk/device/worker/worker_process.h"

namespace refrast::capture {
namespace {

// How long a program gets to end by itself after the frame, and again after SIGTERM.
constexpr double graceSeconds = 2;
constexpr double forever = std::numeric_limits<double>::infinity();

volatile std::sig_atomic_t interrupted = 0;

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::error_code error;
    const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
    path_ = std::filesystem::absolute((error ? "/tmp" : parent) / "refrast-capture-XXXXXX");
    if (!mkdtemp(path_.data())) failInvalid("cannot create {}: {}", path_, std::strerror(errno));
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

std::string prepended(const char* variable, const std::string& value) {
  const char* earlier = std::getenv(variable);
  return fmt::format("{}={}{}", variable, value,
                     earlier && *earlier ? std::string(":") + earlier : "");
}

std::vector<std::string> layerEnvironment(const CaptureRequest& request,
                                          const std::string& folder) {
  const std::string layerFolder = pathBeside(executablePath(), REFRAST_LAYER_FOLDER);
  if (!isFile(layerFolder + "/VkLayer_refrast_capture.json")) {
    failInvalid("the capture layer is missing from {}", layerFolder);
  }
  // The loader ignores VK_ADD_LAYER_PATH while VK_LAYER_PATH is set.
  return {
      prepended(std::getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH", layerFolder),
      prepended("VK_INSTANCE_LAYERS", layerName),
      fmt::format("{}={}", folderVariable, folder),
      fmt::format("{}={}", frameVariable, request.submit ? 0 : request.frame),
      fmt::format("{}={}", submitVariable, request.submit),
      fmt::format("{}={}", snapshotsVariable, request.noSnapshots ? 0 : 1)};
}

// The program, which is stopped at the latest when this goes.
class Program {
 public:
  Program(const CaptureRequest& request, const std::string& folder) : folder_(folder) {
    const std::vector<std::string> environment = environmentWith(layerEnvironment(request, folder));
    const int error =
        posix_spawnp(&process_, request.command[0].c_str(), nullptr, nullptr,
                     pointersTo(request.command).data(), pointersTo(environment).data());
    if (error != 0) failInvalid("cannot run {}: {}", request.command[0], std::strerror(error));
  }
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program() { stop(); }

  const std::optional<int>& status() const { return status_; }

  bool hasEnded() {
    int status = 0;
    if (!status_ && waitpid(process_, &status, WNOHANG) != 0) status_ = status;
    return status_.has_value();
  }

  template <class Condition>
  static bool waitFor(double seconds, Condition done) {
    constexpr std::chrono::duration<double> step(0.02);
    for (; !done(); seconds -= step.count()) {
      if (seconds <= 0) return false;
      std::this_thread::sleep_for(step);
    }
    return true;
  }

 private:
  // The process that drew the frame, while it runs. A script may have started it.
  pid_t drawingProcess() const {
    const int file = open((folder_ + claimFile).c_str(), O_RDONLY | O_CLOEXEC);
    if (file < 0) return 0;
    struct flock lock = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    const bool held = fcntl(file, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    close(file);
    return held && lock.l_pid > 0 ? lock.l_pid : 0;
  }

  // The drawing process goes first, so that a script around it can clean up.
  void stop() {
    for (int signal : {SIGTERM, SIGKILL}) {
      if (const pid_t drawing = drawingProcess()) {
        kill(drawing, signal);
        waitFor(graceSeconds, [&] { return hasEnded() && drawingProcess() == 0; });
      }
      if (!hasEnded()) kill(process_, signal);
      waitFor(graceSeconds, [&] { return hasEnded(); });
    }
  }

  std::string folder_;
  pid_t process_ = -1;
  std::optional<int> status_;
};

[[noreturn]] void failWithoutFrame(const CaptureRequest& request, const std::string& folder,
                                   const std::optional<int>& status) {
  const std::string ending = fmt::format(
      "{} {} before {}", request.command[0],
      status ? "exited with " + describeExit(*status) : "was interrupted", request.target());
  if (isFile(folder + claimFile)) failInvalid("{} was finished by the device", ending);
  if (!isFile(folder + progressFile)) failInvalid("{}: it never opened a Vulkan device", ending);
  Bytes bytes = readBytes(folder + progressFile);
  bytes.resize(sizeof(Progress));
  const auto progress = Wire(bytes).get<Progress>();
  const bool neverPresents = !request.submit && progress.presents == 0 && progress.submits != 0;
  failInvalid("{}: it presented {} frames and made {} submits{}", ending, progress.presents,
              progress.submits,
              neverPresents ? "; for a program that never presents, use --submit N" : "");
}

}  // namespace

std::string CaptureRequest::target() const {
  return submit ? fmt::format("submit {}", submit) : fmt::format("frame {}", frame);
}

void runUnderLayer(const CaptureRequest& request, const std::function<void(CapturedFrame)>& use) {
  for (int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const auto earlier = std::signal(signal, [](int) { interrupted = 1; });
    if (earlier == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  const TemporaryFolder folder;
  const std::string result = folder.path() + resultFile;
  Program program(request, folder.path());
  const auto isOver = [&] { return program.hasEnded() || interrupted; };
  Program::waitFor(forever, [&] { return isOver() || isFile(result); });
  if (!isFile(result)) failWithoutFrame(request, folder.path(), program.status());

  CapturedFrame frame = CapturedFrame::fromWire(Wire(readBytes(result, 3 * limits::sceneBytes)));
  if (!frame.failure.empty()) {
    throw Error(Error::Kind::device,
                fmt::format("{} was not captured: {}", request.target(), frame.failure));
  }
  use(std::move(frame));
  Program::waitFor(request.keepRunning ? forever : graceSeconds, isOver);
  if (program.status().value_or(0) != 0) {
    fmt::print(stderr, "refrast: after the capture, {} ended with {}\n", request.command[0],
               describeExit(*program.status()));
  }
}

}  // namespace refrast::capture
