// Many records in one call. Each has its own threshold, and the numbers of the single call to the
// last bit. Records run side by side; long ones run in turn, each on all the threads.
//
// A record that cannot be measured gives NaN, and its `problem` says why. Bad options, and an
// embedding that names a column which some record lacks, throw std::invalid_argument.
#pragma once

#include <cstddef>
#include <vector>

#include "recflow/flood.hpp"
#include "recflow/options.hpp"
#include "recflow/rqa.hpp"
#include "recflow/states.hpp"

namespace recflow {

std::vector<RqaSummary> batch_rqa(const std::vector<Series>& records, const Embedding& embedding,
                                  const Options& options = {}, const LineOptions& lines = {},
                                  const Execution& execution = {});

/// Of each record of x with the record of y at the same place.
std::vector<RqaSummary> batch_cross_rqa(const std::vector<Series>& x, const std::vector<Series>& y,
                                        const Embedding& embedding, const Options& options = {},
                                        const LineOptions& lines = {},
                                        const Execution& execution = {});

std::vector<Flow> batch_flow(const std::vector<Series>& records, const Embedding& embedding,
                             const Options& options = {}, const Execution& execution = {});

/// The flow of record r with candidate c is at `r * candidates.size() + c`.
std::vector<Flow> batch_scan(const std::vector<Series>& records, const Embedding& base,
                             const std::vector<Embedding>& candidates, const Options& options = {},
                             const Execution& execution = {});

enum class Image {
    distances,    ///< The mean distance in each block of cells.
    recurrences,  ///< The share of each block that recurs.
};

/// Writes each record's plot to `out`, as `size * size` values in row-major order.
std::vector<Problem> batch_images(const std::vector<Series>& records, const Embedding& embedding,
                                  Image image, std::size_t size, double* out,
                                  const Options& options = {}, const Execution& execution = {});

}  // namespace recflow
