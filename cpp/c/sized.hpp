// Structs that start with their size, so that a program and the library can be of different ages.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <stdexcept>
#include <string>

#include "recflow/recflow.h"

namespace recflow::c {

/// A larger size was never set.
constexpr std::size_t largest_struct = 1024;

/// The size that a struct had when it was first released.
template <class Struct>
inline constexpr std::size_t first_size = sizeof(Struct);
template <>
inline constexpr std::size_t first_size<recflow_options> = offsetof(recflow_options, entry);
template <>
inline constexpr std::size_t first_size<recflow_flow_result> = offsetof(recflow_flow_result, error);

/// An array of the caller's structs, whose own size is the step from one to the next.
template <class Struct>
class Sized {
public:
    Sized(const char* name, const Struct* first, std::size_t count = 1)
        : name_(name), first_(reinterpret_cast<const unsigned char*>(first)) {
        if (first == nullptr) refuse(" is null");
        step_ = size_at(0);
        for (std::size_t at = 0; at < count; ++at) {
            if (step_ < first_size<Struct> || step_ > largest_struct || size_at(at) != step_)
                refuse(": set `size` to the struct's sizeof, in every element of an array");
        }
    }

    Struct read(std::size_t at = 0) const {
        const unsigned char* bytes = first_ + at * step_;
        if (std::any_of(bytes + known(), bytes + step_, [](unsigned char b) { return b != 0; }))
            refuse(" sets fields that this release does not have");
        Struct copy{};
        std::memcpy(&copy, bytes, known());
        return copy;
    }

    /// Only for structs that the caller gave as results.
    void write(Struct value, std::size_t at = 0) const {
        value.size = step_;
        std::memcpy(const_cast<unsigned char*>(first_) + at * step_, &value, known());
    }

private:
    std::size_t known() const { return std::min(step_, sizeof(Struct)); }
    std::size_t size_at(std::size_t at) const {
        std::size_t size = 0;
        std::memcpy(&size, first_ + at * step_, sizeof size);
        return size;
    }
    [[noreturn]] void refuse(const char* why) const {
        throw std::invalid_argument(std::string(name_) + why);
    }

    const char* name_;
    const unsigned char* first_;
    std::size_t step_ = 0;
};

template <class Struct>
Struct read_or_default(const char* name, const Struct* given) {
    return given == nullptr ? Struct{} : Sized<Struct>(name, given).read();
}

}  // namespace recflow::c
