// A sample brackets the distance. Each pass over the plot then counts the cells below the bracket,
// and sorts those within it into bins, of which one is the next bracket.
#include "lines/cross_threshold.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <utility>

namespace recflow::detail {
namespace {

constexpr std::size_t bracket_bins = 4096;

/// Doubles that are not negative are ordered as their bits are.
struct DistanceBin {
    std::uint64_t count = 0;
    std::uint64_t low = std::numeric_limits<std::uint64_t>::max();
    std::uint64_t high = 0;

    void add(const DistanceBin& other) {
        *this = {count + other.count, std::min(low, other.low), std::max(high, other.high)};
    }
};

struct Census {
    std::uint64_t below = 0;
    std::vector<DistanceBin> bins = std::vector<DistanceBin>(bracket_bins);
};

/// Of the distances in [low, high].
Census census_of(const Points& points, const Frame& frame, double low, double high, Job job) {
    const Shape& shape = frame.shape();
    const Plot outer({Factor(points, high, shape, job)}, frame);
    const Plot inner({Factor(points, std::nextafter(low, -1.0), shape, job)}, frame);
    const auto origin = bit_cast<std::uint64_t>(low);
    const std::uint64_t width = (bit_cast<std::uint64_t>(high) - origin) / bracket_bins + 1;
    Census total;
    std::mutex mutex;
    job.blocks(shape.rows, 512, [&](std::size_t begin, std::size_t end, Job& task) {
        Census own;
        RowReader readers[] = {RowReader(outer), RowReader(inner)};
        std::uint64_t bits[2][tile_words];
        for (std::size_t word = 0; word < shape.words(); word += tile_words) {
            task.poll();
            const Tile tile = Tile::at(word, shape);
            for (std::size_t row = begin; row < end; ++row) {
                readers[0].read(row, tile, bits[0]);
                readers[1].read(row, tile, bits[1]);
                for (std::size_t w = 0; w < tile.words; ++w) {
                    own.below += count_bits(bits[1][w]);
                    for (std::uint64_t left = bits[0][w] & ~bits[1][w]; left != 0;
                         left &= left - 1) {
                        const auto distance = bit_cast<std::uint64_t>(points.distance(
                            row, shape.first_column + 64 * (word + w) + lowest_bit(left)));
                        own.bins[(distance - origin) / width].add({1, distance, distance});
                    }
                }
            }
        }
        const std::lock_guard<std::mutex> lock(mutex);
        total.below += own.below;
        for (std::size_t b = 0; b < bracket_bins; ++b) total.bins[b].add(own.bins[b]);
    });
    return total;
}

double distance_of_rank(const Points& points, const Frame& frame, std::uint64_t rank, double low,
                        double high, Job job) {
    while (true) {
        const Census census = census_of(points, frame, low, high, job.part(0.4));
        std::uint64_t seen = census.below;
        const auto bin =
            std::find_if(census.bins.begin(), census.bins.end(),
                         [&](const DistanceBin& one) { return (seen += one.count) > rank; });
        if (census.below > rank) {
            high = std::exchange(low, 0.0);
        } else if (bin == census.bins.end()) {
            low = std::exchange(high, points.diameter());
        } else {
            low = bit_cast<double>(bin->low);
            high = bit_cast<double>(bin->high);
            if (bin->low == bin->high) return low;
        }
    }
}

}  // namespace

double cross_threshold(const Points& points, const Frame& frame, double rate, bool exact, Job job) {
    const std::size_t rows = frame.present_rows();
    const std::size_t columns = points.present() - rows;
    const auto cells = static_cast<double>(rows * columns);
    // Without the exact passes, enough for 0.5% of the rate.
    std::vector<double> sample(static_cast<std::size_t>(
        std::min(exact ? std::min(cells / 16 + 1, 2e5) : 4e4 / rate, 1e7)));
    job.part(0).blocks(sample.size(), 65536, [&](std::size_t begin, std::size_t end, Job&) {
        for (std::size_t draw = begin; draw < end; ++draw) {
            sample[draw] =
                points.distance(points.nth_present(scramble(2 * draw) % rows),
                                points.nth_present(rows + scramble(2 * draw + 1) % columns));
        }
    });
    const auto draws = static_cast<double>(sample.size());
    const auto quantile = [&](double deviations) {
        const double place =
            std::clamp(rate * draws + deviations * std::sqrt(rate * draws), 0.0, draws - 1);
        const auto nth = sample.begin() + static_cast<std::ptrdiff_t>(place);
        std::nth_element(sample.begin(), nth, sample.end());
        return *nth;
    };
    const auto rank = static_cast<std::uint64_t>(std::ceil(rate * (cells - 1)));
    return std::nextafter(
        exact ? distance_of_rank(points, frame, rank, quantile(-4), quantile(4), job) : quantile(0),
        0.0);
}

}  // namespace recflow::detail
