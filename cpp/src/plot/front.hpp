// Compares the cells of some diagonals, moving down the plot 64 rows at a time.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>

#include "plot/time_boxes.hpp"
#include "plot/diagonals.hpp"
#include "kernels/dispatch.hpp"

namespace recflow::detail {

/// An ascending list of diagonals that moves down the plot. In float, only sure hits are certain.
template <class T>
class Front {
public:
    Front(const Points& points, double threshold, const Job& job, const TimeBoxes* boxes = nullptr)
        : points_(points),
          boxes_(boxes != nullptr && boxes->are_useful() ? boxes : nullptr),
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
        if (boxes_ != nullptr) boxes_->keep_near(row, live, near_, places_);
        // Most chunks hold no hit, so a cheap screen first asks only whether there may be one.
        const Sweep<T> chunk = chunk_at(row, limit_, sure_limit_);
        const std::size_t count =
            rough_limit_ ? rough_screen_(chunk_at(row, *rough_limit_, *rough_limit_), hits_.data())
                         : kernels_.screen(chunk, hits_.data());
        if (count > 0) kernels_.resolve(chunk, hits_.data(), count);
        for (std::size_t h = 0; h < count; ++h) {
            if (boxes_ != nullptr) hits_[h].place = places_[hits_[h].place];
            hits_[h].rows &= points_.present_cells(row, live[hits_[h].place]);
            on_hit(hits_[h]);
        }
        unpolled_ += live.size() * points_.dimension();
        if (unpolled_ > 65536) {
            unpolled_ = 0;
            job_.poll();
        }
    }

    /// Drops the diagonals that have been set to 0, none of which comes before `first`.
    void drop_zeros(std::size_t first) {
        std::size_t kept = first;
        for (std::size_t place = first; place < live.size(); ++place) {
            const Index k = live[place];
            live[kept] = k;
            kept += k != 0 ? 1 : 0;
        }
        live.resize(kept);
    }

private:
    template <class U>
    Sweep<U> chunk_at(std::size_t row, U limit, U sure_limit) const {
        const std::vector<Index>& swept = boxes_ != nullptr ? near_ : live;
        return {points_.coordinates<U>(),
                points_.dimension(),
                row,
                swept.data(),
                swept.size(),
                limit,
                sure_limit};
    }

    const Points& points_;
    const TimeBoxes* boxes_;
    const Kernels<T>& kernels_;
    Screen<std::int16_t> rough_screen_;
    std::optional<std::int16_t> rough_limit_;
    const Job& job_;
    T limit_;
    T sure_limit_;
    std::vector<Hit> hits_;
    std::vector<Index> near_;
    std::vector<Index> places_;
    std::size_t unpolled_ = 0;
};

/// Whether float32 is fine enough to filter at this threshold.
inline bool float32_resolves(const Points& points, double threshold) {
    return points.coarse_error(threshold) < threshold / 64;
}

}  // namespace recflow::detail
