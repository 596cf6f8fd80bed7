#include "lags/curves.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

/// Heights are scaled down where a lag has less than this share of the usual pairs of samples.
constexpr float least_overlap = 0.5F;

/// Pearson's correlation divides by the squares in the overlap. So for each lag and channel, this
/// is one over the root mean square without the rows that the lag cuts off.
std::vector<Bundle> scales_of(Pair pair, std::size_t side, const Block& block, const Lags& lags) {
    const std::size_t length = pair.length();
    std::vector<Bundle> scales(lags.size());
    for (std::size_t c = 0; c < block.channels.size(); ++c) {
        const Channel& channel = block.channels[c];
        const double share = ratio(pair[side].counts[layer_of(channel.kind)], length);
        Vector lost[2] = {{0}, {0}};  // beyond the mean, at the start and at the end
        for (std::size_t k = 0; k < lags.size(); ++k) {
            const auto cut = std::min(static_cast<std::size_t>(std::abs(lags[k])), length - 1);
            const bool at_end = (lags[k] > 0) == (side == 0);
            Vector& sums = lost[at_end ? 1 : 0];
            while (sums.size() <= cut) {
                const std::size_t t = at_end ? length - sums.size() : sums.size() - 1;
                const double value = channel.samples[t];
                sums.push_back(sums.back() + channel.mask[t] * (value * value - 1));
            }
            const double left = 1 - ratio(ratio(sums[cut], share), length - cut);
            // The overlap may miss all that a feature does.
            scales[k].at[c] = static_cast<float>(std::min(1 / std::sqrt(std::abs(left)), 2.0));
        }
    }
    return scales;
}

/// Adds the weighted squares of two blocks' sums to the excess, and counts the pairs.
void add_blocks(Pair pair, const Block& x, const Block& y, const Lags& lags, Curves& curves,
                Job job) {
    const std::size_t parts = std::min(divide_up(pair.length(), rows_a_block), most_parts);
    const std::vector<Bundle> scales[] = {scales_of(pair, 0, x, lags), scales_of(pair, 1, y, lags)};
    const std::vector<Lags> runs = runs_in(lags);
    std::size_t first = 0;
    job.each_in_turn(runs.size(), [&](std::size_t r, Job& task) {
        auto all = lagged_sums(x.panel, y.panel, pair.length(), runs[r], Against::all, parts, task);
        const std::size_t count = runs[r].size();
        const auto sums = [&](std::size_t j, std::size_t k) {
            return all.back()[j * count + k].at;
        };
        for (std::size_t j = 0; j < x.channels.size(); ++j) {
            for (std::size_t k = 0; k < count; ++k) {
                for (std::size_t l = 0; l < bundle; ++l)
                    sums(j, k)[l] *= scales[0][first + k].at[j] * scales[1][first + k].at[l];
            }
            series_kernels_in_use().weigh_squares(&curves.excess[first], count, sums(j, 0), bundle,
                                                  pair_weights(x, j, y).data(), y.channels.size());
        }
        for (std::size_t k = 0; k < count; ++k, ++first) {
            for (std::size_t v = 0; v < bundle; ++v)
                curves.pairs[first].at[v] = std::round(sums(
                    block_channels + views[v].x.layer(), k)[block_channels + views[v].y.layer()]);
        }
    });
}

}  // namespace

Curves curves_of(Pair pair, const Lags& lags, Job job) {
    const std::vector<Bundle> zeros(lags.size());
    Curves curves{zeros, zeros, zeros};
    const std::size_t later = pair.y.blocks.size();
    job.each_in_turn(pair.x.blocks.size() * later, [&](std::size_t b, Job& task) {
        add_blocks(pair, pair.x.blocks[b / later], pair.y.blocks[b % later], lags, curves, task);
    });
    for (std::size_t v = 0; v < bundle; ++v) {
        const auto usual =
            static_cast<float>(pair.usual_pairs(views[v].x.layer(), views[v].y.layer()));
        for (std::size_t k = 0; k < lags.size(); ++k) {
            const float pairs = std::max(curves.pairs[k].at[v], 1.0F);
            curves.heights[k].at[v] =
                curves.excess[k].at[v] / pairs / std::max(pairs, least_overlap * usual);
            curves.excess[k].at[v] /= pairs * std::max(pairs, usual);
        }
    }
    return curves;
}

}  // namespace recflow::detail
