// The lines of a plot that is held as bits. Its rows lie end to end, so the edges of all its lines
// are listed in one sweep.
#pragma once

#include <vector>

#include "lines/tally.hpp"
#include "small/small_plot.hpp"
#include "support/buffer.hpp"

namespace recflow::detail {

class SmallCounter {
public:
    /// A symmetric plot comes as its upper triangle, and is left whole.
    const Counted& count(SmallPlot& plot, const Frame& frame, bool whole_columns);

private:
    template <class Take>
    void each_list(const SmallPlot& plot, std::size_t rows, std::size_t rows_back,
                   const Take& take);
    void count_diagonals(const SmallPlot& plot, const Shape& shape);
    void count_verticals(const SmallPlot& plot, const Frame& frame);
    void cut_window(const SmallPlot& plot, const Shape& shape, bool whole_columns);

    Counted counted_;
    Scratch<Index> places_;
    std::vector<Index> open_since_;
};

}  // namespace recflow::detail
