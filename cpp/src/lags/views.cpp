#include "lags/views.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numeric>
#include <optional>

namespace recflow::detail {
namespace {

constexpr std::size_t most_columns = 16;

/// The highest order of one column's cosines, and of two columns' together.
std::pair<std::size_t, std::size_t> orders_for(std::size_t columns) {
    constexpr std::pair<std::size_t, std::size_t> limits[] = {{7, 0}, {6, 4}, {4, 2}, {4, 2},
                                                              {3, 2}, {2, 2}, {2, 0}};
    return limits[std::min(columns, std::size(limits)) - 1];
}

std::vector<Vector> principal_components(std::vector<Vector> columns, const Job& job) {
    const std::size_t size = columns.size();
    const std::size_t rows = columns[0].size();
    Samples present(rows);
    std::transform(columns[0].begin(), columns[0].end(), present.begin(),
                   [](double value) { return std::isnan(value) ? 0.0F : 1.0F; });
    Term scores;
    for (Vector& column : columns) {
        scores.own(std::move(features_of(column, 0, {}, job)[score_feature].samples));
        column = Vector();
    }
    Vector matrix = dot_products(scores.columns, scores.columns, rows, present.data(), job);
    columns.resize(most_columns);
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

/// A row that lacks one value lacks all.
std::vector<Vector> complete_rows(const Series& series, bool omit_missing, const Job& job) {
    std::vector<Vector> columns;
    columns.reserve(series.columns());
    for (std::size_t c = 0; c < series.columns(); ++c)
        columns.push_back(values_of(series, c, omit_missing, job));
    for (std::size_t t = 0; columns.size() > 1 && t < series.length(); ++t) {
        job.poll_at(t);
        if (std::none_of(columns.begin(), columns.end(),
                         [t](const Vector& v) { return std::isnan(v[t]); }))
            continue;
        for (Vector& column : columns) column[t] = std::nan("");
    }
    return columns.size() > most_columns ? principal_components(std::move(columns), job)
                                         : std::move(columns);
}

}  // namespace

Series column_of(const Series& series, std::size_t column) {
    const std::ptrdiff_t stride = series.length() > 1 ? &series(1, column) - &series(0, column) : 1;
    return {&series(0, column), series.length(), 1, stride, 1};
}

double Channel::weight(Weighting weighting) const {
    if (weighting.layer != layer || weighting.of_changes != of_changes || feature->variance == 0)
        return 0;
    if (weighting.scale <= 0) return order == weighting.scale ? 1 : 0;
    // The surprises' normal score stands in for their first cosine.
    if (order == Weighting::score && layer == Layer::surprises) return 1;
    return order > 0 ? feature->variance *
                           std::exp((1 - order * order) / (weighting.scale * weighting.scale))
                     : 0;
}

std::array<Bundle, bundle> pair_weights(const Block& x, std::size_t j, const Block& y) {
    std::array<Bundle, bundle> weights = y.weights[1];
    for (Bundle& weight : weights) {
        for (std::size_t v = 0; v < bundle; ++v) weight.at[v] *= x.weights[0][j].at[v];
    }
    return weights;
}

Signal::Signal(const Series& series, const LagOptions& options, Job job) {
    std::vector<Vector> values = complete_rows(series, options.omit_missing, job);
    std::vector<std::optional<Column>> made(values.size());
    const std::size_t order = std::max<std::size_t>(orders_for(values.size()).first, 6);
    job.part(0.6).each(made.size(), [&](std::size_t c, Job& task) {
        made[c].emplace(std::move(values[c]), order, options.removal, task);
    });
    for (std::optional<Column>& column : made) {
        if (column) columns_.push_back(std::move(*column));
    }
    const Samples* masks[] = {&columns_[0].present(), &columns_[0].surprised()};
    for (std::size_t c = 1; c < columns_.size(); ++c) {
        all_surprised_.resize(length());
        std::transform(masks[1]->begin(), masks[1]->end(), columns_[c].surprised().begin(),
                       all_surprised_.begin(), std::multiplies<>());
        masks[1] = &all_surprised_;
    }
    for (const Channel& channel : list_channels(options.removal, job)) {
        if (blocks_.empty() || blocks_.back().channels.size() == block_channels)
            blocks_.emplace_back();
        Block& block = blocks_.back();
        const std::size_t lane = block.channels.size();
        block.channels.push_back(channel);
        block.panel[lane] = {channel.feature->samples.data(),
                             masks[View::index(channel.layer)]->data()};
        for (std::size_t v = 0; v < views.size(); ++v) {
            block.weights[0][lane].at[v] = static_cast<float>(channel.weight(views[v].x));
            block.weights[1][lane].at[v] = static_cast<float>(channel.weight(views[v].y));
        }
    }
    for (std::size_t layer = 0; layer < 2; ++layer) {
        counts_[layer] = std::accumulate(masks[layer]->begin(), masks[layer]->end(), 0.0);
        for (Block& block : blocks_)
            block.panel[block_channels + layer].values = masks[layer]->data();
    }
    find_spectra(job);
    find_period();
    job.finish();
}

void Signal::find_spectra(const Job& job) {
    for (const Block& block : blocks_) spectra_.emplace_back(block.panel, length(), job);
}

std::vector<Channel> Signal::list_channels(const Removal& removal, const Job& job) {
    const auto [highest, joint] = orders_for(columns_.size());
    std::vector<Channel> listed;
    const auto list = [&](Layer layer, std::size_t feature, double order) {
        for (std::size_t c = 0; c < columns_.size(); ++c) {
            const auto& features =
                layer == Layer::values ? columns_[c].values() : columns_[c].surprises();
            listed.push_back({&features[feature], layer, order, c});
        }
    };
    for (const Layer layer : {Layer::values, Layer::surprises}) {
        list(layer, score_feature, Weighting::score);
        if (columns_.size() <= 2) list(layer, value_feature, Weighting::value);
        const bool surprises = layer == Layer::surprises;
        for (std::size_t k = surprises ? 2 : 1; k <= (surprises ? highest / 3 : highest); ++k) {
            list(layer, cosine_feature(k), static_cast<double>(k));
        }
    }
    for (std::size_t c = 0; c < columns_.size() && columns_.size() <= 2; ++c) {
        for (std::size_t k = 0; k < 2; ++k)
            listed.push_back({&columns_[c].changes()[k], Layer::surprises,
                              k == 0 ? Weighting::score : 2, c, true});
    }
    products_.reserve(columns_.size() * columns_.size() * joint * joint);
    for (std::size_t c = 0; c < columns_.size(); ++c) {
        for (std::size_t d = 0; d < c; ++d) {
            for (std::size_t k = 1; k < joint; ++k) {
                for (std::size_t m = 1; k + m <= joint; ++m) {
                    const Feature& a = columns_[c].values()[cosine_feature(k)];
                    const Feature& b = columns_[d].values()[cosine_feature(m)];
                    const auto scale = static_cast<float>(std::sqrt(a.variance * b.variance));
                    Samples product(length(), std::numeric_limits<float>::quiet_NaN());
                    for (std::size_t t = 0; t < length(); ++t) {
                        if (columns_[0].present()[t] > 0)
                            product[t] = scale * a.samples[t] * b.samples[t];
                    }
                    products_.push_back(feature_of(std::move(product), removal, job));
                    listed.push_back(
                        {&products_.back(), Layer::values, std::sqrt(k * k + m * m), c});
                }
            }
        }
    }
    return listed;
}

std::vector<Channel> Signal::channels(Layer layer) const {
    std::vector<Channel> found;
    for (const Block& block : blocks_) {
        std::copy_if(block.channels.begin(), block.channels.end(), std::back_inserter(found),
                     [&](const Channel& channel) { return channel.layer == layer; });
    }
    return found;
}

std::size_t Signal::time_scale(std::size_t most, const Job& job) const {
    const float* scores = columns_[0].values()[score_feature].samples.data();
    for (std::size_t lag = 1; lag < std::min(most, length()); lag += 1 + lag / 4) {
        const std::size_t rows = length() - lag;
        const double sum = dot_products({scores}, {scores + lag}, rows, nullptr, job)[0];
        if (sum < static_cast<double>(length()) / std::exp(1.0)) return lag;
    }
    return most;
}

void Signal::find_period() {
    const Spectrum& spectrum = spectra_[0];
    Samples power(spectrum.size() + 1);
    for (std::size_t place = 0; place < spectrum.size(); ++place) {
        power[spectrum.cycles(place)] =
            std::norm(std::complex(spectrum[place].real[0], spectrum[place].imag[0]));
    }
    const auto line = std::max_element(power.begin(), power.end());
    const auto cycles = static_cast<double>(line - power.begin());
    if (cycles > 3 &&
        line[-1] + line[0] + line[1] > std::accumulate(power.begin(), power.end(), 0.0) / 2) {
        period_ = 2 * static_cast<double>(spectrum.size()) / cycles;
    }
}

}  // namespace recflow::detail
