// The curves of two series, held against chance.
#pragma once

#include <array>

#include "lags/null_model.hpp"
#include "support/select.hpp"

namespace recflow::detail {

/// Where a search looks.
struct Plan {
    /// Ascending and distinct.
    Lags lags;
    /// Lags beyond this pay a price.
    double near = infinity;
    /// How many pairs of series share alpha with this one, itself included.
    std::size_t family = 1;
    /// If far lags are left out: for each layer and all lags, the strongest coarse correlation.
    std::array<Samples, 2> coarse{};
};

/// The lags that a default search always covers either way, free of any price; and the furthest.
std::size_t least_reach(std::size_t length);
constexpr std::size_t most_reach(std::size_t length) { return length / 4; }
Plan default_plan(Pair pair, Job job);

struct Evidence {
    Evidence(Pair series, const Plan& plan, const LagOptions& options, Job job);

    /// If no lag has enough pairs of samples, nothing more is known.
    bool is_empty() const { return null.highest.empty(); }
    /// In evidence. It is 0 for the near lags, and rises smoothly beyond them.
    double price(std::int64_t lag) const;
    /// About minus the log of the chance of the excess at one lag, less the lag's price.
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

/// Corrects the null model round the top, given how many lags the surrogates cover.
void correct(Evidence& evidence, std::size_t covered, Job job);

}  // namespace recflow::detail
