// How well the two series fit at one lag.
#pragma once

#include "lags/surrogates.hpp"

namespace recflow::detail {

struct Fit {
    /// For each view, the correlation between the two functions, of x and of y, that it fits best.
    PerView strength{};
    /// For each View::pairing(), the strongest plain correlation, with its sign.
    std::array<double, 4> slope{};
    /// For each view, the columns of x and of y that those functions draw on most.
    std::array<std::pair<std::size_t, std::size_t>, bundle> columns{};

    double highest() const;
};

Fit fit_at(const Signal& x, const Signal& y, std::int64_t lag, Job job);

}  // namespace recflow::detail
