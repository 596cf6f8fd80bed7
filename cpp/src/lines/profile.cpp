#include "lines/profile.hpp"

namespace recflow::detail {
namespace {

/// The states at which runs of present ones begin and end, in turn.
std::vector<std::int64_t> present_runs(const Plot& plot, std::size_t first, std::size_t count,
                                       const Job& job) {
    std::vector<std::int64_t> edges;
    for (std::size_t state = first; state <= first + count; ++state) {
        job.poll_at(state);
        const bool present = state < first + count && plot.is_present(state);
        if (present != (edges.size() % 2 == 1)) edges.push_back(static_cast<std::int64_t>(state));
    }
    return edges;
}

}  // namespace

double counted_cells(const Plot& plot, std::size_t first, std::size_t size, const Job& job) {
    const Shape& shape = plot.shape();
    std::uint64_t cells = 0;
    for (std::size_t row = first; row < first + size; ++row) {
        job.poll_at(row);
        if (!plot.is_present(row)) continue;
        cells += shape.theiler
                     ? 2 * (plot.present_before(row - std::min(row - first, *shape.theiler)) -
                            plot.present_before(first))
                     : plot.present_before(shape.columns);
    }
    return static_cast<double>(cells);
}

std::vector<Index> cells_on_diagonals(const Plot& plot, std::size_t first, std::size_t count,
                                      Job job) {
    std::vector<Index> cells(count);
    job.blocks(count, 128, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<Index> diagonals(end - begin);
        std::iota(diagonals.begin(), diagonals.end(),
                  static_cast<Index>(least_diagonal(plot.shape()) + first + begin));
        Descent descent(plot, task);
        for (std::size_t row = 0; row < plot.shape().rows; row += chunk_rows) {
            const std::vector<std::uint64_t>& bits = descent.bits(row, diagonals);
            for (std::size_t d = 0; d < bits.size(); ++d)
                cells[begin + d] += bits[d] == 0 ? 0 : static_cast<Index>(count_bits(bits[d]));
        }
    });
    return cells;
}

// The overlap of two runs is piecewise linear in their offset, and bends where two of their ends
// meet.
std::vector<double> rates_of(const Plot& plot, std::size_t first, const std::vector<Index>& cells,
                             const Job& job) {
    const Shape& shape = plot.shape();
    const std::vector<std::int64_t> rows = present_runs(plot, 0, shape.rows, job);
    const std::vector<std::int64_t> columns =
        present_runs(plot, shape.first_column, shape.columns, job);
    const auto origin = static_cast<std::int64_t>(least_diagonal(shape) + first);
    std::vector<std::int64_t> bends(cells.size());
    std::vector<std::int64_t> sums{0};
    for (std::size_t c = 0; c < columns.size(); ++c)
        sums.push_back(sums.back() + (c % 2 == 0 ? columns[c] : -columns[c]));
    std::int64_t counted = 0;
    std::int64_t slope = 0;
    for (std::size_t r = 0; r < rows.size(); ++r) {
        if (r % 64 == 63) job.poll();
        const std::int64_t sign = r % 2 == 0 ? -1 : 1;
        const std::int64_t from = rows[r] + origin;
        auto c = static_cast<std::size_t>(std::lower_bound(columns.begin(), columns.end(), from) -
                                          columns.begin());
        const auto open = static_cast<std::int64_t>(c % 2);
        slope += sign * open;
        counted += sign * (open * from - sums[c]);
        for (; c < columns.size() && columns[c] - from < static_cast<std::int64_t>(cells.size());
             ++c) {
            bends[static_cast<std::size_t>(columns[c] - from)] += c % 2 == 0 ? sign : -sign;
        }
    }
    std::vector<double> rates(cells.size(), std::numeric_limits<double>::quiet_NaN());
    for (std::size_t d = 0; d < cells.size(); ++d) {
        const bool in_window = shape.theiler && first + d <= *shape.theiler;
        if (counted > 0 && !in_window) rates[d] = cells[d] / static_cast<double>(counted);
        counted += slope += bends[d];
    }
    return rates;
}

}  // namespace recflow::detail
