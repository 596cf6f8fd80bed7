// The steps of a quantification, for a caller that takes many records or spreads the rows over
// machines.
#pragma once

#include <cstddef>

#include "given/given_plot.hpp"
#include "lines/small_lines.hpp"
#include "lines/thresholded_plot.hpp"

namespace recflow::detail {

void check_lines(const Recipe& recipe, const LineOptions& lines);

/// The lines of one of `parts` even stretches of the rows, by comparing all their cells.
Counted count_part(const Plot& plot, std::size_t part, std::size_t parts, bool whole_columns,
                   Job job);

/// From the counts of all the rows. The histograms and the profile go to `whole`, unless it is
/// null.
RqaSummary summary_from(const Frame& frame, const Counted& counted, const Thresholds& thresholds,
                        const LineOptions& lines, Rqa* whole, const Job& job);

/// Takes the quickest route for each plot. Its buffers serve one record after another.
class Quantifier {
public:
    RqaSummary run(const Recipe& recipe, const Series& x, const Series& y, const LineOptions& lines,
                   Rqa* whole, Job job);

private:
    PlotStates source_;
    ThresholdedSmallPlot small_;
    SmallCounter counter_;
    Hints hints_;
};

Rqa quantify(PlotKind kind, const States& x, const States& y, const Options& options,
             const LineOptions& lines, const Execution& execution);
Rqa quantify(const GivenPlot& plot, const LineOptions& lines, Job job);

}  // namespace recflow::detail
