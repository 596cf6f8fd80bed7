// A series as a search for lags takes it: its features in blocks, and the views that weigh them.
#pragma once

#include <array>

#include "columns/column.hpp"
#include "numeric/fourier.hpp"
#include "recflow/lag.hpp"

namespace recflow::detail {

/// How a view weighs the features of one series.
struct Weighting {
    Layer layer;
    /// The order of cosine at which the weights have fallen to 1/e: a larger one is a finer scale
    /// of recurrence. Or one of the two below, with which the view is a correlation.
    double scale;
    /// In the layer of surprises: the plain changes in their place.
    bool of_changes = false;
    static constexpr double value = -1;
    static constexpr double score = 0;
};

struct View {
    Weighting x;
    Weighting y;

    constexpr Layer layer() const { return x.layer == y.layer ? x.layer : Layer::surprises; }
    /// Which of the four pairings of layers this is.
    constexpr std::size_t pairing() const { return 2 * index(x.layer) + index(y.layer); }
    static constexpr std::size_t index(Layer layer) { return layer == Layer::values ? 0 : 1; }
};

constexpr Weighting of_values(double scale) { return {Layer::values, scale}; }
constexpr Weighting of_surprises(double scale) { return {Layer::surprises, scale}; }
constexpr Weighting of_changes(double scale) { return {Layer::surprises, scale, true}; }

/// Values against values; surprises against surprises; changes against changes, which clear both
/// series of slow noise alike; and, for a driver that has no surprises,
/// the values of one series against the surprises of the other.
constexpr std::array<View, bundle> views{{
    {of_values(Weighting::value), of_values(Weighting::value)},
    {of_values(Weighting::score), of_values(Weighting::score)},
    {of_values(2.5), of_values(2.5)},
    {of_values(3), of_values(Weighting::score)},
    {of_values(Weighting::score), of_values(3)},
    {of_values(12), of_values(1.5)},
    {of_values(1.5), of_values(12)},
    {of_values(6), of_values(6)},
    {of_surprises(Weighting::value), of_surprises(Weighting::value)},
    {of_surprises(Weighting::score), of_surprises(Weighting::score)},
    {of_surprises(3), of_surprises(Weighting::score)},
    {of_surprises(Weighting::score), of_surprises(3)},
    {of_changes(Weighting::score), of_changes(Weighting::score)},
    {of_changes(6), of_changes(6)},
    {of_values(2.5), of_surprises(2.5)},
    {of_surprises(2.5), of_values(2.5)},
}};

/// A feature, and what kind it is.
struct Channel {
    const Feature* feature;
    Layer layer;
    /// As Weighting::value or Weighting::score, or else the cosine's order; the root of the summed
    /// squares for a product of cosines.
    double order;
    std::size_t column;
    bool of_changes = false;

    double weight(Weighting weighting) const;
};

/// The channels of a block. Its last two lanes are 1 where the values and the surprises are
/// present.
constexpr std::size_t block_channels = bundle - 2;

struct Block {
    std::vector<Channel> channels;
    Panel panel;
    /// For the series as x and as y: each channel's weight in each view.
    std::array<std::array<Bundle, bundle>, 2> weights{};
};

/// [k] is the weight in each view of x's channel j with y's channel k.
std::array<Bundle, bundle> pair_weights(const Block& x, std::size_t j, const Block& y);

class Signal {
public:
    /// Many columns are reduced to their leading principal components.
    Signal(const Series& series, const LagOptions& options, Job job);
    Signal(const Signal&) = delete;
    Signal& operator=(const Signal&) = delete;

    std::size_t length() const { return columns_[0].length(); }
    const std::vector<Column>& columns() const { return columns_; }
    const std::vector<Block>& blocks() const { return blocks_; }
    std::vector<Channel> channels(Layer layer) const;
    const float* mask(Layer layer) const {
        return blocks_[0].panel[block_channels + View::index(layer)].values;
    }
    /// The samples that a layer has.
    double count(Layer layer) const { return counts_[View::index(layer)]; }

    /// One for each block.
    const std::vector<Spectrum>& spectra() const { return spectra_; }
    void find_spectra(const Job& job);
    void forget_spectra() { spectra_.clear(); }

    /// The lag at which the first column's autocorrelation has fallen to 1/e, or `most`.
    std::size_t time_scale(std::size_t most, const Job& job) const;
    /// The period of a narrow line that holds most of the first column's variance, or 0.
    double period() const { return period_; }

private:
    std::vector<Channel> list_channels(const Removal& removal, const Job& job);
    void find_period();

    std::vector<Column> columns_;
    std::vector<Feature> products_;
    /// Where all of several columns have a surprise.
    Samples all_surprised_;
    std::array<double, 2> counts_{};
    std::vector<Block> blocks_;
    std::vector<Spectrum> spectra_;
    double period_ = 0;
};

/// The series' column, alone.
Series column_of(const Series& series, std::size_t column);

}  // namespace recflow::detail
