// Spreads the plots of a scan, or of many windows, over the threads.
#pragma once

#include "flood/recurrences.hpp"
#include "recflow/scan.hpp"
#include "support/require.hpp"

namespace recflow::detail {

/// Small plots run side by side, in stretches of neighbours. Large ones run in turn, each on all
/// threads, so that memory does not grow with the thread count.
template <class PlotAt>
auto run_plots(std::size_t count, std::size_t length, Job job, const PlotAt& plot_at) {
    require(count <= max_candidates, "there are more than 1,000,000 candidates");
    std::vector<std::invoke_result_t<PlotAt, std::size_t, Hints&, Job>> found(count);
    const auto run_stretch = [&](std::size_t begin, std::size_t end, Job& stretch) {
        Hints hints;
        stretch.each_in_turn(end - begin, [&](std::size_t step, Job& task) {
            found[begin + step] = plot_at(begin + step, hints, task.part(1));
        });
    };
    if (length <= 100'000 && count >= (length > 3000 ? 2 * job.threads() : 2)) {
        job.blocks(count, std::clamp<std::size_t>(count / (4 * job.threads()), 1, 64), run_stretch);
    } else {
        run_stretch(0, count, job);
    }
    return found;
}

}  // namespace recflow::detail
