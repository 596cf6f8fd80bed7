// Two kinds of series fool surrogates with random phases. The series themselves show by how much.
#pragma once

#include "lags/null_model.hpp"

namespace recflow::detail {

/// Where a finding was made.
struct Window {
    std::int64_t middle;
    /// The lags that the surrogates cover.
    std::size_t lags;
    /// At the finding, for each View::pairing().
    std::array<float, 4> pairs;
};

/// Series that are lively at the same times, as in a wet season, scatter more than their
/// surrogates. For each view, how many times as much at the worst tenth of the lags round the
/// finding.
PerView scatter_factors(const Signal& x, const Signal& y, const Window& window, const Job& job);

/// Cycles whose harmonics keep step fit well at some lag in every period. For each view, the
/// evidence that they reach on their own beside the window; 0 if it is no more than by chance.
PerView evidence_beside(const Signal& x, const Signal& y, const Window& window,
                        const NullModel& chance, Job job);

}  // namespace recflow::detail
