// Two kinds of series fool surrogates with random phases. The series themselves show by how much.
#pragma once

#include "lags/null_model.hpp"

namespace recflow::detail {

/// Where a finding was made.
struct Window {
    std::int64_t middle;
    /// The number of lags that the surrogates cover.
    std::size_t lags;
    /// At the finding, for each view.
    Bundle pairs;
};

/// For series that are lively at the same times, as in a wet season, and for cycles whose
/// harmonics keep step.
void correct(NullModel& null, const Signal& x, const Signal& y, const Window& window, Job job);

}  // namespace recflow::detail
