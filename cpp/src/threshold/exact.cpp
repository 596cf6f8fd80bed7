// Finds the distance of a given rank without holding the distances.
//
// Each pass over the tree counts the cells within two distances, which narrows an interval known
// to hold the answer. Once the interval is small, a pass collects its distances and one is
// selected. Float32 is tried first: only the collected distances need be exact, provided that the
// one selected is further from the interval's ends than float32 can err. Ties defeat that, and
// send the search to float64, where a pass around one tied value settles its whole group.
// A rate outside the Theiler window is the same search in float64, on counts without the window.
#include "threshold/exact.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <utility>
#include <vector>

#include "support/select.hpp"
#include "threshold/counting_tree.hpp"
#include "threshold/pair_sampler.hpp"

namespace recflow::detail {
namespace {

double previous(double distance) { return std::nextafter(distance, -infinity); }

/// The entries that one pass may hold.
std::size_t room_for(const Points& points) {
    return std::max<std::size_t>(std::size_t{1} << 20U, points.present());
}

std::vector<double> sample_distances(const Points& points, const CountedCells* counted,
                                     std::size_t count, Job job) {
    std::vector<double> sample(count);
    job.blocks(count, 8192, [&](std::size_t begin, std::size_t end, Job&) {
        if (counted != nullptr) {
            counted->sample_keys(begin, end - begin, &sample[begin]);
        } else {
            sample_keys(points, begin, end - begin, &sample[begin]);
        }
        for (std::size_t s = begin; s < end; ++s)
            sample[s] = distance_of(points.metric(), sample[s]);
    });
    return sample;
}

/// False where distances crowd around their median, as in noise of many dimensions: a box that
/// holds 16 states then reaches both within and beyond the threshold, wherever it lies.
bool boxes_can_prune(const Points& points, Job job) {
    if (points.dimension() < 8) return true;
    std::vector<double> sample = sample_distances(points, nullptr, 1000, job.part(1));
    const double median = select_value(sample.data(), 1000, 500, job);
    return select_value(sample.data(), 500, 50, job) <= 0.65 * median;
}

/// The ranks in a sample of `count` between which a quantile probably lies.
struct RankWindow {
    std::size_t first;
    std::size_t last;
    RankWindow(double quantile, std::size_t count) {
        const auto size = static_cast<double>(count);
        const double reach = 2.5 * std::sqrt(size * quantile * (1 - quantile)) + 1;
        first = static_cast<std::size_t>(std::max(0.0, quantile * size - reach));
        last = static_cast<std::size_t>(std::min(size - 1, quantile * size + reach));
    }
};

/// Sorts the window's ranks into their places, with smaller values before and larger ones after.
void sort_window(std::vector<double>& sample, RankWindow window, const Job& job) {
    select_value(sample.data(), sample.size(), window.last, job);
    select_value(sample.data(), window.last + 1, window.first, job);
    std::sort(sample.data() + window.first, sample.data() + window.last + 1);
}

/// The cut at the entry of a given rank, if `before` cells come before the entries.
Cut select_entry(std::vector<CountedDistance>& entries, std::uint64_t rank, std::uint64_t before,
                 std::uint64_t cells, const Job& job) {
    CountedDistance* first = entries.data();
    CountedDistance* last = first + entries.size();
    for (std::uint64_t passed = before; last - first > 1;) {
        CountedDistance* middle = first + (last - first) / 2;
        select_nth(
            first, middle, last, [](const CountedDistance& entry) { return entry.distance; }, job);
        std::uint64_t up_to_middle = passed;
        std::for_each(first, middle,
                      [&](const CountedDistance& entry) { up_to_middle += entry.cells; });
        if (rank < up_to_middle) {
            last = middle;
        } else {
            first = middle;
            passed = up_to_middle;
        }
    }
    Cut cut{just_below(first->distance), before, cells};
    for (const CountedDistance& entry : entries)
        cut.within += entry.distance <= cut.threshold ? entry.cells : 0;
    return cut;
}

/// What a sample of distances says before any pass.
struct Preview {
    std::vector<double> sample;
    bool prunes;
    Bracket window;       ///< Probably holds the answer.
    double window_share;  ///< The share of all cells in the window.
    bool tied;            ///< Whether many distances near the answer are equal, or nearly.
    std::optional<Bracket> expected;  ///< From the thresholds before this one.
};

Preview preview_of(const Points& points, const CountedCells* counted, double rate, Job job) {
    Preview found{};
    found.prunes = boxes_can_prune(points, job.part(0.1));
    // Where passes are dear, a larger sample can make the first one the last.
    const std::size_t n = points.present();
    const std::size_t wanted = found.prunes ? n : std::max(n, n * n / 1024);
    found.sample = sample_distances(points, counted,
                                    std::clamp<std::size_t>(wanted, 256, 1U << 18U), job.part(1));
    std::vector<double>& sample = found.sample;
    const RankWindow ranks(rate, sample.size());
    sort_window(sample, ranks, job);
    found.window = {previous(ranks.first == 0 ? 0 : sample[ranks.first]), sample[ranks.last]};
    found.window_share =
        static_cast<double>(ranks.last - ranks.first + 1) / static_cast<double>(sample.size());
    constexpr std::size_t run = 7;
    for (std::size_t s = ranks.first; s + run <= ranks.last; ++s) {
        found.tied |= sample[s + run] - sample[s] <= 1e-8 * sample[s];
    }
    return found;
}

template <class T>
class Search {
public:
    /// `counted` must be null in float32.
    Search(const Points& points, const CountedCells* counted, double rate, const Preview& preview,
           Job job)
        : points_(points),
          counted_(counted),
          preview_(preview),
          job_(job),
          cells_(counted != nullptr ? counted->size()
                                    : std::uint64_t{points.present()} * points.present()),
          rank_(rank_for(rate, cells_)),
          low_{previous(0), 0},
          high_{points.diameter() * (exact ? 1 : 2), cells_},
          stalls_(preview.tied ? patience : 0) {
        if (counted != nullptr && counted->are_fewer_than_the_window()) {
            set_budget(counted->area() / (fan * fan));
            return;
        }
        const std::size_t size = tree_.emplace(points, preview.prunes, job_.part(0)).size();
        const double merged = static_cast<double>(size) / static_cast<double>(points.present());
        // The window's entries are not merged.
        if (counted == nullptr) entries_per_cell_ *= merged * merged;
        const double leaves = static_cast<double>(size) / fan;
        // Boxes leave about leaves^(2 - 1/d) pairs of leaves to compare.
        const double power = 2 - 1 / static_cast<double>(points.dimension());
        set_budget(preview.prunes ? std::pow(leaves, power) / 2 : 2 * leaves * leaves);
    }

    /// Always succeeds in float64.
    std::optional<Cut> run() {
        for (; exact || (passes_ < 8 && stalls_ < patience); ++passes_) {
            if (exact && previous(high_.distance) <= low_.distance) {
                const std::uint64_t within = high_.distance == 0 ? high_.cells : low_.cells;
                return Cut{just_below(high_.distance), within, cells_};
            }
            if (const std::optional<Cut> cut = make_pass(next_step())) return cut;
        }
        return std::nullopt;
    }

private:
    static constexpr bool exact = std::is_same_v<T, double>;
    /// The passes that may fail to narrow the interval before the distances count as tied.
    static constexpr int patience = 3;

    struct Bound {
        double distance;
        std::uint64_t cells;  ///< within that distance
    };
    struct Step {
        Bracket bracket;
        bool collect;
    };

    /// Collecting an entry costs about as much as comparing two leaves.
    void set_budget(double leaf_pairs) {
        budget_ = std::clamp(leaf_pairs, 4096.0, static_cast<double>(room_for(points_)) / 2);
    }
    bool affordable(double cells) const { return cells * entries_per_cell_ <= budget_; }
    double inside() const { return static_cast<double>(high_.cells - low_.cells); }

    Step next_step() {
        if (affordable(inside())) return {{low_.distance, high_.distance}, true};
        if (passes_ >= 16 && passes_ % 2 == 0) return bisect();
        if (stalls_ >= patience) return around_known_value();
        return passes_ > 0 ? interpolate() : first_step();
    }

    /// Collecting around an extrapolation is worth more entries than usual, since it may save a
    /// pass.
    Step first_step() const {
        const double cells = preview_.window_share * inside();
        if (const std::optional<Bracket>& expected = preview_.expected) {
            const Bracket& window = preview_.window;
            const double share = (expected->high - expected->low) / (window.high - window.low);
            if (share < 0.5 && expected->low > 0) return {*expected, affordable(share * cells / 3)};
        }
        return {preview_.window, affordable(cells)};
    }

    /// Halves the doubles that are left, which bounds the number of passes whatever the data.
    Step bisect() const {
        const auto low = bit_cast<std::uint64_t>(low_.distance > 0 ? low_.distance : 0.0);
        const auto high = bit_cast<std::uint64_t>(high_.distance);
        return {{low_.distance, bit_cast<double>(low + (high - low) / 2)}, false};
    }

    Step around_known_value() {
        if (known_.empty()) known_ = preview_.sample;
        const auto outside = [&](double d) { return d <= low_.distance || d > high_.distance; };
        known_.erase(std::remove_if(known_.begin(), known_.end(), outside), known_.end());
        // Even if this overflows, it brings values to try.
        if (known_.empty()) return {{low_.distance, high_.distance}, true};
        const double share = static_cast<double>(rank_ - low_.cells) / inside();
        const auto place = static_cast<std::size_t>(share * static_cast<double>(known_.size()));
        const double value =
            select_value(known_.data(), known_.size(), std::min(place, known_.size() - 1), job_);
        return {{previous(value), value}, false};
    }

    /// Takes the count to be a power of the distance, through the ends of the last bracket.
    Step interpolate() const {
        const bool sloped = last_.first.cells > 0 && last_.first.distance > 0 &&
                            last_.second.cells > last_.first.cells + 256;
        const Bound from = sloped ? last_.first : low_;
        const Bound to = sloped ? last_.second : high_;
        const auto low = static_cast<double>(from.cells);
        const auto high = static_cast<double>(to.cells);
        const auto distance_at = [&](double cells) {
            double distance =
                from.distance + (to.distance - from.distance) * (cells - low) / (high - low);
            if (low > 0 && from.distance > 0 && cells > 0) {
                const double share = std::log(cells / low) / std::log(high / low);
                distance = from.distance * std::pow(to.distance / from.distance, share);
            }
            return std::clamp(distance, low_.distance, high_.distance);
        };
        const auto rank = static_cast<double>(rank_);
        const double known_to = std::min(std::abs(rank - low), std::abs(high - rank));
        const double scatter = 5 * std::sqrt(known_to * (1 + known_to / (high - low))) + 64;
        const double reach = scatter + known_to * (0.003 + 0.1 * (high - low + known_to) / high);
        const double start = distance_at(rank - reach);
        return {{start, std::max(start, distance_at(rank + reach))}, affordable(2 * reach)};
    }

    Tally tally_of(Bracket bracket, std::size_t room, Job job) const {
        if (!tree_) return counted_->tally(bracket, room, job);
        if (counted_ == nullptr) return tree_->tally(bracket, room, job);
        Tally all = tree_->tally(bracket, room, job.part(0.5));
        return counted_->without_window(std::move(all), bracket, room, job);
    }

    std::optional<Cut> make_pass(Step step) {
        Bracket& bracket = step.bracket;
        const double error = exact || !step.collect ? 0 : points_.coarse_error(bracket.high);
        bracket = {bracket.low - 2 * error, bracket.high + 2 * error};
        Tally tally = tally_of(bracket, step.collect ? room_for(points_) : 0, job_.part(0.45));
        if (tally.complete && tally.cells.low <= rank_ && rank_ < tally.cells.high) {
            const Cut cut = select_entry(tally.entries, rank_, tally.cells.low, cells_, job_);
            if (exact ||
                (bracket.low + error < cut.threshold && cut.threshold < bracket.high - error)) {
                job_.finish();
                return cut;
            }
        }
        // The window's cells take up room too, and can be far more than the counted ones.
        if (counted_ != nullptr && step.collect && !tally.complete) entries_per_cell_ *= 16;
        if (exact && !tally.entries.empty()) remember(tally.entries);
        const double before = inside();
        last_ = {{bracket.low, tally.cells.low}, {bracket.high, tally.cells.high}};
        narrow(last_.first);
        narrow(last_.second);
        if (inside() > before / 4) ++stalls_;
        set_budget(static_cast<double>(tally.leaf_pairs));
        return std::nullopt;
    }

    void narrow(Bound bound) {
        if (bound.distance <= low_.distance || bound.distance >= high_.distance) return;
        (bound.cells <= rank_ ? low_ : high_) = bound;
    }

    void remember(const std::vector<CountedDistance>& entries) {
        const std::size_t step = divide_up(entries.size(), 4096);
        if (known_.empty()) known_ = preview_.sample;
        for (std::size_t e = 0; e < entries.size(); e += step)
            known_.push_back(entries[e].distance);
    }

    const Points& points_;
    const CountedCells* counted_;
    const Preview& preview_;
    std::optional<CountingTree<T>> tree_;  ///< Empty if the counted cells are compared one by one.
    Job job_;
    std::uint64_t cells_;
    std::uint64_t rank_;
    Bound low_;   ///< The answer is beyond this...
    Bound high_;  ///< ...and within this.
    std::pair<Bound, Bound> last_{};
    int stalls_;
    int passes_ = 0;
    double entries_per_cell_ = 0.5;
    double budget_ = 0;
    std::vector<double> known_;  ///< Distances that occur.
};

/// Whether the distances that float32 cannot tell from the answer are few enough to collect.
bool float32_will_do(const Points& points, const Preview& preview) {
    const double width = preview.window.high - preview.window.low;
    const double blur = 4 * points.coarse_error(preview.window.high) / width;
    const auto n = static_cast<double>(points.present());
    const double blurred_pairs = blur * preview.window_share * n * n / 2;
    return !preview.tied && blur < 0.1 && blurred_pairs < static_cast<double>(room_for(points)) / 2;
}

}  // namespace

Cut exact_cut_at_rate(const Points& points, const CountedCells* counted, double rate,
                      Extrapolation& extrapolation, Job job) {
    Preview found = preview_of(points, counted, rate, job.part(0));
    found.expected = extrapolation.bracket();
    std::optional<Cut> cut;
    if (counted == nullptr && float32_will_do(points, found))
        cut = Search<float>(points, nullptr, rate, found, job.part(0.9)).run();
    if (!cut) cut = Search<double>(points, counted, rate, found, job.part(1)).run();
    const Cut answer = cut.value();  // NOLINT(bugprone-unchecked-optional-access)
    extrapolation.learn(answer.threshold);
    job.finish();
    return answer;
}

Cut exact_cut_at_threshold(const Points& points, double threshold, Job job) {
    const bool prunes = boxes_can_prune(points, job.part(0));
    const CountingTree<double> tree(points, prunes, job.part(0));
    const Tally tally = tree.tally({threshold, threshold}, 0, job);
    return {threshold, tally.cells.low, std::uint64_t{points.present()} * points.present()};
}

}  // namespace recflow::detail
