// The scanners of text. Under a sanitizer, the damaged inputs show any read past their end.
#include <cmath>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "check.hpp"
#include "text/fields.hpp"

void test_text() {
    using namespace recflow::detail;
    const std::string lines = "1970-01-02 24:00,1.5,x\n1970-01-01 00:01,,y\n1970-01-01 00:02,-2e3,";
    const std::string_view layout = "%Y-%m-%d %H:%M";
    const auto fields = plain_fields(lines, ',', "sn-");
    CHECK(fields && fields->rows == 3);
    if (!fields) return;
    const std::vector<double>& numbers = fields->numbers[0];
    CHECK(numbers[0] == 1.5 && std::isnan(numbers[1]) && numbers[2] == -2000);
    const std::vector<char>& stamps = fields->stamps[0];
    const std::vector<long long> times{172'800'000'000, 60'000'000, 120'000'000};
    CHECK(plain_dates({stamps.data(), stamps.size()}, 16, layout) == times);
    CHECK(!plain_dates("2021-02-29 00:00", 16, layout) && !plain_fields("1,2x\n", ',', "nn"));

    std::mt19937 random(0);
    for (int trial = 0; trial < 3000; ++trial) {
        const std::size_t length = 1 + random() % lines.size();
        std::vector<char> damaged(lines.data(), lines.data() + length);
        damaged[random() % length] = static_cast<char>(random());
        const auto read = plain_fields({damaged.data(), length}, ',', "sn-");
        const auto dates = plain_dates({damaged.data(), length}, length, layout);
        CHECK((!read || read->numbers[0].size() == read->rows) && (!dates || dates->size() == 1));
    }
}
