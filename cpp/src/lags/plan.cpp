#include "lags/plan.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "support/sort.hpp"

namespace recflow::detail {
namespace {

/// The close lags reach at least so far either way, and a quarter as far round the far lags' peak.
constexpr std::int64_t close_reach = 256;
constexpr std::size_t longest_near = 200;

/// The coarsest pairs of channels: a bundle for each pair of columns, up to four. The first cosine
/// would only repeat the score, and a value goes only with its like.
std::vector<std::array<Channel, 2>> coarsest_pairs(const Signal& x, const Signal& y) {
    std::vector<std::array<Channel, 2>> pairs;
    for (std::size_t layers = 0; layers < 4; ++layers) {
        for (const Channel& a : x.channels[layers / 2]) {
            for (const Channel& b : y.channels[layers % 2]) {
                if (a.order == 1 || b.order == 1 || std::max(a.kind, b.kind) == Column::changes)
                    continue;
                if (std::min(a.order, b.order) > value_order ||
                    (a.order == b.order && a.kind == b.kind))
                    pairs.push_back({a, b});
            }
        }
    }
    pairs = sorted_by(pairs, [&](std::size_t p) {
        const auto& [a, b] = pairs[p];
        const double order = std::max(a.order, 1.0) + std::max(b.order, 1.0);
        return a.kind == b.kind ? order : std::nextafter(order + 1, HUGE_VAL);
    });
    pairs.resize(std::min(pairs.size(),
                          bundle * std::min<std::size_t>(x.columns.size() * y.columns.size(), 4)));
    return pairs;
}

/// Fills in the coarse strengths. Returns the lag beyond `inner` at which one pair of channels
/// stands out most from its other lags.
std::int64_t look_far(Pair pair, std::int64_t inner, std::size_t reach, Plan& plan, Job job) {
    const std::vector<std::array<Channel, 2>> pairs = coarsest_pairs(pair.x, pair.y);
    plan.coarse.fill(Samples(2 * reach + 1));
    // Of each pair's squared correlations, which are scaled as the curves' excess is.
    Vector totals(pairs.size());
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
            const double root = std::sqrt(1 - ratio(std::abs(lag), pair.length()));
            for (std::size_t lane = 0, p = first; lane < lanes; ++lane, ++p) {
                const double r = std::abs(sums[0][offset].at[lane]) / usual[lane] / root;
                float& strength =
                    plan.coarse[layer_of(pairs[p][0].kind + pairs[p][1].kind)][start + offset];
                strength = std::max(strength, static_cast<float>(r));
                totals[p] += r * r;
                if (r * r > highest[p].first && std::abs(lag) > inner) highest[p] = {r * r, lag};
            }
        }
    });
    for (std::size_t p = 0; p < pairs.size(); ++p)
        highest[p].first = ratio(highest[p].first, totals[p]);
    return std::max_element(highest.begin(), highest.end())->second;
}

}  // namespace

std::size_t least_reach(std::size_t length) {
    return std::max<std::size_t>(20, static_cast<std::size_t>(std::sqrt(length)) / 2);
}

Plan default_plan(Pair pair, Job job) {
    const auto reach = static_cast<std::int64_t>(most_reach(pair.length()));
    std::size_t near = least_reach(pair.length());
    for (const std::size_t side : {0U, 1U})
        near = std::max(near, 2 * pair[side].time_scale(longest_near / 2, job));
    near = std::min(near, longest_near);
    const auto close = std::min(std::max(static_cast<std::int64_t>(4 * near), close_reach), reach);
    Plan plan{lags_between(-close, close), static_cast<double>(near)};
    if (close == reach) return plan;
    const std::int64_t peak = look_far(pair, close, most_reach(pair.length()), plan, job);
    for (const std::int64_t lag : lags_between(peak - close_reach / 4, peak + close_reach / 4))
        plan.lags.push_back(std::clamp(lag, -reach, reach));
    plan.lags = sorted_lags(plan.lags);
    return plan;
}

}  // namespace recflow::detail
