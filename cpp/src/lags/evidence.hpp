// The curves of two series, held against chance.
#pragma once

#include <optional>

#include "lags/null_model.hpp"

namespace recflow::detail {

/// Where a search looks.
struct Plan {
    /// Ascending and distinct.
    Lags lags;
    /// Lags beyond this are far: the surrogates do not cover them, and they need over twice the
    /// evidence. So the near ones keep nearly all of alpha.
    std::optional<std::int64_t> near;
    /// How many far lags were looked at for each near one.
    double far_per_near = 1;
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
    static std::optional<Evidence> of(const Signal& x, const Signal& y, const Plan& plan,
                                      const LagOptions& options, Job job);

    /// Those of the plan, and one more at each end.
    const Lags& lags() const { return lags_; }
    const NullModel& null() const { return null_; }
    bool tested(std::size_t place) const { return tested_[place]; }
    bool has_far_lags() const { return near_.has_value(); }
    bool is_far(std::int64_t lag) const { return near_ && std::abs(lag) > *near_; }

    /// As if this were the only lag.
    double alone(Peak at) const { return evidence_[at.place].at[at.view]; }
    /// As it counts in the search.
    double counted(Peak at) const;
    /// That above which the p-value is within alpha.
    double needed() const { return needed_; }
    bool significant(Peak at) const { return counted(at) > needed_; }
    /// The highest that counts.
    double statistic() const { return statistic_; }
    /// Whether the surrogates alone would have let the finding pass, but the series' own lags do
    /// not.
    bool overruled() const { return overruled_; }
    /// Whether the far lags' best evidence outlasts the loss of any one stretch of time.
    bool trusts_far_lags() const { return trusts_far_lags_; }

    double excess(Peak at) const { return curves_.excess[at.place].at[at.view]; }
    /// The share of the usual number of pairs of samples.
    double overlap(Peak at) const;
    /// Below 1 where under half of the usual samples overlap.
    double trust(Peak at) const { return std::min(2 * overlap(at), 1.0); }
    /// What lags are compared by, within a view.
    double height(Peak at) const { return excess(at) * trust(at); }
    /// The deviations by which the excess stands above chance.
    double score(Peak at) const;
    /// The excess from which a near or a far lag with the usual overlap is significant.
    double level(std::size_t view, bool far) const;

private:
    Evidence(Lags lags, std::vector<bool> tested, Curves curves, NullModel chance, const Plan& plan,
             const LagOptions& options);
    /// Sets the evidence, and returns the highest that counts among the near lags and the far ones.
    std::pair<Peak, Peak> weigh(const Job& job);
    void settle(const Signal& x, const Signal& y, std::size_t covered, std::size_t family, Job job);

    Lags lags_;
    std::vector<bool> tested_;
    Curves curves_;
    NullModel null_;
    std::optional<std::int64_t> near_;
    double far_cost_;
    double needed_;
    std::vector<Bundle> evidence_;
    double statistic_ = 0;
    bool overruled_ = false;
    bool trusts_far_lags_ = false;
};

/// The jackknife's standard error, from an estimate with each part left out in turn.
double jackknife_error(const Vector& estimates);

}  // namespace recflow::detail
