#include "flood/run_cells.hpp"

#include <algorithm>

#include "kernels/dispatch.hpp"

namespace recflow::detail {

RunCells::RunCells(const Points& points, const Job& job)
    : points_(points), words_(points.size() / 64) {
    if (!points.has_missing() || points.size() < shortest_long_run) return;
    present_.reserve(64 * words_);
    for (std::size_t shift = 0; shift < 64; ++shift) {
        job.poll();
        for (std::size_t w = 0; w < words_; ++w)
            present_.push_back(points.present_cells(64 * w + shift, 0));
    }
    for (std::size_t w = 0; w < words_; ++w) {
        if (~present_[w] == 0) continue;
        gap_places_.push_back(static_cast<std::uint32_t>(w));
        gap_words_.push_back(~present_[w]);
    }
}

std::size_t RunCells::in_long_run(std::size_t top, Run run) const {
    // The whole words of rows, and the rows before and after them.
    const std::size_t first = divide_up(top, 64);
    const std::size_t last = run.end / 64;
    const std::size_t at_the_ends =
        cells_of(points_, top, {run.k, static_cast<Index>(64 * first)}) +
        cells_of(points_, 64 * last, run);

    const auto gaps_before = [&](std::size_t word) {
        return static_cast<std::size_t>(
            std::lower_bound(gap_places_.begin(), gap_places_.end(), word) - gap_places_.begin());
    };
    const std::size_t gap = gaps_before(first);
    const std::size_t columns =
        points_.present_before(64 * last + run.k) - points_.present_before(64 * first + run.k);
    const std::size_t in_missing_rows = bit_kernels_in_use().shared_bits(
        &present_[run.k % 64 * words_ + run.k / 64], gap_places_.data() + gap,
        gap_words_.data() + gap, gaps_before(last) - gap);
    return at_the_ends + columns - in_missing_rows;
}

}  // namespace recflow::detail
