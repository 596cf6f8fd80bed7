// What the calls that give a matrix start from.
#pragma once

#include "lines/plot_states.hpp"

namespace recflow::detail {

/// The plot of x against y, or against itself if y is null.
struct MatrixCall {
    MatrixCall(const States& x, const States* y, const Options& options, const Execution& execution)
        : monitor(execution), job(monitor) {
        const States& other = y != nullptr ? *y : x;
        const Recipe recipe{y != nullptr ? PlotKind::cross : PlotKind::single, x.embedding(),
                            other.embedding(), options};
        recipe.check();
        source.load(recipe, x.series(), other.series(), job.part(share_of_loading(recipe)));
    }
    Monitor monitor;
    Job job;
    PlotStates source;
};

}  // namespace recflow::detail
