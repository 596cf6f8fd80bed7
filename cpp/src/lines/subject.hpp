// From the states and options of a call to the plot that it is about.
#pragma once

#include <memory>

#include "flood/recurrences.hpp"
#include "lines/counting.hpp"

namespace recflow::detail {

enum class PlotKind { single, cross, joint };

class Subject {
public:
    /// `y` is for a cross or a joint plot. Without `hints`, too few states for a threshold throw.
    Subject(PlotKind kind, const States& x, const States& y, const Options& options, Job job,
            Hints* hints = nullptr);

    /// Null if there are too few states.
    const Plot* plot() const { return plot_.get(); }
    /// In the user's units, one for each factor.
    const std::vector<double>& thresholds() const { return thresholds_; }
    bool has_exact_thresholds() const { return exact_; }

private:
    struct Side {
        Side(const States& states, const Options& options, Job job);
        Record record;
        Points points;
    };
    Factor factor_of(const Points& points, const Shape& shape, const Options& options, Job job,
                     Hints* hints);

    std::vector<std::unique_ptr<Side>> sides_;
    std::vector<double> thresholds_;
    bool exact_ = true;
    std::unique_ptr<Plot> plot_;
};

}  // namespace recflow::detail
