#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "text/fields.hpp"

namespace recflow::detail {
namespace {

constexpr std::string_view date_codes = "YmdHMS";

/// -1 unless all are digits.
int digits_at(const char* cell, std::size_t count) {
    int value = 0;
    bool valid = true;
    for (std::size_t k = 0; k < count; ++k) {
        valid &= cell[k] >= '0' && cell[k] <= '9';
        value = 10 * value + (cell[k] - '0');
    }
    return valid ? value : -1;
}

std::optional<long long> days_since_1970(int year, int month, int day) {
    constexpr std::array<int, 13> before{0,   31,  59,  90,  120, 151, 181,
                                         212, 243, 273, 304, 334, 365};
    if (year < 1 || month < 1 || month > 12 || day < 1) return std::nullopt;
    const int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 1 : 0;
    const auto m = static_cast<std::size_t>(month);
    const int in_year = before[m - 1] + (month > 2 ? leap : 0) + day - 1;
    if (in_year >= before[m] + (month > 1 ? leap : 0)) return std::nullopt;
    const int past = year - 1;
    return 365LL * past + past / 4 - past / 100 + past / 400 + in_year - 719162;
}

/// The microseconds in what follows the layout; -1 if it is anything else.
long long read_tail(std::string_view tail, bool follows_seconds) {
    long long fraction = 0;
    std::size_t at = 0;
    if (follows_seconds && !tail.empty() && tail[0] == '.') {
        long long worth = 100000;
        for (at = 1; at < tail.size() && digits_at(&tail[at], 1) >= 0; ++at, worth /= 10) {
            fraction += worth * (tail[at] - '0');
        }
    }
    at += at < tail.size() && tail[at] == 'Z' ? 1 : 0;
    return at == tail.size() || tail[at] == '\0' ? fraction : -1;
}

}  // namespace

std::optional<std::vector<long long>> plain_dates(std::string_view cells, std::size_t width,
                                                  std::string_view layout) {
    constexpr std::size_t absent = std::string_view::npos;
    std::array<std::size_t, 6> places{absent, absent, absent, absent, absent, absent};
    std::vector<std::pair<std::size_t, char>> marks;
    std::size_t length = 0;
    for (std::size_t at = 0; at < layout.size(); ++at) {
        if (layout[at] != '%') {
            marks.emplace_back(length++, layout[at]);
            continue;
        }
        const std::size_t code = ++at < layout.size() ? date_codes.find(layout[at]) : absent;
        if (code == absent || places[code] != absent) return std::nullopt;
        places[code] = length;
        length += code == 0 ? 4 : 2;
    }
    if (places[0] == absent || length > width) return std::nullopt;

    std::vector<long long> times(cells.size() / width);
    for (std::size_t row = 0; row < times.size(); ++row) {
        const char* cell = cells.data() + row * width;
        const auto part = [&](std::size_t code, int otherwise) {
            return places[code] == absent ? otherwise : digits_at(cell + places[code], 2);
        };
        const auto days = days_since_1970(digits_at(cell + places[0], 4), part(1, 1), part(2, 1));
        const int hour = part(3, 0);
        const int minute = part(4, 0);
        const int second = part(5, 0);
        const int clock = 3600 * hour + 60 * minute + second;
        const long long fraction =
            read_tail({cell + length, width - length}, places[5] + 2 == length);
        bool valid = std::min({hour, minute, second}) >= 0 && minute < 60 && second <= 60;
        for (const auto& [place, mark] : marks) valid &= cell[place] == mark;
        if (!valid || !days || clock > 86400 || fraction < 0) return std::nullopt;
        times[row] = (86400 * *days + clock) * 1000000 + fraction;
    }
    return times;
}

}  // namespace recflow::detail
