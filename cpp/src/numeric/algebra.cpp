#include "numeric/algebra.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/dispatch.hpp"
#include "support/rows.hpp"

namespace recflow::detail {

Vector dot_products(const Starts& a, const Starts& b, std::size_t rows, const float* mask,
                    const Job& job) {
    constexpr std::size_t stretch = 1024;
    const auto add = [&](std::size_t first, std::size_t end, double* sums, const Job& task) {
        std::vector<float> masked(mask != nullptr ? a.size() * stretch : 0);
        Starts left(a.size());
        Starts right(b.size());
        for (std::size_t unpolled = 0; first < end; first += stretch) {
            const std::size_t count = std::min(stretch, end - first);
            for (std::size_t j = 0; j < b.size(); ++j) right[j] = b[j] + first;
            for (std::size_t i = 0; i < a.size(); ++i) {
                left[i] = a[i] + first;
                if (mask == nullptr) continue;
                float* copy = &masked[i * stretch];
                for (std::size_t t = 0; t < count; ++t) copy[t] = left[i][t] * mask[first + t];
                left[i] = copy;
            }
            series_kernels_in_use().dots({left.data(), a.size()}, {right.data(), b.size()}, count,
                                         sums);
            unpolled += a.size() * b.size();
            if (unpolled > 1024) {
                unpolled = 0;
                task.poll();
            }
        }
    };
    return block_sums(rows, a.size() * b.size(), job, add);
}

std::vector<Samples> weighted_sums(const Starts& columns, std::vector<Vector> weights,
                                   std::size_t rows, const Job& job) {
    std::vector<Samples> sums;
    std::vector<const double*> lists;
    for (Vector& list : weights) {
        list.resize(columns.size());
        // So short a weight times a float is exact in double, on every vector level.
        for (double& weight : list)
            weight = bit_cast<double>(bit_cast<std::uint64_t>(weight) & ~low_bits(24));
        lists.push_back(list.data());
        sums.emplace_back(rows);
    }
    each_block(rows, job, [&](std::size_t first, std::size_t end, const Job&) {
        Starts starts(columns.size());
        std::vector<float*> outs(sums.size());
        for (std::size_t c = 0; c < starts.size(); ++c) starts[c] = columns[c] + first;
        for (std::size_t k = 0; k < outs.size(); ++k) outs[k] = sums[k].data() + first;
        series_kernels_in_use().combine({starts.data(), starts.size()}, lists.data(), lists.size(),
                                        end - first, outs.data());
    });
    return sums;
}

double dot(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

std::size_t largest_in(const Vector& values) {
    const auto nearer = [](double a, double b) { return std::abs(a) < std::abs(b); };
    return static_cast<std::size_t>(std::max_element(values.begin(), values.end(), nearer) -
                                    values.begin());
}

double Cholesky::add(const double* products, double negligible) {
    Vector row = coordinates(products, size());
    const double rest = products[size()] - dot(row, row);
    row.push_back(rest > negligible ? std::sqrt(rest) : 0);
    rows_.push_back(std::move(row));
    return rest;
}

std::size_t Cholesky::rank(std::size_t count) const {
    std::size_t found = 0;
    for (std::size_t c = 0; c < count; ++c) found += adds_direction(c) ? 1U : 0U;
    return found;
}

Vector Cholesky::coordinates(const double* products, std::size_t count) const {
    Vector found;
    found.reserve(count + 1);
    for (std::size_t k = 0; k < count; ++k) {
        found.push_back(adds_direction(k) ? (products[k] - dot(found, rows_[k])) / rows_[k][k] : 0);
    }
    return found;
}

Vector Cholesky::weights(Vector coordinates) const {
    for (std::size_t k = coordinates.size(); k-- > 0;) {
        coordinates[k] = adds_direction(k) ? coordinates[k] / rows_[k][k] : 0;
        for (std::size_t j = 0; j < k; ++j) coordinates[j] -= rows_[k][j] * coordinates[k];
    }
    return coordinates;
}

Vector leading_direction(const Vector& matrix, std::size_t size) {
    std::size_t widest = 0;
    for (std::size_t k = 0; k < size; ++k) {
        if (matrix[k * size + k] > matrix[widest * size + widest]) widest = k;
    }
    Vector direction(size);
    direction[widest] = 1;
    for (int round = 0; round < 30; ++round) {
        Vector next(size);
        for (std::size_t k = 0; k < size; ++k) {
            next[k] =
                std::inner_product(direction.begin(), direction.end(), &matrix[k * size], 0.0);
        }
        const double length = std::sqrt(dot(next, next));
        if (length == 0) break;
        for (std::size_t k = 0; k < size; ++k) direction[k] = next[k] / length;
    }
    return direction;
}

}  // namespace recflow::detail
