// A quick look at all candidates, which says which few are worth the exact test.
#pragma once

#include "drivers/model.hpp"

namespace recflow::detail {

class Screening {
public:
    /// The model may grow between calls, but not shrink.
    Screening(const Model& model, std::vector<Cause> candidates, const Job& job);

    /// The regressors whose rough evidence exceeds `least`, the most promising first.
    std::vector<Regressor> promising(double least);
    /// Of products of two candidates that are not in the model, the most promising few.
    std::vector<Regressor> promising_pairs(double least) const;

private:
    void catch_up();
    Starts features(std::size_t count) const;
    std::vector<Regressor> products(const Samples& rest, double variance, double least,
                                    Vector& evidence) const;

    const Model* model_;
    const Job* job_;
    std::vector<Cause> candidates_;
    std::vector<Term> terms_;
    /// For the first features of each candidate, its squares, and those that the model leaves.
    Vector squares_;
    Vector left_;
    /// The model's columns and rows that `left_` allows for.
    std::size_t columns_seen_ = 0;
    double rows_seen_ = -1;
    /// For each candidate, how well it explained the size of what was left at the last look.
    Vector in_size_;
};

}  // namespace recflow::detail
