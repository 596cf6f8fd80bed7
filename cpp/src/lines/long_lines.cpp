#include "lines/long_lines.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <utility>

namespace recflow::detail {

LongLines::LongLines(const Plot& plot, std::vector<LineStart> lines)
    : plot_(plot), lines_(std::move(lines)) {
    std::sort(lines_.begin(), lines_.end());
}

void LongLines::follow(std::size_t count, Job job) {
    count = 2 * count < lines_.size() ? count : lines_.size();
    if (count == followed_.size()) return;
    followed_.resize(count);
    lengths_.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
        const std::size_t first = k * lines_.size() / count;
        followed_[k] =
            first + (k == 0 ? 0 : scramble(k) % ((k + 1) * lines_.size() / count - first));
    }
    job.blocks(count, 32, [&](std::size_t begin, std::size_t end, Job& task) {
        Descent descent(plot_, task);
        for (std::size_t first = begin, last = begin; first < end; first = last) {
            const std::size_t row = lines_[followed_[first]].first;
            std::vector<Index> all;
            for (; last < end && lines_[followed_[last]].first == row; ++last)
                all.push_back(lines_[followed_[last]].second);
            std::vector<Index> open = all;
            follow_lines(descent, row + long_line, max_samples, open,
                         [&](Index diagonal, std::size_t after) {
                             const auto place =
                                 std::lower_bound(all.begin(), all.end(), diagonal) - all.begin();
                             lengths_[first + static_cast<std::size_t>(place)] = after - row;
                         });
        }
    });
}

void LongLines::add_to(Weights& diagonals, std::size_t groups, std::size_t left_out) const {
    const Shape& shape = plot_.shape();
    std::map<std::size_t, std::size_t> times;
    for (const std::size_t length : lengths_) ++times[length];
    const auto is_used = [&](std::size_t k) {
        return k % groups != left_out || followed_.size() == lines_.size();
    };
    const auto start_of = [&](std::size_t line) {
        return lines_[line].first + lines_[line].second;
    };
    std::size_t near = is_used(0) ? 0 : 1;
    for (std::size_t line = 0; line < lines_.size(); ++line) {
        const std::size_t next = near + (is_used(near + 1) ? 1 : 2);
        if (next < followed_.size() && 2 * line > followed_[near] + followed_[next]) near = next;
        const std::size_t donor = followed_[near];
        std::size_t length = lengths_[near];
        if (donor != line && times[length] == 1 && lines_[donor].first == lines_[line].first) {
            length = start_of(donor) + length - std::min(start_of(line), start_of(donor) + length);
        }
        const std::size_t room = std::min(shape.rows - lines_[line].first,
                                          shape.first_column + shape.columns - start_of(line));
        ++diagonals.of[std::max(long_line, std::min({length, room, times.rbegin()->first}))];
    }
}

}  // namespace recflow::detail
