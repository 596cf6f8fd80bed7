#pragma once

#include <cmath>
#include <limits>

namespace recflow::detail {

/// A mean that skips NaN. Terms are added in a fixed order, so threads change nothing.
struct Mean {
    double sum = 0;
    double count = 0;
    void add(double value) {
        sum += std::isnan(value) ? 0 : value;
        count += std::isnan(value) ? 0 : 1;
    }
    void add(const Mean& other) {
        sum += other.sum;
        count += other.count;
    }
    double value() const {
        return count > 0 ? sum / count : std::numeric_limits<double>::quiet_NaN();
    }
};

}  // namespace recflow::detail
