// The quick way through the plain lines of a text table. Whatever is not plain is declined, and
// left to a reader that can say what is wrong.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

namespace recflow::detail {

enum class Field : char { skipped = '-', number = 'n', stamp = 's' };

struct Fields {
    std::size_t rows = 0;
    /// For each column of numbers, its values; NaN for an empty cell.
    std::vector<std::vector<double>> numbers;
    /// For each column of stamps, its cells, which are all of one length.
    std::vector<std::vector<char>> stamps;
};

/// Each line must have a cell for each of `kinds`, a letter of `Field`, and only empty ones beyond.
/// A space as the delimiter stands for any run of spaces and tabs.
std::optional<Fields> plain_fields(std::string_view lines, char delimiter, std::string_view kinds);

/// Microseconds since 1970 of cells of `width` bytes, padded with zeros. The layout has strptime's
/// %Y, %m, %d, %H, %M and %S, each with all its digits. A fraction of a second and a Z may follow.
/// 24:00 is the next midnight, and a leap second is the start of the next minute.
std::optional<std::vector<long long>> plain_dates(std::string_view cells, std::size_t width,
                                                  std::string_view layout);

}  // namespace recflow::detail
