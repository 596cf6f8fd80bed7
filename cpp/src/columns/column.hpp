// One column, ready for a search: the features of its values, and of its surprises.
#pragma once

#include "columns/regression.hpp"
#include "recflow/states.hpp"

namespace recflow::detail {

/// Some rows, one after another.
struct Span {
    std::size_t first;
    std::size_t rows;
};

/// Of stretches of at most `rows`, the one with the greatest sum of squares.
Span busiest_stretch(const Samples& samples, std::size_t rows);

/// How a column is forecast from its own past.
struct OwnPast {
    /// The feature that is forecast: the value, or its normal score.
    std::size_t target = value_feature;
    /// The last samples that count linearly, and those that count through cosines and products.
    std::size_t linear = 0;
    std::size_t curved = 0;

    std::size_t reach() const { return linear > curved ? linear : curved; }
};

/// A term has at most so many columns: the value, the score, and six cosines.
constexpr std::size_t term_columns = 8;

/// A smaller share of the variance is the rounding of the features, and no surprise.
constexpr double least_unexplained = 1e-10;

class Column {
public:
    /// NaN is missing. The cosines go up to `order`, which is at least 6.
    Column(Vector values, std::size_t order, const Removal& removal, const Job& job);

    std::size_t length() const { return present_.size(); }
    const std::vector<Feature>& values() const { return values_; }
    /// Of what the own past leaves unexplained. All are 0 if it leaves nothing.
    const std::vector<Feature>& surprises() const { return surprises_; }
    /// The steps of the normal score, and of the second cosine, where there is a surprise.
    const std::vector<Feature>& changes() const { return changes_; }
    /// 1 where there is a value; and a surprise.
    const Samples& present() const { return present_; }
    const Samples& surprised() const { return surprised_; }
    const OwnPast& own_past() const { return own_past_; }
    /// The share of the variance that the own past leaves.
    double unexplained() const { return unexplained_; }
    /// Whether its surprises are mere errors of the forecast. A long random walk leaves as little,
    /// but needs only its last value.
    bool is_determined() const {
        return unexplained_ < 1e-3 && (own_past_.linear > 2 || own_past_.curved > 0);
    }

    /// The features `lag` rows before each row from `first` on, the coarsest first.
    Term term(std::size_t first, std::int64_t lag) const;
    Term surprise_term(std::size_t first) const;
    /// The one feature that is forecast.
    Term target(std::size_t first, std::int64_t lag = 0) const;
    /// A regression on the own past, for rows that start at least its reach into the record.
    Regression given_own_past(Span stretch, const Job& job) const;

private:
    Term curved_term(Span stretch, std::size_t lag) const;
    std::size_t longest_past() const;
    void choose_own_past(const Job& job);
    void find_changes(const Removal& removal, const Job& job);
    void find_surprises(const Removal& removal, const Job& job);

    std::vector<Feature> values_;
    std::vector<Feature> surprises_;
    std::vector<Feature> changes_;
    Samples present_;
    Samples surprised_;
    bool has_gaps_ = false;
    OwnPast own_past_;
    double unexplained_ = 1;
};

/// Throws std::invalid_argument for an infinite value, or a NaN that is not to be omitted.
Vector values_of(const Series& series, std::size_t column, bool omit_missing, const Job& job);

}  // namespace recflow::detail
