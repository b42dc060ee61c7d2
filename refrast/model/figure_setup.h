// From a draw's primitives to figures: facing, polygon mode, depth bias, and the outlines of lines
// and points.
#pragma once

#include "refrast/model/projection.h"

namespace refrast::model {

class FigureSetup {
 public:
  FigureSetup(const Choices& choices, const FixedState& fixed);

  // The figures point into the list, and last until the next call.
  std::span<const Figure> run(const PrimitiveList& list, size_t first, size_t end);

 private:
  void addPrimitive(const PrimitiveList& list, size_t index);
  void addPolygon();
  void fillPolygon(int64_t turn);
  void addTriangle(const Corner& a, const Corner& b, const Corner& c);
  void outlinePolygon();
  void addLine(const Corner& a, const Corner& b);
  void addPoint(const Corner& centre, bool hasSize);
  double depthBias(const Position& gradient) const;
  Position planePosition(const Corner& corner) const;
  int64_t cornerOffset(double pixels) const;
  double supportedSize(double size, double least, double most) const;

  const Choices& choices_;
  const FixedState& fixed_;
  const GraphicsState& state_;
  std::vector<Projection> projections_;
  std::vector<Figure> figures_;
  double stippleCounter_ = 0;
  // The primitive in hand.
  Primitive primitive_;
  const Projection* projection_ = nullptr;
  std::vector<Corner> corners_;
};

}  // namespace refrast::model
