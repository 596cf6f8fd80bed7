// A quick look at all candidates, which says which few are worth the exact test.
#pragma once

#include "drivers/model.hpp"

namespace recflow::detail {

class Screening {
public:
    /// The model may grow between calls, but not shrink.
    Screening(const Model& model, std::vector<Cause> candidates, const Job& job);

    /// Of the candidates, and of their products with the model's causes, those whose rough evidence
    /// exceeds `least`: the most promising first.
    std::vector<Regressor> promising(double least);
    /// The same for products of two candidates.
    std::vector<Regressor> promising_pairs(double least) const;

private:
    void catch_up();
    Starts features(std::size_t count) const;

    const Model* model_;
    const Job* job_;
    std::vector<Cause> candidates_;
    /// For the coarse features of each candidate, the squares that the model leaves.
    Vector left_;
    /// The model's columns and rows that this allows for.
    std::size_t columns_seen_ = 0;
    double rows_seen_ = -1;
    /// For each candidate, how well it explained the size of what was left at the last look.
    Vector in_size_;
};

}  // namespace recflow::detail
