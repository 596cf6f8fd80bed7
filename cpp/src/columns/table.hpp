// The columns of a table, prepared once for every search.
#pragma once

#include <functional>

#include "columns/column.hpp"
#include "recflow/states.hpp"
#include "support/buffer.hpp"

namespace recflow::detail {

using Table = std::vector<Column>;

/// Throws std::invalid_argument for an infinite value, or a NaN that is not to be omitted.
Vector values_of(const Series& series, std::size_t column, bool omit_missing, const Job& job);

/// Owns the records of some columns, one after another.
struct PreparedTable {
    PreparedTable() = default;
    PreparedTable(std::size_t count, std::size_t length,
                  const std::function<Vector(std::size_t, const Job&)>& column,
                  const Removal& removal, Job job);
    PreparedTable(const Series& series, bool omit_missing, const Removal& removal, Job job);

    Buffer<float> records;
    Table columns;
};

Table table_in(const float* records, std::size_t count, std::size_t length);

}  // namespace recflow::detail
