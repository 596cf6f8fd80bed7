// The kernels for NEON on 64-bit ARM.
#include <arm_neon.h>

#include "kernels.hpp"

namespace recflow::detail {
namespace {

template <class T>
struct Lanes;

template <>
struct Lanes<float> {
    using Vector = float32x4_t;
    static constexpr std::size_t width = 4;
    static Vector load(const float* from) { return vld1q_f32(from); }
    static void store(float* to, Vector a) { vst1q_f32(to, a); }
    static Vector fill(float value) { return vdupq_n_f32(value); }
    static Vector add(Vector a, Vector b) { return vaddq_f32(a, b); }
    static Vector sub(Vector a, Vector b) { return vsubq_f32(a, b); }
    static Vector mul(Vector a, Vector b) { return vmulq_f32(a, b); }
    static Vector abs(Vector a) { return vabsq_f32(a); }
    static Vector max(Vector a, Vector b) { return vmaxq_f32(a, b); }
    static Vector min(Vector a, Vector b) { return vminnmq_f32(a, b); }
    static Vector add_square(Vector sum, Vector a) { return vfmaq_f32(sum, a, a); }
    static std::uint32_t at_most(Vector a, Vector b) {
        const std::uint32_t bits[] = {1, 2, 4, 8};
        return vaddvq_u32(vandq_u32(vcleq_f32(a, b), vld1q_u32(bits)));
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, vbslq_f32(vcleq_f32(a, b), term, fill(0)));
    }
};

template <>
struct Lanes<double> {
    using Vector = float64x2_t;
    static constexpr std::size_t width = 2;
    static Vector load(const double* from) { return vld1q_f64(from); }
    static Vector widen(const float* from) { return vcvt_f64_f32(vld1_f32(from)); }
    static Vector add_product(Vector sum, Vector a, Vector b) { return vfmaq_f64(sum, a, b); }
    static void store(double* to, Vector a) { vst1q_f64(to, a); }
    static Vector fill(double value) { return vdupq_n_f64(value); }
    static Vector add(Vector a, Vector b) { return vaddq_f64(a, b); }
    static Vector sub(Vector a, Vector b) { return vsubq_f64(a, b); }
    static Vector mul(Vector a, Vector b) { return vmulq_f64(a, b); }
    static Vector abs(Vector a) { return vabsq_f64(a); }
    static Vector max(Vector a, Vector b) { return vmaxq_f64(a, b); }
    static Vector min(Vector a, Vector b) { return vminnmq_f64(a, b); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) {
        const std::uint64_t bits[] = {1, 2};
        return static_cast<std::uint32_t>(vaddvq_u64(vandq_u64(vcleq_f64(a, b), vld1q_u64(bits))));
    }
    static Vector add_where_at_most(Vector sum, Vector term, Vector a, Vector b) {
        return add(sum, vbslq_f64(vcleq_f64(a, b), term, fill(0)));
    }
};

template <>
struct Lanes<std::int16_t> {
    using Vector = int16x8_t;
    static constexpr std::size_t width = 8;
    static Vector load(const std::int16_t* from) { return vld1q_s16(from); }
    static Vector fill(std::int16_t value) { return vdupq_n_s16(value); }
    static Vector add(Vector a, Vector b) { return vqaddq_s16(a, b); }
    static Vector sub(Vector a, Vector b) { return vsubq_s16(a, b); }
    static Vector mul(Vector a, Vector b) { return vshrq_n_s16(vqdmulhq_s16(a, b), 1); }
    static Vector max(Vector a, Vector b) { return vmaxq_s16(a, b); }
    static Vector min(Vector a, Vector b) { return vminq_s16(a, b); }
    static Vector abs(Vector a) { return vabsq_s16(a); }
    static Vector add_square(Vector sum, Vector a) { return add(sum, mul(a, a)); }
    static std::uint32_t at_most(Vector a, Vector b) { return vmaxvq_u16(vcleq_s16(a, b)); }
};

template <>
struct Lanes<std::uint64_t> {
    using Vector = uint64x2_t;
    static constexpr std::size_t width = 2;
    static Vector load_bytes(const std::uint8_t* from) {
        return vreinterpretq_u64_u8(vld1q_u8(from));
    }
    static void store(std::uint64_t* to, Vector a) { vst1q_u64(to, a); }
    static Vector zero() { return vdupq_n_u64(0); }
    static Vector either(Vector a, Vector b) { return vorrq_u64(a, b); }
    static Vector shift_down(Vector a, int bits) { return vshlq_u64(a, vdupq_n_s64(-bits)); }
    static Vector shift_up(Vector a, int bits) { return vshlq_u64(a, vdupq_n_s64(bits)); }
};

}  // namespace
}  // namespace recflow::detail

#include "generic.hpp"

const recflow::detail::KernelSet recflow::detail::neon_kernels = kernel_set();
