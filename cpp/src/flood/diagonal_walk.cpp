#include "flood/diagonal_walk.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "flood/bitmap_flood.hpp"
#include "flood/run_cells.hpp"
#include "plot/front.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

/// Moves the front from `top` until every diagonal is blocked, has ended or is at `bottom`.
template <class T>
void flood_band(const Points& points, double key, std::size_t top, std::size_t bottom,
                Front<T>& front, std::vector<Run>& runs) {
    std::vector<Index>& live = front.live;
    const auto stop = [&](Index k, std::size_t end) {
        runs.push_back({k, static_cast<Index>(end)});
    };
    const auto unblocked = [&](Index k) { stop(k, std::min(bottom, points.size() - k)); };
    for (std::size_t row = top; row < bottom && front.reach(row, unblocked); row += chunk_rows) {
        std::size_t first_stopped = live.size();
        const std::uint64_t in_band = low_bits(bottom - row);
        front.sweep(row, [&](const Hit& hit) {
            Index& k = live[hit.place];
            for (std::uint64_t rows = hit.rows & in_band; rows != 0; rows &= rows - 1) {
                const std::size_t r = lowest_bit(rows);
                if (((hit.sure_rows >> r) & 1U) != 0 || points.key(row + r, row + r + k) <= key) {
                    stop(k, row + r);
                    k = 0;
                    first_stopped = std::min(first_stopped, hit.place);
                    return;
                }
            }
        });
        front.drop_zeros(first_stopped);
    }
    std::for_each(live.begin(), live.end(), unblocked);
}

/// Floods every band of the diagonals in the ascending `list`.
template <class T>
void flood_bands(const Points& points, const FloodPlan& plan, const std::vector<Index>& list,
                 const TimeBoxes* boxes, const Job& job, const TakeRuns& take) {
    const PlannedBands bands(points, plan, list.front());
    const double key = points.key_at<double>(plan.threshold);
    Front<T> front(points, plan.threshold, job, boxes);
    std::vector<Run> runs;
    runs.reserve(list.size());
    for (std::size_t band = 0; band < bands.size(); ++band) {
        const auto [top, bottom] = bands[band];
        front.live.assign(list.begin(),
                          std::lower_bound(list.begin(), list.end(), points.size() - top));
        runs.clear();
        flood_band(points, key, top, bottom, front, runs);
        take(top, runs);
    }
}

void flood_list(const Points& points, const FloodPlan& plan, const std::vector<Index>& list,
                const TimeBoxes* boxes, const Job& job, const TakeRuns& take) {
    if (float32_resolves(points, plan.threshold)) {
        flood_bands<float>(points, plan, list, boxes, job, take);
    } else {
        flood_bands<double>(points, plan, list, boxes, job, take);
    }
}

}  // namespace

void flood(const Points& points, const FloodPlan& plan, Job job, const TakeRuns& take) {
    if (const std::size_t bins = bins_worth_having(points, plan, job); bins > 0) {
        flood_by_bitmaps(points, plan, bins, job, take);
        return;
    }
    const TimeBoxes boxes(points, plan.threshold, job);
    each_block_of_diagonals(plan.diagonals, job, [&](Diagonals block, const Job& task) {
        std::vector<Index> list(block.last - block.first);
        std::iota(list.begin(), list.end(), static_cast<Index>(block.first));
        flood_list(points, plan, list, &boxes, task, take);
    });
}

std::vector<std::uint64_t> flood_some(const Points& points, const FloodPlan& plan,
                                      const std::vector<Index>& diagonals, Job job) {
    std::vector<std::uint64_t> cells(diagonals.size());
    if (diagonals.empty()) return cells;
    const std::size_t block = points.size() > 100'000 ? 64 : 128;
    job.scattered_blocks(
        diagonals.size(), block, [&](std::size_t begin, std::size_t end, Job& task) {
            const std::vector<Index> list(diagonals.data() + begin, diagonals.data() + end);
            const auto take = [&](std::size_t top, const std::vector<Run>& runs) {
                std::size_t place = 0;
                for (const Run run : runs) {
                    // Runs come in ascending stretches, so the next is usually a few places on.
                    if (list[place] > run.k) place = 0;
                    while (list[place] < run.k) ++place;
                    cells[begin + place] += cells_of(points, top, run);
                }
            };
            flood_list(points, plan, list, nullptr, task, take);
        });
    return cells;
}

std::uint64_t flooded_cells(const Points& points, double threshold, const Options& options,
                            std::int64_t* lengths, Job job) {
    std::atomic<std::uint64_t> total{0};
    const FloodPlan plan{threshold, {options.theiler + 1, points.size()}, options.bands};
    const RunCells cells_in(points, job);
    flood(points, plan, job, [&](std::size_t top, const std::vector<Run>& runs) {
        std::uint64_t sum = 0;
        for (const Run run : runs) {
            const std::size_t cells = cells_in(top, run);
            sum += cells;
            if (lengths != nullptr) lengths[run.k] += static_cast<std::int64_t>(cells);
        }
        total += sum;
    });
    return total;
}

}  // namespace recflow::detail
