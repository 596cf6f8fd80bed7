// No distance shrinks with a further coordinate. So one search in m dimensions, out to the nearest
// neighbour in some higher dimension, finds the nearest in every dimension between, and one tree
// serves them all.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "neighbors/round_off.hpp"
#include "neighbors/search.hpp"
#include "neighbors/statistics.hpp"
#include "neighbors/tree.hpp"
#include "support/mean.hpp"
#include "support/require.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t most_at_once = 4;

/// The dimensions first, ..., first + count - 1 of a uniform embedding of column 0.
struct Dimensions {
    const Record& record;
    const Options& options;
    std::size_t delay;
    std::size_t first;
    std::size_t count;

    /// Coordinate c of state i; NaN if it is missing or past the end.
    double value(std::size_t i, std::size_t c) const {
        return record.exact(0)[std::min(i + c * delay, record.length())];
    }
};

/// What a nearest neighbour contributes; NaN if there is none.
struct Contribution {
    double stretch;
    double gap;
};

/// Collects, in each dimension, the nearest state at a distance above zero.
class NearestInEach : public Collector {
public:
    /// Each offer uses up one of `offers_left`; the search is given up when they run out.
    NearestInEach(const Dimensions& dimensions, Contribution* terms,
                  std::atomic<std::int64_t>& offers_left)
        : dimensions_(dimensions), terms_(terms), offers_left_(offers_left) {}

    bool start(Index state) {
        state_ = state;
        for (usable_ = 0; usable_ < dimensions_.count; ++usable_) {
            own_[usable_] = dimensions_.value(state, dimensions_.first + usable_);
            if (std::isnan(own_[usable_])) break;
            nearest_[usable_] = {{HUGE_VAL, 0}, 0, 0};
        }
        return offers_left_.load(std::memory_order_relaxed) > 0;
    }

    bool offer(Index other, double key) override {
        ++offers_;
        const Metric metric = dimensions_.options.metric;
        bool taken = false;
        for (std::size_t d = 0; d < usable_; ++d) {
            const double gap = std::abs(own_[d] - dimensions_.value(other, dimensions_.first + d));
            if (std::isnan(gap)) break;
            const Neighbor candidate{distance_of(metric, key), other};
            key = extend_key(metric, key, gap);
            if (candidate.distance == 0 || !(candidate < nearest_[d].neighbor)) continue;
            nearest_[d] = {candidate, key, gap};
            taken = true;
        }
        return taken || usable_ > 1;
    }

    double radius() const override {
        double radius = 0;
        for (std::size_t d = 0; d < usable_; ++d)
            radius = std::max(radius, nearest_[d].neighbor.distance);
        return radius;
    }

    void finish() {
        for (std::size_t d = 0; d < usable_; ++d) {
            const Best& best = nearest_[d];
            if (best.neighbor.distance == HUGE_VAL) continue;
            const double longer = distance_of(dimensions_.options.metric, best.longer_key);
            terms_[state_ * dimensions_.count + d] = {longer / best.neighbor.distance, best.gap};
        }
        if (offers_ > 1024) offers_left_ -= std::exchange(offers_, 0);
    }

private:
    struct Best {
        Neighbor neighbor;
        double longer_key;
        double gap;
    };
    const Dimensions& dimensions_;
    Contribution* terms_;
    std::atomic<std::int64_t>& offers_left_;
    std::int64_t offers_ = 0;
    Index state_ = 0;
    std::size_t usable_ = 0;  ///< The dimensions in which this state has its next coordinate too.
    double own_[most_at_once] = {};
    Best nearest_[most_at_once] = {};
};

/// Writes `means[m - 1]` for each dimension m.
void find_means(const Dimensions& dimensions, CaoMeans* means, Job job) {
    const auto [record, options, delay, first, count] = dimensions;
    Embedding embedding;
    for (std::size_t c = 0; c <= first; ++c)
        embedding.push_back({static_cast<std::int64_t>(c * delay), 0});
    const Points extended(record, embedding, options.metric, job);
    const std::size_t n = extended.size();
    std::vector<Contribution> terms;
    terms.reserve(n * count);
    for (std::size_t t = 0; t < n * count; ++t) {
        job.poll_at(t);
        terms.push_back({std::nan(""), std::nan("")});
    }
    // Repeated values and outliers can put much of the series within reach of a shared search.
    std::atomic<std::int64_t> offers_left{count > 1 ? static_cast<std::int64_t>(200 * n + 1)
                                                    : INT64_MAX};
    search_around_each(extended.leading(first), options.theiler,
                       NearestInEach(dimensions, terms.data(), offers_left), job.part(0.9));
    for (std::size_t d = 0; d < count; ++d) {
        if (offers_left <= 0) {
            find_means({record, options, delay, first + d, 1}, means, job.part(0.5));
            continue;
        }
        Mean stretch;
        Mean gap;
        for (std::size_t i = 0; i < n; ++i) {
            job.poll_at(i);
            stretch.add(terms[i * count + d].stretch);
            gap.add(terms[i * count + d].gap);
        }
        means[first + d - 1] = {stretch.value(), gap.value()};
    }
}

/// A neighbour at a distance of round-off would stretch by 10^12, and decide the mean alone.
Record without_round_off(const Series& series, bool omit_missing, Job job) {
    Vector values;
    values.reserve(series.length());
    for (std::size_t t = 0; t < series.length(); ++t) {
        job.poll_at(t);
        values.push_back(series(t, 0));
    }
    merge_round_off(values, job);
    return {Series(values.data(), values.size()), omit_missing, job};
}

}  // namespace

std::vector<CaoMeans> cao_means(const Series& series, std::size_t delay, std::size_t dimensions,
                                const Options& options, const Execution& execution) {
    require(delay >= 1 && delay <= max_samples, "the delay is out of range");
    require(dimensions < max_coordinates, "a state has more than 1,000 coordinates");
    Monitor monitor(execution);
    Job job(monitor);
    const Record record = without_round_off(series, options.omit_missing, job.part(0));
    std::vector<CaoMeans> means(dimensions);
    std::vector<Dimensions> shares;
    for (std::size_t first = 1; first <= dimensions; first += shares.back().count) {
        const std::size_t count = std::min({(first + 1) / 2, most_at_once, dimensions + 1 - first});
        shares.push_back({record, options, delay, first, count});
    }
    const auto task = [&](std::size_t index, Job& part) {
        find_means(shares[shares.size() - 1 - index], means.data(), part.part(1));  // slowest first
    };
    const auto work = [&](std::size_t index) {
        const auto first = static_cast<double>(shares[shares.size() - 1 - index].first);
        return first * first;  // as searches slow down with the dimension
    };
    // Much of a tree is built on one thread, so side by side is faster while memory and balance
    // allow.
    if (series.length() <= 1'000'000 && shares.size() >= 2 * job.threads()) {
        job.each_by_work(shares.size(), work, task);
    } else {
        job.each_in_turn_by_work(shares.size(), work, task);
    }
    return means;
}

}  // namespace recflow::detail
