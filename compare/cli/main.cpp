#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "compare/cli/subcommand.h"
#include "compare/files/text.h"
#include "vk/device/worker/child_device.h"

namespace refrast::cli {
namespace {

struct Entry {
  std::string name, summary;
  std::unique_ptr<Subcommand> subcommand;
};

std::vector<Entry>& entries() {
  static std::vector<Entry> all;
  return all;
}

// Unlike CLI11's own conversion, it refuses "-1" as unsigned and does not read "010" as octal.
template <class T>
void parseValue(const std::string& name, const std::string& text, T& value) {
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc() && stop == end && std::isfinite(static_cast<double>(value))) return;
  const std::string wanted = std::is_integral_v<T> ? fmt::format("a whole number from 0 to {}",
                                                                 std::numeric_limits<T>::max())
                                                   : "a number";
  throw CLI::ValidationError(name, fmt::format("\"{}\" is not {}", text, wanted));
}

void parseValue(const std::string&, const std::string& text, std::string& value) { value = text; }

void parseValue(const std::string&, const std::string& text, std::vector<std::string>& values) {
  values.push_back(text);
}

template <class T>
constexpr bool isList = std::is_same_v<T, std::vector<std::string>>;

template <class T>
CLI::Option* addOption(CLI::App& app, const std::string& names, T& value, const std::string& help) {
  const auto store = [&value, names](const CLI::results_t& texts) {
    value = {};
    for (const std::string& text : texts) parseValue(names, text, value);
    return true;
  };
  CLI::Option* option = app.add_option(names, store, help);
  if (isList<T>) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  return option;
}

int usageError(const std::string& message, const std::string& command) {
  fmt::print(stderr, "refrast: {}\nRun \"{} --help\" for the usage.\n", message, command);
  return exitBadInput;
}

// A message for the first word that no option or subcommand takes; empty when there is none.
std::string unknownWord(const CLI::App& app) {
  const std::vector<std::string> words = app.remaining();
  if (words.empty() || words[0] == "--") return "";
  std::vector<std::string> choices;
  if (words[0].starts_with('-')) {
    for (const CLI::Option* option : app.get_options()) {
      for (const std::string& name : option->get_lnames()) choices.push_back("--" + name);
    }
    return fmt::format("unknown option {}{}", words[0], didYouMean(words[0], choices));
  }
  if (app.get_parent()) return fmt::format("\"{}\" is one argument too many", words[0]);
  for (const Entry& entry : entries()) {
    if (!entry.summary.empty()) choices.push_back(entry.name);
  }
  return fmt::format("unknown command \"{}\"{}", words[0], didYouMean(words[0], choices));
}

int reportParseError(CLI::App& app, const CLI::ParseError& error) {
  if (error.get_exit_code() == 0) return app.exit(error);
  const CLI::App& failed = app.get_subcommands().empty() ? app : *app.get_subcommands()[0];
  const std::string unknown = unknownWord(failed);
  return usageError(unknown.empty() ? error.what() : unknown,
                    &failed == &app ? "refrast" : "refrast " + failed.get_name());
}

int runTool(int argc, char** argv) {
  CLI::App app(
      "Renders Vulkan scenes on a CPU reference and on real devices, and says whether\n"
      "the spec allows each pixel.",
      "refrast");
  app.set_version_flag("--version", "refrast " REFRAST_VERSION);
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(26);
  std::sort(entries().begin(), entries().end(),
            [](const Entry& a, const Entry& b) { return a.name < b.name; });
  for (const Entry& entry : entries()) {
    CLI::App& command = *app.add_subcommand(entry.name, entry.summary);
    command.group(entry.summary.empty() ? "" : "Commands");
    Arguments arguments(command);
    entry.subcommand->declare(arguments);
  }
  app.footer(
      "Exit status: 0 fine; 1 a violation or a failed expectation; 2 bad input or usage;\n"
      "3 the device crashed, hung or is missing; 77 everything was skipped as unsupported.");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return reportParseError(app, error);
  }
  for (const Entry& entry : entries()) {
    if (app.got_subcommand(entry.name)) return entry.subcommand->run();
  }
  fmt::print(stderr, "{}", app.help());
  return exitBadInput;
}

}  // namespace

Argument& Argument::required() {
  option_->required();
  return *this;
}

Argument& Argument::orAlone(const std::string& value) {
  option_->expected(0, 1)->default_str(value);
  return *this;
}

Argument& Argument::range(double least, double most) {
  option_->check([least, most](const std::string& text) {
    const double value = std::strtod(text.c_str(), nullptr);
    if (value >= least && value <= most) return std::string();
    return fmt::format("\"{}\" is not a number from {} to {}", text, least, most);
  });
  return *this;
}

Argument& Argument::choices(const std::vector<std::string>& names) {
  option_->check([names](const std::string& text) {
    if (std::find(names.begin(), names.end(), text) != names.end()) return std::string();
    return fmt::format("\"{}\" is not one of {}", text, join(names, ", "));
  });
  return *this;
}

Argument& Argument::excludes(const Argument& other) {
  option_->excludes(other.option_);
  return *this;
}

Argument& Argument::needs(const Argument& other) {
  option_->needs(other.option_);
  return *this;
}

template <class T>
Argument Arguments::positional(const std::string& name, T& value, const std::string& help) {
  CLI::Option* option = addOption(app_, name, value, help)->required();
  if (isList<T>) option->expected(1, -1)->allow_extra_args();
  return Argument(option->option_text(isList<T> ? "..." : " "));
}

template <class T>
Argument Arguments::option(const std::string& names, const std::string& valueName, T& value,
                           const std::string& help) {
  return Argument(addOption(app_, names, value, help)->option_text(valueName));
}

Argument Arguments::flag(const std::string& names, bool& value, const std::string& help) {
  return Argument(app_.add_flag_callback(
                          names, [&value] { value = true; }, help)
                      ->option_text(" "));
}

void Arguments::example(const std::string& text) { app_.footer("Example:\n  " + text); }

#define REFRAST_ARGUMENT_TYPE(T)                                                       \
  template Argument Arguments::positional(const std::string&, T&, const std::string&); \
  template Argument Arguments::option(const std::string&, const std::string&, T&,      \
                                      const std::string&)
REFRAST_ARGUMENT_TYPE(std::string);
REFRAST_ARGUMENT_TYPE(std::vector<std::string>);
REFRAST_ARGUMENT_TYPE(int);
REFRAST_ARGUMENT_TYPE(uint32_t);
REFRAST_ARGUMENT_TYPE(uint64_t);
REFRAST_ARGUMENT_TYPE(double);

void addSubcommand(const char* name, const char* summary, std::unique_ptr<Subcommand> subcommand) {
  entries().push_back({name, summary, std::move(subcommand)});
}

}  // namespace refrast::cli

int main(int argc, char** argv) {
  refrast::serveIfDeviceWorker(argc, argv);
  try {
    return refrast::cli::runTool(argc, argv);
  } catch (const refrast::Error& error) {
    fmt::print(stderr, "refrast: {}\n", error.what());
    return refrast::exitStatus(error.kind());
  } catch (const std::bad_alloc&) {
    fmt::print(stderr, "refrast: out of memory\n");
  } catch (const std::exception& error) {
    fmt::print(stderr, "refrast: {}\n", error.what());
  }
  return refrast::exitBadInput;
}
