// nanoflann only proposes candidates here. It ranks by a score of ours, against a limit that errs
// on the wide side; the exact distance, the Theiler window and the order of ties are then decided
// in Nearest. It sees neither missing nor repeated states, both of which it handles badly.
#include "neighbor_search.hpp"

#include <limits>
#include <nanoflann.hpp>
#include <numeric>

#include "distinct.hpp"

namespace recflow::detail {
namespace {

/// The distinct states, a row each, with the states that each row stands for.
class Cloud {
public:
    Cloud(const Points& points, const Job& job)
        : dimension_(points.dimension()), groups_(group_identical(points, job)), job_(job) {
        std::vector<Index> order(groups_.first.size());
        std::iota(order.begin(), order.end(), 0);
        values_ = Buffer<double>(order.size() * dimension_);
        copy_rows(points, order);
    }

    /// Moves the rows into the given order, so that a leaf's rows are adjacent in memory.
    template <class Order>
    void arrange(const Points& points, const Order& order) {
        copy_rows(points, order);
        std::vector<Index> next(order.size());
        starts_.assign(order.size() + 1, 0);
        for (std::size_t r = 0; r < order.size(); ++r) {
            job_.poll_at(r);
            next[order[r]] = starts_[r];
            starts_[r + 1] = starts_[r] + groups_.size[order[r]];
        }
        states_.resize(points.present());
        for (std::size_t rank = 0; rank < points.present(); ++rank) {
            job_.poll_at(rank);
            states_[next[groups_.of[rank]]++] = points.nth_present(rank);
        }
    }

    std::size_t dimension() const { return dimension_; }
    const double* row(std::size_t r) const { return &values_[r * dimension_]; }
    /// A row's states, in ascending order.
    const Index* begin(std::size_t r) const { return states_.data() + starts_[r]; }
    const Index* end(std::size_t r) const { return states_.data() + starts_[r + 1]; }

    // What nanoflann asks for while it builds, which is the one chance to interrupt that.
    std::size_t kdtree_get_point_count() const { return groups_.first.size(); }
    double kdtree_get_pt(std::size_t r, std::size_t c) const {
        job_.poll_at(++reads_);
        return row(r)[c];
    }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
        return false;
    }

private:
    template <class Order>
    void copy_rows(const Points& points, const Order& order) {
        for (std::size_t r = 0; r < order.size(); ++r) {
            job_.poll_at(r);
            for (std::size_t c = 0; c < dimension_; ++c) {
                values_[r * dimension_ + c] =
                    points.coordinates<double>()[c][groups_.first[order[r]]];
            }
        }
    }

    std::size_t dimension_;
    Groups groups_;
    const Job& job_;
    Buffer<double> values_;
    std::vector<Index> starts_;
    std::vector<Index> states_;
    mutable std::size_t reads_ = 0;
};

/// nanoflann bounds a box by a sum over axes, which a maximum is not. So the Chebyshev score is
/// d * distance^16: no less than the sum of 16th powers, and so little more that it still prunes.
template <Metric metric>
class Score {
public:
    using ElementType = double;
    using DistanceType = double;

    Score(const Cloud& cloud, double scale) : cloud_(cloud), scale_(scale) {}

    double key(const double* query, std::size_t r) const {
        const double* other = cloud_.row(r);
        return key_of(metric, cloud_.dimension(),
                      [&](std::size_t c) { return query[c] - other[c]; });
    }
    double of_key(double key) const {
        return metric == Metric::chebyshev ? static_cast<double>(cloud_.dimension()) * of_axis(key)
                                           : key;
    }
    /// Above the score of everything within this distance, and of every box that holds any.
    double limit(double distance) const {
        const double key = metric == Metric::euclidean ? distance * distance : distance;
        return of_key(key) * (1 + 1e-9) + std::numeric_limits<double>::min();
    }

    double evalMetric(const double* query, std::size_t r, std::size_t /*dimension*/) const {
        return of_key(key(query, r));
    }
    double accum_dist(double a, double b, std::size_t /*axis*/) const {
        return of_axis(std::abs(a - b));
    }

private:
    double of_axis(double gap) const {
        if (metric == Metric::manhattan) return gap;
        if (metric == Metric::euclidean) return gap * gap;
        double power = gap * scale_;  // at most 2, so that nothing overflows
        for (int squarings = 0; squarings < 4; ++squarings) power *= power;
        return power;
    }

    const Cloud& cloud_;
    double scale_;
};

/// The best neighbours of one state so far: a nanoflann result set.
template <Metric metric>
class Nearest {
public:
    using DistanceType = double;
    using IndexType = Index;

    Nearest(const Cloud& cloud, const Score<metric>& score, const NeighborQuery& query)
        : cloud_(cloud), score_(score), query_(query) {}

    void start(const double* values, Index state) {
        values_ = values;
        state_ = state;
        found_.clear();
        limit_ = std::numeric_limits<double>::max();
    }
    const std::vector<Neighbor>& found() const { return found_; }

    double worstDist() const { return limit_; }
    std::size_t size() const { return found_.size(); }
    bool full() const { return found_.size() == query_.k; }
    void sort() {}
    bool addPoint(double score, std::size_t r) {
        if (score >= limit_) return true;
        const double distance = distance_of(metric, score_.key(values_, r));
        if (distance == 0 && query_.skip_identical) return true;
        for (const Index* at = cloud_.begin(r); at != cloud_.end(r);) {
            if (std::max(*at, state_) - std::min(*at, state_) <= query_.theiler) {
                at = std::upper_bound(at, cloud_.end(r), state_ + query_.theiler);
            } else if (!offer({distance, *at++})) {
                break;
            }
        }
        return true;
    }

private:
    bool offer(Neighbor candidate) {
        const auto beats = [&](const Neighbor& other) {
            return candidate.distance < other.distance ||
                   (candidate.distance == other.distance && candidate.state < other.state);
        };
        if (!full()) {
            found_.push_back(candidate);
        } else if (!beats(found_.back())) {
            return false;
        }
        std::size_t place = found_.size() - 1;
        for (; place > 0 && beats(found_[place - 1]); --place) found_[place] = found_[place - 1];
        found_[place] = candidate;
        if (full()) limit_ = score_.limit(found_.back().distance);
        return true;
    }

    const Cloud& cloud_;
    const Score<metric>& score_;
    NeighborQuery query_;
    const double* values_ = nullptr;
    Index state_ = 0;
    std::vector<Neighbor> found_;
    double limit_ = 0;
};

template <Metric metric>
void find_in(const Points& points, const NeighborQuery& query, Job job,
             const std::function<void(Index, const std::vector<Neighbor>&)>& take) {
    Cloud cloud(points, job);
    const double scale = points.record().coarse_scale();
    const Score<metric> score(cloud, scale);
    nanoflann::KDTreeSingleIndexAdaptor<Score<metric>, Cloud, -1, Index> tree(
        static_cast<int>(points.dimension()), cloud, nanoflann::KDTreeSingleIndexAdaptorParams(24),
        scale);
#if NANOFLANN_VERSION >= 0x150
    auto& order = tree.vAcc_;
#else
    auto& order = tree.vAcc;
#endif
    cloud.arrange(points, order);
    std::iota(order.begin(), order.end(), 0);

    job.blocks(order.size(), 256, [&](std::size_t begin, std::size_t end, Job& task) {
        Nearest<metric> nearest(cloud, score, query);
        std::size_t searches = 0;
        for (std::size_t r = begin; r < end; ++r) {
            for (const Index* state = cloud.begin(r); state != cloud.end(r); ++state) {
                if (++searches % 8 == 0) task.poll();
                nearest.start(cloud.row(r), *state);
                tree.findNeighbors(nearest, cloud.row(r), {});
                take(*state, nearest.found());
            }
        }
    });
}

}  // namespace

void find_neighbors(const Points& points, const NeighborQuery& query, Job job,
                    const std::function<void(Index, const std::vector<Neighbor>&)>& take) {
    if (points.present() == 0 || query.theiler >= points.size()) return;
    switch (points.metric()) {
        case Metric::euclidean:
            return find_in<Metric::euclidean>(points, query, job, take);
        case Metric::chebyshev:
            return find_in<Metric::chebyshev>(points, query, job, take);
        case Metric::manhattan:
            return find_in<Metric::manhattan>(points, query, job, take);
    }
}

}  // namespace recflow::detail
