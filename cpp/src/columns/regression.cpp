#include "columns/regression.hpp"

#include <algorithm>
#include <functional>
#include <memory>
#include <utility>

namespace recflow::detail {

void Term::own(Samples column) {
    owned.push_back(std::make_shared<const Samples>(std::move(column)));
    columns.push_back(owned.back()->data());
}

Term Term::leading(std::size_t count) const {
    Term fewer = *this;
    fewer.columns.resize(std::min(count, columns.size()));
    return fewer;
}

Term& Term::operator+=(const Term& other) {
    columns.insert(columns.end(), other.columns.begin(), other.columns.end());
    masks.insert(masks.end(), other.masks.begin(), other.masks.end());
    owned.insert(owned.end(), other.owned.begin(), other.owned.end());
    return *this;
}

Term product_of(const Term& a, const Term& b, std::size_t rows) {
    Term product = a.leading(0);
    product += b.leading(0);
    for (std::size_t c = 0; c < std::min(a.columns.size(), b.columns.size()); ++c) {
        Samples column(rows);
        std::transform(a.columns[c], a.columns[c] + rows, b.columns[c], column.begin(),
                       std::multiplies<>());
        product.own(std::move(column));
    }
    return product;
}

Regression::Regression(std::size_t rows, const Starts& masks, const Job& job)
    : job_(&job),
      counted_(std::make_shared<const Samples>(rows, 1.0F)),
      columns_{counted_->data()} {
    restrict_to(masks);
    solve_from(0);
}

bool Regression::restrict_to(const Starts& masks) {
    if (masks.empty()) return false;
    Samples left = *counted_;
    for (const float* mask : masks)
        std::transform(left.begin(), left.end(), mask, left.begin(), std::multiplies<>());
    if (left == *counted_) return false;
    counted_ = std::make_shared<const Samples>(std::move(left));
    columns_[0] = counted_->data();
    return true;
}

void Regression::add(const Term& term) {
    const std::size_t solved = restrict_to(term.masks) ? 0 : columns_.size();
    terms_.push_back(term);
    columns_.insert(columns_.end(), term.columns.begin(), term.columns.end());
    solve_from(solved);
}

void Regression::solve_from(std::size_t column) {
    const float* counted = column == 0 ? counted_->data() : mask();
    products_.resize(column);
    if (column == 0) factor_ = {};
    for (std::size_t first = column; first < columns_.size(); first += strip) {
        const std::size_t last = std::min(first + strip, columns_.size());
        const Vector sums =
            dot_products(Starts(&columns_[first], columns_.data() + last),
                         Starts(columns_.data(), columns_.data() + last), rows(), counted, *job_);
        for (std::size_t c = first; c < last; ++c) {
            const double* row = &sums[(c - first) * last];
            factor_.add(products_.emplace_back(row, row + c + 1).data(), collinear * row[c]);
        }
    }
}

Regression Regression::only(const std::function<bool(std::size_t)>& keeps) const {
    Regression fewer = *this;
    fewer.terms_.clear();
    std::vector<std::size_t> kept{0};
    for (std::size_t term = 0, column = 1; term < terms_.size(); ++term) {
        const std::size_t end = column + terms_[term].columns.size();
        if (keeps(term)) fewer.terms_.push_back(terms_[term]);
        while (keeps(term) && column < end) kept.push_back(column++);
        column = end;
    }
    fewer.columns_.resize(kept.size());
    fewer.products_.resize(kept.size());
    fewer.factor_ = {};
    for (std::size_t c = 0; c < kept.size(); ++c) {
        fewer.columns_[c] = columns_[kept[c]];
        for (std::size_t d = 0; d <= c; ++d) fewer.products_[c][d] = products_[kept[c]][kept[d]];
        fewer.factor_.add(fewer.products_[c].data(), collinear * fewer.products_[c][c]);
    }
    return fewer;
}

Vector Regression::coordinates(const float* values) const {
    return factor_.coordinates(dot_products({values}, columns_, rows(), mask(), *job_).data(),
                               columns_.size());
}

std::vector<Samples> Regression::masked_sums(const Starts& columns,
                                             std::vector<Vector> weights) const {
    std::vector<Samples> sums = weighted_sums(columns, std::move(weights), rows(), *job_);
    for (Samples& sum : sums) {
        if (mask() != nullptr)
            std::transform(sum.begin(), sum.end(), mask(), sum.begin(), std::multiplies<>());
    }
    return sums;
}

std::vector<Samples> Regression::rests(const Starts& values, std::size_t count) const {
    Starts columns(columns_.data(), columns_.data() + count);
    const Vector sums = dot_products(values, columns, rows(), mask(), *job_);
    std::vector<Vector> weights;
    for (const float* column : values) {
        Vector list = factor_.weights(factor_.coordinates(&sums[weights.size() * count], count));
        for (double& weight : list) weight = -weight;
        columns.push_back(column);
        list.resize(columns.size());
        list.back() = 1;
        weights.push_back(std::move(list));
    }
    return masked_sums(columns, std::move(weights));
}

Term Regression::directions(std::size_t first, std::size_t last) const {
    std::vector<Vector> weights;
    for (std::size_t column = first; column < last; ++column) {
        Vector unit(column + 1);
        unit.back() = 1;
        weights.push_back(factor_.weights(std::move(unit)));
    }
    Term found;
    for (Samples& sum : masked_sums(Starts(columns_.data(), columns_.data() + last), weights))
        found.own(std::move(sum));
    return found;
}

double Regression::squares(const float* values) const {
    return dot_products({values}, {values}, rows(), mask(), *job_)[0];
}

}  // namespace recflow::detail
