// What a flood from the top is asked for, and how it answers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "plot/diagonals.hpp"

namespace recflow::detail {

/// Where the flood stopped on diagonal k: it covered the rows from its band's top up to `end`.
struct Run {
    Index k;
    Index end;
};

struct FloodPlan {
    double threshold;
    Diagonals diagonals;
    std::size_t bands;
    /// Only the floods that reach rows in [first_row, last_row) are of interest, and only so far.
    std::size_t first_row = 0;
    std::size_t last_row = max_samples;
};

using TakeRuns = std::function<void(std::size_t, const std::vector<Run>&)>;

/// The rows from `top` to before `bottom`.
struct BandRows {
    std::size_t top;
    std::size_t bottom;
};

/// The bands of a plan that hold rows of interest, and cells of the diagonals from some first on.
class PlannedBands {
public:
    PlannedBands(const Points& points, const FloodPlan& plan, std::size_t first_diagonal)
        : states_(points.size()),
          bands_(std::min<std::uint64_t>(plan.bands, states_)),  // any more are empty
          last_row_(plan.last_row),
          first_(plan.first_row * bands_ / states_) {
        const std::uint64_t rows =
            std::min(last_row_, states_ - std::min<std::uint64_t>(states_, first_diagonal));
        end_ = std::max<std::uint64_t>(first_, divide_up(rows * bands_, states_));
    }

    std::size_t size() const { return end_ - first_; }
    BandRows operator[](std::size_t place) const {
        const std::uint64_t band = first_ + place;
        return {band * states_ / bands_, std::min((band + 1) * states_ / bands_, last_row_)};
    }

private:
    std::uint64_t states_;
    std::uint64_t bands_;
    std::uint64_t last_row_;
    std::uint64_t first_;
    std::uint64_t end_;
};

}  // namespace recflow::detail
