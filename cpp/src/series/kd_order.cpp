#include "series/kd_order.hpp"

#include <algorithm>
#include <tuple>
#include <utility>
#include <vector>

#include "kernels/kernels.hpp"
#include "support/select.hpp"

namespace recflow::detail {
namespace {

struct Cell {
    Member* members;
    std::size_t count;
};

/// The coordinate that spreads most over a sample of the cell.
const double* widest_coordinate(const Points& points, Cell cell) {
    const std::size_t step = divide_up(cell.count, cell.count > 512 ? 64 : 16) | 1U;
    const double* widest = nullptr;
    double widest_spread = -1;
    for (std::size_t c = 0; c < points.dimension(); ++c) {
        const double* values = points.coordinates<double>()[c];
        double low = values[cell.members[0].state];
        double high = low;
        for (std::size_t m = step; m < cell.count; m += step) {
            low = std::min(low, values[cell.members[m].state]);
            high = std::max(high, values[cell.members[m].state]);
        }
        if (high - low > widest_spread) {
            widest_spread = high - low;
            widest = values;
        }
    }
    return widest;
}

std::pair<Cell, Cell> split(const Points& points, Cell cell, const Job& job) {
    if (cell.count <= fan) return {cell, {cell.members, 0}};
    const std::size_t left = first_half(cell.count);
    const double* values = widest_coordinate(points, cell);
    for (std::size_t m = 0; m < cell.count; ++m) {
        job.poll_at(m);
        cell.members[m].key = values[cell.members[m].state];
    }
    const auto key = [](const Member& member) { return member.key; };
    select_nth(cell.members, cell.members + left, cell.members + cell.count, key, job);
    return {{cell.members, left}, {cell.members + left, cell.count - left}};
}

void split_fully(const Points& points, Cell cell, const Job& job) {
    if (cell.count <= fan) return;
    const auto [left, right] = split(points, cell, job);
    split_fully(points, left, job);
    split_fully(points, right, job);
}

}  // namespace

std::size_t first_half(std::size_t count) {
    std::size_t half = fan;
    while (2 * half < count) half *= 2;
    return half;
}

void kd_order(const Points& points, Member* members, std::size_t count, Job job) {
    std::vector<Cell> cells{{members, count}};
    while (job.threads() > 1 && cells.size() < 8 * job.threads()) {
        std::vector<Cell> halves(2 * cells.size());
        job.part(0.05).each(cells.size(), [&](std::size_t index, Job& task) {
            std::tie(halves[2 * index], halves[2 * index + 1]) = split(points, cells[index], task);
        });
        cells = std::move(halves);
    }
    job.each(cells.size(),
             [&](std::size_t index, Job& task) { split_fully(points, cells[index], task); });
}

}  // namespace recflow::detail
