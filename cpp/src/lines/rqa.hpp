// The parts of a quantification, for a caller that takes many windows or spreads the rows over
// machines.
#pragma once

#include "lines/sampling.hpp"
#include "lines/subject.hpp"

namespace recflow::detail {

/// What some rows hold. Those of different rows add up.
struct Counted {
    explicit Counted(const Shape& shape)
        : tally(std::max(shape.rows, shape.columns)), cells(diagonals_in(shape)) {}
    LineCounts tally;
    /// The recurrent ones of each diagonal.
    std::vector<Index> cells;
};

void check_lines(const LineOptions& lines);

RqaSummary summary_of(const Subject& subject, const Estimate& lines, double cells,
                      const LineOptions& options);

/// Nothing where every line is to be counted.
std::optional<SampledLines> sampled(const Plot& plot, const Options& options,
                                    const LineOptions& lines, Job job);
void mark_sampled(RqaSummary& summary, const LineMeasures& errors);

/// One of `parts` even stretches of the rows.
Counted count_part(const Plot& plot, std::size_t part, std::size_t parts, bool whole_columns,
                   Job job);

/// From all the rows.
Rqa rqa_from(const Subject& subject, const Counted& counted, const LineOptions& lines,
             const Job& job);

Rqa quantify(PlotKind kind, const States& x, const States& y, const Options& options,
             const LineOptions& lines, const Execution& execution);

}  // namespace recflow::detail
