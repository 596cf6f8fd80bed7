#include "lags/views.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace recflow::detail {
namespace {

constexpr std::size_t most_signal_columns = 16;
/// A spectral line is a period if it holds more than this share of the variance.
constexpr double line_share = 0.5;

/// Of the normal scores.
std::vector<Vector> principal_components(std::vector<Vector> columns, const Job& job) {
    const std::size_t size = columns.size();
    const std::size_t rows = columns[0].size();
    Samples present;
    for (const double value : columns[0]) present.push_back(std::isnan(value) ? 0 : 1);
    Term scores;
    Samples features(2 * rows);
    for (Vector& column : columns) {
        Moments moments[2];
        write_features(std::exchange(column, {}), 2, {}, features.data(), moments, job);
        scores.own(Samples(&features[rows], features.data() + 2 * rows));
    }
    Vector matrix = dot_products(scores.columns, scores.columns, rows, present.data(), job);
    columns.resize(most_signal_columns);
    for (Vector& component : columns) {
        const Vector axis = leading_direction(matrix, size);
        const Samples sum = std::move(weighted_sums(scores.columns, {axis}, rows, job)[0]);
        const double spread =
            dot_products({sum.data()}, {sum.data()}, rows, present.data(), job)[0];
        for (std::size_t at = 0; at < matrix.size(); ++at)
            matrix[at] -= spread * axis[at / size] * axis[at % size];
        for (std::size_t t = 0; t < rows; ++t)
            component.push_back(present[t] > 0 ? sum[t] : std::nan(""));
    }
    return columns;
}

}  // namespace

std::vector<Vector> signal_columns(const Series& series, bool omit_missing, const Job& job) {
    std::vector<Vector> columns(series.columns());
    for (std::size_t c = 0; c < columns.size(); ++c)
        columns[c] = values_of(series, c, omit_missing, job);
    for (std::size_t t = 0; columns.size() > 1 && t < series.length(); ++t) {
        job.poll_at(t);
        const auto lacks = [t](const Vector& column) { return std::isnan(column[t]); };
        if (std::none_of(columns.begin(), columns.end(), lacks)) continue;
        for (Vector& column : columns) column[t] = std::nan("");
    }
    if (columns.size() <= most_signal_columns) return columns;
    return principal_components(std::move(columns), job);
}

double Channel::weight(Weighting weighting) const {
    if (weighting.kind != kind || moments.variance == 0) return 0;
    if (weighting.scale <= 0) return order == weighting.scale ? 1 : 0;
    // Only the values have a first cosine; elsewhere the normal score stands in for it.
    if (order <= 0) return order == score_order && kind != Column::values ? 1 : 0;
    return moments.variance * std::exp((1 - order * order) / (weighting.scale * weighting.scale));
}

std::array<Bundle, bundle> pair_weights(const Block& x, std::size_t j, const Block& y) {
    std::array<Bundle, bundle> weights = y.weights[1];
    for (Bundle& weight : weights) {
        for (std::size_t v = 0; v < bundle; ++v) weight.at[v] *= x.weights[0][j].at[v];
    }
    return weights;
}

Signal::Signal(Table table, const Removal& removal, const Job& job)
    : columns(std::move(table)), masks{columns[0][Column::present], columns[0][Column::surprised]} {
    for (std::size_t c = 1; c < columns.size(); ++c) {
        owned_.resize(1, Samples(length()));
        std::transform(masks[1], masks[1] + length(), columns[c][Column::surprised],
                       owned_[0].begin(), std::multiplies<>());
        masks[1] = owned_[0].data();
    }
    for (std::size_t layer = 0; layer < 2; ++layer)
        counts[layer] = dot_products({masks[layer]}, {masks[layer]}, length(), nullptr, job)[0];
    // The more columns, the fewer cosines and products each has, so that the channels stay few.
    const int highest = std::max(8 - static_cast<int>(columns.size()), 2);
    const auto add_feature = [&](std::size_t kind, std::size_t feature, int order) {
        for (std::size_t c = 0; c < columns.size(); ++c)
            add({columns[c][kind + feature], columns[c].moments(kind + feature), kind,
                 static_cast<double>(order), c});
    };
    const bool few = columns.size() <= 2;
    for (std::size_t k = few ? 0 : 1; k < feature_orders.size(); ++k) {
        if (feature_orders[k] <= highest) add_feature(Column::values, k, feature_orders[k]);
        if (k == 1 || (few && k <= 2)) add_feature(Column::surprises, k, feature_orders[k]);
        if (few && k < 2) add_feature(Column::changes, k, feature_orders[k + 1]);
    }
    if (columns.size() <= 6) add_products(few ? 4 : 2, removal, job);
}

void Signal::add(Channel channel) {
    channel.mask = masks[layer_of(channel.kind)];
    if (blocks.empty() || blocks.back().channels.size() == block_channels) blocks.emplace_back();
    Block& block = blocks.back();
    const std::size_t lane = block.channels.size();
    block.channels.push_back(channel);
    channels[layer_of(channel.kind)].push_back(channel);
    block.panel[lane] = {channel.samples, channel.mask};
    for (std::size_t layer = 0; layer < 2; ++layer)
        block.panel[block_channels + layer].values = masks[layer];
    for (std::size_t v = 0; v < views.size(); ++v) {
        block.weights[0][lane].at[v] = static_cast<float>(channel.weight(views[v].x));
        block.weights[1][lane].at[v] = static_cast<float>(channel.weight(views[v].y));
    }
}

void Signal::add_products(double joint, const Removal& removal, const Job& job) {
    const std::vector<Channel> singles = channels[0];
    for (const Channel& a : singles) {
        for (const Channel& b : singles) {
            if (b.column >= a.column || std::min(a.order, b.order) <= 0 ||
                a.order + b.order > joint)
                continue;
            const auto scale =
                static_cast<float>(std::sqrt(a.moments.variance * b.moments.variance));
            float* product = owned_.emplace_back(length()).data();
            for (std::size_t t = 0; t < length(); ++t)
                product[t] = masks[0][t] > 0 ? scale * a.samples[t] * b.samples[t] : std::nanf("");
            add({product, standardize(product, length(), removal, job), Column::values,
                 std::hypot(a.order, b.order), a.column});
        }
    }
}

bool Signal::is_determined() const {
    return std::all_of(columns.begin(), columns.end(),
                       [](const Column& column) { return column.own_past().determines(); });
}

void Signal::find_spectra(const Job& job) {
    for (const Block& block : blocks) spectra.emplace_back(block.panel, length(), job);
}

std::size_t Signal::time_scale(std::size_t most, const Job& job) const {
    const float* scores = columns[0][score_feature];
    for (std::size_t lag = 1; lag < std::min(most, length()); lag += 1 + lag / 4) {
        const double sum = dot_products({scores}, {scores + lag}, length() - lag, nullptr, job)[0];
        if (ratio(sum, length()) < std::exp(-1.0)) return lag;
    }
    return most;
}

double Signal::period() const {
    Samples power = spectra[0].periodogram(0);
    power.push_back(0);
    const auto line = std::max_element(power.begin(), power.end());
    const auto cycles = line - power.begin();
    const bool holds_most =
        cycles > 3 && line[-1] + line[0] + line[1] >
                          std::accumulate(power.begin(), power.end(), 0.0) * line_share;
    return holds_most ? ratio(2 * spectra[0].size(), cycles) : 0;
}

}  // namespace recflow::detail
