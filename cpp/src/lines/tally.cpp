#include "lines/tally.hpp"

#include <cmath>
#include <limits>

namespace recflow::detail {
namespace {

struct Lengths {
    double cells = 0;
    /// Of the lines of the least length or more.
    double share = 0;
    double mean = 0;
    double entropy = 0;
};

double ratio(double a, double b) {
    return b > 0 ? a / b : std::numeric_limits<double>::quiet_NaN();
}

Lengths lengths_of(const std::map<std::size_t, double>& counts, std::size_t least) {
    double cells = 0;
    double long_cells = 0;
    double lines = 0;
    for (const auto& [length, count] : counts) {
        cells += static_cast<double>(length) * count;
        if (length < least) continue;
        long_cells += static_cast<double>(length) * count;
        lines += count;
    }
    double entropy = ratio(0, lines);
    for (auto entry = counts.lower_bound(least); entry != counts.end(); ++entry) {
        entropy -= entry->second / lines * std::log(entry->second / lines);
    }
    return {cells, ratio(long_cells, cells), ratio(long_cells, lines), entropy};
}

}  // namespace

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
    const auto merge = [&](const Histogram& from, std::map<std::size_t, double>& to) {
        from.each([&](std::size_t length, std::uint64_t count) {
            to.try_emplace(to.end(), length)->second += weight * static_cast<double>(count);
        });
    };
    merge(tally.diagonals, diagonals);
    merge(tally.verticals, verticals);
    merge(tally.gaps, gaps);
    in_window += weight * static_cast<double>(tally.in_window);
}

LineMeasures measures_of(const Estimate& lines, double counted_cells, const LineOptions& options) {
    const Lengths diagonal = lengths_of(lines.diagonals, options.min_diagonal);
    const Lengths vertical = lengths_of(lines.verticals, options.min_vertical);
    const Lengths gap = lengths_of(lines.gaps, 1);
    return {ratio(vertical.cells - lines.in_window, counted_cells),
            diagonal.share,
            diagonal.mean,
            diagonal.entropy,
            vertical.share,
            vertical.mean,
            vertical.entropy,
            gap.mean,
            gap.entropy};
}

}  // namespace recflow::detail
