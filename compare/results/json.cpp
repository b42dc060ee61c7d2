#include "compare/results/json.h"

#include <fmt/core.h>

#include <cmath>

#include "compare/files/input.h"
#include "compare/files/text.h"
#include "compare/results/json_text.h"
#include "refrast/oracle/verdict/value_text.h"

// Defines both conversions of a struct whose keys are its members' names.
#define REFRAST_JSON_MEMBERS(Type, ...)                                                     \
  static void to_json(Json& nlohmann_json_j, const Type& nlohmann_json_t) {                 \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_TO, __VA_ARGS__))                \
  }                                                                                         \
  static void from_json(const Json& nlohmann_json_j, Type& nlohmann_json_t) {               \
    const Type nlohmann_json_default_obj;                                                   \
    NLOHMANN_JSON_EXPAND(NLOHMANN_JSON_PASTE(NLOHMANN_JSON_FROM_WITH_DEFAULT, __VA_ARGS__)) \
  }

namespace refrast {

REFRAST_JSON_MEMBERS(VerdictCounts, identical, allowed, undefined, violation)
REFRAST_JSON_MEMBERS(Difference, name, format, pixels, differing, largestSteps, largest, verdicts,
                     unusual)
REFRAST_JSON_MEMBERS(FindingText, kind, count, cause, stage, anchor, bound, draw, line, where, x, y,
                     text, values, otherStages)
REFRAST_JSON_MEMBERS(Timing::Stage, name, ms)
REFRAST_JSON_MEMBERS(Timing::Threads, threads, frameMs)
REFRAST_JSON_MEMBERS(Timing, frameMs, firstFrameMs, minMs, lowerQuartileMs, upperQuartileMs, maxMs,
                     frames, trianglesPerSecond, fragmentsPerSecond, deviceMs, ratio, threads, simd,
                     stages, sweep)
REFRAST_JSON_MEMBERS(Result, scene, device, driverVersion, build, description, message, deviceError,
                     finalPicture, attachments, findings, leads, failedOn, failedExpectations,
                     omissions, notes, pictures, details, seconds)

namespace {

constexpr int deepestJson = 64;

bool isBlank(const Json& value) {
  if (value.is_string()) return value.get_ref<const std::string&>().empty();
  return value.empty() || value == false || value == 0;
}

// So that the results of earlier releases gain no keys with made-up values.
void dropBlanks(Json& result, const char* list, std::initializer_list<const char*> keys) {
  if (!result.contains(list)) return;
  for (Json& each : result[list]) {
    for (const char* key : keys) {
      if (isBlank(each[key]) || each[key] == Json(VerdictCounts())) each.erase(key);
    }
  }
}

Json resultToJson(const Result& result, const std::string& path) {
  Json json = {
      {"scene", result.scene}, {"device", result.device}, {"verdict", outcomeName(result.verdict)}};
  if (result.pixels) json["pixels"] = *result.pixels;
  if (result.words) json["words"] = *result.words;
  if (result.unusual) json["unusual"] = *result.unusual;
  if (result.checked) json["checked"] = *result.checked;
  if (result.knownFailure) json["knownFailure"] = *result.knownFailure;
  if (result.unexpectedPass()) json["unexpectedPass"] = true;
  Json rest = result.timing ? Json(*result.timing) : Json::object();
  rest.update(Json(result));
  for (const auto& entry : rest.items()) {
    if (!isBlank(entry.value())) json[entry.key()] = entry.value();
  }
  dropBlanks(json, "attachments", {"verdicts", "unusual"});
  for (const char* list : {"findings", "leads"}) dropBlanks(json, list, {"values", "otherStages"});
  if (!result.details.empty()) json["details"] = pathRelativeTo(path, result.details);
  return json;
}

Result resultFromJson(const Json& json, const std::string& path) {
  auto result = json.get<Result>();
  json.at("scene").get_to(result.scene);
  const auto verdict = json.at("verdict").get<std::string>();
  const auto* name = std::find(std::begin(outcomeNames), std::end(outcomeNames), verdict);
  if (name == std::end(outcomeNames)) {
    throw Error(Error::Kind::invalid, fmt::format("\"{}\" is not a verdict", verdict), path);
  }
  result.verdict = static_cast<Outcome>(name - std::begin(outcomeNames));
  if (json.contains("pixels")) result.pixels = json["pixels"].get<VerdictCounts>();
  if (json.contains("words")) result.words = json["words"].get<VerdictCounts>();
  if (json.contains("unusual")) result.unusual = json["unusual"].get<uint64_t>();
  if (json.contains("checked")) result.checked = json["checked"].get<double>();
  if (json.contains("knownFailure")) result.knownFailure = json["knownFailure"].get<std::string>();
  if (json.contains("frameMs")) result.timing = json.get<Timing>();
  if (!result.details.empty()) result.details = pathBeside(path, result.details);
  return result;
}

// The library's message without its code.
std::string plainMessage(const Json::exception& error) {
  const std::string text = error.what();
  return text.substr(text.find("] ") + 2);
}

// JSON has no infinity and no NaN, so they become strings.
Json numbersToJson(const double* numbers, size_t count) {
  Json list = Json::array();
  for (const double number : std::vector(numbers, numbers + count)) {
    list.push_back(std::isfinite(number) ? Json(number) : Json(fmt::format("{}", number)));
  }
  return list;
}

Json rangeToJson(const AllowedValues::Range& range, size_t components) {
  return {{"low", numbersToJson(range.low.data(), components)},
          {"high", numbersToJson(range.high.data(), components)}};
}

Json allowedToJson(const AllowedValues& allowed) {
  Json json = {{"alternatives", Json::array()}, {"widened", allowed.widened}};
  for (const AllowedValues::Range& range : allowed.alternatives) {
    json["alternatives"].push_back(rangeToJson(range, allowed.components));
  }
  for (uint32_t i = 0; i < allowed.components; ++i) {
    if (allowed.undefinedComponents >> i & 1) json["undefinedComponents"].push_back(i);
  }
  if (allowed.undefinedComponents != 0) json["undefinedCause"] = allowed.undefinedCause;
  return json;
}

Json valueToJson(const Scene& scene, const Explanation::Value& value) {
  Json json = {{"name", value.name},
               {"allowed", allowedToJson(value.allowed)},
               {"reference", numbersToJson(value.reference.data(), value.reference.size())}};
  if (value.verdict) {
    json["device"] = numbersToJson(value.device.data(), value.device.size());
    json["verdict"] = verdictName(*value.verdict);
    json["unusual"] = value.unusual;
  }
  if (value.models) json["models"] = rangeToJson(*value.models, value.allowed.components);
  if (value.finding) {
    json["finding"] = (value.unusual ? describeLead : describeFinding)(scene, *value.finding);
  }
  return json;
}

Json eventToJson(const Explanation::Event& event) {
  Json json = {{"title", event.title}, {"outcome", event.outcome}, {"line", event.place.line}};
  if (event.place.pass != noId) json["pass"] = event.place.pass;
  if (event.place.draw != noId) json["draw"] = event.place.draw;
  json["steps"] = Json::array();
  for (const Explanation::Step& step : event.steps) {
    json["steps"].push_back({{"stage", step.stage}, {"text", step.text}, {"anchor", step.anchor}});
  }
  return json;
}

}  // namespace

Json readJsonFile(const std::string& path) {
  const std::string text = readText(path);
  const auto limitDepth = [&](int depth, Json::parse_event_t, Json&) {
    if (depth <= deepestJson) return true;
    throw Error(Error::Kind::invalid,
                fmt::format("nesting is over the limit of {} levels", deepestJson), path);
  };
  try {
    return Json::parse(text, limitDepth, true, /*ignore_comments=*/true);
  } catch (const Json::parse_error& error) {
    throw Error(Error::Kind::invalid, "not valid JSON: " + plainMessage(error), path,
                lineAt(text, error.byte - 1));
  } catch (const Json::exception& error) {
    throw Error(Error::Kind::invalid, "not valid JSON: " + plainMessage(error), path);
  }
}

std::string jsonText(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string resultsJson(const std::vector<Result>& results, const std::string& path, Shard shard) {
  Json list = Json::array();
  for (const Result& result : results) list.push_back(resultToJson(result, path));
  Json json = {{"version", 1}, {"results", std::move(list)}};
  if (shard.count > 1) json["shard"] = {shard.index, shard.count};
  return jsonText(json);
}

std::vector<Result> readResults(const std::string& path, Shard* shard) {
  const Json json = readJsonFile(path);
  try {
    if (json.at("version") != 1) {
      throw Error(Error::Kind::invalid, "this refrast reads results of version 1 only", path);
    }
    if (shard && json.contains("shard")) *shard = {json["shard"].at(0), json["shard"].at(1)};
    std::vector<Result> results;
    for (const Json& each : json.at("results")) results.push_back(resultFromJson(each, path));
    return results;
  } catch (const Json::exception& error) {
    throw Error(Error::Kind::invalid, "not a file that --json wrote: " + plainMessage(error), path);
  }
}

std::string toJson(const Scene& scene, const Explanation& explanation) {
  Json events = Json::array(), values = Json::array();
  for (const auto& event : explanation.events) events.push_back(eventToJson(event));
  for (const auto& value : explanation.values) values.push_back(valueToJson(scene, value));
  return jsonText({{"version", 1},
                   {"scene", scene.path},
                   {"x", explanation.x},
                   {"y", explanation.y},
                   {"events", std::move(events)},
                   {"values", std::move(values)}});
}

FindingText describeFinding(const Scene& scene, const Finding& finding) {
  constexpr const char* kinds[] = {"violation", "undefined", "notBounded"};
  FindingText cause = {
      .kind = kinds[static_cast<int>(finding.kind)],
      .cause = finding.cause,
      .stage = finding.stage,
      .anchor = finding.anchor,
      .bound = finding.assumed ? "assumed" : "spec",
      .text = toText(scene, finding),
      .count = finding.count,
      .x = finding.x,
      .y = finding.y,
      .draw = finding.place.draw == noId ? -1 : static_cast<int>(finding.place.draw),
      .line = finding.place.line,
      .values = finding.values,
      .otherStages = finding.otherStages};
  if (finding.buffer != noId) {
    cause.where = fmt::format("{} (byte {})", scene.buffers[finding.buffer].name, finding.offset);
  } else if (finding.plane.image != noId) {
    cause.where = oracle::describe(scene, finding.plane);
  }
  return cause;
}

FindingText describeLead(const Scene& scene, const Finding& lead) {
  FindingText text = describeFinding(scene, lead);
  text.kind = "unusual";
  // A Finding has no kind for a lead, so its text may begin as that of any unbounded value.
  constexpr std::string_view unbounded = "not bounded";
  if (text.text.starts_with(unbounded)) text.text.replace(0, unbounded.size(), text.kind);
  return text;
}

}  // namespace refrast
