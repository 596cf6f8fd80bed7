#include "threshold/counted_cells.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <numeric>
#include <utility>
#include <vector>

#include "kernels/dispatch.hpp"
#include "threshold/pair_sampler.hpp"

namespace recflow::detail {
namespace {

/// A draw picks an early and a late state until they lie beyond the window. Without gaps, half of
/// the tries do. At the least share, all the tries of a draw fail with a chance of 10^-15.
constexpr std::size_t most_tries = 256;
constexpr double least_share_of_tries = 0.125;

constexpr std::size_t diagonals_a_task = 256;

/// Of the diagonals from `first` to before `last`, with their mirror images. `room` is shared.
Tally tally_block(const Points& points, std::size_t first, std::size_t last, Bracket bracket,
                  std::atomic<std::int64_t>& room, const Job& job) {
    const Kernels<double>& kernels = kernels_for<double>(points.metric());
    std::vector<Index> diagonals(last - first);
    std::iota(diagonals.begin(), diagonals.end(), static_cast<Index>(first));
    std::vector<Hit> hits(diagonals.size());
    Sweep<double> sweep{points.coordinates<double>(),
                        points.dimension(),
                        0,
                        diagonals.data(),
                        0,
                        points.key_at<double>(bracket.high),
                        points.key_at<double>(bracket.low)};
    Tally tally;
    for (std::size_t row = 0; row + first < points.size(); row += chunk_rows) {
        job.poll();
        sweep.row = row;
        sweep.count = std::min(last, points.size() - row) - first;
        const std::size_t count = kernels.screen(sweep, hits.data());
        kernels.resolve(sweep, hits.data(), count);
        const bool collects = room.load(std::memory_order_relaxed) > 0;
        const std::size_t before = tally.entries.size();
        for (std::size_t h = 0; h < count; ++h) {
            const Hit& hit = hits[h];
            const std::size_t k = first + hit.place;
            const std::uint64_t present = points.present_cells(row, k);
            tally.cells.low += 2 * count_bits(hit.sure_rows & present);
            tally.cells.high += 2 * count_bits(hit.rows & present);
            for (std::uint64_t inside = hit.rows & ~hit.sure_rows & present;
                 collects && inside != 0; inside &= inside - 1) {
                const std::size_t i = row + lowest_bit(inside);
                tally.entries.push_back({points.distance(i, i + k), 2});
            }
        }
        if (collects) room -= static_cast<std::int64_t>(tally.entries.size() - before);
    }
    return tally;
}

Tally tally_diagonals(const Points& points, std::size_t first, std::size_t last, Bracket bracket,
                      std::size_t room, Job job) {
    Tally total;
    std::atomic<std::int64_t> room_left{static_cast<std::int64_t>(room)};
    std::mutex mutex;
    job.scattered_blocks(
        last - first, diagonals_a_task, [&](std::size_t begin, std::size_t end, Job& task) {
            const Tally part =
                tally_block(points, first + begin, first + end, bracket, room_left, task);
            const std::lock_guard<std::mutex> lock(mutex);
            total.add(part);
        });
    total.complete = room_left > 0;
    return total;
}

/// Takes each cell of `some` out of an entry of `all` that has the same distance.
void subtract(std::vector<CountedDistance>& all, std::vector<CountedDistance> some) {
    const auto is_nearer = [](const CountedDistance& a, const CountedDistance& b) {
        return a.distance < b.distance;
    };
    std::sort(some.begin(), some.end(), is_nearer);
    for (std::size_t e = some.size(); e-- > 1;) {  // the first of equal distances takes them all
        if (some[e - 1].distance == some[e].distance) some[e - 1].cells += some[e].cells;
    }
    for (CountedDistance& entry : all) {
        const auto match = std::lower_bound(some.begin(), some.end(), entry, is_nearer);
        if (match == some.end() || match->distance != entry.distance) continue;
        const std::uint64_t cells = std::min(entry.cells, match->cells);
        entry.cells -= cells;
        match->cells -= cells;
    }
}

}  // namespace

CountedCells::CountedCells(const Points& points, std::size_t theiler)
    : points_(points), theiler_(theiler), size_(2 * cells_beyond(points, theiler)) {
    const std::size_t last = points.present() - 1;
    while (points.nth_present(early_) + theiler < points.nth_present(last)) ++early_;
    while (points.nth_present(0) + theiler < points.nth_present(last - late_)) ++late_;
}

double CountedCells::area() const {
    const auto side = static_cast<double>(points_.size() - theiler_);
    return side * side / 2;
}

bool CountedCells::are_fewer_than_the_window() const {
    const auto side = static_cast<double>(points_.size());
    return area() < side * side / 2 - area();
}

bool CountedCells::can_be_drawn() const {
    return static_cast<double>(size_) / 2 >=
           least_share_of_tries * static_cast<double>(early_) * static_cast<double>(late_);
}

void CountedCells::sample_keys(std::uint64_t first, std::size_t count, double* keys) const {
    const std::size_t last = points_.present() - 1;
    const auto key_of_draw = [&](std::uint64_t draw) {
        for (std::size_t turn = 0; turn < most_tries; ++turn) {
            const std::uint64_t random = scramble(draw * most_tries + turn);
            const std::size_t i = points_.nth_present(random_below(random, early_));
            const std::size_t j = points_.nth_present(last - random_below(random >> 32U, late_));
            if (i + theiler_ < j) return points_.key(i, j);
        }
        return points_.key(points_.nth_present(0), points_.nth_present(last));
    };
    for (std::size_t draw = 0; draw < count; ++draw) keys[draw] = key_of_draw(first + draw);
}

Tally CountedCells::tally(Bracket bracket, std::size_t room, Job job) const {
    Tally found = tally_diagonals(points_, theiler_ + 1, points_.size(), bracket, room, job);
    found.leaf_pairs = static_cast<std::uint64_t>(area()) / (fan * fan);
    return found;
}

Tally CountedCells::without_window(Tally all, Bracket bracket, std::size_t room, Job job) const {
    Tally window = tally_diagonals(points_, 1, theiler_ + 1, bracket, room, job);
    const std::uint64_t main_diagonal = points_.present();
    if (bracket.low >= 0) window.cells.low += main_diagonal;
    if (bracket.high >= 0) window.cells.high += main_diagonal;
    if (bracket.low < 0 && bracket.high >= 0) window.entries.push_back({0, main_diagonal});
    all.cells = {all.cells.low - window.cells.low, all.cells.high - window.cells.high};
    all.complete = all.complete && window.complete;
    if (all.complete) subtract(all.entries, std::move(window.entries));
    return all;
}

}  // namespace recflow::detail
