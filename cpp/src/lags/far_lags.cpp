#include "lags/far_lags.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "kernels/dispatch.hpp"
#include "lags/correlator.hpp"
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

/// The sums of products of each lane of one panel with the same lane of the other, times the
/// correlator's size, as real parts.
Buffer<Wave> lane_sums(const Correlator& correlator, const Panel& x, const Panel& y,
                       const Job& job) {
    const std::size_t size = correlator.size();
    Buffer<Wave> sums(size);
    const Buffer<Wave> loaded(2 * size);
    gather({}, {}, {}, sums.data(), size, job);
    for (std::size_t step = 0; step < correlator.steps(); ++step) {
        correlator.load(x, y, step, loaded.data(), job);
        for (const std::size_t side : {0U, 1U})
            correlator.transform().forward(&loaded[side * size], job);
        each_block(size, job, [&](std::size_t begin, std::size_t end, const Job&) {
            series_kernels_in_use().multiply(&sums[begin], &loaded[begin], bundle,
                                             &loaded[size + begin], end - begin);
        });
    }
    correlator.transform().inverse(sums.data(), job);
    return sums;
}

}  // namespace

FarLags look_far(const Signal& x, const Signal& y, std::int64_t inner, std::size_t reach, Job job) {
    const std::vector<std::array<Channel, 2>> pairs = coarsest_pairs(x, y);
    const auto length = static_cast<double>(x.length());
    FarLags found{{Samples(2 * reach + 1), Samples(2 * reach + 1)}};
    // Of each pair's squared correlations, weighted by their overlap.
    Vector totals(pairs.size(), 1e-300);
    std::vector<std::pair<double, std::int64_t>> highest(pairs.size());
    // Each sign of lag is a run of its own, which halves the memory.
    job.each_in_turn(2 * divide_up(pairs.size(), bundle), [&](std::size_t index, Job& share) {
        const std::size_t first = index / 2 * bundle;
        const std::size_t lanes = std::min(bundle, pairs.size() - first);
        const std::size_t start = index % 2 * (reach + 1);
        std::int64_t lag = static_cast<std::int64_t>(start) - static_cast<std::int64_t>(reach);
        const Correlator correlator(x.length(), {0, x.length()}, reach / 2, lag, reach);
        Panel early;
        Panel late;
        PerView scales;
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const auto& [a, b] = pairs[first + lane];
            early[lane] = {a.samples, x.mask(layer_of(a.kind))};
            late[lane] = {b.samples, y.mask(layer_of(b.kind))};
            scales[lane] = length /
                           std::max(x.count(layer_of(a.kind)) * y.count(layer_of(b.kind)), 1.0) /
                           static_cast<double>(correlator.size());
        }
        const Buffer<Wave> sums = lane_sums(correlator, early, late, share);
        for (std::size_t offset = 0; offset < reach; ++offset, ++lag) {
            share.poll_at(offset);
            const double overlap = 1 - static_cast<double>(std::abs(lag)) / length;
            for (std::size_t lane = 0, p = first; lane < lanes; ++lane, ++p) {
                const double r = std::abs(sums[offset].real[lane]) * scales[lane] / overlap;
                float& strength =
                    found.strength[layer_of(pairs[p][0].kind + pairs[p][1].kind)][start + offset];
                strength = std::max(strength, static_cast<float>(r));
                totals[p] += r * r * overlap;
                if (r * r * overlap > highest[p].first && std::abs(lag) > inner)
                    highest[p] = {r * r * overlap, lag};
            }
        }
    });
    for (std::size_t p = 0; p < pairs.size(); ++p) highest[p].first /= totals[p];
    found.peak = std::max_element(highest.begin(), highest.end())->second;
    return found;
}

}  // namespace recflow::detail
