#include "neighbors/search.hpp"

#include "neighbors/tree.hpp"

namespace recflow::detail {
namespace {

class Nearest {
public:
    Nearest(Metric metric, std::size_t k, const TakeNeighbors& take)
        : metric_(metric), k_(k), take_(take) {}

    bool start(Index state) {
        state_ = state;
        found_.clear();
        return true;
    }

    bool offer(Index other, double key) {
        const Neighbor candidate{distance_of(metric_, key), other};
        if (found_.size() < k_) {
            found_.push_back(candidate);
        } else if (!(candidate < found_.back())) {
            return false;
        }
        std::size_t place = found_.size() - 1;
        for (; place > 0 && candidate < found_[place - 1]; --place)
            found_[place] = found_[place - 1];
        found_[place] = candidate;
        return true;
    }

    double radius() const { return found_.size() < k_ ? HUGE_VAL : found_.back().distance; }
    void finish() const { take_(state_, found_); }

private:
    Metric metric_;
    std::size_t k_;
    const TakeNeighbors& take_;
    Index state_ = 0;
    std::vector<Neighbor> found_;
};

}  // namespace

void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take) {
    search_around_each(points, theiler, Nearest(points.metric(), k, take), job);
}

}  // namespace recflow::detail
