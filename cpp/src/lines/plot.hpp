// A recurrence plot, of one series or two, as bits on demand: along its rows or down its diagonals.
#pragma once

#include "flood/front.hpp"

namespace recflow::detail {

/// The cells of a row are computed in tiles of at most so many words, whose states stay in the
/// cache.
constexpr std::size_t tile_words = most_groups * fan / 64;

/// Rows and columns are both states of one set. In a cross plot y's states come after x's, as
/// columns.
struct Shape {
    std::size_t rows = 0;
    std::size_t first_column = 0;
    std::size_t columns = 0;
    /// Of a symmetric plot, whose first column is 0.
    std::optional<std::size_t> theiler;

    /// One more bit than there are columns, so that every line ends within them.
    std::size_t words() const { return columns / 64 + 1; }
};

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

    const Points& points() const { return *points_; }
    double threshold() const { return threshold_; }
    double key() const { return key_; }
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
    std::size_t first_column_;
    double threshold_;
    double key_;
    bool is_coarse_;
    Filter<float> coarse_;
    Filter<double> exact_;
};

/// A cell recurs where it does in every factor.
class Plot {
public:
    Plot(std::vector<Factor> factors, const Shape& shape, const Job& job);

    const Shape& shape() const { return shape_; }
    const std::vector<Factor>& factors() const { return factors_; }
    bool is_present(std::size_t state) const;
    /// For each column and the end, the missing ones before it; empty if there are none.
    const std::vector<Index>& missing_before() const { return missing_before_; }
    bool has_all_columns(std::size_t from, std::size_t to) const {
        return missing_before_.empty() || missing_before_[from] == missing_before_[to];
    }
    std::size_t present_before(std::size_t column) const {
        return column - (missing_before_.empty() ? 0 : missing_before_[column]);
    }
    const std::vector<std::uint64_t>& present_columns() const { return present_columns_; }

private:
    std::vector<Factor> factors_;
    Shape shape_;
    std::vector<std::uint64_t> present_columns_;
    std::vector<Index> missing_before_;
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
    void keep_recurrent(const Factor& factor, Front<T>& front, std::size_t row,
                        const std::vector<Index>& diagonals);

    const Plot* plot_;
    std::vector<Front<float>> coarse_;
    std::vector<Front<double>> exact_;
    std::vector<std::uint64_t> bits_;
    std::vector<std::uint64_t> found_;
};

}  // namespace recflow::detail
