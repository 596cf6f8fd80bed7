// The ways to count a plot, which all give the same counts.
#pragma once

#include <string>

namespace recflow::detail {

enum class Route { any, small, dense, sparse, bitmaps };

/// Makes the whole process take a route wherever it can, so that tests and benchmarks can compare
/// them. The names are those of the enumerators.
void use_route(const std::string& name);
Route route_in_use();

inline bool allows(Route route) { return route_in_use() == Route::any || route_in_use() == route; }

}  // namespace recflow::detail
