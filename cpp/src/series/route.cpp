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
    const std::array<const char*, 4> names{"any", "small", "dense", "sparse"};
    const auto place = std::find(names.begin(), names.end(), name) - names.begin();
    require(place < 4, "there is no such route");
    chosen_route = static_cast<Route>(place);
}

Route route_in_use() { return chosen_route.load(std::memory_order_relaxed); }

}  // namespace recflow::detail
