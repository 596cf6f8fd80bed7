#include "flood/diagonal_walk.hpp"

#include <atomic>
#include <numeric>

#include "kernels/dispatch.hpp"
#include "support/bits.hpp"

namespace recflow::detail {
namespace {

/// An ascending list of diagonals that moves down the plot. In float, only sure hits are certain.
template <class T>
class Front {
public:
    Front(const Points& points, double threshold, const Job& job)
        : points_(points),
          kernels_(kernels_for<T>(points.metric())),
          rough_screen_(active_kernels(points.metric()).rough),
          rough_limit_(rough_screen_ != nullptr ? points.rough_limit(threshold) : std::nullopt),
          job_(job) {
        const double error = std::is_same_v<T, float> ? points.coarse_error(threshold) : 0;
        limit_ = points.key_at<T>(threshold + error);
        sure_limit_ = points.key_at<T>(threshold - error);
    }

    std::vector<Index> live;

    void start(Diagonals diagonals) {
        live.resize(diagonals.last - diagonals.first);
        std::iota(live.begin(), live.end(), static_cast<Index>(diagonals.first));
    }

    /// Drops the diagonals that end above `row`, telling `ended(k)`. False if none is left.
    template <class Ended>
    bool reach(std::size_t row, const Ended& ended) {
        for (; !live.empty() && live.back() + row >= points_.size(); live.pop_back()) {
            ended(live.back());
        }
        return !live.empty();
    }

    /// Calls `on_hit(hit)` for each diagonal that may recur in the chunk from `row` on. Only
    /// present cells are left in `hit.rows`.
    template <class OnHit>
    void sweep(std::size_t row, const OnHit& on_hit) {
        if (hits_.size() < live.size()) hits_.resize(live.size());
        // Most chunks hold no hit, so a cheap screen first asks only whether there may be one.
        const Sweep<T> chunk = chunk_at(row, limit_, sure_limit_);
        const std::size_t count =
            rough_limit_ ? rough_screen_(chunk_at(row, *rough_limit_, *rough_limit_), hits_.data())
                         : kernels_.screen(chunk, hits_.data());
        if (count > 0) kernels_.resolve(chunk, hits_.data(), count);
        for (std::size_t h = 0; h < count; ++h) {
            hits_[h].rows &= points_.present_cells(row, live[hits_[h].place]);
            on_hit(hits_[h]);
        }
        unpolled_ += live.size() * points_.dimension();
        if (unpolled_ > 65536) {
            unpolled_ = 0;
            job_.poll();
        }
    }

private:
    template <class U>
    Sweep<U> chunk_at(std::size_t row, U limit, U sure_limit) const {
        return {points_.coordinates<U>(),
                points_.dimension(),
                row,
                live.data(),
                live.size(),
                limit,
                sure_limit};
    }

    const Points& points_;
    const Kernels<T>& kernels_;
    Screen<std::int16_t> rough_screen_;
    std::optional<std::int16_t> rough_limit_;
    const Job& job_;
    T limit_;
    T sure_limit_;
    std::vector<Hit> hits_;
    std::size_t unpolled_ = 0;
};

/// Spreads diagonals over the threads, in blocks whose columns stay in the first-level cache.
template <class Task>
void each_block(Diagonals diagonals, Job job, const Task& task) {
    if (diagonals.first >= diagonals.last) return;
    const std::size_t count = diagonals.last - diagonals.first;
    const std::size_t block = std::clamp<std::size_t>(count / (4 * job.threads()), 64, 1024);
    job.blocks(count, block, [&](std::size_t begin, std::size_t end, Job& part) {
        task(Diagonals{diagonals.first + begin, diagonals.first + end}, part);
    });
}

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
        const std::size_t stopped = runs.size();
        const std::uint64_t in_band = low_bits(bottom - row);
        front.sweep(row, [&](const Hit& hit) {
            Index& k = live[hit.place];
            for (std::uint64_t rows = hit.rows & in_band; rows != 0; rows &= rows - 1) {
                const std::size_t r = lowest_bit(rows);
                if (((hit.sure_rows >> r) & 1U) != 0 || points.key(row + r, row + r + k) <= key) {
                    stop(k, row + r);
                    k = 0;
                    return;
                }
            }
        });
        if (runs.size() == stopped) continue;
        std::size_t kept = 0;
        for (const Index k : live) {
            live[kept] = k;
            kept += k != 0 ? 1 : 0;
        }
        live.resize(kept);
    }
    std::for_each(live.begin(), live.end(), unblocked);
}

template <class T>
void flood_in(const Points& points, const FloodPlan& plan, Job job,
              const std::function<void(std::size_t, const std::vector<Run>&)>& take) {
    const std::uint64_t n = points.size();
    const std::uint64_t bands = std::min<std::uint64_t>(plan.bands, n);  // any more are empty
    const double key = points.key_at<double>(plan.threshold);
    each_block(plan.diagonals, job, [&](Diagonals block, const Job& task) {
        Front<T> front(points, plan.threshold, task);
        std::vector<Run> runs;
        runs.reserve(block.last - block.first);
        for (std::uint64_t band = plan.first_row * bands / n; band < bands; ++band) {
            const std::size_t top = band * n / bands;
            if (top + block.first >= n || top >= plan.last_row) break;
            const std::size_t bottom = std::min<std::size_t>((band + 1) * n / bands, plan.last_row);
            front.start({block.first, std::min<std::size_t>(block.last, n - top)});
            runs.clear();
            flood_band(points, key, top, bottom, front, runs);
            take(top, runs);
        }
    });
}

}  // namespace

void flood(const Points& points, const FloodPlan& plan, Job job,
           const std::function<void(std::size_t, const std::vector<Run>&)>& take) {
    if (points.coarse_error(plan.threshold) < plan.threshold / 64) {
        flood_in<float>(points, plan, job, take);
    } else {
        flood_in<double>(points, plan, job, take);
    }
}

std::uint64_t count_recurrent(const Points& points, double threshold, Diagonals diagonals,
                              Job job) {
    std::atomic<std::uint64_t> total{0};
    each_block(diagonals, job, [&](Diagonals block, const Job& task) {
        Front<double> front(points, threshold, task);
        front.start(block);
        std::uint64_t cells = 0;
        for (std::size_t row = 0; front.reach(row, [](Index) {}); row += chunk_rows) {
            front.sweep(row, [&](const Hit& hit) { cells += count_bits(hit.rows); });
        }
        total += cells;
    });
    return total;
}

JointCounts count_joint(const Points& first, double first_threshold, const Points& second,
                        double second_threshold, Job job) {
    std::atomic<std::uint64_t> in_first{0};
    std::atomic<std::uint64_t> in_both{0};
    each_block({1, first.size()}, job, [&](Diagonals block, const Job& task) {
        Front<double> leader(first, first_threshold, task);
        Front<double> follower(second, second_threshold, task);
        std::vector<std::uint64_t> recurrent;
        JointCounts part{0, 0};
        leader.start(block);
        for (std::size_t row = 0; leader.reach(row, [](Index) {}); row += chunk_rows) {
            follower.live.clear();
            recurrent.clear();
            leader.sweep(row, [&](const Hit& hit) {
                follower.live.push_back(leader.live[hit.place]);
                recurrent.push_back(hit.rows & second.present_cells(row, leader.live[hit.place]));
                part.first += count_bits(recurrent.back());
            });
            follower.sweep(row, [&](const Hit& hit) {
                part.both += count_bits(hit.rows & recurrent[hit.place]);
            });
        }
        in_first += part.first;
        in_both += part.both;
    });
    return {in_first, in_both};
}

}  // namespace recflow::detail
