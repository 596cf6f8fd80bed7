#include "lines/profile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace recflow::detail {
namespace {

/// The states at which runs of present ones begin and end, in turn.
std::vector<std::int64_t> present_runs(const Frame& frame, std::size_t first, std::size_t count,
                                       const Job& job) {
    std::vector<std::int64_t> edges;
    for (std::size_t state = first; state <= first + count; ++state) {
        job.poll_at(state);
        const bool present = state < first + count && frame.is_present(state);
        if (present != (edges.size() % 2 == 1)) edges.push_back(static_cast<std::int64_t>(state));
    }
    return edges;
}

}  // namespace

double counted_cells(const Frame& frame, const Job& job) {
    const Shape& shape = frame.shape();
    if (!shape.theiler)
        return static_cast<double>(frame.present_rows() * frame.present_before(shape.columns));
    const std::size_t side = shape.rows - *shape.theiler;
    if (!frame.has_missing()) return static_cast<double>(side * (side - 1));
    std::uint64_t cells = 0;
    for (std::size_t row = *shape.theiler; row < shape.rows; ++row) {
        job.poll_at(row);
        if (frame.is_present(row)) cells += 2 * frame.present_before(row - *shape.theiler);
    }
    return static_cast<double>(cells);
}

std::vector<Index> cells_on_diagonals(const Plot& plot, std::size_t first, std::size_t count,
                                      Job job) {
    std::vector<Index> cells(count);
    job.scattered_blocks(count, 128, [&](std::size_t begin, std::size_t end, Job& task) {
        std::vector<Index> diagonals(end - begin);
        std::iota(diagonals.begin(), diagonals.end(),
                  static_cast<Index>(least_diagonal(plot.shape()) + first + begin));
        Descent descent(plot, task);
        for (std::size_t row = 0;
             row < plot.shape().rows &&
             row + diagonals[0] < plot.shape().first_column + plot.shape().columns;
             row += chunk_rows) {
            const std::vector<std::uint64_t>& bits = descent.bits(row, diagonals);
            for (std::size_t d = 0; d < bits.size(); ++d)
                cells[begin + d] += bits[d] == 0 ? 0 : static_cast<Index>(count_bits(bits[d]));
        }
    });
    return cells;
}

std::vector<Index> cells_of_part(const Plot& plot, std::size_t part, std::size_t parts, Job job) {
    const Shape& shape = plot.shape();
    const std::size_t main = shape.first_column - least_diagonal(shape);
    const auto length = [&](std::size_t place) {
        return place < main ? std::min(shape.rows - (main - place), shape.columns)
                            : std::min(shape.rows, shape.columns - (place - main));
    };
    std::uint64_t all = 0;
    for (std::size_t place = 0; place < diagonals_in(shape); ++place) all += length(place);
    const std::uint64_t each = divide_up(all, parts);
    std::size_t first = 0;
    std::size_t end = 0;
    for (std::uint64_t before = 0; end < diagonals_in(shape) && before < (part + 1) * each;
         before += length(end++)) {
        first += before < part * each ? 1U : 0U;
    }
    std::vector<Index> cells = cells_on_diagonals(plot, first, end - first, job);
    for (std::size_t place = first; place < end && shape.in_window(main, place); ++place)
        cells[place - first] = 0;
    return cells;
}

// The overlap of two runs is piecewise linear in their offset, and bends where two of their ends
// meet.
std::vector<double> rates_of(const Frame& frame, std::size_t first, const std::vector<Index>& cells,
                             const Job& job) {
    const Shape& shape = frame.shape();
    const std::vector<std::int64_t> rows = present_runs(frame, 0, shape.rows, job);
    const std::vector<std::int64_t> columns =
        present_runs(frame, shape.first_column, shape.columns, job);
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
        const bool in_window =
            shape.in_window(shape.first_column - least_diagonal(shape), first + d);
        if (counted > 0 && !in_window) rates[d] = cells[d] / static_cast<double>(counted);
        counted += slope += bends[d];
    }
    return rates;
}

double trend_of(const Frame& frame, const std::vector<Index>& cells, const Job& job) {
    const Shape& shape = frame.shape();
    const std::size_t side = std::min(shape.rows, shape.columns);
    const std::size_t first = shape.theiler ? *shape.theiler + 1 : 0;
    const std::size_t end = side - side / 10;
    const std::size_t main = shape.first_column - least_diagonal(shape);
    const std::vector<double> rates =
        frame.has_missing() ? rates_of(frame, 0, cells, job) : std::vector<double>();
    // Least squares, with the lags counted from their middle.
    double count = 0;
    double sum_x = 0;
    double sum_xx = 0;
    double sum_y = 0;
    double sum_xy = 0;
    const auto add = [&](std::size_t lag, std::size_t place, std::size_t length) {
        const double y = rates.empty()
                             ? cells[place] / static_cast<double>(static_cast<Index>(length))
                             : rates[place];
        const double x = static_cast<Index>(lag) - static_cast<Index>(first + end) / 2.0;
        if (std::isnan(y)) return;
        count += 1;
        sum_x += x;
        sum_xx += x * x;
        sum_y += y;
        sum_xy += x * y;
    };
    for (std::size_t lag = first; lag < end; ++lag) {
        add(lag, main + lag, std::min(shape.rows, shape.columns - lag));
        if (!shape.symmetric && lag > 0)
            add(lag, main - lag, std::min(shape.rows - lag, shape.columns));
    }
    const double spread = count * sum_xx - sum_x * sum_x;
    return spread > 0 ? 1000 * (count * sum_xy - sum_x * sum_y) / spread : NAN;
}

}  // namespace recflow::detail
