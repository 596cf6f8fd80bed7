// The one loop over many plots: the candidates of a scan, windows of time, and records.
#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

#include "plot/recurrences.hpp"
#include "recflow/scan.hpp"
#include "support/require.hpp"

namespace recflow::detail {

/// Plots of more samples run in turn, each on all threads, so that memory does not grow with the
/// thread count.
constexpr std::size_t longest_side_by_side = 100'000;
/// Where there are too few plots to fill the threads, those of more samples run in turn too.
constexpr std::size_t longest_for_one_thread = 3000;

/// Calls `plot(index, held, job)` for each index. Plots run side by side, in stretches of
/// neighbours that share a `Held`, unless `length_of(index)` is long or they are few.
template <class Held, class LengthOf, class PlotAt>
void each_plot(std::size_t count, const LengthOf& length_of, Job job, const PlotAt& plot) {
    std::vector<std::size_t> apart;
    std::vector<std::size_t> together;
    const bool few = count < 2 * job.threads();
    const auto work_of = [&](std::size_t index) {
        const auto length = static_cast<double>(length_of(index));
        return length * length;
    };
    double work_apart = 0;
    double work_together = 0;
    for (std::size_t index = 0; index < count; ++index) {
        if (count == 1 ||
            length_of(index) > (few ? longest_for_one_thread : longest_side_by_side)) {
            apart.push_back(index);
            work_apart += work_of(index);
        } else {
            together.push_back(index);
            work_together += work_of(index);
        }
    }
    const auto run = [&](const std::size_t* indices, std::size_t size, Job& stretch) {
        Held held;
        stretch.each_in_turn_by_work(
            size, [&](std::size_t step) { return work_of(indices[step]); },
            [&](std::size_t step, Job& task) { plot(indices[step], held, task.part(1)); });
    };
    if (!together.empty()) {
        const std::size_t stretches = job.threads() == 1 ? 1 : 4 * job.threads();
        job.part(share_of(work_together, work_apart))
            .blocks(together.size(), std::clamp<std::size_t>(together.size() / stretches, 1, 64),
                    [&](std::size_t begin, std::size_t end, Job& task) {
                        run(&together[begin], end - begin, task);
                    });
    }
    run(apart.data(), apart.size(), job);
}

/// What `plot_at(index, hints, job)` gives for plots of one length.
template <class PlotAt>
auto run_plots(std::size_t count, std::size_t length, Job job, const PlotAt& plot_at) {
    std::vector<std::invoke_result_t<PlotAt, std::size_t, Hints&, Job>> found(count);
    each_plot<Hints>(
        count, [&](std::size_t) { return length; }, job,
        [&](std::size_t index, Hints& hints, Job task) {
            found[index] = plot_at(index, hints, task);
        });
    return found;
}

/// Runs `measure()`, and gives the problem if the data are refused.
template <class Measure>
Problem problem_in(const Job& job, const Measure& measure) {
    try {
        measure();
    } catch (const Refusal& refusal) {
        if (job.is_stopped()) throw;
        return refusal.problem;
    }
    return Problem::none;
}

/// Too few states, by the rule that all single calls share.
inline Problem problem_of(std::size_t states, std::size_t present, const Options& options) {
    const double fewest = fewest_states(options.rule);
    if (static_cast<double>(states) < fewest || states - 2 < options.theiler)
        return Problem::too_short;
    return static_cast<double>(present) < fewest ? Problem::too_gappy : Problem::none;
}

inline std::vector<Series> windows_of(const Series& series, const std::vector<std::size_t>& starts,
                                      std::size_t window) {
    require(starts.size() <= max_candidates, "there are more than 1,000,000 windows");
    std::vector<Series> windows;
    windows.reserve(starts.size());
    for (const std::size_t start : starts) windows.push_back(series.window(start, window));
    return windows;
}

/// For windows, which all come from one series: what is wrong with its values is an error.
inline void require_readable(Problem problem) {
    require(problem != Problem::missing, "the series holds a NaN; set omit_missing");
    require(problem != Problem::infinite, "the series holds an infinite value");
    require(problem != Problem::unresolved, unresolved_message);
    require(problem != Problem::too_large,
            "a window is too large to count or to hold; set a precision");
}

}  // namespace recflow::detail
