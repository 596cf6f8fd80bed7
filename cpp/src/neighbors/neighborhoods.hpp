// The recurrences of each row, by neighbour search: in time that follows their number, and without
// ever holding more than a few rows of them.
//
// The states of a leaf lie close together, so one search serves them all. What it finds is put in
// order of time once, and each state then picks its own from that.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "neighbors/tree.hpp"
#include "series/frame.hpp"

namespace recflow::detail {

/// How far each row reaches, in the record's inner units.
struct Reach {
    double threshold = 0;
    /// If not empty, each row's own largest key, in the place of the threshold's.
    std::vector<double> keys;
};

/// Each row's key to its k-th nearest column outside the Theiler window; the threshold is the mean
/// of those distances. Every row must have so many.
Reach reach_of_neighbors(const Points& points, const NeighborTree& tree, const Shape& shape,
                         std::size_t k, Job job);

/// One thread's view of the rows.
class Neighborhoods {
public:
    /// A row, and the states of its recurrent columns in ascending order, Theiler window included.
    /// The list may be changed.
    using Take = std::function<void(std::size_t, std::vector<Index>&)>;

    Neighborhoods(const Points& points, const NeighborTree& tree, const Shape& shape,
                  const Reach& reach);

    static std::size_t leaves_in(const NeighborTree& tree);
    /// Calls `take` for each row among the states of a leaf.
    void visit(std::size_t leaf, const Job& job, const Take& take);
    /// The states that the search for a leaf finds, which is what it costs.
    std::size_t probe(std::size_t leaf);

private:
    double key_for(std::size_t row) const { return reach_.keys.empty() ? key_ : reach_.keys[row]; }
    double farthest_of(std::size_t tree_row) const;
    bool search(std::size_t first, std::size_t last, std::size_t most);
    void pick(std::size_t first, std::size_t last, const Job& job, const Take& take);

    const Points& points_;
    const NeighborTree& tree_;
    Shape shape_;
    const Reach& reach_;
    double key_;
    std::vector<double> centre_;
    std::vector<Index> found_;
    std::vector<Index> spare_;
    std::vector<double> values_;
    std::vector<const double*> coordinates_;
    std::vector<double> keys_;
    std::vector<std::uint64_t> bits_;
    std::vector<Index> own_;
};

}  // namespace recflow::detail
