#include "refrast/interval/cause_locator.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "refrast/shader/spirv/sources.h"

namespace refrast {
namespace {

constexpr size_t longestQuote = 72;

const Cause& withText(const Cause& cause, std::string text) {
  static std::mutex mutex;
  static auto& all = *new std::map<std::string, Cause>;
  const std::lock_guard lock(mutex);
  const auto [entry, isNew] = all.try_emplace(std::move(text), cause);
  if (isNew) entry->second.text = entry->first.c_str();
  return entry->second;
}

// A line of `text`, counted from 1, without its indent and in printable ASCII.
std::string quoteLine(std::string_view text, uint32_t line) {
  for (; line > 1 && !text.empty(); --line)
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  std::string quote(text.substr(0, text.find('\n')));
  std::ranges::replace_if(
      quote, [](char each) { return each < ' ' || each > '~'; }, ' ');
  quote.erase(0, quote.find_first_not_of(' '));
  quote.erase(quote.find_last_not_of(' ') + 1);
  return quote.size() <= longestQuote ? quote : quote.substr(0, longestQuote) + "...";
}

}  // namespace

const Cause& CauseLocator::locate(const Cause& cause, uint32_t source) const {
  const auto which = static_cast<size_t>(std::ranges::find(locatable, &cause) - locatable.begin());
  if (which == locatable.size() || source == 0 || source >= program_.sources.size()) return cause;
  std::call_once(prepared_, [this] {
    lines_ = spirv::findLines(shader_);
    located_ = std::vector<std::atomic<const Cause*>>(program_.sources.size() * locatable.size());
  });
  std::atomic<const Cause*>& located = located_[source * locatable.size() + which];
  if (!located) located = &withText(cause, fmt::format("{} ({})", cause.text, placeOf(source)));
  return *located;
}

std::string CauseLocator::placeOf(uint32_t source) const {
  const std::string& described = program_.sources[source];
  const uint32_t line = lines_.size() == program_.sources.size() ? lines_[source] : 0;
  if (line == 0) return fmt::format("{} in shader '{}'", described, shader_.name);
  const std::string place = fmt::format(
      "{} in line {} of shader '{}'", described.substr(0, described.find(' ')), line, shader_.name);
  const bool renumbered = shader_.source.find("#line") != std::string::npos;
  return renumbered ? place : place + ": " + quoteLine(shader_.source, line);
}

}  // namespace refrast
