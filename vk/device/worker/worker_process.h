// A spawned process and the socket to it. Messages are a 64-bit size and that many bytes.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "refrast/resources.h"

namespace refrast {

// A list of strings as the array of pointers, ending in null, that exec takes.
std::vector<char*> pointersTo(const std::vector<std::string>& strings);

// This process's environment with the NAME=value entries of `changes` in place.
std::vector<std::string> environmentWith(const std::vector<std::string>& changes);

// How a process ended, from its wait status: "SIGSEGV (Segmentation fault)" or "exit status 1".
std::string describeExit(int status);

// The running program's own file.
std::string executablePath();

// The parent's end.
class WorkerProcess {
 public:
  WorkerProcess(const std::vector<std::string>& command,
                const std::vector<std::string>& environment);
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess() { stop(); }

  // Throws Error (device), with the worker stopped, when it dies or does not reply in time.
  Bytes exchange(const Bytes& request, double timeoutSeconds);

  bool running() const { return process_ > 0; }
  bool hung() const { return hung_; }
  // Returns the wait status.
  int stop();

 private:
  pid_t process_ = -1;
  int socket_ = -1;
  bool hung_ = false;
};

// The worker's end. It ends the process as soon as the parent is gone, even during a driver call.
class ParentConnection {
 public:
  ParentConnection();
  Bytes receive() const;
  void send(const Bytes& reply) const;
};

}  // namespace refrast
