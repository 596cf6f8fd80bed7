// nanoflann walks the tree and proposes candidates, against a limit that errs on the wide side; a
// collector then decides on the exact key. It sees neither missing nor repeated states, both of
// which it handles badly. The nodes are ours, because it would split at midpoints, and so recurse
// once for each binary order of magnitude in the data.
#include "neighbors/tree.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <nanoflann.hpp>
#include <numeric>

#include "kernels/kernels.hpp"
#include "series/distinct.hpp"
#include "series/kd_order.hpp"
#include "support/select.hpp"

namespace recflow::detail {

/// Tells nanoflann that there is nothing for it to build.
struct NanoflannData {
    const double* values;
    std::size_t dimension;

    std::size_t kdtree_get_point_count() const { return 0; }
    double kdtree_get_pt(std::size_t /*row*/, std::size_t /*coordinate*/) const { return 0; }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
        return false;
    }
};

template <Metric metric>
struct Keys {
    using ElementType = double;
    using DistanceType = double;

    explicit Keys(const NanoflannData& all) : rows(all) {}

    double evalMetric(const double* query, std::size_t r, std::size_t /*dimension*/) const {
        const double* other = rows.values + r * rows.dimension;
        return key_of(metric, rows.dimension, [&](std::size_t c) { return query[c] - other[c]; });
    }
    double accum_dist(double a, double b, std::size_t /*axis*/) const {
        return extend_key(metric, 0, a - b);
    }

    NanoflannData rows;
};

/// A nanoflann result set.
template <Metric metric>
class Feeder {
public:
    using DistanceType = double;
    using IndexType = Index;

    Feeder(const NeighborTree& tree, const std::vector<double>& gaps, Stretch barred,
           Collector& collector)
        : tree_(tree), gaps_(gaps), barred_(barred), collector_(collector) {
        follow_radius();
    }

    /// nanoflann compares this with the sum of a box's gaps, which a Chebyshev key is not. For that
    /// metric, the answer lets it pass or not according to the widest gap.
    double worstDist() const {
        if (metric != Metric::chebyshev) return limit_;
        double widest = 0;
        for (const double gap : gaps_) widest = std::max(widest, gap);
        return widest <= limit_ ? infinity : -1;
    }
    bool addPoint(double key, std::size_t r) {
        if (key >= limit_) return true;
        for (const Index* at = tree_.begin(r); at != tree_.end(r);) {
            if (barred_.first <= *at && *at < barred_.last) {
                at = std::lower_bound(at, tree_.end(r), barred_.last);
            } else if (!collector_.offer(*at++, key)) {
                break;
            }
        }
        follow_radius();
        return true;
    }

private:
    void follow_radius() {
        const double key = extend_key(metric, 0, collector_.radius());
        limit_ = key * (1 + 1e-9) + std::numeric_limits<double>::min();
    }

    const NeighborTree& tree_;
    const std::vector<double>& gaps_;
    Stretch barred_;
    Collector& collector_;
    double limit_ = infinity;
};

class NeighborTree::Walk {
public:
    virtual ~Walk() = default;
    virtual void search(const double* query, Stretch barred, Collector& collector) const = 0;
};

template <Metric metric>
class NeighborTree::WalkIn : public Walk {
public:
    WalkIn(const NeighborTree& tree, const Job& job)
        : tree_(tree),
          rows_{tree.row(0), tree.dimension_},
          engine_(static_cast<int>(rows_.dimension), rows_) {
#if NANOFLANN_VERSION >= 0x150
        auto& order = engine_.vAcc_;
#else
        auto& order = engine_.vAcc;
#endif
        order.resize(tree.rows());
        std::iota(order.begin(), order.end(), 0);
        nodes_.reserve(2 * divide_up(tree.rows(), fan));  // all of them, so that none ever moves
        std::vector<double> boxes(2 * rows_.dimension * 32);
        add_node({0, tree.rows()}, boxes.data(), job);
    }

    void search(const double* query, Stretch barred, Collector& collector) const override {
        std::vector<double> gaps(rows_.dimension, 0.0);  // from the query to the box, on each axis
        Feeder<metric> feeder(tree_, gaps, barred, collector);
        engine_.searchLevel(feeder, query, root_, 0, gaps, 1);
    }

private:
    using Engine = nanoflann::KDTreeSingleIndexAdaptor<Keys<metric>, NanoflannData, -1, Index>;
    using Node = typename Engine::Node;

    /// Writes the cell's lower and upper bounds to `box`, and uses the space after it as scratch.
    Node* add_node(Stretch cell, double* box, const Job& job) {
        const std::size_t dimension = rows_.dimension;
        job.poll_at(nodes_.size());
        Node& node = nodes_.emplace_back();
        if (root_ == nullptr) root_ = &node;
        if (cell.last - cell.first <= fan) {
            node.node_type.lr = {cell.first, cell.last};
            std::fill_n(box, dimension, infinity);
            std::fill_n(box + dimension, dimension, -infinity);
            for (std::size_t r = cell.first; r < cell.last; ++r) {
                widen(box, tree_.row(r), tree_.row(r));
            }
            return &node;
        }
        const std::size_t middle = cell.first + first_half(cell.last - cell.first);
        double* second = box + 2 * dimension;
        node.child1 = add_node({cell.first, middle}, box, job);
        node.child2 = add_node({middle, cell.last}, second, job);
        double widest = -1;
        for (std::size_t c = 0; c < dimension; ++c) {  // some axis parts the halves
            const double width = second[dimension + c] - box[c];
            if (box[dimension + c] > second[c] || width <= widest) continue;
            widest = width;
            node.node_type.sub = {static_cast<int>(c), box[dimension + c], second[c]};
        }
        widen(box, second, second + dimension);
        return &node;
    }

    void widen(double* box, const double* lower, const double* upper) const {
        for (std::size_t c = 0; c < rows_.dimension; ++c) {
            box[c] = std::min(box[c], lower[c]);
            box[rows_.dimension + c] = std::max(box[rows_.dimension + c], upper[c]);
        }
    }

    const NeighborTree& tree_;
    NanoflannData rows_;
    Engine engine_;
    std::vector<Node> nodes_;
    Node* root_ = nullptr;
};

NeighborTree::NeighborTree(const Points& points, Job job) : dimension_(points.dimension()) {
    const Groups groups = group_identical(points, job);
    const std::size_t count = groups.first.size();
    const Buffer<Member> members(count);
    // Here a member's weight carries the number of its group through the sorting.
    for (std::size_t g = 0; g < count; ++g) {
        job.poll_at(g);
        members[g] = {0, groups.first[g], static_cast<Index>(g)};
    }
    kd_order(points, members.data(), count, job.part(1));

    values_ = Buffer<double>(count * dimension_);
    starts_.assign(count + 1, 0);
    std::vector<Index> next(count);
    for (std::size_t r = 0; r < count; ++r) {
        job.poll_at(r);
        for (std::size_t c = 0; c < dimension_; ++c) {
            values_[r * dimension_ + c] = points.coordinates<double>()[c][members[r].state];
        }
        next[members[r].weight] = starts_[r];
        starts_[r + 1] = starts_[r] + groups.size[members[r].weight];
    }
    states_.resize(points.present());
    for (std::size_t rank = 0; rank < points.present(); ++rank) {
        job.poll_at(rank);
        states_[next[groups.of[rank]]++] = points.nth_present(rank);
    }
    if (points.metric() == Metric::euclidean) {
        walk_ = std::make_unique<WalkIn<Metric::euclidean>>(*this, job);
    } else if (points.metric() == Metric::chebyshev) {
        walk_ = std::make_unique<WalkIn<Metric::chebyshev>>(*this, job);
    } else {
        walk_ = std::make_unique<WalkIn<Metric::manhattan>>(*this, job);
    }
}

NeighborTree::~NeighborTree() = default;

void NeighborTree::search(const double* query, Stretch barred, Collector& collector) const {
    walk_->search(query, barred, collector);
}

}  // namespace recflow::detail
