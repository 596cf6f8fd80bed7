#include "flood/state_bins.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <mutex>
#include <queue>
#include <type_traits>
#include <utility>
#include <vector>

#include "kernels/kernels.hpp"
#include "support/rows.hpp"

namespace recflow::detail {
namespace {

// These set the speed alone, and little of it within a factor of two.
constexpr std::size_t states_sampled_a_bin = 32;
/// A stray lies further from its leaf's box than this share of both its width and the threshold.
constexpr double stray_margin = 0.5;
/// In thresholds: a wider box is no more urgent to split, or outliers would take all the bins.
constexpr double widest_that_matters = 4;

template <class T>
void add_empty_box(std::vector<T>& boxes, std::size_t dimension) {
    constexpr T unbounded = std::numeric_limits<T>::infinity();
    for (std::size_t c = 0; c < dimension; ++c) boxes.insert(boxes.end(), {unbounded, -unbounded});
}

template <class T>
void widen_box(T* box, const Points& points, std::size_t state) {
    for (std::size_t c = 0; c < points.dimension(); ++c) {
        const T value = points.coordinates<T>()[c][state];
        box[2 * c] = std::min(box[2 * c], value);
        box[2 * c + 1] = std::max(box[2 * c + 1], value);
    }
}

/// Halves boxes, the widest first, with some regard to the states that they hold. Splitting at
/// medians would leave wide boxes at the edges of the data, where the near misses are.
template <class T>
class SampleTree {
public:
    /// The states that go down the tree side by side, so that their loads overlap.
    static constexpr std::size_t together = 16;

    /// `threshold` is in T's units.
    SampleTree(const Points& points, double threshold, std::size_t most_leaves, const Job& job)
        : points_(points), threshold_(threshold), sample_(most_leaves * states_sampled_a_bin) {
        for (std::size_t s = 0; s < sample_.size(); ++s)
            sample_[s] = points.nth_present(scramble(s) % points.present());
        add_leaf(0, sample_.size(), 0);
        for (; !to_split_.empty() && leaves_ < most_leaves; ++leaves_) {
            job.poll();
            const Index node = to_split_.top().second;
            to_split_.pop();
            split(node);
        }
    }

    std::size_t leaves() const { return leaves_; }
    std::size_t leaf_number(Index node) const { return parts_[node].leaf_number; }

    /// The nodes of the leaves of `count` states from `first` on.
    std::array<Index, together> descend(std::size_t first, std::size_t count) const {
        std::array<Index, together> at{};
        for (bool moved = true; moved;) {
            moved = false;
            for (std::size_t s = 0; s < count; ++s) {
                const Fork& fork = forks_[at[s]];
                const Index next = fork.lower + (fork.values[first + s] > fork.cut ? 1U : 0U);
                moved |= next != at[s];
                at[s] = next;
            }
        }
        return at;
    }

    bool is_stray(std::size_t state, Index node) const {
        T beyond = 0;
        for (std::size_t c = 0; c < points_.dimension(); ++c) {
            const T value = points_.coordinates<T>()[c][state];
            beyond = std::max({beyond, box(node)[2 * c] - value, value - box(node)[2 * c + 1]});
        }
        const T* widest = box(node) + 2 * parts_[node].widest_coordinate;
        return beyond > stray_margin * std::max<double>(threshold_, widest[1] - widest[0]);
    }

private:
    /// A state goes to node `lower`, or to the next if its value is above the cut. A leaf's fork
    /// leads to itself.
    struct Fork {
        const T* values;
        T cut;
        Index lower;
    };
    /// A node's stretch of the sample.
    struct Part {
        std::size_t first;
        std::size_t last;
        std::size_t widest_coordinate;
        std::size_t leaf_number;
    };

    const T* box(Index node) const { return &boxes_[2 * points_.dimension() * node]; }

    void add_leaf(std::size_t first, std::size_t last, std::size_t number) {
        const auto node = static_cast<Index>(forks_.size());
        forks_.push_back({points_.coordinates<T>()[0], std::numeric_limits<T>::infinity(), node});
        add_empty_box(boxes_, points_.dimension());
        T* own = &boxes_[2 * points_.dimension() * node];
        for (std::size_t s = first; s < last; ++s) widen_box(own, points_, sample_[s]);

        const auto width = [&](std::size_t c) { return double{own[2 * c + 1]} - own[2 * c]; };
        std::size_t widest = 0;
        for (std::size_t c = 1; c < points_.dimension(); ++c) {
            if (width(c) > width(widest)) widest = c;
        }
        parts_.push_back({first, last, widest, number});
        if (width(widest) == 0) return;
        const Metric metric = points_.metric();
        const double size = distance_of(metric, key_of(metric, points_.dimension(), width));
        const double weight = std::sqrt(std::sqrt(static_cast<double>(last - first)));
        to_split_.emplace(std::min(size, widest_that_matters * threshold_) * weight, node);
    }

    void split(Index node) {
        const Part part = parts_[node];
        const T* values = points_.coordinates<T>()[part.widest_coordinate];
        const T low = box(node)[2 * part.widest_coordinate];
        const T high = box(node)[2 * part.widest_coordinate + 1];
        const T middle = low + (high - low) / 2;
        const T cut = middle < high ? middle : low;
        const Index* upper = std::partition(sample_.data() + part.first, sample_.data() + part.last,
                                            [&](Index i) { return values[i] <= cut; });
        const auto border = static_cast<std::size_t>(upper - sample_.data());
        forks_[node] = {values, cut, static_cast<Index>(forks_.size())};
        add_leaf(part.first, border, part.leaf_number);
        add_leaf(border, part.last, leaves_);
    }

    const Points& points_;
    double threshold_;
    std::vector<Index> sample_;
    std::size_t leaves_ = 1;
    /// For each node.
    std::vector<Fork> forks_;
    std::vector<Part> parts_;
    std::vector<T> boxes_;
    std::priority_queue<std::pair<double, Index>> to_split_;
};

/// Writes the bins of the states from `begin` to before `end`, and returns the boxes round them.
template <class T>
std::vector<T> sort_into_bins(const Points& points, const SampleTree<T>& tree, std::size_t begin,
                              std::size_t end, std::int16_t absent, std::int16_t stray,
                              std::int16_t* bins, const Job& job) {
    std::vector<T> boxes;
    for (std::size_t b = 0; b < tree.leaves(); ++b) add_empty_box(boxes, points.dimension());
    for (std::size_t first = begin; first < end; first += tree.together) {
        if (first % 1024 == 0) job.poll();
        const std::size_t count = std::min(tree.together, end - first);
        const auto nodes = tree.descend(first, count);
        for (std::size_t s = 0; s < count; ++s) {
            const std::size_t state = first + s;
            if (!points.is_present(state)) {
                bins[state] = absent;
            } else if (tree.is_stray(state, nodes[s])) {
                bins[state] = stray;
            } else {
                const std::size_t bin = tree.leaf_number(nodes[s]);
                bins[state] = static_cast<std::int16_t>(bin);
                widen_box(&boxes[2 * points.dimension() * bin], points, state);
            }
        }
    }
    return boxes;
}

template <class T>
std::vector<T> sort_all_into_bins(const Points& points, const SampleTree<T>& tree,
                                  std::int16_t absent, std::int16_t stray, std::int16_t* bins,
                                  Job job) {
    std::vector<T> boxes;
    for (std::size_t b = 0; b < tree.leaves(); ++b) add_empty_box(boxes, points.dimension());
    std::mutex mutex;
    job.blocks(points.size(), rows_a_block, [&](std::size_t begin, std::size_t end, Job& task) {
        const std::vector<T> some =
            sort_into_bins(points, tree, begin, end, absent, stray, bins, task);
        const std::lock_guard<std::mutex> lock(mutex);
        for (std::size_t at = 0; at < boxes.size(); at += 2) {
            boxes[at] = std::min(boxes[at], some[at]);
            boxes[at + 1] = std::max(boxes[at + 1], some[at + 1]);
        }
    });
    return boxes;
}

}  // namespace

template <class T>
StateBins<T>::StateBins(const Points& points, double threshold, std::size_t most_bins, Job job)
    : dimension_(points.dimension()), bins_(points.size() + chunk_rows) {
    const double scale = std::is_same_v<T, float> ? points.record().coarse_scale() : 1;
    const SampleTree<T> tree(points, threshold * scale, most_bins, job);
    size_ = tree.leaves();
    boxes_ = sort_all_into_bins(points, tree, absent(), stray(), bins_.data(), job);
    std::fill_n(&bins_[points.size()], chunk_rows, absent());
}

template class StateBins<float>;
template class StateBins<double>;

}  // namespace recflow::detail
