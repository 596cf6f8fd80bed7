// A line lies whole in a range of windows. It is added to the first of them and taken from the one
// after the last, and the tallies are summed up at the end.
#include "lines/overlap.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lines/edges.hpp"

namespace recflow::detail {
namespace {

class WindowTallies {
public:
    WindowTallies(const std::vector<std::size_t>& starts, std::size_t size, std::size_t states)
        : starts_(starts),
          size_(size),
          begun_(states + 1),
          over_(states + 1),
          changes_(starts.size() + 1, Counted(Shape::square(size, 0))) {
        for (const std::size_t start : starts) {
            ++begun_[start];
            ++over_[start + size];
        }
        std::partial_sum(begun_.begin(), begun_.end(), begun_.begin());
        std::partial_sum(over_.begin(), over_.end(), over_.begin());
    }

    /// The rows from `from` to before `to`.
    void add_diagonal(std::size_t diagonal, std::size_t from, std::size_t to) {
        add_line(&LineCounts::diagonals, from, to, diagonal, {0, starts_.size()});
    }
    void add_vertical(std::size_t row, std::size_t from, std::size_t to) {
        if (from < to) add_line(&LineCounts::verticals, from, to, 0, holding(row, row));
    }
    /// A gap counts only where both of the cells that bound it do.
    void add_gap(std::size_t row, std::size_t from, std::size_t to) {
        add(&LineCounts::gaps, to - from, 0, holding(std::min(from - 1, row), std::max(to, row)));
    }
    void add_uncounted(std::size_t row, std::size_t from, std::size_t to) {
        for (std::size_t w = over_[row]; w < begun_[row]; ++w) {
            const std::size_t cells = cut_to(w, from, to, 0);
            changes_[w].tally.in_window += cells;
            changes_[w + 1].tally.in_window -= cells;
        }
    }

    std::vector<Counted> summed() && {
        changes_.pop_back();
        for (std::size_t w = 1; w < changes_.size(); ++w) {
            changes_[w].tally.add(changes_[w - 1].tally);
            for (std::size_t d = 0; d < size_; ++d)
                changes_[w].cells[d] += changes_[w - 1].cells[d];
        }
        return std::move(changes_);
    }

private:
    using Kind = Histogram LineCounts::*;
    struct WindowRange {
        std::size_t first;
        std::size_t end;
    };

    /// The windows that begin by `low` and still hold `high`.
    WindowRange holding(std::size_t low, std::size_t high) const {
        return {over_[high], begun_[low]};
    }

    std::size_t cut_to(std::size_t window, std::size_t from, std::size_t to,
                       std::size_t diagonal) const {
        const std::size_t end = std::min(to, starts_[window] + size_ - diagonal);
        return end - std::min(end, std::max(from, starts_[window]));
    }

    /// `diagonal` is 0 unless the line lies on one.
    void add(Kind kind, std::size_t length, std::size_t diagonal, WindowRange windows) {
        if (windows.first >= windows.end) return;
        ++(changes_[windows.first].tally.*kind)[length];
        --(changes_[windows.end].tally.*kind)[length];
        if (diagonal == 0) return;
        changes_[windows.first].cells[diagonal] += static_cast<Index>(length);
        changes_[windows.end].cells[diagonal] -= static_cast<Index>(length);
    }

    void add_line(Kind kind, std::size_t from, std::size_t to, std::size_t diagonal,
                  WindowRange among) {
        const auto within = [&](WindowRange windows) {
            return WindowRange{std::max(windows.first, among.first),
                               std::min(windows.end, among.end)};
        };
        const WindowRange touched = within(holding(to - 1, from + diagonal));
        WindowRange whole = within(holding(from, to - 1 + diagonal));
        if (whole.first >= whole.end) whole = {touched.end, touched.end};
        add(kind, to - from, diagonal, whole);
        for (const WindowRange cut :
             {WindowRange{touched.first, whole.first}, WindowRange{whole.end, touched.end}}) {
            for (std::size_t w = cut.first; w < cut.end; ++w)
                add(kind, cut_to(w, from, to, diagonal), diagonal, {w, w + 1});
        }
    }

    const std::vector<std::size_t>& starts_;
    std::size_t size_;
    /// For each state, the windows that have begun by it, and those that have ended before it.
    std::vector<Index> begun_;
    std::vector<Index> over_;
    std::vector<Counted> changes_;
};

/// The cells of one row after another that lie less than `size` from the main diagonal, and a few
/// more.
class Ribbon {
public:
    Ribbon(const Plot& plot, std::size_t size)
        : size_(size),
          words_(plot.shape().words()),
          readers_(divide_up(size / 32 + 6, tile_words), RowReader(plot)),
          now_(words_ + 1),
          before_(words_ + 1),
          places_(2 * size + 512) {}

    void move_to(std::size_t row) {
        now_.swap(before_);
        first_ = (row - std::min(row, size_)) / 256 * 4;
        end_ = std::min(words_, (row + size_) / 64 + 1);
        now_[first_] = 0;
        for (std::size_t word = first_; word < end_; word += tile_words) {
            readers_[(word - first_) / tile_words].read(
                row, {word, std::min(tile_words, end_ - word)}, &now_[word + 1]);
        }
    }

    /// The columns at which the row's lines begin and end, in turn.
    Edges vertical_edges() {
        std::size_t count = list(now_, 64 * first_);
        if (count % 2 == 1) places_[count++] = static_cast<Index>(64 * end_);
        return {places_.data(), &places_[count]};
    }
    /// The columns from `from` on at which a diagonal line starts, or has just ended.
    Edges diagonal_edges(std::size_t from) {
        return {places_.data(), &places_[list(before_, from)]};
    }

private:
    std::size_t list(const std::vector<std::uint64_t>& others, std::size_t from) {
        std::size_t count = 0;
        for (std::size_t word = from / 64; word < end_; word += tile_words) {
            const std::uint64_t all = low_bits(64);
            count +=
                list_changes_({&now_[word + 1], &others[word + 1],
                               std::min(tile_words, end_ - word), static_cast<Index>(64 * word),
                               ~low_bits(from - std::min(from, 64 * word)), all, all, 0},
                              &places_[count]);
        }
        return count;
    }

    std::size_t size_;
    std::size_t words_;
    std::vector<RowReader> readers_;
    ListChanges list_changes_ = bit_kernels_in_use().list_changes;
    /// The words that were read, each of which is kept one place up.
    std::size_t first_ = 0;
    std::size_t end_ = 0;
    std::vector<std::uint64_t> now_;
    std::vector<std::uint64_t> before_;
    std::vector<Index> places_;
};

void add_row(const Plot& plot, std::size_t row, Edges edges, bool whole_columns,
             WindowTallies& tallies) {
    const std::size_t theiler = plot.shape().theiler.value_or(0);
    const std::size_t low = row - std::min(row, theiler);
    const std::size_t high = row + theiler + 1;
    for (const Index* edge = edges.first; edge < edges.last; edge += 2) {
        const std::size_t from = edge[0];
        const std::size_t to = edge[1];
        if (edge > edges.first && plot.frame().has_all_columns(edge[-1], from))
            tallies.add_gap(row, edge[-1], from);
        if (to <= low || from >= high) {
            tallies.add_vertical(row, from, to);
        } else if (whole_columns) {
            tallies.add_vertical(row, from, to);
            tallies.add_uncounted(row, std::max(from, low), std::min(to, high));
        } else {
            tallies.add_vertical(row, from, low);
            tallies.add_vertical(row, high, to);
        }
    }
}

}  // namespace

std::vector<Counted> count_windows(const Plot& plot, const std::vector<std::size_t>& starts,
                                   std::size_t size, bool whole_columns, Job job) {
    constexpr std::size_t batch_rows = 256;
    const std::size_t rows = plot.shape().rows;
    WindowTallies tallies(starts, size, rows);
    Ribbon ribbon(plot, size);
    std::vector<Index> open_since(size, not_open);
    job.each_in_turn(divide_up(rows, batch_rows), [&](std::size_t batch, Job& share) {
        share.poll();
        for (std::size_t row = batch * batch_rows; row < std::min(rows, (batch + 1) * batch_rows);
             ++row) {
            ribbon.move_to(row);
            add_row(plot, row, ribbon.vertical_edges(), whole_columns, tallies);
            for (const Index j :
                 ribbon.diagonal_edges(row + plot.shape().theiler.value_or(0) + 1)) {
                if (j - row >= size) break;
                Index& since = open_since[j - row];
                if (since != not_open) tallies.add_diagonal(j - row, since, row);
                since = since == not_open ? static_cast<Index>(row) : not_open;
            }
        }
    });
    return std::move(tallies).summed();
}

}  // namespace recflow::detail
