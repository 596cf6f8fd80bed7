// A plot, or a window of it, as a sparse matrix.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "lines/matrix_call.hpp"
#include "lines/sparse.hpp"
#include "plot/dense_matrix.hpp"
#include "plot/work.hpp"
#include "recflow/matrix.hpp"
#include "recflow/network.hpp"
#include "series/sparse_room.hpp"
#include "support/mean.hpp"

namespace recflow {
namespace detail {
namespace {

struct SparseWindow {
    Range rows;
    Range columns;

    double cells() const {
        return static_cast<double>(rows.count) * static_cast<double>(columns.count);
    }
};

/// Takes a row of the window, and the ascending columns of the window in which it recurs.
using TakeRow = std::function<void(std::size_t, std::vector<Index>&)>;

void compare_rows(const Plot& plot, const SparseWindow& window, Job job, const TakeRow& take) {
    const std::size_t together = divide_up(65536, window.columns.count + 1);
    job.blocks(window.rows.count, together, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<Index> found;
        for (std::size_t r = begin; r < end; ++r, found.clear()) {
            const std::size_t i = at(window.rows, r);
            for (std::size_t c = 0; c < window.columns.count; ++c) {
                task.poll_at(c);
                const std::size_t j = plot.shape().first_column + at(window.columns, c);
                if (plot.recurs(i, j)) found.push_back(static_cast<Index>(c));
            }
            take(r, found);
        }
    });
}

void search_rows(const ThresholdedPlot& thresholded, const SparseWindow& window, Job job,
                 const TakeRow& take) {
    const Shape& shape = thresholded.plot().shape();
    each_stretch(thresholded, job, [&](const auto& visit) {
        visit([&](std::size_t row, std::vector<Index>& found) {
            const std::size_t r = place_in(window.rows, row);
            if (r == window.rows.count) return;
            std::size_t kept = 0;
            for (const Index j : found) {
                const std::size_t c = place_in(window.columns, j - shape.first_column);
                if (c < window.columns.count) found[kept++] = static_cast<Index>(c);
            }
            found.resize(kept);
            take(r, found);
        });
    });
}

/// The share of the cells that recur, less a wide margin for the chance in a sample of them.
double least_share(const Plot& plot) {
    constexpr std::size_t draws = 1'000'000;
    return 0.8 * sampled_share(plot, draws) - 10.0 / draws;
}

/// Refuses a whole plot whose rule shows that it cannot fit, before its threshold is sought.
void require_room_for_rule(const ThresholdRule& rule, const Shape& shape, double present_cells) {
    constexpr double left_by_ties = 0.9;
    if (rule.is_rate()) require_sparse_room(left_by_ties * rule.value() * present_cells);
    if (rule.kind() == ThresholdRule::Kind::neighbors)
        require_sparse_room(rule.value() * static_cast<double>(shape.rows));
}

}  // namespace
}  // namespace detail

SparseMatrix sparse_recurrence_matrix(const States& x, const States* y, const Range& rows,
                                      const Range& columns, bool only_counted,
                                      const Options& options, const Execution& execution) {
    using namespace detail;
    require_window(x.size(), (y != nullptr ? *y : x).size(), rows, columns);
    MatrixCall call(x, y, options, execution);
    const Shape& shape = call.source.shape();
    const SparseWindow window{rows, columns};
    const bool is_whole = rows.count == shape.rows && columns.count == shape.columns;
    const double all = static_cast<double>(call.source.frame().present_rows()) *
                       static_cast<double>(call.source.frame().present_before(shape.columns));
    if (is_whole) require_room_for_rule(options.rule, shape, all);
    const ThresholdedPlot thresholded(
        call.source, options,
        call.job.part(
            share_of_thresholds(call.source, options, work_of_a_line_cell * window.cells())));
    const Plot& plot = thresholded.plot();
    if (is_whole && all * bytes_a_cell > max_link_bytes)
        require_sparse_room(all * least_share(plot));

    // A search goes through all the rows, so a small window is compared cell by cell.
    const bool compares = !is_whole && work_of_a_lone_cell * window.cells() < work_of_search(plot);
    const auto each_row = [&](double share, const TakeRow& take) {
        if (compares) return compare_rows(plot, window, call.job.part(share), take);
        search_rows(thresholded, window, call.job.part(share), take);
    };
    const auto keep_counted = [&](std::size_t r, std::vector<Index>& found) {
        const auto is_out = [&](Index c) { return shape.in_window(at(rows, r), at(columns, c)); };
        if (only_counted)
            found.erase(std::remove_if(found.begin(), found.end(), is_out), found.end());
    };
    SparseMatrix matrix{
        std::vector<std::int64_t>(rows.count + 1), {}, thresholded.thresholds().report()};
    std::atomic<std::size_t> recurring{0};
    std::atomic<std::size_t> cells{0};
    each_row(0.5, [&](std::size_t r, std::vector<Index>& found) {
        recurring += found.size();
        keep_counted(r, found);
        matrix.starts[r + 1] = static_cast<std::int64_t>(found.size());
        require_sparse_room(static_cast<double>(cells += found.size()));
    });
    std::partial_sum(matrix.starts.begin(), matrix.starts.end(), matrix.starts.begin());
    matrix.columns.resize(cells);
    each_row(1, [&](std::size_t r, std::vector<Index>& found) {
        keep_counted(r, found);
        std::transform(found.begin(), found.end(), matrix.columns.begin() + matrix.starts[r],
                       [](Index c) { return static_cast<std::int32_t>(c); });
    });
    if (is_whole && std::isnan(matrix.threshold.rate))
        matrix.threshold.rate = Mean{static_cast<double>(recurring), all}.value();
    return matrix;
}

SparseMatrix sparse_recurrence_matrix(const States& x, const States* y, bool only_counted,
                                      const Options& options, const Execution& execution) {
    return sparse_recurrence_matrix(x, y, {0, x.size()}, {0, (y != nullptr ? *y : x).size()},
                                    only_counted, options, execution);
}

}  // namespace recflow
