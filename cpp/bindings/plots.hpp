// Many plots on their way in from Python, and a table of their figures on its way out.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "bindings.hpp"
#include "lines/plot_states.hpp"
#include "recflow/options.hpp"
#include "recflow/states.hpp"

namespace recflow::bindings {

/// From a list of arrays. The last two axes of each are rows and columns, and any others number
/// its series.
class Stacks {
public:
    explicit Stacks(const py::handle& arrays);
    const std::vector<Series>& series() const { return series_; }

private:
    void add(const Table& stack, py::ssize_t axis, const double* data);

    std::vector<Table> held_;
    std::vector<Series> series_;
};

/// From an object with the attributes of the Python package's Plots.
class Plots {
public:
    Plots(const py::object& given, Settings settings);
    Plots(const Plots&) = delete;
    Plots& operator=(const Plots&) = delete;
    ~Plots() = default;

    std::size_t size() const { return x().size(); }
    const std::vector<Series>& x() const { return sides_.front().series(); }
    /// For single plots, x again.
    const std::vector<Series>& y() const { return sides_.back().series(); }
    /// Neighbours that are measured alike share one.
    const detail::Recipe& recipe(std::size_t plot) const { return recipes_[recipe_of_[plot]]; }
    const std::vector<detail::Recipe>& recipes() const { return recipes_; }

private:
    std::vector<Stacks> sides_;
    std::vector<std::array<Embedding, 2>> embeddings_;
    std::vector<Options> options_;
    std::vector<detail::Recipe> recipes_;
    std::vector<std::size_t> recipe_of_;
};

/// Adds `table[name]`: an array of what `field` gives for each item.
template <class Item, class Field>
void add_field(py::dict& table, const char* name, const std::vector<Item>& items,
               const Field& field) {
    using Value = std::decay_t<std::invoke_result_t<Field, const Item&>>;
    py::array_t<Value> values(static_cast<py::ssize_t>(items.size()));
    Value* out = values.mutable_data();
    for (const Item& item : items) *out++ = field(item);
    table[name] = std::move(values);
}

inline std::int8_t to_code(Problem problem) { return static_cast<std::int8_t>(problem); }

}  // namespace recflow::bindings
