// Affine arithmetic (Stolfi and de Figueiredo, "Self-validated numerical methods and
// applications"). A value is a centre plus a weighted sum of symbols, each an unknown number in
// [-1, 1] that all forms share. So what two operands have in common cancels as it does on a device.
#pragma once

#include <span>
#include <vector>

#include "refrast/interval/value_set.h"
#include "refrast/shader/ir/ir.h"

namespace refrast {

// The forms of one invocation. None changes once it is made.
class AffineForms {
 public:
  using Id = uint32_t;
  static constexpr Id none = 0;

  // An ordinary float, and its form unless it is a point.
  struct Operand {
    ValueSet value;
    Id form = none;
  };

  void clear();
  // A value that shares nothing with any other.
  Id independent(Interval range);
  Interval range(Id form) const { return widen(forms_[form].center, forms_[form].radius); }

  static bool follows(ir::Op op, uint8_t flags);
  // The form of an operation that it follows, whose interval is the ordinary `result`. It is `none`
  // where it would say no more than that.
  Id evaluate(ir::Op op, std::span<const Operand> operands, const ValueSet& result);
  // The range of a - b, as a comparison of the two may see it.
  Interval difference(const Operand& a, const Operand& b);

 private:
  // The smaller terms of a longer sum become part of its own symbol.
  static constexpr size_t mostTerms = 8;

  struct Term {
    Id symbol;  // The form whose own error it is.
    double weight;
  };
  struct Form {
    Form(double middle, double reach, size_t termCount)
        : center(middle), radius(reach), count(termCount) {}

    double center, radius;
    size_t count;
    std::array<Term, mostTerms> terms;  // The first `count` are set.
  };
  // center + scale * (the terms of `form`), give or take `error`. It is within `reach` of center.
  struct Line {
    double center;
    Id form;
    double scale, error, reach;
  };

  Line lineOf(const Operand& operand) const;
  // f(x), where f is `value` at x's centre and has these slopes within x's reach.
  static Line through(const Line& x, double value, Interval slopes);

  // These build the sum.
  void begin();
  void addTerms(Id form, double scale);
  void add(const Line& x, double scale);
  void addProduct(const Operand& a, const Operand& b);
  void addProduct(const Line& a, const Line& b);
  void addPositivePart(const Operand& a, const Operand& b, double scale);
  bool addFunction(ir::Op op, const Operand& a, const Operand& b, const ValueSet& result);
  bool addOperation(ir::Op op, std::span<const Operand> operands, const ValueSet& result);
  Id finish(double widestError);

  std::vector<Form> forms_;
  std::vector<uint8_t> places_;  // By symbol: 1 more than its place in `terms_`, or 0.
  double center_ = 0, error_ = 0;
  std::vector<Term> terms_;
};

}  // namespace refrast
