// Results as text for a terminal.
#pragma once

#include "compare/results/result.h"

namespace refrast {

// "violation", "known failure", "unexpected pass" and so on.
std::string statusWord(const Result& result);

// The line that says what became of the scene, and of its final picture.
std::string headline(const Result& result);

// Differences, findings, failed expectations and omissions, one a line.
std::vector<std::string> detailLines(const Result& result);

// Prints both, errors to stderr. `quiet` leaves out what needs no attention.
void printResult(const Result& result, bool quiet);

// "12 results: 10 allowed, 2 violation"
std::string totalsLine(const std::vector<Result>& results);

// Columns of text, the first `leftColumns` of them aligned left and the others right.
std::string formatTable(const std::vector<std::vector<std::string>>& rows, size_t leftColumns = 1);

}  // namespace refrast
