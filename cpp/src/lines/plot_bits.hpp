// A recurrence plot, of one series or two, as bits on demand: along its rows or down its diagonals.
#pragma once

#include <algorithm>
#include <utility>

#include "neighbors/neighborhoods.hpp"
#include "plot/front.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

/// The cells of a row are computed in tiles of at most so many words, whose states stay in the
/// cache.
constexpr std::size_t tile_words = most_groups * fan / 64;

/// Some words of a row, from a multiple of 4 on.
struct Tile {
    std::size_t first = 0;
    std::size_t words = 0;

    /// The one that begins at a word.
    static Tile at(std::size_t first, const Shape& shape) {
        return {first, std::min(tile_words, shape.words() - first)};
    }
};

/// Some states at their threshold.
class Factor {
public:
    Factor(const Points& points, double threshold, const Shape& shape, const Job& job);
    /// With a radius for each row, which compare() does not know.
    Factor(const Points& points, Reach reach) : points_(&points), reach_(std::move(reach)) {}

    const Points& points() const { return *points_; }
    const Reach& reach() const { return reach_; }
    double threshold() const { return reach_.threshold; }
    /// Both states must be present.
    bool recurs(std::size_t row, std::size_t state) const {
        return points_->key(row, state) <= (reach_.keys.empty() ? key_ : reach_.keys[row]);
    }
    bool is_coarse() const { return is_coarse_; }

    /// The bits of missing columns, and of those past the end, are not to be trusted.
    void compare(std::size_t row, std::size_t rows, Tile tile, RowBits& bits) const;

private:
    template <class T>
    struct Filter {
        T limit = 0;
        T sure_limit = 0;
        /// Empty unless they pay.
        std::vector<T> boxes;
    };
    template <class T>
    Filter<T> filter_for(const Shape& shape, const Job& job) const;
    template <class T>
    void compare_with(const Filter<T>& filter, std::size_t row, std::size_t rows, Tile tile,
                      RowBits& bits) const;

    const Points* points_;
    Reach reach_;
    std::size_t first_column_ = 0;
    double key_ = 0;
    bool is_coarse_ = false;
    Filter<float> coarse_;
    Filter<double> exact_;
};

/// A cell recurs where it does in every factor.
class Plot {
public:
    /// The frame must outlive this.
    Plot(std::vector<Factor> factors, const Frame& frame)
        : factors_(std::move(factors)), frame_(&frame) {}

    const Frame& frame() const { return *frame_; }
    const Shape& shape() const { return frame_->shape(); }
    const std::vector<Factor>& factors() const { return factors_; }
    /// Of a row and the state of a column.
    bool recurs(std::size_t row, std::size_t state) const {
        return frame_->is_present(row) && frame_->is_present(state) &&
               factors_[0].recurs(row, state) &&
               (factors_.size() == 1 || factors_[1].recurs(row, state));
    }

private:
    std::vector<Factor> factors_;
    const Frame* frame_;
};

/// Gives a plot's rows, fastest for one after another within a tile.
class RowReader {
public:
    explicit RowReader(const Plot& plot) : plot_(&plot), held_(plot.factors().size()) {}

    /// The Theiler window is left in. A row past the end is empty.
    void read(std::size_t row, Tile tile, std::uint64_t* bits);

private:
    const Plot* plot_;
    /// For each factor, `rows_` rows of a tile.
    std::vector<RowBits> held_;
    Tile tile_;
    std::size_t first_row_ = 0;
    std::size_t rows_ = 0;
};

/// Moves some diagonals down a plot, with the flood's filters.
class Descent {
public:
    Descent(const Plot& plot, const Job& job);

    /// For each of the ascending diagonals `state of the column - row`, a bit for each of 64 rows.
    const std::vector<std::uint64_t>& bits(std::size_t row, const std::vector<Index>& diagonals);

private:
    template <class T>
    void keep_recurrent(Front<T>& front, std::size_t row, const std::vector<Index>& diagonals);

    const Plot* plot_;
    std::vector<Front<float>> coarse_;
    std::vector<Front<double>> exact_;
    std::vector<std::uint64_t> bits_;
    std::vector<std::uint64_t> found_;
};

}  // namespace recflow::detail
