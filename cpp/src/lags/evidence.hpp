// The curves of two series, held against chance.
#pragma once

#include <array>

#include "lags/null_model.hpp"
#include "lags/plan.hpp"

namespace recflow::detail {

struct Evidence {
    Evidence(Pair series, const Plan& plan, const LagOptions& options, Job job);

    /// If no lag has enough pairs of samples, nothing more is known.
    bool is_empty() const { return null.highest.empty(); }
    /// The evidence that a lag loses for being far. It is 0 for the near lags, and rises smoothly
    /// beyond them.
    double penalty(std::int64_t lag) const;
    /// About minus the log of the chance of the excess at one lag, less the lag's penalty.
    double at(std::size_t place, std::size_t view) const { return values[place].at[view]; }
    /// In a view, and in any.
    double most(std::size_t view) const { return at(tops[view], view); }
    double most() const { return most(top_view); }
    bool passes() const { return most() > needed; }
    /// Of the views that set this kind against the same, the one with the most evidence.
    std::size_t best_view(std::size_t kind) const;

    Pair pair;
    /// Those of the plan, and one more at each end, which is not tested.
    Lags lags;
    std::vector<bool> tested;
    double near;
    Curves curves;
    NullModel null;
    /// The evidence above which the p-value is within alpha.
    double needed = 0;
    std::vector<Bundle> values;
    /// The place at which each view has its most evidence, and the view that has the most of all.
    std::array<std::size_t, bundle> tops{};
    std::size_t top_view = 0;

private:
    void weigh(const Job& job);
};

}  // namespace recflow::detail
