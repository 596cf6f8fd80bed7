#include "text/fields.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>
#include <system_error>

namespace recflow::detail {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || c == '\t'; }

/// Up to 15 digits are exact as a double, as is a power of ten up to the 15th, so their quotient
/// is rounded correctly (Clinger, 1990).
bool read_number(const char* first, const char* last, double& value) {
    constexpr std::array<double, 16> powers{1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                            1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const char* start = first + (*first == '-' ? 1 : 0);
    const char* at = start;
    std::uint64_t digits = 0;
    const auto read_digits = [&] {
        const char* from = at;
        for (; at != last && is_digit(*at); ++at) digits = 10 * digits + unsigned(*at - '0');
        return static_cast<std::size_t>(at - from);
    };
    const std::size_t whole = read_digits();
    at += at != last && *at == '.' ? 1 : 0;
    const std::size_t decimals = read_digits();
    if (whole + decimals == 0) return false;
    if (at == last && whole + decimals < powers.size()) {
        value = static_cast<double>(digits) / powers[decimals] * (start == first ? 1 : -1);
        return true;
    }
#ifdef __cpp_lib_to_chars
    const std::from_chars_result result = std::from_chars(first, last, value);
    return result.ec == std::errc() && result.ptr == last;
#else
    return false;
#endif
}

const char* next_of(char letter, const char* first, const char* last) {
    const std::string_view text(first, static_cast<std::size_t>(last - first));
    return first + std::min(text.find(letter), text.size());
}

bool add_stamp(const char* first, const char* last, std::size_t row, std::vector<char>& cells) {
    const auto size = static_cast<std::size_t>(last - first);
    if (size == 0 || size > 64 || cells.size() != size * row || *first == '\'') return false;
    cells.insert(cells.end(), first, last);
    return true;
}

bool add_line(const char* line, const char* end, char delimiter, std::string_view kinds,
              Fields& fields) {
    const char* at = line;
    bool has_more = true;
    auto numbers = fields.numbers.begin();
    auto stamps = fields.stamps.begin();
    const auto skip_padding = [&] {
        while (at != end && is_space(*at) && (*at != delimiter || delimiter == ' ')) ++at;
    };
    for (const char kind : kinds) {
        if (!has_more) return false;
        skip_padding();
        const char* stop =
            delimiter == ' ' ? std::find_if(at, end, is_space) : next_of(delimiter, at, end);
        const char* last = stop;
        while (last != at && is_space(last[-1])) --last;
        if (delimiter == ' ' && last == at) return false;
        if (Field{kind} == Field::stamp && !add_stamp(at, last, fields.rows, *stamps++)) {
            return false;
        }
        if (Field{kind} == Field::number) {
            double& value = (numbers++)->emplace_back(std::numeric_limits<double>::quiet_NaN());
            // An empty cell in a line that starts with no digit may be part of a title.
            if (last == at ? !is_digit(*line) : !read_number(at, last, value)) return false;
        }
        has_more = stop != end;
        at = stop + (has_more ? 1 : 0);
    }
    ++fields.rows;
    return std::all_of(at, end, [&](char c) { return c == delimiter || is_space(c); });
}

}  // namespace

std::optional<Fields> plain_fields(std::string_view lines, char delimiter, std::string_view kinds) {
    if (lines.find('"') != std::string_view::npos) return std::nullopt;
    const auto count = [&](Field kind) {
        return static_cast<std::size_t>(std::count(kinds.begin(), kinds.end(), char(kind)));
    };
    Fields fields;
    fields.numbers.resize(count(Field::number));
    fields.stamps.resize(count(Field::stamp));
    for (std::vector<char>& cells : fields.stamps)
        cells.reserve(lines.size() / fields.stamps.size());
    for (std::size_t start = 0; start <= lines.size();) {
        const std::size_t end = std::min(lines.find('\n', start), lines.size());
        if (!add_line(lines.data() + start, lines.data() + end, delimiter, kinds, fields)) {
            return std::nullopt;
        }
        start = end + 1;
    }
    return fields;
}

}  // namespace recflow::detail
