// The kernels for any processor, in the 16-byte vectors that nearly all of them have.
#include <cstring>
#include <functional>

#include "kernels.hpp"

namespace recflow::detail {
namespace {

template <class T>
struct Lanes {
    static constexpr std::size_t width = 16 / sizeof(T);
#ifdef __GNUC__
    // The compiler's own vectors build several times faster than arrays that it must vectorise.
    typedef T Vector __attribute__((vector_size(16)));  // NOLINT(modernize-use-using)
    template <class Operation, class... Vectors>
    static Vector each(const Operation& operation, Vectors... vectors) {
        return operation(vectors...);
    }
#else
    struct Vector {
        T at[width];
        T operator[](std::size_t i) const { return at[i]; }
        T& operator[](std::size_t i) { return at[i]; }
    };
    template <class Operation, class... Vectors>
    static Vector each(const Operation& operation, Vectors... vectors) {
        Vector result;
        for (std::size_t i = 0; i < width; ++i) result[i] = operation(vectors[i]...);
        return result;
    }
#endif

    // This file alone has no special flags, so it may call std::.
    static Vector load(const T* from) {
        Vector result;
        std::memcpy(&result, from, sizeof(result));
        return result;
    }
    static Vector widen(const float* from) {
        Vector result{};
        for (std::size_t i = 0; i < width; ++i) result[i] = from[i];
        return result;
    }
    static Vector add_product(Vector sum, Vector a, Vector b) { return add(sum, mul(a, b)); }
    static void store(T* to, Vector a) { std::memcpy(to, &a, sizeof(a)); }
    static Vector fill(T value) {
        return each([value](auto zero) { return value - zero; }, Vector{});
    }
    static Vector add(Vector a, Vector b) { return each(std::plus<>(), a, b); }
    static Vector sub(Vector a, Vector b) { return each(std::minus<>(), a, b); }
    static Vector mul(Vector a, Vector b) { return each(std::multiplies<>(), a, b); }
    static Vector abs(Vector a) { return max(a, each(std::negate<>(), a)); }
    static Vector max(Vector a, Vector b) {
        return each([](auto x, auto y) { return x > y ? x : y; }, a, b);
    }
    static Vector min(Vector a, Vector b) {
        return each([](auto x, auto y) { return x < y ? x : y; }, a, b);
    }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        std::uint32_t bits = 0;
        for (std::size_t i = 0; i < width; ++i) bits |= (a[i] <= b[i] ? 1U : 0U) << i;
        return bits;
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, each([](auto t, auto x, auto y) { return x <= y ? t : decltype(t){}; },
                             term, a, b));
    }

    static Vector load_bytes(const std::uint8_t* from) {
        Vector result;
        std::memcpy(&result, from, sizeof(result));
        return result;
    }
    static Vector zero() { return Vector{}; }
    static Vector either(Vector a, Vector b) { return each(std::bit_or<>(), a, b); }
    static Vector shift_down(Vector a, int bits) {
        return each([bits](auto x) { return x >> bits; }, a);
    }
    static Vector shift_up(Vector a, int bits) {
        return each([bits](auto x) { return x << bits; }, a);
    }
};

}  // namespace
}  // namespace recflow::detail

#include "generic.hpp"

// Portable code has no saturating sums or high halves of products, which the 16-bit screen needs.
const recflow::detail::KernelSet recflow::detail::baseline_kernels = kernel_set<false>();
