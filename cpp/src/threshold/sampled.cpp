#include "threshold/sampled.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <mutex>
#include <optional>
#include <vector>

#include "support/select.hpp"
#include "threshold/pair_sampler.hpp"

namespace recflow::detail {
namespace {

constexpr double relative_error = 0.005;
constexpr std::uint64_t fewest_draws = std::uint64_t{1} << 18U;
constexpr std::size_t block = Shortlist::block;

/// Hands `take(keys, job)` the keys of draws [first, last), a block at a time, on all threads.
/// Those above `limit`, which may fall meanwhile, may be left out.
template <class Take>
void each_block_of_draws(const Points& points, std::uint64_t first, std::uint64_t last,
                         const std::atomic<double>& limit, const Shortlist* shortlist, Job job,
                         const Take& take) {
    job.each((last - first) / block, [&](std::size_t index, Job& task) {
        const auto* picks = shortlist != nullptr ? &shortlist->in_block(index) : nullptr;
        std::vector<double> keys(picks != nullptr ? picks->size() : block);
        keys.resize(sample_keys(points, first + index * block, keys.size(), keys.data(), limit,
                                picks != nullptr ? picks->data() : nullptr));
        take(keys, task);
    });
}

std::uint64_t count_within(const std::vector<double>& keys, double limit) {
    return static_cast<std::uint64_t>(
        std::count_if(keys.begin(), keys.end(), [limit](double key) { return key <= limit; }));
}

/// `draw(count, cutoff, take)` hands `take` the keys of the draws as each_block_of_draws() does. If
/// too few lie below `first_cutoff`, they are drawn again.
template <class Draw>
Cut cut_among_draws(const Points& points, double rate, double first_cutoff, const Job& job,
                    const Draw& draw) {
    const std::uint64_t draws = draws_for(rate);
    const std::size_t rank = rank_for(rate, draws);
    std::vector<double> smallest;
    std::atomic<double> cutoff{first_cutoff};
    std::atomic<std::uint64_t> zeros{0};
    std::mutex mutex;
    // Only the rank + 1 smallest keys matter, whatever the order in which they arrive.
    const auto shrink = [&](const Job& task) {
        cutoff = select_value(smallest.data(), smallest.size(), rank, task);
        smallest.resize(rank + 1);
    };
    while (smallest.size() <= rank) {
        smallest.clear();
        zeros = 0;
        draw(draws, cutoff, [&](std::vector<double>& keys, const Job& task) {
            zeros += count_within(keys, 0);
            const auto matters = [limit = cutoff.load()](double key) { return key < limit; };
            double* end = move_to_front(keys.data(), keys.data() + keys.size(), matters, task);
            const std::lock_guard<std::mutex> lock(mutex);
            smallest.insert(smallest.end(), keys.data(), end);
            if (smallest.size() > 2 * rank) shrink(task);
        });
        cutoff = infinity;
    }
    shrink(job);
    const double threshold = just_below(distance_of(points.metric(), cutoff));
    if (cutoff == 0) return {threshold, zeros, draws};
    return {threshold, count_within(smallest, points.key_at<double>(threshold)), draws};
}

}  // namespace

std::uint64_t draws_for(double rate) {
    const double needed = std::min((1 - rate) / (rate * relative_error * relative_error), 0x1p60);
    std::uint64_t draws = fewest_draws;
    while (static_cast<double>(draws) < needed) draws *= 2;
    return draws;
}

std::uint64_t draws_worth_making(const Points& points) {
    return std::max(std::uint64_t{1} << 24U, std::uint64_t{1000} * points.present());
}

double likely_cutoff(const Points& points, double rate, const Job& job) {
    std::vector<double> keys(block);
    sample_keys(points, 0, block, keys.data());
    const double likely = std::min(1.0, rate + 5 * std::sqrt(rate / block) + 5.0 / block);
    return std::nextafter(select_value(keys.data(), block, rank_for(likely, block), job), infinity);
}

Cut sampled_cut_at_rate(const Points& points, double rate, const Shortlist* shortlist, Job job) {
    // A first cutoff spares most of the gathers.
    return cut_among_draws(
        points, rate, likely_cutoff(points, rate, job), job,
        [&](std::uint64_t draws, const std::atomic<double>& cutoff, const auto& take) {
            const bool holds = shortlist != nullptr && shortlist->holds_for(points, cutoff);
            each_block_of_draws(points, 0, draws, cutoff, holds ? shortlist : nullptr, job.part(1),
                                take);
        });
}

Cut sampled_cut_at_counted_rate(const Points& points, const CountedCells& counted, double rate,
                                Job job) {
    return cut_among_draws(points, rate, infinity, job,
                           [&](std::uint64_t draws, const std::atomic<double>&, const auto& take) {
                               job.each(draws / block, [&](std::size_t index, Job& task) {
                                   std::vector<double> keys(block);
                                   counted.sample_keys(index * block, block, keys.data());
                                   take(keys, task);
                               });
                           });
}

std::optional<Cut> sampled_cut_at_threshold(const Points& points, double threshold, Job job) {
    const std::atomic<double> limit{points.key_at<double>(threshold)};
    std::atomic<std::uint64_t> within{0};
    for (std::uint64_t made = 0, draws = fewest_draws;; made = draws, draws *= 2) {
        each_block_of_draws(
            points, made, draws, limit, nullptr, job.part(0.4),
            [&](const std::vector<double>& keys, Job&) { within += count_within(keys, limit); });
        const std::uint64_t needed =
            draws_for(static_cast<double>(within + 1) / static_cast<double>(draws + 1));
        if (needed <= draws) return Cut{threshold, within, draws};
        if (needed > draws_worth_making(points)) return std::nullopt;
    }
}

std::optional<Cut> sampled_cut_beyond(const Points& points, double threshold, std::size_t theiler,
                                      Job job) {
    const double limit = points.key_at<double>(threshold);
    const std::size_t side = points.size() - theiler;
    const std::size_t rows = points.record().length() - theiler;
    // As in sample_keys(), the first try does not depend on the embedding.
    const auto position = [&](std::uint64_t random) {
        const std::size_t row = random_below(random, rows);
        return row < side ? row : random_below(scramble(random), side);
    };
    std::atomic<std::uint64_t> within{0};
    std::atomic<std::uint64_t> cells{0};
    job.blocks(4 * fewest_draws, block, [&](std::size_t begin, std::size_t end, Job&) {
        Cut part{threshold, 0, 0};
        for (std::size_t draw = begin; draw < end; ++draw) {
            const std::size_t a = position(scramble(draw));
            const std::size_t b = position(scramble(draw) >> 32U);
            const std::size_t i = std::min(a, b);
            const std::size_t j = std::max(a, b) + theiler;
            if (a == b || !points.is_present(i) || !points.is_present(j)) continue;
            ++part.cells;
            part.within += points.key(i, j) <= limit ? 1U : 0U;
        }
        within += part.within;
        cells += part.cells;
    });
    if (cells < fewest_draws / 64) return std::nullopt;
    return Cut{threshold, within, cells};
}

}  // namespace recflow::detail
