// One column of a prepared table: the features of its values, and of its surprises. These are the
// innovations, which a forecast from the column's own past leaves.
#pragma once

#include <algorithm>
#include <array>

#include "columns/regression.hpp"
#include "support/rows.hpp"

namespace recflow::detail {

/// Some rows, one after another.
struct Span {
    std::size_t first;
    std::size_t rows;
};

/// Of stretches of at most `rows`, the one with the greatest sum of squares.
Span busiest_stretch(const float* samples, std::size_t length, std::size_t rows = rows_a_block);

/// How a column is forecast from its own past.
struct OwnPast {
    /// The feature that is forecast: the value, or its normal score.
    std::size_t target = 0;
    /// The last samples that count linearly, and those that count through cosines and products.
    std::size_t linear = 0;
    std::size_t curved = 0;
    /// The share of the variance that is left.
    double unexplained = 1;

    std::size_t reach() const { return std::max(linear, curved); }
    /// Whether the surprises are mere errors of the forecast. A long random walk leaves as little,
    /// but needs only its last value.
    bool determines() const { return unexplained < 1e-3 && (linear > 2 || curved > 0); }
};

/// A term has at most so many columns: the value, the score, and six cosines.
constexpr std::size_t term_columns = 8;

/// A smaller share of the variance is the rounding of the features, and no surprise.
constexpr double least_unexplained = 1e-10;

/// A view of a record of floats that holds all there is to know, so that it can be sent as it is.
class Column {
public:
    /// Where each kind of series starts in the record. Features are in the order of feature_orders.
    /// The changes are the steps of the score and of the second cosine. The last two are 1 where
    /// there is a value, and a surprise.
    static constexpr std::size_t values = 0;
    static constexpr std::size_t surprises = feature_orders.size();
    static constexpr std::size_t changes = surprises + coarse_features;
    static constexpr std::size_t present = changes + 2;
    static constexpr std::size_t surprised = present + 1;

    static std::size_t record_size(std::size_t length) {
        return (surprised + 1) * length + sizeof(Facts) / sizeof(float);
    }
    /// NaN is missing.
    static void prepare(Vector values, const Removal& removal, float* record, const Job& job);
    Column(const float* record, std::size_t length);

    std::size_t length() const { return length_; }
    const float* operator[](std::size_t series) const { return record_ + series * length_; }
    const Moments& moments(std::size_t feature) const { return facts_.moments[feature]; }
    const OwnPast& own_past() const { return facts_.own_past; }
    /// The most samples that a forecast can look back, for the gaps and the length.
    std::size_t longest_past() const { return facts_.longest_past; }

    /// The features `lag` rows before each row from `first` on.
    Term term(std::size_t first, std::size_t lag) const {
        return slice(values, term_columns, present, first - lag);
    }
    Term surprise_term(std::size_t first) const {
        return slice(surprises, changes - surprises, surprised, first);
    }
    /// The one feature that is forecast.
    Term target(std::size_t first, std::size_t lag = 0) const {
        return slice(own_past().target, 1, present, first - lag);
    }
    /// The rows that have the own past before them, and so many others.
    Span rows_after(std::size_t rows) const {
        const std::size_t first = std::max(rows, own_past().reach());
        return {first, length_ - first};
    }
    /// A regression on the own past, for some of those.
    Regression given_own_past(Span stretch, const Job& job) const;

private:
    struct Facts {
        std::array<Moments, present> moments;
        OwnPast own_past;
        std::size_t missing = 0;
        std::size_t longest_past = 0;
    };

    Term slice(std::size_t feature, std::size_t count, std::size_t mask, std::size_t first) const;
    Term linear_term(Span stretch, std::size_t lags) const;
    Term curved_term(Span stretch, std::size_t lag) const;
    void choose_own_past(const Job& job);

    const float* record_;
    std::size_t length_;
    Facts facts_;
};

}  // namespace recflow::detail
