// The parts of a quantification, for a caller that spreads the rows over machines.
#pragma once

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

/// One of `parts` even stretches of the rows.
Counted count_part(const Plot& plot, std::size_t part, std::size_t parts, bool whole_columns,
                   Job job);

/// From all the rows.
Rqa rqa_from(const Subject& subject, const Counted& counted, const LineOptions& lines,
             const Job& job);

Rqa quantify(PlotKind kind, const States& x, const States& y, const Options& options,
             const LineOptions& lines, const Execution& execution);

}  // namespace recflow::detail
