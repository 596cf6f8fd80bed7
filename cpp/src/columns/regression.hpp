// What some columns leave of another: least squares that grows a term at a time.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>

#include "columns/features.hpp"

namespace recflow::detail {

/// Many columns are worked through so many at a time. This changes only the speed.
constexpr std::size_t strip = 8;

/// With fewer degrees of freedom, nothing can be told.
constexpr double fewest_free_rows = 10;

/// Columns that enter a regression together. They start at its first row.
struct Term {
    Starts columns;
    /// A row counts only where each of these is 1.
    Starts masks{};
    /// Keeps alive the columns that were made for this term.
    std::vector<std::shared_ptr<const Samples>> owned{};

    void own(Samples column);
    /// With the first `count` columns only.
    Term leading(std::size_t count) const;
    Term& operator+=(const Term& other);
};

/// The products of two terms' columns, in pairs.
Term product_of(const Term& a, const Term& b, std::size_t rows);

/// A constant and some terms, on the rows where all of them are present.
class Regression {
public:
    Regression(std::size_t rows, const Starts& masks, const Job& job);

    /// Extends what is solved. Only a term that takes rows away has the products summed again.
    void add(const Term& term);
    /// With the terms, counted from 0, that pass the test; on the same rows.
    Regression only(const std::function<bool(std::size_t)>& keeps) const;

    std::size_t rows() const { return counted_->size(); }
    /// The rows that count.
    double count() const { return products_[0][0]; }
    /// 1 for the rows that count, or null if all do.
    const float* mask() const {
        return count() < static_cast<double>(rows()) ? counted_->data() : nullptr;
    }
    /// The columns, of which the constant is the first.
    const Starts& columns() const { return columns_; }
    const Cholesky& factor() const { return factor_; }
    /// The rows that count, less the columns that are no sum of those before them.
    double freedom() const { return count() - static_cast<double>(factor_.rank(factor_.size())); }

    /// Along each column's new direction.
    Vector coordinates(const float* values) const;
    /// What the first `count` columns leave of each; 0 where a row does not count.
    std::vector<Samples> rests(const Starts& values, std::size_t count) const;
    Samples rest(const float* values) const {
        return std::move(rests({values}, columns_.size())[0]);
    }
    /// The unit vector that each column, from `first` to before `last`, adds to those before it.
    Term directions(std::size_t first, std::size_t last) const;
    double squares(const float* values) const;
    /// The variance of what is left of the values.
    double left(const float* values) const {
        return squares(rest(values).data()) / std::max(freedom(), 1.0);
    }

private:
    /// A column that leaves a smaller share of its squares is a sum of others, but for rounding.
    static constexpr double collinear = 1e-10;

    bool restrict_to(const Starts& masks);
    void solve_from(std::size_t column);
    std::vector<Samples> masked_sums(const Starts& columns, std::vector<Vector> weights) const;

    const Job* job_;
    std::shared_ptr<const Samples> counted_;
    std::vector<Term> terms_;
    Starts columns_;
    /// Each column's products with those before it, and with itself.
    std::vector<Vector> products_;
    Cholesky factor_;
};

}  // namespace recflow::detail
