#include "lines/tally.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <type_traits>

namespace recflow::detail {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

struct Lengths {
    double cells = 0;
    std::size_t longest = 0;
    /// Of the lines of the least length or more.
    double long_cells = 0;
    double lines = 0;
    std::size_t kinds = 0;
    double entropy = 0;
};

double ratio_or_nan(double a, double b) { return b > 0 ? a / b : no_value; }

/// Counts below 2^53 are exact as doubles.
template <class Counts>
Lengths lengths_of(const Counts& counts, std::size_t least) {
    Lengths found;
    counts.each([&](std::size_t length, auto count) {
        const double cells = static_cast<double>(length) * static_cast<double>(count);
        found.cells += cells;
        found.longest = length;
        if (length < least) return;
        found.long_cells += cells;
        found.lines += static_cast<double>(count);
        ++found.kinds;
    });
    found.entropy = ratio_or_nan(0, found.lines);
    std::array<double, 32> known{};  // most lengths have one of a few small counts
    counts.each([&](std::size_t length, auto count) {
        if (length < least) return;
        const auto term = [&] {
            const double share = static_cast<double>(count) / found.lines;
            return share * std::log(share);
        };
        if constexpr (std::is_integral_v<decltype(count)>) {
            if (count < known.size()) {
                if (known[count] == 0) known[count] = term();
                found.entropy -= known[count];
                return;
            }
        }
        found.entropy -= term();
    });
    return found;
}

}  // namespace

void Counted::reset(const Shape& shape) {
    for (Histogram* kind : {&tally.diagonals, &tally.verticals, &tally.gaps})
        kind->reset(std::max(shape.rows, shape.columns));
    tally.in_window = 0;
    cells.assign(diagonals_in(shape), 0);
}

void LineCounts::add(const LineCounts& other, std::int64_t factor) {
    const auto times = static_cast<std::uint64_t>(factor);
    for (Histogram LineCounts::* const kind :
         {&LineCounts::diagonals, &LineCounts::verticals, &LineCounts::gaps}) {
        (other.*kind).each([&](std::size_t length, std::uint64_t count) {
            (this->*kind)[length] += times * count;
        });
    }
    in_window += times * other.in_window;
}

void Estimate::add(const LineCounts& tally, double weight) {
    const auto merge = [&](const Histogram& from, Weights& to) {
        from.each([&](std::size_t length, std::uint64_t count) {
            to.of.try_emplace(to.of.end(), length)->second += weight * static_cast<double>(count);
        });
    };
    merge(tally.diagonals, diagonals);
    merge(tally.verticals, verticals);
    merge(tally.gaps, gaps);
    in_window += weight * static_cast<double>(tally.in_window);
}

RqaSummary no_summary(Problem problem) {
    RqaSummary none;
    for (const auto measure : line_measures) none.*measure = no_value;
    none.threshold = none.diagonal_lines = none.divergence = none.relative_entropy = no_value;
    none.trend = none.transitivity = none.mean_clustering = none.reached_rate = no_value;
    none.problem = problem;
    return none;
}

template <class Lines>
RqaSummary summary_of(const Lines& lines, double counted_cells, bool symmetric,
                      const LineOptions& options) {
    const Lengths diagonal = lengths_of(lines.diagonals, options.min_diagonal);
    const Lengths vertical = lengths_of(lines.verticals, options.min_vertical);
    const Lengths gap = lengths_of(lines.gaps, 1);
    RqaSummary found = no_summary(Problem::none);
    static_cast<LineMeasures&>(found) = {
        ratio_or_nan(vertical.cells - static_cast<double>(lines.in_window), counted_cells),
        ratio_or_nan(diagonal.long_cells, diagonal.cells),
        ratio_or_nan(diagonal.long_cells, diagonal.lines),
        diagonal.entropy,
        ratio_or_nan(vertical.long_cells, vertical.cells),
        ratio_or_nan(vertical.long_cells, vertical.lines),
        vertical.entropy,
        ratio_or_nan(gap.long_cells, gap.lines),
        gap.entropy};
    found.longest_diagonal = diagonal.longest;
    found.longest_vertical = vertical.longest;
    found.diagonal_lines = std::round(diagonal.lines) * (symmetric ? 2 : 1);
    found.divergence = ratio_or_nan(1, static_cast<double>(diagonal.longest));
    if (diagonal.kinds > 1)
        found.relative_entropy = diagonal.entropy / std::log(static_cast<double>(diagonal.kinds));
    return found;
}

template RqaSummary summary_of(const LineCounts&, double, bool, const LineOptions&);
template RqaSummary summary_of(const Estimate&, double, bool, const LineOptions&);

}  // namespace recflow::detail
