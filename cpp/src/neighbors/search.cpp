#include "neighbors/search.hpp"

namespace recflow::detail {
namespace {

class NearestOfEach : public Nearest {
public:
    NearestOfEach(Metric metric, std::size_t k, const TakeNeighbors& take)
        : Nearest(metric, k), take_(take) {}

    bool start(Index state) {
        state_ = state;
        found.clear();
        return true;
    }
    void finish() const { take_(state_, found); }

private:
    const TakeNeighbors& take_;
    Index state_ = 0;
};

}  // namespace

bool Nearest::offer(Index other, double key) {
    const Neighbor candidate{distance_of(metric_, key), other};
    if (found.size() < k_) {
        found.push_back(candidate);
    } else if (!(candidate < found.back())) {
        return false;
    }
    std::size_t place = found.size() - 1;
    for (; place > 0 && candidate < found[place - 1]; --place) found[place] = found[place - 1];
    found[place] = candidate;
    return true;
}

void find_neighbors(const Points& points, std::size_t k, std::size_t theiler, Job job,
                    const TakeNeighbors& take) {
    search_around_each(points, theiler, NearestOfEach(points.metric(), k, take), job);
}

}  // namespace recflow::detail
