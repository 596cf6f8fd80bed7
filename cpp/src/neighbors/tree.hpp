// Walks nanoflann's k-d tree outward from every state.
//
// nanoflann only proposes candidates. It ranks by a score of ours, against a limit that errs on the
// wide side; a collector then decides on the exact key. It sees neither missing nor repeated
// states, both of which it handles badly.
#pragma once

#include <limits>
#include <nanoflann.hpp>
#include <numeric>

#include "series/distinct.hpp"

namespace recflow::detail {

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

/// A nanoflann result set that hands a collector the states outside the Theiler window.
template <Metric metric, class Collector>
class Feeder {
public:
    using DistanceType = double;
    using IndexType = Index;

    Feeder(const Cloud& cloud, const Score<metric>& score, std::size_t row, Index state,
           std::size_t theiler, Collector& collector)
        : cloud_(cloud),
          score_(score),
          row_(row),
          state_(state),
          theiler_(theiler),
          collector_(collector) {}

    double worstDist() const { return limit_; }
    bool full() const { return true; }
    std::size_t size() const { return 0; }
    void sort() {}
    bool addPoint(double score, std::size_t r) {
        if (score >= limit_) return true;
        const double key = score_.key(cloud_.row(row_), r);
        for (const Index* at = cloud_.begin(r); at != cloud_.end(r);) {
            if (std::max(*at, state_) - std::min(*at, state_) <= theiler_) {
                at = std::upper_bound(at, cloud_.end(r), state_ + theiler_);
            } else if (!collector_.offer(*at++, key)) {
                break;
            }
        }
        limit_ = score_.limit(collector_.radius());
        return true;
    }

private:
    const Cloud& cloud_;
    const Score<metric>& score_;
    std::size_t row_;
    Index state_;
    std::size_t theiler_;
    Collector& collector_;
    double limit_ = std::numeric_limits<double>::infinity();
};

template <Metric metric, class Collector>
void search_in(const Points& points, std::size_t theiler, const Collector& blank, Job job) {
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
        Collector collector = blank;
        std::size_t searches = 0;
        for (std::size_t r = begin; r < end; ++r) {
            for (const Index* state = cloud.begin(r); state != cloud.end(r); ++state) {
                if (++searches % 16 == 0) task.poll();
                if (!collector.start(*state)) return;
                Feeder<metric, Collector> feeder(cloud, score, r, *state, theiler, collector);
                tree.findNeighbors(feeder, cloud.row(r), {});
                collector.finish();
            }
        }
    });
}

/// Searches around each present state, with a copy of `blank` on each thread. A collector has:
/// - `bool start(state)`, false to give up;
/// - `bool offer(other, key)`, false if it has no use for later states identical to `other`;
/// - `double radius()`, the distance up to which it still wants offers;
/// - `void finish()`.
template <class Collector>
void search_around_each(const Points& points, std::size_t theiler, const Collector& blank,
                        Job job) {
    if (points.present() == 0 || theiler >= points.size()) return;
    switch (points.metric()) {
        case Metric::euclidean:
            return search_in<Metric::euclidean>(points, theiler, blank, job);
        case Metric::chebyshev:
            return search_in<Metric::chebyshev>(points, theiler, blank, job);
        case Metric::manhattan:
            return search_in<Metric::manhattan>(points, theiler, blank, job);
    }
}

}  // namespace recflow::detail
