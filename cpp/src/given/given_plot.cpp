#include "given/given_plot.hpp"

#include <cmath>
#include <utility>

#include "series/sparse_room.hpp"
#include "support/mean.hpp"

namespace recflow::detail {

GivenPlot::GivenPlot(std::vector<WordRow> rows, double threshold, const Options& options,
                     const Job& job)
    : rows_(std::move(rows)) {
    std::vector<double> presence(size());
    for (std::size_t i = 0; i < size(); ++i) presence[i] = rows_[i].empty() ? std::nan("") : 0;
    record_.assign(Series(presence.data(), size()), true, Job(job).part(0));
    points_.assign(record_, {{0, 0}}, options.metric, job);
    Shape shape = Shape::square(size(), options.theiler);
    shape.symmetric = options.rule.kind() != ThresholdRule::Kind::neighbors;
    frame_.assign(shape, points_, nullptr, job);
    const bool only_counted = options.rule.kind() == ThresholdRule::Kind::counted_rate;
    threshold_ = {threshold, rate_among(only_counted, job), true};
}

double GivenPlot::rate_among(bool only_counted, const Job& job) const {
    const std::size_t theiler = shape().theiler.value_or(0);
    std::uint64_t cells = 0;
    for (std::size_t i = 0; i < size(); ++i) {
        if (i % 64 == 63) job.poll();
        if (only_counted) {
            each_cell(rows_[i], i + theiler + 1, [&](std::size_t) { ++cells; });
        } else {
            for (const Word& word : rows_[i]) cells += count_bits(word.bits);
        }
    }
    const std::uint64_t present = points_.present();
    const std::uint64_t all = only_counted ? cells_beyond(points_, theiler) : present * present;
    return Mean{static_cast<double>(cells), static_cast<double>(all)}.value();
}

std::uint64_t GivenPlot::present_cells(std::size_t k, std::size_t first, std::size_t last) const {
    if (!points_.has_missing()) return last - first;
    std::uint64_t cells = 0;
    for (std::size_t row = first; row < last; row += 64)
        cells += count_bits(points_.present_cells(row, k) & low_bits(last - row));
    return cells;
}

std::vector<float> block_shares(const GivenPlot& plot, std::size_t blocks, Job job) {
    const std::size_t size = plot.size();
    std::vector<Index> block_of(size);
    std::vector<double> widths(blocks);
    for (std::size_t i = 0; i < size; ++i) {
        block_of[i] = static_cast<Index>(i * blocks / size);
        ++widths[block_of[i]];
    }
    std::vector<float> shares(blocks * blocks);
    job.each(blocks, [&](std::size_t block, Job& task) {
        std::vector<double> cells(blocks);
        for (std::size_t i = divide_up(block * size, blocks); i < size && block_of[i] == block;
             ++i) {
            task.poll();
            each_cell(plot.row(i), 0, [&](std::size_t j) { ++cells[block_of[j]]; });
        }
        for (std::size_t c = 0; c < blocks; ++c)
            shares[block * blocks + c] = static_cast<float>(cells[c] / (widths[block] * widths[c]));
    });
    return shares;
}

SparseMatrix links_of(const GivenPlot& plot, const Job& job) {
    SparseMatrix links{{0}, {}, plot.threshold()};
    for (std::size_t i = 0; i < plot.size(); ++i) {
        if (i % 64 == 63) job.poll();
        each_cell(plot.row(i), 0, [&](std::size_t j) {
            if (!plot.shape().in_window(i, j))
                links.columns.push_back(static_cast<std::int32_t>(j));
        });
        require_sparse_room(static_cast<double>(links.columns.size()));
        links.starts.push_back(static_cast<std::int64_t>(links.columns.size()));
    }
    return links;
}

}  // namespace recflow::detail
