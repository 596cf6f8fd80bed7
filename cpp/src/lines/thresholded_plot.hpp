// A plot with its thresholds found: held as bits if it is small, and otherwise read on demand.
#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <optional>

#include "lines/plot_bits.hpp"
#include "lines/plot_states.hpp"
#include "neighbors/tree.hpp"
#include "plot/recurrences.hpp"

namespace recflow::detail {

/// What a plot's thresholds came to.
struct Thresholds {
    /// In the user's units.
    double first = 0;
    std::optional<double> second;
    bool exact = true;
    /// As RqaSummary::reached_rate. NaN for a large cross plot, until it is counted.
    double reached = NAN;

    Threshold report() const { return {first, reached, exact}; }
    void add(const PlotStates& source, std::size_t factor, double inner, double rate);
};

/// Its buffers serve one record after another.
class ThresholdedSmallPlot {
public:
    /// Of a symmetric plot, only the upper triangle is set.
    void fill(const PlotStates& source);
    SmallPlot& plot() { return plots_[0]; }
    const Thresholds& thresholds() const { return thresholds_; }

private:
    std::array<SmallPlot, 2> plots_;
    Thresholds thresholds_;
};

/// The share of a job for making a ThresholdedPlot, if `rest` is the work after it, as in
/// plot/work.hpp.
double share_of_thresholds(const PlotStates& source, const Options& options, double rest);

class ThresholdedPlot {
public:
    /// The source must outlive this.
    ThresholdedPlot(const PlotStates& source, const Options& options, Job job,
                    Hints* hints = nullptr);

    const Plot& plot() const { return *plot_; }
    const Thresholds& thresholds() const { return thresholds_; }
    /// Of the first factor. It is built when it is first asked for, by one thread at a time.
    const NeighborTree& tree(Job job) const;

private:
    Factor factor_of(std::size_t factor, const Options& options, Job job, Hints* hints);

    const PlotStates& source_;
    Thresholds thresholds_;
    std::unique_ptr<Plot> plot_;
    mutable std::unique_ptr<NeighborTree> tree_;
};

}  // namespace recflow::detail
