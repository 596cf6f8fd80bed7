// Chooses between comparing all pairs and counting on a tree. Both give the same counts.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "neighbors/count_in_rows.hpp"
#include "neighbors/count_in_tree.hpp"
#include "neighbors/count_table.hpp"
#include "recflow/neighbors.hpp"
#include "series/route.hpp"
#include "series/workspace.hpp"
#include "support/buffer.hpp"
#include "support/require.hpp"

namespace recflow {
namespace detail {
namespace {

/// What a state costs in a tree at the least, in pairs that are compared directly. Both grow with
/// the dimension and with the number of radii, so that this hardly depends on either.
constexpr double pairs_for_a_tree_state = 100;
/// Even for a total, a tree keeps a count for each state and radius, which costs so many more.
constexpr double pairs_for_a_limit = 0.1;

/// Whether to compare some pairs directly, where a tree of `states` would save those comparisons.
bool is_quicker_in_rows(double pairs, std::size_t states, const CountTable& table) {
    if (route_in_use() != Route::any) return route_in_use() == Route::small;
    const double for_limits = table.is_per_state() ? 0 : pairs_for_a_limit * table.beyond();
    return pairs <= (pairs_for_a_tree_state + for_limits) * static_cast<double>(states);
}

/// The states of both sets in one record, so that any scaling is the same for both.
Record stacked(const States& states, const States& others, bool omit_missing, const Job& job) {
    const std::size_t size = states.size() + others.size();
    require(size <= max_samples, "the two sets have more than 100,000,000 states together");
    const Buffer<double> table(size * states.dimension());
    double* next = table.data();
    for (std::size_t c = 0; c < states.dimension(); ++c) {
        for (const States* set : {&states, &others}) {
            const Series& series = set->series();
            const auto [delay, column] = set->embedding()[c];
            const Extent extent = extent_of(set->embedding(), series.length(), series.columns());
            const auto offset = static_cast<std::size_t>(delay - extent.first_delay);
            for (std::size_t i = 0; i < set->size(); ++i) {
                job.poll_at(i);
                *next++ = series(i + offset, column);
            }
        }
    }
    const Series all(table.data(), size, states.dimension(), 1, static_cast<std::ptrdiff_t>(size));
    return {all, omit_missing, Job(job).part(0)};
}

std::vector<std::int64_t> count_within(const States& states, const std::vector<double>& radii,
                                       Counting counting, const Options& options,
                                       const Execution& execution) {
    Workspace work(states, options, execution);
    const Points& points = work.points;
    CountTable table(points, radii, counting, work.job);
    const std::size_t n = points.size();
    const std::size_t theiler = std::min(options.theiler, n - 1);
    const auto pairs_beyond = [&](std::size_t reach) {
        const auto side = static_cast<double>(n - reach);
        return side * (side - 1) / (table.is_per_state() ? 1 : 2);
    };
    // A tree knows nothing of time, so the pairs inside the window are taken off again.
    const double outside = pairs_beyond(theiler);
    const double inside = pairs_beyond(0) - outside;
    if (is_quicker_in_rows(outside - inside, n, table)) {
        count_diagonals(points, theiler + 1, n - 1, 1, table, work.job);
    } else {
        // How many pairs a tree will compare is not known beforehand; a tenth is usual.
        count_in_tree(points, table, work.job.part(share_of(outside / 10, inside)));
        count_diagonals(points, 1, theiler, -1, table, work.job);
    }
    return table.release();
}

std::vector<std::int64_t> count_across(const States& states, const States& others,
                                       const std::vector<double>& radii, Counting counting,
                                       const Options& options, const Execution& execution) {
    require(states.dimension() == others.dimension(),
            "the two sets of states must have the same dimension");
    require(options.theiler == 0, "there is no Theiler window between two sets of states");
    Monitor monitor(execution);
    Job job(monitor);
    const Record record = stacked(states, others, options.omit_missing, job);
    Embedding whole_rows(states.dimension());
    for (std::size_t c = 0; c < whole_rows.size(); ++c) whole_rows[c].column = c;
    const Points both(record, whole_rows, options.metric, job);
    fit_threads(both, job);
    const Points points = both.window(0, states.size(), job);
    CountTable table(points, radii, counting, job);
    const double pairs = static_cast<double>(states.size()) * static_cast<double>(others.size());
    if (is_quicker_in_rows(pairs, both.size(), table)) {
        count_rectangle(both, states.size(), table, job);
    } else {
        count_in_trees(points, both.window(states.size(), others.size(), job), table, job);
    }
    return table.release();
}

}  // namespace
}  // namespace detail

std::vector<std::int64_t> count_neighbors(const States& states, const std::vector<double>& radii,
                                          Counting counting, const Options& options,
                                          const Execution& execution) {
    return detail::count_within(states, radii, counting, options, execution);
}

std::vector<std::int64_t> count_neighbors(const States& states, const States& others,
                                          const std::vector<double>& radii, Counting counting,
                                          const Options& options, const Execution& execution) {
    return detail::count_across(states, others, radii, counting, options, execution);
}

}  // namespace recflow
