// Compares the cells of some diagonals, moving down the plot 64 rows at a time.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>

#include "kernels/dispatch.hpp"
#include "plot/diagonals.hpp"
#include "plot/time_boxes.hpp"

namespace recflow::detail {

/// An ascending list of diagonals that moves down the plot. In float, only sure hits are certain.
template <class T>
class Front {
public:
    Front(const Points& points, double threshold, const Job& job, const TimeBoxes* boxes = nullptr)
        : points_(points),
          boxes_(boxes != nullptr && boxes->are_useful() ? boxes : nullptr),
          kernels_(kernels_for<T>(points.metric())),
          rough_screen_(active_kernels(points.metric()).rough_screen),
          rough_skip_(active_kernels(points.metric()).rough_skip),
          rough_limit_(rough_screen_ != nullptr ? points.rough_limit(threshold) : std::nullopt),
          job_(job),
          exact_limit_(points.key_at<double>(threshold)) {
        const double error = std::is_same_v<T, float> ? points.coarse_error(threshold) : 0;
        limit_ = points.key_at<T>(threshold + error);
        sure_limit_ = points.key_at<T>(threshold - error);
    }

    std::vector<Index> live;

    /// In T's arithmetic, no key of a recurrent pair is larger.
    T limit() const { return limit_; }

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

    /// The rows of a hit on diagonal k, in the chunk from `row` on, that do recur.
    std::uint64_t recurrent_rows(const Hit& hit, std::size_t row, std::size_t k) const {
        std::uint64_t rows = hit.rows;
        for (std::uint64_t unsure = rows & ~hit.sure_rows; unsure != 0; unsure &= unsure - 1) {
            const std::size_t r = lowest_bit(unsure);
            if (points_.key(row + r, row + r + k) > exact_limit_) rows ^= std::uint64_t{1} << r;
        }
        return rows;
    }

    /// The first row from `row` on at which diagonal k recurs, or else `end`, which is at most the
    /// diagonal's length. This leaves the live diagonals alone, and does not poll.
    std::size_t first_recurrence(Index k, std::size_t row, std::size_t end) const {
        for (; row < end; row += chunk_rows) {
            row = rough_limit_ ? rough_skip_(chunk_of(k, row, *rough_limit_, *rough_limit_), end)
                               : kernels_.skip(chunk_of(k, row, limit_, sure_limit_), end);
            if (row >= end) break;
            Hit hit{0, 0, 0};
            kernels_.resolve(chunk_of(k, row, limit_, sure_limit_), &hit, 1);
            hit.rows &= points_.present_cells(row, k);
            const std::uint64_t rows = recurrent_rows(hit, row, k);
            if (rows != 0) return std::min(end, row + lowest_bit(rows));
        }
        return end;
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

    template <class U>
    Sweep<U> chunk_of(const Index& k, std::size_t row, U limit, U sure_limit) const {
        return {points_.coordinates<U>(), points_.dimension(), row, &k, 1, limit, sure_limit};
    }

    const Points& points_;
    const TimeBoxes* boxes_;
    const Kernels<T>& kernels_;
    Screen<std::int16_t> rough_screen_;
    Skip<std::int16_t> rough_skip_;
    std::optional<std::int16_t> rough_limit_;
    const Job& job_;
    double exact_limit_;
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
