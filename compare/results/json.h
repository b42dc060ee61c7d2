// Results and explanations as JSON text.
#pragma once

#include "compare/results/result.h"
#include "compare/results/shard.h"

namespace refrast {

// {"version": 1, "results": [...]}, to be saved at `path`: folders are given relative to it.
std::string resultsJson(const std::vector<Result>& results, const std::string& path,
                        Shard shard = {});

// Reads what resultsJson wrote. Throws Error.
std::vector<Result> readResults(const std::string& path, Shard* shard = nullptr);

std::string toJson(const Scene& scene, const Explanation& explanation);

FindingText describeFinding(const Scene& scene, const Finding& finding);
// For one of Judgement::leads.
FindingText describeLead(const Scene& scene, const Finding& lead);

}  // namespace refrast
