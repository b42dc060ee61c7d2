// The HTML report: a static page that works from a file. Every function throws Error.
#pragma once

#include "compare/comparison/comparison.h"

namespace refrast {

// Where in a report the details of one result go. Both names must be fit for folders.
std::string reportFolder(const std::string& report, const std::string& scene,
                         const std::string& target);

// Write the pictures, verdict maps and explanations that the page loads when a result is opened.
// Put `folder` in Result::details.
void writeDetails(const Comparison& comparison, const std::string& folder);
void writeDetails(const Scene& scene, const Frame& frame, const std::string& folder);

// Writes the page and returns its path. Details that lie outside the report are copied into it.
std::string writeReport(const std::string& report, std::vector<Result>& results);

}  // namespace refrast
