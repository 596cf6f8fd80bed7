// A plot with few recurrences, by neighbour search.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "given/given_plot.hpp"
#include "lines/tally.hpp"
#include "lines/thresholded_plot.hpp"
#include "neighbors/neighborhoods.hpp"

namespace recflow::detail {

/// The share of the cells that recur, from so many of them.
double sampled_share(const Plot& plot, std::size_t draws);

/// Of listing all the rows by neighbour search, as in plot/work.hpp.
double work_of_search(const Plot& plot);

/// Whether neighbour search is likely to be the quicker way to count the plot, or is the only one.
bool is_sparse(const ThresholdedPlot& thresholded, Job job);

/// Calls `work(visit)` for stretches of the rows side by side, in no order of time. `visit(take)`
/// then calls `take(row, columns)` for each present row of the stretch, with the states that it
/// recurs with in ascending order, Theiler window included.
template <class Work>
void each_stretch(const ThresholdedPlot& thresholded, Job job, const Work& work) {
    constexpr std::size_t most_leaves = 256;
    const Plot& plot = thresholded.plot();
    const Factor& first = plot.factors()[0];
    if (first.points().present() == 0) return;
    const NeighborTree& tree = thresholded.tree(job.part(0));
    const std::size_t leaves = Neighborhoods::leaves_in(tree);
    const std::size_t block = std::clamp<std::size_t>(leaves / (8 * job.threads()), 1, most_leaves);
    job.scattered_blocks(leaves, block, [&](std::size_t begin, std::size_t end, Job& task) {
        Neighborhoods rows(first.points(), tree, plot.shape(), first.reach());
        work([&](const auto& take) {
            const Neighborhoods::Take in_all = [&](std::size_t row, std::vector<Index>& columns) {
                if (plot.factors().size() > 1) {
                    if (!plot.frame().is_present(row)) return;
                    const auto is_apart = [&](Index j) { return !plot.recurs(row, j); };
                    columns.erase(std::remove_if(columns.begin(), columns.end(), is_apart),
                                  columns.end());
                }
                take(row, columns);
            };
            for (std::size_t leaf = begin; leaf < end; ++leaf) {
                task.poll();
                rows.visit(leaf, task, in_all);
            }
        });
    });
}

Counted count_sparse(const ThresholdedPlot& thresholded, bool whole_columns, Job job);
Counted count_sparse(const GivenPlot& plot, bool whole_columns, Job job);

}  // namespace recflow::detail
