// Conversions between native numbers and the bits of a format. Include lpf_T.hpp, not this file.
#ifndef LPF_NUMBER_ROUNDING_HPP
#define LPF_NUMBER_ROUNDING_HPP

#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

#if defined(__has_builtin)
#if __has_builtin(__builtin_bit_cast)
#define LPF_HAS_BIT_CAST
#endif
#endif

namespace lpf::detail {

template <class To, class From>
constexpr To bit_cast(From from) noexcept {
#ifdef LPF_HAS_BIT_CAST
    return __builtin_bit_cast(To, from);
#else
    To to{};
    std::memcpy(&to, &from, sizeof to);
    return to;
#endif
}

// An exact number, given as a double beside it and the sign of what that lacks, rounded to odd.
// The result rounds to a narrow format, and compares with its numbers, as the exact number does.
template <class Real>
constexpr double to_odd(double nearest, Real lack) noexcept {
    const auto bits = bit_cast<std::uint64_t>(nearest);
    if (bits % 2 == 1 || !(lack < 0 || lack > 0)) return nearest;
    const bool is_negative = bits >> 63;
    return bit_cast<double>((lack < 0) == is_negative ? bits + 1 : bits - 1);
}

// Any native number as a float or a double: exact where it fits, and otherwise rounded to odd.
template <class Native>
constexpr auto to_real(Native x) noexcept {
    using wide = std::numeric_limits<double>;
    if constexpr (std::is_same_v<Native, float>) {
        return x;
    } else if constexpr (sizeof(Native) < sizeof(double) || std::is_same_v<Native, double>) {
        return static_cast<double>(x);
    } else if constexpr (std::is_integral_v<Native>) {
        const bool is_negative = !(x > 0 || x == 0);
        auto magnitude = static_cast<std::make_unsigned_t<Native>>(x);
        if (is_negative) magnitude = 0 - magnitude;
        double scale = is_negative ? -1 : 1;
        for (; magnitude >> wide::digits != 0; scale *= 2) magnitude = magnitude / 2 | magnitude % 2;
        return scale * static_cast<double>(magnitude);
    } else {
        const auto infinity = static_cast<Native>(wide::infinity());
        if (!(-infinity < x && x < infinity)) return static_cast<double>(x);
        if (x > wide::max()) return wide::max();
        if (x < wide::lowest()) return wide::lowest();
        const auto nearest = static_cast<double>(x);
        return to_odd(nearest, x - nearest);
    }
}

// How the bits of a format lie against those of float or double.
template <class Format, class Real>
struct alignment {
    using word = std::conditional_t<sizeof(Real) == 4, std::uint32_t, std::uint64_t>;
    static constexpr int top = 8 * sizeof(word) - 1;
    static constexpr int fraction_bits = std::numeric_limits<Real>::digits - 1;
    static constexpr int dropped = std::numeric_limits<Real>::digits - Format::digits;
    static constexpr int rebias = Format::min_exponent - std::numeric_limits<Real>::min_exponent;
    static constexpr word binade = word{1} << fraction_bits;
    static constexpr word sign = word{1} << top;
    static constexpr word infinity = sign - binade;
};

// The bits of x rounded to nearest even. Integer arithmetic keeps the rounding mode out of it.
template <class Format, class Real>
constexpr unsigned encode(Real x) noexcept {
    using in = alignment<Format, Real>;
    using word = typename in::word;
    const word bits = bit_cast<word>(x), magnitude = bits & ~in::sign;
    const unsigned sign = bits >= in::sign ? Format::sign : 0;
    if (magnitude > in::infinity) return sign | Format::nan;

    // Down to the format's least normal number the exponent moves; below it the significand does.
    const int field = static_cast<int>(magnitude >> in::fraction_bits);
    const int above_least = field > 0 ? field - 1 : 0;
    const int moved = above_least < in::rebias ? above_least : in::rebias;
    const int wanted = in::dropped + (in::rebias - moved);
    const int shift = wanted < in::top ? wanted : in::top;
    const word aligned = magnitude - static_cast<word>(moved) * in::binade;
    const word rounded = (aligned + ((word{1} << (shift - 1)) - 1) + (aligned >> shift & 1)) >> shift;
    return sign | (rounded < Format::overflow ? static_cast<unsigned>(rounded) : Format::overflow);
}

// The number that the bits stand for, which a float holds exactly.
template <class Format>
constexpr float decode(unsigned bits) noexcept {
    using in = alignment<Format, float>;
    const std::uint32_t magnitude = bits & (Format::sign - 1);
    std::uint32_t wide = (magnitude << in::dropped) + in::rebias * in::binade;
    if constexpr (in::rebias > 0) {
        if (magnitude > Format::huge) {
            const bool is_infinite = Format::has_infinity && magnitude == Format::overflow;
            wide = is_infinite ? in::infinity : in::infinity | in::binade / 2;
        } else if (magnitude < Format::tiny) {
            const auto least = bit_cast<float>((in::rebias + 2 - Format::digits) * in::binade);
            wide = bit_cast<std::uint32_t>(static_cast<float>(magnitude) * least);
        }
    }
    return bit_cast<float>(bits & Format::sign ? wide | in::sign : wide);
}

}  // namespace lpf::detail

#undef LPF_HAS_BIT_CAST

#endif
