// A score for every ordered pair of columns, significant or not (Geweke, 1982).
#pragma once

#include "columns/table.hpp"
#include "recflow/drivers.hpp"

namespace recflow::detail {

/// [source * columns + target] is log(variance that the target's forecast leaves without the
/// source / with it), in vector autoregressions of the values and of their normal scores; or by the
/// pair's link, where those miss it. What the two share within a step, -log(1 - partial
/// correlation^2), is split between the two directions as the lagged parts are.
Vector pair_scores(const Table& table, std::size_t max_lag, const std::vector<Link>& links,
                   Job job);

}  // namespace recflow::detail
