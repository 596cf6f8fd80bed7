// What one series, at a lag, adds to the own past of the other.
#pragma once

#include "columns/score_test.hpp"
#include "lags/curves.hpp"

namespace recflow::detail {

/// A regression of the follower on its own past, and on the leader at some lags.
class Lead {
public:
    /// y follows if `forward`. No lag that is asked about may be further than `reach` from 0.
    Lead(const Column& x, const Column& y, bool forward, std::int64_t reach, const Job& job);

    /// Lags in the other direction are passed over: they act through the follower's own past.
    void know(std::int64_t lag);
    /// Linearly.
    void know_between(std::int64_t from, std::int64_t to);
    /// Linearly, at the lags just further from 0, if the leader has the long past of a cycle.
    void know_beyond(std::int64_t lag);

    /// In the way, linear or not, that has the most evidence.
    Gain gain_at(std::int64_t lag) const;
    Gain gain_between(std::int64_t from, std::int64_t to) const;

private:
    Term between(std::int64_t from, std::int64_t to, std::size_t most) const;
    Term term_at(std::int64_t lag) const;
    /// Only a record too short to say anything cuts a lag short.
    std::int64_t within_record(std::int64_t lag) const {
        return std::min(std::abs(lag), static_cast<std::int64_t>(stretch_.first));
    }
    Term product_at(std::int64_t lag) const;
    ScoreTest addition(const Term& term) const;

    const Column* leader_;
    const Column* follower_;
    bool forward_;
    const Job* job_;
    Span stretch_;
    Regression given_;
};

}  // namespace recflow::detail
