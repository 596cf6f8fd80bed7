// The kernels in plain C++, for any processor. The compiler vectorises what it can.
#include <cmath>

#include "kernels.hpp"

namespace recflow::detail {
namespace {

template <class T>
struct Lanes {
    static constexpr std::size_t width = 16 / sizeof(T);
    struct Vector {
        T at[width];
    };
    template <class Lane>
    static Vector make(const Lane& lane) {
        Vector result;
        for (std::size_t i = 0; i < width; ++i) result.at[i] = lane(i);
        return result;
    }

    static Vector load(const T* from) {
        return make([&](std::size_t i) { return from[i]; });
    }
    static void store(T* to, Vector a) {
        for (std::size_t i = 0; i < width; ++i) to[i] = a.at[i];
    }
    static Vector fill(T value) {
        return make([&](std::size_t) { return value; });
    }
    static Vector add(Vector a, Vector b) {
        return make([&](std::size_t i) { return a.at[i] + b.at[i]; });
    }
    static Vector sub(Vector a, Vector b) {
        return make([&](std::size_t i) { return a.at[i] - b.at[i]; });
    }
    static Vector mul(Vector a, Vector b) {
        return make([&](std::size_t i) { return a.at[i] * b.at[i]; });
    }
    static Vector abs(Vector a) {  // this file alone has no special flags, so it may call std::
        return make([&](std::size_t i) { return std::abs(a.at[i]); });
    }
    static Vector max(Vector a, Vector b) {
        return make([&](std::size_t i) { return a.at[i] > b.at[i] ? a.at[i] : b.at[i]; });
    }
    static Vector min(Vector a, Vector b) {
        return make([&](std::size_t i) { return a.at[i] < b.at[i] ? a.at[i] : b.at[i]; });
    }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < width; ++i) bits |= (a.at[i] <= b.at[i] ? 1U : 0U) << i;
        return bits;
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, make([&](std::size_t i) { return a.at[i] <= b.at[i] ? term.at[i] : 0; }));
    }
};

}  // namespace
}  // namespace recflow::detail

#include "generic.hpp"

// Compilers do not vectorise the 16-bit screen, which makes it slower than the float32 one.
const recflow::detail::KernelSet recflow::detail::baseline_kernels = kernel_set<false>();
