// A plot that is small enough to hold as bits in the cache. It needs no tree, and its buffers serve
// one record after another.
//
// Each distance is computed once, in float32. Those surely below a bracket round the threshold
// become bits at once, and those inside it are listed. The list is narrowed by counting, and what
// float32 cannot decide then is decided in float64. So the result is exact.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "kernels/kernels.hpp"
#include "recflow/options.hpp"
#include "series/frame.hpp"
#include "support/buffer.hpp"
#include "threshold/exact.hpp"

namespace recflow::detail {

/// The most rows, and the most columns.
constexpr std::size_t most_small_states = 2047;

class SmallPlot {
public:
    static bool suits(const Shape& shape, const Options& options);

    /// Of a symmetric plot, only the cells above the main diagonal are set. The rule is not a
    /// relative one. The cut counts the cells that a rate is met among; under a fixed number of
    /// neighbours, its threshold is the mean radius.
    Cut fill(const Points& points, const Frame& frame, const ThresholdRule& rule);
    /// Keeps the cells that another plot of the same shape has too.
    void intersect(const SmallPlot& other);
    /// Completes a symmetric plot.
    void mirror(const Frame& frame);

    /// Rows lie `stride()` words apart, which is 2^shift() bits. An empty one comes before the
    /// first, and after the last.
    const std::uint64_t* row(std::size_t i) const { return bits_ + i * stride(); }
    std::size_t shift() const { return shift_; }
    std::size_t stride() const { return std::size_t{1} << (shift_ - 6); }
    bool at(std::size_t i, std::size_t j) const { return ((row(i)[j / 64] >> j % 64) & 1U) != 0; }

private:
    using Bracket = KeyBracket<float>;
    void clear();
    void set(std::size_t cell) { bits_[cell / 64] |= std::uint64_t{1} << cell % 64; }
    void copy_states();
    Sifted sift(Bracket bracket);
    Bracket guess_bracket(double share);
    Bracket widened(double low, double high, double errors) const;
    std::size_t sort_out(std::size_t listed, Bracket band);
    std::size_t set_unsure(double threshold);
    Cut fill_at_rate(double rate, bool counted);
    Cut fill_by_neighbors(std::size_t k, const Frame& frame);

    const Points* points_ = nullptr;
    Shape shape_;
    std::size_t present_rows_ = 0;
    /// The least `column - row` to compare, or 0 for all cells.
    std::size_t skip_ = 0;
    std::size_t shift_ = 6;
    std::size_t padded_rows_ = 0;
    std::uint64_t* bits_ = nullptr;
    Scratch<std::uint64_t> words_;
    /// Coordinate c of the rows begins at `c * pitch_`, and that of the columns `offset_` later.
    Scratch<float> values_;
    std::size_t pitch_ = 0;
    std::size_t offset_ = 0;
    std::vector<const float*> coordinates_;
    Scratch<float> keys_;
    Scratch<std::uint32_t> cells_;
    Scratch<std::uint32_t> places_;
    /// Exact keys, with their cells.
    std::vector<std::pair<double, std::uint32_t>> unsure_;
    Scratch<double> exact_keys_;
};

}  // namespace recflow::detail
