// One buffer or image of a Ledger, and what the actors so far have done to each of its cells.
#pragma once

#include "refrast/interval/ledger.h"
#include "refrast/interval/paged.h"

namespace refrast {

class Ledger::Object {
 public:
  static constexpr int indexBits = 44;  // The rest of a CellId is the object's number.
  static uint64_t indexOf(CellId cell) { return cell & ((CellId{1} << indexBits) - 1); }

  struct Mark {
    const FormatInfo* format = nullptr;  // Null while nothing has touched the cell.
    uint32_t reader = 0, writer = 0;     // An actor, Effect::severalActors, or 0.
    Effect::Kind kind = Effect::Kind::none;
    bool certain = false, contended = false;
  };

  Object(uint32_t number, Id id, std::shared_ptr<const BufferContents> before);
  Object(uint32_t number, Id id, std::shared_ptr<const ImageContents> before, const Image& image);

  // A buffer's cells are so small that every access starts at one.
  void noteAccess(size_t start, uint32_t bytes, uint32_t components);
  CellId cellAt(size_t offset) const { return first_ + offset / granule_; }
  CellId cellAt(const TexelPlace& place) const;
  size_t offsetOf(CellId cell) const { return indexOf(cell) * granule_; }
  // The last cell that an access covers.
  CellId lastOf(CellId cell, const FormatInfo& format) const {
    return image ? cell : cell + format.texelBytes / granule_ - 1;
  }

  TexelSet initial(CellId cell, const FormatInfo& format) const;
  const ValueSet* answer(CellId cell) const;
  // Nothing for a cell that no actor writes.
  std::optional<TexelSet> result(CellId cell, bool meanwhile) const;
  template <class Visit>
  void forEachMark(Visit visit) const {
    marks_.forEach([&](uint64_t index, const Mark& mark) {
      if (mark.format) visit(first_ + index, mark);
    });
  }
  uint64_t bytes() const { return marks_.bytes() + values_.bytes() + tallies_.bytes(); }

  // False when an earlier effect on the cell had another format.
  bool enter(const Effect& effect, uint32_t actor, Races races);
  // False when some read needs a wider answer, which it then gets.
  bool answersHold();
  // Accesses of different sizes that overlap.
  std::vector<Loss> overlaps() const;
  void restart();
  // Lets go of the image from before, if every texel is replaced.
  void dropHiddenImage();

  const Id id;
  const std::shared_ptr<const BufferContents> buffer;
  const Image* const image = nullptr;
  std::shared_ptr<const ImageContents> texels;

 private:
  struct Level {
    uint64_t first;
    VkExtent3D extent;
  };

  TexelPlace placeOf(CellId cell) const;
  void write(const Effect& effect, Mark& mark, Races races);

  CellId first_;
  uint32_t granule_ = 0, widest_ = 0;  // Bytes of a buffer: of a cell, and of an access.
  uint32_t components_ = 1;            // A power of two.
  std::vector<Level> levels_;
  uint64_t texelCount_ = 0;

  Paged<Mark> marks_;
  Paged<ValueSet> values_;  // components_ for each cell.
  Paged<AtomicTally> tallies_;
  std::vector<CellId> contended_;
  Paged<std::optional<ValueSet>> answers_;  // They last from run to run.
};

}  // namespace refrast
