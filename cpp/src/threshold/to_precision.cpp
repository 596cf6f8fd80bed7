// Fetching a state from a long series costs more than comparing it, so a stratified sample of
// states is gathered, in shuffled order, and each is paired with the next few.
#include "threshold/to_precision.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include "kernels/dispatch.hpp"
#include "support/select.hpp"
#include "threshold/exact.hpp"

namespace recflow::detail {
namespace {

constexpr double most_pairs = 0x1p25;

struct DrawnPair {
    double key;
    Index first;
    Index second;
};

class GatheredStates {
public:
    GatheredStates(const Points& points, std::size_t count, const Job& job)
        : points_(points), times_(count), values_(2 * count * points.dimension()) {
        // Places are spread over the whole record, so that all the delays of a scan get the same.
        const std::size_t rows = points.record().length();
        for (std::size_t s = 0; s < count; ++s) {
            job.poll_at(s);
            const std::uint64_t random = scramble(s);
            std::size_t state = (s * std::uint64_t{rows} + (random >> 32U) % rows) / count;
            if (state >= points.size() || !points.is_present(state)) {
                state = points.nth_present(scramble(random) % points.present());
            }
            const std::size_t place = ((random & 0xFFFFFFFFU) * (s + 1)) >> 32U;
            times_[s] = times_[place];
            times_[place] = static_cast<Index>(state);
        }
        for (std::size_t c = 0; c < points.dimension(); ++c) {
            job.poll();
            double* values = &values_[2 * count * c];
            for (std::size_t s = 0; s < count; ++s)
                values[s] = points.coordinates<double>()[c][times_[s]];
            std::copy_n(values, count, values + count);
            coordinates_.push_back(values);
        }
    }

    std::size_t size() const { return times_.size(); }
    std::size_t partner(std::size_t s, std::size_t shift) const {
        return s + shift - (s + shift < size() ? 0 : size());
    }
    bool are_beyond(std::size_t s, std::size_t other, std::size_t theiler) const {
        return std::max(times_[s], times_[other]) - std::min(times_[s], times_[other]) > theiler;
    }

    DrawnPair pair(std::size_t s, std::size_t shift) const {
        const auto gap = [&](std::size_t c) {
            return coordinates_[c][s] - coordinates_[c][s + shift];
        };
        return {key_of(points_.metric(), points_.dimension(), gap), static_cast<Index>(s),
                static_cast<Index>(partner(s, shift))};
    }

    /// Each state with the next `shifts` is a strip of diagonals, which the flood's kernel can
    /// sift.
    std::vector<DrawnPair> pairs_within(std::size_t shifts, double limit, const Job& job) const {
        std::vector<Index> diagonals(shifts);
        std::iota(diagonals.begin(), diagonals.end(), 1);
        std::vector<Hit> hits(shifts);
        for (std::size_t h = 0; h < shifts; ++h) hits[h].place = h;
        std::vector<DrawnPair> pairs;
        pairs.reserve(3 * size());
        for (std::size_t row = 0; row < size(); row += chunk_rows) {
            if (row % 1024 == 0) job.poll();
            const Sweep<double> sweep{coordinates_.data(),
                                      points_.dimension(),
                                      row,
                                      diagonals.data(),
                                      shifts,
                                      limit,
                                      limit};
            kernels_for<double>(points_.metric()).resolve(sweep, hits.data(), shifts);
            for (const Hit& hit : hits) {
                for (std::uint64_t rows = hit.rows & low_bits(size() - row); rows != 0;
                     rows &= rows - 1) {
                    pairs.push_back(pair(row + lowest_bit(rows), hit.place + 1));
                }
            }
        }
        return pairs;
    }

private:
    const Points& points_;
    std::vector<Index> times_;
    Buffer<double> values_;  ///< Each coordinate twice over, so that shifts wrap round.
    std::vector<const double*> coordinates_;
};

/// A key that rather more than the share `rate` of pairs is within.
double generous_key(const GatheredStates& sample, double rate, const Job& job) {
    std::vector<double> keys(static_cast<std::size_t>(200 / rate));
    for (std::size_t at = 0, s = 0, shift = 1; at < keys.size(); ++at) {
        keys[at] = sample.pair(s, shift).key;
        if (++s < sample.size()) continue;
        s = 0;
        ++shift;
        job.poll();
    }
    return select_value(keys.data(), keys.size(), rank_for(std::min(1.45 * rate, 1.0), keys.size()),
                        job);
}

/// Sets the thresholds and the effect of ties, and keeps the pairs that recur. `wanted` of them
/// should, give or take the share `error`.
void cut(std::vector<DrawnPair>& pairs, double wanted, double error, const Points& points,
         ThresholdEstimate& estimate, const Job& job) {
    const auto key = [](const DrawnPair& pair) { return pair.key; };
    const auto at = [&](double factor) {
        return &pairs[static_cast<std::size_t>(wanted * factor)];
    };
    DrawnPair* low = at(1 - 2 * error);
    DrawnPair* high = at(1 + 2 * error);
    select_nth(pairs.data(), high, pairs.data() + pairs.size(), key, job);
    select_nth(pairs.data(), low, high, key, job);
    select_nth(low + 1, at(1), high, key, job);
    estimate.threshold = just_below(distance_of(points.metric(), at(1)->key));
    const double limit = points.key_at<double>(estimate.threshold);
    double below_low = 1;
    double below_high = 1;
    for (const DrawnPair& pair : pairs) {
        below_low += pair.key < low->key || pair.key == 0 ? 1 : 0;
        below_high += pair.key < high->key || pair.key == 0 ? 1 : 0;
    }
    // Where distances are tied, a small error in the rank can move the rate by a whole tie.
    estimate.rate_error = std::log(below_high / below_low) / 2 - 1.2 * error;
    const auto before = static_cast<double>(pairs.size());
    const auto recurs = [limit](const DrawnPair& pair) { return pair.key <= limit; };
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), std::not_fn(recurs)), pairs.end());
    estimate.widening = std::log((before + 1) / static_cast<double>(pairs.size() + 1));
}

/// The variance of the share of pairs that recur: some states have more neighbours than others,
/// and only some of their pairs were drawn.
double variance_of_share(const std::vector<DrawnPair>& recurrent, std::size_t count,
                         std::size_t shifts, std::size_t population) {
    std::vector<Index> neighbors(count);
    for (const DrawnPair& pair : recurrent) {
        ++neighbors[pair.first];
        ++neighbors[pair.second];
    }
    const auto states = static_cast<double>(count);
    const auto partners = static_cast<double>(2 * shifts);
    const double share = 2 * static_cast<double>(recurrent.size()) / (states * partners);
    double squares = 0;
    for (const Index some : neighbors)
        squares += (some / partners - share) * (some / partners - share);
    const double of_pairs = share * (1 - share) / partners;
    const double of_states = std::max(0.0, squares / states - of_pairs);
    return (4 * of_states * (1 - states / static_cast<double>(population)) + 2 * of_pairs) / states;
}

}  // namespace

std::optional<ThresholdEstimate> threshold_to_precision(const Points& points,
                                                        const Options& options, double error,
                                                        const Job& job) {
    const auto n = static_cast<double>(points.present());
    const bool by_rate = options.rule.is_rate();
    const double rate =
        by_rate ? (options.rule.value() * n - 1) / (n - 1) : 0.25;  // off the diagonal
    const double wanted = 2 * std::max(1 / rate, 1 / (1 - rate)) / (error * error);
    if (wanted > std::min(most_pairs, n * std::sqrt(n))) return std::nullopt;
    const auto count =
        static_cast<std::size_t>(std::min(n / 2, std::max(1.4 / (error * error), 512.0)));
    const auto shifts = static_cast<std::size_t>(std::max(wanted, 400 / rate)) / count + 2;
    if (4 * shifts > count) return std::nullopt;
    const auto drawn = static_cast<double>(count * shifts);
    const GatheredStates sample(points, count, job);

    ThresholdEstimate estimate{};
    estimate.threshold = points.record().to_inner_units(options.rule.value());
    const double limit =
        by_rate ? generous_key(sample, rate, job) : points.key_at<double>(estimate.threshold);
    std::vector<DrawnPair> pairs = sample.pairs_within(shifts, limit, job);
    if (by_rate) {
        if (static_cast<double>(pairs.size()) <= rate * (1 + 2 * error) * drawn + 1)
            return std::nullopt;
        estimate.wider = distance_of(points.metric(), limit);
        cut(pairs, rate * drawn, error, points, estimate, job);
    }
    const double share = static_cast<double>(pairs.size()) / drawn;
    const double deviation = std::sqrt(variance_of_share(pairs, count, shifts, points.present()));
    estimate.rate = (share * (n - 1) + 1) / n;
    if (by_rate) estimate.rate_error = std::max(estimate.rate_error, deviation / estimate.rate);

    double far = drawn;
    auto far_recurrent = static_cast<double>(pairs.size());
    if (options.theiler > 0) {
        for (std::size_t shift = 1; shift <= shifts; ++shift) {
            job.poll();
            for (std::size_t s = 0; s < count; ++s) {
                far -= sample.are_beyond(s, sample.partner(s, shift), options.theiler) ? 0 : 1;
            }
        }
        for (const DrawnPair& pair : pairs) {
            far_recurrent -= sample.are_beyond(pair.first, pair.second, options.theiler) ? 0 : 1;
        }
    }
    if (far - far_recurrent < drawn / 16) return std::nullopt;
    estimate.apart = 1 - far_recurrent / far;
    estimate.apart_error = deviation * std::sqrt(drawn / far) / estimate.apart;
    return estimate;
}

}  // namespace recflow::detail
