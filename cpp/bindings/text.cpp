#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "bindings.hpp"
#include "text/fields.hpp"

namespace recflow::bindings {
namespace {

py::object bind_plain_fields(std::string_view lines, char delimiter, std::string_view kinds) {
    auto fields = without_gil([&] { return detail::plain_fields(lines, delimiter, kinds); });
    if (!fields) return py::none();
    py::list numbers;
    py::list stamps;
    for (std::vector<double>& column : fields->numbers) numbers.append(to_array(std::move(column)));
    for (const std::vector<char>& cells : fields->stamps) {
        stamps.append(py::bytes(cells.data(), cells.size()));
    }
    return py::make_tuple(fields->rows, numbers, stamps);
}

py::object bind_plain_dates(const py::array_t<std::uint8_t, py::array::c_style>& letters,
                            std::string_view layout) {
    if (letters.ndim() != 2) throw py::value_error("there must be a row of bytes for each date");
    const std::string_view cells(reinterpret_cast<const char*>(letters.data()),
                                 static_cast<std::size_t>(letters.size()));
    const auto width = static_cast<std::size_t>(letters.shape(1));
    auto times = without_gil([&] { return detail::plain_dates(cells, width, layout); });
    if (!times) return py::none();
    return to_array(std::move(*times));
}

}  // namespace

void register_text(py::module_& module) {
    module.def("plain_fields", &bind_plain_fields);
    module.def("plain_dates", &bind_plain_dates);
}

}  // namespace recflow::bindings
