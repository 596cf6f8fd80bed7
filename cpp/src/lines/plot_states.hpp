// From the series and options of a call to the states of its plot. The buffers serve one record
// after another.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "recflow/options.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

enum class PlotKind { single, cross, joint };

/// Everything about a plot but its data.
struct Recipe {
    PlotKind kind;
    const Embedding& x;
    /// For a cross or a joint plot.
    const Embedding& y;
    const Options& options;
    bool standardize = false;
    /// Whether to refuse what a batch calls a problem, even where the plot could be counted.
    bool strict = false;

    /// Throws for options that no plot can have.
    void check() const;
    const ThresholdRule& rule(std::size_t factor) const {
        return factor > 0 && options.second_rule ? *options.second_rule : options.rule;
    }
};

/// The share of a call's progress for loading its PlotStates, which is quick unless that takes the
/// exact mean of all distances.
double share_of_loading(const Recipe& recipe);

/// A cell recurs where it does in every factor, of which a joint plot has two.
class PlotStates {
public:
    PlotStates() = default;
    PlotStates(const Recipe& recipe, const Series& x, const Series& y, Job job) {
        load(recipe, x, y, job);
    }
    PlotStates(const PlotStates&) = delete;
    PlotStates& operator=(const PlotStates&) = delete;
    ~PlotStates() = default;

    void load(const Recipe& recipe, const Series& x, const Series& y, Job job);

    const Frame& frame() const { return frame_; }
    const Shape& shape() const { return frame_.shape(); }
    std::size_t factors() const { return rules_.size(); }
    const Points& points(std::size_t factor) const { return points_[factor]; }
    /// Never a relative one.
    const ThresholdRule& rule(std::size_t factor) const { return rules_[factor]; }
    /// False if pairs were sampled for a relative threshold.
    bool is_exact() const { return exact_; }

private:
    Shape load_cross(const Recipe& recipe, const Series& x, const Series& y, const Job& job);
    void check_factor(const Recipe& recipe, std::size_t factor) const;

    std::array<Record, 2> records_;
    std::array<Points, 2> points_;
    Frame frame_;
    std::vector<ThresholdRule> rules_;
    bool exact_ = true;
    /// Of a cross plot: the columns in use, x's and then y's; and the states, x's before y's.
    std::vector<Series> columns_;
    Scratch<double> standardized_;
    Scratch<double> stacked_;
    Embedding whole_rows_;
};

}  // namespace recflow::detail
