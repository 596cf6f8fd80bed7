#include "neighbors/neighborhoods.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

/// A leaf whose search finds more is too wide, and its states search one by one.
constexpr std::size_t most_shared = 32768;
/// The states that are gathered for the kernels at a time.
constexpr std::size_t most_gathered = 2048;

/// Keeps the k least keys within a radius, the largest of them first.
class LeastKeys : public Collector {
public:
    LeastKeys(Metric metric, std::size_t k) : metric_(metric), k_(k) {}

    void start(double radius) {
        keys_.clear();
        radius_ = radius;
    }
    bool offer(Index /*other*/, double key) override {
        if (!is_full()) {
            keys_.push_back(key);
            if (!is_full()) return true;
            std::make_heap(keys_.begin(), keys_.end());
        } else if (key < keys_[0]) {
            sink(key);
        } else {
            return false;
        }
        radius_ = distance_of(metric_, keys_[0]);
        return true;
    }
    double radius() const override { return radius_; }
    bool is_full() const { return keys_.size() == k_; }

private:
    void sink(double key) {
        std::size_t at = 0;
        for (std::size_t child = 1; child < k_; child = 2 * at + 1) {
            child += child + 1 < k_ && keys_[child] < keys_[child + 1] ? 1U : 0U;
            if (keys_[child] <= key) break;
            keys_[at] = keys_[child];
            at = child;
        }
        keys_[at] = key;
    }

    Metric metric_;
    std::size_t k_;
    double radius_ = 0;
    std::vector<double> keys_;
};

class AllWithin : public Collector {
public:
    AllWithin(double radius, std::size_t most, std::vector<Index>& found)
        : radius_(radius), most_(most), found_(found) {}

    bool offer(Index other, double /*key*/) override {
        found_.push_back(other);
        return found_.size() <= most_;
    }
    double radius() const override { return found_.size() <= most_ ? radius_ : 0; }

private:
    double radius_;
    std::size_t most_;
    std::vector<Index>& found_;
};

/// By one byte after another, from the lowest, unless they are few.
void sort_states(std::vector<Index>& states, std::vector<Index>& spare, std::size_t beyond) {
    if (states.size() < 48) return std::sort(states.begin(), states.end());
    spare.resize(states.size());
    for (unsigned shift = 0; (beyond - 1) >> shift != 0; shift += 8) {
        std::array<Index, 257> starts{};
        for (const Index state : states) ++starts[((state >> shift) & 255U) + 1];
        for (std::size_t digit = 0; digit < 256; ++digit) starts[digit + 1] += starts[digit];
        for (const Index state : states) spare[starts[(state >> shift) & 255U]++] = state;
        states.swap(spare);
    }
}

}  // namespace

Reach reach_of_neighbors(const Points& points, const NeighborTree& tree, const Shape& shape,
                         std::size_t k, Job job) {
    Reach reach{0, std::vector<double>(shape.rows, -1)};
    job.scattered_blocks(tree.rows(), 1024, [&](std::size_t begin, std::size_t end, Job& task) {
        LeastKeys least(points.metric(), k);
        std::size_t searches = 0;
        for (std::size_t r = begin; r < end; ++r) {
            for (const Index* at = tree.begin(r); at != tree.end(r) && *at < shape.rows; ++at) {
                if (++searches % 16 == 0) task.poll();
                const Stretch barred =
                    shape.theiler ? Stretch::around(*at, *shape.theiler) : Stretch{0, shape.rows};
                // The radius of the state before, which lies close by, is mostly wide enough.
                for (const double radius : {searches > 1 ? 1.25 * least.radius() : 0, HUGE_VAL}) {
                    least.start(radius);
                    tree.search(tree.row(r), barred, least);
                    if (least.is_full() && least.radius() <= radius) break;
                }
                reach.keys[*at] = least.radius();
            }
        }
    });
    std::size_t present = 0;
    for (std::size_t i = 0; i < shape.rows; ++i) {
        job.poll_at(i);
        present += reach.keys[i] < 0 ? 0U : 1U;
        reach.threshold += std::max(reach.keys[i], 0.0);
        reach.keys[i] = points.key_at<double>(reach.keys[i]);
    }
    reach.threshold /= static_cast<double>(present);
    return reach;
}

Neighborhoods::Neighborhoods(const Points& points, const NeighborTree& tree, const Shape& shape,
                             const Reach& reach)
    : points_(points),
      tree_(tree),
      shape_(shape),
      reach_(reach),
      key_(points.key_at<double>(reach.threshold)),
      centre_(points.dimension()),
      coordinates_(points.dimension()) {}

std::size_t Neighborhoods::leaves_in(const NeighborTree& tree) {
    return divide_up(tree.rows(), fan);
}

/// Negative if none of its states is a row.
double Neighborhoods::farthest_of(std::size_t tree_row) const {
    double key = -1;
    for (const Index* at = tree_.begin(tree_row); at != tree_.end(tree_row) && *at < shape_.rows;
         ++at) {
        key = std::max(key, key_for(*at));
    }
    return key < 0 ? key : distance_of(points_.metric(), key);
}

/// Finds at least the columns that recur with some of the tree's rows. False if there are too many.
bool Neighborhoods::search(std::size_t first, std::size_t last, std::size_t most) {
    for (std::size_t c = 0; c < centre_.size(); ++c) {
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (std::size_t r = first; r < last; ++r) {
            low = std::min(low, tree_.row(r)[c]);
            high = std::max(high, tree_.row(r)[c]);
        }
        centre_[c] = low + (high - low) / 2;
    }
    double radius = -1;
    for (std::size_t r = first; r < last; ++r) {
        const double own = farthest_of(r);
        const double key = key_of(points_.metric(), centre_.size(),
                                  [&](std::size_t c) { return tree_.row(r)[c] - centre_[c]; });
        if (own >= 0) radius = std::max(radius, own + distance_of(points_.metric(), key));
    }
    found_.clear();
    if (radius < 0) return true;
    AllWithin all(radius + 1e-150, most, found_);  // and a distance whose square has underflowed
    tree_.search(centre_.data(), {0, shape_.first_column}, all);
    return found_.size() <= most;
}

void Neighborhoods::pick(std::size_t first, std::size_t last, const Job& job, const Take& take) {
    sort_states(found_, spare_, points_.size());
    // The state that picks stands at the end of each coordinate.
    const std::size_t room = 64 * divide_up(std::min(found_.size(), most_gathered), 64);
    const std::size_t pitch = room + 8;
    values_.resize(pitch * centre_.size());
    keys_.resize(room);
    bits_.resize(room / 64);
    const auto gather = [&](const Index* states, std::size_t count, std::size_t place) {
        for (std::size_t c = 0; c < centre_.size(); ++c) {
            const double* from = points_.coordinates<double>()[c];
            coordinates_[c] = &values_[c * pitch];
            for (std::size_t k = 0; k < count; ++k)
                values_[c * pitch + place + k] = from[states[k]];
        }
    };
    const auto row_keys = kernels_for<double>(points_.metric()).row_keys;
    const auto bits_within = bit_kernels_in_use().bits_within;
    const Index* const start = tree_.begin(first);
    bool is_gathered = false;
    for (const Index* at = start; at != tree_.end(last - 1); ++at) {
        if (*at >= shape_.rows) continue;
        if ((at - start) % 64 == 63 || found_.size() > most_gathered) job.poll();
        gather(at, 1, room);
        own_.clear();
        for (std::size_t done = 0; done < found_.size(); done += room) {
            const std::size_t count = std::min(room, found_.size() - done);
            const std::size_t words = divide_up(count, 64);
            if (!is_gathered) gather(&found_[done], count, 0);
            row_keys({coordinates_.data(), centre_.size(), room, 0, 64 * words}, keys_.data());
            bits_within(keys_.data(), words, key_for(*at), bits_.data());
            bits_[words - 1] &= low_bits(count - 64 * (words - 1));
            for (std::size_t w = 0; w < words; ++w) {
                for (std::uint64_t left = bits_[w]; left != 0; left &= left - 1)
                    own_.push_back(found_[done + 64 * w + lowest_bit(left)]);
            }
        }
        is_gathered = found_.size() <= room;
        take(*at, own_);
    }
}

void Neighborhoods::visit(std::size_t leaf, const Job& job, const Take& take) {
    const std::size_t first = leaf * fan;
    const std::size_t last = std::min(first + fan, tree_.rows());
    if (search(first, last, most_shared)) return pick(first, last, job, take);
    for (std::size_t r = first; r < last; ++r) {
        search(r, r + 1, max_samples);
        pick(r, r + 1, job, take);
    }
}

std::size_t Neighborhoods::probe(std::size_t leaf) {
    search(leaf * fan, std::min((leaf + 1) * fan, tree_.rows()), 16 * most_shared);
    return found_.size();
}

}  // namespace recflow::detail
