// The little linear algebra that regressions need.
#pragma once

#include <cstddef>
#include <vector>

#include "support/parallel.hpp"

namespace recflow::detail {

using Vector = std::vector<double>;
using Samples = std::vector<float>;
/// Pointers to columns of samples.
using Starts = std::vector<const float*>;

/// [i * b.size() + j] is the dot product of a[i] and b[j] with each row times its mask, if
/// there is one. With a mask, the shorter list should come first.
Vector dot_products(const Starts& a, const Starts& b, std::size_t rows, const float* mask,
                    const Job& job);

/// A sum of the columns for each list of weights, in one pass over them.
std::vector<Samples> weighted_sums(const Starts& columns, std::vector<Vector> weights,
                                   std::size_t rows, const Job& job);

/// a / b, or 0 if b is.
template <class A, class B>
double ratio(A a, B b) {
    return b == 0 ? 0 : static_cast<double>(a) / static_cast<double>(b);
}

double dot(const Vector& a, const Vector& b);
/// The place of the first value that is furthest from 0.
std::size_t largest_in(const Vector& values);

/// The factor L of a matrix of dot products, grown a column at a time. Column k stands for the
/// direction that it adds to those before it. One that adds none has a coordinate of 0.
class Cholesky {
public:
    std::size_t size() const { return rows_.size(); }
    /// `products` are with each earlier column and then with itself. A direction whose squared
    /// length is at most `negligible` counts as none. Returns that squared length.
    double add(const double* products, double negligible);
    bool adds_direction(std::size_t column) const { return rows_[column].back() > 0; }
    /// How many of the first `count` columns add one.
    std::size_t rank(std::size_t count) const;

    /// From a vector's products with the first `count` columns, its coordinates along them.
    Vector coordinates(const double* products, std::size_t count) const;
    /// The weights of the columns that make up a vector with these coordinates.
    Vector weights(Vector coordinates) const;

private:
    std::vector<Vector> rows_;
};

/// The unit eigenvector of the largest eigenvalue of a symmetric matrix that has no negative one.
Vector leading_direction(const Vector& matrix, std::size_t size);

}  // namespace recflow::detail
