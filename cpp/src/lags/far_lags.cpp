#include "lags/far_lags.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "lags/correlation.hpp"
#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// The coarsest pairs of channels: a bundle for each pair of columns, up to four.
std::vector<std::array<Channel, 2>> coarsest_pairs(const Signal& x, const Signal& y) {
    std::vector<std::array<Channel, 2>> pairs;
    for (std::size_t pairing = 0; pairing < 4; ++pairing) {
        for (const Channel& a : x.channels(pairing / 2)) {
            for (const Channel& b : y.channels(pairing % 2)) {
                const bool alike = a.order == b.order && a.kind == b.kind;
                // The first cosine would only repeat the score.
                const bool wanted = std::min(a.order, b.order) == value_order
                                        ? alike
                                        : a.order != 1 && b.order != 1;
                if (wanted && std::max(a.kind, b.kind) != Column::changes) pairs.push_back({a, b});
            }
        }
    }
    pairs = sorted_by(pairs, [&](std::size_t p) {
        const auto& [a, b] = pairs[p];
        return std::pair{
            std::max(a.order, 1.0) + std::max(b.order, 1.0) + (a.kind == b.kind ? 0 : 1),
            a.kind != b.kind};
    });
    pairs.resize(std::min(
        pairs.size(), bundle * std::min<std::size_t>(x.columns().size() * y.columns().size(), 4)));
    return pairs;
}

}  // namespace

FarLags look_far(Pair pair, std::int64_t inner, std::size_t reach, Job job) {
    const std::vector<std::array<Channel, 2>> pairs = coarsest_pairs(pair.x, pair.y);
    const auto length = static_cast<double>(pair.length());
    FarLags found{{Samples(2 * reach + 1), Samples(2 * reach + 1)}};
    // Of each pair's squared correlations, which are scaled as the curves' excess is.
    Vector totals(pairs.size(), 1e-300);
    std::vector<std::pair<double, std::int64_t>> highest(pairs.size());
    // Each sign of lag is a run of its own, which halves the memory.
    job.each_in_turn(2 * divide_up(pairs.size(), bundle), [&](std::size_t index, Job& share) {
        const std::size_t first = index / 2 * bundle;
        const std::size_t lanes = std::min(bundle, pairs.size() - first);
        const std::size_t start = index % 2 * (reach + 1);
        std::int64_t lag = static_cast<std::int64_t>(start) - static_cast<std::int64_t>(reach);
        Panel early;
        Panel late;
        PerView usual;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const auto& [a, b] = pairs[first + lane];
            early[lane] = {a.samples, a.mask};
            late[lane] = {b.samples, b.mask};
            usual[lane] = pair.usual_pairs(layer_of(a.kind), layer_of(b.kind));
        }
        const Lags run = lags_between(lag, lag + static_cast<std::int64_t>(reach) - 1);
        const auto sums = lagged_sums(early, late, pair.length(), run, Against::same, 1, share);
        for (std::size_t offset = 0; offset < reach; ++offset, ++lag) {
            share.poll_at(offset);
            const double root = std::sqrt(1 - static_cast<double>(std::abs(lag)) / length);
            for (std::size_t lane = 0, p = first; lane < lanes; ++lane, ++p) {
                const double r = std::abs(sums[0][offset].at[lane]) / usual[lane] / root;
                float& strength =
                    found.strength[layer_of(pairs[p][0].kind + pairs[p][1].kind)][start + offset];
                strength = std::max(strength, static_cast<float>(r));
                totals[p] += r * r;
                if (r * r > highest[p].first && std::abs(lag) > inner) highest[p] = {r * r, lag};
            }
        }
    });
    for (std::size_t p = 0; p < pairs.size(); ++p) highest[p].first /= totals[p];
    found.peak = std::max_element(highest.begin(), highest.end())->second;
    return found;
}

}  // namespace recflow::detail
