// Sums of x[t] * y[t + lag] over a run of lags, by Fourier transforms of blocks of rows.
#pragma once

#include <algorithm>

#include "columns/column.hpp"
#include "numeric/fourier.hpp"
#include "support/bits.hpp"

namespace recflow::detail {

/// Two blocks travel together, as real and imaginary parts. The real part of their correlation is
/// then the sum of the two blocks' own.
class Correlator {
public:
    /// For x's rows in the stretch, in blocks of about `block`, and `span` lags from `first_lag`
    /// on.
    Correlator(std::size_t length, Span stretch, std::size_t block, std::int64_t first_lag,
               std::size_t span)
        : length_(length),
          stretch_(stretch),
          first_lag_(first_lag),
          transform_(std::max<std::size_t>(std::min(divide_up(stretch.rows, 2), block), 1) + span -
                     1),
          hop_(transform_.size() - span + 1) {}

    const Transform& transform() const { return transform_; }
    std::size_t size() const { return transform_.size(); }
    std::size_t steps() const { return divide_up(stretch_.rows, 2 * hop_); }

    /// Sets size() points to the rows of x for a step, and as many to those of y.
    void load(const Panel& x, const Panel& y, std::size_t step, Wave* points,
              const Job& job) const {
        const auto first = static_cast<std::int64_t>(stretch_.first + 2 * hop_ * step);
        const auto second = first + static_cast<std::int64_t>(hop_);
        const std::size_t end = stretch_.first + stretch_.rows;
        gather(x, {first, hop_, end}, {second, hop_, end}, points, size(), job);
        gather(y, {first + first_lag_, size(), length_}, {second + first_lag_, size(), length_},
               points + size(), size(), job);
    }

private:
    std::size_t length_;
    Span stretch_;
    std::int64_t first_lag_;
    Transform transform_;
    std::size_t hop_;
};

}  // namespace recflow::detail
