// From the bits of a row to the ends of its lines, one tile after another.
#pragma once

#include <array>
#include <limits>

#include "lines/plot_bits.hpp"
#include "lines/tally.hpp"

namespace recflow::detail {

constexpr Index not_open = std::numeric_limits<Index>::max();

/// What a row carries from one tile to the next.
struct RowState {
    /// The column at which the last line or gap began, unless that one is not to be counted.
    Index last_edge = not_open;
    bool in_line = false;
};

/// A tile of one row, after the last word of the tile before it.
using TileBits = std::array<std::uint64_t, tile_words + 1>;

/// Some ascending columns, which last until the finder is next used.
struct Edges {
    const Index* first;
    const Index* last;

    const Index* begin() const { return first; }
    const Index* end() const { return last; }
};

enum class Edge { start, end, either };

class EdgeFinder {
public:
    EdgeFinder(const Plot& plot, bool whole_columns, LineCounts& tally);

    void move_to(Tile tile) { tile_ = tile; }
    /// `carry` is the row's last word in the tile before, and becomes that of this one.
    void load(std::size_t row, TileBits& bits, std::uint64_t& carry);

    /// Counts the vertical lines and the gaps that end in this tile, up to `most` of them.
    void count_verticals(std::size_t row, const TileBits& bits, RowState& state,
                         std::size_t most = max_samples);
    /// The columns at which a diagonal line that counts starts in this row, or has just ended.
    Edges diagonal_edges(Edge edge, std::size_t row, const TileBits& before, const TileBits& bits);

private:
    std::size_t list(Edge edge, const TileBits& bits, const TileBits& others, std::size_t skipped);
    void count_gap(Index from, Index to);
    void count_runs(const Index* edges, std::size_t size);
    void cut_window(std::size_t row, const Index* edges, std::size_t size);

    const Plot& plot_;
    const Shape& shape_;
    bool whole_columns_;
    LineCounts& tally_;
    RowReader reader_;
    ListChanges list_changes_ = bit_kernels_in_use().list_changes;
    Tile tile_;
    /// The list begins at [1], after the edge that a row has carried.
    std::vector<Index> places_;
    /// For each kind of edge, how many the last list had.
    std::size_t expected_[3] = {};
};

}  // namespace recflow::detail
