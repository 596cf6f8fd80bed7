#include "recflow/matrix.hpp"

#include <algorithm>
#include <numeric>

#include "flood/diagonal_walk.hpp"
#include "flood/one_flow.hpp"
#include "plot/dense_matrix.hpp"
#include "plot/work.hpp"
#include "support/bits.hpp"

namespace recflow {

using detail::at;
using detail::fill;

Threshold flow_matrix(const States& states, const Range& rows, const Range& columns, bool* out,
                      const Options& options, const Execution& execution) {
    detail::require_window(states.size(), states.size(), rows, columns, out);
    detail::Workspace work(states, options, execution);
    const detail::Points& points = work.points;
    const bool floodable = detail::can_flood(points, options);
    const double window = static_cast<double>(rows.count) * static_cast<double>(columns.count);
    const double share = detail::share_of(
        work_of_threshold(points, options),
        detail::work_of_a_lone_cell * window + detail::work_of_a_flooded_cell * cells_in(points));
    const detail::Recurrences recurrences(points, options, work.job.part(share));
    if (options.entry == Entry::anywhere) {
        const double limit = points.key_at<double>(recurrences.threshold());
        fill(rows, columns, out, work.job, [&](std::size_t i, std::size_t j) {
            return j > i && j - i > options.theiler && points.is_present(i) &&
                   points.is_present(j) && points.key(i, j) > limit;
        });
        return recurrences.report();
    }
    fill(rows, columns, out, work.job.part(0), [](std::size_t, std::size_t) { return false; });
    if (!floodable || rows.count == 0 || columns.count == 0) return recurrences.report();

    const std::size_t last_row = at(rows, rows.count - 1);
    const std::size_t last_column = at(columns, columns.count - 1);
    const detail::Diagonals crossing{
        std::max(options.theiler + 1, columns.start - std::min(columns.start, last_row)),
        last_column + 1 - std::min(last_column, rows.start)};
    const std::size_t grid = std::gcd(rows.step, columns.step);
    const auto mark = [&](std::size_t top, detail::Run run) {
        if ((rows.start + run.k) % grid != columns.start % grid) return;
        const std::size_t from = std::max(
            {top, rows.start, columns.start - std::min<std::size_t>(columns.start, run.k)});
        const std::size_t to = std::min<std::size_t>(run.end, last_column + 1 - run.k);
        for (std::size_t r = detail::divide_up(from - rows.start, rows.step); at(rows, r) < to;
             ++r) {
            const std::size_t i = at(rows, r);
            const std::size_t offset = i + run.k - columns.start;
            if (offset % columns.step != 0) continue;
            out[r * columns.count + offset / columns.step] =
                points.is_present(i) && points.is_present(i + run.k);
        }
    };
    detail::flood(points,
                  {recurrences.threshold(), crossing, options.bands, rows.start, last_row + 1},
                  work.job, [&](std::size_t top, const std::vector<detail::Run>& runs) {
                      for (const detail::Run run : runs) mark(top, run);
                  });
    return recurrences.report();
}

}  // namespace recflow
