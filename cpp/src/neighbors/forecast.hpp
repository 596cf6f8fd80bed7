// Forecasts from nearest neighbours, which judge how well some coordinates unfold a series.
#pragma once

#include <cstddef>
#include <vector>

#include "neighbors/tree.hpp"

namespace recflow::detail {

/// A row to forecast, from any rows but the barred ones.
struct Question {
    std::size_t row;
    Stretch barred;
};

/// Each row of `pool` is a moment, whose state is some of its columns and whose future is the same
/// row of `futures`. A forecast is the mean future of the `k` nearest states.
///
/// Returns, for each embedding, question and future, the squared error; NaN if the future or the
/// state is missing, or the state has fewer than k neighbours.
std::vector<double> forecast_errors(const Series& pool, const std::vector<Embedding>& embeddings,
                                    const Series& futures, const std::vector<Question>& questions,
                                    std::size_t k, const Execution& execution);

}  // namespace recflow::detail
