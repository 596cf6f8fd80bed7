#include "columns/table.hpp"

#include <cmath>
#include <functional>

#include "support/require.hpp"

namespace recflow::detail {

Vector values_of(const Series& series, std::size_t column, bool omit_missing, const Job& job) {
    Vector values(series.length());
    each_block(values.size(), job, [&](std::size_t t, std::size_t end, const Job&) {
        for (; t < end; ++t) {
            values[t] = series(t, column);
            require(!std::isinf(values[t]), "the series holds an infinite value");
            require(omit_missing || !std::isnan(values[t]),
                    "the series holds a NaN; set omit_missing");
        }
    });
    return values;
}

PreparedTable::PreparedTable(std::size_t count, std::size_t length,
                             const std::function<Vector(std::size_t, const Job&)>& column,
                             const Removal& removal, Job job)
    : records(count * Column::record_size(length)) {
    const auto prepare = [&](std::size_t c, Job& task) {
        Column::prepare(column(c, task), removal, &records[c * Column::record_size(length)], task);
    };
    if (count < job.threads()) {
        each_long_task(count, length, job, prepare);
    } else {
        job.each(count, prepare);
    }
    columns = table_in(records.data(), count, length);
}

PreparedTable::PreparedTable(const Series& series, bool omit_missing, const Removal& removal,
                             Job job)
    : PreparedTable(
          series.columns(), series.length(),
          [&](std::size_t c, const Job& task) { return values_of(series, c, omit_missing, task); },
          removal, job) {}

Table table_in(const float* records, std::size_t count, std::size_t length) {
    Table table;
    for (std::size_t c = 0; c < count; ++c)
        table.emplace_back(records + c * Column::record_size(length), length);
    return table;
}

}  // namespace recflow::detail
