#include "lines/counting.hpp"

#include <array>

namespace recflow::detail {
namespace {

/// The rows that go over a tile before the next is loaded.
constexpr std::size_t rows_a_batch = 128;
constexpr Index not_open = std::numeric_limits<Index>::max();

/// What a row carries from one tile to the next.
struct RowState {
    /// The column at which the last line or gap began, and which of them it is.
    Index last_edge = not_open;
    bool in_line = false;
};

/// A tile of one row, with a word before it for the bit that the tile before it ends on.
using TileBits = std::array<std::uint64_t, tile_words + 1>;

std::uint64_t shifted(const TileBits& bits, std::size_t w) {
    return (bits[w + 1] << 1U) | (bits[w] >> 63U);
}

/// Finds the ends of lines in one tile after another.
class EdgeFinder {
public:
    EdgeFinder(const Plot& plot, bool whole_columns, LineCounts& tally)
        : plot_(plot),
          shape_(plot.shape()),
          whole_columns_(whole_columns),
          tally_(tally),
          places_(64 * std::min(tile_words, shape_.words()) + 65) {}

    std::size_t move_to(std::size_t first_word) {
        first_word_ = first_word;
        return words_ = std::min(tile_words, shape_.words() - first_word);
    }

    /// `carry` is the row's last word in the tile before, and becomes that of this one.
    void load(std::size_t row, TileBits& bits, std::uint64_t& carry) const {
        bits[0] = carry;
        plot_.row_bits(row, first_word_, words_, &bits[1]);
        carry = bits[words_];
    }

    void count_verticals(std::size_t row, const TileBits& bits, RowState& state) {
        for (std::size_t w = 0; w < words_; ++w) marks_[w] = bits[w + 1] ^ shifted(bits, w);
        places_[0] = state.last_edge;
        const std::size_t count = 1 + list(0, expected_[0], &places_[1]);
        // From here, the even edges begin lines and the odd ones gaps.
        const Index* edges = &places_[state.in_line ? 0 : 1];
        const std::size_t size = count - (state.in_line ? 0 : 1);
        if (!state.in_line && count > 1 && state.last_edge != not_open)
            count_gap(edges[-1], edges[0]);
        count_runs(edges, size);
        if (shape_.theiler) cut_window(row, edges, size - size % 2);
        state = {places_[count - 1], size % 2 == 1};
    }

    /// Calls `take(column)` where a diagonal line begins, or else where one has just ended.
    template <bool begins, class Take>
    void each_diagonal_edge(std::size_t row, const TileBits& before, const TileBits& bits,
                            const Take& take) {
        const std::size_t counted_from = shape_.theiler ? row + *shape_.theiler + 1 : 0;
        const std::size_t skipped = counted_from - std::min(counted_from, 64 * first_word_);
        if (skipped >= 64 * words_) return;
        for (std::size_t w = skipped / 64; w < words_; ++w) {
            marks_[w] =
                begins ? bits[w + 1] & ~shifted(before, w) : shifted(before, w) & ~bits[w + 1];
        }
        marks_[skipped / 64] &= ~low_bits(skipped % 64);
        const std::size_t count = list(skipped / 64, expected_[1], places_.data());
        std::for_each(places_.data(), places_.data() + count, take);
    }

private:
    std::size_t list(std::size_t from, std::size_t& expected, Index* places) const {
        const std::size_t count =
            list_bits_(&marks_[from], words_ - from, static_cast<Index>(64 * (first_word_ + from)),
                       expected, places);
        expected = (expected + count) / 2;
        return count;
    }

    void count_gap(Index from, Index to) {
        const std::vector<Index>& missing = plot_.missing_before();
        if (missing.empty() || missing[from] == missing[to]) ++tally_.gaps[to - from];
    }

    void count_runs(const Index* edges, std::size_t size) {
        std::size_t at = 0;
        if (plot_.missing_before().empty()) {
            std::uint64_t* const verticals = tally_.verticals.short_counts();
            std::uint64_t* const gaps = tally_.gaps.short_counts();
            for (; at + 2 < size; at += 2) {
                const Index line = edges[at + 1] - edges[at];
                const Index gap = edges[at + 2] - edges[at + 1];
                if ((line | gap) < Histogram::most_short) {
                    ++verticals[line];
                    ++gaps[gap];
                } else {
                    ++tally_.verticals[line];
                    ++tally_.gaps[gap];
                }
            }
        }
        for (; at + 1 < size; at += 2) {
            ++tally_.verticals[edges[at + 1] - edges[at]];
            if (at + 2 < size) count_gap(edges[at + 1], edges[at + 2]);
        }
    }

    /// Mends the counts of the lines that reach into the Theiler window.
    void cut_window(std::size_t row, const Index* edges, std::size_t size) {
        const std::size_t reach = shape_.theiler.value_or(0);
        const std::size_t low = row - std::min(row, reach);
        const std::size_t high = row + reach + 1;
        if (size == 0 || edges[0] >= high || edges[size - 1] <= low) return;
        auto at = static_cast<std::size_t>(std::upper_bound(edges, edges + size, low) - edges);
        for (at -= at % 2; at < size && edges[at] < high; at += 2) {
            const std::size_t length = edges[at + 1] - edges[at];
            const std::size_t left = low - std::min<std::size_t>(low, edges[at]);
            const std::size_t right = edges[at + 1] - std::min<std::size_t>(high, edges[at + 1]);
            if (whole_columns_) {
                tally_.in_window += length - left - right;
            } else {
                --tally_.verticals[length];
                ++tally_.verticals[left];
                ++tally_.verticals[right];
            }
        }
    }

    const Plot& plot_;
    const Shape& shape_;
    bool whole_columns_;
    LineCounts& tally_;
    ListBits list_bits_ = bit_lister_in_use();
    std::size_t first_word_ = 0;
    std::size_t words_ = 0;
    std::array<std::uint64_t, tile_words> marks_{};
    std::vector<Index> places_;
    std::size_t expected_[2] = {};
};

/// Follows lines on the ascending diagonals from `row` down, and calls `ended(diagonal, row after
/// it)`.
template <class Ended>
void follow(Descent& descent, std::size_t row, std::vector<Index>& diagonals, const Ended& ended) {
    for (; !diagonals.empty(); row += chunk_rows) {
        const std::vector<std::uint64_t>& bits = descent.bits(row, diagonals);
        std::size_t kept = 0;
        for (std::size_t d = 0; d < diagonals.size(); ++d) {
            if (~bits[d] == 0) {
                diagonals[kept++] = diagonals[d];
            } else {
                ended(diagonals[d], row + lowest_bit(~bits[d]));
            }
        }
        diagonals.resize(kept);
    }
}

struct DiagonalState {
    Index start = not_open;
    Index cells = 0;
};

}  // namespace

std::vector<Index> count_rows(const Plot& plot, std::size_t first, std::size_t last,
                              bool whole_columns, LineCounts& tally, Job job) {
    const Shape& shape = plot.shape();
    const std::size_t least = least_diagonal(shape);
    std::vector<DiagonalState> diagonals(diagonals_in(shape));
    const auto close = [&](DiagonalState& diagonal, std::size_t row) {
        if (diagonal.start == not_open) return;  // it began above these rows
        ++tally.diagonals[row - diagonal.start];
        diagonal.cells += static_cast<Index>(row - diagonal.start);
        diagonal.start = not_open;
    };
    EdgeFinder finder(plot, whole_columns, tally);
    std::array<TileBits, 2> bits{};
    job.each_in_turn(divide_up(last - first, rows_a_batch), [&](std::size_t batch, Job& share) {
        const std::size_t top = first + batch * rows_a_batch;
        const std::size_t rows = std::min(rows_a_batch, last - top);
        std::array<RowState, rows_a_batch> states{};
        std::array<std::uint64_t, rows_a_batch + 1> carries{};
        for (std::size_t word = 0; word < shape.words(); word += tile_words) {
            share.poll();
            finder.move_to(word);
            finder.load(top == 0 ? shape.rows : top - 1, bits[0], carries[0]);
            for (std::size_t r = 0; r < rows; ++r) {
                const std::size_t row = top + r;
                const TileBits& before = bits[r % 2];
                TileBits& now = bits[1 - r % 2];
                finder.load(row, now, carries[r + 1]);
                finder.count_verticals(row, now, states[r]);
                const std::size_t offset = shape.first_column - least - row;
                finder.each_diagonal_edge<false>(
                    row, before, now, [&](Index j) { close(diagonals[j + offset], row); });
                finder.each_diagonal_edge<true>(row, before, now, [&](Index j) {
                    diagonals[j + offset].start = static_cast<Index>(row);
                });
            }
        }
    });
    std::vector<Index> open;
    for (std::size_t d = 0; d < diagonals.size(); ++d) {
        if (diagonals[d].start != not_open) open.push_back(static_cast<Index>(d + least));
    }
    Descent descent(plot, job);
    follow(descent, last, open,
           [&](Index diagonal, std::size_t row) { close(diagonals[diagonal - least], row); });
    std::vector<Index> cells(diagonals.size());
    std::transform(diagonals.begin(), diagonals.end(), cells.begin(),
                   [](DiagonalState diagonal) { return diagonal.cells; });
    return cells;
}

void count_single_rows(const Plot& plot, const std::vector<std::size_t>& rows, bool whole_columns,
                       LineCounts& tally, const Job& job) {
    const Shape& shape = plot.shape();
    EdgeFinder finder(plot, whole_columns, tally);
    std::array<TileBits, 2> bits{};
    std::vector<RowState> states(rows.size());
    std::vector<std::array<std::uint64_t, 2>> carries(rows.size());
    Descent descent(plot, job);
    std::vector<Index> begun;
    for (std::size_t word = 0; word < shape.words(); word += tile_words) {
        const std::size_t end = 64 * (word + finder.move_to(word));
        for (std::size_t r = 0; r < rows.size(); ++r) {
            job.poll_at(128 * r + 8191);
            const std::size_t row = rows[r];
            finder.load(row, bits[1], carries[r][1]);
            finder.count_verticals(row, bits[1], states[r]);
            if (shape.theiler && end < row) continue;
            finder.load(row == 0 ? shape.rows : row - 1, bits[0], carries[r][0]);
            finder.each_diagonal_edge<true>(row, bits[0], bits[1], [&](Index j) {
                begun.push_back(static_cast<Index>(shape.first_column + j - row));
            });
            follow(descent, row, begun,
                   [&](Index, std::size_t after) { ++tally.diagonals[after - row]; });
        }
    }
}

}  // namespace recflow::detail
