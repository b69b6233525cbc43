// std::numeric_limits and std::hash. Include lpf_T.hpp, not this file.
#ifndef LPF_NUMBER_LIMITS_HPP
#define LPF_NUMBER_LIMITS_HPP

#include <cstddef>
#include <functional>
#include <limits>

#include "lpf_number.hpp"

namespace std {

template <class Format>
class numeric_limits<lpf::number<Format>> {
    using T = lpf::number<Format>;

public:
    static constexpr bool is_specialized = true;
    static constexpr bool is_signed = true;
    static constexpr bool is_integer = false;
    static constexpr bool is_exact = false;
    static constexpr bool is_bounded = true;
    static constexpr bool is_modulo = false;
    // Of the narrow formats, IEEE 754 defines binary16 alone.
    static constexpr bool is_iec559 = sizeof(T) == 2 && Format::digits == 11;
    static constexpr bool has_infinity = Format::has_infinity;
    static constexpr bool has_quiet_NaN = true;
    static constexpr bool has_signaling_NaN = Format::has_infinity;
    static constexpr float_denorm_style has_denorm = denorm_present;
    static constexpr bool has_denorm_loss = false;
    static constexpr bool traps = false;
    static constexpr bool tinyness_before = false;
    static constexpr float_round_style round_style = round_to_nearest;

    static constexpr int radix = 2;
    static constexpr int digits = Format::digits;
    static constexpr int digits10 = Format::digits10;
    static constexpr int max_digits10 = Format::max_digits10;
    static constexpr int min_exponent = Format::min_exponent;
    static constexpr int max_exponent = Format::max_exponent;
    static constexpr int min_exponent10 = Format::min_exponent10;
    static constexpr int max_exponent10 = Format::max_exponent10;

    static constexpr T min() noexcept { return T::from_bits(Format::tiny); }
    static constexpr T max() noexcept { return T::from_bits(Format::huge); }
    static constexpr T lowest() noexcept { return -max(); }
    static constexpr T denorm_min() noexcept { return T::from_bits(1); }
    static constexpr T epsilon() noexcept { return T::from_bits(Format::epsilon); }
    static constexpr T round_error() noexcept { return T::from_bits(Format::one - Format::tiny); }
    // What overflow gives, so NaN in a format without infinity.
    static constexpr T infinity() noexcept { return T::from_bits(Format::overflow); }
    static constexpr T quiet_NaN() noexcept { return T::from_bits(Format::nan); }
    static constexpr T signaling_NaN() noexcept { return T::from_bits(Format::overflow | 1); }
};

template <class Format>
struct hash<lpf::number<Format>> {
    // The two zeros are equal, so they hash alike.
    size_t operator()(lpf::number<Format> x) const noexcept { return x == 0 ? 0 : x.bits(); }
};

}  // namespace std

#endif
