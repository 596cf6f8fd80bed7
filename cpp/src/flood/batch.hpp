// The flows of many records, each of which may have states and a threshold of its own.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "recflow/flood.hpp"
#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow::detail {

using EmbeddingOf = std::function<const Embedding&(std::size_t record)>;
/// The options may differ in nothing but the value of their threshold.
using OptionsOf = std::function<const Options&(std::size_t record)>;

std::vector<Flow> flow_each(const std::vector<Series>& records, const EmbeddingOf& embedding_of,
                            const OptionsOf& options_of, const Execution& execution);

std::vector<Flow> scan_each(const std::vector<Series>& records, const Embedding& base,
                            const std::vector<Embedding>& candidates, const OptionsOf& options_of,
                            const Execution& execution);

}  // namespace recflow::detail
