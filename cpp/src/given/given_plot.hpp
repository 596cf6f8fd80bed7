// A plot that the user made. It has no states, so it is held: each row as those of its words of
// bits that are not empty. A sparse plot therefore stays small, and a dense one is an eighth of a
// boolean matrix, or at worst a quarter.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "recflow/matrix.hpp"
#include "recflow/threshold.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

struct Word {
    /// Bit b is for column `64 * place + b`.
    Index place;
    std::uint64_t bits;
};
/// In ascending order of place.
using WordRow = std::vector<Word>;

/// Columns must come in ascending order.
inline void add_cell(WordRow& row, std::size_t column) {
    if (row.empty() || row.back().place != column / 64)
        row.push_back({static_cast<Index>(column / 64), 0});
    row.back().bits |= std::uint64_t{1} << column % 64;
}

inline WordRow::const_iterator word_from(const WordRow& row, std::size_t place) {
    return std::partition_point(row.begin(), row.end(),
                                [&](const Word& word) { return word.place < place; });
}

inline bool has_cell(const WordRow& row, std::size_t column) {
    const auto word = word_from(row, column / 64);
    return word != row.end() && word->place == column / 64 &&
           ((word->bits >> column % 64) & 1U) != 0;
}

/// Calls `take(column)` for the row's cells from a column on.
template <class Take>
void each_cell(const WordRow& row, std::size_t first, const Take& take) {
    for (auto word = word_from(row, first / 64); word != row.end(); ++word) {
        const std::size_t origin = std::size_t{64} * word->place;
        for (std::uint64_t left = word->bits & ~low_bits(first - std::min(first, origin));
             left != 0; left &= left - 1)
            take(origin + lowest_bit(left));
    }
}

/// For messages.
inline std::string name_of_cell(std::size_t i, std::size_t j) {
    return "cell [" + std::to_string(i) + ", " + std::to_string(j) + "]";
}

class GivenPlot {
public:
    /// A state is present if it recurs with itself, and the row of any other is empty. Of the
    /// options it takes the Theiler window and the kind of rule. It finds the rate itself.
    GivenPlot(std::vector<WordRow> rows, double threshold, const Options& options, const Job& job);
    GivenPlot(const GivenPlot&) = delete;
    GivenPlot& operator=(const GivenPlot&) = delete;
    ~GivenPlot() = default;

    std::size_t size() const { return rows_.size(); }
    const Frame& frame() const { return frame_; }
    const Shape& shape() const { return frame_.shape(); }
    const Threshold& threshold() const { return threshold_; }
    /// The main diagonal and the Theiler window are left in.
    const WordRow& row(std::size_t i) const { return rows_[i]; }
    bool recurs(std::size_t i, std::size_t j) const { return has_cell(rows_[i], j); }
    /// The cells of diagonal k, in the rows from `first` to before `last`, that have both states.
    std::uint64_t present_cells(std::size_t k, std::size_t first, std::size_t last) const;

private:
    double rate_among(bool only_counted, const Job& job) const;

    std::vector<WordRow> rows_;
    /// Stand-ins for the states, which only say whether each is present.
    Record record_;
    Points points_;
    Frame frame_;
    Threshold threshold_;
};

/// The share of the cells that recur in each of `blocks` by `blocks` even blocks, row by row.
std::vector<float> block_shares(const GivenPlot& plot, std::size_t blocks, Job job);

/// The cells that count. Throws past max_link_bytes.
SparseMatrix links_of(const GivenPlot& plot, const Job& job);

}  // namespace recflow::detail
