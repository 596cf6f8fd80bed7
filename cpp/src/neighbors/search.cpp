#include "neighbors/search.hpp"

#include <algorithm>

namespace recflow::detail {
namespace {

class NearestOfEach : public Nearest {
public:
    NearestOfEach(Metric metric, std::size_t k, const TakeNeighbors& take)
        : Nearest(metric, k), take_(take) {}

    bool start(Index state) {
        state_ = state;
        clear();
        return true;
    }
    void finish() { take_(state_, in_order()); }

private:
    const TakeNeighbors& take_;
    Index state_ = 0;
};

}  // namespace

bool Nearest::offer(Index other, double key) {
    const Neighbor candidate{distance_of(metric_, key), other};
    return k_ <= most_in_order ? insert(candidate) : gather(candidate);
}

bool Nearest::insert(Neighbor candidate) {
    if (found_.size() < k_) {
        found_.push_back(candidate);
    } else if (!(candidate < found_.back())) {
        return false;
    }
    std::size_t place = found_.size() - 1;
    for (; place > 0 && candidate < found_[place - 1]; --place) found_[place] = found_[place - 1];
    found_[place] = candidate;
    if (found_.size() == k_) radius_ = found_.back().distance;
    return true;
}

bool Nearest::gather(Neighbor candidate) {
    const bool is_full = found_.size() >= k_;
    if (is_full && !(candidate < found_[k_ - 1])) return false;
    found_.push_back(candidate);
    if (found_.size() == (is_full ? 2 * k_ : k_)) drop_the_farthest();
    return true;
}

void Nearest::drop_the_farthest() {
    std::nth_element(found_.data(), &found_[k_ - 1], found_.data() + found_.size());
    found_.resize(k_);
    radius_ = found_.back().distance;
}

const std::vector<Neighbor>& Nearest::in_order() {
    if (found_.size() > k_) drop_the_farthest();
    if (k_ > most_in_order) std::sort(found_.begin(), found_.end());
    return found_;
}

void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take) {
    search_around_each(points, theiler, NearestOfEach(points.metric(), k, take), job);
}

}  // namespace recflow::detail
