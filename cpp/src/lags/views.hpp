// A series as a search for lags takes it: its features in blocks, and the views that weigh them.
// A column's surprises are its innovations: what a forecast from its own past leaves over.
#pragma once

#include <algorithm>
#include <array>

#include "columns/table.hpp"
#include "numeric/fourier.hpp"
#include "recflow/lag.hpp"

namespace recflow::detail {

/// 0 for values, and 1 for surprises and changes, which are present on the same rows.
constexpr std::size_t layer_of(std::size_t kind) { return kind == Column::values ? 0 : 1; }

/// How a view weighs the features of one series.
struct Weighting {
    /// Column::values, Column::surprises or Column::changes.
    std::size_t kind;
    /// The order of cosine at which the weights have fallen to 1/e: a larger one is a finer scale
    /// of recurrence. Or value_order or score_order, with which the view is a correlation.
    double scale;

    constexpr std::size_t layer() const { return layer_of(kind); }
};

struct View {
    Weighting x;
    Weighting y;

    constexpr Weighting operator[](std::size_t side) const { return side == 0 ? x : y; }
    constexpr bool is_of_values() const { return x.layer() + y.layer() == 0; }
};

constexpr double coarse_scale = 2.5;
constexpr double fine_scale = 6;

/// Values against values; surprises against surprises; changes against changes, which clear both
/// series of slow noise alike; and, for a driver that has no surprises, values against surprises.
constexpr std::array<View, bundle> views{{
    {{Column::values, value_order}, {Column::values, value_order}},
    {{Column::values, score_order}, {Column::values, score_order}},
    {{Column::values, coarse_scale}, {Column::values, coarse_scale}},
    {{Column::values, coarse_scale}, {Column::values, score_order}},
    {{Column::values, score_order}, {Column::values, coarse_scale}},
    {{Column::values, 2 * fine_scale}, {Column::values, coarse_scale / 2}},
    {{Column::values, coarse_scale / 2}, {Column::values, 2 * fine_scale}},
    {{Column::values, fine_scale}, {Column::values, fine_scale}},
    {{Column::surprises, value_order}, {Column::surprises, value_order}},
    {{Column::surprises, score_order}, {Column::surprises, score_order}},
    {{Column::surprises, coarse_scale}, {Column::surprises, score_order}},
    {{Column::surprises, score_order}, {Column::surprises, coarse_scale}},
    {{Column::changes, score_order}, {Column::changes, score_order}},
    {{Column::changes, fine_scale}, {Column::changes, fine_scale}},
    {{Column::values, coarse_scale}, {Column::surprises, coarse_scale}},
    {{Column::surprises, coarse_scale}, {Column::values, coarse_scale}},
}};

using PerView = std::array<double, bundle>;

/// A feature, and what kind it is.
struct Channel {
    const float* samples;
    Moments moments;
    std::size_t kind;
    /// As in feature_orders; the root of the summed squares for a product of cosines.
    double order;
    std::size_t column;
    /// 1 where its layer is present.
    const float* mask = nullptr;

    double weight(Weighting weighting) const;
};

/// The channels of a block. Its last two lanes are 1 where each layer is present.
constexpr std::size_t block_channels = bundle - 2;

struct Block {
    std::vector<Channel> channels;
    Panel panel;
    /// For the series as x and as y: each channel's weight in each view.
    std::array<std::array<Bundle, bundle>, 2> weights{};
};

/// [k] is the weight in each view of x's channel j with y's channel k.
std::array<Bundle, bundle> pair_weights(const Block& x, std::size_t j, const Block& y);

struct Signal {
    /// The columns have their gaps in common. The removal is for their products.
    Signal(Table table, const Removal& removal, const Job& job);
    Signal(const Signal&) = delete;
    Signal& operator=(const Signal&) = delete;

    std::size_t length() const { return columns[0].length(); }
    /// Whether each column's own past determines it.
    bool is_determined() const;
    /// The lag at which the first column's autocorrelation has fallen to 1/e, or `most`.
    std::size_t time_scale(std::size_t most, const Job& job) const;
    /// One for each block.
    void find_spectra(const Job& job);
    /// From those: the period of a narrow line with most of the first column's variance, or 0.
    double period() const;

    Table columns;
    /// For each layer: where it is present, at how many rows, and its channels.
    std::array<const float*, 2> masks;
    std::array<double, 2> counts{};
    std::array<std::vector<Channel>, 2> channels;
    std::vector<Block> blocks;
    std::vector<Spectrum> spectra;

private:
    void add(Channel channel);
    void add_products(double joint, const Removal& removal, const Job& job);

    /// Where all of several columns have a surprise, and their products.
    std::vector<Samples> owned_;
};

/// x is side 0, and y is side 1.
struct Pair {
    const Signal& x;
    const Signal& y;

    const Signal& operator[](std::size_t side) const { return side == 0 ? x : y; }
    std::size_t length() const { return x.length(); }
    /// Of samples from two layers at a short lag, if their gaps are unrelated.
    double usual_pairs(std::size_t x_layer, std::size_t y_layer) const {
        return std::max(ratio(x.counts[x_layer] * y.counts[y_layer], length()), 1.0);
    }
};

/// A series' columns for a Signal. A row that lacks one value lacks all, and many columns are
/// reduced to their leading principal components.
std::vector<Vector> signal_columns(const Series& series, bool omit_missing, const Job& job);

}  // namespace recflow::detail
