// How a subcommand joins the tool. Each is one file in this folder:
//
//   class Convert : public Subcommand {
//     void declare(Arguments& arguments) override { arguments.positional("IN", input_, "..."); }
//     int run() override { ...; return exitFine; }
//     std::string input_;
//   };
//   const Registration<Convert> convertCommand("convert", "Write any scene as TOML");
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "compare/results/exit_status.h"

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace refrast::cli {

class Argument {
 public:
  explicit Argument(CLI::Option* option) : option_(option) {}

  Argument& required();
  // The option may stand without a value, and then has this one.
  Argument& orAlone(const std::string& value);
  Argument& range(double least, double most);
  Argument& choices(const std::vector<std::string>& names);
  Argument& excludes(const Argument& other);
  Argument& needs(const Argument& other);

 private:
  CLI::Option* option_;
};

// T is std::string, int, uint32_t, uint64_t, double or std::vector<std::string>. What a variable
// holds beforehand is its default.
class Arguments {
 public:
  explicit Arguments(CLI::App& app) : app_(app) {}

  // It is required. A vector takes all the rest, words after "--" too.
  template <class T>
  Argument positional(const std::string& name, T& value, const std::string& help);
  // For example option("-o,--output", "DIR", folder, "..."). With a vector it may be repeated.
  template <class T>
  Argument option(const std::string& names, const std::string& valueName, T& value,
                  const std::string& help);
  Argument flag(const std::string& names, bool& value, const std::string& help);
  // Shown at the end of --help.
  void example(const std::string& text);

 private:
  CLI::App& app_;
};

class Subcommand {
 public:
  virtual ~Subcommand() = default;
  virtual void declare(Arguments& arguments) = 0;
  // Returns the exit status. An Error that it throws is printed, and its kind gives the status.
  virtual int run() = 0;
};

// An empty summary hides the subcommand from --help.
void addSubcommand(const char* name, const char* summary, std::unique_ptr<Subcommand> subcommand);

template <class T>
struct Registration {
  Registration(const char* name, const char* summary) {
    addSubcommand(name, summary, std::make_unique<T>());
  }
};

}  // namespace refrast::cli
