#include "refrast/oracle/verdict/noise.h"

#include "refrast/oracle/verdict/ask_models.h"

namespace refrast::oracle {
namespace {

constexpr int32_t squareSize = 32;
constexpr size_t mostAskedFirst = 8;

// Spread evenly over a square's questions.
std::vector<Question*> firstOf(const std::vector<Question*>& square) {
  std::vector<Question*> first(std::min(square.size(), mostAskedFirst));
  for (size_t i = 0; i < first.size(); ++i)
    first[i] = square[(2 * i + 1) * square.size() / (2 * first.size())];
  return first;
}

}  // namespace

Rect noiseSquare(const Subject& subject, int32_t x, int32_t y) {
  const Tiling tiling{{0, 0, subject.width(), subject.height()}, squareSize};
  return tiling.tile(tiling.at(x, y));
}

void settleQuestions(Inquiry& inquiry, std::span<Question> questions) {
  std::map<std::tuple<const Subject*, int32_t, int32_t>, std::vector<Question*>> squares;
  std::vector<Question*> asked;
  for (Question& each : questions) {
    (each.mayBeNoise ? squares[{each.subject, each.y / squareSize, each.x / squareSize}] : asked)
        .push_back(&each);
  }
  for (auto& [key, square] : squares) {
    std::ranges::sort(square, {}, [](const Question* each) { return std::pair(each->y, each->x); });
    std::ranges::copy(firstOf(square), std::back_inserter(asked));
  }
  askModels(inquiry, asked);
  asked.clear();
  for (const auto& [key, square] : squares) {
    const std::vector<Question*> first = firstOf(square);
    const bool isNoise = 2 * std::ranges::count_if(first, &Question::isUnusual) < std::ssize(first);
    for (Question* each : square) each->isNoise = isNoise;
    if (!isNoise) std::ranges::copy(square, std::back_inserter(asked));
  }
  askModels(inquiry, asked);
}

}  // namespace refrast::oracle
