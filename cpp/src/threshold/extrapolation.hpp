// Guesses the next threshold of a scan from those before it, which can save a counting pass.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "threshold/counting_tree.hpp"

namespace recflow::detail {

/// Extrapolates by a constant, a line and a parabola, and trusts the one that has erred least.
/// A wrong guess costs time, and changes no result.
class Extrapolation {
public:
    std::optional<Bracket> bracket() const {
        if (seen_ < 2) return std::nullopt;
        const auto usable = errors_.begin() + std::min(seen_ - 1, 3);
        const auto order =
            static_cast<std::size_t>(std::min_element(errors_.begin(), usable) - errors_.begin());
        return Bracket{guess(order) - 3 * errors_[order], guess(order) + 3 * errors_[order]};
    }

    void learn(double threshold) {
        for (int order = 0; order < std::min(seen_, 3); ++order) {
            double& error = errors_[static_cast<std::size_t>(order)];
            const double miss = std::abs(guess(static_cast<std::size_t>(order)) - threshold);
            error = seen_ == order + 1 ? miss : (3 * error + miss) / 4;
        }
        last_ = {threshold, last_[0], last_[1]};
        ++seen_;
    }

private:
    double guess(std::size_t order) const {
        const std::array guesses{last_[0], 2 * last_[0] - last_[1],
                                 3 * (last_[0] - last_[1]) + last_[2]};
        return guesses[order];
    }

    std::array<double, 3> last_{};
    std::array<double, 3> errors_{};
    int seen_ = 0;
};

}  // namespace recflow::detail
