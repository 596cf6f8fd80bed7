// The cells beyond the Theiler window, for a rate that is met among them alone.
#pragma once

#include <cstddef>
#include <cstdint>

#include "series/points.hpp"
#include "threshold/counting_tree.hpp"

namespace recflow::detail {

class CountedCells {
public:
    /// There must be at least one.
    CountedCells(const Points& points, std::size_t theiler);

    /// In both triangles.
    std::uint64_t size() const { return size_; }
    /// Whether comparing them all is less work than comparing those of the window.
    bool are_fewer_than_the_window() const;
    /// The cells that tally() compares, missing ones included.
    double area() const;

    /// False where gaps leave so few that sample_keys() would not draw them evenly.
    bool can_be_drawn() const;
    /// Writes the keys of `count` draws from `first` on, in a fixed pseudo-random sequence.
    void sample_keys(std::uint64_t first, std::size_t count, double* keys) const;

    /// As CountingTree::tally(), exactly, by comparing them all.
    Tally tally(Bracket bracket, std::size_t room, Job job) const;
    /// The same from an exact tally of all the plot's cells, by comparing those of the window.
    Tally without_window(Tally all, Bracket bracket, std::size_t room, Job job) const;

private:
    const Points& points_;
    std::size_t theiler_;
    std::uint64_t size_;
    /// Of the present states, so many from the first on have a counted cell with a later one, and
    /// so many from the last back have one with an earlier.
    std::size_t early_ = 0;
    std::size_t late_ = 0;
};

}  // namespace recflow::detail
