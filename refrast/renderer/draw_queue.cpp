#include "refrast/renderer/draw_queue.h"

#include <omp.h>

#include <atomic>
#include <mutex>
#include <numeric>

#include "refrast/base/parallel.h"
#include "refrast/geometry/geometry_pipeline.h"
#include "refrast/renderer/tile_renderer.h"

namespace refrast {
namespace {

// A batch ends near batchBytes, so that the tiles find it in cache. Tasks that are under way then
// may go on to the arenas' capacities.
constexpr uint64_t batchBytes = 32 << 20;
constexpr uint32_t vertexArenaWords = (128 << 20) / 4, binArenaWords = (64 << 20) / 4;

// Work is counted in primitives that have a vertex shader only.
constexpr uint32_t taskCost = 16384, pieceOverhead = 32;
constexpr uint32_t geometryShaderCost = 16, patchCost = 512;
constexpr uint32_t pieceVertexWords = 1 << 18;
constexpr size_t maxPieces = 1 << 15;

uint32_t costOfPrimitive(const LinkedPipeline& pipeline) {
  if (pipeline.executables[evaluationStage]) return patchCost;
  return pipeline.executables[geometryStage] ? geometryShaderCost : 1;
}

uint32_t primitivesInPiece(const FixedState& fixed) {
  return std::min({taskCost / costOfPrimitive(fixed.pipeline),
                   PrimitiveAssembler::maxVertices / std::max(fixed.assembly.topology.size(), 1u),
                   pieceVertexWords / fixed.pipeline.vertexLayout.words});
}

}  // namespace

struct DrawQueue::Worker {
  Worker(Arena& vertices, Arena& bins)
      : binner(bins), geometry(vertices, binner), tiles(vertices, bins) {}

  Binner binner;
  GeometryPipeline geometry;
  TileRenderer tiles;
};

DrawQueue::DrawQueue(int threads, FrameStatistics& statistics, StageClock& clock)
    : statistics_(statistics),
      clock_(clock),
      vertices_(vertexArenaWords),
      bins_(binArenaWords),
      workers_(threads) {}

DrawQueue::~DrawQueue() = default;

DrawQueue::Worker& DrawQueue::worker(int index) {
  if (!workers_[index]) {
    workers_[index] = std::make_unique<Worker>(vertices_, bins_);
    workers_[index]->binner.setGrid(framebuffer_->grid);
  }
  return *workers_[index];
}

// Calls body(worker, failed) on each thread.
template <class Body>
void DrawQueue::runInParallel(size_t threads, Body body) {
  runOnThreads(threads > 1 ? static_cast<int>(workers_.size()) : 1,
               [&](int thread, std::atomic<bool>& failed) { body(worker(thread), failed); });
}

void DrawQueue::beginPass(const Framebuffer& framebuffer) {
  framebuffer_ = &framebuffer;
  pieces_.clear();
  tasks_.clear();
  busyTiles_.clear();
  binsAlone_ = drawsAlone_ = false;
  firstRuns_.assign(framebuffer.grid.count(), nullptr);
  lastRuns_.resize(framebuffer.grid.count());
  tileIsFresh_.assign(framebuffer.grid.count(), true);
  anyTileIsFresh_ = std::any_of(framebuffer.targets.begin(), framebuffer.targets.end(),
                                [](const RenderTarget& target) { return target.clears; });
  for (const auto& each : workers_) {
    if (each) each->binner.setGrid(framebuffer.grid);
  }
  freeBins();
  freeVertices();
}

// Stores, and reads of other tiles, must happen in one order to give the same bytes every time.
// The stipple counter runs through a whole strip.
void DrawQueue::add(DrawPiece draw) {
  const FixedState& fixed = *draw.state->fixed;
  const bool readsAttachments = draw.state->shaders->readsAttachments;
  const bool drawsAlone = fixed.pipeline.hasSideEffects || readsAttachments;
  if (!drawsAlone && fixed.viewports.empty()) return;
  const bool binsAlone = drawsAlone || (fixed.fragment.raster.stippled &&
                                        fixed.primitiveClass == PrimitiveClass::line);
  if (!binsAlone) return addPieces(draw);
  flush(readsAttachments ? Flush::loads : Flush::draws);
  binsAlone_ = true;
  drawsAlone_ = drawsAlone;
  addPieces(draw);
  flush(Flush::draws);
  binsAlone_ = drawsAlone_ = false;
}

void DrawQueue::addPieces(DrawPiece& draw) {
  const FixedState& fixed = *draw.state->fixed;
  const Topology& topology = fixed.assembly.topology;
  const uint32_t limit = primitivesInPiece(fixed), instances = draw.parameters.instanceCount;
  const PrimitiveCursor start(topology, draw.sequence);
  for (draw.firstInstance = 0; draw.firstInstance < instances;
       draw.firstInstance += draw.instanceCount) {
    PrimitiveCursor cursor = start;
    do {
      draw.cursor = cursor;
      draw.index = cursor.primitiveId() / limit;
      draw.primitiveCount = 0;
      while (const uint32_t count =
                 cursor.take(topology, draw.sequence, limit - draw.primitiveCount).count) {
        draw.primitiveCount += count;
      }
      if (cursor.primitiveId() == 0) return;
      if (draw.primitiveCount == 0) break;
      const bool whole = draw.cursor.primitiveId() == 0 && draw.primitiveCount < limit;
      draw.instanceCount =
          whole ? std::min(limit / draw.primitiveCount, instances - draw.firstInstance) : 1;
      addPiece(draw, draw.primitiveCount * draw.instanceCount * costOfPrimitive(fixed.pipeline));
    } while (draw.primitiveCount == limit);
  }
}

void DrawQueue::addPiece(const DrawPiece& piece, uint32_t cost) {
  if (pieces_.size() == maxPieces) flush(Flush::draws);
  if (tasks_.empty() || lastTaskCost_ + cost > taskCost) {
    tasks_.push_back({pieces_.size(), pieces_.size()});
    lastTaskCost_ = 0;
  }
  pieces_.push_back(piece);
  ++tasks_.back().endPiece;
  lastTaskCost_ += cost + pieceOverhead;
}

void DrawQueue::flush(Flush extent) {
  clock_.lap(StageClock::commands);
  for (const auto& each : workers_) {
    if (each) each->geometry.forgetIndices();
  }
  binQueued();
  drawTiles(extent);
  freeBins();
  freeVertices();
  pieces_.clear();
  tasks_.clear();
}

// Leaves the last batch in the bins.
void DrawQueue::binQueued() {
  for (size_t next = 0; next < tasks_.size();) {
    const size_t end = binsAlone_ ? next : binInParallel(next);
    if (end == next) {
      freeBins();
      freeVertices();
      binAlone(tasks_[next]);
    }
    next = std::max(end, next + 1);
    if (next == tasks_.size()) break;
    drawTiles(Flush::draws);
    freeBins();
    freeVertices();
  }
}

// Returns the end of the tasks that fitted. The work on any later ones is dropped.
size_t DrawQueue::binInParallel(size_t first) {
  std::atomic<size_t> next = first;
  runInParallel(tasks_.size() - first, [&](Worker& worker, const std::atomic<bool>& failed) {
    worker.binner.setDrain(nullptr);
    worker.geometry.setCheckpoint(nullptr);
    try {
      for (size_t i = 0; !failed && !batchIsFull() && (i = next++) < tasks_.size();) {
        Task& task = tasks_[i];
        task.firstRun = worker.binner.closeRuns();
        worker.geometry.takeCounts();
        for (size_t p = task.firstPiece; p < task.endPiece; ++p) worker.geometry.run(pieces_[p]);
        task.endRun = worker.binner.closeRuns();
        task.counts = worker.geometry.takeCounts();
        task.worker = &worker;
      }
    } catch (const ArenaFull&) {
      // The task stays undone, and the batch is full for every thread.
    }
  });
  size_t end = first;
  for (; end < tasks_.size() && tasks_[end].worker; ++end) {
    const Task& task = tasks_[end];
    linkRuns(task.worker->binner.runs().subspan(task.firstRun, task.endRun - task.firstRun));
    count(task.counts);
  }
  for (size_t i = end; i < std::min<size_t>(next, tasks_.size()); ++i) tasks_[i].worker = nullptr;
  return end;
}

// On one thread a task can draw what it has binned whenever memory runs out.
void DrawQueue::binAlone(const Task& task) {
  Worker& alone = worker(0);
  const auto drain = [&] {
    linkRuns(alone.binner.runs());
    drawTiles(Flush::draws);
    freeBins();
  };
  alone.binner.setDrain(drain);
  alone.geometry.setCheckpoint([&] {
    if (!batchIsFull()) return;
    drain();
    freeVertices();
  });
  alone.geometry.takeCounts();
  for (size_t p = task.firstPiece; p < task.endPiece; ++p) alone.geometry.run(pieces_[p]);
  count(alone.geometry.takeCounts());
  linkRuns(alone.binner.runs());
}

void DrawQueue::count(const PrimitiveCounts& counts) {
  statistics_.primitives += counts.primitives;
  statistics_.triangles += counts.triangles;
}

void DrawQueue::linkRuns(std::span<BinRun> runs) {
  for (BinRun& run : runs) {
    if (firstRuns_[run.tile]) {
      lastRuns_[run.tile]->next = &run;
    } else {
      firstRuns_[run.tile] = &run;
      busyTiles_.push_back(run.tile);
    }
    lastRuns_[run.tile] = &run;
  }
}

void DrawQueue::drawTiles(Flush extent) {
  clock_.lap(StageClock::geometry);
  const bool resolves = extent == Flush::resolves && framebuffer_->resolves();
  if (resolves || (extent != Flush::draws && std::exchange(anyTileIsFresh_, false))) {
    busyTiles_.resize(firstRuns_.size());
    std::iota(busyTiles_.begin(), busyTiles_.end(), 0);
  }
  if (busyTiles_.empty()) return;
  std::sort(busyTiles_.begin(), busyTiles_.end());
  // Neighbours share cache lines, so a thread takes several, and fewer toward the end.
  const size_t count = busyTiles_.size();
  std::atomic<size_t> next = 0;
  std::mutex totals;
  double allTime = 0, storeTime = 0;
  runInParallel(drawsAlone_ ? 1 : count, [&](Worker& worker, const std::atomic<bool>& failed) {
    const double start = StageClock::now();
    double storing = 0;
    worker.tiles.beginBatch();
    for (size_t first = next; first < count; first = next) {
      const size_t share = std::clamp<size_t>((count - first) / (8 * workers_.size()), 1, 16);
      first = next.fetch_add(share);
      for (size_t i = first; i < std::min(first + share, count) && !failed; ++i) {
        const uint32_t tile = busyTiles_[i];
        worker.tiles.draw(*framebuffer_, tile, std::exchange(tileIsFresh_[tile], false),
                          std::exchange(firstRuns_[tile], nullptr));
        storing -= StageClock::now();
        worker.tiles.store(resolves);
        storing += StageClock::now();
      }
    }
    const TileRenderer::Counts counts = worker.tiles.takeCounts();
    const std::lock_guard lock(totals);
    statistics_.fragments += counts.fragments;
    statistics_.shadedFragments += counts.shadedFragments;
    allTime += StageClock::now() - start;
    storeTime += storing;
  });
  busyTiles_.clear();
  clock_.lap(StageClock::fragments, allTime > 0 ? storeTime / allTime : 0);
}

bool DrawQueue::batchIsFull() const {
  return vertices_.usedBytes() + bins_.usedBytes() > batchBytes;
}

void DrawQueue::freeBins() {
  bins_.reset();
  for (const auto& each : workers_) {
    if (each) each->binner.clear();
  }
}

void DrawQueue::freeVertices() {
  vertices_.reset();
  for (const auto& each : workers_) {
    if (each) each->geometry.reset();
  }
}

}  // namespace refrast
