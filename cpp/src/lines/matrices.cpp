// A plot, or its distances, as a dense matrix, cell by cell or in blocks.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "lines/matrix_call.hpp"
#include "lines/thresholded_plot.hpp"
#include "plot/dense_matrix.hpp"
#include "plot/many_plots.hpp"
#include "plot/work.hpp"
#include "recflow/batch.hpp"
#include "recflow/matrix.hpp"
#include "series/distances.hpp"

namespace recflow {
namespace detail {
namespace {

Threshold dense_matrix(const States& x, const States* y, const Range& rows, const Range& columns,
                       bool* out, const Options& options, const Execution& execution) {
    require_window(x.size(), (y != nullptr ? *y : x).size(), rows, columns, out);
    MatrixCall call(x, y, options, execution);
    const double work =
        work_of_a_lone_cell * static_cast<double>(rows.count) * static_cast<double>(columns.count);
    const ThresholdedPlot thresholded(
        call.source, options, call.job.part(share_of_thresholds(call.source, options, work)));
    const Plot& plot = thresholded.plot();
    Threshold found = thresholded.thresholds().report();
    if (y == nullptr && !options.rule.is_rate() && plot.shape().symmetric) {
        Options fixed = options;
        fixed.rule = call.source.rule(0);
        const double share = share_of(work_of_threshold(call.source.points(0), fixed), work);
        const Threshold counted =
            Recurrences(call.source.points(0), fixed, call.job.part(share)).report();
        found = {found.value, counted.rate, found.exact && counted.exact};
    }
    fill(rows, columns, out, call.job, [&](std::size_t i, std::size_t j) {
        return plot.recurs(i, plot.shape().first_column + j);
    });
    return found;
}

/// Block b of `blocks` along `size` states.
Stretch block_of(std::size_t b, std::size_t blocks, std::size_t size) {
    return {b * size / blocks, std::max(b * size / blocks + 1, (b + 1) * size / blocks)};
}

/// `add_row(i, sums)` adds a row's values to those of the columns, and 0 for a missing one.
template <class AddRow>
void block_means(const Frame& frame, std::size_t dimension, std::size_t rows, std::size_t columns,
                 double* out, Job job, const AddRow& add_row) {
    const Shape& shape = frame.shape();
    const std::size_t together =
        std::max<std::size_t>(1, 65536 * rows / (shape.rows * shape.columns));
    const std::size_t rows_between_polls = divide_up(work_between_polls, shape.columns * dimension);
    const bool cell_by_cell = rows == shape.rows && columns == shape.columns &&
                              frame.present_before(columns) == columns &&
                              frame.present_rows() == rows;
    job.blocks(rows, together, [&](std::size_t begin, std::size_t end, Job& task) {
        if (cell_by_cell) {
            std::fill(out + begin * columns, out + end * columns, 0);
            for (std::size_t i = begin; i < end; ++i) add_row(i, out + i * columns);
            return;
        }
        std::vector<double> sums(shape.columns);
        for (std::size_t r = begin; r < end; ++r) {
            std::fill(sums.begin(), sums.end(), 0);
            std::size_t present = 0;
            const Stretch down = block_of(r, rows, shape.rows);
            for (std::size_t i = down.first; i < down.last; ++i) {
                if ((i + 1) % rows_between_polls == 0) {
                    // One block can be the whole plot, so it reports as it goes.
                    const std::size_t left = block_of(end - 1, rows, shape.rows).last - i;
                    task.part(share_of(static_cast<double>(rows_between_polls),
                                       static_cast<double>(left)))
                        .finish();
                    task.poll();
                }
                if (!frame.is_present(i)) continue;
                ++present;
                add_row(i, sums.data());
            }
            for (std::size_t c = 0; c < columns; ++c) {
                const Stretch across = columns == shape.columns
                                           ? Stretch{c, c + 1}
                                           : block_of(c, columns, shape.columns);
                const std::size_t cells = present * (frame.present_before(across.last) -
                                                     frame.present_before(across.first));
                const double sum =
                    std::accumulate(sums.data() + across.first, sums.data() + across.last, 0.0);
                out[r * columns + c] = Mean{sum, static_cast<double>(cells)}.value();
            }
        }
    });
}

void mean_distances(const PlotStates& source, std::size_t rows, std::size_t columns, double* out,
                    Job job) {
    const Points& points = source.points(0);
    const std::size_t first = source.shape().first_column;
    block_means(source.frame(), points.dimension(), rows, columns, out, job,
                [&](std::size_t i, double* sums) {
                    distances_from(points, i, first, points.size(),
                                   [&](std::size_t j, const double* distances, std::size_t count) {
                                       double* own = sums + (j - first);
                                       for (std::size_t k = 0; k < count; ++k)
                                           own[k] +=
                                               distances[k] == distances[k] ? distances[k] : 0;
                                   });
                });
    if (points.record().to_user_units(1) == 1) return;
    for (std::size_t k = 0; k < rows * columns; ++k) out[k] = points.record().to_user_units(out[k]);
}

struct Painter {
    PlotStates source;
    ThresholdedSmallPlot small;

    void recurrences(const Options& options, std::size_t size, double* out, Job job) {
        const std::size_t n = source.shape().rows;
        const auto paint = [&](const auto& recurs) {
            block_means(source.frame(), source.points(0).dimension(), size, size, out, job.part(1),
                        [&](std::size_t i, double* sums) {
                            for (std::size_t j = 0; j < n; ++j) sums[j] += recurs(i, j) ? 1 : 0;
                        });
        };
        if (SmallPlot::suits(source.shape(), options)) {
            small.fill(source);
            if (source.shape().symmetric) small.plot().mirror(source.frame());
            return paint([&](std::size_t i, std::size_t j) { return small.plot().at(i, j); });
        }
        const ThresholdedPlot thresholded(
            source, options,
            job.part(share_of_thresholds(source, options,
                                         work_of_a_lone_cell * cells_in(source.shape()))));
        paint([&](std::size_t i, std::size_t j) { return thresholded.plot().recurs(i, j); });
    }
};

/// Distances need no threshold, so its rule must ask nothing of the states.
Options without_rule(Options options) {
    options.rule = ThresholdRule::fixed(0);
    return options;
}

}  // namespace
}  // namespace detail

Threshold recurrence_matrix(const States& states, const Range& rows, const Range& columns,
                            bool* out, const Options& options, const Execution& execution) {
    return detail::dense_matrix(states, nullptr, rows, columns, out, options, execution);
}

Threshold recurrence_matrix(const States& x, const States& y, const Range& rows,
                            const Range& columns, bool* out, const Options& options,
                            const Execution& execution) {
    return detail::dense_matrix(x, &y, rows, columns, out, options, execution);
}

void distance_matrix(const States& x, const States* y, std::size_t rows, std::size_t columns,
                     double* out, const Options& options, const Execution& execution) {
    detail::require(
        out != nullptr && rows > 0 && columns > 0 && std::max(rows, columns) <= max_samples,
        "the output is null, empty or too large");
    detail::MatrixCall call(x, y, detail::without_rule(options), execution);
    detail::mean_distances(call.source, rows, columns, out, call.job);
}

std::vector<Problem> batch_images(const std::vector<Series>& records, const Embedding& embedding,
                                  Image image, std::size_t size, double* out,
                                  const Options& options, const Execution& execution) {
    using namespace detail;
    require(size > 0 && size <= max_samples && (out != nullptr || records.empty()),
            "the output is null, empty or too large");
    const Options used = image == Image::distances ? without_rule(options) : options;
    const Recipe recipe{PlotKind::single, embedding, embedding, used};
    recipe.check();
    Monitor monitor(execution);
    std::vector<Problem> problems(records.size());
    each_plot<Painter>(
        records.size(), [&](std::size_t r) { return records[r].length(); }, Job(monitor),
        [&](std::size_t r, Painter& painter, Job job) {
            double* own = out + r * size * size;
            problems[r] = problem_in(job, [&] {
                painter.source.load(recipe, records[r], records[r], job.part(0));
                if (image == Image::distances) {
                    mean_distances(painter.source, size, size, own, job);
                } else {
                    painter.recurrences(used, size, own, job);
                }
            });
            if (problems[r] != Problem::none) std::fill_n(own, size * size, std::nan(""));
        });
    return problems;
}

}  // namespace recflow
