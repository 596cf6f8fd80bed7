#include "flood/bitmap_flood.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>
#include <vector>

#include "flood/bitmap_index.hpp"
#include "plot/front.hpp"
#include "series/route.hpp"

namespace recflow::detail {
namespace {

/// An index pays from so many flooded cells in an average column, and a bin for each so many.
constexpr double least_cells_a_column = 1500;
constexpr double cells_for_a_bin = 128;
constexpr double fewest_bins = 64;
/// More would not stay in the cache.
constexpr double most_bins = 1024;

/// Up to this many live diagonals in a chunk, comparing them all is quicker than marking them.
constexpr std::size_t few_diagonals = 32;
/// A slab reports its blocked diagonals in batches of at most about so many.
constexpr std::size_t most_stops_held = 4096;
constexpr std::size_t runs_a_task = 1024;

/// A bit for each diagonal. The chunks at a slab's foot reach below diagonal 0, so there are words
/// of zeros for those.
class DiagonalSet {
public:
    explicit DiagonalSet(std::size_t states) : words_(states / 64 + 2 * slab_words + 1) {}

    void insert(std::size_t k) { words_[slab_words + k / 64] |= std::uint64_t{1} << k % 64; }
    void erase(std::size_t k) { words_[slab_words + k / 64] &= ~(std::uint64_t{1} << k % 64); }

    /// SlabChunk::live, for a row and a column that are a multiple of 64 apart.
    const std::uint64_t* crossing(std::size_t row, std::size_t column) const {
        return &words_[(column + slab_columns - row) / 64];
    }

private:
    std::vector<std::uint64_t> words_;
};

/// The flood of one band, which several threads work on.
template <class T>
class BandFlood {
public:
    BandFlood(const Points& points, const FloodPlan& plan, const StateBins<T>& bins, BandRows band)
        : points_(points),
          threshold_(plan.threshold),
          bins_(bins),
          band_(band),
          diagonals_{plan.diagonals.first, std::min(plan.diagonals.last, points.size() - band.top)},
          first_column_(band.top + diagonals_.first / 64 * 64),
          live_(points.size()) {
        runs_.reserve(diagonals_.last - diagonals_.first);
        for (std::size_t k = diagonals_.first; k < diagonals_.last; ++k) {
            live_.insert(k);
            const std::size_t end = std::min(band.bottom, points.size() - k);
            runs_.push_back({static_cast<Index>(k), static_cast<Index>(end)});
        }
    }

    void run(Job job, const TakeRuns& take) {
        const std::size_t end = std::min(points_.size(), band_.bottom + diagonals_.last);
        const auto rows_of = [&](std::size_t slab) {
            const BandRows rows = rows_crossing(first_column_ + slab * slab_columns);
            return static_cast<double>(rows.bottom - rows.top);
        };
        job.part(0.99).each_by_work(divide_up(end - first_column_, slab_columns), rows_of,
                                    [&](std::size_t, Job& task) { flood_next_slab(task); });
        job.blocks(runs_.size(), runs_a_task, [&](std::size_t first, std::size_t last, Job&) {
            take(band_.top, {runs_.data() + first, runs_.data() + last});
        });
    }

private:
    /// The rows in which the diagonals cross the slab, from a chunk's first on.
    BandRows rows_crossing(std::size_t column) const {
        const std::size_t above =
            column - band_.top - std::min(column - band_.top, diagonals_.last);
        return {band_.top + above / 64 * 64,
                std::min(band_.bottom, column + slab_columns - diagonals_.first)};
    }

    /// A slab may skip the diagonals that slabs before it have blocked, but not those that later
    /// ones have. So it takes its place and its copy of the live diagonals in one step.
    void flood_next_slab(const Job& job) {
        std::unique_lock<std::mutex> lock(mutex_);
        const std::size_t column = first_column_ + slab_columns * slabs_begun_++;
        DiagonalSet live = live_;
        lock.unlock();

        Front<T> front(points_, threshold_, job);
        BitmapIndex<T> index(points_, bins_, front.limit(), column, job);
        std::vector<Run> stops;
        const BandRows rows = rows_crossing(column);
        // The chunk's live diagonals. Each step down takes in a word of them, and drops one.
        std::size_t count = 0;
        for (std::size_t w = 1; w < slab_words; ++w)
            count += count_bits(live.crossing(rows.top, column)[w]);
        for (std::size_t row = rows.top; row < rows.bottom; row += chunk_rows) {
            if (row / chunk_rows % 256 == 0) job.poll();
            const std::uint64_t* words = live.crossing(row, column);
            if (words[0] != 0) count += count_bits(words[0]);
            if (count == 0) continue;
            if (count > few_diagonals) {
                index.list_marked(row, words, front.live);
            } else {
                list_all(words, column - row - 64, front.live);
            }
            if (front.reach(row, [](Index) {})) {
                front.sweep(row, [&](const Hit& hit) {
                    const Index k = front.live[hit.place];
                    const std::uint64_t found = front.recurrent_rows(hit, row, k);
                    if (found == 0) return;
                    stops.push_back({k, static_cast<Index>(row + lowest_bit(found))});
                    live.erase(k);
                    --count;
                });
            }
            if (words[slab_words - 1] != 0) count -= count_bits(words[slab_words - 1]);
            if (stops.size() > most_stops_held) report(stops);
        }
        report(stops);
    }

    static void list_all(const std::uint64_t* words, std::size_t first, std::vector<Index>& list) {
        list.clear();
        for (std::size_t w = 0; w < slab_words; ++w) {
            for (std::uint64_t bits = words[w]; bits != 0; bits &= bits - 1)
                list.push_back(static_cast<Index>(first + 64 * w + lowest_bit(bits)));
        }
    }

    /// The earliest stop holds, in whatever order they come. One below the band changes nothing.
    void report(std::vector<Run>& stops) {
        const std::lock_guard<std::mutex> lock(mutex_);
        for (const Run stop : stops) {
            Index& end = runs_[stop.k - diagonals_.first].end;
            end = std::min(end, stop.end);
            live_.erase(stop.k);
        }
        stops.clear();
    }

    const Points& points_;
    double threshold_;
    const StateBins<T>& bins_;
    BandRows band_;
    Diagonals diagonals_;
    std::size_t first_column_;

    std::mutex mutex_;  ///< Guards all that follows.
    std::size_t slabs_begun_ = 0;
    DiagonalSet live_;
    std::vector<Run> runs_;
};

template <class T>
void flood_each_band(const Points& points, const FloodPlan& plan, std::size_t bin_count, Job job,
                     const TakeRuns& take) {
    const StateBins<T> bins(points, plan.threshold, bin_count, job.part(0));
    const PlannedBands bands(points, plan, plan.diagonals.first);
    const auto width_of = [&](std::size_t b) {
        return static_cast<double>(points.size() - bands[b].top);
    };
    job.each_in_turn_by_work(bands.size(), width_of, [&](std::size_t b, Job& task) {
        BandFlood<T>(points, plan, bins, bands[b]).run(task.part(1), take);
    });
}

/// Floods a sample of the diagonals, each in one band.
template <class T>
double cells_a_column(const Points& points, const FloodPlan& plan, const PlannedBands& bands,
                      const Job& job) {
    // A diagonal that is open for this share of its way mostly stays open.
    constexpr std::size_t part_flooded = 8;
    // One or two long floods in the sample may be all there are.
    constexpr std::size_t flukes = 2;
    const std::size_t n = points.size();
    const Front<T> front(points, plan.threshold, job);
    std::vector<double> estimates(std::clamp<std::size_t>(n / 2048, 24, 512));
    for (std::size_t trial = 0; trial < estimates.size(); ++trial) {
        job.poll();
        const BandRows band = bands[scramble(2 * trial) % bands.size()];
        const std::size_t first = plan.diagonals.first;
        const std::size_t count = std::min(plan.diagonals.last, n - band.top) - first;
        const auto k = static_cast<Index>(first + scramble(2 * trial + 1) % count);
        const std::size_t length = std::min(band.bottom, n - k) - band.top;
        const std::size_t end = band.top + divide_up(length, part_flooded);
        const std::size_t stop = front.first_recurrence(k, band.top, end);
        const std::size_t columns = std::min(n, band.bottom + first + count) - band.top - first;
        estimates[trial] = static_cast<double>(stop < end ? stop - band.top : length) *
                           static_cast<double>(count) / static_cast<double>(columns);
    }
    std::sort(estimates.begin(), estimates.end());
    return std::accumulate(estimates.begin(), estimates.end() - flukes, 0.0) /
           static_cast<double>(estimates.size() - flukes);
}

}  // namespace

std::size_t bins_worth_having(const Points& points, const FloodPlan& plan, const Job& job) {
    if (!allows(Route::bitmaps) || plan.diagonals.first >= plan.diagonals.last) return 0;
    const PlannedBands bands(points, plan, plan.diagonals.first);
    if (bands.size() == 0) return 0;
    if (route_in_use() == Route::bitmaps) return static_cast<std::size_t>(fewest_bins);
    if (static_cast<double>(bands[0].bottom - bands[0].top) < least_cells_a_column) return 0;
    const double cells = float32_resolves(points, plan.threshold)
                             ? cells_a_column<float>(points, plan, bands, job)
                             : cells_a_column<double>(points, plan, bands, job);
    if (cells < least_cells_a_column) return 0;
    return static_cast<std::size_t>(std::clamp(cells / cells_for_a_bin, fewest_bins, most_bins));
}

void flood_by_bitmaps(const Points& points, const FloodPlan& plan, std::size_t bins, Job job,
                      const TakeRuns& take) {
    if (float32_resolves(points, plan.threshold)) {
        flood_each_band<float>(points, plan, bins, job, take);
    } else {
        flood_each_band<double>(points, plan, bins, job, take);
    }
}

}  // namespace recflow::detail
