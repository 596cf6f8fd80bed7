// The curves of two series, held against chance.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

#include "lags/null_model.hpp"

namespace recflow::detail {

/// Where a search looks.
struct Plan {
    /// Ascending and distinct.
    Lags lags;
    /// Lags beyond this pay a price.
    double near = std::numeric_limits<double>::infinity();
    /// How many pairs of series share alpha with this one, itself included.
    std::size_t family = 1;
};

/// A lag, by its place among Evidence::lags(), as one view sees it.
struct Peak {
    std::size_t place = 0;
    std::size_t view = 0;
};

class Evidence {
public:
    /// Nothing if no lag has enough pairs of samples.
    static std::optional<Evidence> of(const Signal& x, const Signal& y, Plan plan,
                                      const LagOptions& options, Job job);

    /// Those of the plan, and one more at each end, which is not tested.
    const Lags& lags() const { return lags_; }
    bool tested(std::size_t place) const { return tested_[place]; }
    const NullModel& null() const { return null_; }

    /// In evidence. It is 0 for the near lags, and rises smoothly beyond them.
    double price(std::int64_t lag) const;
    /// About minus the log of the chance of the excess at one lag, less the lag's price.
    double at(Peak peak) const { return evidence_[peak.place].at[peak.view]; }
    /// Where a view has its most evidence, and where any has.
    Peak top(std::size_t view) const { return {tops_[view], view}; }
    Peak top() const;
    /// That above which the p-value is within alpha.
    double needed() const { return needed_; }

    double excess(Peak peak) const { return curves_.excess[peak.place].at[peak.view]; }
    /// The share of the usual number of pairs of samples.
    double overlap(Peak peak) const;
    /// Below 1 where under half of the usual samples overlap.
    double trust(Peak peak) const { return std::min(2 * overlap(peak), 1.0); }
    /// What lags are compared by, within a view.
    double height(Peak peak) const { return excess(peak) * trust(peak); }

private:
    Evidence(Lags lags, std::vector<bool> tested, Curves curves, NullModel null, double near,
             double alpha);
    void weigh(const Job& job);

    Lags lags_;
    std::vector<bool> tested_;
    Curves curves_;
    NullModel null_;
    double near_;
    double needed_;
    std::vector<Bundle> evidence_;
    std::array<std::size_t, bundle> tops_{};
};

}  // namespace recflow::detail
