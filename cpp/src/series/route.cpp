#include "series/route.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <string>

#include "support/require.hpp"

namespace recflow::detail {
namespace {

std::atomic<Route> chosen_route{Route::any};

}  // namespace

void use_route(const std::string& name) {
    const std::array<const char*, 5> names{"any", "small", "dense", "sparse", "bitmaps"};
    const auto place = std::find(names.begin(), names.end(), name) - names.begin();
    require(static_cast<std::size_t>(place) < names.size(), "there is no such route");
    chosen_route = static_cast<Route>(place);
}

Route route_in_use() { return chosen_route.load(std::memory_order_relaxed); }

}  // namespace recflow::detail
