#include "neighbors/count_table.hpp"

#include <algorithm>
#include <mutex>
#include <numeric>

#include "neighbors/filled.hpp"
#include "support/require.hpp"

namespace recflow::detail {

CountTable::CountTable(const Points& points, const std::vector<double>& radii, Counting counting,
                       const Job& job)
    : per_state_(counting == Counting::per_state) {
    require(per_state_ || counting == Counting::in_total, "unknown way of counting");
    require(!radii.empty() && radii.size() <= max_radii, "a count takes from 1 to 1,000,000 radii");
    std::vector<double> keys;
    keys.reserve(radii.size());
    for (const double radius : radii) {
        require(radius >= 0, "a radius must not be negative or NaN");
        const double inner = points.record().to_inner_units(radius);
        points.record().require_resolved(inner);
        keys.push_back(points.key_at<double>(inner));
    }
    limits_ = keys;
    std::sort(limits_.begin(), limits_.end());
    limits_.erase(std::unique(limits_.begin(), limits_.end()), limits_.end());
    places_.reserve(keys.size());
    for (const double key : keys) {
        const auto place = std::lower_bound(limits_.begin(), limits_.end(), key) - limits_.begin();
        places_.push_back(static_cast<std::uint32_t>(place));
    }

    counts_ = filled<std::int64_t>(per_state_ ? points.size() : 1, radii.size(), 0, job);
}

void CountTable::add(std::size_t state, std::vector<std::int64_t>& by_rank, std::int64_t times) {
    std::partial_sum(by_rank.begin(), by_rank.end(), by_rank.begin());
    std::unique_lock<std::mutex> lock(total_mutex_, std::defer_lock);
    if (!per_state_) lock.lock();
    std::int64_t* row = &counts_[per_state_ ? state * places_.size() : 0];
    for (std::size_t r = 0; r < places_.size(); ++r) row[r] += times * by_rank[places_[r]];
    std::fill(by_rank.begin(), by_rank.end(), 0);
}

void CountTable::copy(std::size_t from, std::size_t to) {
    const std::size_t width = places_.size();
    std::copy_n(&counts_[from * width], width, &counts_[to * width]);
}

}  // namespace recflow::detail
