// A row's vertical lines and gaps follow from its own list. A diagonal line belongs to the row that
// it starts in, and is followed from there cell by cell. So rows can come in any order.
#include "lines/sparse.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "series/route.hpp"

namespace recflow::detail {
namespace {

/// What the steps cost, in cells of a plot that is compared whole.
constexpr double cost_of_a_row = 12'000;
constexpr double cost_of_a_recurrence = 250;
constexpr double cost_of_a_candidate = 60;
constexpr std::size_t leaves_probed = 32;

/// What a stretch of rows has found. What has too many places for each thread to count is listed.
/// `Cells` is Plot or GivenPlot.
template <class Cells>
class Findings {
public:
    Findings(const Cells& plot, bool whole_columns, Counted& total, std::mutex& mutex,
             const Job& job)
        : plot_(plot),
          shape_(plot.shape()),
          whole_columns_(whole_columns),
          total_(total),
          mutex_(mutex),
          job_(job),
          tally_(std::max(shape_.rows, shape_.columns)) {}

    void add_row(std::size_t row, const std::vector<Index>& columns) {
        const std::size_t first = shape_.first_column;
        for (std::size_t k = 0; k < columns.size();) {
            const std::size_t start = columns[k];
            std::size_t end = start + 1;
            for (++k; k < columns.size() && columns[k] == end; ++k) ++end;
            add_vertical(row, start, end);
            if (k == columns.size() ||
                !plot_.frame().has_all_columns(end - first, columns[k] - first))
                continue;
            const auto gap = static_cast<Index>(columns[k] - end);
            if (gap < Histogram::most_short) {
                ++tally_.gaps[gap];
            } else {
                long_gaps_.push_back(gap);
            }
        }
        auto at = columns.begin();
        if (shape_.symmetric) at = std::upper_bound(at, columns.end(), row);
        for (; at != columns.end(); ++at) {
            const bool starts = row == 0 || *at == first || !plot_.recurs(row - 1, *at - 1);
            if (starts && !shape_.in_window(row, *at)) follow(row, *at);
        }
        if (long_gaps_.size() + lines_.size() > 65536) hand_in();
    }

    void hand_in() {
        const std::lock_guard<std::mutex> lock(mutex_);
        for (const Index gap : long_gaps_) ++total_.tally.gaps[gap];
        for (const auto& [place, length] : lines_) total_.cells[place] += length;
        total_.tally.add(tally_);
        tally_ = LineCounts(std::max(shape_.rows, shape_.columns));
        long_gaps_.clear();
        lines_.clear();
    }

private:
    void add_vertical(std::size_t row, std::size_t start, std::size_t end) {
        const std::size_t low = row - std::min(row, shape_.theiler.value_or(0));
        const std::size_t high = row + shape_.theiler.value_or(0) + 1;
        const bool is_cut = shape_.theiler && start < high && end > low;
        if (!is_cut || whole_columns_) ++tally_.verticals[end - start];
        if (!is_cut) return;
        const std::size_t left = low - std::min(low, start);
        const std::size_t right = end - std::min(high, end);
        if (whole_columns_) {
            tally_.in_window += end - start - left - right;
        } else {
            ++tally_.verticals[left];
            ++tally_.verticals[right];
        }
    }

    void follow(std::size_t row, std::size_t column) {
        const std::size_t room =
            std::min(shape_.rows - row, shape_.first_column + shape_.columns - column);
        std::size_t length = 1;
        for (; length < room && plot_.recurs(row + length, column + length); ++length)
            job_.poll_at(length);
        ++tally_.diagonals[length];
        lines_.emplace_back(static_cast<Index>(column - row - least_diagonal(shape_)),
                            static_cast<Index>(length));
    }

    const Cells& plot_;
    const Shape& shape_;
    bool whole_columns_;
    Counted& total_;
    std::mutex& mutex_;
    const Job& job_;
    LineCounts tally_;
    std::vector<Index> long_gaps_;
    std::vector<std::pair<Index, Index>> lines_;
};

}  // namespace

double sampled_share(const Plot& plot, std::size_t draws) {
    const Shape& shape = plot.shape();
    std::size_t hits = 0;
    for (std::size_t draw = 0; draw < draws; ++draw) {
        const std::size_t column = shape.first_column + scramble(2 * draw + 1) % shape.columns;
        const std::size_t row = scramble(2 * draw) % shape.rows;
        const Factor& first = plot.factors()[0];
        hits += plot.frame().is_present(row) && plot.frame().is_present(column) &&
                        first.recurs(row, column)
                    ? 1U
                    : 0U;
    }
    return static_cast<double>(hits) / static_cast<double>(draws);
}

double work_of_search(const Plot& plot) {
    constexpr double work_of_a_row = 20'000;
    constexpr double work_of_a_recurrence = 200;
    const double found = static_cast<double>(plot.shape().columns) * sampled_share(plot, 2000);
    return static_cast<double>(plot.shape().rows) * (work_of_a_row + work_of_a_recurrence * found);
}

bool is_sparse(const ThresholdedPlot& thresholded, Job job) {
    const Plot& plot = thresholded.plot();
    const Factor& first = plot.factors()[0];
    if (!first.reach().keys.empty() || route_in_use() == Route::sparse) return true;
    const auto columns = static_cast<double>(plot.shape().columns);
    if (!allows(Route::sparse) || columns < 1.5 * cost_of_a_row || first.points().present() == 0)
        return false;
    const double fixed =
        cost_of_a_row + cost_of_a_recurrence * columns * sampled_share(plot, 20'000);
    if (fixed > columns) return false;
    const NeighborTree& tree = thresholded.tree(job);
    Neighborhoods rows(first.points(), tree, plot.shape(), first.reach());
    double candidates = 0;
    for (std::size_t probe = 0; probe < leaves_probed; ++probe) {
        job.poll();
        candidates +=
            static_cast<double>(rows.probe(scramble(probe) % Neighborhoods::leaves_in(tree)));
    }
    return fixed + cost_of_a_candidate * candidates / leaves_probed < columns;
}

Counted count_sparse(const ThresholdedPlot& thresholded, bool whole_columns, Job job) {
    Counted total(thresholded.plot().shape(), max_samples);
    std::mutex mutex;
    each_stretch(thresholded, job.part(1), [&](const auto& visit) {
        Findings findings(thresholded.plot(), whole_columns, total, mutex, job);
        visit([&](std::size_t row, const std::vector<Index>& columns) {
            findings.add_row(row, columns);
        });
        findings.hand_in();
    });
    return total;
}

Counted count_sparse(const GivenPlot& plot, bool whole_columns, Job job) {
    Counted total(plot.shape(), max_samples);
    std::mutex mutex;
    const std::size_t together = std::max<std::size_t>(256, plot.size() / 256);
    job.scattered_blocks(plot.size(), together, [&](std::size_t begin, std::size_t end, Job& task) {
        Findings findings(plot, whole_columns, total, mutex, task);
        std::vector<Index> columns;
        for (std::size_t i = begin; i < end; ++i, columns.clear()) {
            each_cell(plot.row(i), 0,
                      [&](std::size_t j) { columns.push_back(static_cast<Index>(j)); });
            if (columns.size() > 256) task.poll();
            findings.add_row(i, columns);
        }
        findings.hand_in();
    });
    return total;
}

}  // namespace recflow::detail
