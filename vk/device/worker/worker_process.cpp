#include "vk/device/worker/worker_process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <csignal>
#include <cstring>
#include <limits>
#include <thread>

#include "refrast/error.h"

namespace refrast {
namespace {

constexpr int workerSocket = 3;
// Above any scene that the limits allow; a greater size comes from a damaged process.
constexpr uint64_t largestMessage = uint64_t{1} << 34;

// Moves messages until a deadline. Its calls return false when that passes or the peer is gone.
class Channel {
 public:
  explicit Channel(int socket, double seconds = std::numeric_limits<double>::infinity())
      : socket_(socket), seconds_(seconds) {}

  bool send(const Bytes& message) {
    uint64_t size = message.size();
    return move(POLLOUT, &size, sizeof size) &&
           move(POLLOUT, const_cast<uint8_t*>(message.data()), size);
  }

  bool receive(Bytes& message) {
    uint64_t size = 0;
    if (!move(POLLIN, &size, sizeof size) || size > largestMessage) return false;
    message.resize(size);
    return move(POLLIN, message.data(), size);
  }

  double secondsLeft() const {
    return seconds_ - std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool move(short direction, void* data, size_t size) {
    for (char* at = static_cast<char*>(data); size > 0;) {
      pollfd waiting = {socket_, direction, 0};
      const int ready =
          poll(&waiting, 1, static_cast<int>(std::clamp(secondsLeft(), 0., 60.) * 1e3) + 1);
      if (ready == 0 && secondsLeft() <= 0) return false;
      if (ready <= 0) continue;
      const ssize_t done = direction == POLLIN
                               ? recv(socket_, at, size, MSG_DONTWAIT)
                               : ::send(socket_, at, size, MSG_DONTWAIT | MSG_NOSIGNAL);
      if (done < 0 && (errno == EINTR || errno == EAGAIN)) continue;
      if (done <= 0) return false;
      at += done;
      size -= static_cast<size_t>(done);
    }
    return true;
  }

  int socket_;
  double seconds_;
  Clock::time_point start_ = Clock::now();
};

// Returns 0 or an errno value.
int spawn(pid_t& process, const std::vector<std::string>& command,
          const std::vector<std::string>& environment, int socket) {
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, socket, workerSocket);
  // What a driver prints must not end up among the results on standard output.
  posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);
  // In a process group of its own, the worker does not get the terminal's Ctrl-C.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = posix_spawn(&process, command[0].c_str(), &files, &attributes,
                                pointersTo(command).data(), pointersTo(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

}  // namespace

std::vector<char*> pointersTo(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  for (const std::string& each : strings) pointers.push_back(const_cast<char*>(each.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environmentWith(const std::vector<std::string>& changes) {
  std::vector<std::string> entries = changes;
  for (char** entry = environ; *entry; ++entry) {
    const std::string_view name(*entry, std::strcspn(*entry, "=") + 1);
    const auto replaces = [&](const std::string& change) { return change.starts_with(name); };
    if (std::none_of(changes.begin(), changes.end(), replaces)) entries.emplace_back(*entry);
  }
  return entries;
}

std::string describeExit(int status) {
  if (!WIFSIGNALED(status)) return fmt::format("exit status {}", WEXITSTATUS(status));
  const char* name = sigabbrev_np(WTERMSIG(status));
  return fmt::format("SIG{} ({})", name ? name : "?", strsignal(WTERMSIG(status)));
}

std::string executablePath() {
  std::string path(PATH_MAX, '\0');
  const ssize_t size = readlink("/proc/self/exe", path.data(), path.size());
  path.resize(size > 0 ? static_cast<size_t>(size) : 0);
  return path;
}

WorkerProcess::WorkerProcess(const std::vector<std::string>& command,
                             const std::vector<std::string>& environment) {
  int ends[2];
  int error = socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 ? 0 : errno;
  if (error == 0) {
    error = spawn(process_, command, environmentWith(environment), ends[1]);
    socket_ = ends[0];
    close(ends[1]);
    if (error != 0) close(socket_);
  }
  if (error != 0) {
    throw Error(Error::Kind::device, fmt::format("cannot start {} for the device: {}", command[0],
                                                 std::strerror(error)));
  }
}

Bytes WorkerProcess::exchange(const Bytes& request, double timeoutSeconds) {
  Channel channel(socket_, timeoutSeconds);
  Bytes reply;
  if (channel.send(request) && channel.receive(reply)) return reply;
  hung_ = channel.secondsLeft() <= 0;
  const int status = stop();
  throw Error(Error::Kind::device,
              hung_ ? fmt::format("the driver hung: no result within {} seconds", timeoutSeconds)
                    : "the driver crashed with " + describeExit(status));
}

int WorkerProcess::stop() {
  if (!running()) return 0;
  kill(process_, SIGKILL);
  int status = 0;
  while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
  }
  close(socket_);
  process_ = socket_ = -1;
  return status;
}

ParentConnection::ParentConnection() {
  fcntl(workerSocket, F_SETFD, FD_CLOEXEC);
  std::signal(SIGTTOU, SIG_IGN);  // A background process may still print to the terminal.
  std::thread([] {
    pollfd waiting = {workerSocket, POLLRDHUP, 0};
    while (poll(&waiting, 1, -1) < 0 && errno == EINTR) {
    }
    _exit(0);
  }).detach();
}

Bytes ParentConnection::receive() const {
  Bytes request;
  if (!Channel(workerSocket).receive(request)) _exit(0);
  return request;
}

void ParentConnection::send(const Bytes& reply) const {
  if (!Channel(workerSocket).send(reply)) _exit(0);
}

}  // namespace refrast
