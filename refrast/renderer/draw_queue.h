// Runs a pass's draws sort-middle: threads bin pieces of draws until a batch's memory is used up,
// and then own whole tiles. Where a batch ends has no effect on the result.
#pragma once

#include <memory>

#include "refrast/draw/draw_state.h"
#include "refrast/raster/bins.h"
#include "refrast/renderer/frame_statistics.h"
#include "refrast/renderer/stage_clock.h"

namespace refrast {

class DrawQueue {
 public:
  // How far the attachments are brought up to date.
  enum class Flush {
    draws,    // Load operations may stay pending where nothing was drawn.
    loads,    // They are done everywhere.
    resolves  // So are resolves, and the pass is over.
  };

  // `threads` is at least 1. The frame's counts and times go to the other two.
  DrawQueue(int threads, FrameStatistics& statistics, StageClock& clock);
  ~DrawQueue();

  void beginPass(const Framebuffer& framebuffer);
  // Takes a whole draw, less the members from `cursor` on. These two throw Error.
  void add(DrawPiece draw);
  void flush(Flush extent);

 private:
  struct Worker;
  // Consecutive pieces that one thread bins.
  struct Task {
    size_t firstPiece, endPiece;
    Worker* worker = nullptr;  // Once it is done, with these of its runs.
    uint32_t firstRun = 0, endRun = 0;
    PrimitiveCounts counts = {};
  };

  void addPieces(DrawPiece& draw);
  void addPiece(const DrawPiece& piece, uint32_t cost);
  void binQueued();
  size_t binInParallel(size_t first);
  void binAlone(const Task& task);
  void count(const PrimitiveCounts& counts);
  void linkRuns(std::span<BinRun> runs);
  void drawTiles(Flush extent);
  void freeBins();
  void freeVertices();
  bool batchIsFull() const;
  Worker& worker(int index);
  template <class Body>
  void runInParallel(size_t threads, Body body);

  FrameStatistics& statistics_;
  StageClock& clock_;
  Arena vertices_, bins_;
  std::vector<std::unique_ptr<Worker>> workers_;
  const Framebuffer* framebuffer_ = nullptr;
  std::vector<DrawPiece> pieces_;
  std::vector<Task> tasks_;
  uint32_t lastTaskCost_ = 0;
  // The draw in hand keeps its order: it is binned on one thread, and maybe drawn on one.
  bool binsAlone_ = false, drawsAlone_ = false;
  std::vector<const BinRun*> firstRuns_;  // By tile.
  std::vector<BinRun*> lastRuns_;
  std::vector<uint32_t> busyTiles_;
  std::vector<uint8_t> tileIsFresh_;
  bool anyTileIsFresh_ = false;
};

}  // namespace refrast
