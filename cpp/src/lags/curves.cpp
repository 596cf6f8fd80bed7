#include "lags/curves.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/dispatch.hpp"

namespace recflow::detail {
namespace {

/// Threads share a long record in so many stretches of time.
constexpr std::size_t most_parts = 16;

/// Pearson's correlation divides by the squares in the overlap. So for each lag and channel, this
/// is one over the root mean square without the rows that the lag cuts off, from 1 where it cuts
/// none.
std::vector<Bundle> scales_of(const Signal& series, const Block& block, const Lags& lags,
                              bool is_x) {
    const std::size_t length = series.length();
    const auto cut = [&](std::int64_t lag) {
        return std::min(static_cast<std::size_t>(std::abs(lag)), length - 1);
    };
    std::vector<Bundle> scales(lags.size());
    for (std::size_t c = 0; c < block.channels.size(); ++c) {
        const Channel& channel = block.channels[c];
        const double share = series.count(layer_of(channel.kind)) / static_cast<double>(length);
        Vector lost[2] = {{0}, {0}};  // beyond the mean, at the start and at the end
        for (std::size_t k = 0; k < lags.size(); ++k) {
            const bool at_end = (lags[k] > 0) == is_x;
            Vector& sums = lost[at_end ? 1 : 0];
            while (sums.size() <= cut(lags[k])) {
                const std::size_t t = at_end ? length - sums.size() : sums.size() - 1;
                sums.push_back(sums.back() +
                               channel.mask[t] * (std::pow(channel.samples[t], 2) - 1));
            }
            const double rows = std::max(share * static_cast<double>(length - cut(lags[k])), 1.0);
            // The overlap may miss all that a feature does.
            scales[k].at[c] = static_cast<float>(
                std::min(1 / std::sqrt(std::abs(1 - sums[cut(lags[k])] / rows)), 2.0));
        }
    }
    return scales;
}

/// Adds the weighted squared sums of two blocks to the curves, from a place on.
void add_squares(const Block& x, const Block& y, const Samples& sums, std::size_t first,
                 Curves& curves) {
    const std::size_t count = sums.size() / bundle / bundle;
    for (std::size_t j = 0; j < x.channels.size(); ++j)
        series_kernels_in_use().weigh_squares(&curves.excess[first], count,
                                              &sums[j * count * bundle], bundle,
                                              pair_weights(x, j, y).data(), y.channels.size());
    for (std::size_t v = 0; v < views.size(); ++v) {
        const float* masks = &sums[(block_channels + layer_of(views[v].x.kind)) * count * bundle +
                                   block_channels + layer_of(views[v].y.kind)];
        for (std::size_t k = 0; k < count; ++k)
            curves.pairs[first + k].at[v] = std::round(masks[k * bundle]);
    }
}

}  // namespace

double usual_pairs(const Signal& x, const Signal& y, const View& view) {
    return std::max(x.count(layer_of(view.x.kind)) * y.count(layer_of(view.y.kind)) /
                        static_cast<double>(x.length()),
                    1.0);
}

Curves curves_of(const Signal& x, const Signal& y, const Lags& lags, Job job) {
    const std::vector<Bundle> zeros(lags.size());
    Curves curves{zeros, zeros, zeros};
    const std::size_t parts = std::min(divide_up(x.length(), rows_a_block), most_parts);
    job.each_in_turn(x.blocks().size() * y.blocks().size(), [&](std::size_t b, Job& share) {
        const Block& early = x.blocks()[b / y.blocks().size()];
        const Block& late = y.blocks()[b % y.blocks().size()];
        const std::vector<Bundle> scales[] = {scales_of(x, early, lags, true),
                                              scales_of(y, late, lags, false)};
        const std::vector<Lags> runs = runs_in(lags);
        std::size_t first = 0;
        share.each_in_turn(runs.size(), [&](std::size_t r, Job& task) {
            Samples sums = std::move(
                lagged_sums(early.panel, late.panel, x.length(), runs[r], Against::all, parts, task)
                    .back());
            const std::size_t count = runs[r].size();
            for (std::size_t at = 0; at < block_channels * count; ++at) {
                const std::size_t k = first + at % count;
                for (std::size_t l = 0; l < bundle; ++l)
                    sums[at * bundle + l] *= scales[0][k].at[at / count] * scales[1][k].at[l];
            }
            add_squares(early, late, sums, first, curves);
            first += count;
        });
    });
    for (std::size_t v = 0; v < views.size(); ++v) {
        const auto usual = static_cast<float>(usual_pairs(x, y, views[v]));
        for (std::size_t k = 0; k < lags.size(); ++k) {
            const float pairs = std::max(curves.pairs[k].at[v], 1.0F);
            curves.heights[k].at[v] = curves.excess[k].at[v] / pairs / std::max(pairs, usual / 2);
            curves.excess[k].at[v] /= pairs * std::max(pairs, usual);
        }
    }
    return curves;
}

}  // namespace recflow::detail
