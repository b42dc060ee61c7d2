#include "vk/device/worker/child_device.h"

#include <algorithm>
#include <cstring>
#include <new>

#include "refrast/error.h"
#include "vk/common/wire.h"
#include "vk/device/context/context.h"
#include "vk/device/run/scene_run.h"
#include "vk/device/worker/worker_process.h"

namespace refrast {
namespace {

constexpr const char* workerArgument = "--device-worker";
bool thisProgramServes = false;

enum class Request { list, open, formatSupport, render, prepare, timeFrame, readFrame };

// Answers the requests of one ChildDevice.
class Server {
 public:
  // A reply is `true` and the result, or `false` and an Error.
  Wire reply(Wire request) {
    try {
      Wire result;
      answer(request, result.put(true));
      return result;
    } catch (const Error& error) {
      return failure(error);
    } catch (const std::bad_alloc&) {
      return failure({Error::Kind::unsupported, "the device's process has too little memory"});
    }
  }

 private:
  Wire failure(const Error& error) {
    unload();
    return Wire().put(false, error.kind(), error.cause(), error.file(), error.line());
  }

  void unload() {
    run_.reset();
    scene_ = {};
  }

  void load(Wire& request, SceneRun::Snapshots snapshots) {
    unload();
    scene_ = request.get<Scene>();
    run_ = std::make_unique<SceneRun>(*context_, scene_, request.get<PipelineBuild>(), snapshots);
  }

  SceneRun& prepared() {
    if (!run_) throw Error(Error::Kind::invalid, "no scene is prepared on the device");
    return *run_;
  }

  void answer(Wire& request, Wire& result) {
    switch (request.get<Request>()) {
      case Request::list: result.put(listDevices()); break;
      case Request::open: {
        const auto name = request.get<std::string>();
        context_ = std::make_unique<DeviceContext>(name, request.get<DeviceOptions>());
        result.put(context_->profile());
        break;
      }
      case Request::formatSupport:
        result.put(context_->formatSupport(request.get<VkFormat>()));
        break;
      case Request::render:
        load(request, SceneRun::Snapshots::wanted);
        run_->runFrame();
        result.put(run_->readFrame());
        unload();
        break;
      case Request::prepare: load(request, SceneRun::Snapshots::none); [[fallthrough]];
      case Request::timeFrame: result.put(prepared().runFrame()); break;
      case Request::readFrame: result.put(prepared().readFrame()); break;
    }
  }

  std::unique_ptr<DeviceContext> context_;
  Scene scene_;
  std::unique_ptr<SceneRun> run_;
};

std::unique_ptr<WorkerProcess> startWorker(const ChildOptions& options) {
  std::string program = "/proc/self/exe";
  if (!thisProgramServes) {
    program = executablePath();
    program = program.substr(0, program.rfind('/') + 1) + "refrast";
  }
  return std::make_unique<WorkerProcess>(std::vector<std::string>{program, workerArgument},
                                         options.environment);
}

Bytes exchange(WorkerProcess& worker, const ChildOptions& options, const Bytes& request) {
  try {
    return worker.exchange(request, options.timeoutSeconds);
  } catch (const Error& error) {
    if (!options.device.validation) throw;
    throw Error(error.kind(),
                error.cause() + "; the validation layer was on, and may be the cause");
  }
}

template <class Result, class... Args>
Result ask(WorkerProcess& worker, const ChildOptions& options, const Args&... request) {
  Wire reply(exchange(worker, options, Wire().put(request...).bytes()));
  if (reply.get<bool>()) return reply.get<Result>();
  const auto kind = reply.get<Error::Kind>();
  const auto cause = reply.get<std::string>();
  const auto file = reply.get<std::string>();
  if (kind == Error::Kind::device) worker.stop();  // Nothing of that driver is trusted any more.
  throw Error(kind, cause, file, reply.get<int>());
}

}  // namespace

void serveIfDeviceWorker(int argc, char** argv) {
  thisProgramServes = true;
  if (argc != 2 || std::strcmp(argv[1], workerArgument) != 0) return;
  const ParentConnection parent;
  Server server;
  for (;;) parent.send(server.reply(Wire(parent.receive())).bytes());
}

std::vector<DeviceProfile> listDevicesInChild(const ChildOptions& options) {
  return ask<std::vector<DeviceProfile>>(*startWorker(options), options, Request::list);
}

ChildDevice::ChildDevice(const std::string& name, const ChildOptions& options)
    : name_(name), options_(options) {
  worker();
}

ChildDevice::~ChildDevice() = default;

WorkerProcess& ChildDevice::worker() {
  if (!worker_ || !worker_->running()) {
    auto started = startWorker(options_);
    // A short time-out is meant for scenes; loading the drivers may take longer.
    ChildOptions patient = options_;
    patient.timeoutSeconds = std::max(options_.timeoutSeconds, ChildOptions().timeoutSeconds);
    auto profile = ask<DeviceProfile>(*started, patient, Request::open, name_, options_.device);
    if (!worker_) profile_ = std::move(profile);
    worker_ = std::move(started);
    scenesInWorker_ = 0;
  }
  return *worker_;
}

WorkerProcess& ChildDevice::workerForScene() {
  WorkerProcess& process = worker();
  ++scenesInWorker_;
  return process;
}

bool ChildDevice::failedAfterOtherScenes() const {
  return !worker_->running() && !worker_->hung() && scenesInWorker_ > 1;
}

FormatSupport ChildDevice::formatSupport(VkFormat format) {
  if (!formats_.contains(format)) {
    formats_.emplace(format,
                     ask<FormatSupport>(worker(), options_, Request::formatSupport, format));
  }
  return formats_[format];
}

Frame ChildDevice::render(const Scene& scene, PipelineBuild build) {
  return ask<Frame>(workerForScene(), options_, Request::render, scene, build);
}

FrameTime ChildDevice::prepare(const Scene& scene, PipelineBuild build) {
  return ask<FrameTime>(workerForScene(), options_, Request::prepare, scene, build);
}

FrameTime ChildDevice::timeFrame() {
  return ask<FrameTime>(worker(), options_, Request::timeFrame);
}

Frame ChildDevice::readFrame() { return ask<Frame>(worker(), options_, Request::readFrame); }

}  // namespace refrast
