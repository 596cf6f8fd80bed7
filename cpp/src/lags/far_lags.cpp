#include "lags/far_lags.hpp"

#include <cmath>

#include "kernels/dispatch.hpp"
#include "lags/correlator.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

constexpr std::size_t most_bundles = 4;

struct ChannelPair {
    Channel x;
    Channel y;

    Layer layer() const { return x.layer == y.layer ? x.layer : Layer::surprises; }
    double fineness() const {
        return std::max(x.order, 1.0) + std::max(y.order, 1.0) + (x.layer == y.layer ? 0 : 1.5);
    }
};

/// A bundle for each pair of columns, up to most_bundles.
std::vector<ChannelPair> coarsest_pairs(const Signal& x, const Signal& y) {
    std::vector<ChannelPair> pairs;
    for (const Block& early : x.blocks()) {
        for (const Block& late : y.blocks()) {
            for (const Channel& a : early.channels) {
                for (const Channel& b : late.channels) {
                    if (a.of_changes || b.of_changes) continue;
                    const bool plain = a.order == Weighting::value || b.order == Weighting::value;
                    const bool alike = a.order == b.order && a.layer == b.layer;
                    // The first cosine would only repeat the score.
                    if (plain ? alike : a.order != 1 && b.order != 1) pairs.push_back({a, b});
                }
            }
        }
    }
    pairs = sorted_by(pairs, [&](std::size_t p) { return pairs[p].fineness(); });
    const std::size_t bundles = std::min(x.columns().size() * y.columns().size(), most_bundles);
    pairs.erase(
        pairs.begin() + static_cast<std::ptrdiff_t>(std::min(pairs.size(), bundles * bundle)),
        pairs.end());
    return pairs;
}

/// The sums of products of each lane of one panel with the same lane of the other, times the
/// correlator's size, as real parts.
Buffer<Wave> lane_sums(const Correlator& correlator, const Panel& x, const Panel& y, Job job) {
    Buffer<Wave> sums(correlator.size());
    const Buffer<Wave> loaded(2 * correlator.size());
    Wave* const late = &loaded[correlator.size()];
    gather({}, {}, {}, sums.data(), correlator.size(), job);
    job.each_in_turn(correlator.steps(), [&](std::size_t step, Job& share) {
        share.each(2, [&](std::size_t side, Job& task) {
            side == 0 ? correlator.load_early(x, step, loaded.data(), task)
                      : correlator.load_late(y, step, late, task);
            correlator.transform().forward(side == 0 ? loaded.data() : late, task);
        });
        job.part(0).blocks(correlator.size(), 16384, [&](std::size_t begin, std::size_t end, Job&) {
            series_kernels_in_use().multiply(&sums[begin], &loaded[begin], bundle, late + begin,
                                             end - begin);
        });
    });
    correlator.transform().inverse(sums.data(), job);
    return sums;
}

/// Of one lane's squared correlations, weighted by their overlap.
struct Standing {
    double sum = 0;
    double highest = 0;
    std::int64_t lag = 0;
};

}  // namespace

FarLags look_far(const Signal& x, const Signal& y, std::size_t inner, std::size_t reach, Job job) {
    const std::vector<ChannelPair> pairs = coarsest_pairs(x, y);
    const auto length = static_cast<double>(x.length());
    FarLags found{{Samples(2 * reach + 1), Samples(2 * reach + 1)}};
    std::vector<Standing> standings(pairs.size());
    // Each sign of lag is a run of its own, which halves the memory.
    job.each_in_turn(2 * divide_up(pairs.size(), bundle), [&](std::size_t index, Job& share) {
        const std::size_t first = index / 2 * bundle;
        const std::size_t lanes = std::min(bundle, pairs.size() - first);
        const std::size_t start = index % 2 * (reach + 1);
        const Correlator correlator(
            x.length(), {0, x.length()}, reach / 2,
            static_cast<std::int64_t>(start) - static_cast<std::int64_t>(reach), reach);
        Panel early;
        Panel late;
        PerView scales;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const auto& [a, b] = pairs[first + lane];
            early[lane] = {a.feature->samples.data(), x.mask(a.layer)};
            late[lane] = {b.feature->samples.data(), y.mask(b.layer)};
            scales[lane] = length / std::max(x.count(a.layer) * y.count(b.layer), 1.0) /
                           static_cast<double>(correlator.size());
        }
        const Buffer<Wave> sums = lane_sums(correlator, early, late, share.part(0.9));
        for (std::size_t offset = 0; offset < reach; ++offset) {
            share.poll_at(offset);
            const std::int64_t lag =
                static_cast<std::int64_t>(start + offset) - static_cast<std::int64_t>(reach);
            const double overlap = 1 - static_cast<double>(std::abs(lag)) / length;
            for (std::size_t lane = 0; lane < lanes; ++lane) {
                const double r = std::abs(sums[offset].real[lane]) * scales[lane] / overlap;
                float& strength =
                    found.strength[View::index(pairs[first + lane].layer())][start + offset];
                strength = std::max(strength, static_cast<float>(r));
                Standing& standing = standings[first + lane];
                standing.sum += r * r * overlap;
                if (static_cast<std::size_t>(std::abs(lag)) > inner &&
                    r * r * overlap > standing.highest) {
                    standing = {standing.sum, r * r * overlap, lag};
                }
            }
        }
    });
    found.peak =
        std::max_element(standings.begin(), standings.end(),
                         [](const Standing& a, const Standing& b) {
                             return a.highest / (a.sum + 1e-300) < b.highest / (b.sum + 1e-300);
                         })
            ->lag;
    return found;
}

}  // namespace recflow::detail
